"""Find the table in a file: its separator or sheet, and its header among the title lines."""

import re
from itertools import zip_longest
from typing import NamedTuple

from ....analysis.errors import OrsatError
from ....analysis.messages import msg
from ..cells.numbers import is_number
from ..cells.text_cells import plain
from ..cells.unit_grammar import whole_unit
from ..columns.headings import read_heading
from ..columns.vocabulary import SENSES
from ..formats.grid import MAX_COLUMNS, Grid, Row
from ..options import FileOptions
from ..times.stamps import is_stamp
from .table import FoundTable, fold, measurement_places, trimmed
from .unit_rows import as_row_of_dashes, as_units_row, is_mostly_units

_ROWS_TRIED = 30  # below a row that might be the header
_CELLS_TRIED = 5000  # as headings, before a file is given up
_MOST_HEADER_ROWS = 5
_ROWS_ABOVE_TRIED = 10  # for units
_RULED = re.compile(r"[-=_:+ ]{5,}")


class _Score(NamedTuple):
    filled: int  # known columns with numbers under them
    named: int
    aligned: bool  # the rows below are as wide
    marked: bool  # separated by something other than spaces


def usable(grids: list[Grid]) -> list[Grid]:
    """Those within the limit on columns. Parted at spaces, any long line may pass it."""
    too_wide = [g for g in grids if any(len(trimmed(row)) > MAX_COLUMNS for row in g.head.cells)]
    if any(not grid.separator.startswith(" ") for grid in too_wide):
        raise OrsatError(msg("has more than the limit of {limit} columns", limit=MAX_COLUMNS))
    return [grid for grid in grids if grid not in too_wide]


def find_tables(grids: list[Grid], options: FileOptions) -> tuple[list[FoundTable], bool]:
    """The reading of the file under which most known columns have numbers, and whether it is sure.

    After it come the other sheets that hold readings too. An unsure one may be a line of a list.
    """
    mapped = frozenset(fold(name) for name in options.mapping.values() if name)
    found = list(filter(None, (_best_header(grid, mapped) for grid in grids)))
    # Parted at its spaces too, "Oxygen (O2)" would count twice, and the columns would slip.
    if any(s.marked and s.aligned and s.filled and len(t.header) > 1 for s, t in found):
        found = [entry for entry in found if entry[0].marked]
    found.sort(key=lambda entry: entry[0], reverse=True)
    if not found:
        return [], False
    (best, table), *others = found
    rivals = [t for score, t in others if t.grid.sheet and score.filled * 2 >= best.filled > 0]
    is_sure = best.filled > 0 or (best.named > 1 and not any(map(is_stamp, table.header)))
    return [table, *rivals], is_sure


def _best_header(grid: Grid, mapped: frozenset[str]) -> tuple[_Score, FoundTable] | None:
    best: tuple[_Score, FoundTable] | None = None
    rows_of_data, rows_between, cells_left = 0, False, _CELLS_TRIED
    for place, row in enumerate(grid.head.cells):
        if cells_left < 0:
            break
        if best and place >= len(best[1].above) and _could_be_row_of(best[1], row):
            rows_between = True
        if _holds_data(row, mapped):
            rows_of_data += bool(best and best[0].filled)
            if rows_of_data > _ROWS_TRIED:
                break
        elif trimmed(row) and not is_mostly_units(row):
            cells_left -= sum(map(bool, row))
            table = _table_at(grid, place, mapped)
            score = _score(table, mapped)
            if score and best and rows_between and _same_names(table, best[1]):
                best = max(score, best[0]), best[1]  # the logger started again
            elif score and (not best or _beats((score, table), best, rows_of_data)):
                best, rows_of_data, rows_between = (score, table), 0, False
    return best


def _could_be_row_of(table: FoundTable, row: Row) -> bool:
    """Even with no number in it, as while an instrument warms up."""
    return len(row) >= len(trimmed(table.header)) and any(row) and not measurement_places(row)


def _same_names(one: FoundTable, other: FoundTable) -> bool:
    names = [
        [(index, fold(row[index])) for index in measurement_places(row)]
        for row in (one.header_rows[0], other.header_rows[0])
    ]
    return names[0] == names[1] and bool(names[0])


def _holds_data(row: Row, mapped: frozenset[str]) -> bool:
    """A header may have a number or a date among its names, but only among several."""
    cells = [cell for cell in trimmed(row[:50]) if cell]
    values = sum(is_number(cell) or is_stamp(cell) for cell in cells)
    return bool(values) and (values * 2 >= len(cells) or len(measurement_places(row, mapped)) < 2)


def _beats(
    lower: tuple[_Score, FoundTable], upper: tuple[_Score, FoundTable], rows_between: int
) -> bool:
    """Of equals the upper is a title, unless it has data or says that a column is a set point."""
    if lower[0] != upper[0]:
        return lower[0] > upper[0]
    objections = [
        sum(bool(read_heading(table.header[i]).objection) for i in measurement_places(table.header))
        for _, table in (lower, upper)
    ]
    joined = len(lower[1].above) == len(upper[1].above)
    return not rows_between and not (joined and objections[1] > objections[0])


def _is_numeric(row: Row) -> bool:
    cells = trimmed(row[:50])
    return sum(is_number(cell) or is_stamp(cell) for cell in cells) * 2 >= len(cells) > 0 and any(
        map(is_number, cells)
    )


def _score(table: FoundTable, mapped: frozenset[str]) -> _Score | None:
    width = len(table.header_rows[0])
    named = measurement_places(table.header, mapped)
    below = [row for row in table.grid.head.cells[len(table.above) :][:_ROWS_TRIED] if any(row)]
    aligned = sum(len(row) == width for row in below) * 2 >= len(below)
    marked = not table.grid.separator.startswith(" ")
    if not named or not (marked or (aligned and below)):
        return None
    filled = sum(any(len(row) > i and is_number(row[i]) for row in below) for i in named)
    if width == 1 and not filled and re.search(r"[,;\t|]", table.header[0]):
        return None  # a whole line, under the wrong separator
    return _Score(filled, len(named), aligned, marked)


def _table_at(grid: Grid, place: int, mapped: frozenset[str]) -> FoundTable:
    rows = grid.head.cells
    header, end = [cell.strip("\ufeff \t") for cell in rows[place]], place + 1
    if grid.separator.startswith(" ") and header[0] == "#" and len(rows[-1]) == len(header) - 1:
        header = header[1:]  # the mark of a comment, which heads no column
    parts = [header]
    for below in range(end, min(place + _MOST_HEADER_ROWS, len(rows))):
        row = rows[below]
        filled = [cell for cell in trimmed(row) if cell]
        if not filled:
            continue
        if not all(map(_RULED.fullmatch, filled)):
            places, following = (
                measurement_places(header, mapped),
                next(filter(trimmed, rows[below + 1 :]), []),
            )
            part = as_units_row(row, len(header), places) or as_row_of_dashes(
                row, following, places
            )
            if not part and not _continues(header, row, filled, mapped):
                break
            parts.append(part or row)
            header = _joined(header, parts[-1])
        end = below + 1
    places = measurement_places(header, mapped)
    for row in reversed(rows[max(place - _ROWS_ABOVE_TRIED, 0) : place]):
        units = as_units_row(row, len(header), places)
        if units and len(trimmed(header)) <= len(units) <= len(header) + 1 and not _is_fact(row):
            parts.append(units)
            header = _joined(header, units)
            break
    return FoundTable(grid, header, rows[:end], parts)


def _is_fact(row: Row) -> bool:
    """A title line such as `O2 reference,3,%`, whose one unit is that of its own number."""
    has_one_unit = sum(bool(whole_unit(cell)) for cell in row) == 1
    return bool(measurement_places(row)) or (has_one_unit and any(map(is_number, row)))


def _continues(header: Row, row: Row, filled: list[str], mapped: frozenset[str]) -> bool:
    """Whether a row under the header holds its units, or the rest of its names."""
    if any(is_number(cell) or is_stamp(cell) for cell in filled):
        return False
    if len(trimmed(header)) < 2 <= len(filled) or trimmed(row) == trimmed(header):
        return False
    if len(measurement_places(_joined(header, row), mapped)) < len(
        measurement_places(header, mapped)
    ):
        return any(read_heading(cell).unit for cell in filled)
    known = [
        h.unit or (h.words and set(h.words) <= SENSES.keys()) for h in map(read_heading, filled)
    ]
    errors = any(re.match(r"err|fault", plain(cell)) for cell in filled)
    return sum(map(bool, known)) * 4 >= len(filled) and not errors


def _joined(header: Row, row: Row) -> Row:
    # Behind a name, a bare K would pass for a tag.
    cells = (f"[{cell}]" if cell in ("K", "V") else cell for cell in map(str.strip, row))
    pairs = zip_longest(header, cells, fillvalue="")
    return [f"{name} {more}".strip() if more.strip("-[]()") else name for name, more in pairs]


def without_known_header(grids: list[Grid]) -> FoundTable:
    """The data start at the first row of numbers, and `--map` must name the columns."""
    starts = [
        (grid, place)
        for grid in grids
        for place in [next((p for p, row in enumerate(grid.head.cells) if _is_numeric(row)), None)]
        if place is not None
    ]
    if not starts:
        raise OrsatError(
            msg("holds no table with a column for each quantity and a row for each reading")
        )
    grid, end = max(starts, key=lambda start: sum(map(is_number, start[0].head.cells[start[1]])))
    above, width = grid.head.cells[:end], len(grid.head.cells[end])
    names = next((row for row in reversed(above) if len(row) >= width and trimmed(row)), [])
    return FoundTable(grid, [name.strip() for name in names] or [""] * width, above)
