"""The daemon's dealings with the database other than readings.

It copies alarm events there, carries out operators' requests and leaves a heartbeat.
"""

import logging
import threading
import time
from collections.abc import Callable

from ..analysis.errors import OrsatError
from ..config.site import Site
from ..storage.clock import now_ms
from ..storage.health import DaemonHealth, StorageHealth
from ..storage.readings.queries import read_latest
from ..storage.records.alarms import (
    AlarmRequest,
    add_alarm_events,
    finish_request,
    pending_requests,
    read_alarm_states,
)
from ..storage.records.sites import save_heartbeat
from ..storage.sql.database import Database, open_database
from .alarms.shared import SharedAlarms
from .clock import ClockWatch
from .worker import Worker

log = logging.getLogger(__name__)

HEARTBEAT_EVERY_S = 5.0
_ROUND_S = 0.5
_EVENTS_PER_COMMIT = 500
_STOP_WAIT_S = 3.0


class DatabaseSync(Worker):
    def __init__(
        self,
        site: Site,
        shared_alarms: SharedAlarms,
        clock: ClockWatch,
        storage_health: Callable[[], StorageHealth],
        health: Callable[[], DaemonHealth],
    ) -> None:
        super().__init__("database", _STOP_WAIT_S)
        self._site = site
        self._shared_alarms = shared_alarms
        self._clock = clock
        self._storage_health = storage_health
        self._health = health
        self.caught_up = threading.Event()

    def _catch_up(self, database: Database) -> None:
        """Learn, once, what earlier runs left: alarm states, and how late it must be by now."""
        if self.caught_up.is_set():
            return
        self._shared_alarms.adopt(read_alarm_states(database))
        latest = read_latest(database).samples
        for analyzer, time_ms in zip(latest.analyzer, latest.time_ms.tolist(), strict=True):
            if analyzer in self._site.analyzers and self._site.analyzers[analyzer].connect:
                self._clock.has_been(time_ms)
        self.caught_up.set()

    def _run(self) -> None:
        while True:
            stopping, wait_s = self._stopping.is_set(), _ROUND_S
            try:
                # The writer goes first: it creates the database and wins the right to write it.
                if self._storage_health()["connected"]:
                    with open_database(self._site) as database:
                        self._serve(database)
                wait_s = 0.05
            except OrsatError as error:  # the writer reports an outage
                log.debug("Alarm events wait for the database: %s", error)
            except Exception:
                log.exception("Alarm events could not be stored")
            if stopping:
                return
            self._stopping.wait(wait_s)

    def _serve(self, database: Database) -> None:
        """Until the daemon stops, or the writer loses or replaces this database."""
        set_aside = self._storage_health()["set_aside"]
        self._catch_up(database)
        self._restock(database)
        beat_at_s = 0.0
        while True:
            stopping = self._stopping.is_set()
            storage = self._storage_health()
            if not storage["connected"] or storage["set_aside"] != set_aside:
                return
            requests = [
                (request, self._carry_out(request)) for request in pending_requests(database)
            ]
            self._copy_events(database)
            for request, refusal in requests:  # so that whoever waits for it finds its event
                finish_request(database, request.id, refusal)
            if stopping or time.monotonic() >= beat_at_s:
                save_heartbeat(database, now_ms(), self._health())
                beat_at_s = time.monotonic() + HEARTBEAT_EVERY_S
            if stopping:
                return
            self._stopping.wait(_ROUND_S)

    def _restock(self, database: Database) -> None:
        """A database that was replaced gets each alarm's state again."""
        known = {event.id for event in read_alarm_states(database)}
        newest = self._shared_alarms.journal.newest().values()
        add_alarm_events(database, [event for event in newest if event.id not in known])

    def _copy_events(self, database: Database) -> None:
        journal = self._shared_alarms.journal
        while entries := journal.waiting("database", most=_EVENTS_PER_COMMIT):
            add_alarm_events(database, [entry.event for entry in entries])
            journal.confirm("database", entries[-1].position)

    def _carry_out(self, request: AlarmRequest) -> str | None:
        """The reason, if the request is refused."""
        key = (request.boiler, request.alarm)
        with self._shared_alarms.turn() as alarms:
            newest = alarms.states.newest.get(key)
            if newest is None:
                return "that alarm has never been raised"
            if request.action == "shelve":
                until_ms = request.until_ms or 0
                alarms.states.shelve(key, now_ms(), until_ms, request.user, request.comment)
            elif self._raised_unseen(key):
                return "the alarm has been raised again since"
            else:
                alarms.states.acknowledge(key, now_ms(), request.user, request.comment)
        return None

    def _raised_unseen(self, key: tuple[str, str]) -> bool:
        """An operator cannot have meant an event that has yet to reach the database."""
        return any(
            (event.boiler, event.alarm, event.event) == (*key, "raised")
            for _, event in self._shared_alarms.journal.waiting("database")
        )
