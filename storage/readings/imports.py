"""Readings from a file, kept under the number of their import so that it can be undone."""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, Table, delete, func, insert, select, update

from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...analysis.readings.records import Readings
from ..clock import now_ms
from ..schema import DAY_MS, SUMMARY_TABLES, imports, latest_readings, readings
from ..sql.database import Database
from ..sql.statements import matching, storable
from .ingest import store
from .rows import to_columns
from .summarize import FINER, LEVELS, bucket_of, mark_stale, refresh_all_summaries

_READINGS_PER_STEP = 50_000  # so that a running daemon never waits long
_DAYS_PER_STEP = 10


class ImportEntry(NamedTuple):
    id: int
    stored_ms: int
    analyzer: str
    boiler: str
    name: str
    readings: int  # that it added
    first_ms: int
    last_ms: int
    finished: bool


def read_imports(database: Database) -> list[ImportEntry]:
    """Oldest first."""
    query = select(*imports.c[ImportEntry._fields]).where(imports.c.site == database.site_id)
    with database.connect() as connection:
        return [ImportEntry(*row) for row in connection.execute(query.order_by(imports.c.id))]


class ImportWriter:
    """Stores the blocks of one file. An import that adds nothing leaves no entry."""

    def __init__(self, database: Database, analyzer: str, boiler: str, name: str) -> None:
        self._database = database
        self._about = {"analyzer": analyzer, "boiler": boiler, "name": storable(name)}
        self.number: int | None = None
        self.added = 0
        self.span_ms: tuple[int, ...] = ()  # the first and the last time

    def add(self, block: Readings) -> None:
        """A reading with the analyzer, time and tiebreak of a stored one is left out."""
        ends = (int(block.samples.time_ms.min()), int(block.samples.time_ms.max()), *self.span_ms)
        self.span_ms = min(ends), max(ends)
        self.number = self.number or self._database.write(self._begin)
        columns = to_columns([block]) | {"import_id": [self.number] * len(block)}
        self.added += store(self._database, columns, live=False, guard=self._note)
        refresh_all_summaries(self._database)

    def close(self, *, finished: bool) -> None:
        if self.number is None:
            return
        if self.added or not finished:
            self._database.write(partial(self._note, finished=finished))
        else:
            gone = delete(imports).where(*_entry(self._database.site_id, self.number))
            self._database.write(lambda connection: connection.execute(gone))
            self.number = None

    def _begin(self, connection: Connection) -> int:
        site = self._database.site_id
        last = connection.scalar(select(func.max(imports.c.id)).where(imports.c.site == site))
        number, self._stored_ms = int(last or 0) + 1, now_ms()
        row = {"site": site, "id": number, "stored_ms": self._stored_ms, "finished": False}
        connection.execute(insert(imports).values(row | self._about | self._progress()))
        return number

    def _progress(self) -> dict[str, Any]:
        return {"readings": self.added, "first_ms": self.span_ms[0], "last_ms": self.span_ms[1]}

    def _note(self, connection: Connection, finished: bool = False) -> None:
        """The span is stored with each block, so that undo finds all that a crash left."""
        ours = [
            *_entry(self._database.site_id, self.number),
            imports.c.stored_ms == self._stored_ms,
        ]
        if connection.scalar(select(imports.c.id).where(*ours)) is None:
            raise OrsatError(msg("the import was undone while it ran"))
        connection.execute(
            update(imports).where(*ours).values(finished=finished, **self._progress())
        )


def undo_import(database: Database, entry: ImportEntry) -> None:
    """Delete its readings and rebuild their summaries. If it is cut short it can be run again."""
    ours = _entry(database.site_id, entry.id)
    database.write(lambda c: c.execute(update(imports).where(*ours).values(finished=False)))
    refresh_all_summaries(database)
    for since_ms, until_ms in list(_steps(database, entry)):
        database.write(partial(_delete, database.site_id, entry, since_ms, until_ms))
        refresh_all_summaries(database)

    def finish(connection: Connection) -> None:
        _mend_latest(connection, database.site_id, entry)
        connection.execute(delete(imports).where(*ours))

    database.write(finish)


def _entry(site: str, number: int | None) -> list[ColumnElement[bool]]:
    return [imports.c.site == site, imports.c.id == number]


def _counts(
    connection: Connection, table: Table, period_ms: int, where: list[ColumnElement[bool]]
) -> dict[int, int]:
    """The number of readings in each period."""
    count = func.count() if table is readings else func.sum(table.c.readings)
    query = select(bucket_of(period_ms), count).select_from(table).where(*where)
    return {
        int(start): int(n) for start, n in connection.execute(query.group_by(bucket_of(period_ms)))
    }


def _steps(database: Database, entry: ImportEntry) -> Iterator[tuple[int, int]]:
    """Runs of whole days that hold the analyzer's readings, within the import's span."""
    days, first_ms = SUMMARY_TABLES[DAY_MS], entry.first_ms // DAY_MS * DAY_MS
    where = matching(
        days, first_ms, entry.last_ms + 1, site=database.site_id, analyzer=entry.analyzer
    )
    with database.connect() as connection:
        counts = _counts(connection, days, DAY_MS, where)
    run: list[int] = []
    for day in sorted(counts):
        is_full = (
            len(run) >= _DAYS_PER_STEP or sum(map(counts.__getitem__, run)) >= _READINGS_PER_STEP
        )
        if run and (is_full or day != run[-1] + DAY_MS):
            yield run[0], run[-1] + DAY_MS
            run = []
        run.append(day)
    if run:
        yield run[0], run[-1] + DAY_MS


def _delete(
    site: str, entry: ImportEntry, since_ms: int, until_ms: int, connection: Connection
) -> None:
    """A summary goes if it is the import's alone, or can be built again from all its parts."""

    def within(table: Table) -> list[ColumnElement[bool]]:
        return matching(table, since_ms, until_ms, site=site, analyzer=entry.analyzer)

    def own(table: Table) -> list[ColumnElement[bool]]:
        return [*within(table), table.c.import_id == entry.id]

    touched: set[int] = set()
    for period_ms, table in LEVELS.items():
        touched |= _counts(connection, table, period_ms or min(SUMMARY_TABLES), own(table)).keys()
    # The coarsest first, since each is compared with its parts as they were.
    for period_ms in sorted(FINER, reverse=True):
        table, parts = LEVELS[period_ms], LEVELS[FINER[period_ms]]
        summarised = _counts(connection, table, period_ms, within(table))
        left = _counts(connection, parts, period_ms, within(parts))
        starts = {time_ms // period_ms * period_ms for time_ms in touched}
        if whole := [start for start in starts if left.get(start, 0) >= summarised.get(start, 0)]:
            rebuilt = table.c.time_ms.in_(whole), table.c.sealed == 0
            connection.execute(delete(table).where(*within(table), *rebuilt))
        connection.execute(delete(table).where(*own(table)))
    connection.execute(delete(readings).where(*own(readings)))
    mark_stale(connection, site, touched)


def _mend_latest(connection: Connection, site: str, entry: ImportEntry) -> None:
    """If the analyzer's newest reading was the import's, the one before takes its place."""
    whose: dict[str, Any] = {"site": site, "boiler": entry.boiler, "analyzer": entry.analyzer}
    latest = matching(latest_readings, entry.first_ms, entry.last_ms + 1, **whose)
    if not (row := connection.execute(select(latest_readings).where(*latest)).first()):
        return
    same = [
        *matching(readings, row.time_ms, row.time_ms + 1, **whose),
        readings.c.tiebreak == row.tiebreak,
    ]
    if connection.scalar(select(readings.c.time_ms).where(*same)) is not None:
        return
    connection.execute(delete(latest_readings).where(*latest))
    days = SUMMARY_TABLES[DAY_MS]
    day_ms = connection.scalar(select(func.max(days.c.time_ms)).where(*matching(days, **whose)))
    if day_ms is None:
        return
    newest = select(readings.c.time_ms, readings.c.tiebreak).where(
        *matching(readings, day_ms, **whose)
    )
    newest = newest.order_by(readings.c.time_ms.desc(), readings.c.tiebreak.desc()).limit(1)
    if before := connection.execute(newest).first():
        connection.execute(insert(latest_readings).values(whose | before._asdict()))
