"""From a profile to the fewest read requests, and from their data to numbers."""

import struct
from collections.abc import Iterable, Iterator, Sequence
from operator import itemgetter
from typing import NamedTuple

from ...config.modbus_profile import BIT_TABLES, STRUCT_CODES, ModbusTable, Order
from .modbus_wire import Span

_MAX_BITS = 2000

Raw = float | bytes


class Cell(NamedTuple):
    """One number or text in the instrument."""

    table: ModbusTable
    address: int
    size: int
    code: str  # of the struct module
    order: Order = "ABCD"

    @classmethod
    def number(cls, table: ModbusTable, address: int, type_: str, order: Order) -> "Cell":
        code = STRUCT_CODES[type_]
        return cls(table, address, struct.calcsize(f">{code}") // 2, code, order)

    @classmethod
    def text(cls, table: ModbusTable, address: int, registers: int) -> "Cell":
        return cls(table, address, registers, f"{2 * registers}s")

    def byte_places(self, first_address: int) -> list[int]:
        """Where its bytes are in the data of a read, most significant first."""
        start = 2 * (self.address - first_address)
        swap_bytes = 1 if self.order in ("BADC", "DCBA") else 0
        swap_words = 2 * (self.size - 1) if self.order in ("CDAB", "DCBA") else 0
        return [start + (index ^ swap_bytes ^ swap_words) for index in range(2 * self.size)]


class RegisterBlock:
    """Cells that one request reads."""

    def __init__(self, cells: Sequence[Cell]) -> None:
        self.cells = cells
        table, first = cells[0][:2]
        self.span = Span(table, first, max(cell.address + cell.size for cell in cells) - first)
        self._bits = [cell.address - first for cell in cells] if table in BIT_TABLES else None
        self._arrange = itemgetter(*(at for cell in cells for at in cell.byte_places(first)))
        self._unpack = struct.Struct(">" + "".join(cell.code for cell in cells)).unpack

    def decode(self, data: bytes) -> Sequence[Raw]:
        """One raw value for each cell."""
        if self._bits is None:
            return self._unpack(bytes(self._arrange(data)))
        bits = int.from_bytes(data, "little")
        return [bits >> place & 1 for place in self._bits]


def plan_blocks(cells: Iterable[Cell], max_gap: int, max_count: int) -> list[RegisterBlock]:
    """Neighbours share a request. The blocks' cells, end to end, are the cells in sorted order."""
    groups: list[list[Cell]] = []
    for cell in sorted(set(cells)):
        if groups and _joins(groups[-1], cell, max_gap, max_count):
            groups[-1].append(cell)
        else:
            groups.append([cell])
    return [RegisterBlock(group) for group in groups]


def _joins(group: list[Cell], cell: Cell, max_gap: int, max_count: int) -> bool:
    gap = cell.address - max(member.address + member.size for member in group)
    count = cell.address + cell.size - group[0].address
    limit = _MAX_BITS if cell.table in BIT_TABLES else max_count
    return cell.table == group[0].table and gap <= max_gap and count <= limit


def shortest_floats(numbers: Sequence[float]) -> Iterator[float]:
    """Each float32 without the digits that widening adds: 3.1, not 3.0999999046325684."""
    return map(float, ("%.7g " * len(numbers) % tuple(numbers)).split())


def shortest_float(number: float) -> float:
    return next(shortest_floats([number]))
