"""A boiler's hourly summaries, row by row. Retention never removes them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import ColumnElement, Connection, Select, literal_column, select

from ...analysis.arrays import Floats
from ..schema import BY_HEAT, HOUR_MS, MINUTE_MS, SUMMARY_TABLES
from ..sql.database import Database
from ..sql.statements import matching
from .buckets import analyzers_of, near_runs, stale_periods
from .summarize import aggregates, bucket_of, hour_extras
from .trends import Integers

_KEYS = ("analyzer", "status", "basis")
_MINUTES, _READINGS = 5, 6  # their places in a row


@dataclass(frozen=True, slots=True)
class HourRows:
    """One row for each hour, analyzer, status and basis, in order of time."""

    time_ms: Integers
    analyzer: NDArray[np.str_]
    status: NDArray[np.str_]
    other_fuel: NDArray[np.str_]  # the name that `other_fuel_pct` goes with, or empty
    minutes: Integers  # bit n is set if minute n holds a reading; zero if that was not kept
    readings: Floats
    columns: dict[str, Floats]

    def __len__(self) -> int:
        return len(self.time_ms)

    def __getitem__(self, column: str) -> Floats:
        return self.columns[column]

    def share(self, quantity: str) -> Floats:
        """Of each row's readings, those that have the quantity."""
        return np.nan_to_num(self[f"{quantity}_count"]) / self.readings

    def by_heat(self, quantity: str) -> Floats:
        """The mean weighted by heat, or the plain mean where no weight was known."""
        weighted = self[f"{quantity}_by_heat"]
        return np.where(np.isnan(weighted), self[f"{quantity}_mean"], weighted)


def read_hours(
    database: Database,
    boiler: str,
    quantities: Sequence[str],
    with_extremes: Sequence[str],
    since_ms: int | None,
    until_ms: int | None,
) -> HourRows:
    """The hours that touch the period. A stale or older one is read from its minutes."""
    names = [f"{name}_{statistic}" for name in quantities for statistic in ("mean", "count")]
    names += [f"{name}_{statistic}" for name in with_extremes for statistic in ("min", "max")]
    names += [f"{name}_by_heat" for name in quantities if name in BY_HEAT]
    since_ms = None if since_ms is None else since_ms // HOUR_MS * HOUR_MS
    with database.connect() as connection:
        wanted = ["other_fuel", "minutes", "readings", *names]
        rows = _rows(connection, database.site_id, boiler, quantities, wanted, since_ms, until_ms)
    rows.sort(key=lambda row: row[0])
    times, analyzers, statuses, _, fuels, minutes, *numbers = (
        zip(*rows, strict=True) if rows else [()] * (len(wanted) + len(_KEYS) + 1)
    )
    readings, *columns = (_floats(column) for column in numbers)
    return HourRows(
        np.array(times, dtype=np.int64),
        np.array(analyzers, dtype=np.str_),
        np.array(statuses, dtype=np.str_),
        np.array([fuel or "" for fuel in fuels], dtype=np.str_),
        np.array([int(mask or 0) for mask in minutes], dtype=np.int64),
        readings,
        dict(zip(names, columns, strict=True)),
    )


def _floats(column: tuple[Any, ...]) -> Floats:
    if column.count(None) == len(column):  # most are, and numpy is slow to find that out
        return np.full(len(column), np.nan)
    return np.array(column, dtype=np.float64)


def _rows(
    connection: Connection,
    site: str,
    boiler: str,
    quantities: Sequence[str],
    columns: list[str],
    since_ms: int | None,
    until_ms: int | None,
) -> list[Any]:
    hours, minutes = SUMMARY_TABLES[HOUR_MS], SUMMARY_TABLES[MINUTE_MS]
    analyzers = analyzers_of(connection, site, boiler)

    def read(query: Select[*tuple[Any, ...]], *where: ColumnElement[bool]) -> list[Any]:
        own = [query.selected_columns.analyzer.in_(analyzers)] if analyzers else []
        return list(connection.execute(query.where(*where, *own)).all())

    stored = read(
        select(*hours.c["time_ms", *_KEYS, *columns]),
        *matching(hours, since_ms, until_ms, site=site, boiler=boiler),
    )
    stale = stale_periods(connection, site, since_ms, until_ms).get(HOUR_MS, [])
    unfinished = sorted({*stale, *(row[0] for row in stored if row[_MINUTES] is None)})
    if not unfinished:
        return stored
    sql = aggregates(minutes, quantities) | hour_extras()
    group = (bucket_of(HOUR_MS), *minutes.c[_KEYS])
    query = select(*group, *(literal_column(sql[name]) for name in columns)).group_by(*group)
    fresh = [
        row
        for run in near_runs(unfinished, HOUR_MS)
        for row in read(
            query,
            bucket_of(HOUR_MS).in_(run),
            *matching(minutes, run[0], run[-1] + HOUR_MS, site=site, boiler=boiler),
        )
    ]
    # An hour of more readings than its minutes still hold has outlived them, and stands.
    surplus: Counter[tuple[int, str]] = Counter()
    for sign, rows in ((1, stored), (-1, fresh)):
        for row in rows:
            surplus[row[0], row[1]] += sign * int(row[_READINGS])
    kept = [row for row in stored if surplus[row[0], row[1]] > 0]
    return kept + [row for row in fresh if surplus[row[0], row[1]] <= 0]
