"""One boiler, as a function of time.

The gas composition comes from the exact element balance. The burner's curves, lags and noise are
of a plausible shape and copy no real boiler. Having no state, the model gives the same flue to
every instrument, at any speed and any cadence.
"""

import time
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..analysis.arrays import Floats
from ..analysis.fuels.catalogue import find_fuel
from ..analysis.fuels.fuel import Fuel
from ..analysis.readings.records import Basis, Samples
from ..analysis.toolbox.forward import as_measured, burn
from .scenarios import Scenario, find_scenario
from .seeded_random import SeededRandom
from .source import Source

_DAY_S = 86_400
_LOAD_SLOT_S = 900
_AIR_LEAVES_S, _AIR_RETURNS_S = 10.0, 8.0  # time constants after light-off and after a stop
_HEATS_S, _COOLS_S = 120.0, 400.0
_PRE_PURGE_S = 30.0
_WATER_IN_C = 60.0
_NOISE = {"o2_pct": 0.02, "co2_pct": 0.02, "co_ppm": 1.0, "no_ppm": 0.4, "nox_ppm": 0.4}
_NOISE |= {"flue_temp_c": 0.2, "air_temp_c": 0.05, "draught_pa": 0.5}


class _Firing(NamedTuple):
    """What differs by the kind of fuel."""

    more_air: float  # added to every air ratio
    roughness: float  # widens the wander of the air, and the bend of the CO curve
    clean_co_ppm: float
    nox_ppm: float


_FIRING = {
    "gas": _Firing(0.0, 1.0, 8, 45),
    "liquid": _Firing(0.04, 1.0, 15, 90),
    "solid": _Firing(0.35, 2.5, 120, 130),
}


class _Cycle(NamedTuple):
    lit: Floats  # 1 or 0
    lit_for_s: Floats  # since the latest light-off
    air_share: Floats  # of what is in the flue
    warmth: Floats  # 0 cold, 1 at its working temperature
    fan: Floats


class SimulatedBoiler(Source):
    """A wet instrument sits at the boiler's outlet, and a dry one at a port further on."""

    def __init__(
        self,
        scenario: str | Scenario = "normal",
        *,
        seed: int = 0,
        speed: float = 1.0,
        fuel: Fuel | None = None,
    ) -> None:
        self.scenario = find_scenario(scenario) if isinstance(scenario, str) else scenario
        self.fuel = fuel or find_fuel(self.scenario.fuel)  # as a site file would state it
        moisture_pct = self.scenario.moisture_pct
        self._burnt = self.fuel if moisture_pct is None else self.fuel.with_moisture(moisture_pct)
        self._firing = _FIRING[self.fuel.kind]
        products = self._burnt.products
        self._so2_per_co2 = products.get("SO2", 0.0) / products["CO2"] if products["CO2"] else 0.0
        self._rng = SeededRandom(seed)
        self._speed = speed
        self.restart()

    def restart(self) -> None:
        """Make this moment second 0 for the instruments that are looking."""
        self._started = time.monotonic()

    def look(self, basis: Basis) -> dict[str, float]:
        now_s = (time.monotonic() - self._started) * self._speed
        seen = {name: float(values[0]) for name, values in self.measure(basis, [now_s]).items()}
        # Only some instruments show these. The water is too warm to condense anything.
        return seen | {
            "no2_ppm": 0.05 * seen["nox_ppm"],
            "so2_ppm": self._so2_per_co2 * seen["co2_pct"] * 1e4,
            "water_in_temp_c": _WATER_IN_C,
            "water_out_temp_c": _WATER_IN_C + 0.2 * seen["load_pct"],
        }

    def measure(self, basis: Basis, times_s: ArrayLike) -> dict[str, Floats]:
        """What an instrument on that basis shows at these seconds since the start."""
        times = np.asarray(times_s, dtype=np.float64)
        values = self._true_values(basis, times)
        for name, spread in _NOISE.items():
            values[name] += spread * self._rng.normal(f"{basis} {name}", times * 10)
        for name in ("co2_pct", "co_ppm", "no_ppm", "nox_ppm"):
            values[name] = np.maximum(values[name], 0)
        return values

    def samples(
        self, analyzer: str, boiler: str, basis: Basis, start_ms: int, times_s: ArrayLike
    ) -> Samples:
        """The same as a log whose second 0 is `start_ms`. Only the wet probe knows the burner."""
        measured = self.measure(basis, times_s)
        for name in ("draught_pa",) if basis == "wet" else ("load_pct", "flame"):
            del measured[name]
        del measured["no_ppm"]
        time_ms = start_ms + np.round(np.multiply(times_s, 1000)).astype(np.int64)
        count = len(time_ms)
        return Samples(
            analyzer=[analyzer] * count,
            boiler=[boiler] * count,
            basis=[basis] * count,
            time_ms=time_ms,
            measured=measured,
            state=["ok"] * count,
            note=[""] * count,
            borrowed=[None] * count,
            tiebreak=[0] * count,
            time_uncertain=[False] * count,
        )

    def _true_values(self, basis: Basis, times: Floats) -> dict[str, Floats]:
        cycle, load = self._cycle(times), self._load(times)
        air_ratio, co_ppm = self._combustion(times, load)
        co_ppm += cycle.lit * 250 * np.exp(-(((cycle.lit_for_s - 18) / 6) ** 2))  # light-off
        leak = 1 + self.scenario.leak_pct / 100 * (basis == "dry")
        dilution = leak / np.maximum(1 - cycle.air_share, 1e-4)
        air_c = 20 + 3 * np.sin(2 * np.pi * times / _DAY_S)
        flue_c = air_c + (15 + cycle.warmth * self._flue_rise_c(times, air_ratio)) / leak
        gas = burn(
            self._burnt,
            air_ratio * dilution,
            co_ppm=co_ppm / dilution,
            flue_temp_c=flue_c,
            air_temp_c=air_c,
        )
        shown = as_measured(gas, basis)
        share = gas.dry_share if basis == "wet" else 1.0
        nox_ppm = share * self._firing.nox_ppm * (0.7 + 0.5 * load) / (air_ratio * dilution)
        # More O2 also means less water, so a dry point is a little over `share` of a wet one.
        wet_per_dry = share + (1 - share) * shown["o2_pct"] / np.maximum(21 - 100 * gas.o2_dry, 3)
        return {
            "o2_pct": shown["o2_pct"] + (basis == "wet") * wet_per_dry * self._probe_error(times),
            "co2_pct": shown["co2_pct"],
            "co_ppm": shown["co_ppm"],
            "no_ppm": 0.95 * nox_ppm,
            "nox_ppm": nox_ppm,
            "flue_temp_c": flue_c,
            "air_temp_c": air_c,
            "draught_pa": -4 - 25 * cycle.fan * load**2,
            "load_pct": 100 * load * cycle.lit,
            "flame": cycle.lit,
        }

    def _load(self, times: Floats) -> Floats:
        """A daily swing, and a new demand every quarter of an hour."""
        if self.scenario.steady_load_pct is not None:
            return np.full_like(times, self.scenario.steady_load_pct / 100)
        demand = 0.17 * self._rng.wander("load", times / _LOAD_SLOT_S, ramp=0.1)
        return np.clip(0.6 + 0.12 * np.sin(2 * np.pi * times / _DAY_S) + demand, 0.25, 1.0)

    def _cycle(self, times: Floats) -> _Cycle:
        if self.scenario.steady_load_pct is not None:
            ones = np.ones_like(times)
            return _Cycle(ones, ones * _DAY_S, 0 * ones, ones, ones)
        period_s = 3600 / self.scenario.starts_per_hour
        number = np.floor(times / period_s)
        number -= times < self._stop(number, period_s)[0]  # the latest stop that has begun
        stopped, relit = self._stop(number, period_s)
        lit = times >= relit
        out_for_s, lit_for_s = np.minimum(times, relit) - stopped, np.maximum(times - relit, 0)
        air_share = -np.expm1(-out_for_s / _AIR_RETURNS_S) * np.exp(-lit_for_s / _AIR_LEAVES_S)
        # The last run may have been too short to warm the boiler through.
        ran_s = stopped - self._stop(number - 1, period_s)[1]
        left = (1 - 0.3 * np.exp(-ran_s / _HEATS_S)) * np.exp(-out_for_s / _COOLS_S)
        warmth = 1 - (1 - left) * np.exp(-lit_for_s / _HEATS_S)
        fan = (times > relit - _PRE_PURGE_S) | (out_for_s < 3 * _AIR_RETURNS_S)
        return _Cycle(lit.astype(float), lit_for_s, air_share, warmth, fan.astype(float))

    def _stop(self, number: Floats, period_s: float) -> tuple[Floats, Floats]:
        """When the one stop of each period begins and ends."""
        begins = number + 0.35 + 0.2 * self._rng.uniform("stop", number)
        lasts = self.scenario.stopped_share * (0.7 + 0.6 * self._rng.uniform("pause", number))
        return begins * period_s, (begins + lasts) * period_s

    def _combustion(self, times: Floats, load: Floats) -> tuple[Floats, Floats]:
        """Air ratio and dry CO. Fuel and air mix worse at low fire, so it needs more air."""
        firing, turndown = self._firing, (1 - load) ** 2
        set_ratio = 1.16 + 0.2 * turndown + firing.more_air + self.scenario.extra_air_ratio
        co_starts = 1.07 + 0.08 * turndown + firing.more_air
        starved = co_starts - 0.065 * firing.roughness
        wander = 0.006 * firing.roughness * self._rng.wander("air", times / 120)
        air_ratio = set_ratio + self._starvation(times) * (starved - set_ratio - wander) + wander
        shortage = (co_starts - air_ratio) / (0.012 * firing.roughness)
        co_ppm = firing.clean_co_ppm + 600 * np.logaddexp(0, shortage - 3)
        has_carbon = self.fuel.products["CO2"] > 0
        return air_ratio, co_ppm * has_carbon

    def _starvation(self, times: Floats) -> Floats:
        """From 0, with all the air, to 1, well past where CO starts."""
        if (every_s := self.scenario.starved_every_s) is None:
            return np.zeros_like(times)
        progress = (times % every_s - every_s / 18) / self.scenario.starved_for_s
        return np.interp(progress, [0, 0.2, 0.7, 1], [0, 1, 1, 0])

    def _flue_rise_c(self, times: Floats, air_ratio: Floats) -> Floats:
        # The metal follows the load late: its mean over eight equal slices of an exponential lag.
        delays_s = -_HEATS_S * np.log((np.arange(8) + 0.5) / 8)
        load = np.mean([self._load(times - delay_s) for delay_s in delays_s], axis=0)
        fouling_c = np.minimum(self.scenario.fouling_c_per_day * times / _DAY_S, 150)
        clean_c = (75 + 80 * load) * (1 + 0.25 * (air_ratio - 1.2))
        return np.asarray(clean_c + fouling_c * np.sqrt(load / 0.6))

    def _probe_error(self, times: Floats) -> Floats:
        drift = np.clip(self.scenario.probe_drift_pct_per_day * times / _DAY_S, -3, 3)
        return self.scenario.probe_offset_pct + drift
