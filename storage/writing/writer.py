"""The daemon's way into the database. It never blocks, and loses at most the last second.

One thread keeps time and puts readings in the spool. Another does everything in the database, and
may block for as long as that does. Without `commit_s`, a batch is first offered to the second
thread, and spooled only if that has not committed it at once. A batch may so be both committed
and spooled. It still lands once, since storing a reading again changes nothing.
"""

import logging
import threading
import time
from collections.abc import Iterable
from contextlib import suppress

from ...analysis.errors import OrsatError
from ...analysis.messages import joined, msg
from ...analysis.readings.records import Readings
from ...config.site import Site
from ..clock_watch import ClockWatch
from ..disk import free_bytes
from ..errors import DatabaseRefused
from ..health import StorageHealth
from ..outbox.journal import Journal
from ..outbox.losses import Losses
from ..outbox.spool import Spool
from ..readings.rows import Columns, to_columns
from ..readings.summarize import refresh_some_summaries
from ..repair.repairs import Repairs
from ..sql.address import address_of
from .committer import Committer, Offer
from .duties import DatabaseDuty, Duties
from .lease import SILENCE_S, Lease
from .link import DatabaseLink
from .rejects import Rejects
from .upkeep import Upkeep

log = logging.getLogger(__name__)

# Together these leave time within the second to write the spool.
FLUSH_EVERY_S = 0.6
_COMMIT_WAIT_S = 0.2

MAX_WAITING_READINGS = 50_000
_BEAT_EVERY_S = 1.0
_MEASURE_EVERY_S = 2.0
_HUNG_AFTER_S = 15.0
_START_WAIT_S = 2.0
_ROOM_WAIT_S = 30.0
_STOP_WAIT_S = 3.0


class Writer:
    """`start`, `put` from any thread, `stop`. The journal and the clock exist once it started."""

    def __init__(self, site: Site, alarm_destinations: Iterable[str] = ()) -> None:
        self._site = site
        self._alarm_destinations = alarm_destinations
        self._address = address_of(site.storage)
        self._lease = Lease(site.id, site.state_dir, self._address)
        self._threads: list[threading.Thread] = []
        self._lock = threading.Lock()
        self._waiting: list[Readings] = []
        self._waiting_count = 0
        self._first_at_s = 0.0
        self._dropped = 0
        self._arrived = threading.Event()
        self._wake = threading.Event()
        self._stopping = threading.Event()
        self._flushed = threading.Event()

    def start(self) -> None:
        """Raises `DatabaseRefused` for a newer format or a second daemon, never for an outage."""
        try:
            self._lease.lock_files()  # a second daemon must not touch the outbox
        except DatabaseRefused:
            self._lease.unlock_files()
            raise
        self._assemble()
        self._threads = [
            threading.Thread(target=loop, name=f"storage-{name}", daemon=True)
            for name, loop in (("flush", self._flush_loop), ("database", self._database_loop))
        ]
        for thread in self._threads:
            thread.start()
        tried = self._duties.join_tried
        tried.wait(_START_WAIT_S)
        if self._spool.spare_the_disk:  # making room may need the file to itself
            tried.wait(_ROOM_WAIT_S)
        if self._lease.watching or self._link.has_migrated:  # slow, but not an outage
            tried.wait(SILENCE_S + _START_WAIT_S)
        if self.fatal:
            self.stop()
            raise self.fatal

    def _assemble(self) -> None:
        site, settings, file = self._site, self._site.storage, self._address.file
        losses = self._losses = Losses(site.state_dir)
        self.clock = ClockWatch(site.state_dir)
        self.journal = Journal(site.state_dir, self._alarm_destinations, losses)
        self.rejects = Rejects(site.state_dir, losses)
        self._spool = Spool(site.state_dir / "spool", round(settings.spool_limit_mb * 1e6), losses)
        self._repairs = Repairs(site, file, self._spool, losses) if file else None
        self._link = DatabaseLink(site, self._lease, losses, self._repairs, self._stopping)
        self._committer = Committer(
            self._spool, self._lease, self.rejects, settings.commit_s, lambda: self._upkeep.hurry()
        )
        self._upkeep = Upkeep(site, self.clock, self._committer, self._link, self._repairs)
        self._storing = DatabaseDuty(self._committer.commit_some, at_stop=True)
        self._measure_disks()
        self._duties = Duties(self._link)
        self._duties.add(self._storing, *self._upkeep.duties)
        if not file:
            self._duties.add(
                DatabaseDuty(lambda database: database.write(self._lease.beat), _BEAT_EVERY_S)
            )

    def _measure_disks(self) -> None:
        self._free_bytes = free_bytes(self._site.state_dir, self._address.file)
        self._measure_at_s = time.monotonic() + _MEASURE_EVERY_S

    def add_duties(self, *duties: DatabaseDuty) -> None:
        """More work for the database's thread. It comes before the readings."""
        self._duties.add(*duties, first=True)
        self.wake()

    def wake(self) -> None:
        """A duty has something to do."""
        self._wake.set()

    def put(self, readings: Readings) -> None:
        count = len(readings)
        with self._lock:
            if self._waiting_count >= MAX_WAITING_READINGS:  # only if the local disk hangs
                self._dropped += count
            elif count:
                if not self._waiting:
                    self._first_at_s = time.monotonic()
                    self._arrived.set()
                self._waiting.append(readings)
                self._waiting_count += count

    def stop(self) -> None:
        """Everything put is then in the database or the spool. Returns within seconds."""
        self._stopping.set()
        self._arrived.set()
        for thread in self._threads:
            thread.join(_STOP_WAIT_S + 2)
        if self._threads and self._spool.memory_bytes:
            log.error("readings that waited in memory are lost: %s", self._spool.error)
        self._lease.unlock_files()

    @property
    def fatal(self) -> DatabaseRefused | None:
        """The daemon should stop, and say this."""
        return self._duties.fatal

    @property
    def alive(self) -> bool:
        return bool(self._threads) and all(thread.is_alive() for thread in self._threads)

    @property
    def _connected(self) -> bool:
        return self._link.database is not None and not self._storing.error

    def health(self) -> StorageHealth:
        spool, error = self._spool, self._duties.error
        hung = time.monotonic() - self._duties.alive_at_s > _HUNG_AFTER_S
        found = [
            error or (hung and msg("{name} does not answer", name=self._address.name)),
            self._repairs and self._repairs.error,
            spool.error,
            self.journal.error,
            self._losses.recent(),
        ]
        problems = dict.fromkeys(filter(None, found))
        return {
            "error": joined(problems) if problems else None,
            "tried": self._duties.tried,
            "connected": self._connected and not hung,
            "stored": self._committer.stored,
            "commits": self._committer.commits,
            "commit_s": self._site.storage.commit_s,
            "spooled": spool.readings,
            "spool_bytes": spool.disk_bytes + spool.memory_bytes,
            "dropped": self._dropped + spool.dropped,
            "rejected": self.rejects.count,
            "damaged": self._losses.damaged,
            "set_aside": self._losses.set_aside,
            "free_bytes": self._free_bytes,
            "days_of_room": self._upkeep.days_of_room,
        }

    def _flush_loop(self) -> None:
        stopping = False
        while not stopping:
            if self._arrived.wait(1.0) and self._waiting:
                wait_s = FLUSH_EVERY_S + (_COMMIT_WAIT_S * 0.8 if self._committer.lag_s else 0)
                self._stopping.wait(self._first_at_s + wait_s - time.monotonic())
            stopping = self._stopping.is_set()
            with self._lock:
                self._arrived.clear()
                batches, self._waiting, self._waiting_count = self._waiting, [], 0
            try:
                if batches:
                    self._flush(to_columns(batches))
                else:
                    self._spool.save_memory()
                self.journal.retry()
                self.clock.save(at_once=stopping)
                if time.monotonic() >= self._measure_at_s:
                    self._measure_disks()
            except Exception:  # a mistake of ours must cost one batch, not every later one
                log.exception("a batch of readings could not be kept")
                with self._lock:
                    self._dropped += sum(map(len, batches))
        self._flushed.set()
        self.wake()

    def _flush(self, columns: Columns) -> None:
        committer = self._committer
        if self._connected and not self._spool.readings and not committer.lag_s:
            offer = committer.offer = Offer(columns)
            self.wake()
            committed = offer.committed.wait(_COMMIT_WAIT_S)
            committer.offer = None
            if committed:
                return
        # A backlog is packed tight, so that the spool lasts longer.
        self._spool.append(columns, whole_sectors=self._connected and committer.lag_s > 0)
        if not committer.lag_s or not committer.commits:
            self.wake()

    def _database_loop(self) -> None:
        while not self._flushed.is_set() and not self.fatal:
            self._wake.clear()
            wait_s = self._duties.run_round()
            if not self._flushed.is_set():
                (self._flushed if self._duties.join_error else self._wake).wait(wait_s)
        if not self.fatal:
            self._finish(time.monotonic() + _STOP_WAIT_S)
        if self._repairs:
            self._repairs.close()
        self._link.leave()

    def _finish(self, deadline_s: float) -> None:
        """Store what waits, give up the lease, and summarise the open periods, as time allows."""
        self._committer.lag_s = 0
        self._duties.run_round(last=True)
        while self._spool.readings and self._connected and time.monotonic() < deadline_s:
            self._duties.run_round(last=True)
        if database := self._link.database:
            with suppress(OrsatError):
                self._link.remember(database)
                if not self._address.file:
                    database.write(self._lease.resign)
                while time.monotonic() < deadline_s and refresh_some_summaries(database):
                    pass
