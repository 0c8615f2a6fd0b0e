"""Choosing the stretch of a log to average. The choice knows nothing of any limit."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...analysis.arrays import Floats
from ..rules.pack import Load
from .log import Mask, Rows, TimeSeries
from .windows import FULL_SPAN_S, MIN_ROWS, Windows

SAME_VISIT_MS = 6 * 3600_000
_SAME_LOAD_PCT = 5
_OTHER_STATE = {"o2_dry_pct": 1.0, "flue_temp_c": 15.0}
_PROBE_LEAVING_O2_PCT = 3


class Demand(NamedTuple):
    """What the rules and the fuel ask of a stretch."""

    average_s: float
    wait_s: float = 0
    slack: float = 1  # widens the tolerances, for a fuel that never burns evenly


@dataclass(frozen=True)
class Stretch:
    rows: Rows
    seconds: float
    steady: bool | None  # None: too few rows to tell
    long_enough: bool
    flue_drift_c: float
    since_start_s: float | None  # None: the log does not show the start
    worst_co_rows: Rows | None  # the average of the same visit that has most CO
    co_unseen: bool  # some average of the same visit has no CO, as when the cell is over its range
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
    same_visit = abs(average.time_ms - average.time_ms[window]) <= SAME_VISIT_MS
    settled = _settled(log, average, judged, steady) & same_visit
    since_start_s = seconds_since_start(log, average)[window]
    too_few = len(rows) < MIN_ROWS and unrest[window] <= 1
    return Stretch(
        rows=rows,
        seconds=float(average.seconds[window]),
        steady=None if too_few else bool(unrest[window] <= 1),
        long_enough=bool(average.full[window] or average.seconds[window] >= demand.average_s),
        flue_drift_c=float(judged.drift("flue_temp_c")[window]),
        since_start_s=float(since_start_s) if np.isfinite(since_start_s) else None,
        worst_co_rows=_worst_co(average, settled, steady, window),
        co_unseen="co_ppm" not in log.lenders
        and bool(np.isnan(average.mean("co_ppm")[settled]).any()),
        other_states=any(
            (abs(mean[steady] - mean[window]) > step * demand.slack).any()
            for mean, step in ((average.mean(name), step) for name, step in _OTHER_STATE.items())
        ),
    )


def _longest_runs(windows: Windows) -> Mask:
    lengths = windows.last - windows.run_start
    longest: Mask = lengths == lengths.max()
    return longest


def seconds_since_start(log: TimeSeries, windows: Windows) -> Floats:
    """From the burner's start to each window's; infinite where the start was not seen."""
    start_rows = log.firing[windows.run_start]
    seen = (start_rows > 0) & (log.status[start_rows - 1] == "off") & (log.clock != "none")
    elapsed_s = (windows.time_ms[windows.first] - windows.time_ms[windows.run_start]) / 1000
    return np.where(seen, elapsed_s, np.inf)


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


def _settled(log: TimeSeries, average: Windows, judged: Windows, steady: Mask) -> Mask:
    """The averages from where the burner first settled in its run, so not those of ignition."""
    after_steady = np.maximum.accumulate(np.where(steady, average.last, -1)) >= average.run_start
    next_steady = np.minimum.accumulate(np.where(steady, judged.first, len(steady))[::-1])[::-1]
    within_steady = (average.first >= next_steady) & (
        seconds_since_start(log, average) >= FULL_SPAN_S
    )
    settled: Mask = average.full & (after_steady | within_steady)
    return settled


def _worst_co(average: Windows, among: Mask, steady: Mask, window: int) -> Rows | None:
    o2_pct, co_ppm = average.mean("o2_dry_pct"), average.mean("co_air_free_ppm")
    in_flue = steady | ~(o2_pct > o2_pct[window] + _PROBE_LEAVING_O2_PCT)
    rivals_ppm = np.where(among & in_flue & np.isfinite(co_ppm), co_ppm, -np.inf)
    worst = int(rivals_ppm.argmax())
    return average.rows(worst) if rivals_ppm[worst] > co_ppm[window] else None
