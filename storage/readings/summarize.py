"""Keep the minute, hour and day summaries right.

Whoever changes readings marks their periods stale in the same transaction. A refresh rebuilds a
period from the level below and clears the mark, so a crash at any point only leaves work to do.
"""

from collections.abc import Iterable, Sequence
from itertools import compress
from typing import Any

from sqlalchemy import (
    BigInteger,
    ColumnElement,
    Connection,
    CursorResult,
    Table,
    bindparam,
    delete,
    func,
    literal_column,
    select,
    text,
)

from ...analysis.quantities import MEASURED, QUANTITIES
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

# These bound one step.
_MAX_ANALYZER_PERIODS = 600
_MAX_SPAN_PERIODS = 1440


def mark_stale(connection: Connection, site: str, times_ms: Iterable[int]) -> None:
    minutes = {time_ms // MINUTE_MS * MINUTE_MS for time_ms in times_ms}
    marks = {(period, start // period * period) for period in FINER for start in minutes}
    periods, starts = zip(*marks, strict=True)
    columns = {"site": (site,) * len(marks), "period_ms": periods, "time_ms": starts}
    insert_columns(connection, stale_summaries, columns, on_conflict=())


def bucket_of(step_ms: int) -> ColumnElement[int]:
    """The start of a row's bucket."""
    return literal_column(_bucket_sql(step_ms), BigInteger)


def _bucket_sql(step_ms: int) -> str:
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
        value = f"CASE WHEN {name} BETWEEN {low} AND {high} THEN {name} END"
    return [f"{function}({value})" for function in ("AVG", "MIN", "MAX", "COUNT")]


def _of_summaries(name: str) -> list[str]:
    count = f"SUM({name}_count)"
    mean = f"SUM({name}_mean * {name}_count) / NULLIF({count}, 0)"
    return [mean, f"MIN({name}_min)", f"MAX({name}_max)", count]


def hour_extras() -> dict[str, str]:
    """SQL over minute summaries for what only an hour keeps, by column."""
    minute = f"CAST((time_ms - {_bucket_sql(HOUR_MS)}) / {MINUTE_MS} AS INTEGER)"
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
    """In plain SQL: as SQLAlchemy's objects, statements this wide hold on to several MiB."""
    target, source = LEVELS[period_ms], LEVELS[FINER[period_ms]]
    bucket = _bucket_sql(period_ms)
    chosen = f"site = :site AND time_ms >= :since AND time_ms < :until AND {bucket} IN :starts"
    values = {"site": site, "starts": starts, "since": starts[0], "until": starts[-1] + period_ms}

    def run(sql: str) -> CursorResult[*tuple[Any, ...]]:
        return connection.execute(text(sql).bindparams(bindparam("starts", expanding=True)), values)

    def counts(table: Table) -> dict[tuple[int, str], int]:
        columns = f"{bucket}, analyzer, {aggregates(table, ())['readings']}"
        rows = run(f"SELECT {columns} FROM {table.name} WHERE {chosen} GROUP BY 1, 2")
        return {(time_ms, analyzer): count for time_ms, analyzer, count in rows}

    if before := counts(target):
        # A summary of more readings than are left has outlived its retention, and is kept.
        now = counts(source)
        _delete(connection, target, site, [key for key in before if now.get(key, 0) >= before[key]])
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


def _delete(connection: Connection, table: Table, site: str, keys: list[tuple[int, str]]) -> None:
    same = (table.c[name] == bindparam(name) for name in ("site", "time_ms", "analyzer"))
    if rows := [{"site": site, "time_ms": time_ms, "analyzer": name} for time_ms, name in keys]:
        connection.execute(delete(table).where(*same), rows)
