"""A zirconia probe on HART, after the command list of the ABB Endura AZ20's manual."""

import struct
from dataclasses import dataclass
from functools import reduce
from math import isfinite, nan
from operator import xor

from ...analysis.messages import msg
from ..faults import Feature
from .base import Instrument

_ABB, _DEVICE_TYPE = 0x1A, 0
_PERCENT, _CELSIUS, _MILLIVOLT = 57, 32, 36
_MALFUNCTION, _OUTPUT_FIXED = 0x80, 0x08
_NOT_IMPLEMENTED = 64
_RANGE_PCT, _CELL_C, _CELL_MV = 25, 700, 37.5


@dataclass
class Hart(Instrument):
    name = "hart"
    summary = msg("Zirconia probe on a HART modem")
    omits = msg(
        "Every command but 0, 1 and 3. Its id and unit codes are made up, and warm-up and "
        "calibration show as a malfunction."
    )
    basis = "wet"
    units = range(16)

    unit: int = 0

    @property
    def features(self) -> set[Feature]:
        return {"polled", "checksum"}

    def take_request(self, received: bytearray) -> bytes | None:
        for start in range(2, len(received)):
            if bytes(received[start - 2 : start + 1]) in (b"\xff\xff\x02", b"\xff\xff\x82"):
                count_at = start + (3 if received[start] == 0x02 else 7)
                end = count_at + 2 + (received[count_at] if count_at < len(received) else 0)
                frame = bytes(received[start:end])
                if end <= len(received) and reduce(xor, frame) == 0:
                    del received[:end]
                    return frame
        return None

    def is_addressed(self, request: bytes) -> bool:
        if request[0] == 0x02:
            return request[1] & 0x3F == self.unit
        return request[1] & 0x3F == _ABB and request[2:6] == bytes([_DEVICE_TYPE]) + self._id()

    def answer(self, request: bytes) -> bytes:
        head = request[1 : 3 if request[0] == 0x02 else 7]  # the address and the command
        seen = self.look(head)
        o2_pct = seen.value("o2_pct")
        o2_pct = o2_pct if abs(o2_pct) < 1e30 else nan
        follows = self.unit == 0 and isfinite(o2_pct)
        current_ma = min(4 + 16 * o2_pct / _RANGE_PCT, 20.5) if follows else 4.0
        first = struct.pack(">Bf", _PERCENT, o2_pct)
        others = struct.pack(">BfBf", _CELSIUS, _CELL_C, _MILLIVOLT, _CELL_MV)
        data = {
            0: bytes([254, _ABB, _DEVICE_TYPE, 5, 5, 1, 1, 1, 0]) + self._id(),
            1: first,
            3: struct.pack(">f", current_ma) + first + others,
        }.get(head[-1])
        status = _MALFUNCTION * (seen.state != "ok") | _OUTPUT_FIXED * (self.unit != 0)
        content = bytes([0 if data else _NOT_IMPLEMENTED, status]) + (data or b"")
        frame = bytes([request[0] | 0x04, *head, len(content), *content])
        return b"\xff" * 5 + self.garbled(frame + bytes([reduce(xor, frame)]), -2)

    def _id(self) -> bytes:
        return (self.unit + 1).to_bytes(3)
