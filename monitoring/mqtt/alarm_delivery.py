"""Deliver the journal's alarm events over one connection, in order and at least once."""

import time
from collections import deque
from typing import NamedTuple

from ...analysis.readings.records import AlarmEvent
from ..alarms.journal import Journal
from .connection import Connection
from .messages import alarm_filter, alarm_payload, alarm_topic

MAX_UNDER_WAY = 20
PUBACK_TIMEOUT_S = 15.0
_SURVEY_TIMEOUT_S = 2.0


class _Sent(NamedTuple):
    message_id: int
    position: int | None  # in the journal; None for a repair
    sent_s: float


class AlarmDelivery:
    """First reads what the broker retains and repairs only what differs.

    So a broker that lost its store gets every state back, while a mere reconnection repeats
    nothing.
    """

    def __init__(self, site_id: str, journal: Journal, connection: Connection) -> None:
        self._site_id = site_id
        self._journal = journal
        self._connection = connection
        self._retained: dict[str, bytes] = {}
        self._repairs: deque[tuple[str, bytes]] = deque()
        self._under_way: deque[_Sent] = deque()
        self._position = 0
        # Retained messages come before the answer to the unsubscription.
        connection.subscribe(alarm_filter(site_id))
        self._survey_id: int | None = connection.unsubscribe(alarm_filter(site_id))
        self._survey_ends_s = time.monotonic() + _SURVEY_TIMEOUT_S

    def note_retained(self, topic: str, payload: bytes) -> None:
        if self._survey_id is not None:
            self._retained[topic] = payload

    def advance(self) -> None:
        if self._survey_id is not None:
            answered = self._survey_id in self._connection.acknowledged
            if not answered and time.monotonic() < self._survey_ends_s:
                return
            self._plan_repairs()
            self._survey_id = None
        confirmed = self._take_acknowledged()
        while self._repairs and len(self._under_way) < MAX_UNDER_WAY:
            self._send(*self._repairs.popleft(), None)
        room = MAX_UNDER_WAY - len(self._under_way)
        for position, event in self._journal.waiting("broker", self._position, room):
            self._send(self._topic(event), alarm_payload(event), position)
            self._position = position
        if confirmed:
            self._journal.confirm("broker", confirmed)

    def _topic(self, event: AlarmEvent) -> str:
        return alarm_topic(self._site_id, event.boiler, event.alarm)

    def _plan_repairs(self) -> None:
        wanted = {self._topic(e): alarm_payload(e) for e in self._journal.newest().values()}
        # An empty payload removes a retained alarm that this daemon has never heard of.
        repairs = dict.fromkeys(self._retained, b"") | wanted
        for _, event in self._journal.waiting("broker"):
            repairs.pop(self._topic(event), None)  # its turn will come
        self._repairs.extend(
            item for item in repairs.items() if self._retained.get(item[0]) != item[1]
        )
        self._retained = {}

    def _send(self, topic: str, payload: bytes, position: int | None) -> None:
        message_id = self._connection.publish(topic, payload, qos=1, retain=True)
        self._under_way.append(_Sent(message_id, position, time.monotonic()))

    def _take_acknowledged(self) -> int | None:
        """The journal position up to which every PUBACK has come, if that has moved."""
        confirmed = None
        acknowledged = self._connection.acknowledged
        while self._under_way and self._under_way[0].message_id in acknowledged:
            confirmed = self._under_way.popleft().position or confirmed
        acknowledged.intersection_update(sent.message_id for sent in self._under_way)
        if self._under_way and time.monotonic() - self._under_way[0].sent_s > PUBACK_TIMEOUT_S:
            raise TimeoutError("the broker did not acknowledge an alarm")
        return confirmed
