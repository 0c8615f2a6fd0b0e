"""SST Sensing / PST OXY-LC-485, after the register list in the vendor's Python driver."""

from dataclasses import dataclass

from ...analysis.messages import msg
from .base import Seen
from .modbus import HOLDING, INPUT, ModbusInstrument, Table, block, word

_START_UP, _OPERATING = 1, 2
_PUMP_ERROR = 1


@dataclass
class OxyLc(ModbusInstrument):
    name = "oxy-lc"
    summary = msg("SST/PST OXY-LC-485 zirconia probe, Modbus RTU")
    omits = msg(
        "Cycle times, partial pressure and serial number read zero, and the sensor is always "
        "switched on. It reads one register at a time, since more is not known to work."
    )
    basis = "wet"
    most_registers = 1

    def tables(self, seen: Seen) -> dict[int, Table]:
        state = seen.state_needing("o2_pct")
        o2 = word(seen.value("o2_pct") * 100)
        inputs = block(30001, [0] * 22) | {
            30001: o2,
            30002: o2,
            30003: 1000,
            30004: _START_UP if state == "warming" else _OPERATING,
            30005: _PUMP_ERROR if state == "fault" else 0,
            30006: 435,
            30016: word(seen.values.get("pressure_kpa", 101.325) * 10),
            30017: 25,
            30018: int(state == "calibrating"),
        }
        settings = block(40001, [1, 0, 0, 0, 2070, self.unit, 2, 0, 0, 0, 2, 0])
        return {INPUT: inputs, HOLDING: settings}
