"""Orsat's own pair of instruments, which copy no product."""

from dataclasses import dataclass
from typing import ClassVar

from ...analysis.messages import msg
from ..faults import Feature
from .base import Instrument, Seen, SimulatedChannel
from .modbus import HOLDING, INPUT, ModbusInstrument, Table, block


@dataclass
class Probe(ModbusInstrument):
    """Eight float32 from address 0, high word first, then a word of state bits."""

    name = "sim-probe"
    summary = msg("In-situ probe on Modbus")
    omits = msg("The cell's own lag and ageing. It copies no product.")
    basis = "wet"
    scheme = "tcp"
    own_features: ClassVar[set[Feature]] = {"floats"}
    quantities: ClassVar[tuple[str, ...]] = (
        *("o2_pct", "co_ppm", "co2_pct", "nox_ppm"),
        *("flue_temp_c", "air_temp_c", "load_pct", "flame"),
    )

    def tables(self, seen: Seen) -> dict[int, Table]:
        state = {"ok": 0, "fault": 1, "warming": 2, "calibrating": 4}[seen.state]
        table = block(0, [*self.floats([seen.value(name) for name in self.quantities]), state])
        return {HOLDING: table, INPUT: table}


@dataclass
class Streaming(Instrument):
    """An instrument that sends a line now and then, and listens to nothing."""

    interval_s: float = 1.0

    @property
    def features(self) -> set[Feature]:
        return set()

    @property
    def period_s(self) -> float | None:
        return self.interval_s

    def settings(self) -> dict[str, object]:
        return super().settings() | {"interval_s": self.interval_s}


@dataclass
class Portable(Streaming):
    """Lines of `OK,3.52,152.3,21.0,-18.0,12`: the state, then `channels`; `----` is no value."""

    name = "sim-portable"
    summary = msg("Portable analyzer that streams text lines")
    omits = msg("The delay of a sample line. It copies no product.")
    basis = "dry"
    channels: ClassVar[tuple[SimulatedChannel, ...]] = (
        SimulatedChannel("o2_pct", "%", 2),
        SimulatedChannel("flue_temp_c", "°C", 1),
        SimulatedChannel("air_temp_c", "°C", 1),
        SimulatedChannel("draught_pa", "Pa", 1),
        SimulatedChannel("co_ppm", "ppm", 0),
    )

    def unasked(self) -> bytes:
        seen = self.look()
        state = {"ok": "OK", "warming": "WARM", "calibrating": "CAL", "fault": "FAULT"}[seen.state]
        fields = [state, *(seen.text(channel) or "----" for channel in self.channels)]
        return ",".join(fields).encode() + b"\r\n"
