"""Cells as numbers, whatever their decimal mark and whatever unit is stuck to them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from math import isfinite, nan
from typing import NamedTuple

import numpy as np

from ....analysis.arrays import Floats
from ....analysis.errors import OrsatError
from ....analysis.quantities import MEASURED
from ....analysis.units import unit_conversion
from ..options import DecimalMark
from .text_cells import plain
from .unit_grammar import DEGREES, split_unit

# What loggers write for "no value": the ends of 16- and 32-bit registers, and rows of nines.
_SENTINELS = np.array(
    [
        *(end / scale for end in (32767, -32767, -32768, 65535) for scale in (1, 10)),
        *(-327.68, 2**31 - 1, -(2**31), 2**32 - 1),
        *(999.9, 9999, 9999.9, 99999, 999999, -99, -99.9, -999, -999.9, -9999, -9999.9, -99999),
    ]
)
NO_VALUES = frozenset(_SENTINELS.tolist())
_MAX_NUMBER_LETTERS = 64
_NUMBER = re.compile(r"([+-]?)\s*(\d(?:[\d.,]|[ '’]\d{3})*|[.,]\d+)(e[+-]?\d+)?(-?)\s*(.*)")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*")
_OVER_RANGE = re.compile(r"(err_)?over([ _-]?(range|flow))?|ovr|>\s*\d.*|\+{3,}")
_SWITCH = {
    **dict.fromkeys(("on", "true", "yes", "si", "sim", "ja", "ein", "oui", "wahr", "verdadero"), 1),
    **dict.fromkeys(("off", "false", "no", "nao", "nein", "aus", "non", "falsch", "falso"), 0),
}


@dataclass(frozen=True)
class Column:
    """Where a quantity is in the table, and in what unit."""

    quantity: str
    index: int
    unit: str
    as_is: bool = False  # headed by our own name, so no plausible value is a sentinel
    unit_index: int | None = None  # of a column that gives the unit row by row


class NumberParts(NamedTuple):
    sign: str
    digits: str  # with their marks
    exponent: str
    unit: str


@lru_cache(maxsize=4096)
def number_parts(cell: str) -> NumberParts | None:
    """None if the cell is no number."""
    if len(cell.strip()) > _MAX_NUMBER_LETTERS:
        return None
    text = plain(cell).replace("−", "-").replace("–", "-").strip("'=\" ")
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    if not (match := _NUMBER.fullmatch(text)):
        return None
    unit, rest = split_unit(match[5])
    if rest.strip() or (match[1] and match[4]):
        return None
    return NumberParts(match[1] or match[4], re.sub("[ '’]", "", match[2]), match[3] or "", unit)


def is_number(cell: str) -> bool:
    return number_parts(cell) is not None


def has_value(cell: str) -> bool:
    """Whether it is a number that an instrument at rest would not give."""
    value = cell_number(cell, ".")[0]
    return isfinite(value) and value != 0 and value not in NO_VALUES


def is_over_range(cell: str) -> bool:
    """Whether the cell says that the value was too high for the instrument."""
    return bool(_OVER_RANGE.fullmatch(plain(cell)))


def mark_shown(cell: str, highest: float) -> DecimalMark | None:
    """The decimal mark that this cell proves, given the highest plausible value."""
    parts = number_parts(cell)
    marks = [letter for letter in parts.digits if letter in ".,"] if parts else []
    if not (parts and marks) or parts.exponent:
        return None
    if len(marks) > 1 and len(set(marks)) == 1:
        return ("," if marks[0] == "." else ".") if _GROUPED.fullmatch(parts.digits) else None
    if _GROUPED.fullmatch(parts.digits) and float(parts.digits.replace(marks[0], "")) <= highest:
        return None
    return "." if marks[-1] == "." else ","


def could_be_thousands(cell: str) -> bool:
    parts = number_parts(cell)
    return bool(parts and not parts.exponent and _GROUPED.fullmatch(parts.digits))


def cell_number(cell: str, mark: DecimalMark) -> tuple[float, str]:
    """The number and its unit; NaN if there is none. `mark` decides only cells like 1,234."""
    if not (parts := number_parts(cell)):
        return nan, ""
    sign, digits, exponent, unit = parts
    last = max(digits.rfind("."), digits.rfind(","))
    grouped = _GROUPED.fullmatch(digits)
    if grouped and not exponent and (grouped[1] != mark or digits.count(mark) > 1):
        digits = digits.replace(grouped[1], "")
    elif last >= 0:
        whole = digits[:last]
        if not (whole.isdigit() or not whole or _GROUPED.fullmatch(whole)) or digits[last] in whole:
            return nan, ""
        digits = f"{re.sub('[.,]', '', whole)}.{digits[last + 1 :]}"
    value = float(sign + digits + exponent)
    return (value, unit) if isfinite(value) else (nan, "")


def read_numbers(
    cells: Sequence[str], column: Column, mark: DecimalMark
) -> tuple[Floats, list[int]]:
    """The values in the registry's unit, and the places of cells that held something else."""
    units: dict[str, list[int]] = {}
    values = _all_plain(cells, mark)
    if values is None:
        values, units = _one_by_one(cells, column, mark)
    sentinel = np.isin(values, _SENTINELS)
    converted = _converted(values, column.unit, column.quantity)
    for unit, places in units.items():
        converted[places] = _converted(values[places], unit, column.quantity)
    if column.as_is:
        quantity = MEASURED[column.quantity]
        sentinel &= (converted < quantity.low) | (converted > quantity.high)
    converted[sentinel | np.isinf(converted)] = nan
    return converted, [i for i in np.flatnonzero(np.isnan(converted)).tolist() if cells[i].strip()]


def _all_plain(cells: Sequence[str], mark: DecimalMark) -> Floats | None:
    """The quick way, for a block with nothing but ordinary numbers and empty cells."""
    text = "|".join(cells)
    if "_" in text or (mark == "," and "." in text):
        return None
    if mark == ",":
        cells = [cell.replace(",", ".") for cell in cells]
    try:
        filled = [cell or "nan" for cell in cells] if "" in cells else cells
        return np.fromiter(map(float, filled), np.float64, len(cells))
    except ValueError:
        return None


def _one_by_one(
    cells: Sequence[str], column: Column, mark: DecimalMark
) -> tuple[Floats, dict[str, list[int]]]:
    """The numbers as written, and the places of those that carry a unit of their own."""
    read = {cell: _read_cell(cell, column, mark) for cell in set(cells)}
    units: dict[str, list[int]] = {}
    for place, cell in enumerate(cells):
        if unit := read[cell][1]:
            units.setdefault(unit, []).append(place)
    return np.array([read[cell][0] for cell in cells], np.float64), units


def _read_cell(cell: str, column: Column, mark: DecimalMark) -> tuple[float, str]:
    if cell.replace(mark, "", 1).isdecimal():
        return float(cell.replace(",", ".")), ""
    if column.quantity == "flame" and plain(cell) in _SWITCH:
        return _SWITCH[plain(cell)], ""
    value, unit = cell_number(cell, mark)
    return value, "" if unit == DEGREES and column.quantity.endswith("_temp_c") else unit


def _converted(values: Floats, unit: str, quantity: str) -> Floats:
    try:
        scale, offset = unit_conversion(unit, quantity)
    except OrsatError:  # a cell in a unit that this quantity cannot have
        return np.full_like(values, nan)
    if (scale, offset) == (1, 0):
        return values.copy()
    with np.errstate(over="ignore", invalid="ignore"):
        return np.round(values * scale + offset, 9)  # 356 °F is 180, not 180.00000000000003
