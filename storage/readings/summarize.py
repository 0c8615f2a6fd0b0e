"""Keep the minute, hour and day summaries right.

Whoever changes readings marks their periods stale in the same transaction. A refresh rebuilds a
period from the level below and clears the mark, so a crash at any point only leaves work to do.
"""

import re
from collections.abc import Iterable, Sequence
from itertools import compress
from typing import Any

from sqlalchemy import (
    BigInteger,
    ColumnElement,
    Connection,
    CursorResult,
    Delete,
    Table,
    Update,
    bindparam,
    delete,
    func,
    literal_column,
    select,
    text,
)

from ...analysis.quantities import MEASURED, QUANTITIES
from ...analysis.readings.doubts import DOUBTS, OUT_OF_RANGE
from ..schema import (
    BY_HEAT,
    DAY_MS,
    HOUR_MS,
    MINUTE_MS,
    STATISTICS,
    SUMMARY_TABLES,
    latest_readings,
    readings,
    stale_summaries,
)
from ..sql.database import Database
from ..sql.statements import insert_columns

FINER = {DAY_MS: HOUR_MS, HOUR_MS: MINUTE_MS, MINUTE_MS: 0}  # 0 stands for the readings
LEVELS = {0: readings} | SUMMARY_TABLES
_KEYS = ("site", "analyzer", "boiler", "basis", "status")

# A valid reading can hold one value that cannot be true. These words of its reason say so.
_DOUBTED = {
    name: [
        re.split("[:,']", doubt.sentence)[0]
        for doubt in DOUBTS.values()
        if doubt.effect == "missing" and doubt.status == "ok" and name in doubt.suspects
        if doubt is not OUT_OF_RANGE.get(name)
    ]
    for name in MEASURED
}

# These bound one step.
_MAX_ANALYZER_PERIODS = 600
_MAX_SPAN_PERIODS = 1440


def mark_stale(connection: Connection, site: str, times_ms: Iterable[int]) -> None:
    mark_periods(connection, site, periods_of(times_ms))


def periods_of(times_ms: Iterable[int]) -> set[tuple[int, int]]:
    minutes = {time_ms // MINUTE_MS * MINUTE_MS for time_ms in times_ms}
    return {(period, start // period * period) for period in FINER for start in minutes}


def mark_periods(connection: Connection, site: str, marks: set[tuple[int, int]]) -> None:
    if marks:
        periods, starts = zip(*marks, strict=True)
        columns = {"site": (site,) * len(marks), "period_ms": periods, "time_ms": starts}
        insert_columns(connection, stale_summaries, columns, on_conflict=())


class Periods:
    """Some periods of one level. As SQLAlchemy's objects, statements this wide would keep MiBs."""

    def __init__(self, connection: Connection, site: str, period_ms: int, starts: Sequence[int]):
        self.bucket = bucket_sql(period_ms)
        self.chosen = (
            f"site = :site AND time_ms >= :since AND time_ms < :until AND {self.bucket} IN :starts"
        )
        self._connection = connection
        self._table = LEVELS[period_ms]
        self._site = site
        self._values = {"starts": starts, "since": starts[0], "until": starts[-1] + period_ms}

    def run(self, sql: str) -> CursorResult[*tuple[Any, ...]]:
        statement = text(sql).bindparams(bindparam("starts", expanding=True))
        return self._connection.execute(statement, {"site": self._site} | self._values)

    def counts(self, table: Table) -> dict[tuple[int, str], int]:
        """Of readings, by period and analyzer."""
        columns = f"{self.bucket}, analyzer, {aggregates(table, ())['readings']}"
        rows = self.run(f"SELECT {columns} FROM {table.name} WHERE {self.chosen} GROUP BY 1, 2")
        return {(time_ms, analyzer): count for time_ms, analyzer, count in rows}

    def change(self, statement: Update | Delete, keys: Iterable[tuple[int, str]]) -> None:
        """Apply it to the summaries of these periods and analyzers, unless they are sealed."""
        columns = self._table.c
        statement = statement.where(
            columns.site == self._site,
            columns.time_ms == bindparam("start_ms"),
            columns.analyzer == bindparam("name"),
            columns.sealed == 0,
        )
        if rows := [{"start_ms": time_ms, "name": name} for time_ms, name in keys]:
            self._connection.execute(statement, rows)


def bucket_of(step_ms: int) -> ColumnElement[int]:
    """The start of a row's bucket."""
    return literal_column(bucket_sql(step_ms), BigInteger)


def bucket_sql(step_ms: int) -> str:
    return f"(time_ms - (time_ms % {step_ms} + {step_ms}) % {step_ms})"  # % is negative before 1970


def aggregates(table: Table, quantities: Iterable[str]) -> dict[str, str]:
    """SQL for the count of readings and each quantity's statistics, by summary column."""
    rows = "COUNT(*)" if table is readings else "SUM(readings)"
    of = _of_readings if table is readings else _of_summaries
    return {"readings": rows} | {
        f"{quantity}_{statistic}": sql
        for quantity in quantities
        for statistic, sql in zip(STATISTICS, of(quantity), strict=True)
    }


def _of_readings(name: str) -> list[str]:
    value = name
    if name in MEASURED:  # stored as measured, but never used when implausible
        low, high = MEASURED[name].low, MEASURED[name].high
        usable = f"{name} BETWEEN {low} AND {high}"
        if doubts := _DOUBTED.get(name):
            absent = " AND ".join(f"reason NOT LIKE '%{words}%'" for words in doubts)
            usable += f" AND (reason = '' OR {absent})"
        value = f"CASE WHEN {usable} THEN {name} END"
    return [f"{function}({value})" for function in ("AVG", "MIN", "MAX", "COUNT")]


def _of_summaries(name: str) -> list[str]:
    count = f"SUM({name}_count)"
    mean = f"SUM({name}_mean * {name}_count) / NULLIF({count}, 0)"
    return [mean, f"MIN({name}_min)", f"MAX({name}_max)", count]


def hour_extras() -> dict[str, str]:
    """SQL over minute summaries for what only an hour keeps, by column."""
    minute = f"CAST((time_ms - {bucket_sql(HOUR_MS)}) / {MINUTE_MS} AS INTEGER)"
    # Bit n is set if minute n holds readings, so coverage and starts outlive the minutes.
    extras = {"minutes": f"SUM({2**60} >> (60 - {minute}))", "other_fuel": "MAX(other_fuel)"}
    for name in BY_HEAT:
        weight = f"COALESCE(heat_input_kw_mean, load_pct_mean) * {name}_count"
        extras[f"{name}_by_heat"] = f"SUM({name}_mean * {weight}) / NULLIF(SUM({weight}), 0)"
    return extras


def refresh_all_summaries(database: Database, filling_ms: int | None = None) -> None:
    # Several steps to a transaction, or a daemon's new marks could keep this from ever ending.
    while refresh_some_summaries(database, filling_ms, steps=8):
        pass


def refresh_some_summaries(
    database: Database, filling_ms: int | None = None, steps: int = 1
) -> bool:
    """One short transaction's worth; True if more is left.

    The periods that hold `filling_ms` are still getting rows, and are left for later.
    """

    def refresh(connection: Connection) -> bool:
        for _ in range(steps):
            if not (due := _next_due(connection, database.site_id, filling_ms)):
                return False
            _rebuild(connection, database.site_id, *due)
        return bool(_next_due(connection, database.site_id, filling_ms))

    with database.connect() as connection:  # looking first saves an empty commit
        if not _next_due(connection, database.site_id, filling_ms):
            return False
    return database.write(refresh)


def _next_due(
    connection: Connection, site: str, filling_ms: int | None
) -> tuple[int, list[int]] | None:
    """Stale periods of the finest level that has any, so each is built on fresh parts."""
    stale = stale_summaries.c
    query = select(stale.period_ms, stale.time_ms).where(stale.site == site)
    if filling_ms is not None:
        ended = stale.time_ms + stale.period_ms <= filling_ms
        query = query.where(ended | (stale.time_ms > filling_ms))
    query = query.order_by(stale.period_ms, stale.time_ms).limit(_MAX_ANALYZER_PERIODS)
    if not (marks := connection.execute(query).all()):
        return None
    period, first = marks[0]
    end = first + _MAX_SPAN_PERIODS * period
    starts = [start for level, start in marks if level == period and start < end]
    analyzers = connection.scalar(select(func.count()).where(latest_readings.c.site == site))
    return period, starts[: max(1, _MAX_ANALYZER_PERIODS // (analyzers or 1))]


def _rebuild(connection: Connection, site: str, period_ms: int, starts: Sequence[int]) -> None:
    target, source = LEVELS[period_ms], LEVELS[FINER[period_ms]]
    periods = Periods(connection, site, period_ms, starts)
    run, bucket, chosen = periods.run, periods.bucket, periods.chosen
    if before := periods.counts(target):
        # A summary of more readings than are left has outlived them, and is kept.
        now = periods.counts(source)
        periods.change(delete(target), [key for key in before if now.get(key, 0) >= before[key]])
    # Most quantities are not measured at a given site, and leaving them out saves work.
    ending = "" if source is readings else "_mean"
    tallies = ", ".join(f"COUNT({name}{ending})" for name in QUANTITIES)
    found = run(f"SELECT {tallies} FROM {source.name} WHERE {chosen}").one()
    columns = {"time_ms": bucket} | {name: name for name in _KEYS}
    columns |= aggregates(source, compress(QUANTITIES, found))
    one_import = "COUNT(import_id) = COUNT(*) AND MIN(import_id) = MAX(import_id)"
    columns["import_id"] = f"CASE WHEN {one_import} THEN MIN(import_id) END"
    if period_ms == MINUTE_MS:
        columns["other_fuel"] = "MAX(CASE WHEN other_fuel_pct > 0 THEN fuel END)"
    elif period_ms == HOUR_MS:
        columns |= hour_extras()
    run(
        f"INSERT INTO {target.name} ({', '.join(columns)}) SELECT * FROM ("
        f"SELECT {', '.join(f'{sql} AS {name}' for name, sql in columns.items())}"
        f" FROM {source.name} WHERE {chosen} GROUP BY 1, {', '.join(_KEYS)}) fresh"
        f" WHERE NOT EXISTS (SELECT 1 FROM {target.name} kept WHERE kept.site = fresh.site"
        " AND kept.time_ms = fresh.time_ms AND kept.analyzer = fresh.analyzer)"
    )
    run(f"DELETE FROM {stale_summaries.name} WHERE period_ms = {period_ms} AND {chosen}")
