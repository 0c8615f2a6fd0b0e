"""4-20 mA transmitters and thermocouples behind Waveshare and Moxa input modules."""

import struct
from dataclasses import dataclass
from math import isfinite
from typing import ClassVar, NamedTuple

from ...analysis.messages import msg
from ..faults import Feature
from .base import Seen, Wiring
from .modbus import HOLDING, INPUT, ModbusInstrument, Table, block, word, words_of

_INPUTS = 8
# NAMUR NE 43: measurements stay within 3.8 to 20.5 mA, and a failure is signalled outside.
_LOWEST_MA, _HIGHEST_MA, _FAILURE_MA = 3.8, 20.5, 3.5
_BURN_OUT_MA = 2.0


class Loop(NamedTuple):
    """A transmitter, with the values at 4 and at 20 mA."""

    quantity: str
    low: float
    high: float


@dataclass
class LoopModule(ModbusInstrument):
    """A missing value is an open loop; a transmitter that is not measuring signals failure."""

    basis = "wet"
    first_input: ClassVar[int] = 0  # as printed on the module

    loops: tuple[Loop, ...] = (Loop("o2_pct", 0, 25), Loop("flue_temp_c", 0, 400))

    def wiring(self) -> Wiring:
        return {
            quantity: {"input": number, "range": [low, high]}
            for number, (quantity, low, high) in enumerate(self.loops, self.first_input)
        }

    def currents_ma(self, seen: Seen) -> list[float]:
        currents = [0.0] * _INPUTS
        for index, (quantity, low, high) in enumerate(self.loops):
            wanted = 4 + 16 * (seen.value(quantity) - low) / (high - low)
            if seen.state != "ok":
                currents[index] = _FAILURE_MA
            elif isfinite(wanted):
                currents[index] = min(max(wanted, _LOWEST_MA), _HIGHEST_MA)
        if (forced := self.faults.strike("loop-current", self.unit)) is not None:
            currents[0] = float(forced)
        return currents


@dataclass
class WaveshareAi8(LoopModule):
    name = "waveshare-ai8"
    summary = msg("Waveshare Analog Input 8CH with 4-20 mA transmitters, Modbus RTU")
    omits = msg(
        "Every mode but 0-20 mA, and the converter's 12-bit steps. Currents above 20 mA are "
        "passed on, though what a real module does there is not known."
    )
    own_features: ClassVar[set[Feature]] = {"loop"}
    first_input = 1

    def tables(self, seen: Seen) -> dict[int, Table]:
        microamps = [word(current * 1000) for current in self.currents_ma(seen)]
        settings = block(0x1000, [2] * _INPUTS) | {0x2000: 1, 0x4000: self.unit, 0x8000: 100}
        return {INPUT: block(0, microamps), HOLDING: settings}


@dataclass
class MoxaE1240(LoopModule):
    name = "moxa-e1240"
    summary = msg("Moxa ioLogik E1240 with 4-20 mA transmitters, Modbus TCP")
    omits = msg(
        "Every mode but 4-20 mA with burn-out, and user scaling: the floats are in mA. The raw "
        "value's zero is a guess, and the floats' word order is disputed."
    )
    scheme = "tcp"
    own_features: ClassVar[set[Feature]] = {"loop", "floats"}

    order: str = "ABCD"

    def tables(self, seen: Seen) -> dict[int, Table]:
        currents = self.currents_ma(seen)
        raw = [
            0xFFFF if ma > 20 else word((ma - _BURN_OUT_MA) / (20 - _BURN_OUT_MA) * 0xFFFE)
            for ma in currents
        ]
        status = [1 if ma < _BURN_OUT_MA else 3 if ma < 4 else 2 * (ma > 20) for ma in currents]
        floats = self.floats([*currents, *[_BURN_OUT_MA] * _INPUTS], self.order)
        return {
            INPUT: block(0, raw + floats[: 2 * _INPUTS]) | block(60, status),
            HOLDING: block(24, [4] * _INPUTS) | block(40, floats[2 * _INPUTS :]),
        }


@dataclass
class MoxaE1262(ModbusInstrument):
    name = "moxa-e1262"
    summary = msg("Moxa ioLogik E1262 with thermocouples, Modbus TCP")
    omits = msg(
        "°F and mV ranges. What an open thermocouple reads is not known: here it is the largest "
        "integer, and NaN as a float. The floats' word order is disputed."
    )
    basis = "wet"
    scheme = "tcp"
    own_features: ClassVar[set[Feature]] = {"floats"}

    thermocouples: tuple[str, ...] = ("flue_temp_c", "air_temp_c")
    order: str = "ABCD"

    def wiring(self) -> Wiring:
        return {quantity: {"input": n} for n, quantity in enumerate(self.thermocouples)}

    def tables(self, seen: Seen) -> dict[int, Table]:
        wired = self.thermocouples if seen.state == "ok" else ()
        celsius = [seen.value(name) for name in (*wired, *[""] * _INPUTS)[:_INPUTS]]
        tenths = [round(10 * value) if abs(value) < 1e8 else 2**31 - 1 for value in celsius]
        integers = words_of(struct.pack(f">{_INPUTS}i", *tenths))
        return {INPUT: block(2048, integers + self.floats(celsius, self.order))}
