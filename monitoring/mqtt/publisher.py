"""The thread that keeps a broker connection and sends everything through it."""

import logging
import socket
import time
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from math import inf

from ...analysis.readings.records import Readings, Sample
from ...config.mqtt import MqttSettings
from ...config.site import Site
from ...storage.health import MqttHealth
from ...storage.outbox.journal import Journal
from ..alarms.judge import Alarms
from ..worker import Worker
from .alarm_delivery import BROKER, AlarmDelivery, not_passed_on
from .connection import BrokerHungUp, Connection, ask_limits, failure_cause
from .home_assistant import Discovery
from .login import BrokerLimits, BrokerLogin
from .messages import reading_payloads, reading_topic, status_topic

log = logging.getLogger(__name__)

MAX_WAITING_BATCHES = 100
_LONGEST_RETRY_S = 5.0
_FAREWELL_S = 3.0
_FLAPPING_S = 30.0


class Publisher(Worker):
    """Alarm events wait in the journal. Readings are live data: with no broker they are dropped."""

    def __init__(
        self, site: Site, settings: MqttSettings, journal: Journal, alarms: Alarms
    ) -> None:
        super().__init__("mqtt", _FAREWELL_S + 1)
        self.tried = False  # until then, having no error says nothing
        self.error: str | None = None  # why alarms do not get through
        self._site = site
        self._settings = settings
        self._login = BrokerLogin(settings)
        self._limits = BrokerLimits()
        self._journal = journal
        self._alarms = alarms
        self._batches: deque[tuple[Sequence[Sample], Readings, list[int]]] = deque()
        self._due_s: dict[str, float] = {}  # when each analyzer's next reading is wanted
        self._refused = self._discarded = 0  # counted by the caller's thread and by ours
        self._connected = False
        self._connected_at_s = -inf
        self._waker, self._bell = socket.socketpair()
        self._waker.setblocking(False)
        self._bell.setblocking(False)

    def stop(self) -> None:
        super().stop()
        self._waker.close()
        self._bell.close()

    def health(self) -> MqttHealth:
        return {
            "configured": True,
            "connected": self._connected,
            "error": self.error,
            "alarms_pending": self._journal.count_waiting(BROKER),
            "readings_dropped": self._refused + self._discarded,
        }

    def put(self, rows: Sequence[Sample], readings: Readings) -> None:
        if not self._settings.readings or not (chosen := self._due_rows(rows)):
            return
        if len(self._batches) < MAX_WAITING_BATCHES:
            self._batches.append((rows, readings, chosen))
            self.wake()
        else:
            self._refused += len(chosen)

    def _due_rows(self, rows: Sequence[Sample]) -> list[int]:
        every_s = self._settings.readings_every_s
        if not every_s:
            return list(range(len(rows)))
        chosen = []
        for row, sample in enumerate(rows):
            late_s = sample.monotonic_s - self._due_s.get(sample.analyzer, -inf)
            if late_s >= 0:  # counted from when it was due, so that the rate does not drift
                on_time_s = sample.monotonic_s - (late_s if late_s < every_s / 2 else 0)
                self._due_s[sample.analyzer] = on_time_s + every_s
                chosen.append(row)
        return chosen

    def wake(self) -> None:
        with suppress(OSError):  # a full bell has already been rung
            self._bell.send(b"!")

    def _run(self) -> None:
        retry_s, hung_up = 0.25, False
        broker = f"{self._settings.host}:{self._settings.broker_port}"
        while not self._stopping.is_set():
            if hung_up or self._limits != BrokerLimits():
                self._limits = ask_limits(self._login) or self._limits
            began_s, hung_up = time.monotonic(), False
            try:
                self._connect_and_serve(broker)
            except (OSError, UnicodeError) as error:
                hung_up = isinstance(error, BrokerHungUp)
                self.error = failure_cause(error)
                log.warning("No MQTT broker at %s: %s", broker, self.error)
            except Exception as error:
                self.error = repr(error)
                log.exception("Publishing failed; connecting again")
            lasted = self._connected and time.monotonic() - began_s > _LONGEST_RETRY_S
            retry_s = 0.25 if lasted else min(retry_s * 2, _LONGEST_RETRY_S)
            self._connected, self.tried = False, True
            self._stopping.wait(retry_s)
            while self._batches:
                self._discarded += len(self._batches.popleft()[2])
            self._due_s = {}

    def _connect_and_serve(self, broker: str) -> None:
        connection = Connection(self._login, self._limits, status_topic(self._site.id))
        try:
            self._connected = True
            flapping = time.monotonic() - self._connected_at_s < _FLAPPING_S
            self._connected_at_s = time.monotonic()
            log.info("Connected to the MQTT broker at %s", broker, extra={"fold": flapping})
            if self._settings.retain and not connection.retains:
                log.warning("The broker retains nothing, so a new subscriber gets no alarm states")
            if not connection.limits.qos:
                log.warning("The broker allows only QoS 0, so a subscriber may miss an alarm")
            self._serve(connection)
        finally:
            connection.drop()

    def _serve(self, connection: Connection) -> None:
        connection.wake_on(self._waker)
        discovery = None
        if self._settings.home_assistant:
            discovery = Discovery(self._site, self._settings, connection, self._known_alarms())
        announce = discovery.before_event if discovery else lambda _key: None
        alarms = AlarmDelivery(
            self._site.id, self._journal, connection, self._alarms.in_force, announce
        )
        leave_by_s = inf
        while time.monotonic() < leave_by_s:
            alarms.advance(self._stopping.is_set())
            self._note_delivery(alarms)
            self._send_readings(connection, alarms, discovery)
            if discovery and discovery.advance():
                alarms.repeat_states()
            if self._stopping.is_set():
                leave_by_s = min(leave_by_s, time.monotonic() + _FAREWELL_S - 1)
                if not self._journal.count_waiting(BROKER):
                    break
            for message in connection.exchange(0.5):
                if not (discovery and discovery.hear(message)):
                    alarms.hear(message)
            with suppress(BlockingIOError):
                self._waker.recv(4096)
        _sign_off(connection, status_topic(self._site.id))

    def _known_alarms(self) -> set[tuple[str, str]]:
        return {*self._alarms.with_a_rule(), *filter(self._alarms.in_force, self._journal.newest())}

    def _note_delivery(self, alarms: AlarmDelivery) -> None:
        if alarms.proven:
            error = not_passed_on(topics[0]) if (topics := alarms.swallowed()) else None
            if error and error != self.error:
                log.warning("Alarms are not delivered: %s", error)
            self.error, self.tried = error, True

    def _send_readings(
        self, connection: Connection, alarms: AlarmDelivery, discovery: Discovery | None
    ) -> None:
        while self._batches and not connection.congested:
            rows, readings, chosen = self._batches.popleft()
            messages = []
            for row, payload in zip(chosen, reading_payloads(rows, readings, chosen), strict=True):
                sample = rows[row]
                if discovery:
                    discovery.before_reading(sample, payload)
                topic = reading_topic(self._site.id, sample.boiler, sample.analyzer)
                messages.append((topic, payload))
            self._discarded += connection.publish_many(messages)
            alarms.advance(self._stopping.is_set())  # an alert waits behind one batch at most


def _sign_off(connection: Connection, status: str) -> None:
    connection.publish_state(status, b"offline")
    deadline_s = time.monotonic() + 1
    while time.monotonic() < deadline_s:
        connection.exchange(0.05)
        if not connection.under_way and not connection.congested:
            connection.close()
            return
