"""The flue temperature as load, O2, air, water and time explain it."""

from collections.abc import Iterator
from math import hypot
from typing import NamedTuple

import numpy as np

from ..analysis.arrays import Floats
from .firing import WATER, Firing
from .statistics import median
from .trend import Trend, fit_trend, own_movement

_WARM_MINUTES = 10
_THERMOMETER_C = 1.0
_TELLING_MOVEMENT_C = 0.7
_LIKELY_DRIFT_PCT, _FLUE_C_PER_O2_PCT = 1.0, 4.0  # rules of thumb


class _Temperature(NamedTuple):
    """One that moves the flue, and by rule of thumb the share of a change that it passes on."""

    values: Floats
    passed_on: float
    passed_on_uncertainty: float


def warm(firing: Firing) -> Firing:
    return firing.where(np.isfinite(firing["flue_temp_c"]) & (firing["lit_for"] > _WARM_MINUTES))


def with_all_temperatures(firing: Firing) -> Firing:
    """The minutes that have each of the air and water temperatures that the log has."""
    for name in list(filter(firing.has, ("air_temp_c", *WATER))):
        firing = firing.having(name)
    return firing


def thirds(firing: Firing) -> tuple[Firing, Firing]:
    """The first and the last third of the minutes."""
    early, late = np.quantile(firing["time"], [1 / 3, 2 / 3])
    return firing.where(firing["time"] <= early), firing.where(firing["time"] >= late)


def slow_change(firing: Firing, values: Floats) -> float:
    """Over the whole period, of which the middles of the outer thirds span two thirds."""
    early, late = thirds(Firing({"time": firing["time"], "values": values}))
    return 1.5 * (median(late["values"]) - median(early["values"]))


def flue_trend(firing: Firing) -> Trend:
    times, o2_pct, load = firing["time"], firing["o2_pct"], firing["load_pct"]
    segments = int(np.clip(firing.days // 7, 1, 4))
    dilution = o2_pct / (21 - o2_pct)
    loaded = np.isfinite(load).all()
    causes = [dilution, *([load, load**2, load * dilution] if loaded else [])]
    # A slow change of O2 may be the probe's drift, and then the O2 is not equal after all.
    drift_pct = min(abs(slow_change(firing, o2_pct)), _LIKELY_DRIFT_PCT)
    errors_c = [_THERMOMETER_C, _FLUE_C_PER_O2_PCT * drift_pct]
    flue_c = firing["flue_temp_c"]
    for values, passed_on, uncertainty in _temperatures(firing):
        flue_c = flue_c - passed_on * (values - values.mean())
        if own_movement(times, values, segments) >= _TELLING_MOVEMENT_C:
            causes.append(values)
        else:  # it moves as evenly as fouling does, so the fit cannot tell the two apart
            errors_c.append(uncertainty * slow_change(firing, values))
    trend = fit_trend(times, flue_c, causes, segments, _THERMOMETER_C)
    return trend._replace(uncertainty=hypot(trend.uncertainty, *errors_c))


def _temperatures(firing: Firing) -> Iterator[_Temperature]:
    def complete(name: str) -> bool:
        return bool(np.isfinite(firing[name]).all())

    if complete("air_temp_c"):
        yield _Temperature(firing["air_temp_c"], 0.5, 0.5)
    water = [firing[name] for name in WATER if complete(name)]
    if water:
        yield _Temperature(water[-1], 0.8, 0.35)
    if len(water) == 2:
        yield _Temperature(water[1] - water[0], 0.0, 1.0)
