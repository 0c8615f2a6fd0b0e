"""Settle from the file whether 1,234 and 1.234 are near one or above a thousand."""

from collections.abc import Callable, Iterator
from itertools import chain

from ....analysis.messages import msg
from ....analysis.quantities import MEASURED
from ....analysis.units import unit_conversion
from ..formats.grid import Rows
from ..options import DecimalMark
from ..problems import quoted
from ..tables.table import FoundTable
from .numbers import Column, could_be_thousands, mark_shown


def decimal_marks(
    table: FoundTable,
    columns: list[Column],
    given: DecimalMark | None,
    whole_file: Callable[[], Iterator[Rows]],
) -> tuple[dict[str, DecimalMark], str]:
    """Each column's mark, as its own cells or the others' prove it, and the doubt if none do."""
    if given:
        return {column.quantity: given for column in columns}, ""
    shown: dict[str, set[DecimalMark]] = {column.quantity: set() for column in columns}
    doubtful = ""
    for rows in chain([table.head], (block.cells for block in whole_file())):
        for column in columns:
            scale, offset = unit_conversion(column.unit, column.quantity)
            highest = (MEASURED[column.quantity].high - offset) / scale
            for cell in {row[column.index] for row in rows if not row[column.index].isdigit()}:
                if mark := mark_shown(cell, highest):
                    shown[column.quantity].add(mark)
                elif could_be_thousands(cell) and not _is_usual(cell, table):
                    doubtful = max(doubtful, cell)
        if any(shown.values()) or (table.grid.separator in (",", "") and not doubtful):
            break
    proven = set[DecimalMark]().union(*shown.values())
    if doubtful and not proven:
        template = msg(
            "{cell} may hold decimals or thousands; say --decimal point or --decimal comma"
        )
        return {}, template.fill(cell=quoted(doubtful))
    usual: DecimalMark = "," if proven == {","} else "."
    return {name: marks.pop() if len(marks) == 1 else usual for name, marks in shown.items()}, ""


def _is_usual(cell: str, table: FoundTable) -> bool:
    """Where commas part the cells, a point is a decimal point."""
    return "." in cell and table.grid.separator == ","
