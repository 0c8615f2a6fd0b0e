"""`fouling`: the flue temperature's creep at equal load, O2, and air and water temperatures."""

import numpy as np

from .firing import WATER, Firing, by_day, no_load
from .flue_model import flue_trend, slow_change, thirds, warm, with_all_temperatures
from .minutes import DAY_MINUTES
from .results import Result, cannot_tell, say
from .savings import Costing
from .statistics import median, rounded_up, spread

_ID = "fouling"
_LEAST_DAYS, _LEAST_MINUTES = 5, 60
_SURE_RISE_C = 5  # beyond the uncertainty; the seasons alone can move an unmeasured air this much
_TOO_VAGUE_C = 7.5  # a wider ± could hide a rise that matters
_CLEANING_DROP_C = 6
_ONE_RATE_C, _SAME_O2_PCT = 4, 0.75
_LOAD_REACH_PCT = 5


def fouling(firing: Firing, costing: Costing) -> Result:
    if len(firing) and not np.isfinite(firing["flue_temp_c"]).any():
        return cannot_tell(_ID, "fouling.no_flue")
    firing = warm(firing)
    if not _is_enough(firing):
        return cannot_tell(_ID, "fouling.too_short", days=_LEAST_DAYS)
    loaded = firing.with_load()
    if loaded is None and not _fires_at_one_rate(firing):
        return cannot_tell(_ID, no_load("fouling", firing))
    firing = with_all_temperatures(loaded or firing)
    cleaned = _last_cleaning(firing) if _is_enough(firing) else None
    if cleaned is not None:
        firing = firing.where(firing["time"] >= cleaned)
    if not _is_enough(firing):
        return cannot_tell(_ID, "fouling.too_short", days=_LEAST_DAYS)
    if loaded and not _is_enough(firing := _at_common_loads(firing)):
        return cannot_tell(_ID, "fouling.other_loads")
    return _judge(firing, costing, cleaned is not None, loaded is not None)


def _judge(firing: Firing, costing: Costing, cleaned: bool, loaded: bool) -> Result:
    trend = flue_trend(firing)
    rise, uncertainty = round(trend.rise, 1) + 0.0, rounded_up(trend.uncertainty, 1)
    days = round(firing.days)
    found = rise - uncertainty >= _SURE_RISE_C
    if not found and (uncertainty > _TOO_VAGUE_C or rise + uncertainty > 2 * _SURE_RISE_C):
        return cannot_tell(_ID, "fouling.vague", rise=rise, uncertainty=uncertainty, days=days)
    key = "fouling.found" if found else "fouling.none"
    sentences = [say(key, rise=rise, uncertainty=uncertainty, days=days)]
    if cleaned:
        sentences.append(say("fouling.since_cleaning"))
    if not loaded:
        sentences.append(say("fouling.one_rate"))
    saving = None
    if found:
        late = thirds(firing)[1]
        share = 1 - costing.efficiency_pct(late) / costing.efficiency_pct(late, flue_less=rise)
        saving, cost = costing.saving(late, share)
        sentences += cost
    causes = ("load_pct", "o2_pct", "air_temp_c", *WATER)
    evidence = {
        "days": days,
        "minutes": len(firing),
        "hours": round(firing.hours, 1),
        "rise_c_per_month": round(30.44 * trend.rise / firing.days, 1),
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


def _is_enough(firing: Firing) -> bool:
    return len(firing) >= _LEAST_MINUTES and firing.days >= _LEAST_DAYS - 0.5


def _daily_swing(firing: Firing, name: str) -> float:
    return median(np.array([spread(day) for day in by_day(firing, firing[name])[1]]))


def _fires_at_one_rate(firing: Firing) -> bool:
    """With no load to go by: a burner that modulates swings its flue daily, and shifts its O2."""
    is_level = _daily_swing(firing, "flue_temp_c") < _ONE_RATE_C
    return is_level and abs(slow_change(firing, firing["o2_pct"])) < _SAME_O2_PCT


def _at_common_loads(firing: Firing) -> Firing:
    """Only loads seen both early and late can be compared."""
    lows, highs = np.transpose([np.percentile(t["load_pct"], [2, 98]) for t in thirds(firing)])
    load = firing["load_pct"]
    common = (load >= lows.max() - _LOAD_REACH_PCT) & (load <= highs.min() + _LOAD_REACH_PCT)
    return firing.where(common & (lows.max() <= highs.min() + _LOAD_REACH_PCT))


def _last_cleaning(firing: Firing) -> float | None:
    """The time after the latest sudden fall that lasted, at equal load and O2."""
    days, values = by_day(firing, flue_trend(firing).adjusted)
    levels = np.array([median(day) for day in values])
    least_drop = max(_CLEANING_DROP_C, 5 * spread(np.diff(levels)))
    for day in range(len(levels) - 2, 1, -1):
        before, after = levels[max(day - 3, 0) : day], levels[day : day + 3]
        if before.min() - after.max() > least_drop:
            return float(days[day] + 1) * DAY_MINUTES
    return None
