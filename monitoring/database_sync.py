"""The daemon's duties in the database other than readings. The writer's thread carries them out.

They copy alarm events there, carry out operators' requests and leave a heartbeat.
"""

import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict

from ..analysis.errors import OrsatError
from ..analysis.readings.records import AlarmEvent
from ..storage.clock import now_ms
from ..storage.health import DaemonHealth
from ..storage.records.alarms import (
    add_alarm_events,
    finish_request,
    pending_requests,
    read_alarm_states,
)
from ..storage.records.sites import save_heartbeat
from ..storage.sql.database import Database
from ..storage.writing.duties import ON_JOINING, DatabaseDuty
from ..storage.writing.rejects import Rejects
from .alarms.shared import SharedAlarms

HEARTBEAT_EVERY_S = 5.0
_SPARING_HEARTBEAT_EVERY_S = 10.0  # with `commit_s`
_REQUESTS_EVERY_S = 0.5
_EVENTS_PER_COMMIT = 500


class DatabaseSync:
    def __init__(
        self,
        shared_alarms: SharedAlarms,
        rejects: Rejects,
        health: Callable[[], DaemonHealth],
        sparing: bool,
    ) -> None:
        self.caught_up = threading.Event()
        self._shared_alarms = shared_alarms
        self._journal = shared_alarms.journal
        self._rejects = rejects
        self._health = health
        self.duties = [
            DatabaseDuty(self._compare_states, ON_JOINING),
            DatabaseDuty(self._store_events, at_stop=True),
            DatabaseDuty(self._serve_requests, _REQUESTS_EVERY_S),
            DatabaseDuty(
                self._beat,
                _SPARING_HEARTBEAT_EVERY_S if sparing else HEARTBEAT_EVERY_S,
                at_stop=True,
            ),
        ]

    def _compare_states(self, database: Database) -> None:
        """Each side takes the other's newer states. Either may have been replaced or damaged."""
        stored = read_alarm_states(database)
        self._shared_alarms.adopt(stored)
        self.caught_up.set()
        known = {event.id for event in stored}
        known.update(entry.event.id for entry in self._journal.waiting("database"))
        self._store(database, [e for e in self._journal.newest().values() if e.id not in known])

    def _store_events(self, database: Database) -> None:
        if self._journal.count_waiting("database"):
            # A request is about what its operator could see, so it goes before newer events.
            with suppress(OrsatError):  # its own duty reports that
                self._serve_requests(database)
            self._copy_events(database)

    def _copy_events(self, database: Database) -> None:
        while entries := self._journal.waiting("database", most=_EVENTS_PER_COMMIT):
            self._store(database, [entry.event for entry in entries])
            self._journal.confirm("database", entries[-1].position)

    def _store(self, database: Database, events: list[AlarmEvent]) -> None:
        self._rejects.store(events, lambda some: add_alarm_events(database, some), asdict)

    def _serve_requests(self, database: Database) -> None:
        done = [(r, self._shared_alarms.carry_out(r)) for r in pending_requests(database)]
        if done:
            self._copy_events(database)  # so that whoever waits for a request finds its event
        for request, refusal in done:
            finish_request(database, request.id, refusal)

    def _beat(self, database: Database) -> None:
        save_heartbeat(database, now_ms(), self._health())
