"""When the daemon's SQLite file is looked over, repaired, or pruned on a full disk."""

import json
import logging
import sqlite3
import threading
import time
from contextlib import closing, suppress
from math import inf
from pathlib import Path

from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...config.site import Site
from ..child_process import run_urgently
from ..disk import free_bytes
from ..errors import DamagedDatabase, DatabaseAway, kind_and_cause
from ..outbox.losses import Losses
from ..outbox.spool import Spool
from ..room import LOW_DISK_MIB, unused_bytes, used_bytes
from ..sql.database import Database
from ..sql.engines import LOCK_WAIT_S, connect_to_file, inode_of
from .full_disk import (
    RESERVE_BYTES,
    empty_the_log,
    hand_back_free_pages,
    is_full,
    keep_reserve,
    make_room,
)
from .pages import PageFile
from .salvage import finish_swap, missing_room_bytes, salvage
from .write_ahead_log import log_of, read_log

log = logging.getLogger(__name__)

_LIMIT_WITH_ROOM_FOR_THE_LOG = 200e6
_DAY_S = 86_400.0
_FIRST_WAIT_S = 5.0
_LONGEST_WAIT_S = 600.0


class _Backoff:
    """A job that starts a process must not be tried each second."""

    def __init__(self, longest_s: float) -> None:
        self._longest_s = longest_s
        self._wait_s = _FIRST_WAIT_S
        self._at_s = -inf

    @property
    def over(self) -> bool:
        return time.monotonic() >= self._at_s

    def begin(self) -> None:
        if time.monotonic() > self._at_s + self._longest_s:
            self._wait_s = _FIRST_WAIT_S
        self._at_s = time.monotonic() + self._wait_s
        self._wait_s = min(2 * self._wait_s, self._longest_s)


class Repairs:
    """For the database's thread."""

    def __init__(self, site: Site, file: Path, spool: Spool, losses: Losses) -> None:
        self.error: str | None = None  # the file is damaged, and not yet repaired
        self.salvages = 0
        self._site = site
        self._file = file
        self._spool = spool
        self._losses = losses
        self._damaged_inode: int | None = None
        self._has_started = False
        self._salvaging = _Backoff(_LONGEST_WAIT_S)
        self._making_room = _Backoff(_LONGEST_WAIT_S)
        self._handing_back = _Backoff(_DAY_S)
        self._shrink_at_s = self._check_at_s = -inf
        self._holder: sqlite3.Connection | None = None
        self._checker: sqlite3.Connection | None = None

    def note_failure(self, error: Exception) -> None:
        if isinstance(error, DamagedDatabase | json.JSONDecodeError) and not self.error:
            self._damaged_inode, self.error = inode_of(self._file), str(error)

    @property
    def is_due(self) -> bool:
        return self.error is not None and self._salvaging.over

    def run(self) -> bool:
        """Do what the file needs, while the daemon is not connected. True if it was replaced."""
        aside = None
        if not self._has_started:
            self._has_started = True
            with suppress(OSError):
                aside = finish_swap(self._file)
                self._check_what_sqlite_overlooks()
        settings = self._site.storage
        may_prune = settings.retention_days or settings.max_size_mb
        if may_prune and self._making_room.over and is_full(self._file):
            self._make_room()
        if self.is_due:
            aside = self._salvage()
        if aside:
            self.salvages += 1
            self._losses.report_damage(aside)
        return aside is not None

    def _check_what_sqlite_overlooks(self) -> None:
        """Before any connection is open: the first would cut a damaged log short."""
        with self._file.open("rb") as file:
            read_only = file.read(19)[18:] > b"\2"  # the header's version for writing
        # Twice, since another process may start the log again while it is read.
        bad_log = read_log(self._file).damaged and read_log(self._file).damaged
        if read_only or bad_log:
            self.note_failure(DamagedDatabase(msg("{file} is damaged", file=self._file)))
        if bad_log:
            self._keep_later_commits()

    def _keep_later_commits(self) -> None:
        """Those that follow the damage in the log. SQLite would write over them, or delete them."""
        with PageFile(self._file) as pages:
            must_wait = missing_room_bytes(self._file, pages)
        if must_wait:  # and the file is written to meanwhile
            empty_the_log(self._file)
        # The last connection to close deletes the log, so one stays until the repair is over.
        # It must stay even if it cannot read the file, which `connect_to_file` would close.
        with suppress(sqlite3.Error, UnicodeError):
            self._holder = sqlite3.connect(self._file, timeout=LOCK_WAIT_S)
            self._holder.execute("PRAGMA schema_version").fetchall()

    def _salvage(self) -> Path | None:
        # Noted first, since a power cut may come between the repair and its report.
        self._losses.report(msg("{file} was found damaged", file=self._file))
        try:
            aside = run_urgently(salvage, self._file, self._damaged_inode)
        except (DatabaseAway, RuntimeError, OSError) as error:  # the rest of it stays in use
            log.error("%s", error)
            self.error = str(error)
            return None
        finally:
            self._salvaging.begin()
            if self._holder:
                self._holder.close()
        self.error = None
        return aside

    def _make_room(self) -> None:
        log.warning("The disk of %s is full; pruning what the site file allows", self._file)
        self._spool.spare_the_disk = True
        try:
            run_urgently(make_room, self._site, self._file)
        except (OrsatError, RuntimeError, OSError) as error:
            log.warning("No room could be made: %s", error)
        finally:
            self._spool.spare_the_disk = False
            self._making_room.begin()

    def tidy(self, database: Database) -> None:
        """For a quiet moment, when nothing is left to prune."""
        keep_reserve(self._file)
        used, free = used_bytes(database), free_bytes(self._file) or 0
        limit = (self._site.storage.max_size_mb or inf) * 1e6
        if used < limit < self._file.stat().st_size and free > 2 * used + RESERVE_BYTES:
            self._shrink(database)
        size = self._file.stat().st_size + log_of(self._file).stat().st_size
        if used < limit < min(size, _LIMIT_WITH_ROOM_FOR_THE_LOG):
            with database.connect() as connection:
                connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)")
        wasteful = unused_bytes(self._file, used) > max(RESERVE_BYTES, free / 4)
        if wasteful and free < 2 * LOW_DISK_MIB * 2**20 and self._handing_back.over:
            self._handing_back.begin()
            run_urgently(hand_back_free_pages, self._file)
        if time.monotonic() >= self._check_at_s:
            self._check_at_s = time.monotonic() + _DAY_S
            threading.Thread(target=self._check, name="storage-check", daemon=True).start()

    def _shrink(self, database: Database) -> None:
        """After the limit was lowered, or an import went past it."""
        if time.monotonic() >= self._shrink_at_s:
            self._shrink_at_s = time.monotonic() + _DAY_S
            log.info("Shrinking %s to max_size_mb", self._file)
            with database.connect() as connection:
                connection.exec_driver_sql("VACUUM")

    def _check(self) -> None:
        """Read every page, to find damage where the daemon never goes. It may take minutes."""
        inode = inode_of(self._file)
        try:
            with closing(connect_to_file(self._file)) as self._checker:
                damaged = self._checker.execute("PRAGMA integrity_check(1)").fetchone() != ("ok",)
        except (sqlite3.Error, UnicodeError) as error:
            damaged = kind_and_cause(error)[0] is DamagedDatabase
        if damaged and inode == inode_of(self._file):
            self.note_failure(DamagedDatabase(msg("{file} is damaged", file=self._file)))

    def close(self) -> None:
        if self._checker:
            with suppress(sqlite3.Error):
                self._checker.interrupt()
