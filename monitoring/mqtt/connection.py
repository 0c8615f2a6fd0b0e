"""One connection to the broker, driven by the thread that owns it.

paho's own thread dies silently on an exception, and its offline queue is unbounded and sends
duplicates. So it gets no thread, and every connection gets a new client.
"""

import selectors
import socket
import ssl
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from paho.mqtt.client import Client, MQTTMessage, MQTTv5, MQTTv311, error_string
from paho.mqtt.enums import CallbackAPIVersion, MQTTErrorCode
from paho.mqtt.reasoncodes import ReasonCode

from ...analysis.messages import msg
from .login import BrokerLimits, BrokerLogin

CONNECT_TIMEOUT_S = 5.0
PUBACK_TIMEOUT_S = 15.0
_HEADER_BYTES = 9
# select() fails on a descriptor above 1023; Windows has neither that limit nor poll().
_Selector = getattr(selectors, "PollSelector", selectors.SelectSelector)


class BrokerHungUp(ConnectionError):
    """MQTT 3.1.1 has no other way to say that a client went beyond its limits."""


def ask_limits(login: BrokerLogin) -> BrokerLimits | None:
    """Only MQTT 5 tells them. None if the broker does not speak it, or is away."""
    with suppress(OSError, ValueError):
        connection = Connection(login, BrokerLimits(), version=MQTTv5)
        connection.close()
        return connection.limits
    return None


def failure_cause(error: OSError | UnicodeError) -> str:
    return str(getattr(error, "strerror", None) or error)


class Connection:
    """Every failure is an `OSError`, after which the connection is only fit to be dropped."""

    def __init__(
        self,
        login: BrokerLogin,
        limits: BrokerLimits,
        will_topic: str | None = None,
        version: Any = MQTTv311,
    ) -> None:
        settings = login.settings
        self.limits = limits
        self.retains = settings.retain and limits.retain
        self._received: list[MQTTMessage] = []
        self._awaited: dict[int, float] = {}  # when each unacknowledged message was sent
        self._accepted = False
        self._selector = _Selector()
        self._client = client = Client(
            CallbackAPIVersion.VERSION2,
            login.client_id,
            protocol=version,
            reconnect_on_failure=False,
        )
        client.connect_timeout = CONNECT_TIMEOUT_S
        client.max_inflight_messages = 0  # the caller limits what is under way
        if will_topic:
            client.will_set(will_topic, "offline", qos=limits.qos, retain=self.retains)
        if settings.username:
            client.username_pw_set(settings.username, login.password)
        if login.tls:
            client.tls_set_context(login.tls)
        client.on_connect = self._on_connect
        client.on_message = lambda _client, _data, message: self._received.append(message)
        client.on_publish = self._on_acknowledged
        try:
            client.connect(settings.host, settings.broker_port, settings.keepalive_s)
            self._await_answer()
        except BaseException:
            self.drop()
            raise

    def _await_answer(self) -> None:
        self._socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._selector.register(self._socket(), selectors.EVENT_READ)
        deadline_s = time.monotonic() + CONNECT_TIMEOUT_S
        while not self._accepted:
            if time.monotonic() > deadline_s:
                raise TimeoutError(msg("the broker did not answer"))
            self.exchange(0.1)

    def _on_connect(self, _client: Any, _data: Any, _: Any, code: ReasonCode, told: Any) -> None:
        if code.is_failure:
            raise ConnectionRefusedError(
                msg(
                    "the broker refused the connection ({code}); check mqtt.username, "
                    "mqtt.password and mqtt.client_id",
                    code=str(code),
                )
            )
        self._accepted = True
        self.limits = BrokerLimits(
            bool(getattr(told, "RetainAvailable", self.limits.retain)),
            min(getattr(told, "MaximumQoS", 1), self.limits.qos),
            getattr(told, "MaximumPacketSize", self.limits.packet_bytes),
        )

    def _on_acknowledged(self, _client: Any, _data: Any, message_id: int, *_: Any) -> None:
        self._awaited.pop(message_id, None)  # paho also reports each QoS 0 message, once sent

    def _socket(self) -> socket.socket:
        link = self._client.socket()
        if not isinstance(link, socket.socket):
            raise _hung_up()
        return link

    @property
    def congested(self) -> bool:
        """The broker takes bytes more slowly than we send them."""
        return self._client.want_write()

    @property
    def under_way(self) -> int:
        """How many messages still lack their PUBACK."""
        return len(self._awaited)

    def wake_on(self, waker: socket.socket) -> None:
        """Bytes on this socket end the wait of `exchange`."""
        self._selector.register(waker, selectors.EVENT_READ)

    def exchange(self, timeout_s: float) -> list[MQTTMessage]:
        """Wait for the broker or the waker, write what waits, and give what came."""
        link = self._socket()
        writing = selectors.EVENT_WRITE if self.congested else 0
        self._selector.modify(link, selectors.EVENT_READ | writing)
        for _ in range(1000):
            if not self._readable(link, timeout_s):
                break
            _check(self._client.loop_read())
            timeout_s = 0
        _check(self._client.loop_write())
        _check(self._client.loop_misc())
        oldest_s = next(iter(self._awaited.values()), None)
        if oldest_s is not None and time.monotonic() - oldest_s > PUBACK_TIMEOUT_S:
            raise TimeoutError(msg("the broker did not answer"))
        received, self._received = self._received, []
        return received

    def _readable(self, link: socket.socket, timeout_s: float) -> bool:
        if isinstance(link, ssl.SSLSocket) and link.pending():
            return True
        ready = self._selector.select(timeout_s)
        return any(key.fileobj is link and mask & selectors.EVENT_READ for key, mask in ready)

    def publish(self, topic: str, payload: bytes) -> bool:
        """At most once. False if the broker would take nothing so large."""
        return self._send(topic, payload, 0, retain=False)

    def publish_state(self, topic: str, payload: bytes) -> bool:
        """At least once and retained, as far as the broker and the site file allow."""
        return self._send(topic, payload, self.limits.qos, self.retains)

    def erase(self, topic: str) -> None:
        """Remove a retained message."""
        self._send(topic, b"", self.limits.qos, self.limits.retain)

    def _send(self, topic: str, payload: bytes, qos: int, retain: bool) -> bool:
        if len(payload) + len(topic.encode()) + _HEADER_BYTES > self.limits.packet_bytes:
            return False
        sent = self._client.publish(topic, payload, qos, retain)
        _check(sent.rc)
        if qos:
            self._awaited[sent.mid] = time.monotonic()
        return True

    def publish_many(self, messages: Sequence[tuple[str, bytes]]) -> int:
        """At most once, in one write. Gives how many were too large for the broker.

        paho spends more on each message than Orsat does on analysing and storing its reading.
        """
        packets = [_publish_packet(topic, payload) for topic, payload in messages]
        fitting = [packet for packet in packets if len(packet) <= self.limits.packet_bytes]
        if fitting:  # queued as a packet of no type, which paho writes and does nothing more with
            _check(self._client._packet_queue(0, b"".join(fitting), 0, 0))
        return len(packets) - len(fitting)

    def subscribe(self, topic: str) -> None:
        _check(self._client.subscribe(topic)[0])

    def close(self) -> None:
        """After this goodbye the broker does not send the will."""
        self._client.disconnect()
        self.drop()

    def drop(self) -> None:
        self._selector.close()
        if link := self._client.socket():
            link.close()


def _publish_packet(topic: str, payload: bytes) -> bytes:
    """With QoS 0, as in section 3.3 of MQTT 3.1.1."""
    name = topic.encode()
    start, length = [0x30], 2 + len(name) + len(payload)
    while length > 127:
        start.append(length & 127 | 128)
        length >>= 7
    return bytes((*start, length, len(name) >> 8, len(name) & 255)) + name + payload


def _hung_up() -> BrokerHungUp:
    return BrokerHungUp(msg("the broker closed the connection"))


def _check(code: MQTTErrorCode) -> None:
    if code in (MQTTErrorCode.MQTT_ERR_CONN_LOST, MQTTErrorCode.MQTT_ERR_NO_CONN):
        raise _hung_up()
    if code != MQTTErrorCode.MQTT_ERR_SUCCESS:
        raise ConnectionError(error_string(code).rstrip(".").lower())
