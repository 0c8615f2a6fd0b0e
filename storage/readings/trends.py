"""Statistics over time: by a fixed step, by local day, and as a trend to draw."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, tzinfo
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...analysis.arrays import Floats
from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...analysis.quantities import MEASURED, find_quantity
from ..schema import DAY_MS, HOUR_MS, MINUTE_MS
from ..sql.database import Database
from .buckets import outlived, read_parts

Integers = NDArray[np.int64]

# A stopped burner's flue holds air, which must not be averaged with flue gas.
_OF_THE_FLUE = {name for name, quantity in MEASURED.items() if quantity.on_basis} | {
    "h2o_pct",
    "smoke_number",
    "flue_temp_c",
    "draught_pa",
}
_TREND_STEPS_MS = (
    *(unit * count for unit in (1000, MINUTE_MS) for count in (1, 2, 5, 10, 15, 30)),
    *(HOUR_MS * count for count in (1, 2, 3, 4)),
)


@dataclass(frozen=True, slots=True)
class Summaries:
    """Buckets in order of time, as columns. NaN is a statistic of no values."""

    step_ms: int
    time_ms: Integers  # where each bucket starts
    rows: Integers
    ok_rows: Integers
    off_rows: Integers
    wet_rows: Integers  # measured on the wet basis
    mean: dict[str, Floats]
    min: dict[str, Floats]
    max: dict[str, Floats]
    count: dict[str, Integers]  # of the values in the mean

    def __len__(self) -> int:
        return len(self.time_ms)


def read_summaries(
    database: Database,
    quantities: Iterable[str],
    step_ms: int,
    *,
    boiler: str | None = None,
    analyzer: str | None = None,
    since_ms: int | None = None,
    until_ms: int | None = None,
) -> Summaries:
    """The whole buckets that touch the period and hold readings. Statistics are of `ok` rows.

    Buckets are multiples of `step_ms` in UTC. The analyzers that match are pooled.
    """
    names = _known(quantities)
    parts = read_parts(database, names, step_ms, boiler, analyzer, since_ms, until_ms)
    return _fold(parts, parts[:, 0], names, step_ms, with_off=False)


def read_local_days(
    database: Database,
    quantities: Iterable[str],
    zone: tzinfo,
    first: date,
    last: date,
    *,
    boiler: str | None = None,
    analyzer: str | None = None,
) -> Summaries:
    """As `read_summaries`, by the calendar days of `zone`, which may have 23 or 25 hours."""
    days = (first + timedelta(number) for number in range(max((last - first).days, 0) + 2))
    edges = np.array([round(datetime.combine(d, time(), zone).timestamp()) * 1000 for d in days])
    step_ms = int(np.gcd.reduce([HOUR_MS, *edges]))  # some zones are not whole hours from UTC
    names = _known(quantities)
    parts = read_parts(database, names, step_ms, boiler, analyzer, int(edges[0]), int(edges[-1]))
    midnights = edges[np.searchsorted(edges, parts[:, 0], side="right") - 1]
    return _fold(parts, midnights, names, DAY_MS, with_off=False)


def read_trend(
    database: Database,
    quantities: Iterable[str],
    since_ms: int,
    until_ms: int,
    *,
    boiler: str | None = None,
    analyzer: str | None = None,
    max_points: int = 1000,
) -> Summaries:
    """At most `max_points` buckets to draw, with an empty one wherever readings are missing.

    Minimum and maximum take in `off` rows too. So does the mean, except that a flue-gas value's
    is of the `ok` rows in a bucket that has any.
    """
    if until_ms <= since_ms or max_points < 2:
        raise OrsatError(
            msg("a trend needs a period that ends after it starts, and two points or more")
        )
    names = _known(quantities)
    step_ms = _trend_step(since_ms, until_ms, max_points)
    # Where retention has taken the finer rows, coarser ones still tell the story.
    for step in (step_ms, *(period for period in (MINUTE_MS, HOUR_MS) if period > step_ms)):
        if step == HOUR_MS or not outlived(database, step, boiler, analyzer, since_ms, until_ms):
            break
    parts = read_parts(database, names, step, boiler, analyzer, since_ms, until_ms)
    parts = np.concatenate([parts, _gaps(parts, step)])
    return _fold(parts, parts[:, 0], names, step, with_off=True)


def _known(quantities: Iterable[str]) -> list[str]:
    return [find_quantity(name).name for name in dict.fromkeys(quantities)]


def _trend_step(since_ms: int, until_ms: int, max_points: int) -> int:
    for step in _TREND_STEPS_MS:
        if (until_ms - 1) // step - since_ms // step < max_points:
            return step
    return -((since_ms - until_ms) // ((max_points - 1) * DAY_MS)) * DAY_MS


def _gaps(parts: Floats, step_ms: int) -> Floats:
    """An empty part after each bucket whose next is later than slow polling explains."""
    starts, bucket = np.unique(parts[:, 0], return_inverse=True)
    if len(starts) < 2:
        return parts[:0]
    waits = np.diff(starts)
    spacing_ms = min(np.median(waits) / np.median(np.bincount(bucket, parts[:, 4])), HOUR_MS)
    before = starts[:-1][waits > step_ms + 2 * spacing_ms]
    gaps = np.zeros((len(before), parts.shape[1]))
    gaps[:, 0] = before + step_ms
    return gaps


def _fold(
    parts: Floats, starts: NDArray[Any], names: Sequence[str], step_ms: int, *, with_off: bool
) -> Summaries:
    time_ms, bucket = np.unique(starts.astype(np.int64), return_inverse=True)

    def total(weights: Floats, among: NDArray[np.bool_]) -> Floats:
        return np.bincount(bucket[among], weights[among], len(time_ms)).astype(np.float64)

    def extreme(pick: np.ufunc, values: Floats, among: NDArray[np.bool_]) -> Floats:
        found = np.full(len(time_ms), np.nan)
        pick.at(found, bucket[among], values[among])
        return found

    ok, off, wet, filled = parts[:, 1:5].T > 0
    rows, ok_rows, off_rows, wet_rows = (
        total(parts[:, 4], among).astype(np.int64) for among in (filled, ok, off, wet)
    )
    folded = Summaries(step_ms, time_ms, rows, ok_rows, off_rows, wet_rows, {}, {}, {}, {})
    shown = ok | off if with_off else ok
    for index, name in enumerate(names):
        mean, low, high, count = parts[:, 5 + 4 * index : 9 + 4 * index].T
        valued = shown & (count > 0)
        averaged = valued & (ok | (ok_rows[bucket] == 0)) if name in _OF_THE_FLUE else valued
        values = total(count, averaged)
        folded.count[name] = values.astype(np.int64)
        folded.mean[name] = total(mean * count, averaged) / np.where(values, values, np.nan)
        folded.min[name] = extreme(np.fmin, low, valued)
        folded.max[name] = extreme(np.fmax, high, valued)
    return folded
