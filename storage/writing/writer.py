"""The daemon's way into the database. It never blocks, and loses at most the last second.

One thread keeps time: it offers each batch to a second thread, which talks to the database, and
spools the batch if that has not committed it at once. A batch may so be both committed and
spooled. It still lands once, since storing a reading again changes nothing.
"""

import logging
import shutil
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from ...analysis.errors import OrsatError
from ...analysis.readings.records import Readings
from ...config.site import Site
from ..errors import DamagedDatabase, DatabaseAway, DatabaseRefused
from ..health import StorageHealth
from ..readings.rows import Columns, to_columns
from ..sql.address import address_of
from .committer import Committer, set_aside
from .lease import SILENCE_S, Lease
from .spool import Spool

log = logging.getLogger(__name__)

# Together these leave time within the second to write the spool.
FLUSH_EVERY_S = 0.6
_COMMIT_WAIT_S = 0.2

MAX_WAITING_READINGS = 50_000
_RETRY_EVERY_S = 1.0
_HUNG_AFTER_S = 15.0
_START_WAIT_S = 2.0
_STOP_WAIT_S = 3.0
_LOSS_SHOWN_S = 600.0


@dataclass
class _Offer:
    columns: Columns
    committed: threading.Event = field(default_factory=threading.Event)


class Writer:
    """`start`, `put` from any thread, `stop`."""

    def __init__(self, site: Site) -> None:
        self.fatal: DatabaseRefused | None = None  # the daemon should stop, and say this
        self._site = site
        self._address = address_of(site.storage)
        self._lease = Lease(site.id, site.state_dir, self._address)
        self._committer = Committer(site, self._address, self._lease)
        self._spool: Spool | None = None
        self._threads: list[threading.Thread] = []
        self._lock = threading.Lock()
        self._waiting: list[Readings] = []
        self._waiting_count = 0
        self._dropped = 0
        self._offer: _Offer | None = None
        self._wake = threading.Event()
        self._tried = threading.Event()
        self._stopping = threading.Event()
        self._flushed = threading.Event()
        self._connected = False
        self._error: str | None = None
        self._alive_at_s = time.monotonic()
        self._set_aside: str | None = None
        self._set_aside_at_s = -_LOSS_SHOWN_S

    def start(self) -> None:
        """Raises `DatabaseRefused` for a newer format or a second daemon, never for an outage."""
        try:
            self._lease.lock_files()
        except DatabaseRefused:
            self._lease.unlock_files()
            raise
        limit_bytes = round(self._site.storage.spool_limit_mb * 10**6)
        spool = self._spool = Spool(self._site.state_dir / "spool", limit_bytes)
        self._threads = [
            threading.Thread(target=loop, args=(spool,), name=f"storage-{name}", daemon=True)
            for name, loop in (("flush", self._flush_loop), ("commit", self._commit_loop))
        ]
        for thread in self._threads:
            thread.start()
        self._tried.wait(_START_WAIT_S)
        if self._lease.watching or self._committer.has_migrated:  # slow, but not an outage
            self._tried.wait(SILENCE_S + _START_WAIT_S)
        if self.fatal:
            self.stop()
            raise self.fatal

    def put(self, readings: Readings) -> None:
        count = len(readings)
        with self._lock:
            if self._waiting_count >= MAX_WAITING_READINGS:  # only if the local disk hangs
                self._dropped += count
            elif count:
                self._waiting.append(readings)
                self._waiting_count += count

    def stop(self) -> None:
        """Everything put is then in the database or the spool. Returns within seconds."""
        self._stopping.set()
        for thread in self._threads:
            thread.join(_STOP_WAIT_S + 2)
        if self._spool and self._spool.memory_bytes:
            log.error("readings that waited in memory are lost: %s", self._spool.error)
        self._lease.unlock_files()

    @property
    def alive(self) -> bool:
        return bool(self._threads) and all(thread.is_alive() for thread in self._threads)

    def health(self) -> StorageHealth:
        """`error` is None when all is well. The counters are of readings, since the start."""
        spool, silent_s = self._spool, time.monotonic() - self._alive_at_s
        hung = silent_s > _HUNG_AFTER_S
        problems = [
            str(self.fatal or self._error or ""),
            f"{self._address.name} does not answer" if hung and not self._error else "",
            spool.error if spool else "",
        ]
        if time.monotonic() - self._set_aside_at_s < _LOSS_SHOWN_S:
            problems.append(f"the database was damaged and is set aside as {self._set_aside}")
        return {
            "error": "; ".join(filter(None, problems)) or None,
            "connected": self._connected and not hung,
            "stored": self._committer.stored,
            "commits": self._committer.commits,
            "spooled": spool.readings if spool else 0,
            "spool_bytes": spool.disk_bytes + spool.memory_bytes if spool else 0,
            "dropped": self._dropped + (spool.dropped if spool else 0),
            "rejected": self._committer.rejected,
            "set_aside": self._set_aside,
            "free_bytes": _free_bytes(self._site.state_dir, self._address.file),
        }

    def _flush_loop(self, spool: Spool) -> None:
        due_s, stopping = time.monotonic(), False
        while not stopping:
            due_s = max(due_s + FLUSH_EVERY_S, time.monotonic())
            stopping = self._stopping.wait(due_s - time.monotonic())
            with self._lock:
                batches, self._waiting, self._waiting_count = self._waiting, [], 0
            try:
                if batches:
                    self._flush(to_columns(batches), spool)
            except Exception:  # a mistake of ours must cost one batch, not every later one
                log.exception("a batch of readings could not be kept")
                with self._lock:
                    self._dropped += sum(map(len, batches))
            if spool.memory_bytes and not batches:
                spool.save_memory()
        self._flushed.set()
        self._wake.set()

    def _flush(self, columns: Columns, spool: Spool) -> None:
        if self._connected and not spool.readings:
            offer = self._offer = _Offer(columns)
            self._wake.set()
            committed = offer.committed.wait(_COMMIT_WAIT_S)
            self._offer = None
            if committed:
                return
        spool.append(columns)
        self._wake.set()

    def _commit_loop(self, spool: Spool) -> None:
        while not self._flushed.is_set():
            self._wake.clear()
            busy = self._attempt(spool)
            self._tried.set()
            if self.fatal:
                return
            if not self._connected:
                self._flushed.wait(_RETRY_EVERY_S)
            elif not busy and not self._flushed.is_set():
                self._wake.wait(_RETRY_EVERY_S)
        deadline_s = time.monotonic() + _STOP_WAIT_S
        while spool.readings and time.monotonic() < deadline_s and self._attempt(spool):
            pass
        self._committer.finish(deadline_s)

    def _attempt(self, spool: Spool) -> bool:
        """One step. True if it went well and there is more to do."""
        try:
            busy = self._step(spool)
        except Exception as error:
            self._fail(error)
            return False
        finally:
            self._alive_at_s = time.monotonic()
        if self._error:
            log.info("%s takes readings again", self._address.name)
        self._connected, self._error = True, None
        return busy

    def _step(self, spool: Spool) -> bool:
        database = self._committer.join(self._stopping)
        self._tried.set()
        offer = self._offer
        if offer and not offer.committed.is_set():
            self._committer.commit(database, offer.columns)
            offer.committed.set()
        elif columns := spool.oldest():
            self._committer.commit(database, columns)
            spool.release()
        return self._committer.keep_up(database) or bool(spool.readings)

    def _fail(self, error: Exception) -> None:
        self._connected = False
        self._committer.leave()
        if isinstance(error, DatabaseRefused):
            self.fatal = error
            return
        if isinstance(error, DamagedDatabase) and self._address.file:
            try:
                self._set_aside = str(set_aside(self._address.file))
                self._set_aside_at_s = time.monotonic()
                log.error("%s; it is set aside as %s", error, self._set_aside)
                return
            except DatabaseAway as failure:
                error = failure
        message = self._address.without_secrets(str(error) or type(error).__name__)
        if message != self._error:
            unexpected = not isinstance(error, OrsatError | OSError)
            log.warning("%s; readings wait in the spool", message, exc_info=unexpected and error)
        self._error = message


def _free_bytes(*paths: Path | None) -> int | None:
    """The room on the fullest of the disks that hold these."""
    rooms = []
    for path in filter(None, paths):
        with suppress(OSError):
            rooms.append(shutil.disk_usage(path.parent).free)
    return min(rooms, default=None)
