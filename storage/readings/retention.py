"""Delete what the site file says is too old, or too much. Nothing else is ever deleted."""

import logging
import time
from math import inf

from sqlalchemy import Connection, Table, delete, select

from ...config.storage import StorageSettings
from ..errors import DamagedDatabase
from ..room import MINUTES, row_bytes, used_bytes
from ..schema import DAY_MS, HOUR_MS, MINUTE_MS, readings, stale_summaries
from ..sql.database import Database
from ..sql.statements import matching

log = logging.getLogger(__name__)

_ROWS_PER_DELETE = 5000
_MOST_MARKS = 200
_KEPT_SHARE = 0.05  # of the limit, for the newest rows of each table
_MOST_HEADROOM_BYTES = 32e6  # for SQLite's log, and for what arrives between two prunings
_COUNT_EVERY_S = 600.0  # a server has to count the rows


class Retention:
    def __init__(self, settings: StorageSettings) -> None:
        days = {readings: settings.retention_days, MINUTES: settings.minute_retention_days}
        self._ages_ms = {table: round(age * DAY_MS) for table, age in days.items() if age}
        self._limit_bytes = (settings.max_size_mb or 0) * 1e6
        self._finished_hour: int | None = None
        self._excess_bytes = 0.0
        self._measure_at_s = -inf
        self._reached_ms: dict[Table, int] = {}
        self._sound_from_ms: dict[Table, int] = {}

    def prune_some(self, database: Database, now_ms: int | None) -> bool:
        """One short transaction's worth. False if there is no more to do.

        Without a time that can be believed, only the size counts.
        """
        return self._prune_by_age(database, now_ms) or self._prune_by_size(database)

    def _prune_by_age(self, database: Database, now_ms: int | None) -> bool:
        if now_ms is None or self._finished_hour == now_ms // HOUR_MS:
            return False
        for table, age_ms in self._ages_ms.items():
            cutoff_ms = (now_ms - age_ms) // HOUR_MS * HOUR_MS
            if self._delete(database, table, cutoff_ms, _ROWS_PER_DELETE, by_age=True):
                return True
        self._finished_hour = now_ms // HOUR_MS
        return False

    def _prune_by_size(self, database: Database) -> bool:
        if not self._limit_bytes:
            return False
        if time.monotonic() >= self._measure_at_s:
            target = self._limit_bytes - min(self._limit_bytes / 8, _MOST_HEADROOM_BYTES)
            self._excess_bytes = used_bytes(database) - target
            self._measure_at_s = time.monotonic() + (0 if database.address.file else _COUNT_EVERY_S)
        if self._excess_bytes <= 0:
            return False
        sizes = row_bytes(database)
        for table, size in ((readings, sizes.reading), (MINUTES, sizes.summary)):
            most = min(_ROWS_PER_DELETE, round(self._limit_bytes / 100 / size))
            cutoff_ms = self._start_of_kept(database, table, size)
            if cutoff_ms is not None and (
                deleted := self._delete(database, table, cutoff_ms, most, by_age=False)
            ):
                self._excess_bytes -= deleted * size
                return True
        log.warning(
            "%s is over max_size_mb, and holds nothing more to prune", database.address.name
        )
        self._excess_bytes, self._measure_at_s = 0, time.monotonic() + _COUNT_EVERY_S / 10
        return False

    def _start_of_kept(self, database: Database, table: Table, row_size: int) -> int | None:
        """Otherwise years of minute summaries would crowd out even today's single readings."""
        kept = round(self._limit_bytes * _KEPT_SHARE / row_size)
        times = select(table.c.time_ms).where(table.c.site == database.site_id)
        with database.connect() as connection:
            found: int | None = connection.scalar(
                times.order_by(table.c.time_ms.desc()).offset(kept).limit(1)
            )
        return None if found is None else found // _whole_ms(table) * _whole_ms(table)

    def _delete(
        self, database: Database, table: Table, cutoff_ms: int, most: int, *, by_age: bool
    ) -> int:
        def work(connection: Connection) -> int:
            site, since_ms = database.site_id, self._sound_from_ms.get(table)
            for span in _summarised_spans(connection, table, site, since_ms, cutoff_ms):
                old = matching(table, *span, site=site)
                if by_age and table is readings:
                    old.append(~readings.c.time_uncertain)  # their age is unknown
                times = select(table.c.time_ms).where(*old).order_by(table.c.time_ms).limit(1)
                if (first_ms := connection.scalar(times)) is None:
                    continue
                self._reached_ms[table] = first_ms
                if (last_ms := connection.scalar(times.offset(most))) is not None:
                    old.append(
                        table.c.time_ms < (last_ms // _whole_ms(table) + 1) * _whole_ms(table)
                    )
                return connection.execute(delete(table).where(*old)).rowcount
            return 0

        try:
            return database.write(work)
        except DamagedDatabase:  # until there is room to repair it, pruning goes round the damage
            if table in self._reached_ms:
                self._reached_ms[table] += HOUR_MS - self._reached_ms[table] % HOUR_MS
                self._sound_from_ms[table] = self._reached_ms[table]
            raise


def _whole_ms(table: Table) -> int:
    """Rows go a whole period at a time, so that a summary has all of its parts or none."""
    return MINUTE_MS if table is readings else HOUR_MS


def _summarised_spans(
    connection: Connection, table: Table, site: str, since_ms: int | None, until_ms: int
) -> list[tuple[int | None, int]]:
    """What a stale summary still has to be built from lies between these, and is kept."""
    period_ms = _whole_ms(table)
    stale = matching(stale_summaries, since_ms, until_ms, site=site, period_ms=period_ms)
    query = select(stale_summaries.c.time_ms).where(*stale).order_by(stale_summaries.c.time_ms)
    marks = list(connection.scalars(query.limit(_MOST_MARKS)))
    starts = [since_ms, *(mark + period_ms for mark in marks)]
    ends = marks if len(marks) == _MOST_MARKS else [*marks, until_ms]
    return [(start, end) for start, end in zip(starts, ends, strict=False) if start != end]
