"""How steady the burner was over the window that ends at each firing row of a log."""

from typing import NamedTuple

import numpy as np

from ...analysis.arrays import Floats
from .log import Mask, Rows, TimeSeries

MIN_ROWS = 3
MIN_SHARE = 2 / 3  # of a window's rows that must hold a value for it to have a mean
FULL_SPAN_S = 120  # a shorter window is allowed less drift
_LONGEST_GAP_S = 7200


class Tolerance(NamedTuple):
    scatter: float  # standard deviation
    drift: float  # from one end of the window to the other


# CO is left out on purpose: it is steadier when it is low, so it would favour passing.
TOLERANCES = {
    "o2_dry_pct": Tolerance(0.3, 0.4),
    "flue_temp_c": Tolerance(2.5, 3.0),
    "load_pct": Tolerance(3.0, 5.0),
}


def run_starts(log: TimeSeries) -> Rows:
    """For each firing row, where its unbroken run begins, both counted among the firing rows."""
    stops = np.cumsum(np.isin(log.status, ("off", "warming", "calibrating")))[log.firing]
    gap_ms = 1000 * min(max(5 * log.cadence_s, 10), _LONGEST_GAP_S)
    begins = np.ones(len(log.firing), dtype=bool)
    begins[1:] = (np.diff(stops) > 0) | (np.diff(log.time_ms[log.firing]) > gap_ms)
    return np.maximum.accumulate(np.where(begins, np.arange(len(begins)), 0))


class Windows:
    """Window `k` covers `span_s`, and at least `MIN_ROWS`, of firing rows `first[k]` to `k`.

    Where its run is not yet that long, it covers the run so far and is not `full`.
    """

    def __init__(self, log: TimeSeries, span_s: float) -> None:
        self._log = log
        self.time_ms = log.time_ms[log.firing]
        self.last = np.arange(len(self.time_ms))
        self.run_start = run_starts(log)
        # A row stands for one step of the cadence; a quarter of a step forgives a late poll.
        reach_ms = 1000 * max(span_s - log.cadence_s - min(log.cadence_s / 4, 0.5), 0)
        first = np.searchsorted(self.time_ms, self.time_ms - reach_ms, side="right") - 1
        first = np.minimum(first, self.last - (MIN_ROWS - 1))
        self.full: Mask = first >= self.run_start
        self.first: Rows = np.maximum(first, self.run_start)
        self.seconds: Floats = (self.time_ms - self.time_ms[self.first]) / 1000 + log.cadence_s

    def rows(self, window: int) -> Rows:
        """The window's rows, counted in the whole log."""
        return self._log.firing[self.first[window] : self.last[window] + 1]

    def mean(self, name: str) -> Floats:
        return _means(self._values(name), self.first, self.last, MIN_SHARE)

    def mean_among(self, name: str, among: Mask) -> Floats:
        """Of only some of the firing rows."""
        return _means(np.where(among, self._values(name), np.nan), self.first, self.last)

    def count(self, among: Mask) -> Rows:
        sums = np.concatenate([[0], np.cumsum(among)])
        counts: Rows = sums[self.last + 1] - sums[self.first]
        return counts

    def drift(self, name: str) -> Floats:
        """The change across each window, from the means of its two halves."""
        values, half = self._values(name), (self.last - self.first + 1) // 2
        early = _means(values, self.first, self.first + half - 1)
        late = _means(values, self.last - half + 1, self.last)
        apart = np.maximum(self.last - self.first + 1 - half, 1)
        drift: Floats = (late - early) * (self.last - self.first) / apart
        return drift

    def unrest(self, slack: float = 1) -> Floats:
        """The worst share of a tolerance that each window uses. Up to 1 is steady."""
        drift_share = np.clip(self.seconds / FULL_SPAN_S, 0.5, 1)
        worst = np.zeros(len(self.last))
        for name, tolerance in TOLERANCES.items():
            worst = np.fmax(worst, self._scatter(name) / tolerance.scatter)
            worst = np.fmax(worst, abs(self.drift(name)) / (tolerance.drift * drift_share))
        return np.round(worst / slack, 3)  # so that rounding noise breaks no tie

    def _values(self, name: str) -> Floats:
        return self._log.column(name)[self._log.firing]

    def _scatter(self, name: str) -> Floats:
        values = self._values(name)
        squares, means = (_means(v, self.first, self.last) for v in (values**2, values))
        scatter: Floats = np.sqrt(np.maximum(squares - means**2, 0))
        return scatter


def seconds_since_start(log: TimeSeries, windows: Windows) -> Floats:
    """From the burner's start to each window's; infinite where the start was not seen."""
    start_rows = log.firing[windows.run_start]
    seen = (start_rows > 0) & (log.status[start_rows - 1] == "off") & (log.clock != "none")
    elapsed_s = (windows.time_ms[windows.first] - windows.time_ms[windows.run_start]) / 1000
    return np.where(seen, elapsed_s, np.inf)


def _means(values: Floats, first: Rows, last: Rows, min_share: float = 0) -> Floats:
    present = np.isfinite(values)
    sums = np.concatenate([[0], np.cumsum(np.where(present, values, 0))])
    counts = np.concatenate([[0], np.cumsum(present)])
    count = counts[last + 1] - counts[first]
    enough = (count > 0) & (count >= min_share * (last - first + 1))
    return np.where(enough, (sums[last + 1] - sums[first]) / np.maximum(count, 1), np.nan)
