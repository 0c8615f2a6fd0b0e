"""The thread that keeps a broker connection and sends everything through it."""

import logging
import socket
import time
from collections import deque
from collections.abc import Sequence
from contextlib import suppress

from ...analysis.readings.records import Readings, Sample
from ...config.mqtt import MqttSettings
from ...config.site import Site
from ...storage.health import MqttHealth
from ..alarms.journal import Journal
from ..worker import Worker
from .alarm_delivery import AlarmDelivery
from .connection import BrokerLogin, Connection
from .home_assistant import Discovery
from .messages import reading_payloads, reading_topic, status_topic

log = logging.getLogger(__name__)

MAX_WAITING_BATCHES = 100
_LONGEST_RETRY_S = 5.0
_FAREWELL_S = 3.0
_FLAPPING_S = 30.0


class Publisher(Worker):
    """Alarm events wait in the journal. Readings are live data: with no broker they are dropped."""

    def __init__(self, site: Site, settings: MqttSettings, journal: Journal) -> None:
        super().__init__("mqtt", _FAREWELL_S + 1)
        self._site = site
        self._settings = settings
        self._credentials = BrokerLogin(settings)
        self._journal = journal
        self._batches: deque[tuple[Sequence[Sample], Readings]] = deque()
        self._refused = self._discarded = 0  # counted by the caller's thread and by ours
        self._connected = False
        self._connected_at_s = -_FLAPPING_S
        self._error: str | None = None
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
            "error": self._error,
            "alarms_pending": self._journal.count_waiting("broker"),
            "readings_dropped": self._refused + self._discarded,
        }

    def put(self, rows: Sequence[Sample], readings: Readings) -> None:
        if not self._settings.readings:
            return
        if len(self._batches) < MAX_WAITING_BATCHES:
            self._batches.append((rows, readings))
            self.wake()
        else:
            self._refused += len(rows)

    def wake(self) -> None:
        with suppress(OSError):  # a full bell has already been rung
            self._bell.send(b"!")

    def _run(self) -> None:
        retry_s = 0.25
        broker = f"{self._settings.host}:{self._settings.broker_port}"
        while not self._stopping.is_set():
            try:
                self._connect_and_serve(broker)
            except OSError as error:
                self._error = str(error.strerror or error)
                log.warning("No MQTT broker at %s: %s", broker, self._error)
            except Exception as error:
                self._error = repr(error)
                log.exception("Publishing failed; connecting again")
            retry_s = 0.25 if self._connected else min(retry_s * 2, _LONGEST_RETRY_S)
            self._connected = False
            self._stopping.wait(retry_s)
            while self._batches:
                self._discarded += len(self._batches.popleft()[0])

    def _connect_and_serve(self, broker: str) -> None:
        connection = Connection(self._settings, self._credentials, status_topic(self._site.id))
        try:
            self._connected, self._error = True, None
            flapping = time.monotonic() - self._connected_at_s < _FLAPPING_S
            self._connected_at_s = time.monotonic()
            log.info("Connected to the MQTT broker at %s", broker, extra={"fold": flapping})
            self._serve(connection)
        finally:
            connection.drop()

    def _serve(self, connection: Connection) -> None:
        status = status_topic(self._site.id)
        connection.publish(status, b"online", qos=1, retain=True)
        connection.subscribe(status)
        alarms = AlarmDelivery(self._site.id, self._journal, connection)
        discovery = None
        if self._settings.home_assistant:
            discovery = Discovery(self._site, self._settings, connection)
        leave_by_s = float("inf")
        while time.monotonic() < leave_by_s:
            connection.exchange(0.5, self._waker)
            with suppress(BlockingIOError):
                self._waker.recv(4096)
            self._hear(connection, alarms, discovery)
            alarms.advance()
            self._send_readings(connection, alarms, discovery)
            if discovery:
                discovery.advance(self._journal.newest())
            if self._stopping.is_set():
                leave_by_s = min(leave_by_s, time.monotonic() + _FAREWELL_S - 1)
                if not self._journal.count_waiting("broker"):
                    break
        _sign_off(connection, status)

    def _hear(
        self, connection: Connection, alarms: AlarmDelivery, discovery: Discovery | None
    ) -> None:
        status = status_topic(self._site.id)
        messages, connection.received = connection.received, []
        for message in messages:
            if message.topic == status:
                if message.payload == b"offline":  # the will of our last connection, come late
                    connection.publish(status, b"online", qos=1, retain=True)
            elif discovery and message.topic == discovery.birth_topic:
                if message.payload == b"online":
                    discovery.note_birth()
            else:
                alarms.note_retained(message.topic, bytes(message.payload))

    def _send_readings(
        self, connection: Connection, alarms: AlarmDelivery, discovery: Discovery | None
    ) -> None:
        while self._batches and not connection.congested:
            rows, readings = self._batches.popleft()
            with connection.bundled():
                for sample, payload in zip(rows, reading_payloads(rows, readings), strict=True):
                    if discovery:
                        discovery.before_reading(sample, payload)
                    topic = reading_topic(self._site.id, sample.boiler, sample.analyzer)
                    connection.publish(topic, payload)
            alarms.advance()  # an alert never waits behind more than one batch


def _sign_off(connection: Connection, status: str) -> None:
    message_id = connection.publish(status, b"offline", qos=1, retain=True)
    deadline_s = time.monotonic() + 1
    while time.monotonic() < deadline_s:
        connection.exchange(0.05)
        if message_id in connection.acknowledged:
            connection.say_goodbye()
            return
