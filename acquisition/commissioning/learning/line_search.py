"""Find how an instrument talks: lines of text or Modbus, at which speed, as which unit."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice, product
from time import monotonic
from typing import Any, NamedTuple

from ....analysis.errors import OrsatError
from ....analysis.messages import Message, joined, msg
from ...drivers.modbus_wire import ModbusRefusal, Span, is_from_a_gateway, reply_bodies
from ...errors import BadReply, LinkError, NoAnswer, excerpt
from .connection import QUICK_REPLY_S, SLOW_REPLY_S, TrialConnection
from .register_survey import TABLES, USUAL_STARTS, likely_addresses

_BAUDS = (9600, 19200, 38400, 4800, 115200, 57600, 2400, 1200)
_CHARACTERS = ((8, "none"), (8, "even"), (8, "odd"), (7, "even"))
_FRAMINGS = {"tcp": ("tcp", "rtu"), "socket": ("rtu", "ascii", "tcp")}
_UNITS_OF_A_SERVER = (255, 0)  # behind a gateway these are the gateway itself
_LONGEST_SEARCH_S = 180.0
_GATEWAY_REPLY_S = 10.0  # it answers for every unit, so waiting costs nothing
_PRINTABLE = bytes([*range(32, 127), *b"\t\r\n\2\3\x82\xb0\xc2"])
_ASCII_FRAME = re.compile(rb":?[0-9A-F]{6,}\r\n")


class _Try(NamedTuple):
    way: dict[str, Any]  # the line's settings and the framing
    unit: int
    span: Span
    wait_s: float


class LineSearch:
    """Leaves the connection at the settings that work."""

    def __init__(self, connection: TrialConnection, progress: Callable[[Message], None]) -> None:
        self._connection, self._stated, self._progress = connection, connection.stated, progress
        self._gateway_way: dict[str, Any] | None = None
        self._odd_reply: BadReply | None = None

    def _lines(self) -> list[dict[str, Any]]:
        """The speeds and characters to try, the likeliest first."""
        if not self._connection.has_a_speed:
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

    def sends_text(self, listen_s: float, request: bytes) -> bool:
        """Listens before anything is sent, since a Modbus request could be a command to it."""
        connection = self._connection
        connection.link.open()
        if not request and (connection.scheme == "tcp" or {"unit", "framing"} & {*self._stated}):
            return False
        self._progress(msg("Listening for lines of text"))
        lines = self._lines()
        for line in lines:
            if not connection.use(**line):
                continue
            heard = self._listen(min(listen_s, 2 * SLOW_REPLY_S) if request else listen_s, request)
            if _is_text(heard):
                return True
            if len(heard) < 4 and not request and line is lines[0]:  # plugging in makes a spike
                return False
            self._progress(msg("No text at {line}", line=connection.described()))
        if request:
            raise OrsatError(msg("no line of text came in answer to the request"))
        raise OrsatError(
            msg(
                "something is sent unasked, but it is no text at any speed; another master may be "
                "on the line. Give --unit to try Modbus all the same"
            )
        )

    def _listen(self, listen_s: float, request: bytes) -> bytes:
        link = self._connection.link
        link.discard(0.1, gap_s=0)
        if request:
            link.request(request)
        deadline, heard = monotonic() + listen_s, b""
        while len(heard) < 2000 and not _is_text(heard) and (data := link.receive(deadline)):
            heard += data
            if _count_unprintable(heard) > 40:
                break
        return heard

    def find_unit(self, addresses: Sequence[int]) -> None:
        """`addresses` are known to exist, which matters where a unit ignores all others."""
        connection = self._connection
        deadline, told = monotonic() + _LONGEST_SEARCH_S, None
        for way, unit, span, wait_s in self._tries(addresses):
            if monotonic() > deadline:
                break
            if not connection.use(**way, unit=unit):
                continue
            if told != (told := (connection.described(), unit // 25)):
                self._progress(msg("Trying Modbus unit {unit}, {line}", unit=unit, line=told[0]))
            if self._answers(span, wait_s) or self._answered_late(way, span):
                unit = connection.settings.unit
                return self._progress(msg("Unit {unit} answers, {line}", unit=unit, line=told[0]))
        raise OrsatError(self._why_not_found())

    def _why_not_found(self) -> Message:
        connect = self._connection.connect
        if self._gateway_way:
            return msg(
                "the gateway at {connect} answers, but no unit behind it does. Check its wiring "
                "and serial settings, and give --unit and --address if you know them",
                connect=connect,
            )
        advice = msg(
            "nothing answers on {connect}. Check the wiring, and give --unit and --baud if you "
            "know them; --listen for text that comes seldom, or --request for text that "
            "must be asked for",
            connect=connect,
        )
        return joined([advice, self._odd_reply], "; ") if self._odd_reply else advice

    def _tries(self, addresses: Sequence[int]) -> Iterator[_Try]:
        tried = set()
        for ways, units, spans, wait_s in self._rounds(addresses):
            for way, unit, span in product(ways, units, spans):
                if self._gateway_way:
                    is_itself = unit in _UNITS_OF_A_SERVER and "unit" not in self._stated
                    if way != self._gateway_way or is_itself:
                        continue
                    wait_s = _GATEWAY_REPLY_S
                if (key := (*way.values(), unit, span, wait_s)) not in tried:
                    tried.add(key)
                    yield _Try(way, unit, span, wait_s)

    def _rounds(
        self, addresses: Sequence[int]
    ) -> Iterator[tuple[list[dict[str, Any]], list[int], list[Span], float]]:
        """Ways, units, spans and how long to wait: the likeliest first."""
        scheme, stated = self._connection.scheme, self._stated
        framings = _FRAMINGS.get(scheme, ("rtu", "ascii"))
        framings = (stated["framing"],) if "framing" in stated else framings
        ways = [line | {"framing": framing} for framing in framings for line in self._lines()]
        ways = [way for way in ways if (way.get("data_bits"), way["framing"]) != (7, "rtu")] or ways
        first, others = [stated.get("unit", 1)], [] if "unit" in stated else [247, *range(2, 247)]
        servers = [*_UNITS_OF_A_SERVER] * (scheme == "tcp" and "unit" not in stated)
        both = _spans_at(addresses[:1], 1) or [Span("holding", 0, 1), Span("input", 0, 2)]
        one = both if addresses else both[:1]
        yield ways[:1], first, both, SLOW_REPLY_S
        yield ways[:1], servers, one, SLOW_REPLY_S
        yield ways[1:], first, one, QUICK_REPLY_S
        yield ways[:1], others[:16], one, QUICK_REPLY_S
        # Some units meet a bad address with silence.
        yield ways[:1], first, _spans_at([*addresses, *USUAL_STARTS], 2), QUICK_REPLY_S
        yield ways[:6], first + others[:16], one, QUICK_REPLY_S
        yield ways[1:6], first, both[1:], SLOW_REPLY_S
        yield ways[:1], others[:16], both, QUICK_REPLY_S
        yield ways, others, one, QUICK_REPLY_S
        yield ways[:1], first, _spans_at(islice(likely_addresses(), 120), 1), QUICK_REPLY_S

    def _answers(self, span: Span, wait_s: float) -> bool:
        connection = self._connection
        try:
            connection.ask(span, wait_s)
        except ModbusRefusal:
            pass
        except (NoAnswer, LinkError):
            return False
        except BadReply as error:
            if not (habit := self._habit_shown()):
                self._odd_reply = error
                return False
            connection.use(**{habit: True})
            if connection.link.is_open:
                connection.link.discard(QUICK_REPLY_S)
            return self._answers(span, wait_s)
        return True

    def _habit_shown(self) -> str | None:
        """The setting that would accept what came, if it is not on yet."""
        connection = self._connection
        settings, sent, heard = connection.settings, connection.sent, connection.heard
        if settings.framing != "tcp":
            return "echo" if sent in heard and not settings.echo else None
        has_own_id = heard[:2] != sent[:2] and reply_bodies("tcp", heard)
        is_new = has_own_id and not settings.ignore_transaction_id
        return "ignore_transaction_id" if is_new else None

    def _answered_late(self, way: dict[str, Any], span: Span) -> bool:
        """A slow unit's reply comes while the next is being tried, and names its sender."""
        connection = self._connection
        heard = connection.overheard
        for body in (bodies := reply_bodies(way["framing"], heard)):
            connection.overheard = b""
            if is_from_a_gateway(body):
                self._gateway_way = way
            elif self._stated.get("unit", body[0]) == body[0] and connection.use(unit=body[0]):
                connection.link.discard(SLOW_REPLY_S)
                if self._answers(span, _GATEWAY_REPLY_S if self._gateway_way else 3 * SLOW_REPLY_S):
                    return True
        text = _ASCII_FRAME.sub(b"", heard)
        if not bodies and len(text) > 8 and _is_text(text):
            raise OrsatError(
                msg(
                    "it sends text, not Modbus: {text}. Use socket:// for a serial server, "
                    "--listen for lines that come seldom, or --request for lines that must be "
                    "asked for",
                    text=excerpt(text),
                )
            )
        return False


def _spans_at(addresses: Iterable[int], size: int) -> list[Span]:
    return [Span(table, address, size) for address in addresses for table in TABLES]


def _count_unprintable(heard: bytes) -> int:
    return len(heard.translate(None, _PRINTABLE))


def _is_text(heard: bytes) -> bool:
    """A whole line with a number in it. At a wrong speed, half of the bytes are unprintable."""
    return bool(re.search(rb"\d.*[\r\n]", heard)) and _count_unprintable(heard) <= len(heard) // 20
