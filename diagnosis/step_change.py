"""`step-change`: O2, CO or the flue temperature moved to a new level within a day, and stayed."""

from collections.abc import Iterator
from datetime import tzinfo
from math import sqrt
from typing import Any, NamedTuple

import numpy as np

from ..analysis.arrays import Floats
from ..storage.schema import MINUTE_MS
from .firing import Firing, by_day
from .flue_model import flue_trend, warm, with_all_temperatures
from .minutes import DAY_MINUTES
from .results import Result, Sentence, cannot_tell, local_date, say
from .statistics import median, rounded_up, spread

_ID = "step-change"
_LEAST_SIDE_DAYS, _SIDE_DAYS = 3, 7
_LEAST_DAYS = 2 * _LEAST_SIDE_DAYS + 1
_LEAST_ROWS_A_DAY = 3
_LONGEST_GAP_DAYS = 14  # across a longer one, a slow drift looks like a step
_NOISE_TIMES = 5
_SUDDEN_SHARE = 0.6  # of the step, between the nearest days on each side
_LOAD_BAND_PCT, _LEAST_MATCHED_ROWS = 5, 6
_MOST_STEPS = 5
_LEAST_STEP = {"o2_pct": 0.5, "flue_temp_c": 8.0, "co_ppm": 50.0}
_UNITS = {"flue_temp_c": "°C of flue temperature", "co_ppm": "ppm of air-free CO"}
_DECIMALS = {"o2_pct": 1, "flue_temp_c": 0, "co_ppm": 0}


class _Step(NamedTuple):
    quantity: str
    last_before: float  # in minutes since 1970
    first_after: float
    before: float
    size: float
    uncertainty: float


def step_change(firing: Firing, zone: tzinfo) -> Result:
    loaded = firing.with_load()
    firing = _full_days(loaded or firing)
    if _day_count(firing) < _LEAST_DAYS:
        return cannot_tell(_ID, "step.too_short", days=_LEAST_DAYS)
    steps = list(_steps("o2_pct", firing, _at_mean_load(firing, "o2_pct")))
    flue = _full_days(with_all_temperatures(warm(firing)))
    if loaded and _day_count(flue) >= _LEAST_DAYS:  # with no load, it is the load that moves it
        steps += _steps("flue_temp_c", flue, flue_trend(flue).adjusted)
    with_co = _full_days(firing.having("co_ppm"))
    if _day_count(with_co) >= _LEAST_DAYS:
        steps += [s for s in _steps("co_ppm", with_co, with_co["co_ppm"]) if _is_new_co(s, steps)]
    evidence: dict[str, Any] = {"hours": round(firing.hours, 1), "days": _day_count(firing)}
    if not steps:
        noise_pct = _noise(_levels(firing, _at_mean_load(firing, "o2_pct"))[1])
        least_pct = rounded_up(max(_LEAST_STEP["o2_pct"], _NOISE_TIMES * noise_pct), 1)
        if least_pct > 4 * _LEAST_STEP["o2_pct"]:
            return cannot_tell(_ID, "step.restless", size=least_pct)
        said = [say("step.none", size=least_pct, days=_day_count(firing))]
        return Result(id=_ID, verdict="clear", sentences=said, evidence=evidence)
    steps = steps[:_MOST_STEPS]
    said = [sentence for step in steps for sentence in _told(step, with_co, zone)]
    said += [say("step.advice")] if loaded else [say("step.advice"), say("step.no_load")]
    main = steps[0]
    evidence |= {"date": local_date(main.first_after * MINUTE_MS, zone)}
    return Result(
        id=_ID,
        verdict="found",
        sentences=said,
        value=round(main.size, 2),
        uncertainty=main.uncertainty,
        other_unit=_UNITS.get(main.quantity),
        evidence=evidence | {"steps": [_evidence(step, zone) for step in steps]},
    )


def _full_days(firing: Firing) -> Firing:
    _, day, rows = np.unique(firing["time"] // DAY_MINUTES, return_inverse=True, return_counts=True)
    return firing.where(rows[day] >= _LEAST_ROWS_A_DAY)


def _day_count(firing: Firing) -> int:
    return len(np.unique(firing["time"] // DAY_MINUTES))


def _levels(firing: Firing, values: Floats) -> tuple[Floats, Floats]:
    days, parts = by_day(firing, values)
    return days, np.array([np.median(part) for part in parts])


def _noise(levels: Floats) -> float:
    return spread(np.diff(levels)) / sqrt(2)


def _at_mean_load(firing: Firing, name: str) -> Floats:
    """The load's effect is taken from the changes within each day, which no step disturbs."""
    load = firing["load_pct"] / 100
    if not (load > 0).all():
        return firing[name]

    def within_days(values: Floats) -> Floats:
        return np.concatenate([part - part.mean() for part in by_day(firing, values)[1]])

    causes = np.column_stack([load, load**2])
    moving = np.column_stack([within_days(cause) for cause in causes.T])
    damping = 1e-4 * len(load) * np.eye(2)  # a load that hardly moves shows no effect
    slopes = np.linalg.solve(moving.T @ moving + damping, moving.T @ within_days(firing[name]))
    return np.asarray(firing[name] - (causes - causes.mean(axis=0)) @ slopes)


def _steps(quantity: str, firing: Firing, values: Floats) -> Iterator[_Step]:
    """The largest first. Each day in turn is left out, and the days around it are compared."""
    days, levels = _levels(firing, values)
    noise = _noise(levels)
    least = max(_LEAST_STEP[quantity], _NOISE_TIMES * noise)
    sizes = {}
    for day in range(_LEAST_SIDE_DAYS, len(days) - _LEAST_SIDE_DAYS):
        earlier, later = levels[max(day - _SIDE_DAYS, 0) : day], levels[day + 1 :][:_SIDE_DAYS]
        size = float(np.median(later) - np.median(earlier))
        if abs(size) >= least and days[day + 1] - days[day - 1] <= _LONGEST_GAP_DAYS:
            gaps = np.subtract.outer(later[:_LEAST_SIDE_DAYS], earlier[-_LEAST_SIDE_DAYS:])
            if (gaps / size).min() >= _SUDDEN_SHARE:
                sizes[day] = size
    taken: list[int] = []
    for day in sorted(sizes, key=lambda each: -abs(sizes[each])):
        if any(abs(day - other) <= _LEAST_SIDE_DAYS for other in taken):
            continue
        taken.append(day)
        series = Firing(firing.columns | {"value": values})
        before, after = _sides(series, days, day)
        size = _at_equal_load(before, after)
        if size / sizes[day] >= _SUDDEN_SHARE:
            uncertainty = rounded_up(2.5 * noise * sqrt(2 / _LEAST_SIDE_DAYS), 2)
            times = before["time"][-1], after["time"][0]
            yield _Step(quantity, *times, median(before[quantity]), size, uncertainty)


def _sides(series: Firing, days: Floats, day: int) -> tuple[Firing, Firing]:
    """The weeks before and after the moment, within a day of this one, that parts them best."""

    def around(reach: int) -> Firing:
        return series.where(
            np.isin(series["time"] // DAY_MINUTES, days[max(day - reach, 0) : day + reach + 1])
        )

    near, weeks = around(1), around(_SIDE_DAYS)
    is_after = weeks["time"] >= near["time"][_best_split(near["value"])]
    return weeks.where(~is_after), weeks.where(is_after)


def _best_split(values: Floats) -> int:
    """The first index of the second level, by least squares."""
    counts = np.arange(1, len(values))
    sums = np.cumsum(values - values.mean())[:-1]
    return int(np.argmax(sums**2 / (counts * (len(values) - counts)))) + 1


def _at_equal_load(before: Firing, after: Firing) -> float:
    """The change within bands of load that both sides fired at; NaN if there are none."""
    bands = [np.nan_to_num(side["load_pct"]) // _LOAD_BAND_PCT for side in (before, after)]
    changes, weights = [], []
    for band in np.intersect1d(bands[0], bands[1]).tolist():
        old, new = before["value"][bands[0] == band], after["value"][bands[1] == band]
        changes.append(median(new) - median(old))
        weights.append(min(len(old), len(new)))
    enough = sum(weights) >= _LEAST_MATCHED_ROWS
    return float(np.average(changes, weights=weights)) if enough else np.nan


def _is_new_co(step: _Step, others: list[_Step]) -> bool:
    """CO wanders widely, so it must double or halve. With a step of O2 it is told already."""
    low, high = sorted((step.before, step.before + step.size))
    with_o2 = (abs(o.first_after - step.first_after) for o in others if o.quantity == "o2_pct")
    return high >= 2 * low and min(with_o2, default=np.inf) > DAY_MINUTES


def _told(step: _Step, with_co: Firing, zone: tzinfo) -> Iterator[Sentence]:
    since, until = (local_date(t * MINUTE_MS, zone) for t in (step.last_before, step.first_after))
    exact = step.first_after - step.last_before < DAY_MINUTES
    decimals = _DECIMALS[step.quantity]
    yield say(
        "step.on" if exact else "step.between",
        **({"date": until} if exact else {"since": since, "until": until}),
        what_key=f"finding.step.what.{step.quantity}",
        before=round(step.before, decimals),
        after=round(step.before + step.size, decimals),
        unit={"o2_pct": "%", "flue_temp_c": "°C", "co_ppm": "ppm"}[step.quantity],
    )
    days = (with_co["time"] - step.first_after) / DAY_MINUTES
    sides = [with_co["co_ppm"][(days >= d) & (days < d + _SIDE_DAYS)] for d in (-_SIDE_DAYS, 0)]
    if step.quantity == "o2_pct" and all(map(len, sides)):
        before_ppm, after_ppm = (round(float(side.mean())) for side in sides)
        if before_ppm != after_ppm:
            yield say("step.with_co", before=before_ppm, after=after_ppm)


def _evidence(step: _Step, zone: tzinfo) -> dict[str, Any]:
    names = {"o2_pct": "o2_dry_pct", "co_ppm": "co_air_free_ppm"}
    return {
        "quantity": names.get(step.quantity, step.quantity),
        "date": local_date(step.first_after * MINUTE_MS, zone),
        "time_ms": int(step.first_after * MINUTE_MS),
        "before": round(step.before, 2),
        "after": round(step.before + step.size, 2),
        "uncertainty": step.uncertainty,
    }
