"""Find how an instrument talks: lines of text or Modbus, at which speed, as which unit."""

import re
import threading
from collections.abc import Callable, Iterator, Mapping
from itertools import product
from pathlib import Path
from time import monotonic
from typing import Any

from ....analysis.errors import OrsatError
from ....analysis.messages import Message, msg
from ....config.link import LinkSettings, parse_address
from ....config.table import validate
from ...drivers.modbus_client import ModbusClient
from ...drivers.modbus_wire import ModbusRefusal, Span
from ...errors import BadReply, LinkError, NoAnswer
from ...links.link import Link
from ...links.transports import make_link

_BAUDS = (9600, 19200, 38400, 4800, 115200, 57600, 2400, 1200)
_CHARACTERS = ((8, "none"), (8, "even"), (8, "odd"), (7, "even"))
_FIRST_REGISTERS = (Span("holding", 0, 1), Span("input", 0, 2))
_LISTEN_S = 4.0
_LONGEST_SEARCH_S = 180.0
_SLOW_REPLY_S = 1.0
_QUICK_REPLY_S = 0.12
_PRINTABLE = bytes([*range(32, 127), *b"\t\r\n\2\3\x82\xb0\xc2"])


class Connection:
    """The link to an instrument being learnt. `stated` has the settings that the user gave."""

    def __init__(
        self, connect: str, stated: Mapping[str, Any], progress: Callable[[Message], None]
    ) -> None:
        try:
            self.scheme = parse_address(connect).scheme
        except ValueError as error:
            raise OrsatError(msg("CONNECT: {error}", error=error)) from None
        if self.scheme == "http":
            raise OrsatError(msg("only Modbus and lines of text can be learnt, not http://"))
        self.settings = validate(LinkSettings, stated, Path("options"))
        self.stopping = threading.Event()
        self._connect, self._stated, self._progress = connect, dict(stated), progress
        self._slowest_s = 0.0
        self._client: ModbusClient | None = None
        self._sent = self._heard = b""
        self.link = self._new_link()

    def _new_link(self) -> Link:
        link = make_link(self._connect, self.settings)
        link.stopping, link.reopen_pause_s, link.tap = self.stopping, 0.0, self._overhear
        return link

    def _overhear(self, event: str, data: bytes) -> None:
        if event == "sent":
            self._sent, self._heard = data, b""
        elif event in ("received", "discarded"):
            self._heard = (self._heard + data)[-4096:]

    def _use(self, **keys: Any) -> bool:
        """False where the port cannot be set so."""
        line = ("baud", "data_bits", "parity")
        settings = self.settings.model_copy(update=keys)
        changed = any(getattr(settings, key) != getattr(self.settings, key) for key in line)
        self.settings, self._client = settings, None
        if changed:
            self.link.close()
            self.link = self._new_link()
        try:
            if not self.link.is_open:
                self.link.open()
        except LinkError:
            return False
        return True

    def _lines(self) -> list[dict[str, Any]]:
        """The speeds and characters to try, the likeliest first."""
        if self.scheme not in ("serial", "rfc2217"):
            return [{}]
        every = [
            {
                "baud": self._stated.get("baud", baud),
                "data_bits": self._stated.get("data_bits", bits),
                "parity": self._stated.get("parity", parity),
            }
            for characters in (_CHARACTERS[:2], _CHARACTERS[2:])
            for baud, (bits, parity) in product(_BAUDS, characters)
        ]
        return [line for index, line in enumerate(every) if line not in every[:index]]

    def sends_text(self, listen_s: float = _LISTEN_S, request: bytes = b"") -> bool:
        """Listens before anything is sent, since a Modbus request could be a command to it."""
        self.link.open()
        if not request and (self.scheme == "tcp" or "unit" in self._stated):
            return False
        self._progress(msg("Listening for lines of text"))
        lines = self._lines()
        for line in lines:
            if not self._use(**line):
                continue
            heard = self._listen(listen_s if not request else _SLOW_REPLY_S, request)
            if _is_text(heard):
                return True
            if not heard and not request and line is lines[0]:
                return False
            self._progress(msg("No text at {line}", line=self.described()))
        if request:
            raise OrsatError(msg("no line of text came in answer to the request"))
        raise OrsatError(
            msg(
                "something is sent unasked, but it is no text at any speed; another master may be "
                "on the line. Give --unit to try Modbus all the same"
            )
        )

    def _listen(self, listen_s: float, request: bytes) -> bytes:
        self.link.discard(0.1, gap_s=0)
        if request:
            self.link.request(request)
        deadline, heard = monotonic() + listen_s, b""
        while len(heard) < 200 and not _is_text(heard) and (data := self.link.receive(deadline)):
            heard += data
        return heard

    def find_unit(self) -> None:
        """Leaves `settings` at those with which a Modbus unit answers."""
        deadline, told = monotonic() + _LONGEST_SEARCH_S, None
        for keys, wait_s in self._modbus_tries():
            if monotonic() > deadline:
                break
            if not self._use(**keys):
                continue
            if told != (told := (self.described(), self.settings.unit // 25)):
                self._progress(
                    msg("Trying Modbus unit {unit}, {line}", unit=self.settings.unit, line=told[0])
                )
            thorough = wait_s == _SLOW_REPLY_S
            if any(self._answers(span, wait_s) for span in _FIRST_REGISTERS[: 1 + thorough]):
                self._progress(
                    msg("Unit {unit} answers, {line}", unit=self.settings.unit, line=told[0])
                )
                return
        raise OrsatError(
            msg(
                "nothing answers on {connect}. Check the wiring, and give --unit and --baud if you "
                "know them; --listen for text that comes seldom, or --request for text that "
                "must be asked for",
                connect=self._connect,
            )
        )

    def _modbus_tries(self) -> Iterator[tuple[dict[str, Any], float]]:
        usual = ["tcp"] if self.scheme == "tcp" else ["rtu", "ascii"]
        framings = [self._stated["framing"]] if "framing" in self._stated else usual
        ways = [line | {"framing": framing} for framing in framings for line in self._lines()]
        ways = [way for way in ways if (way.get("data_bits"), way["framing"]) != (7, "rtu")] or ways
        units = [1, 255, 0] if self.scheme == "tcp" else [1]
        others = [247, *range(2, 247)]
        if "unit" in self._stated:
            units, others = [self._stated["unit"]], []
        yield from ((ways[0] | {"unit": unit}, _SLOW_REPLY_S) for unit in units)
        yield from ((way | {"unit": units[0]}, _QUICK_REPLY_S) for way in ways[1:])
        for some_ways, some_units in (
            (ways[:1], others[:16]),
            (ways[1:6], others[:16]),
            (ways, others),
        ):
            for way, unit in product(some_ways, some_units):
                yield way | {"unit": unit}, _QUICK_REPLY_S
        yield from ((way | {"unit": units[0]}, _SLOW_REPLY_S) for way in ways[1:])

    def _answers(self, span: Span, wait_s: float) -> bool:
        try:
            self._ask(span, wait_s)
        except ModbusRefusal:
            pass
        except (NoAnswer, BadReply, LinkError):
            if self._sent and self._heard.startswith(self._sent) and not self.settings.echo:
                self.settings = self.settings.model_copy(update={"echo": True})
                self.link.discard(wait_s)
                return self._answers(span, wait_s)
            return False
        return True

    def fetch(self, span: Span) -> bytes | None:
        """None where the unit refuses the span, or meets it with silence as some do."""
        wait_s = max(3 * self._slowest_s, _QUICK_REPLY_S)
        for last_try in (False, True):
            try:
                return self._ask(span, wait_s)
            except ModbusRefusal as refusal:
                if refusal.is_about_addresses or last_try:
                    return None
            except NoAnswer:
                # A reply that is merely late must not pass for the next register's.
                if not self.link.discard(wait_s / 2):
                    return None
                wait_s *= 3
            except BadReply:
                self.link.discard(wait_s)
            except LinkError:  # some close the connection after each reply
                self.link.open()
        return None

    def _ask(self, span: Span, wait_s: float) -> bytes:
        serial = self.scheme != "tcp"
        wire_s = serial * (30 + 4 * span.size) * 11 / self.settings.baud
        timeout_s = self._stated.get("timeout_s", wait_s + wire_s)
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
        if self.scheme not in ("serial", "rfc2217"):
            return framing or self._connect
        character = f"{settings.data_bits}{settings.parity[0].upper()}{settings.stop_bits}"
        return f"{settings.baud} {character} {framing}".strip()

    def defaults(self, modbus: bool) -> dict[str, Any]:
        """The settings, for the profile's `[defaults]`."""
        keys = {
            *self._stated,
            *self._lines()[0],
            *["unit"] * modbus,
            *["echo"] * self.settings.echo,
        }
        if modbus and self.settings.framing != ("tcp" if self.scheme == "tcp" else "rtu"):
            keys.add("framing")
        return self.settings.model_dump(include=keys)


def _is_text(heard: bytes) -> bool:
    """A whole line with a number in it. At a wrong speed, half of the bytes are unprintable."""
    odd = len(heard.translate(None, _PRINTABLE))
    return bool(re.search(rb"\d.*[\r\n]", heard)) and odd <= len(heard) // 20
