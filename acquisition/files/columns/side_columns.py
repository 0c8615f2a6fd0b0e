"""Columns that describe their neighbour: its unit, or whether it is dry or wet."""

from ..cells.text_cells import plain
from ..cells.unit_grammar import whole_unit
from ..tables.table import FoundTable, measurement_places
from ..tables.unit_rows import says_nothing
from .headings import read_heading
from .vocabulary import SENSES, UNIT_WORDS


def unit_columns(table: FoundTable) -> dict[int, int]:
    """For each column of values, the column beside it that gives their unit row by row."""
    units = [index for index in range(len(table.header)) if _holds_units(table, index)]
    measured = set(measurement_places(table.header)) - set(units)
    left, right = (sum(index + side in measured for index in units) for side in (-1, 1))
    side = 1 if right > left else -1
    return {index + side: index for index in units if 0 <= index + side < len(table.header)}


def _holds_units(table: FoundTable, index: int) -> bool:
    cells = {cell.strip() for cell in table.column(index) if not says_nothing(cell)}
    if not cells or any(cell[0].isdigit() and not whole_unit(cell) for cell in cells):
        return False
    units = list(filter(whole_unit, cells))
    if UNIT_WORDS.intersection(read_heading(table.header[index]).words):
        return bool(units) or all("/" in cell for cell in cells)  # not the name of a plant's unit
    flags = bool(table.header[index].strip()) and all(c.isalpha() and len(c) == 1 for c in cells)
    return len(units) == len(cells) and not flags


def basis_columns(table: FoundTable, units: dict[int, int]) -> dict[int, int]:
    """For each gas, the column after it or after its unit that says dry or wet in every row."""
    found = {}
    for index in measurement_places(table.header):
        beside = max(index, units.get(index, index)) + 1
        if beside >= len(table.header) or read_heading(table.header[beside]).target == "basis":
            continue
        if {SENSES.get(plain(cell)) for cell in set(table.column(beside))} in ({"dry"}, {"wet"}):
            found[index] = beside
    return found
