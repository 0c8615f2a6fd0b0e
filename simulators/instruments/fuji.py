"""Fuji Electric ZPA, after manual INZ-TN5A1190a-E as the fujilib project reports it."""

from dataclasses import dataclass, field
from typing import ClassVar

from ...analysis.messages import msg
from ..faults import Feature
from .base import Seen, SimulatedChannel, Wiring
from .modbus import (
    COILS,
    DISCRETE,
    HOLDING,
    ILLEGAL_VALUE,
    INPUT,
    ModbusInstrument,
    Table,
    block,
    word,
)

_UNIT_CODES = {"%": 0, "ppm": 1}
_TYPE_CODE = b"ZPACBJY1MPFYYYYYY2DEYAYAY0"  # of a real unit with the default channels
_FULL_SCALE = 2500


@dataclass
class FujiZpa(ModbusInstrument):
    name = "fuji-zpa"
    summary = msg("Fuji ZPA infrared analyzer, Modbus RTU")
    omits = msg(
        "Alarms, the error log, second ranges, corrected and averaged channels, and keys. "
        "Settings read zero. Warm-up shows as a hold, since the map has no flag for it."
    )
    basis = "dry"
    units = range(1, 32)
    most_registers = 64
    past_the_end = ILLEGAL_VALUE
    own_features: ClassVar[set[Feature]] = {"hold"}

    channels: tuple[SimulatedChannel, ...] = (
        SimulatedChannel("co2_pct", "%", 2),
        SimulatedChannel("co_ppm", "%", 3),
        SimulatedChannel("o2_pct", "%", 2),
    )
    _shown: Seen | None = field(default=None, init=False, repr=False)

    def wiring(self) -> Wiring:
        return {channel.quantity: {"input": n} for n, channel in enumerate(self.channels, 1)}

    def tables(self, seen: Seen) -> dict[int, Table]:
        state = seen.state_needing(*(channel.quantity for channel in self.channels))
        held = self.faults.strikes("hold", self.unit) or state in ("warming", "calibrating")
        if self._shown is None or not held:
            self._shown = seen
        inputs = block(0, [0] * 0xC2) | self._identity()
        inputs |= {0x30: int(state == "calibrating")}
        inputs |= dict.fromkeys((0x3B, 0x84), int(state == "fault"))  # error 2, the detector
        for index, (quantity, unit, decimals) in enumerate(self.channels):
            reading = word(self._shown.value(quantity, unit) * 10**decimals, -9999, 9999)
            inputs |= block(3 * index, [reading, decimals, _UNIT_CODES[unit]])
            inputs[0xA5 + 3 * index + 2] = int(held)
        # A real unit refuses bit reads as a bad address, not as a bad function.
        return {INPUT: inputs, HOLDING: block(0, [0] * 0xAC), COILS: {}, DISCRETE: {}}

    def _identity(self) -> Table:
        table = block(0x425, [0] * 0x23) | block(0x448, _TYPE_CODE + b"SIM00001")
        for index, channel in enumerate(self.channels):
            table[0x425 + index] = 1
            table |= block(0x42A + 2 * index, [_UNIT_CODES[channel.unit]] * 2)
            table |= block(0x434 + 2 * index, [_FULL_SCALE] * 2)
            table |= block(0x43E + 2 * index, [channel.decimals] * 2)
        return table
