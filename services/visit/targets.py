"""The bands that the live figures are shown against. They guide the eye and judge nothing."""

from typing import NamedTuple

from ...analysis.readings.boiler import Boiler
from ...analysis.readings.calculate import analyze
from ...inspection.rules.pack_tables import Load

# Gas at high and low fire is a burner maker's advice (docs/visit.md). The rest is Orsat's own.
_O2_PCT: dict[str, dict[Load, tuple[float, float]]] = {
    "gas": {"high": (3, 4), "part": (4, 6), "low": (5, 8)},
    "condensing gas": {"high": (3.5, 6), "part": (4, 6.5), "low": (4, 8)},
    "liquid": {"high": (3, 5), "part": (4, 6.5), "low": (5, 8)},
    "solid": {"high": (6, 10), "part": (7, 11), "low": (8, 13)},
}
_ABOVE_ADVICE_PCT = 0.6


class TargetBand(NamedTuple):
    low: float | None
    high: float | None
    scale: tuple[float, float]  # the ends of its gauge


def target_bands(boiler: Boiler, load: Load, leave_o2_pct: float | None) -> dict[str, TargetBand]:
    """Once tuning has found the O2 to leave, the band starts there."""
    kind, solid = boiler.fuel.kind, boiler.fuel.kind == "solid"
    o2_pct = _O2_PCT["condensing gas" if kind == "gas" and boiler.condensing else kind][load]
    if leave_o2_pct is not None:
        o2_pct = leave_o2_pct, round(leave_o2_pct + _ABOVE_ADVICE_PCT, 1)
    least, most = (
        round(float(one), 0) for one in analyze(boiler.fuel, o2_pct=o2_pct)["excess_air_pct"]
    )
    co_ppm, flue_c = 1000 if solid else 100, 80 if boiler.condensing else 220
    return {
        "o2_dry_pct": TargetBand(*o2_pct, (0, 16 if solid else 12)),
        "co_ppm": TargetBand(None, co_ppm, (0, 4 * co_ppm)),
        "flue_temp_c": TargetBand(None, flue_c, (0, 1.5 * flue_c)),
        "excess_air_pct": TargetBand(least, most, (0, 250 if solid else 100)),
        "efficiency_net_pct": TargetBand(80 if solid else 88, None, (70, 110)),
    }
