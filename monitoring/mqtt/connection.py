"""One connection to the broker, driven by the thread that owns it.

paho's own thread dies silently on an exception, and its offline queue is unbounded and sends
duplicates. So it gets no thread, and every connection gets a new client.
"""

import secrets
import select
import socket
import ssl
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from paho.mqtt.client import Client, MQTTMessage, error_string
from paho.mqtt.enums import CallbackAPIVersion, MQTTErrorCode
from paho.mqtt.reasoncodes import ReasonCode

from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...config.mqtt import MqttSettings

CONNECT_TIMEOUT_S = 5.0


class BrokerLogin:
    """Read once at start, so that a missing file or secret is a clear error and not a retry."""

    def __init__(self, settings: MqttSettings) -> None:
        self.password = settings.password.reveal() if settings.password else None
        self.tls: ssl.SSLContext | None = None
        if not settings.encrypted:
            return
        key = "ca_file"
        try:
            self.tls = ssl.create_default_context(cafile=settings.ca_file)
            if settings.cert_file:
                key = "cert_file or key_file"
                self.tls.load_cert_chain(settings.cert_file, settings.key_file, password=b"")
        except OSError as error:
            raise OrsatError(
                msg("mqtt: {key} cannot be used: {cause}", key=key, cause=error.strerror or error)
            ) from None


class Connection:
    """Every failure is an `OSError`, after which the connection is only fit to be closed."""

    def __init__(self, settings: MqttSettings, credentials: BrokerLogin, will_topic: str) -> None:
        self.received: list[MQTTMessage] = []
        self.acknowledged: set[int] = set()  # ids of publications and unsubscriptions
        self._answer: ReasonCode | None = None
        # A random id, so that two installations never throw each other off the broker.
        client = Client(CallbackAPIVersion.VERSION2, f"orsat-{secrets.token_hex(8)}")
        client.connect_timeout = CONNECT_TIMEOUT_S
        client.max_inflight_messages = 0  # the caller limits what is under way
        client.will_set(will_topic, "offline", qos=1, retain=True)
        if settings.username:
            client.username_pw_set(settings.username, credentials.password)
        if credentials.tls:
            client.tls_set_context(credentials.tls)
        client.on_connect = self._on_connect
        client.on_message = lambda _client, _data, message: self.received.append(message)
        client.on_publish = client.on_unsubscribe = self._on_acknowledged
        self._client = client
        self._awaited: set[int] = set()
        try:
            self._connect(settings)
        except BaseException:
            self.drop()
            raise

    def _connect(self, settings: MqttSettings) -> None:
        self._client.connect(settings.host, settings.broker_port, settings.keepalive_s)
        self._socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        deadline_s = time.monotonic() + CONNECT_TIMEOUT_S
        while self._answer is None:
            if time.monotonic() > deadline_s:
                raise TimeoutError("the broker did not answer")
            self.exchange(0.1)

    def _on_connect(self, _client: Any, _data: Any, _flags: Any, code: ReasonCode, _: Any) -> None:
        self._answer = code
        if code.is_failure:
            raise ConnectionRefusedError(
                msg("the broker refused the connection: {code}", code=code)
            )

    def _on_acknowledged(self, _client: Any, _data: Any, message_id: int, *_: Any) -> None:
        if message_id in self._awaited:  # paho also reports each QoS 0 message, once it is sent
            self._awaited.remove(message_id)
            self.acknowledged.add(message_id)

    def _socket(self) -> socket.socket:
        link = self._client.socket()
        if not isinstance(link, socket.socket):
            raise ConnectionResetError(msg("the connection was lost"))
        return link

    @property
    def congested(self) -> bool:
        """The broker takes bytes more slowly than we send them."""
        return self._client.want_write()

    def exchange(self, timeout_s: float, waker: socket.socket | None = None) -> None:
        """Wait for the broker or the waker, then read all that came and write what waits."""
        link = self._socket()
        watched = [link, waker] if waker else [link]
        select.select(watched, [link] if self.congested else [], [], timeout_s)
        for _ in range(1000):
            decrypted = isinstance(link, ssl.SSLSocket) and link.pending()
            if not decrypted and not select.select([link], [], [], 0)[0]:
                break
            _check(self._client.loop_read())
        _check(self._client.loop_write())
        _check(self._client.loop_misc())

    def publish(self, topic: str, payload: bytes, qos: int = 0, retain: bool = False) -> int:
        """The message id, which turns up in `acknowledged` on PUBACK."""
        sent = self._client.publish(topic, payload, qos, retain)
        _check(sent.rc)
        if qos:
            self._awaited.add(sent.mid)
        return sent.mid

    @contextmanager
    def bundled(self) -> Iterator[None]:
        """Send many QoS 0 messages cheaply, in few packets where the system can."""
        cork = getattr(socket, "TCP_CORK", None)
        if cork:
            self._socket().setsockopt(socket.IPPROTO_TCP, cork, 1)
        self._client.on_publish = None  # preparing each call costs paho more than the sending
        yield
        self._client.on_publish = self._on_acknowledged
        if cork:
            self._socket().setsockopt(socket.IPPROTO_TCP, cork, 0)

    def subscribe(self, topic: str) -> None:
        _check(self._client.subscribe(topic)[0])

    def unsubscribe(self, topic: str) -> int:
        code, message_id = self._client.unsubscribe(topic)
        _check(code)
        self._awaited.add(message_id or 0)
        return message_id or 0

    def say_goodbye(self) -> None:
        """After this the broker does not send the will."""
        self._client.disconnect()

    def drop(self) -> None:
        if link := self._client.socket():
            link.close()


def _check(code: MQTTErrorCode) -> None:
    if code != MQTTErrorCode.MQTT_ERR_SUCCESS:
        raise ConnectionError(error_string(code).rstrip(".").lower())
