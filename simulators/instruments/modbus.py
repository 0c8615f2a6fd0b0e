"""The server side of Modbus TCP, RTU and ASCII.

It does not use pymodbus: the driver does, and a shared library would hide shared mistakes.
"""

import struct
from abc import abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import copysign, inf, isfinite
from typing import ClassVar, Literal

from ..faults import Feature
from .base import Instrument, Seen, crc16, take_between

Framing = Literal["tcp", "rtu", "ascii"]
Table = dict[int, int]  # by address on the wire
COILS, DISCRETE, HOLDING, INPUT = 1, 2, 3, 4  # each table by the function that reads it
ILLEGAL_FUNCTION, ILLEGAL_ADDRESS, ILLEGAL_VALUE = 1, 2, 3
_MOST_BITS = 2000
_MBAP_BYTES = 7
_LONGEST_FRAME = 260


def block(start: int, words: Iterable[int]) -> Table:
    return dict(enumerate(words, start))


def word(value: float, low: int = 0, high: int = 0xFFFF) -> int:
    """A number in one register: rounded, limited, and zero when there is none."""
    return min(max(round(value), low), high) & 0xFFFF if isfinite(value) else 0


def words_of(data: bytes) -> list[int]:
    return list(struct.unpack(f">{len(data) // 2}H", data))


@dataclass
class ModbusInstrument(Instrument):
    """A unit with read-only tables. Writes are refused as an illegal function."""

    units: ClassVar[range] = range(1, 248)
    most_registers: ClassVar[int] = 125
    past_the_end: ClassVar[int] = ILLEGAL_ADDRESS
    own_features: ClassVar[set[Feature]] = set()

    framing: Framing = "rtu"

    @abstractmethod
    def tables(self, seen: Seen) -> dict[int, Table]: ...

    @property
    def features(self) -> set[Feature]:
        checked: set[Feature] = set() if self.framing == "tcp" else {"checksum"}
        return {"polled", "modbus", *checked, *self.own_features}

    def settings(self) -> dict[str, object]:
        return super().settings() | ({"framing": "ascii"} if self.framing == "ascii" else {})

    def floats(self, values: Sequence[float], order: str = "ABCD") -> list[int]:
        """Two registers for each value; A is the most significant byte."""
        order = str(self.faults.strike("word-order", self.unit) or order)
        packed = [struct.pack(">f", copysign(inf, v) if abs(v) > 3e38 else v) for v in values]
        return words_of(bytes(four["ABCD".index(letter)] for four in packed for letter in order))

    def take_request(self, received: bytearray) -> bytes | None:
        return {"tcp": _take_tcp, "rtu": _take_rtu, "ascii": _take_ascii}[self.framing](received)

    def is_addressed(self, request: bytes) -> bool:
        return self._unit_and_pdu(request)[0] == self.unit

    def answer(self, request: bytes) -> bytes:
        pdu = self.serve(self._unit_and_pdu(request)[1:])
        if self.faults.strikes("wrong-function", self.unit):
            pdu = bytes([pdu[0] ^ 7]) + pdu[1:]  # swaps 3 and 4
        if self.faults.strikes("wrong-count", self.unit):
            pdu = bytes([pdu[0], (pdu[1] + 2) & 0xFF]) + pdu[2:] + bytes(2)
        body = bytes([self.unit + self.faults.strikes("wrong-unit", self.unit)]) + pdu
        if self.framing == "tcp":
            return request[:4] + struct.pack(">H", len(body)) + body
        if self.framing == "rtu":
            return self.garbled(body + crc16(body), -3)
        checked = self.garbled(body + bytes([-sum(body) & 0xFF]), -2)
        return b":" + checked.hex().upper().encode() + b"\r\n"

    def serve(self, pdu: bytes) -> bytes:
        function = pdu[0]
        table = self.tables(self.look(pdu)).get(function)
        if table is None:
            return _refusal(function, ILLEGAL_FUNCTION)
        start, count = struct.unpack(">HH", pdu[1:]) if len(pdu) == 5 else (0, 0)
        bits = function in (COILS, DISCRETE)
        if not 1 <= count <= (_MOST_BITS if bits else self.most_registers):
            return _refusal(function, ILLEGAL_VALUE)
        hole = self.faults.strike("hole", self.unit)
        if hole is not None and start <= float(hole) < start + count:
            return _refusal(function, ILLEGAL_ADDRESS)
        shift = round(self.faults.amount("address-shift", self.unit))
        if shift:
            table = dict.fromkeys(table, 0) | {at + shift: held for at, held in table.items()}
        if start not in table:
            return _refusal(function, ILLEGAL_ADDRESS)
        if any(address not in table for address in range(start, start + count)):
            return _refusal(function, self.past_the_end)
        held = [table[address] for address in range(start, start + count)]
        data = _packed_bits(held) if bits else struct.pack(f">{count}H", *held)
        return bytes([function, len(data)]) + data

    def _unit_and_pdu(self, request: bytes) -> bytes:
        return request[_MBAP_BYTES - 1 :] if self.framing == "tcp" else request


def _refusal(function: int, code: int) -> bytes:
    return bytes([function | 0x80, code])


def _packed_bits(bits: Sequence[int]) -> bytes:
    number = sum(bit << place for place, bit in enumerate(bits))
    return number.to_bytes((len(bits) + 7) // 8, "little")


def _take_tcp(received: bytearray) -> bytes | None:
    if len(received) < _MBAP_BYTES:
        return None
    protocol, length = struct.unpack_from(">HH", received, 2)
    if protocol != 0 or not 2 <= length <= _LONGEST_FRAME:
        received.clear()
        return None
    if len(received) < 6 + length:
        return None
    request = bytes(received[: 6 + length])
    del received[: 6 + length]
    return request


def _take_rtu(received: bytearray) -> bytes | None:
    """Sockets and terminals keep no silences, so length and CRC find the frame."""
    del received[:-_LONGEST_FRAME]
    for start in range(len(received) - 3):
        rest = bytes(received[start:])
        if rest[1] in (15, 16):
            length = 9 + rest[6] if len(rest) > 6 else _LONGEST_FRAME
        else:
            length = 8 if rest[1] in (1, 2, 3, 4, 5, 6, 8) else min(len(rest), 8)
        if len(rest) >= length and crc16(rest[: length - 2]) == rest[length - 2 : length]:
            del received[: start + length]
            return rest[: length - 2]
    return None


def _take_ascii(received: bytearray) -> bytes | None:
    while (text := take_between(received, b":", b"\r\n")) is not None:
        try:
            frame = bytes.fromhex(text.decode("ascii"))
        except ValueError:
            continue
        if len(frame) >= 3 and sum(frame) & 0xFF == 0:
            return frame[:-1]
    return None
