"""Prune a SQLite file on a full disk, where even a delete has no room for its log.

A reserve file makes that room. Without one, the first rows are deleted with no log at all. SQLite
keeps what it frees, so the free pages are then handed back to the file system.
"""

import ctypes
import os
import sqlite3
import sys
from contextlib import closing, suppress
from itertools import groupby
from pathlib import Path
from typing import Self

from sqlalchemy import event

from ...config.site import Site
from ..clock_watch import ClockWatch
from ..disk import free_bytes
from ..errors import DamagedDatabase, DatabaseAway
from ..readings.retention import Retention
from ..sql.address import DatabaseAddress
from ..sql.database import Database
from ..sql.engines import LOCK_WAIT_S, engine_for
from .pages import PageFile
from .write_ahead_log import PAGE_BYTES, log_of

RESERVE_BYTES = 8 * 2**20  # twice SQLite's usual log
_ENOUGH_BYTES = 3 * RESERVE_BYTES
_SQLITE_LOCKS = (512, 2**30)  # length and start of the bytes that its connections lock
_PUNCH_HOLE_KEEP_SIZE = 3  # from linux/falloc.h


def is_full(file: Path) -> bool:
    free = free_bytes(file)
    return free is not None and free < RESERVE_BYTES // 2 and file.exists()


def keep_reserve(file: Path, leave_bytes: int = _ENOUGH_BYTES) -> None:
    """Set room aside for pruning, if the disk then still has `leave_bytes`."""
    reserve = _reserve_of(file)
    with suppress(OSError):
        held = reserve.stat().st_size if reserve.exists() else 0
        size = min(RESERVE_BYTES, held + (free_bytes(file) or 0) - leave_bytes)
        if size > held and sys.platform == "linux":
            with reserve.open("ab") as opened:
                os.posix_fallocate(opened.fileno(), 0, size)


def _reserve_of(file: Path) -> Path:
    return file.with_name(f".{file.name}.reserve")


def make_room(site: Site, file: Path) -> None:
    """Prune what the site file allows, until the daemon can go on by itself. For a child."""
    _reserve_of(file).unlink(missing_ok=True)
    pruned = False
    try:
        try:
            pruned = _prune(site, file, logged=True)
        except DamagedDatabase:
            raise
        except DatabaseAway:
            if not is_full(file):  # a lock, say, which is no reason to do without the log
                raise
            empty_the_log(file)
            pruned = _prune(site, file, logged=False)
    finally:
        keep_reserve(file, 2 * RESERVE_BYTES if pruned else 0)


class _Unmigrated(Database):
    """Written to in the format that it has, since a migration needs room as well."""

    def __enter__(self) -> Self:
        self._behind.set()
        return self

    def _migrate(self) -> None:
        pass


def _prune(site: Site, file: Path, *, logged: bool) -> bool:
    """Whether anything was freed."""
    address, retention = DatabaseAddress.of_file(file), Retention(site.storage)
    clock, before = ClockWatch(site.state_dir), free_bytes(file) or 0
    with _Unmigrated(address, engine_for(address), site.id) as database:
        if not logged:
            event.listen(database.engine, "connect", _without_a_log)
        clock.consult(database)
        more = True
        while more and (free_bytes(file) or 0) < _ENOUGH_BYTES:
            with database.connect() as connection:
                connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)")
            more = retention.prune_some(database, clock.pruning_time_ms())
            database.close()
            hand_back_free_pages(file)
    return (free_bytes(file) or 0) > before + RESERVE_BYTES // 8


def _without_a_log(connection: sqlite3.Connection, _record: object) -> None:
    connection.execute("PRAGMA journal_mode = MEMORY")


def empty_the_log(file: Path) -> None:
    """Move the log's pages into the file and leave WAL mode, using only the log's own room."""
    if sys.platform != "linux":
        return
    import fcntl

    with file.open("r+b", buffering=0) as opened:
        try:
            fcntl.lockf(opened, fcntl.LOCK_EX | fcntl.LOCK_NB, *_SQLITE_LOCKS)
        except OSError:
            return  # another program has it open, and SQLite will say so
        with PageFile(file) as pages:
            waiting = {n: pages.page(n) for n in sorted(pages.logged.offsets) if n <= pages.count}
            # Whatever fits is safe before the log goes.
            with suppress(OSError):
                _write_pages(opened.fileno(), waiting)
            os.fsync(opened.fileno())
            for path in (log_of(file), Path(f"{file}-shm")):
                with suppress(FileNotFoundError):
                    os.truncate(path, 0)
                    path.unlink()
            _write_pages(opened.fileno(), waiting)
            os.pwrite(opened.fileno(), b"\1\1", 18)  # the header's "no write-ahead log"
            os.fsync(opened.fileno())


def _write_pages(descriptor: int, pages: dict[int, bytes]) -> None:
    for number, content in pages.items():
        os.pwrite(descriptor, content, (number - 1) * PAGE_BYTES)


def hand_back_free_pages(file: Path) -> None:
    """Punch holes where the free pages are. The file keeps its length. For a child."""
    if sys.platform != "linux":
        return
    punch = ctypes.CDLL(None).fallocate
    punch.argtypes = (ctypes.c_int, ctypes.c_int, ctypes.c_int64, ctypes.c_int64)
    with (
        suppress(sqlite3.Error, OSError),
        file.open("r+b") as opened,
        closing(sqlite3.connect(file, timeout=LOCK_WAIT_S, isolation_level=None)) as connection,
    ):
        if connection.execute("PRAGMA page_size").fetchone() != (PAGE_BYTES,):
            return
        connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        connection.execute("BEGIN IMMEDIATE")
        with PageFile(file) as pages:
            if pages.logged.offsets:  # a reader may still need the pages as they were
                return
            for _, run in groupby(enumerate(sorted(pages.free_pages())), lambda at: at[1] - at[0]):
                numbers = [number for _, number in run]
                start, length = (numbers[0] - 1) * PAGE_BYTES, len(numbers) * PAGE_BYTES
                punch(opened.fileno(), _PUNCH_HOLE_KEEP_SIZE, start, length)
