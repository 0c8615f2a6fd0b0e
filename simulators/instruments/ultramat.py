"""Siemens ULTRAMAT 23, after the ELAN specification C79000-B5276-C176-03."""

import re
from dataclasses import dataclass

from ...analysis.messages import msg
from ..faults import Feature
from .base import Instrument, Seen, SimulatedChannel, crc16

_DLE, _START, _END = b"\x10", b"\x10\x01", b"\x10\x03"
_RECEIVED, _DAMAGED = b"\x10\x06", b"\x10\x15"
_FRAME = re.compile(rb"\x10\x01(?:[^\x10]|\x10\x10){4,80}\x10\x03..", re.DOTALL)
_BROADCAST = 0xF0
_REFUSED = 0x20
_UNITS = {"ppm": 2, "%": 10, "hPa": 35}
_VARIABLES = {"co_ppm": 2, "co2_pct": 3, "hc_ppm": 4, "so2_ppm": 6, "no_ppm": 7, "o2_pct": 12}
_AUXILIARY_PRESSURE = 100
_STATES = {"ok": (0, 4), "warming": (0x04, 1), "calibrating": (0x10, 14), "fault": (0x01, 4)}
_LOW_FLOW = 8


@dataclass
class Ultramat23(Instrument):
    """`unit` is the ELAN channel, and `channels` are its components."""

    name = "ultramat-23"
    summary = msg("Siemens ULTRAMAT 23, ELAN")
    omits = msg(
        "Collisions, repeats of an unconfirmed answer, and every command but k,1, k,2 and k,5."
    )
    basis = "dry"
    units = range(1, 13)

    channels: tuple[SimulatedChannel, ...] = (
        SimulatedChannel("co_ppm", "ppm", 0),
        SimulatedChannel("co2_pct", "%", 2),
        SimulatedChannel("no_ppm", "ppm", 0),
        SimulatedChannel("o2_pct", "%", 2),
    )
    broadcast: bool = False

    @property
    def features(self) -> set[Feature]:
        return {"polled", "checksum"}

    @property
    def period_s(self) -> float | None:
        return 0.5 if self.broadcast else None

    def take_request(self, received: bytearray) -> bytes | None:
        found = _FRAME.search(bytes(received))
        if found is None:
            return None
        del received[: found.end()]
        return found.group()

    def is_addressed(self, request: bytes) -> bool:
        return request[2] >> 4 == self.unit

    def answer(self, request: bytes) -> bytes:
        if crc16(request[:-2]) != request[-2:]:
            return _DAMAGED
        body = request[2:-4].replace(_DLE * 2, _DLE)
        return _RECEIVED + self._reply(body[0], body[1], body[2:4])

    def unasked(self) -> bytes:
        return self._reply(self.unit << 4, _BROADCAST, b"k\x02")

    def _reply(self, address: int, host: int, command: bytes) -> bytes:
        seen = self.look((address, command))
        state = seen.state_needing(*(channel.quantity for channel in self.channels))
        collective, channel_state = _STATES[state]
        component = address & 0x0F
        if component >= len(self.channels):
            data = b"CE"
        elif command == b"k\x01":
            data = command + self._values(seen)[component]
        elif command == b"k\x02":
            data = command + b"".join(self._values(seen))
        elif command == b"k\x05":
            data = command + (bytes([_LOW_FLOW, 0]) if state == "fault" else b"")
        else:
            data = b"OF" if command[:1].isupper() else b"??"
        if not data.startswith(b"k"):
            collective |= _REFUSED
        body = bytes([host, address, collective, channel_state]) + data
        frame = _START + body.replace(_DLE, _DLE * 2) + _END
        return self.garbled(frame + crc16(frame), frame.index(data[:1], 6) + 2)

    def _values(self, seen: Seen) -> list[bytes]:
        shown = [(seen.text(c) or "0", c.unit, _VARIABLES[c.quantity]) for c in self.channels]
        pressure = seen.text(SimulatedChannel("pressure_kpa", "hPa", 0)) or "1013"
        return [
            text.encode() + bytes([0, _UNITS[unit], 0, variable, 0])
            for text, unit, variable in (*shown, (pressure, "hPa", _AUXILIARY_PRESSURE))
        ]
