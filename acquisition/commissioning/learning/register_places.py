"""Every way of reading a unit's registers as numbers, and which of equivalent ways is meant."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple, cast

import numpy as np

from ....analysis.arrays import Floats
from ....analysis.quantities import MEASURED
from ....config.modbus_profile import ModbusTable, Order
from .places import Match
from .register_survey import Words

Encodings = set[tuple[str, Order]]

_ORDERS: tuple[Order, ...] = ("ABCD", "CDAB", "BADC", "DCBA")
_TYPES = {"int16": ">i2", "uint16": ">u2", "int32": ">i4", "float32": ">f4", "float64": ">f8"}
_MOST_PLACES = 4
_NEARBY = 64
# What an instrument for boilers must be able to show. A type too small for it is not the maker's.
_USUAL_LARGEST = {"%": 20.0, "ppm": 500.0, "°C": 60.0, "Pa": 100.0}


class Register(NamedTuple):
    table: ModbusTable
    address: int
    type: str
    order: Order
    point: str = ""  # "decimals" or "exponent", where the next register places the point

    @property
    def size(self) -> int:
        return int(self.type[-2:]) // 16

    @property
    def registers(self) -> list[tuple[ModbusTable, int]]:
        return [(self.table, self.address + offset) for offset in range(self.size)]

    @property
    def step(self) -> float:
        return 0.0 if self.type.startswith("float") else 10.0**-_MOST_PLACES if self.point else 1.0

    @property
    def home(self) -> tuple[ModbusTable, int]:
        """The register that says most: a float's high word, a small integer's low word."""
        high_first = self.order in ("ABCD", "BADC")
        return self.table, self.address + (0 if high_first != bool(self.step) else self.size - 1)

    @property
    def encoding(self) -> tuple[str, Order]:
        return self.type.removeprefix("u"), self.order

    def __str__(self) -> str:
        order = f" {self.order}" if self.size > 1 or self.order != "ABCD" else ""
        return f"{self.table} {self.address} {self.type}{order}"

    def channel_keys(self) -> dict[str, object]:
        point = {f"{self.point}_address": self.address + 1} if self.point else {}
        return {
            "table": self.table,
            "address": self.address,
            "type": self.type,
            "order": self.order,
        } | point

    def is_like(self, other: "Register") -> bool:
        near = self.table == other.table and abs(self.address - other.address) <= _NEARBY
        return near and self.encoding == other.encoding and self.home != other.home


def decode(readings: Sequence[Words]) -> tuple[list[Register], Floats]:
    """Every place among the registers, with its raw number in each reading."""
    keys = sorted(readings[0])
    words = np.array([[reading[key] for reading in readings] for key in keys], np.int64)
    words = words.reshape(len(keys), len(readings))
    position = np.array([address + 2**20 * (table == "input") for table, address in keys])
    places: list[Register] = []
    raws = []
    for type_, code in _TYPES.items():
        size = int(type_[-2:]) // 16
        firsts = np.arange(max(len(keys) - size + 1, 0))
        firsts = firsts[position[firsts + size - 1] - position[firsts] == size - 1]
        parts = np.stack([words[firsts + offset] for offset in range(size)], axis=-1)
        for order in _ORDERS if size > 1 else _ORDERS[::2]:
            arranged = parts[..., ::-1] if order in ("CDAB", "DCBA") else parts
            as_sent = np.ascontiguousarray(arranged, "<u2" if order in ("BADC", "DCBA") else ">u2")
            with np.errstate(invalid="ignore"):
                numbers = as_sent.view(code)[..., 0].astype(np.float64)
            raws.append(np.where(abs(numbers) < 1e12, numbers, np.nan))
            places += [Register(keys[first][0], keys[first][1], type_, order) for first in firsts]
    pairs = np.flatnonzero(np.diff(position) == 1)
    digits, beside = (words[rows].astype(np.uint16).view(np.int16) for rows in (pairs, pairs + 1))
    for point, power in (("decimals", np.where(beside < 0, np.nan, -beside)), ("exponent", beside)):
        raws.append(digits * 10.0 ** np.where(abs(power) <= _MOST_PLACES, power, np.nan))
        places += [Register(keys[at][0], keys[at][1], "int16", "ABCD", point) for at in pairs]
    return places, np.concatenate(raws)


def narrow(found: Mapping[str, list[Match]]) -> dict[str, list[Match]]:
    """Of the ways of reading one register that all fit, keep those that the evidence favours."""
    floats = {
        register
        for matches in found.values()
        for match in matches
        if match.close and not match.place.step and not match.scaling.keys
        for register in _at(match).registers
    }
    # Half of a float that shows a value is no integer, whatever it happens to fit.
    found = {
        q: [m for m in matches if not m.place.step or m.place.home not in floats]
        for q, matches in found.items()
    }
    found = _in_a_shared_order(_with_or_without_points(found))
    for fine in (True, False):  # where the fine evidence contradicts itself, it is not used
        alone = [_by_home(quantity, matches, None, fine) for quantity, matches in found.items()]
        # A maker keeps to one word order, so a value that shows it speaks for the others.
        certain = {
            _at(matches[0]).encoding
            for matches in alone
            if len({match.place.encoding for match in matches}) == 1 and _at(matches[0]).size > 1
        }
        if len({order for _, order in certain}) <= 1:
            return {q: _by_home(q, matches, certain, fine) for q, matches in found.items()}
    return {q: _by_home(q, matches, set(), fine=False) for q, matches in found.items()}


def _in_a_shared_order(found: dict[str, list[Match]]) -> dict[str, list[Match]]:
    """Without the floats whose word order does not fit every value that must be a float."""
    only_floats = [ms for ms in found.values() if ms and not any(m.place.step for m in ms)]
    shared = [
        order for order in _ORDERS if all(order in (_at(m).order for m in ms) for ms in only_floats)
    ]
    return {
        name: [m for m in matches if m.place.step or not shared or _at(m).order in shared]
        for name, matches in found.items()
    }


def _with_or_without_points(found: Mapping[str, list[Match]]) -> dict[str, list[Match]]:
    """A small number beside one value may be chance. Beside every value, it places the point."""
    fixed = {name: [m for m in matches if not _at(m).point] for name, matches in found.items()}
    for point in ("decimals", "exponent"):
        placed = {
            name: [m for m in matches if _is_placed(m, point)] for name, matches in found.items()
        }
        homes = {match.place.home for matches in placed.values() for match in matches}
        telling = any(
            m.place.home in homes and m.scaling.gain < 1 for ms in fixed.values() for m in ms
        )
        it_moved = not all(fixed.values())
        if all(placed.values()) and (it_moved or (telling and len(found) > 1)):
            return {
                name: placed[name] + [m for m in fixed[name] if m.place.home not in homes]
                for name in found
            }
    return fixed


def _is_placed(match: Match, point: str) -> bool:
    """With no further scale, but for that from % to ppm."""
    return _at(match).point == point and dict(match.scaling.keys).get("scale", 1) in (1, 1e4)


def _at(match: Match) -> Register:
    return cast(Register, match.place)


def _by_home(
    quantity: str, matches: list[Match], certain: Encodings | None, fine: bool
) -> list[Match]:
    """`certain` is None while each quantity is looked at alone."""
    groups = defaultdict(list)
    for match in matches:
        groups[match.place.home, match.scaling, bool(match.place.step)].append(match)
    kept = []
    for (_, _, is_integer), ways in groups.items():
        if is_integer:
            kept += _integer_ways(quantity, ways, certain) if certain is not None else ways
        else:
            ways = [way for way in ways if way.place.encoding in (certain or ())] or ways
            if all(not way.moves for way in ways):  # noise can put the true one further off
                ways = [way for way in ways if way.close] or ways
                ways = [way for way in ways if fine and way.exact] or ways
            if fine:
                ways = [way for way in ways if _has_own_low_word(way)] or ways
            kept += ways
    return _without_mirrors(kept)


def _has_own_low_word(match: Match) -> bool:
    """A float is nearly right with any low word, but its own changes whenever the high one does."""
    if _at(match).type != "float32":
        return True
    high, low = np.divmod(
        np.concatenate(match.raw).astype(np.float32).view(np.uint32).astype(int), 2**16
    )
    return not ((np.diff(high) != 0) & (np.diff(low) == 0)).any()


def _integer_ways(quantity: str, ways: list[Match], certain: Encodings) -> list[Match]:
    """Beside a zero, a 16-bit number also reads as a 32-bit one, and most have no sign to show."""
    wide = [way for way in ways if _at(way).size > 1]
    if like_others := [way for way in wide if way.place.encoding in certain]:
        return like_others
    small = {_at(way).type: way for way in ways if way not in wide}
    scaling, unit = ways[0].scaling, MEASURED[quantity].unit
    largest = 300.0 if quantity == "flue_temp_c" else _USUAL_LARGEST.get(unit, 0.0)
    largest_raw = abs((largest - scaling.shift) / scaling.gain)
    if wide and (not small or largest_raw > 0xFFFF):
        return wide
    # With a sign, a very high CO would turn negative and raise no alarm.
    unsigned = quantity.endswith("co_ppm") or largest_raw > 0x7FFF
    return [small.get("uint16" if unsigned else "int16") or next(iter(small.values()))]


def _without_mirrors(matches: list[Match]) -> list[Match]:
    """Many units serve one set of registers as both tables."""
    holding = {(_at(m)[1:], m.scaling) for m in matches if _at(m).table == "holding"}
    return [
        m for m in matches if _at(m).table == "holding" or (_at(m)[1:], m.scaling) not in holding
    ]
