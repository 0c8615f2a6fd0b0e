"""Deliver the journal's alarm events over one connection, in order and at least once.

A broker acknowledges even what its access list throws away. So we subscribe to our own topics,
and a message is delivered only once the broker has passed it back.
"""

import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from math import inf

from paho.mqtt.client import MQTTMessage

from ...analysis.messages import msg
from ...analysis.readings.records import AlarmEvent
from ...storage.outbox.journal import Journal
from ..alarms.states import Key
from .connection import Connection
from .messages import alarm_filter, alarm_payload, alarm_topic, status_topic

BROKER = "broker"  # its name in the journal
ECHO_TIMEOUT_S = 3.0
_MAX_UNDER_WAY = 20
_MAX_UNCONFIRMED = 20_000
_RESENT_PER_S = 10  # of a backlog that the broker goes on swallowing
_LAST_WORD_S = 2.0  # for which a removed alarm's `cleared` stays retained


def not_passed_on(topic: str) -> str:
    return msg(
        "the broker does not pass on {topic}; its access list must let this user write and read it",
        topic=topic,
    )


@dataclass(slots=True, eq=False)
class _Unconfirmed:
    topic: str
    payload: bytes
    position: int | None = None  # in the journal; None for a state that is only repeated
    first_sent_s: float = inf
    echoed: bool = False


class AlarmDelivery:
    """First reads what the broker retains, and repairs only what differs.

    So a broker that lost its store gets every state back, while a mere reconnection repeats
    nothing.
    """

    def __init__(
        self,
        site_id: str,
        journal: Journal,
        connection: Connection,
        in_force: Callable[[Key], bool],
        before_event: Callable[[Key], None],
    ) -> None:
        self._site_id = site_id
        self._journal = journal
        self._connection = connection
        self._in_force = in_force
        self._before_event = before_event
        self._status = status_topic(site_id)
        self._retained: dict[str, bytes] | None = {}  # None once the survey is over
        self._to_send: deque[_Unconfirmed] = deque()
        self._of_topic: dict[str, deque[_Unconfirmed]] = {}
        self._of_journal: deque[_Unconfirmed] = deque()
        self._position = 0
        self._erase_at_s: dict[str, float] = {}
        self._has_echoed = False
        self._started_s = self._resent_s = time.monotonic()
        # Retained messages come before the echo of the status, which so ends the survey.
        connection.subscribe(alarm_filter(site_id))
        connection.subscribe(self._status)
        self._queue(_Unconfirmed(self._status, b"online"))

    @property
    def proven(self) -> bool:
        """Whether it is known by now if the broker passes messages on."""
        return self._retained is None

    def swallowed(self) -> list[str]:
        """The topics on which the broker has kept a message back."""
        late_s = time.monotonic() - ECHO_TIMEOUT_S
        return [topic for topic, sent in self._of_topic.items() if sent[0].first_sent_s < late_s]

    def hear(self, message: MQTTMessage) -> None:
        topic, payload = message.topic, bytes(message.payload)
        if message.retain:
            if self._retained is not None:
                self._retained[topic] = payload
            return
        self._has_echoed = True
        unconfirmed = self._of_topic.get(topic)
        if unconfirmed and unconfirmed[0].payload == payload:
            unconfirmed.popleft().echoed = True
            if not unconfirmed:
                del self._of_topic[topic]
        elif (topic, payload) == (self._status, b"offline"):  # our last connection's will, late
            self._queue(_Unconfirmed(self._status, b"online"))

    def advance(self, stopping: bool = False) -> None:
        now_s = time.monotonic()
        surveying = self._status in self._of_topic and now_s < self._started_s + ECHO_TIMEOUT_S
        if self._retained is not None and not surveying:
            self._plan_repairs(self._retained)
            self._retained = None
        if self._retained is None:
            self._take_from_journal()
        if self._of_topic:
            self._resend(now_s)
        if self._erase_at_s and not stopping:
            self._erase(now_s)
        while self._to_send and self._connection.under_way < _MAX_UNDER_WAY:
            message = self._to_send.popleft()
            message.first_sent_s = min(message.first_sent_s, now_s)
            self._connection.publish_state(message.topic, message.payload)
        self._confirm()

    def repeat_states(self) -> None:
        """For a subscriber that has just started, where the broker retains nothing."""
        if not self._connection.retains:
            self._queue(_Unconfirmed(self._status, b"online"))
            for event in self._settled_states():
                self._queue_event(event)

    def _topic(self, event: AlarmEvent) -> str:
        return alarm_topic(self._site_id, event.boiler, event.alarm)

    def _settled_states(self) -> list[AlarmEvent]:
        """The state of each alarm in force, unless one of its events still waits its turn."""
        newest = self._journal.newest()
        for _, event in self._journal.waiting(BROKER):
            newest.pop((event.boiler, event.alarm), None)
        return [event for key, event in newest.items() if self._in_force(key)]

    def _plan_repairs(self, retained: dict[str, bytes]) -> None:
        retains, states = self._connection.retains, self._settled_states()
        kept = {self._status, *map(self._topic, states)} if retains else set()
        if retains:
            kept.update(self._topic(event) for _, event in self._journal.waiting(BROKER))
        for topic in retained.keys() - kept:
            self._connection.erase(topic)
        if self._status in retained and not retains:
            self._queue(_Unconfirmed(self._status, b"online"))
        for event in states:
            differs = retained.get(self._topic(event)) != alarm_payload(event)
            if differs if retains else event.active:
                self._queue_event(event)

    def _take_from_journal(self) -> None:
        room = min(_MAX_UNDER_WAY - len(self._to_send), _MAX_UNCONFIRMED - len(self._of_journal))
        if room > 0:
            for position, event in self._journal.waiting(BROKER, self._position, room):
                self._of_journal.append(self._queue_event(event, position))
                self._position = position

    def _queue_event(self, event: AlarmEvent, position: int | None = None) -> _Unconfirmed:
        key, topic = (event.boiler, event.alarm), self._topic(event)
        if self._in_force(key):
            self._before_event(key)
        elif self._connection.retains:
            self._erase_at_s[topic] = time.monotonic() + _LAST_WORD_S
        return self._queue(_Unconfirmed(topic, alarm_payload(event), position))

    def _queue(self, message: _Unconfirmed) -> _Unconfirmed:
        self._of_topic.setdefault(message.topic, deque()).append(message)
        self._to_send.append(message)
        return message

    def _resend(self, now_s: float) -> None:
        """A topic's messages all go again, in order, so that the newest is the one retained."""
        pause_s = ECHO_TIMEOUT_S + len(self._of_journal) / _RESENT_PER_S
        if self._to_send or now_s - self._resent_s < pause_s:
            return
        self._resent_s = now_s
        for topic in self.swallowed():
            # A broker that lets us write but not read has passed the events on: do not replay them.
            if self._has_echoed or topic == self._status:
                self._to_send.extend(self._of_topic[topic])

    def _erase(self, now_s: float) -> None:
        for topic, due_s in list(self._erase_at_s.items()):
            if due_s <= now_s and topic not in self._of_topic:
                self._connection.erase(topic)
                del self._erase_at_s[topic]

    def _confirm(self) -> None:
        confirmed = None
        while self._of_journal and self._of_journal[0].echoed:
            confirmed = self._of_journal.popleft().position
        if confirmed is not None:
            self._journal.confirm(BROKER, confirmed)
