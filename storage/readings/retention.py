"""Delete what the site file says is too old, and only when the clock can be believed."""

import logging

from sqlalchemy import Connection, Table, delete, func, select, update

from ...config.storage import StorageSettings
from ..schema import DAY_MS, HOUR_MS, MINUTE_MS, SUMMARY_TABLES, readings, stale_summaries, writers
from ..sql.database import Database
from ..sql.statements import insert_columns, matching

log = logging.getLogger(__name__)

_ROWS_PER_DELETE = 5000
_LONGEST_BELIEVED_GAP_MS = 2 * DAY_MS
_PROBATION_MS = DAY_MS  # a clock that jumped is believed once it has run steadily this long


class Retention:
    def __init__(self, settings: StorageSettings) -> None:
        days = {
            readings: settings.retention_days,
            SUMMARY_TABLES[MINUTE_MS]: settings.minute_retention_days,
        }
        self._ages_ms = {table: round(age * DAY_MS) for table, age in days.items() if age}
        self._offset_ms = 0  # of the wall clock from the monotonic one
        self._steady_since_ms = 0
        self._finished_hour: int | None = None

    def prune_some(self, database: Database, now_ms: int, monotonic_ms: int) -> bool:
        """One short transaction's worth, in a pass each hour. False if there is no more to do."""
        if abs(now_ms - monotonic_ms - self._offset_ms) > HOUR_MS:
            self._offset_ms, self._steady_since_ms = now_ms - monotonic_ms, now_ms
        if not self._ages_ms or self._finished_hour == now_ms // HOUR_MS:
            return False
        more = database.write(lambda connection: self._prune(connection, database.site_id, now_ms))
        if not more:
            self._finished_hour = now_ms // HOUR_MS
        return more

    def _prune(self, connection: Connection, site: str, now_ms: int) -> bool:
        insert_columns(connection, writers, {"site": [site], "turn": [0]}, on_conflict=())
        last_ms = connection.scalar(select(writers.c.pruned_ms).where(writers.c.site == site))
        jumped = last_ms is not None and not 0 <= now_ms - last_ms <= _LONGEST_BELIEVED_GAP_MS
        if jumped and now_ms - self._steady_since_ms < _PROBATION_MS:
            log.info("the clock is far from the last pruning; retention waits a day to believe it")
            return False
        connection.execute(update(writers).where(writers.c.site == site).values(pruned_ms=now_ms))
        # What a stale summary still has to be built from is kept.
        stale = [stale_summaries.c.site == site, stale_summaries.c.period_ms <= HOUR_MS]
        needed_ms = connection.scalar(select(func.min(stale_summaries.c.time_ms)).where(*stale))
        for table, age_ms in self._ages_ms.items():
            cutoff_ms = now_ms - age_ms if needed_ms is None else min(now_ms - age_ms, needed_ms)
            if _delete_some(connection, table, site, cutoff_ms // HOUR_MS * HOUR_MS):
                return True
        return False


def _delete_some(connection: Connection, table: Table, site: str, cutoff_ms: int) -> bool:
    old = matching(table, until_ms=cutoff_ms, site=site)
    if table is readings:
        old.append(~readings.c.time_uncertain)  # their age is unknown
    times = select(table.c.time_ms).where(*old).order_by(table.c.time_ms)
    last_ms = connection.scalar(times.offset(_ROWS_PER_DELETE).limit(1))
    if last_ms is not None:
        old.append(table.c.time_ms <= last_ms)
    connection.execute(delete(table).where(*old))
    return last_ms is not None
