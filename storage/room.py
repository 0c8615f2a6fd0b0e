"""How large the database is, and for how many days its disk has room."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from sqlalchemy import Table, func, select

from ..config.site import Site
from .clock import now_ms
from .disk import free_bytes
from .readings.queries import read_latest
from .schema import DAY_MS, HOUR_MS, MINUTE_MS, SUMMARY_TABLES, metadata, readings
from .sql.address import address_of
from .sql.database import Database

MINUTES = SUMMARY_TABLES[MINUTE_MS]
LOW_DISK_MIB = 200
LOW_DISK_DAYS = 21
_USUAL_VALUES = 28  # measured and derived, from a probe with eight channels
_LONGEST_FORECAST_DAYS = 3650


class RowBytes(NamedTuple):
    """With indexes and unused space, as measured on SQLite. The servers are near that."""

    reading: int
    summary: int


class Room(NamedTuple):
    days: float | None  # None: not full within ten years, or the database is on a server
    free_bytes: int | None
    used_bytes: int | None  # None for a server

    @property
    def low(self) -> bool:
        little = self.free_bytes is not None and self.free_bytes < LOW_DISK_MIB * 2**20
        return little or (self.days is not None and self.days < LOW_DISK_DAYS)


def row_bytes(database: Database | None) -> RowBytes:
    values = float(_USUAL_VALUES)
    if database and len(latest := read_latest(database)):
        # A burner that is off has few values, and says little of what a day will bring.
        counts = sum((np.isfinite(c) for c in latest.columns.values()), np.zeros(len(latest)))
        firing = counts[np.array(latest.status) == "ok"]
        values = float(firing.mean()) if len(firing) else values
    return RowBytes(round(180 + 8 * values), round(450 + 32 * values))


def used_bytes(database: Database) -> int:
    """A SQLite file's pages in use. For a server, an estimate from this site's rows."""
    if database.address.file:
        with database.connect() as connection:
            pages, free, size = (
                int(connection.exec_driver_sql(f"PRAGMA {name}").scalar_one())
                for name in ("page_count", "freelist_count", "page_size")
            )
        return (pages - free) * size
    sizes = row_bytes(database)

    def rows(table: Table) -> int:
        with database.connect() as connection:
            count = select(func.count()).where(table.c.site == database.site_id)
            return connection.execute(count).scalar_one()

    others = sum(rows(table) for table in metadata.tables.values() if table is not readings)
    return rows(readings) * sizes.reading + others * sizes.summary


def unused_bytes(file: Path, used: int) -> int:
    """What the file holds of the disk without using it, and will fill before it grows."""
    found = file.stat()
    return max(0, min(found.st_size, getattr(found, "st_blocks", found.st_size) * 512) - used)


def room_left(site: Site, database: Database | None) -> Room:
    """A forecast from the site file's polling and limits. Give None if there is no database yet."""
    file = address_of(site.storage).file
    if file is None:
        return Room(None, free_bytes(site.state_dir), None)
    free, used = free_bytes(file), used_bytes(database) if database else 0
    if free is None:
        return Room(None, None, used)
    days = np.arange(_LONGEST_FORECAST_DAYS + 1)
    growth = _growth_bytes(site, database, used, days)
    room = free + (unused_bytes(file, used) if database else 0)
    left = round(float(np.interp(room, growth, days)), 1) if growth[-1] > room else None
    return Room(left, free_bytes(file, site.state_dir), used)


def _growth_bytes(site: Site, database: Database | None, used: int, days: np.ndarray) -> np.ndarray:
    """After each of these days. A table grows until it spans its retention."""
    settings, sizes = site.storage, row_bytes(database)
    intervals_ms = [a.interval_s * 1000 for a in site.analyzers.values() if a.connect]
    growth = np.zeros(len(days))
    for table, period_ms, size, kept_days in (
        (readings, 0, sizes.reading, settings.retention_days),
        (MINUTES, MINUTE_MS, sizes.summary, settings.minute_retention_days),
        (SUMMARY_TABLES[HOUR_MS], HOUR_MS, sizes.summary, None),
    ):
        daily = size * sum(DAY_MS / max(period_ms, interval) for interval in intervals_ms)
        held = min(used, daily * _days_held(database, table)) if kept_days else 0
        most = max(0, daily * kept_days - held) if kept_days else np.inf
        growth += np.minimum(daily * days, most)
    most = max(0, settings.max_size_mb * 1e6 - used) if settings.max_size_mb else np.inf
    return np.minimum(growth, most)


def _days_held(database: Database | None, table: Table) -> float:
    if database is None:
        return 0.0
    with database.connect() as connection:
        oldest = select(func.min(table.c.time_ms)).where(table.c.site == database.site_id)
        oldest_ms: int | None = connection.scalar(oldest)
    return 0.0 if oldest_ms is None else max(0, now_ms() - oldest_ms) / DAY_MS
