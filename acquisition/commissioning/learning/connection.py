"""The link to an instrument being learnt, whose settings change while they are sought."""

import threading
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ....analysis.errors import OrsatError
from ....analysis.messages import msg
from ....config.link import LinkSettings, parse_address
from ....config.modbus_profile import ModbusTable
from ....config.table import validate
from ...drivers.modbus_client import ModbusClient
from ...drivers.modbus_wire import ModbusRefusal, Span
from ...errors import BadReply, LinkError, NoAnswer
from ...links.link import MAX_REPLY_BYTES, Link
from ...links.transports import make_link

SLOW_REPLY_S = 1.0
QUICK_REPLY_S = 0.12

_LINE_KEYS = ("baud", "data_bits", "parity")
_TRIES = 3


class TrialConnection:
    """`stated` has the settings that the user gave."""

    def __init__(self, connect: str, stated: Mapping[str, Any]) -> None:
        try:
            self.scheme = parse_address(connect).scheme
        except ValueError as error:
            raise OrsatError(msg("CONNECT: {error}", error=error)) from None
        if self.scheme == "http":
            raise OrsatError(msg("only Modbus and lines of text can be learnt, not http://"))
        self.connect, self.stated = connect, dict(stated)
        self.settings = validate(LinkSettings, stated, Path("options"))
        self.has_a_speed = self.scheme in ("serial", "rfc2217")
        self.stopping = threading.Event()
        self.sent = self.heard = b""  # the last request, and what came since
        self.overheard = b""  # whatever came, until its reader clears it
        self._slowest_s = 0.0
        self._client: ModbusClient | None = None
        self._answered: set[Span] = set()
        self._refusing: set[ModbusTable] = set()  # tables in which a bad address gets an answer
        self.link = self._new_link()

    def _new_link(self) -> Link:
        link = make_link(self.connect, self.settings)
        link.stopping, link.reopen_pause_s, link.tap = self.stopping, 0.0, self._overhear
        return link

    def _overhear(self, event: str, data: bytes) -> None:
        if event == "sent":
            self.sent, self.heard = data, b""
        elif event in ("received", "discarded"):
            self.heard = (self.heard + data)[-MAX_REPLY_BYTES:]
            self.overheard = (self.overheard + data)[-MAX_REPLY_BYTES:]

    def use(self, **keys: Any) -> bool:
        """False where the port cannot be set so."""
        before, self.settings = self.settings, self.settings.model_copy(update=keys)
        self._client = None
        # A server that got another framing has lost its place in the stream.
        if any(getattr(before, k) != getattr(self.settings, k) for k in _LINE_KEYS) or (
            before.framing_over(self.scheme) != self.settings.framing_over(self.scheme)
        ):
            self.link.close()
            self.link, self.overheard = self._new_link(), b""
        try:
            if not self.link.is_open:
                self.link.open()
        except LinkError:
            if self.has_a_speed:
                return False
            raise
        return True

    def fetch(self, span: Span) -> bytes | None:
        """None where the unit refuses the span, or meets it with silence as some do."""
        is_due = span in self._answered or span.table in self._refusing
        wait_s = max(3 * self._slowest_s, SLOW_REPLY_S if is_due else QUICK_REPLY_S)
        for tries in range(_TRIES):
            try:
                data = self.ask(span, wait_s)
            except ModbusRefusal as refusal:
                if refusal.is_about_addresses:
                    self._refusing.add(span.table)
                if not refusal.may_pass:
                    return None
                self.link.discard(QUICK_REPLY_S)
            except NoAnswer:
                # A reply that is merely late must not pass for the next register's.
                if self.link.discard(min(wait_s / 2, QUICK_REPLY_S) if is_due else wait_s / 2):
                    wait_s *= 3
                elif tries or not is_due:
                    self._refusing.discard(span.table)
                    return None
            except BadReply:
                self.link.discard(QUICK_REPLY_S)
            except LinkError:  # some close the connection after each reply
                self.link.open()
            else:
                if tries:  # this may have been the reply to the try before
                    self.link.discard(QUICK_REPLY_S + self._slowest_s)
                self._answered.add(span)
                return data
        return None

    def ask(self, span: Span, wait_s: float) -> bytes:
        """One try, which waits `wait_s` beyond the time that the frames take."""
        wire_s = (self.scheme != "tcp") * (30 + 4 * span.size) * 11 / self.settings.baud
        timeout_s = self.stated.get("timeout_s", wait_s + wire_s)
        settings = self.settings.model_copy(update={"timeout_s": timeout_s, "quiet_s": 0.0})
        client = self._client = self._client or ModbusClient(settings, self.scheme)
        client.settings = settings
        if not self.link.is_open:
            self.link.open()
        try:
            return client.fetch(self.link, client.prepare(span))
        except (NoAnswer, BadReply, LinkError):
            self._client = None  # it would ask that question again before any other
            raise
        finally:
            if self.link.heard_at > self.link.sent_at:
                self._slowest_s = max(
                    0.98 * self._slowest_s, self.link.heard_at - self.link.sent_at - wire_s
                )

    def described(self) -> str:
        settings = self.settings
        framing = (settings.framing or "").upper()
        if not self.has_a_speed:
            return framing or self.connect
        character = f"{settings.data_bits}{settings.parity[0].upper()}{settings.stop_bits}"
        return f"{settings.baud} {character} {framing}".strip()

    def defaults(self, modbus: bool) -> dict[str, Any]:
        """The settings, for the profile's `[defaults]`."""
        settings = self.settings
        keys = {*self.stated, *_LINE_KEYS * self.has_a_speed, *["unit"] * modbus}
        keys |= {key for key in ("echo", "ignore_transaction_id") if getattr(settings, key)}
        if modbus and settings.framing != ("tcp" if self.scheme == "tcp" else "rtu"):
            keys.add("framing")
        slow = modbus and 2 * self._slowest_s > settings.timeout_s
        timeout = {"timeout_s": round(3 * self._slowest_s, 1)} if slow else {}
        return timeout | settings.model_dump(include=keys)
