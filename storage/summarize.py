"""Keep the minute, hour and day summaries right.

Whoever changes readings marks their periods stale in the same transaction. A refresh rebuilds a
period from the level below and clears the mark, so a crash at any point only leaves work to do.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

from sqlalchemy import (
    BigInteger,
    ColumnElement,
    Connection,
    Executable,
    Table,
    bindparam,
    delete,
    exists,
    func,
    insert,
    literal_column,
    select,
)

from ..analysis.quantities import MEASURED, QUANTITIES
from .database import Database
from .schema import (
    DAY_MS,
    HOUR_MS,
    MINUTE_MS,
    STATISTICS,
    SUMMARY_TABLES,
    latest_readings,
    readings,
    stale_summaries,
)
from .statements import insert_columns

FINER = {DAY_MS: HOUR_MS, HOUR_MS: MINUTE_MS, MINUTE_MS: 0}  # 0 stands for the readings
LEVELS = {0: readings} | SUMMARY_TABLES

# These bound one step.
_MAX_ANALYZER_PERIODS = 600
_MAX_SPAN_PERIODS = 1440


def mark_stale(connection: Connection, site: str, times_ms: Iterable[int]) -> None:
    minutes = {time_ms // MINUTE_MS * MINUTE_MS for time_ms in times_ms}
    marks = {(period, start // period * period) for period in FINER for start in minutes}
    periods, starts = zip(*marks, strict=True)
    columns = {"site": (site,) * len(marks), "period_ms": periods, "time_ms": starts}
    insert_columns(connection, stale_summaries, columns, on_conflict=())


def bucket_of(table: Table, step_ms: int) -> ColumnElement[int]:
    """The start of a row's bucket. The step is literal, so that GROUP BY sees one expression."""
    step, time_ms = literal_column(str(step_ms), BigInteger), table.c.time_ms
    return time_ms - (time_ms % step + step) % step  # SQL's % is negative before 1970


def aggregates(table: Table, quantities: Iterable[str]) -> Sequence[ColumnElement[Any]]:
    """The count of readings, then the statistics of each quantity, over a group of rows."""
    rows = "COUNT(*)" if table is readings else "SUM(readings)"
    of = _of_readings if table is readings else _of_summaries
    return [literal_column(rows).label("readings")] + [
        literal_column(sql).label(f"{quantity}_{statistic}")
        for quantity in quantities
        for statistic, sql in zip(STATISTICS, of(quantity), strict=True)
    ]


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
    chosen = {"s": site, "starts": starts, "since": starts[0], "until": starts[-1] + period_ms}
    if before := _counts(connection, target, period_ms, chosen):
        # A summary of more readings than are left has outlived its retention, and is kept.
        now = _counts(connection, source, period_ms, chosen)
        outdated = [
            {"s": site, "t": time_ms, "a": analyzer}
            for (time_ms, analyzer), count in before.items()
            if now.get((time_ms, analyzer), 0) >= count
        ]
        if outdated:
            key = {"site": "s", "time_ms": "t", "analyzer": "a"}
            same = (target.c[name] == bindparam(bound) for name, bound in key.items())
            connection.execute(delete(target).where(*same), outdated)
    # Most quantities are not measured at a given site, and leaving them out halves the work.
    found = connection.execute(_count_values(period_ms), chosen).one()
    present = tuple(name for name, count in zip(QUANTITIES, found, strict=True) if count)
    connection.execute(_fill_missing(period_ms, present), chosen)
    marks = stale_summaries.c
    done = (marks.site == site, marks.period_ms == period_ms, marks.time_ms.in_(starts))
    connection.execute(delete(stale_summaries).where(*done))


def _in_chosen_periods(table: Table, period_ms: int) -> list[ColumnElement[bool]]:
    return [
        table.c.site == bindparam("s"),
        table.c.time_ms >= bindparam("since"),
        table.c.time_ms < bindparam("until"),
        bucket_of(table, period_ms).in_(bindparam("starts", expanding=True)),
    ]


def _counts(
    connection: Connection, table: Table, period_ms: int, chosen: dict[str, Any]
) -> dict[tuple[int, str], int]:
    group = (bucket_of(table, period_ms), table.c.analyzer)
    query = select(*group, *aggregates(table, ())).where(*_in_chosen_periods(table, period_ms))
    rows = connection.execute(query.group_by(*group), chosen)
    return {(time_ms, analyzer): count for time_ms, analyzer, count in rows}


@lru_cache
def _count_values(period_ms: int) -> Executable:
    source = LEVELS[FINER[period_ms]]
    ending = "" if source is readings else "_mean"
    counts = (literal_column(f"COUNT({name}{ending})", BigInteger) for name in QUANTITIES)
    return select(*counts).select_from(source).where(*_in_chosen_periods(source, period_ms))


@lru_cache(maxsize=12)
def _fill_missing(period_ms: int, quantities: tuple[str, ...]) -> Executable:
    target, source = LEVELS[period_ms], LEVELS[FINER[period_ms]]
    bucket, keys = bucket_of(source, period_ms), source.c["site", "analyzer", "boiler", "basis"]
    groups = (
        select(bucket.label("time_ms"), *keys, source.c.status, *aggregates(source, quantities))
        .where(*_in_chosen_periods(source, period_ms))
        .group_by(bucket, *keys, source.c.status)
        .subquery()
    )
    kept = target.alias()
    same = (kept.c[name] == groups.c[name] for name in ("site", "time_ms", "analyzer"))
    missing = select(groups).where(~exists().where(*same))
    return insert(target).from_select(list(groups.c.keys()), missing)
