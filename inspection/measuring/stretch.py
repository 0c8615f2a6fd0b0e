"""Choosing the stretch of a log to average. The choice knows nothing of any limit."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..rules.pack_tables import Load
from .log import Mask, Rows, TimeSeries
from .other_stretches import OtherStretches
from .windows import FULL_SPAN_S, MIN_ROWS, Windows, seconds_since_start

LONG_AVERAGE_S = 600
_SAME_LOAD_PCT = 5
_OTHER_STATE = {"o2_dry_pct": 1.0, "flue_temp_c": 15.0}


class Demand(NamedTuple):
    """What the rules and the fuel ask of a stretch."""

    average_s: float
    wait_s: float = 0
    slack: float = 1  # widens the tolerances, for a fuel that never burns evenly
    limit_s: float | None = None  # what the limits are set on, if not `average_s`


@dataclass(frozen=True)
class Stretch:
    rows: Rows
    seconds: float
    steady: bool | None  # None: too few rows to tell
    long_enough: bool
    flue_drift_c: float
    since_start_s: float | None  # None: the log does not show the start
    worst_rows: dict[str, Rows]  # by gas and for "heat", another average of the log that is worse
    peak_co_rows: Rows | None  # likewise, but brief and of the same visit
    log_peak_co_rows: Rows | None  # and of the whole log
    unseen: list[str]  # gases that part of the same visit lacks, as when a cell is over its range
    other_states: bool  # the burner was also steady at other values


def find_stretch(log: TimeSeries, demand: Demand, load: Load | None = None) -> Stretch | None:
    """The steadiest window late in the longest steady spell; None if the burner never fired.

    Only the highest steady load counts, or the one asked for. Where the log lacks the load, the
    hottest steady flue stands for the highest.
    """
    if not len(log.firing):
        return None
    average = Windows(log, demand.average_s)
    judged = Windows(log, max(demand.average_s, FULL_SPAN_S))
    if not judged.full.any():
        judged = average
    candidates = judged.full if judged.full.any() else _longest_runs(judged)
    unrest = judged.unrest(demand.slack)
    steady = candidates & (unrest <= 1)
    if steady.any():
        candidates = _late_in_longest_spell(_preferred(log, steady, average, demand, load), steady)
    chosen = np.flatnonzero(candidates & (unrest == unrest[candidates].min()))[-1]
    return describe(log, demand, judged, int(chosen))


def describe(log: TimeSeries, demand: Demand, judged: Windows, window: int) -> Stretch:
    """The stretch that ends with `window`, whose steadiness `judged` decides."""
    average = Windows(log, demand.average_s)
    unrest = judged.unrest(demand.slack)
    steady = judged.full & (unrest <= 1)
    rows = average.rows(window)
    others = OtherStretches(log, rows, demand.average_s, demand.slack)
    since_start_s = seconds_since_start(log, average)[window]
    too_few = len(rows) < MIN_ROWS and unrest[window] <= 1
    return Stretch(
        rows=rows,
        seconds=float(average.seconds[window]),
        steady=None if too_few else bool(unrest[window] <= 1),
        long_enough=bool(average.full[window] or average.seconds[window] >= demand.average_s),
        flue_drift_c=float(judged.drift("flue_temp_c")[window]),
        since_start_s=float(since_start_s) if np.isfinite(since_start_s) else None,
        worst_rows=others.worst(demand.limit_s or demand.average_s),
        peak_co_rows=others.peak_co(whole_log=False),
        log_peak_co_rows=others.peak_co(whole_log=True),
        unseen=others.unseen(),
        other_states=any(
            (abs(mean[steady] - mean[window]) > step * demand.slack).any()
            for mean, step in ((average.mean(name), step) for name, step in _OTHER_STATE.items())
        ),
    )


def _longest_runs(windows: Windows) -> Mask:
    lengths = windows.last - windows.run_start
    longest: Mask = lengths == lengths.max()
    return longest


def _preferred(
    log: TimeSeries, steady: Mask, average: Windows, demand: Demand, load: Load | None
) -> Mask:
    def narrowed(chosen: Mask, wish: Mask) -> Mask:
        return chosen & wish if (chosen & wish).any() else chosen

    chosen = narrowed(steady, seconds_since_start(log, average) >= demand.wait_s)
    for name in ("flue_temp_c", "co_ppm", "air_temp_c"):
        chosen = narrowed(chosen, np.isfinite(average.mean(name)))
    load_pct = average.mean("load_pct")
    loads = load_pct[chosen & np.isfinite(load_pct)]
    if not len(loads):
        flue_c = average.mean("flue_temp_c")
        hot = flue_c >= flue_c[chosen].max() - _OTHER_STATE["flue_temp_c"] * demand.slack
        return chosen if load else narrowed(chosen, hot)
    wanted = {"low": loads.min(), "part": (loads.min() + loads.max()) / 2}.get(load or "")
    distance = abs(load_pct - (loads.max() if wanted is None else wanted))
    near: Mask = distance <= np.nanmin(distance[chosen]) + _SAME_LOAD_PCT
    return chosen & near


def _late_in_longest_spell(preferred: Mask, steady: Mask) -> Mask:
    """A flue that looks steady may still be warming, and at the very end the probe comes out."""
    spell = np.cumsum(~steady)
    sizes = np.bincount(spell[preferred])
    members = np.flatnonzero(preferred & (spell == np.flatnonzero(sizes == sizes.max())[-1]))
    late = np.zeros_like(preferred)
    late[members[len(members) // 2 : len(members) - len(members) // 8]] = True
    return late
