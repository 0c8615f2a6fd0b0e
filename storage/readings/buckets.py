"""Read partial statistics by bucket, from the coarsest level that serves.

A period that is still stale is read from the level below, so answers are right at any moment.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from sqlalchemy import Connection, Double, literal_column, select

from ...analysis.arrays import Floats
from ..schema import HOUR_MS, STATISTICS, latest_readings, stale_summaries
from ..sql.database import Database
from ..sql.statements import matching
from .summarize import FINER, LEVELS, aggregates, bucket_of

_MAX_LISTED = 500  # values in one SQL list


def _level_for(step_ms: int) -> int:
    return max(period for period in LEVELS if not period or step_ms % period == 0)


def outlived(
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


def read_parts(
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
        stale = stale_periods(connection, site, since_ms, until_ms) if level else {}
        analyzers = [analyzer] if analyzer else analyzers_of(connection, site, boiler)

        def read(level: int, start_ms: int | None, end_ms: int | None, *within: Any) -> None:
            table = LEVELS[level]
            where = [*matching(table, start_ms, end_ms, site=site, boiler=boiler), *within]
            if analyzers:
                where.append(table.c.analyzer.in_(analyzers))
            if level in stale:
                where.append(table.c.time_ms.not_in(stale[level]))
            group = (bucket_of(step_ms), table.c.status, table.c.basis)
            statistics = (literal_column(sql, Double) for sql in aggregates(table, names).values())
            query = select(*group, *statistics).where(*where).group_by(*group)
            for bucket, status, basis, *numbers in connection.execute(query):
                rows.append((bucket, status == "ok", status == "off", basis == "wet", *numbers))

        read(level, since_ms, until_ms)
        while level in stale:
            for run in near_runs(stale[level], level):
                inside = bucket_of(level).in_(run)
                read(FINER[level], run[0], run[-1] + level, inside)
            level = FINER[level]
    return np.array(rows, dtype=np.float64).reshape(-1, 5 + len(STATISTICS) * len(names))


def stale_periods(
    connection: Connection, site: str, since_ms: int | None, until_ms: int | None
) -> dict[int, list[int]]:
    marks = stale_summaries.c
    where = matching(stale_summaries, since_ms, until_ms, site=site)
    stale: dict[int, list[int]] = {}
    query = select(marks.period_ms, marks.time_ms).where(*where).order_by(marks.time_ms)
    for period_ms, time_ms in connection.execute(query):
        stale.setdefault(period_ms, []).append(time_ms)
    return stale


def near_runs(starts: list[int], period_ms: int) -> list[list[int]]:
    """Groups of near periods, each worth one scan from its first to its last."""
    runs = [starts[:1]]
    for start in starts[1:]:
        if start - runs[-1][0] < _MAX_LISTED * period_ms:
            runs[-1].append(start)
        else:
            runs.append([start])
    return runs


def analyzers_of(connection: Connection, site: str, boiler: str | None) -> list[str]:
    """Naming them lets the indexes serve a boiler. Empty means any."""
    if boiler is None:
        return []
    where = matching(latest_readings, site=site, boiler=boiler)
    names = list(connection.scalars(select(latest_readings.c.analyzer).where(*where)))
    return names if len(names) <= _MAX_LISTED else []
