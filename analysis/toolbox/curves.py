"""A fuel's gas, flame and efficiency against the equivalence ratio."""

from collections.abc import Sequence
from typing import NamedTuple

from ..errors import OrsatError
from ..messages import msg
from ..properties.air import AIR, Air
from ..properties.thermo import REFERENCE_C
from ..readings.boiler import Boiler
from .flame import adiabatic_flame
from .forward import from_the_air
from .one_reading import solve_reading

MAX_POINTS = 200


class CurvePoint(NamedTuple):
    equivalence_ratio: float
    air_ratio: float
    flame_temp_k: float
    efficiency_net_pct: float
    efficiency_gross_pct: float
    wet_pct: dict[str, float]
    dry_pct: dict[str, float]


def evenly(first: float, last: float, step: float) -> list[float]:
    if not (step > 0 and 0 <= (last - first) / step < MAX_POINTS):
        raise OrsatError(msg("the range should rise, in fewer than {most} steps", most=MAX_POINTS))
    return [round(first + n * step, 9) for n in range(int((last - first) / step + 1e-6) + 1)]


def curve_points(
    boiler: Boiler,
    equivalence_ratios: Sequence[float],
    *,
    flue_temp_c: float,
    air_temp_c: float,
    air: Air = AIR,
    dissociation: bool = False,
) -> list[CurvePoint]:
    """In dry air. The gas is that in the flue; `dissociation` bears on the flame alone."""
    points = []
    for ratio in equivalence_ratios:
        given = {"flue_temp_c": flue_temp_c, "air_temp_c": air_temp_c, "air_rh_pct": 0.0}
        burner, reading = from_the_air(boiler, 1 / ratio, given | {"air": air})
        solved = solve_reading(burner, **reading)
        flame = adiabatic_flame(
            boiler.fuel,
            1 / ratio,
            reactants_c=air_temp_c,
            fuel_temp_c=REFERENCE_C,
            products="equilibrium" if dissociation else "water-gas",
            air=air,
        )
        net_pct, gross_pct = (solved.figures[f"efficiency_{b}_pct"] for b in ("net", "gross"))
        wet_pct, _, dry_pct = solved.composition
        points.append(
            CurvePoint(ratio, 1 / ratio, flame.temp_k, net_pct, gross_pct, wet_pct, dry_pct)
        )
    return points


def main_species(points: Sequence[CurvePoint]) -> list[str]:
    """Those that the air changes, of the gases that there are."""
    species = ("O2", "CO2", "H2O", "CO", "H2", "SO2")
    return [name for name in species if any(p.wet_pct.get(name, 0) > 0.005 for p in points)]
