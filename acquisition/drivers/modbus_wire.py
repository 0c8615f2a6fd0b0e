"""Modbus read requests and their replies in the three framings. Only this module uses pymodbus.

Its clients are not used: they take a late RTU reply for the answer to the next request.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

from pymodbus.framer import FramerAscii, FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU, ModbusPDU
from pymodbus.pdu.bit_message import ReadCoilsRequest, ReadDiscreteInputsRequest
from pymodbus.pdu.register_message import ReadHoldingRegistersRequest, ReadInputRegistersRequest

from ...analysis.messages import msg
from ...config.link import Framing
from ...config.modbus_profile import BIT_TABLES, ModbusTable
from ..errors import BadReply, DamagedReply, NoAnswer, Refused, excerpt

# No other request can be built, so Orsat cannot write.
_READS: dict[ModbusTable, Callable[..., ModbusPDU]] = {
    "coil": ReadCoilsRequest,
    "discrete": ReadDiscreteInputsRequest,
    "holding": ReadHoldingRegistersRequest,
    "input": ReadInputRegistersRequest,
}
_DECODER = DecodePDU(is_server=False)
_FRAMERS = {
    "tcp": FramerSocket(_DECODER),
    "rtu": FramerRTU(_DECODER),
    "ascii": FramerAscii(_DECODER),
}
_ASCII_FRAME = re.compile(rb":((?:[0-9A-Fa-f]{2}){4,})\r\n")
_EXCEPTION_FLAG = 0x80
_EXCEPTIONS = {
    1: msg("illegal function"),
    2: msg("illegal address"),
    3: msg("illegal value or count"),
    4: msg("device failure"),
    5: msg("still working"),
    6: msg("device busy"),
    10: msg("the gateway has no path to the unit"),
    11: msg("the unit did not answer the gateway"),
}
_FROM_A_GATEWAY = (10, 11)
_RTU_HEAD = re.compile(rb"[^\0][\1-\4\x81-\x84].", re.DOTALL)
_MISMATCHES = (
    msg("the reply has unit {got:g}, not {wanted:g}"),
    msg("the reply has function {got:g}, not {wanted:g}"),
    msg("the reply has byte count {got:g}, not {wanted:g}"),
)


class ModbusRefusal(Refused):
    def __init__(self, message: str, code: int) -> None:
        super().__init__(message)
        self.is_about_addresses = code in (2, 3)
        self.may_pass = code in (5, 6)
        self.promises_a_reply = code == 5
        self.may_be_a_time_out = code in (4, 5, 6)  # as some gateways say it


class GatewayTimeout(NoAnswer):
    """A gateway gave up on the unit, whose reply may yet reach it."""


class Span(NamedTuple):
    """Neighbouring registers or bits of one table."""

    table: ModbusTable
    address: int
    size: int

    def __str__(self) -> str:
        last = f"-{self.address + self.size - 1}" if self.size > 1 else ""
        return f"{self.table} {self.address}{last}"


class ReadRequest:
    """One read, framed once. A reply's body is its unit, function code and data."""

    __slots__ = ("_exception_head", "_framing", "_size", "frame", "head", "reply_size", "span")

    def __init__(self, framing: Framing, unit: int, span: Span) -> None:
        pdu = _READS[span.table](dev_id=unit, address=span.address, count=span.size)
        data_size = (span.size + 7) // 8 if span.table in BIT_TABLES else 2 * span.size
        self.span = span
        self.frame: bytes = _FRAMERS[framing].buildFrame(pdu)
        self._framing = framing
        self.head = bytes([unit, pdu.function_code, data_size])
        self._exception_head = bytes([unit, pdu.function_code | _EXCEPTION_FLAG])
        self._size = size = 3 + data_size
        self.reply_size = {"tcp": 6 + size, "rtu": size + 2, "ascii": 2 * size + 5}[framing]

    def data_of(self, body: bytes) -> bytes:
        """The data of a body, if it is the answer to this request."""
        if len(body) == self._size and body.startswith(self.head):
            return body[3:]
        self.raise_if_unanswered(body)
        if not self._is_exception(body):
            raise BadReply(self._mismatch(body))
        refused = msg("{span} refused: {meaning}", span=self.span, meaning=_meaning(body[2]))
        raise ModbusRefusal(refused, body[2])

    def raise_if_unanswered(self, body: bytes) -> None:
        if self._is_exception(body) and is_from_a_gateway(body):
            raise GatewayTimeout(msg("no answer: {meaning}", meaning=_meaning(body[2])))

    def find_body(self, received: bytes) -> bytes | None:
        """This request's answer among the bytes. Noise and other frames are passed by."""
        if self._framing == "rtu":
            body = self._find_rtu(received)
        elif self._framing == "ascii":
            body = self._find_ascii(received)
        else:
            body = next(filter(self._is_ours, _tcp_bodies(received)), None)
        if body is not None:
            self.raise_if_unanswered(body)
        return body

    def explain(self, received: bytes) -> str | None:
        """Why a sound frame that was received is not the answer, if there is one."""
        if self._framing != "tcp" and received[2:6] == ((len(received) - 6) % 2**32).to_bytes(4):
            return msg("the reply is Modbus TCP, which needs tcp:// in connect")
        if self._framing == "rtu" and len(received) > 4 and _crc_fits(received):
            return self._mismatch(received[:-2])
        bodies = reply_bodies(self._framing, received)
        return self._mismatch(bodies[0]) if bodies else None

    def _find_rtu(self, received: bytes) -> bytes | None:
        # Length and CRC end a frame. Silence cannot, since USB adapters deliver in batches.
        start = received.find(self.head)
        if start >= 0:
            frame = received[start : start + self._size + 2]
            if len(frame) < self._size + 2:
                return None
            if _crc_fits(frame):
                return frame[:-2]
            if start == 0 and len(received) == len(frame):
                raise DamagedReply(
                    msg("the reply's CRC is wrong; check wiring, termination and parity")
                )
            return self._find_rtu(received[start + 1 :][-2 * (self._size + 2) :])
        start = received.rfind(self._exception_head)
        frame = received[start : start + 5] if start >= 0 else b""
        return frame[:-2] if len(frame) == 5 and _crc_fits(frame) else None

    def _find_ascii(self, received: bytes) -> bytes | None:
        for body, sound in _ascii_bodies(received):
            if self._is_ours(body):
                if not sound:
                    raise DamagedReply(msg("the reply's LRC is wrong; check wiring and parity"))
                return body
        return None

    def _is_ours(self, body: bytes) -> bool:
        return body.startswith(self.head) or self._is_exception(body)

    def _is_exception(self, body: bytes) -> bool:
        return len(body) == 3 and body.startswith(self._exception_head)

    def _mismatch(self, body: bytes) -> str:
        for template, got, wanted in zip(_MISMATCHES, body, self.head, strict=False):
            if got != wanted:
                return template.fill(got=got, wanted=wanted)
        return msg("the reply has the wrong length: {body}", body=excerpt(body))


def is_from_a_gateway(body: bytes) -> bool:
    """Whether a gateway says that it could not reach the unit."""
    return bool(body[1] & _EXCEPTION_FLAG) and body[2] in _FROM_A_GATEWAY


def _meaning(code: int) -> str:
    meaning = _EXCEPTIONS.get(code, msg("not a standard code"))
    return msg("exception {code:g}, {meaning}", code=code, meaning=meaning)


def reply_bodies(framing: Framing, received: bytes) -> list[bytes]:
    """Every sound reply among the bytes, whoever asked for it."""
    if framing == "ascii":
        bodies = [body for body, sound in _ascii_bodies(received) if sound]
        return [body for body in bodies if len(body) in (3, 3 + body[2])]
    if framing == "tcp":
        with suppress(BadReply):
            return list(_tcp_bodies(received))
        return []
    bodies, start = [], 0
    while found := _RTU_HEAD.search(received, start):
        at = found.start()
        end = at + 5 + (0 if received[at + 1] & _EXCEPTION_FLAG else received[at + 2])
        is_sound = end <= len(received) and _crc_fits(received[at:end])
        bodies += [received[at : end - 2]] * is_sound
        start = end if is_sound else at + 1
    return bodies


def _tcp_bodies(received: bytes) -> Iterator[bytes]:
    while parts := split_tcp(received):
        _, body, received = parts
        yield body


def split_tcp(received: bytes) -> tuple[bytes, bytes, bytes] | None:
    """The first Modbus TCP frame's transaction id and body, and the rest; None if incomplete."""
    if len(received) < 6:
        return None
    if received[2:5] != b"\0\0\0" or received[5] < 3:
        raise BadReply(
            msg(
                "{received} is not Modbus TCP; a serial server needs socket:// in connect",
                received=excerpt(received),
            )
        )
    end = 6 + received[5]
    return (received[:2], received[6:end], received[end:]) if len(received) >= end else None


def crc16(data: bytes) -> bytes:
    """The Modbus CRC as it is sent, low byte first."""
    crc: int = FramerRTU.compute_CRC(data)
    return crc.to_bytes(2, "big")


def _crc_fits(frame: bytes) -> bool:
    return crc16(frame[:-2]) == frame[-2:]


def _ascii_bodies(received: bytes) -> list[tuple[bytes, bool]]:
    frames = (bytes.fromhex(digits.decode()) for digits in _ASCII_FRAME.findall(received))
    return [(frame[:-1], FramerAscii.check_LRC(frame[:-1], frame[-1])) for frame in frames]
