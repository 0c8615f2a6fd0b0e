"""Servomex SERVOPRO 4000 (as the servomexlib project reports a 4100D) and 5200 (its manual)."""

from dataclasses import dataclass
from datetime import datetime
from math import isfinite
from typing import ClassVar

from ...analysis.messages import msg
from ..faults import Feature
from .base import Seen, SimulatedChannel
from .generic import Streaming
from .modbus import DISCRETE, INPUT, ModbusInstrument, Table, block, words_of

_CHANNELS = {
    "Oxygen": SimulatedChannel("o2_pct", "%", 3),
    "CO": SimulatedChannel("co_ppm", "%", 3),
    "CO2": SimulatedChannel("co2_pct", "%", 3),
}
_UNLABELLED = "||||||"
_ECHO = b"\x08\x00\x00"


def _clock() -> datetime:
    return datetime.now().astimezone()


@dataclass
class Servomex4000(Streaming):
    name = "servomex-4000"
    summary = msg("Servomex SERVOPRO 4000, continuous stream")
    omits = msg(
        "Alarms, derived channels, maintenance flags and over-range. The mA inputs read zero."
    )
    basis = "dry"

    @property
    def features(self) -> set[Feature]:
        return {"checksum"}

    def unasked(self) -> bytes:
        return self.line(self.look(), _clock())

    def line(self, seen: Seen, now: datetime) -> bytes:
        fields = [f"{now:%d-%m-%y;%H:%M:%S}", "F " if seen.state == "fault" else "  "]
        fields += ["C1S1S1S1" if seen.state == "calibrating" else "S1S1S1S1", "05"]
        for number, (label, channel) in enumerate(_CHANNELS.items(), 1):
            state = seen.state_needing(channel.quantity)
            fields += [f"I{number}", f"{label:6}", f"{seen.text(channel) or '0.000':>6.6}", " % "]
            fields += ["    ", "F " if state == "fault" else "  "]
            fields += ["C" if state == "calibrating" else " ", "W" if state == "warming" else " "]
        for external in ("E1", "E2"):
            fields += [external, _UNLABELLED, "   0.0", " mA", "    ", "  ", " ", " "]
        text = "".join(f"{field};" for field in fields).encode()
        line = b" %s%04X;\r\n" % (text, sum(text) & 0xFFFF)
        return self.garbled(line, line.index(b"; % ") - 1)


@dataclass
class Servomex4000Modbus(ModbusInstrument):
    name = "servomex-4000-modbus"
    summary = msg("Servomex SERVOPRO 4000, Modbus RTU or ASCII")
    omits = msg(
        "Alarms, derived channels and calibration by coil. The 50 ms of silence that a real "
        "unit needs is left to the needs-rest fault."
    )
    basis = "dry"
    own_features: ClassVar[set[Feature]] = {"floats"}

    unit: int = 30

    def serve(self, pdu: bytes) -> bytes:
        return pdu if pdu.startswith(_ECHO) else super().serve(pdu)

    def tables(self, seen: Seen) -> dict[int, Table]:
        registers, bits = block(0, [0] * 70), block(0, [0] * 80) | block(1000, [0] * 16)
        for index in range(10):
            labels = _UNLABELLED.encode() + (b" mA\0" if index >= 8 else b"   \0")
            registers |= block(7 * index + 2, words_of(labels))
        for index, (label, channel) in enumerate(_CHANNELS.items()):
            value = seen.value(channel.quantity, channel.unit)
            labels = f"{label:6} % \0".encode().replace(b"2", b"\x82")  # the display's subscript
            words = self.floats([value if isfinite(value) else 0.0]) + words_of(labels)
            registers |= block(7 * index, words)
            state = seen.state_needing(channel.quantity)
            flags = [state == "fault", False, state == "calibrating", state == "warming"]
            bits |= block(8 * index, map(int, flags))
        bits |= {1000: int(seen.state == "fault"), 1008: int(seen.state == "calibrating")}
        return {INPUT: registers, DISCRETE: bits}


@dataclass
class Servomex5200(Streaming):
    name = "servomex-5200"
    summary = msg("Servomex 5200 MiniMP or MultiExact, text lines")
    omits = msg(
        "The line end and the date order are guesses. The 5200's line has no state, so it sends "
        "nothing while it is not measuring."
    )
    basis = "dry"

    multiexact: bool = False  # adds a status after each unit
    gases: tuple[str, ...] = ("O2", "CO2")

    def unasked(self) -> bytes:
        return self.line(self.look(), _clock())

    def line(self, seen: Seen, now: datetime) -> bytes:
        line = f"{now:%d/%m/%y ; %H:%M:%S}"
        for gas in self.gases:
            channel = SimulatedChannel(f"{gas.lower()}_pct", "%", 1)
            state = seen.state_needing(channel.quantity)
            line += f" ; {gas} ; {seen.text(channel) or '0.0'} ; %"
            if self.multiexact:
                line += " ;" + {"ok": "", "fault": " F"}.get(state, " S")
            elif state != "ok":
                return b""
        return (line + (" ;" if self.multiexact else "")).encode() + b"\r\n"
