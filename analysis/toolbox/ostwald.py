"""The Ostwald triangle, and the air ratio from an Orsat analysis. Everything is in dry volume %."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Values, as_floats, only
from ..combustion.flue_gas import Conditions, from_air_ratio
from ..errors import OrsatError
from ..fuels.fuel import Fuel
from ..messages import msg
from ..properties.air import AIR, Air
from ..readings.calculate import as_air, as_fuel

Point = tuple[float, float]  # O2 and CO2

_AIR_RATIOS = (0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2, 1.4, 1.6, 2.0, 2.5, 3.0, 5.0)


class Line(NamedTuple):
    """A straight line along which a figure has this value. It ends on the CO2 = 0 side."""

    value: float
    start: Point
    end: Point


class Triangle(NamedTuple):
    """Its corners are the origin, (0, co2_max_pct) and (air_o2_pct, about 0)."""

    co2_max_pct: float
    air_o2_pct: float
    complete: Line  # the hypotenuse: no CO
    air_ratio_lines: list[Line]
    co_lines: list[Line]  # their values are in %


def co2_max_pct(fuel: str | Fuel, air: str | Air = AIR) -> float:
    """Dry CO2 of complete combustion with no excess air."""
    conditions = Conditions(as_fuel(fuel), as_air(air), 0.0, np.nan)
    with np.errstate(all="ignore"):  # hydrogen in pure oxygen leaves no dry gas
        return float(100 * from_air_ratio(conditions, np.float64(1), {}).co2_dry)


def ostwald_triangle(fuel: str | Fuel, air: str | Air = AIR) -> Triangle:
    """A fuel's lines of constant air ratio and of constant CO, when CO is all that is unburnt."""
    fuel, air = as_fuel(fuel), as_air(air)
    if fuel.products["CO2"] < 0.01 * fuel.oxygen_mol:
        raise OrsatError(
            msg("{name} has next to no carbon, so it has no Ostwald triangle", name=fuel.name)
        )
    if not air.n2:
        raise OrsatError(msg("in pure oxygen the Ostwald triangle collapses to a line"))

    def point(air_ratio: float, co: float) -> Point:
        gas = from_air_ratio(Conditions(fuel, air, 0.0, np.nan), air_ratio, {"CO": co})
        return 100 * gas.o2_dry, 100 * gas.co2_dry

    # Both families are straight, so any two points give a line.
    by_air = [_clipped(ratio, point(ratio, 0), point(ratio, 0.05)) for ratio in _AIR_RATIOS]
    step_pct = 2 if co2_max_pct(fuel, air) < 16 else 3
    by_co = [
        _clipped(pct, point(1, pct / 100), point(2, pct / 100), from_axis=True)
        for pct in range(step_pct, 7 * step_pct + 1, step_pct)
    ]
    complete = Line(0.0, (0.0, point(1, 0)[1]), (100 * air.o2, 100 * air.co2))
    return Triangle(
        co2_max_pct=complete.start[1],
        air_o2_pct=complete.end[0],
        complete=complete,
        air_ratio_lines=[line for line in by_air if line],
        co_lines=[line for line in by_co if line],
    )


def _clipped(value: float, first: Point, second: Point, from_axis: bool = False) -> Line | None:
    """The falling line through two points, from `first` or the CO2 axis down to the O2 axis."""
    slope = (second[1] - first[1]) / (second[0] - first[0])
    at_no_o2 = first[1] - slope * first[0]
    if at_no_o2 <= 0:
        return None
    start = (0.0, at_no_o2) if from_axis or first[0] <= 0 else first
    return Line(value, start, (-at_no_o2 / slope, 0.0))


def orsat_air_ratio(ro2_pct: ArrayLike, o2_pct: ArrayLike, co_pct: ArrayLike = 0.0) -> Values:
    """The air ratio from CO2 + SO2, O2 and CO, with no fuel known: the nitrogen balance.

    The rest of the gas is taken as nitrogen from textbook air (O2 + 3.76 N2), so it reads low for a
    fuel rich in nitrogen. Missing where a share is negative or the gas is not leaner than air.
    """
    ro2, o2, co = as_floats("CO2", ro2_pct), as_floats("O2", o2_pct), as_floats("CO", co_pct)
    supplied = (100 - ro2 - o2 - co) / 3.76
    needed = supplied - (o2 - co / 2)
    # Within 2 % of air, the analyzer's last digit would decide the result.
    possible = (np.minimum(np.minimum(ro2, o2), co) >= 0) & (supplied > 0)
    return supplied / only(possible & (needed > 0.02 * supplied), needed)
