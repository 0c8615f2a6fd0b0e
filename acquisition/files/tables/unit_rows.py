"""Rows that give the units of the columns, above their names or below them."""

import re

from ..cells.numbers import is_number
from ..cells.unit_grammar import whole_unit
from ..formats.grid import Row
from ..times.stamps import is_stamp

_LABEL = re.compile(
    r"(?i)^[#\s]*(?:y_unit_label|units?|einheit(?:en)?|unidad(?:es?)?|unit[eéà]s?)\b[\s:=]*|^#\s*"
)
_NO_UNIT = re.compile(r"(?i)[-–—_.\s()\[\]]*|n/?a|nan|none|null")


def says_nothing(cell: str) -> bool:
    """Whether it is empty, or a dash or the like that stands for no unit."""
    return bool(_NO_UNIT.fullmatch(cell))


def is_mostly_units(row: Row) -> bool:
    cells = [cell for cell in row[:50] if not says_nothing(cell)]
    return sum(bool(whole_unit(cell)) for cell in cells) * 2 > len(cells)


def as_units_row(row: Row, width: int, places: list[int]) -> Row | None:
    """The row lined up with the header, if it has units where readings would have numbers.

    `places` are the columns of measurements. What stands elsewhere, such as a serial number, does
    not count, and is not given back if it is a number or a time.
    """
    cells = [_LABEL.sub("", cell).strip() for cell in row[:1]] + [cell.strip() for cell in row[1:]]
    while len(cells) > max(width, 1) and not cells[0] and cells[-1]:
        cells[:2] = [_LABEL.sub("", cells[1])]  # a label in a cell of its own
    under = [cells[place] for place in places if place < len(cells)]
    units = list(filter(whole_unit, under))
    if any(map(is_stamp, cells)):  # beside a time, C or F is a flag
        units = [unit for unit in units if len(unit) > 1 or unit == "%"]
    others = [cell for cell in under if not says_nothing(cell) and cell not in units]
    if len(units) <= sum(map(is_number, others)) or len(units) * 2 < len(others):
        return None
    return _only_words(cells)


def as_row_of_dashes(row: Row, following: Row, places: list[int]) -> Row | None:
    """A row of units that gives none for the measurements.

    A reading with no values still has its time or its number, as the `following` row has.
    """
    if not all(says_nothing(row[place]) for place in places if place < len(row)):
        return None
    if any(map(is_stamp, row)) or (is_number(row[0]) and not any(map(is_stamp, following))):
        return None
    others = (
        pair for place, pair in enumerate(zip(row, following, strict=False)) if place not in places
    )
    differs = any(
        is_stamp(below) or (is_number(below) and not is_number(own) and own.strip())
        for own, below in others
    )
    return (
        _only_words([_LABEL.sub("", cell).strip() for cell in row])
        if differs and len(row) > 1
        else None
    )


def _only_words(cells: Row) -> Row:
    return ["" if says_nothing(c) or is_number(c) or is_stamp(c) else c for c in cells]
