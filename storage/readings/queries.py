"""Read stored readings back."""

from collections.abc import Iterable, Iterator
from typing import Any

from sqlalchemy import Column, ColumnElement, and_, or_, select

from ...analysis.quantities import QUANTITIES, find_quantity
from ...analysis.readings.records import Readings
from ..schema import DAY_MS, SUMMARY_TABLES, latest_readings, readings, stale_summaries
from ..sql.database import Database
from ..sql.statements import matching
from .rows import columns_of, to_readings

_ORDER = readings.c["time_ms", "analyzer", "tiebreak"]


def read_readings(
    database: Database,
    *,
    boiler: str | None = None,
    analyzer: str | None = None,
    since_ms: int | None = None,
    until_ms: int | None = None,
    quantities: Iterable[str] | None = None,
    block_rows: int = 4096,
) -> Iterator[Readings]:
    """Blocks in order of time, with all quantities or those named. No block is empty.

    Each block is a query of its own, so a slow consumer holds nothing open.
    """
    columns = _columns(quantities)
    names = [column.name for column in columns]
    whose = matching(readings, site=database.site_id, boiler=boiler, analyzer=analyzer)
    query = select(*columns).where(*whose).order_by(*_ORDER).limit(block_rows)
    for start_ms, end_ms in _spans(database, boiler, analyzer, since_ms, until_ms):
        position = matching(readings, start_ms, end_ms)
        while True:
            with database.connect() as connection:
                rows = connection.execute(query.where(*position)).all()
            if rows:
                yield to_readings(columns_of(names, rows))
            if len(rows) < block_rows:
                break
            position = [*matching(readings, rows[-1].time_ms, end_ms), _after(rows[-1])]


def _columns(quantities: Iterable[str] | None) -> list[Column[Any]]:
    wanted = QUANTITIES if quantities is None else {find_quantity(q).name for q in quantities}
    return [c for c in readings.c if c.name in wanted or c.name not in (*QUANTITIES, "site")]


def _after(row: Any) -> ColumnElement[bool]:
    return or_(
        readings.c.time_ms > row.time_ms,
        readings.c.analyzer > row.analyzer,
        and_(readings.c.analyzer == row.analyzer, readings.c.tiebreak > row.tiebreak),
    )


def _spans(
    database: Database,
    boiler: str | None,
    analyzer: str | None,
    since_ms: int | None,
    until_ms: int | None,
) -> list[tuple[int | None, int | None]]:
    """Where to look. Day summaries spare a portable's few visits a scan of years of readings."""
    if (boiler is None and analyzer is None) or (
        since_ms is not None and until_ms is not None and until_ms - since_ms <= 2 * DAY_MS
    ):
        return [(since_ms, until_ms)]
    site, days = database.site_id, SUMMARY_TABLES[DAY_MS]
    first_day = None if since_ms is None else since_ms - DAY_MS + 1
    stale = matching(stale_summaries, first_day, until_ms, site=site, period_ms=DAY_MS)
    known = matching(days, first_day, until_ms, site=site, boiler=boiler, analyzer=analyzer)
    with database.connect() as connection:
        starts = set(connection.scalars(select(stale_summaries.c.time_ms).where(*stale)))
        starts.update(connection.scalars(select(days.c.time_ms).where(*known).distinct()))
    firsts = sorted(start for start in starts if start - DAY_MS not in starts)
    ends = sorted(start + DAY_MS for start in starts if start + DAY_MS not in starts)
    return [
        (
            first if since_ms is None else max(first, since_ms),
            end if until_ms is None else min(end, until_ms),
        )
        for first, end in zip(firsts, ends, strict=True)
    ]


def read_latest(database: Database, *, boiler: str | None = None) -> Readings:
    """The last reading of each analyzer on each boiler, in order of boiler and analyzer."""
    latest, columns = latest_readings, _columns(None)
    same = (latest.c[key.name] == key for key in readings.primary_key)
    query = (
        select(*columns)
        .join_from(latest, readings, and_(*same))
        .where(*matching(latest, site=database.site_id, boiler=boiler))
        .order_by(latest.c.boiler, latest.c.analyzer)
    )
    with database.connect() as connection:
        rows = connection.execute(query).all()
    return to_readings(columns_of((column.name for column in columns), rows))
