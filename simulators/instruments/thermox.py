"""AMETEK Thermox Series 2000, after the serial chapter of its manuals."""

from dataclasses import dataclass
from typing import Literal

from ...analysis.messages import msg
from ..faults import Feature
from .base import Instrument, SimulatedChannel, take_between

_BAD_COMMAND, _BAD_CHECKSUM, _OUT_OF_RANGE = b"N01\r", b"N02\r", b"N05\r"
_STATE_FLAGS = {"ok": 0b1, "warming": 0, "calibrating": 0b1101, "fault": 0b1}
_MESSAGE_FLAGS = {"ok": 1, "warming": 1 << 10, "calibrating": 1 << 29, "fault": 1 << 24}


def _checksum(text: bytes) -> bytes:
    return b"%02X" % (sum(text) & 0xFF)


@dataclass
class Thermox2000(Instrument):
    name = "thermox-2000"
    summary = msg("AMETEK Thermox Series 2000 zirconia analyzer, ASCII commands")
    omits = msg(
        "Writing, calibration, dates, and variables other than 00, 01 and 08. What the reply's "
        "checksum covers is not known: here it includes the A, unless set otherwise."
    )
    basis = "wet"
    units = range(256)

    reply_checksum: Literal["with-a", "without-a", "neither"] = "with-a"

    @property
    def features(self) -> set[Feature]:
        return {"polled", "checksum"}

    def take_request(self, received: bytearray) -> bytes | None:
        return take_between(received, b">", b"\r")

    def is_addressed(self, request: bytes) -> bool:
        return request[:2].upper() == b"%02X" % self.unit

    def answer(self, request: bytes) -> bytes:
        if request[-2:].upper() not in (b"??", _checksum(request[:-2])):
            return _BAD_CHECKSUM
        command, data = request[2:3], request[3:-2]
        if command == b"C":
            return b"A\r"
        if command == b"A":
            return self._success(data)
        return self._variable(data) if command == b"F" else _BAD_COMMAND

    def _variable(self, location: bytes) -> bytes:
        seen = self.look(location)
        state = seen.state_needing("o2_pct")
        o2 = SimulatedChannel("o2_pct", "%", 1 if seen.value("o2_pct") >= 10 else 2)
        text = {
            b"00": f"{_STATE_FLAGS[state]:02X}",
            b"01": f"{_MESSAGE_FLAGS[state]:08X}",
            b"08": f"{seen.text(o2) or 0} %O2",
        }.get(location)
        return self._success(text.encode()) if text else _OUT_OF_RANGE

    def _success(self, data: bytes) -> bytes:
        # The manual's own example of an O2 reply is 4 above the sum with the A.
        covered = {"with-a": b"A", "without-a": b"", "neither": b"A\x04"}[self.reply_checksum]
        return self.garbled(b"A" + data + _checksum(covered + data) + b"\r", 1)
