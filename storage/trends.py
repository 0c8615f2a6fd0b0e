"""Statistics over time, from the coarsest summaries that serve.

A period that is still stale is read from the level below, so answers are right at any moment.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, tzinfo
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, select

from ..analysis.errors import OrsatError
from ..analysis.quantities import MEASURED, find_quantity
from ..analysis.records import Floats
from .database import Database
from .schema import DAY_MS, HOUR_MS, MINUTE_MS, STATISTICS, latest_readings, stale_summaries
from .statements import matching
from .summarize import FINER, LEVELS, aggregates, bucket_of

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
_MAX_LISTED = 500  # values in one SQL list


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
    parts = _read_parts(database, names, step_ms, boiler, analyzer, since_ms, until_ms)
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
    parts = _read_parts(database, names, step_ms, boiler, analyzer, int(edges[0]), int(edges[-1]))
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
        raise OrsatError("a trend needs a period that ends after it starts, and two points or more")
    names = _known(quantities)
    step_ms = _trend_step(since_ms, until_ms, max_points)
    # Where retention has taken the finer rows, coarser ones still tell the story.
    for step in (step_ms, *(period for period in (MINUTE_MS, HOUR_MS) if period > step_ms)):
        if step == HOUR_MS or not _outlived(database, step, boiler, analyzer, since_ms, until_ms):
            break
    parts = _read_parts(database, names, step, boiler, analyzer, since_ms, until_ms)
    parts = np.concatenate([parts, _gaps(parts, step)])
    return _fold(parts, parts[:, 0], names, step, with_off=True)


def _known(quantities: Iterable[str]) -> list[str]:
    return [find_quantity(name).name for name in dict.fromkeys(quantities)]


def _trend_step(since_ms: int, until_ms: int, max_points: int) -> int:
    for step in _TREND_STEPS_MS:
        if (until_ms - 1) // step - since_ms // step < max_points:
            return step
    return -((since_ms - until_ms) // ((max_points - 1) * DAY_MS)) * DAY_MS


def _level_for(step_ms: int) -> int:
    return max(period for period in LEVELS if not period or step_ms % period == 0)


def _outlived(
    database: Database,
    step_ms: int,
    boiler: str | None,
    analyzer: str | None,
    since_ms: int,
    until_ms: int,
) -> bool:
    """Whether the first summarised hour of the period has lost the rows that this step needs."""
    if step_ms >= HOUR_MS:
        return False

    def first(connection: Connection, level: int, start_ms: int, end_ms: int) -> int | None:
        table = LEVELS[level]
        where = matching(
            table, start_ms, end_ms, site=database.site_id, boiler=boiler, analyzer=analyzer
        )
        query = select(table.c.time_ms).where(*where).order_by(table.c.time_ms).limit(1)
        found: int | None = connection.scalar(query)
        return found

    with database.connect() as connection:
        hour = first(connection, HOUR_MS, since_ms // HOUR_MS * HOUR_MS, until_ms)
        if hour is None:
            return False
        return first(connection, _level_for(step_ms), hour, hour + HOUR_MS) is None


def _read_parts(
    database: Database,
    names: Sequence[str],
    step_ms: int,
    boiler: str | None,
    analyzer: str | None,
    since_ms: int | None,
    until_ms: int | None,
) -> Floats:
    """Rows of bucket, is ok, is off, is wet, readings, statistics. A bucket may have several."""
    since_ms = None if since_ms is None else since_ms // step_ms * step_ms
    until_ms = None if until_ms is None else -(-until_ms // step_ms) * step_ms
    site, level = database.site_id, _level_for(step_ms)
    rows: list[tuple[Any, ...]] = []
    with database.connect() as connection:
        stale = _stale_periods(connection, site, since_ms, until_ms) if level else {}
        analyzers = [analyzer] if analyzer else _analyzers_of(connection, site, boiler)

        def read(level: int, start_ms: int | None, end_ms: int | None, *within: Any) -> None:
            table = LEVELS[level]
            where = [*matching(table, start_ms, end_ms, site=site, boiler=boiler), *within]
            if analyzers:
                where.append(table.c.analyzer.in_(analyzers))
            if level in stale:
                where.append(table.c.time_ms.not_in(stale[level]))
            group = (bucket_of(table, step_ms), table.c.status, table.c.basis)
            query = select(*group, *aggregates(table, names)).where(*where).group_by(*group)
            for bucket, status, basis, *numbers in connection.execute(query):
                rows.append((bucket, status == "ok", status == "off", basis == "wet", *numbers))

        read(level, since_ms, until_ms)
        while level in stale:
            for run in _runs(stale[level], level):
                inside = bucket_of(LEVELS[FINER[level]], level).in_(run)
                read(FINER[level], run[0], run[-1] + level, inside)
            level = FINER[level]
    return np.array(rows, dtype=np.float64).reshape(-1, 5 + len(STATISTICS) * len(names))


def _stale_periods(
    connection: Connection, site: str, since_ms: int | None, until_ms: int | None
) -> dict[int, list[int]]:
    marks = stale_summaries.c
    where = matching(stale_summaries, since_ms, until_ms, site=site)
    stale: dict[int, list[int]] = {}
    query = select(marks.period_ms, marks.time_ms).where(*where).order_by(marks.time_ms)
    for period_ms, time_ms in connection.execute(query):
        stale.setdefault(period_ms, []).append(time_ms)
    return stale


def _runs(starts: list[int], period_ms: int) -> list[list[int]]:
    """Groups of near periods, each worth one scan from its first to its last."""
    runs = [starts[:1]]
    for start in starts[1:]:
        if start - runs[-1][0] < _MAX_LISTED * period_ms:
            runs[-1].append(start)
        else:
            runs.append([start])
    return runs


def _analyzers_of(connection: Connection, site: str, boiler: str | None) -> list[str]:
    """Naming them lets the indexes serve a boiler. Empty means any."""
    if boiler is None:
        return []
    where = matching(latest_readings, site=site, boiler=boiler)
    names = list(connection.scalars(select(latest_readings.c.analyzer).where(*where)))
    return names if len(names) <= _MAX_LISTED else []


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
