"""Where the daemon's threads take turns at the alarms, and every event reaches the journal."""

import logging
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from ...analysis.readings.records import AlarmEvent
from ...storage.clock import now_ms
from ...storage.outbox.journal import Journal
from ...storage.records.alarms import AlarmRequest
from .judge import Alarms
from .requests import carry_out

log = logging.getLogger(__name__)


class SharedAlarms:
    def __init__(self, alarms: Alarms, journal: Journal, on_events: Callable[[], None]) -> None:
        self.journal = journal
        self._alarms = alarms
        self._on_events = on_events
        self._lock = threading.Lock()
        with self.turn():
            alarms.restore(list(journal.newest().values()), time.monotonic(), now_ms())

    @contextmanager
    def turn(self) -> Iterator[Alarms]:
        """The events of a turn are on disk before anybody is told of them."""
        with self._lock:
            try:
                yield self._alarms
            finally:
                if events := self._alarms.states.take_events():
                    self.journal.append(events)
                    self._on_events()
        for event in events:
            log_event(event)

    def adopt(self, stored: Sequence[AlarmEvent]) -> None:
        """Take up what the database knows better, as after the local disk was replaced."""
        with self.turn() as alarms:
            held = alarms.states.newest
            newer = [
                event
                for event in stored
                if (key := (event.boiler, event.alarm)) not in held
                or event.sequence > held[key].sequence
            ]
            if newer:
                self.journal.append(newer)
                alarms.restore(newer, time.monotonic(), now_ms())
                self._on_events()

    def carry_out(self, request: AlarmRequest) -> str | None:
        """The reason, if the request is refused."""
        with self.turn() as alarms:
            # An operator cannot have meant an event that has yet to reach the database.
            unseen = {
                (event.boiler, event.alarm)
                for _, event in self.journal.waiting("database")
                if event.event == "raised"
            }
            return carry_out(request, alarms.states, unseen, now_ms())


def log_event(event: AlarmEvent) -> None:
    level = logging.WARNING if event.event == "raised" else logging.INFO
    by = f" by {event.user}" if event.user else ""
    what = (event.boiler, event.alarm, event.event, by, event.message)
    log.log(level, "Alarm %s/%s %s%s: %s", *what, extra={"fold": False})
