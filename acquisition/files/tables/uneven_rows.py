"""Rows that are shorter or longer than the header."""

from ....analysis.errors import OrsatError
from ....analysis.messages import msg
from ..cells.numbers import Column, is_number
from ..formats.grid import Row, Rows
from ..problems import Problems
from .table import FoundTable

_SLIPPED = msg("rows that do not line up with the header, not read")
_LONGER = msg("rows longer than the header, read from the left")
_SHORTER = msg("rows shorter than the header, read from the left")


def evened(rows: Rows, table: FoundTable, columns: list[Column], problems: Problems) -> Rows:
    """Every row as wide as the header. One whose cells have slipped loses its values."""
    width = len(table.header)
    if set(map(len, rows.cells)) == {width}:
        return rows
    cells = list(rows.cells)
    needed = max(column.index for column in columns) + 1
    for place, row in enumerate(cells):
        if len(row) == width:
            continue
        cells[place] = (row + [""] * width)[:width]
        if _has_slipped(row, table, columns):
            problems.add(_SLIPPED, rows.lines[place])
            for column in columns:
                cells[place][column.index] = ""
        elif any(cell.strip() for cell in row[width:]):
            problems.add(_LONGER, rows.lines[place])
        elif len(row) < needed and table.grid.separator:
            problems.add(_SHORTER, rows.lines[place])
    return Rows(rows.lines, cells)


def refuse_if_always_longer(table: FoundTable) -> None:
    """With no time column to show that the rows line up, the headings may belong further right."""
    width = len(table.header)
    rows = [row for row in table.grid.head.cells[len(table.above) :] if any(row)]
    if table.grid.separator and len(rows) > 1 and all(any(map(is_number, r[width:])) for r in rows):
        raise OrsatError(
            msg(
                "the rows hold more numbers than the header has names ({width}); give "
                "every column a heading, and quote any decimal commas",
                width=width,
            )
        )


def _has_slipped(row: Row, table: FoundTable, columns: list[Column]) -> bool:
    if table.grid.separator.startswith(" "):  # an empty cell leaves no trace
        return True
    beyond = [cell for cell in row[len(table.header) :] if cell.strip()]
    if not (table.grid.separator and any(map(is_number, beyond))):
        return False
    taken = [row[column.index].strip() for column in columns]
    if any(cell and not is_number(cell) for cell in taken):
        return True
    # Decimal commas in a file of commas part each number in two.
    return table.grid.separator == "," and not any("." in cell for cell in taken)
