"""The daemon: starts the parts, runs the pipeline, watches itself and stops in order."""

import logging
import time
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Protocol, Self, cast

from ..acquisition.polling.poller import Poller
from ..analysis.readings.records import Readings, Sample
from ..config.site import Site
from ..storage.clock import now_ms
from ..storage.health import AnalyzerHealth, DaemonHealth, PollCounters
from ..storage.outbox.journal import Journal
from ..storage.writing.writer import Writer
from .alarms.judge import Alarms
from .alarms.shared import SharedAlarms
from .clock import ClockWatch
from .database_sync import DatabaseSync
from .mqtt.publisher import Publisher
from .pipeline import Consumer, Pipeline
from .reviews import Review, Reviewer
from .watchdog import notify_systemd

log = logging.getLogger(__name__)

LOW_DISK_MIB = 200
_TICK_S = 0.25
_CATCH_UP_S = 2.0  # how long polling waits to learn what earlier runs left in the database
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
        self._alarms = Alarms(site, time.monotonic(), [review.prefix for review in reviews])
        self._writer = Writer(site)
        self._clock = ClockWatch()
        self._publisher: Publisher | None = None
        self._parts: dict[str, _Part] = {}
        self._started_ms = now_ms()
        self._ticked_s = time.monotonic()
        self._storage = self._writer.health()
        self._running = False

    def __enter__(self) -> Self:
        # The stack stops the parts in reverse, so each one's last output still finds a taker.
        with ExitStack() as self._stack:
            self._start("storage", self._writer)  # first, since it refuses a second daemon
            self._storage = self._writer.health()
            self._assemble()
            self._stack = self._stack.pop_all()
        notify_systemd("READY=1")
        return self

    def __exit__(self, *_error: object) -> None:
        notify_systemd("STOPPING=1")
        self._running = False
        self._stack.close()

    def _assemble(self) -> None:
        site = self._site
        journal = Journal(site.state_dir, ["broker"] if site.mqtt else [])
        consumers: list[Consumer] = [lambda _, readings: self._writer.put(readings), self._judge]
        if site.mqtt:
            self._publisher = Publisher(site, site.mqtt, journal)
            consumers.append(self._publisher.put)
        wake = self._publisher.wake if self._publisher else lambda: None
        self._shared_alarms = SharedAlarms(self._alarms, journal, wake)
        self._pipeline = Pipeline(site, consumers)
        self._poller = Poller(site.analyzers, self._pipeline.put, self._note_failure, self._record)
        database_sync = DatabaseSync(
            site, self._shared_alarms, self._clock, self._writer.health, self.health
        )

        self._running = True
        self._start("database", database_sync)
        if not self._storage["error"]:
            database_sync.caught_up.wait(_CATCH_UP_S)
        self._start("reviews", Reviewer(site, self._shared_alarms, self._reviews))
        if self._publisher:
            self._start("mqtt", self._publisher)
        self._stack.callback(lambda: self._pipeline.work(self._clock.uncertain))
        self._alarms.health.start_listening(time.monotonic())
        self._start("polling", self._poller)

    def _start(self, name: str, part: _Part) -> None:
        part.start()
        self._stack.callback(part.stop)
        self._parts = self._parts | {name: part}  # a new dict, since other threads read it

    def work(self) -> None:
        """One round, a fraction of a second long.

        Raises `OrsatError` if the database turns out to be newer, or another daemon's.
        """
        self._pipeline.gather(_TICK_S)
        now_s = time.monotonic()  # whatever was sampled before this is judged before silence
        self._pipeline.work(self._clock.uncertain)
        if now_s - self._ticked_s >= _TICK_S:
            self._tick(now_s)

    def _judge(self, rows: Sequence[Sample], readings: Readings) -> None:
        with self._shared_alarms.turn() as alarms:
            alarms.judge(rows, readings)

    def _note_failure(self, analyzer: str, cause: str) -> None:
        log.warning("Analyzer %s: %s", analyzer, cause)
        self._alarms.health.note_failure(analyzer, cause)

    def _tick(self, now_s: float) -> None:
        if self._writer.fatal:
            raise self._writer.fatal
        self._ticked_s = now_s
        self._storage = self._writer.health()
        self._shared_alarms.journal.retry()
        failure = self._storage["error"] or self._shared_alarms.journal.error
        step_s, time_ms = self._clock.step_s(), now_ms()
        with self._shared_alarms.turn() as alarms:
            alarms.tick(now_s, time_ms)
            alarms.follow("storage-failure", bool(failure), now_s, time_ms, cause=failure or "")
            alarms.follow("clock-stepped", bool(step_s), now_s, time_ms, seconds=round(step_s))
            alarms.follow("clock-uncertain", self._clock.uncertain, now_s, time_ms)
            if self._storage["free_bytes"] is not None:
                free_mib = self._storage["free_bytes"] // 2**20
                alarms.follow(
                    "disk-low", free_mib < LOW_DISK_MIB, now_s, time_ms, free_mib=free_mib
                )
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
        analyzers = self._alarms.health.report(time.monotonic())
        journal = self._shared_alarms.journal
        return {
            "running": self._running,
            "healthy": self._running and not self._dead_parts(),
            "started_ms": self._started_ms,
            "mqtt": self._publisher.health() if self._publisher else {"configured": False},
            "storage": self._storage,
            "queue": {
                "waiting": self._pipeline.waiting,
                "dropped": self._pipeline.dropped,
                "alarm_events_dropped": journal.dropped,
            },
            "analyzers": {
                name: AnalyzerHealth(**state, **cast(PollCounters, counters[name]))
                for name, state in analyzers.items()
            },
        }
