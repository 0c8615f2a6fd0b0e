"""Which stretch of the latest readings can be kept, with no new wait."""

from typing import Literal, NamedTuple

import numpy as np

from ...analysis.quantities import MEASURED
from ...inspection.measuring.live import co_rises
from ...inspection.measuring.log import Rows, TimeSeries
from ...inspection.measuring.stretch import Demand
from ...inspection.measuring.windows import Windows, seconds_since_start

LOOK_BACK_S = 120  # how long ago a steady stretch may have ended
_PROBE_OUT_S = 30  # from pulling the probe to reading air
_LATEST_ROWS = 3
_SAME_STATE = {"o2_dry_pct": 0.3, "flue_temp_c": 3.0, "load_pct": 5.0}
_SAME_CO_PPM, _SAME_CO_SHARE = 15, 0.25

LiveStage = Literal["lost", "off", "warming", "fault", "starting", "settling", "steady"]


class Keepable(NamedTuple):
    rows: Rows
    steady: bool
    means: dict[str, float]


class Steadiness(NamedTuple):
    stage: LiveStage
    share: float = 0  # of the wait
    keepable: Keepable | None = None


def steadiness_of(log: TimeSeries, demand: Demand, now_ms: int, fresh: bool) -> Steadiness:
    """A steady stretch is offered only while nothing says that the burner has been changed since.

    So it outlasts a probe that was pulled out or a cable that came loose, but not the air screw.
    """
    stage = _idle_stage(log) if fresh else "lost"
    if not len(log.firing):
        return Steadiness(stage or "fault")
    windows = Windows(log, demand.average_s)
    started_s = seconds_since_start(log, windows)
    complete = windows.full & (started_s >= demand.wait_s)
    steady = complete & (windows.unrest(demand.slack) <= 1) & ~co_rises(windows)
    steady &= windows.time_ms >= now_ms - 1000 * LOOK_BACK_S
    last = _keepable(log, windows, int(np.flatnonzero(steady)[-1]), True) if steady.any() else None
    if stage:
        unseen_ms = log.time_ms[log.firing[-1]] - log.time_ms[last.rows[-1]] if last else 0
        if last and stage == "off" and unseen_ms <= 1000 * _PROBE_OUT_S:
            return Steadiness(stage, 0, last if _only_air_came_in(log, last, demand) else None)
        return Steadiness(stage, 0, last if last and _still_holds(log, last, demand) else None)
    if last and _still_holds(log, last, demand):
        return Steadiness("steady", 1, last)
    running_s = started_s[-1] + windows.seconds[-1]
    if running_s < demand.wait_s:
        return Steadiness("starting", float(running_s / demand.wait_s))
    moving = _keepable(log, windows, -1, False) if complete[-1] else None
    calm_s = min(_calm_s(log, demand), float(windows.seconds[-1]))
    return Steadiness("settling", min(calm_s / demand.average_s, 0.95), moving)


def _idle_stage(log: TimeSeries) -> LiveStage | None:
    if log.status[-1] in ("warming", "calibrating"):
        return "warming"
    return None if log.status[-1] == "ok" else "off" if log.status[-1] == "off" else "fault"


def _keepable(log: TimeSeries, windows: Windows, window: int, steady: bool) -> Keepable:
    names = (name for name in log.columns if name in MEASURED or name == "o2_dry_pct")
    means = {name: float(windows.mean(name)[window]) for name in names}
    return Keepable(
        windows.rows(window), steady, {n: v for n, v in means.items() if np.isfinite(v)}
    )


def _allowed(means: dict[str, float], demand: Demand) -> dict[str, float]:
    co_ppm = max(_SAME_CO_PPM, _SAME_CO_SHARE * means.get("co_ppm", 0))
    steps = _SAME_STATE | {"co_ppm": co_ppm}
    return {name: step * demand.slack for name, step in steps.items() if name in means}


def same_state(one: dict[str, float], other: dict[str, float], demand: Demand) -> bool:
    """A value that `one` has and `other` lacks is a change, as when CO goes over its range."""
    allowed = _allowed(one, demand)
    return all(abs(one[name] - other.get(name, np.nan)) <= allowed[name] for name in allowed)


def _still_holds(log: TimeSeries, kept: Keepable, demand: Demand) -> bool:
    rows = log.firing[-_LATEST_ROWS:]
    latest = {name: float(log.column(name)[rows].mean()) for name in kept.means}
    return same_state(kept.means, latest, demand)


def _only_air_came_in(log: TimeSeries, kept: Keepable, demand: Demand) -> bool:
    """On the way out of the flue O2 only rises, and CO only falls: never out of its range."""
    allowed, later = _allowed(kept.means, demand), log.firing[log.firing > kept.rows[-1]]
    return all(
        (sign * (log.column(name)[later] - kept.means[name]) <= allowed[name]).all()
        for name, sign in (("o2_dry_pct", -1), ("co_ppm", 1))
        if name in allowed
    )


def _calm_s(log: TimeSeries, demand: Demand) -> float:
    """For how long the readings have been near their present values."""
    rows, moved = log.firing, np.zeros(len(log.firing), dtype=bool)
    for name, step in _SAME_STATE.items():
        values = log.column(name)[rows]
        moved |= abs(values - values[-1]) > step * demand.slack
    since = rows[np.flatnonzero(moved)[-1] if moved.any() else 0]
    return float(log.time_ms[rows[-1]] - log.time_ms[since]) / 1000
