"""`fouling`: the flue temperature's creep at equal load, O2, and air and water temperatures."""

from math import hypot

import numpy as np

from ..analysis.arrays import Floats
from .firing import WATER, Firing
from .minutes import DAY_MINUTES
from .results import Result, cannot_tell, say
from .savings import Costing
from .statistics import median, rounded_up, spread
from .trend import Trend, fit_trend

_ID = "fouling"
_WARM_MINUTES = 10
_LEAST_DAYS, _LEAST_MINUTES = 5, 60
_SURE_RISE_C = 5  # beyond the uncertainty; the seasons alone can move an unmeasured air this much
_THERMOMETER_C = 1.0
_CLEANING_DROP_C = 6
_ONE_RATE_C, _SAME_O2_PCT = 4, 0.75
_LOAD_REACH_PCT = 5
_TELLING_SWING_C = 0.7
_LIKELY_DRIFT_PCT, _FLUE_C_PER_O2_PCT = 1.0, 4.0  # rules of thumb


def fouling(firing: Firing, costing: Costing) -> Result:
    if len(firing) and not np.isfinite(firing["flue_temp_c"]).any():
        return cannot_tell(_ID, "fouling.no_flue")
    firing = firing.where(np.isfinite(firing["flue_temp_c"]) & (firing["lit_for"] > _WARM_MINUTES))
    if not _is_enough(firing):
        return cannot_tell(_ID, "fouling.too_short", days=_LEAST_DAYS)
    loaded = firing.with_load()
    if loaded is None and not _fires_at_one_rate(firing):
        return cannot_tell(_ID, "fouling.no_load")
    firing = loaded or firing
    known = [np.isfinite(firing[name]) for name in ("air_temp_c", *WATER) if firing.has(name)]
    firing = firing.where(np.all([firing["time"] > -np.inf, *known], axis=0))
    cleaned = _last_cleaning(firing) if _is_enough(firing) else None
    if cleaned is not None:
        firing = firing.where(firing["time"] >= cleaned)
    if not _is_enough(firing):
        return cannot_tell(_ID, "fouling.too_short", days=_LEAST_DAYS)
    if loaded and not _is_enough(firing := _at_common_loads(firing)):
        return cannot_tell(_ID, "fouling.other_loads")
    return _judge(firing, costing, cleaned is not None, loaded is not None)


def _judge(firing: Firing, costing: Costing, cleaned: bool, loaded: bool) -> Result:
    trend = _trend(firing)
    rise, uncertainty = round(trend.rise, 1) + 0.0, rounded_up(trend.uncertainty, 1)
    days = round(_days(firing))
    found = rise - uncertainty >= _SURE_RISE_C
    if not found and rise + uncertainty > 3 * _SURE_RISE_C:
        return cannot_tell(_ID, "fouling.vague", rise=rise, uncertainty=uncertainty, days=days)
    key = "fouling.found" if found else "fouling.none"
    sentences = [say(key, rise=rise, uncertainty=uncertainty, days=days)]
    if cleaned:
        sentences.append(say("fouling.since_cleaning"))
    if not loaded:
        sentences.append(say("fouling.one_rate"))
    saving = None
    if found:
        late = _thirds(firing)[1]
        share = 1 - costing.efficiency_pct(late) / costing.efficiency_pct(late, flue_less=rise)
        saving, cost = costing.saving(late, share)
        sentences += cost
    causes = ("load_pct", "o2_pct", "air_temp_c", *WATER)
    evidence = {
        "days": days,
        "minutes": len(firing),
        "rise_c_per_month": round(30.44 * trend.rise / _days(firing), 1),
        "at_equal": {name: round(median(firing[name]), 1) for name in causes if firing.has(name)},
    }
    return Result(
        id=_ID,
        verdict="found" if found else "clear",
        sentences=sentences,
        value=rise,
        uncertainty=uncertainty,
        evidence=evidence,
        saving=saving,
    )


def _days(firing: Firing) -> float:
    return float(np.ptp(firing["time"])) / DAY_MINUTES


def _is_enough(firing: Firing) -> bool:
    return len(firing) >= _LEAST_MINUTES and _days(firing) >= _LEAST_DAYS - 0.5


def _thirds(firing: Firing) -> tuple[Firing, Firing]:
    """The first and the last third of the minutes."""
    early, late = np.quantile(firing["time"], [1 / 3, 2 / 3])
    return firing.where(firing["time"] <= early), firing.where(firing["time"] >= late)


def _by_day(firing: Firing, values: Floats) -> tuple[Floats, list[Floats]]:
    days, firsts = np.unique(firing["time"] // DAY_MINUTES, return_index=True)
    return days, np.split(values, firsts[1:])


def _daily_swing(firing: Firing, name: str) -> float:
    return median(np.array([spread(day) for day in _by_day(firing, firing[name])[1]]))


def _change(firing: Firing, name: str) -> float:
    """Over the whole period, of which the middles of the outer thirds span two thirds."""
    early, late = _thirds(firing)
    return 1.5 * (median(late[name]) - median(early[name]))


def _fires_at_one_rate(firing: Firing) -> bool:
    """With no load to go by: a burner that modulates swings its flue daily, and shifts its O2."""
    is_level = _daily_swing(firing, "flue_temp_c") < _ONE_RATE_C
    return is_level and abs(_change(firing, "o2_pct")) < _SAME_O2_PCT


def _at_common_loads(firing: Firing) -> Firing:
    """Only loads seen both early and late can be compared."""
    lows, highs = np.transpose([np.percentile(t["load_pct"], [2, 98]) for t in _thirds(firing)])
    load = firing["load_pct"]
    common = (load >= lows.max() - _LOAD_REACH_PCT) & (load <= highs.min() + _LOAD_REACH_PCT)
    return firing.where(common & (lows.max() <= highs.min() + _LOAD_REACH_PCT))


def _trend(firing: Firing) -> Trend:
    o2_pct, load = firing["o2_pct"], firing["load_pct"]
    dilution = o2_pct / (21 - o2_pct)
    causes = [dilution, *([load, load**2, load * dilution] if firing.has("load_pct") else [])]
    # A slow change of O2 may be the probe's drift, and then the O2 is not equal after all.
    drift_pct = min(abs(_change(firing, "o2_pct")), _LIKELY_DRIFT_PCT)
    doubts = [_THERMOMETER_C, _FLUE_C_PER_O2_PCT * drift_pct]
    for name in filter(firing.has, ("air_temp_c", *WATER)):
        if _daily_swing(firing, name) >= _TELLING_SWING_C:
            causes.append(firing[name])
        else:  # it moves too slowly to be told from fouling, and may pass on all of its change
            doubts.append(_change(firing, name))
    segments = int(np.clip(_days(firing) // 7, 1, 4))
    trend = fit_trend(firing["time"], firing["flue_temp_c"], causes, segments, _THERMOMETER_C)
    return trend._replace(uncertainty=hypot(trend.uncertainty, *doubts))


def _last_cleaning(firing: Firing) -> float | None:
    """The time after the latest sudden fall that lasted, at equal load and O2."""
    days, values = _by_day(firing, _trend(firing).adjusted)
    levels = np.array([median(day) for day in values])
    least_drop = max(_CLEANING_DROP_C, 5 * spread(np.diff(levels)))
    for day in range(len(levels) - 2, 1, -1):
        before, after = levels[max(day - 3, 0) : day], levels[day : day + 3]
        if before.min() - after.max() > least_drop:
            return float(days[day] + 1) * DAY_MINUTES
    return None
