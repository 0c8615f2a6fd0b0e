"""Every way of reading a unit's registers as numbers."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....analysis.arrays import Floats
from ....config.modbus_profile import ModbusTable, Order
from ...drivers.modbus_wire import Span
from .register_survey import Words

_ORDERS: tuple[Order, ...] = ("ABCD", "CDAB", "BADC", "DCBA")
_TYPES = {"int16": ">i2", "uint16": ">u2", "int32": ">i4", "float32": ">f4", "float64": ">f8"}
_MOST_PLACES = 4
_NEARBY = 64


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
    def span(self) -> Span:
        return Span(self.table, self.address, self.size)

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
            **point,
        }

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
