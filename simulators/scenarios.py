"""What can be wrong with the simulated boiler."""

from dataclasses import dataclass

from ..analysis.errors import OrsatError, did_you_mean
from ..analysis.messages import msg


@dataclass(frozen=True)
class Scenario:
    """The defaults are a healthy modulating boiler. `dataclasses.replace` makes variants."""

    summary: str
    fuel: str = "natural-gas"
    steady_load_pct: float | None = None  # holds this load and never stops
    starts_per_hour: float = 0.25
    stopped_share: float = 0.1  # at most a third
    extra_air_ratio: float = 0.0
    starved_every_s: float | None = None
    starved_for_s: float = 24.0
    leak_pct: float = 0.0  # of the combustion air, let in between the wet and the dry port
    fouling_c_per_day: float = 0.0  # at 60 % load
    probe_offset_pct: float = 0.0  # points of dry O2
    probe_drift_pct_per_day: float = 0.0
    moisture_pct: float | None = None  # of the fuel as it really is


SCENARIOS = {
    "normal": Scenario(msg("Load changes, and a stop with its purges about every four hours")),
    "steady": Scenario(msg("60 % load and nothing else"), steady_load_pct=60),
    "air-starvation": Scenario(
        msg("A steady burner runs short of air from 5 to 29 s, and again every 90 s"),
        steady_load_pct=60,
        starved_every_s=90,
    ),
    "air-leak": Scenario(
        msg("15 % more air leaks in between the probe and the dry port"), leak_pct=15
    ),
    "fouling": Scenario(msg("The flue gets 1 °C hotter each day"), fouling_c_per_day=1),
    "probe-offset": Scenario(
        msg("The probe reads 0.8 points of dry O2 high"), probe_offset_pct=0.8
    ),
    "probe-drift": Scenario(msg("The probe gains 0.05 points a day"), probe_drift_pct_per_day=0.05),
    "wet-fuel": Scenario(msg("Wood holds 40 % of water, not 20 %"), fuel="wood", moisture_pct=40),
    "excess-air": Scenario(
        msg("O2 runs near 7.5 %, and sags until CO climbs every five hours"),
        extra_air_ratio=0.3,
        starved_every_s=5 * 3600,
        starved_for_s=1800,
    ),
    "short-cycling": Scenario(msg("Ten starts an hour"), starts_per_hour=10, stopped_share=1 / 3),
}


def find_scenario(name: str) -> Scenario:
    if name not in SCENARIOS:
        raise OrsatError(
            msg("unknown scenario '{name}'{hint}", name=name, hint=did_you_mean(name, SCENARIOS))
        )
    return SCENARIOS[name]
