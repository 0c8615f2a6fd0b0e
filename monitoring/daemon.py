"""The daemon: starts the parts, runs the pipeline, watches itself and stops in order."""

import logging
import os
import time
from collections.abc import Sequence
from contextlib import ExitStack
from math import inf
from pathlib import Path
from typing import Protocol, Self, cast

from ..acquisition.errors import kind_of
from ..acquisition.polling.poller import Poller
from ..analysis.readings.records import Readings, Sample
from ..config.site import Site
from ..storage.clock import now_ms
from ..storage.health import AnalyzerHealth, DaemonHealth, PollCounters
from ..storage.readings.newest import NewestReadings
from ..storage.room import LOW_DISK_MIB, Room
from ..storage.sql.database import Database
from ..storage.writing.duties import DatabaseDuty
from ..storage.writing.writer import Writer
from .alerting import Alerting, alarm_destinations
from .database_sync import DatabaseSync
from .fuel_switches import read_switches
from .pipeline import Pipeline
from .reviews import Review, Reviewer
from .watchdog import notify_systemd

log = logging.getLogger(__name__)

_TICK_S = 0.25
_CATCH_UP_S = 2.0  # how long polling waits to learn what earlier runs left in the database
_FUEL_SWITCHES_EVERY_S = 2.0
_STUCK_AFTER_S = 30.0


class _Part(Protocol):
    def start(self) -> None: ...
    def stop(self) -> None: ...
    @property
    def alive(self) -> bool: ...


class Daemon:
    """Entering starts it, calls of `work` keep it going, and leaving flushes everything."""

    def __init__(
        self, site: Site, reviews: Sequence[Review] = (), record: Path | None = None
    ) -> None:
        self._site = site
        self._reviews = reviews
        self._record = record
        self.alerting = Alerting(site, [review.prefix for review in reviews])
        self.newest_readings = NewestReadings()
        self._writer = Writer(site, alarm_destinations(site))
        self._parts: dict[str, _Part] = {}
        self._started_ms = now_ms()
        self._ticked_s = time.monotonic()
        self._was_uncertain = False
        self._running = False

    def __enter__(self) -> Self:
        # The stack stops the parts in reverse, so each one's last output still finds a taker.
        has_run = os.path.isdir(self._site.state_dir)  # noqa: PTH112 (it never raises)
        with ExitStack() as self._stack:
            self._start("storage", self._writer)  # first, since it refuses a second daemon
            self._assemble(has_run)
            self._stack = self._stack.pop_all()
        notify_systemd("READY=1")
        return self

    def __exit__(self, *_error: object) -> None:
        notify_systemd("STOPPING=1")
        self._running = False
        self._stack.close()

    def _assemble(self, has_run: bool) -> None:
        site, writer, alerting = self._site, self._writer, self.alerting
        alerting.open(writer.journal, writer.wake)
        self._pipeline = Pipeline(site, [self._keep, *alerting.consumers])
        self._poller = Poller(site.analyzers, self._pipeline.put, self._note_failure, self._record)
        sparing = (site.storage.commit_s or 0) >= 10
        database_sync = DatabaseSync(alerting.shared, writer.rejects, self.health, sparing)

        self._running = True
        writer.add_duties(*database_sync.duties)
        if any(boiler.other_fuels for boiler in site.boilers.values()):
            writer.add_duties(DatabaseDuty(self._follow_fuel_switches, _FUEL_SWITCHES_EVERY_S))
        if writer.health()["connected"]:
            database_sync.caught_up.wait(_CATCH_UP_S)
        self._start("reviews", Reviewer(site, alerting.shared, self._reviews))
        for name, part in alerting.parts.items():
            self._start(name, part)
        self._stack.callback(self._pass_on_samples)
        alerting.alarms.health.start_listening(time.monotonic())
        # A box that has run before and has just booted lost power, and so did its analyzers.
        self._poller.start(powered_at=0.0 if has_run else -inf)
        self._watch("polling", self._poller)

    def _start(self, name: str, part: _Part) -> None:
        part.start()
        self._watch(name, part)

    def _watch(self, name: str, part: _Part) -> None:
        self._stack.callback(part.stop)
        self._parts = self._parts | {name: part}  # a new dict, since other threads read it

    def work(self) -> None:
        """One round, a fraction of a second long.

        Raises `OrsatError` if the database turns out to be newer, or another daemon's.
        """
        if self._writer.fatal:
            raise self._writer.fatal
        self._pipeline.gather(_TICK_S)
        now_s = time.monotonic()  # whatever was sampled before this is judged before silence
        try:
            self._pass_on_samples()
            if now_s - self._ticked_s >= _TICK_S:
                self._tick(now_s)
        except Exception:  # if it lasts, the watchdog finds the pipeline stuck
            log.exception("A round of the daemon failed")

    def _pass_on_samples(self) -> None:
        # What waits may have been sampled just before the clock was put right.
        was_uncertain, self._was_uncertain = self._was_uncertain, self._writer.clock.uncertain
        self._pipeline.work(was_uncertain or self._was_uncertain)

    def _keep(self, _rows: Sequence[Sample], readings: Readings) -> None:
        self._writer.put(readings)
        self.newest_readings.put(readings)

    def _follow_fuel_switches(self, database: Database) -> None:
        self._pipeline.set_switches(read_switches(database))

    def _note_failure(self, analyzer: str, cause: str) -> None:
        log.warning("Analyzer %s: %s", analyzer, cause, extra={"kind": (analyzer, kind_of(cause))})
        self.alerting.alarms.health.note_failure(analyzer, cause)

    def _tick(self, now_s: float) -> None:
        storage, clock = self._writer.health(), self._writer.clock
        room = Room(storage["days_of_room"], storage["free_bytes"], None)
        step_s, time_ms = clock.step_s(), now_ms()
        self.alerting.tick(now_s, time_ms)
        with self.alerting.shared.turn() as alarms:
            alarms.follow("clock-stepped", bool(step_s), now_s, time_ms, seconds=round(step_s))
            alarms.follow("clock-uncertain", clock.uncertain, now_s, time_ms)
            # What has not been tried yet is not known to be well, and clears no alarm.
            if (error := storage["error"]) or storage["tried"]:
                alarms.follow("storage-failure", bool(error), now_s, time_ms, cause=error or "")
            if room.free_bytes is not None and (room.low or storage["tried"]):
                said = {"free_mib": room.free_bytes // 2**20}
                if room.days is not None and said["free_mib"] >= LOW_DISK_MIB:
                    said["days"] = round(room.days)
                alarms.follow("disk-low", room.low, now_s, time_ms, **said)
        self._ticked_s = now_s
        if dead := self._dead_parts():
            log.error("These parts have stopped working: %s", ", ".join(dead))
        else:
            notify_systemd("WATCHDOG=1")

    def _dead_parts(self) -> list[str]:
        stuck = ["pipeline"] if time.monotonic() - self._ticked_s > _STUCK_AFTER_S else []
        return stuck + [name for name, part in self._parts.items() if not part.alive]

    def health(self) -> DaemonHealth:
        """Quick, and safe from any thread. An outage elsewhere leaves the daemon healthy."""
        counters = self._poller.counters()
        analyzers = self.alerting.alarms.health.report(time.monotonic())
        return {
            "running": self._running,
            "healthy": self._running and not self._dead_parts(),
            "started_ms": self._started_ms,
            "certain_ms": self._writer.clock.certain_ms,
            **self.alerting.health(),
            "storage": self._writer.health(),
            "queue": {
                "waiting": self._pipeline.waiting,
                "dropped": self._pipeline.dropped,
                "alarm_events_dropped": self._writer.journal.dropped,
            },
            "analyzers": {
                name: AnalyzerHealth(**state, **cast(PollCounters, counters[name]))
                for name, state in analyzers.items()
            },
        }
