"""A Modbus unit whose registers are those that a profile reads."""

import struct
import time
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from math import copysign, inf, isfinite, nan
from typing import ClassVar

from ...analysis.quantities import MEASURED
from ...config.modbus_profile import (
    BIT_TABLES,
    STRUCT_CODES,
    Location,
    ModbusChannel,
    ModbusProfile,
    TextRegisters,
)
from .base import Seen
from .encoding import (
    Wish,
    best,
    raw_of,
    rules_that_hold,
    shown_value,
    unit_to_send,
    weight_of,
    wish_for,
)
from .modbus import COILS, DISCRETE, HOLDING, INPUT, ModbusInstrument, Table, block, words_of

_FUNCTIONS = {"coil": COILS, "discrete": DISCRETE, "holding": HOLDING, "input": INPUT}
_DIVISOR = 5000
_FOUR_DIGITS = 9999
_FLAME_WEIGHT = 100


@dataclass
class ModbusFromProfile(ModbusInstrument):
    profile: ClassVar[ModbusProfile]

    unlisted: int | None = None  # the word that other registers hold; None refuses them

    def tables(self, seen: Seen) -> dict[int, Table]:
        profile = self.profile
        image = _Image(profile, str(self.faults.strike("word-order", self.unit) or ""))
        channels = profile.channels.items()
        missing = [q for q, one in channels if not image.put(q, one, shown_value(seen, q))]
        plain = {q: [r for r in one.status if not r.when] for q, one in channels}
        own = [rule for rule in profile.status if not (rule.when or rule.unchanged_s)]
        holding = rules_that_hold(seen.state, missing, own, plain)
        rules = [(None, rule) for rule in profile.status]
        for quantity, rule in [*rules, *((q, r) for q, one in channels for r in one.status)]:
            if rule.unchanged_s:
                image.write(rule, int(time.monotonic() * 10) % 2**15)
            else:
                holds = (quantity, rule) in holding
                image.wish(rule, wish_for(rule, holds, weight_of(rule, holds)))
            if rule.when:
                image.write(rule.when, image.read(rule.when))
        image.grant_wishes()
        tables = {_FUNCTIONS[name]: self._filled(held) for name, held in image.words.items()}
        # What the profile has no way to say can only be refused.
        untold = channels if seen.state != "ok" and not holding else ()
        for quantity in {*missing, *dict(untold)} - {quantity for quantity, _ in holding}:
            channel = profile.channels[quantity]
            tables[_FUNCTIONS[channel.table]].pop(channel.address, None)
        if self.unlisted is not None:
            tables |= {f: _Everywhere(tables.get(f, {}), self.unlisted) for f in (HOLDING, INPUT)}
        return tables

    def _filled(self, table: Table) -> Table:
        gaps = (range(a + 1, b) for a, b in pairwise(sorted(table)))
        bridged = (at for gap in gaps if len(gap) <= self.profile.max_gap for at in gap)
        return dict.fromkeys(bridged, self.unlisted or 0) | table


class _Everywhere(dict[int, int]):
    """A table that has every address."""

    def __init__(self, listed: Table, unlisted: int) -> None:
        super().__init__(listed)
        self._unlisted = unlisted

    def __contains__(self, address: object) -> bool:
        return True

    def __missing__(self, address: int) -> int:
        return self._unlisted


class _Image:
    """The words of each table, written number by number."""

    def __init__(self, profile: ModbusProfile, order: str) -> None:
        self._profile, self._order = profile, order
        self.words: dict[str, Table] = defaultdict(dict)
        self._wishes: dict[tuple[str, int, str], tuple[Location, list[Wish]]] = {}

    def put(self, quantity: str, channel: ModbusChannel, value: float) -> bool:
        """Whether the value, or its absence, could be shown."""
        if channel.when and channel.otherwise:
            self.put(quantity, channel.otherwise, value)
            self.wish(channel.when, wish_for(channel.when, True, _FLAME_WEIGHT))
        self.write(channel, self.read(channel))
        raw = raw_of(quantity, channel, value, self._describe(quantity, channel))
        if isfinite(value) and (channel.has_condition or channel.bit is not None):
            bit = Location(address=0, bits=(channel.bit or 0,))
            condition = channel if channel.bit is None else bit
            self.wish(channel, wish_for(condition, value >= 0.5, _FLAME_WEIGHT))
            return True
        is_code = raw is None or not isfinite(value) or raw in channel.over_range
        factor = self._scale_by_registers(channel, 0 if raw is None or is_code else raw)
        if raw is None:
            is_float = channel.type.startswith("float")
            self.write(channel, nan if is_float else 0)
            return is_float
        if is_code:
            self.write(channel, raw, wraps=True)
        elif channel.mask:
            lowest = channel.mask & -channel.mask
            part = min(max(round(raw * factor), 0) * lowest, channel.mask)
            self.write(channel, int(self.read(channel)) & ~channel.mask | part)
        else:
            self.write(channel, raw * factor)
        return True

    def wish(self, where: Location, wish: Wish) -> None:
        lowest = where.mask & -where.mask if where.mask else 1
        on_the_whole = Wish(
            wish.weight,
            lambda number: wish.is_met(where.masked(number)),
            [number * lowest for number in wish.tries],
        )
        key = (where.table, where.address, where.type)
        self._wishes.setdefault(key, (where, []))[1].append(on_the_whole)

    def grant_wishes(self) -> None:
        for where, wishes in self._wishes.values():
            held = self.read(where)
            tries = [number for wish in wishes for number in wish.tries]
            if not where.type.startswith("float"):
                top = 1 if where.table in BIT_TABLES else inf
                least = 0 if where.type.startswith("u") else -inf
                whole = [*dict.fromkeys(int(n) for n in tries if least <= n <= top)]
                tries = [*(int(held) | n for n in whole), *whole]
                tries += [a | b for a in whole[:16] for b in whole[:16]]
            self.write(where, best(dict.fromkeys([held, *tries]), wishes))

    def read(self, where: Location) -> float:
        table = self.words[where.table]
        words = [table.get(where.address + at, 0) for at in range(where.registers)]
        data = self._arranged(where, struct.pack(f">{len(words)}H", *words))
        number: float = struct.unpack(f">{STRUCT_CODES[where.type]}", data)[0]
        return number

    def write(self, where: Location, number: float, wraps: bool = False) -> None:
        size = 2 * where.registers
        if where.type.startswith("float"):
            number = copysign(inf, number) if size == 4 and abs(number) > 3.4e38 else number
            data = struct.pack(f">{STRUCT_CODES[where.type]}", number)
        else:
            least = 0 if where.type.startswith("u") else -(256**size) // 2
            whole = (
                round(number) if wraps else min(max(round(number), least), least + 256**size - 1)
            )
            data = (whole % 256**size).to_bytes(size)
        self.words[where.table] |= block(where.address, words_of(self._arranged(where, data)))

    def _arranged(self, where: Location, data: bytes) -> bytes:
        """From the most significant byte first to the wire's order, and back."""
        order = (self._order if len(data) > 2 else "") or where.order or self._profile.order
        if where.table in BIT_TABLES:
            return data
        pairs = [data[at : at + 2] for at in range(0, len(data), 2)]
        pairs = pairs[::-1] if order in ("CDAB", "DCBA") else pairs
        return b"".join(pair[::-1] if order in ("BADC", "DCBA") else pair for pair in pairs)

    def _describe(self, quantity: str, channel: ModbusChannel) -> str | None:
        """Write the channel's gas, name and unit, and give that unit."""
        unit, profile = channel.unit, self._profile
        if channel.gas_address is not None:
            codes = [code for code, gas in profile.gas_codes.items() if gas == quantity]
            self._write_beside(channel, channel.gas_address, codes[0] if codes else 0)
        if channel.name_text:
            self._write_text(channel, channel.name_text, (*channel.names, "")[0])
        if channel.unit_text:
            sent = "mA" if channel.range else unit or MEASURED[quantity].unit
            self._write_text(channel, channel.unit_text, sent)
        elif channel.unit_address is not None:
            unit = unit_to_send(quantity, profile.unit_codes.values())
            codes = [code for code, name in profile.unit_codes.items() if name == unit]
            self._write_beside(channel, channel.unit_address, codes[0] if codes else 0)
        return unit

    def _scale_by_registers(self, channel: ModbusChannel, raw: float) -> float:
        """Write the decimals, the power of ten and the divisor. Gives the factor they undo."""
        places = next((n for n in (3, 2, 1) if abs(raw) * 10**n < _FOUR_DIGITS), 0)
        factor = 1.0
        if channel.decimals_address is not None:
            self._write_beside(channel, channel.decimals_address, places)
            factor, places = 10.0**places, 0
        if channel.exponent_address is not None:
            self._write_beside(channel, channel.exponent_address, -places)
            factor *= 10.0**places
        if channel.divisor_address is not None:
            self.write(channel.model_copy(update={"address": channel.divisor_address}), _DIVISOR)
            factor *= _DIVISOR
        return factor

    def _write_beside(self, channel: ModbusChannel, address: int, number: int) -> None:
        self.write(Location(table=channel.table, address=address), number, wraps=True)

    def _write_text(self, channel: ModbusChannel, where: TextRegisters, text: str) -> None:
        size = 2 * where.registers
        data = text.encode("latin-1", "replace").ljust(size)[:size]
        self.words[channel.table] |= block(where.address, words_of(data))
