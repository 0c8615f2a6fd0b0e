"""Find the table in a file: its separator or sheet, and its header among the title lines."""

import re
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

from ....analysis.errors import OrsatError
from ....analysis.messages import msg
from ..cells.numbers import is_number
from ..columns.headings import plain, read_heading
from ..columns.vocabulary import SENSES
from ..formats.grid import MAX_COLUMNS, Grid, Row
from ..options import FileOptions
from ..problems import quoted
from .table import FoundTable, fold, measurement_places, trimmed

_ROWS_TRIED = 30  # below a row that might be the header
_CELLS_TRIED = 5000  # as headings, before a file is given up
_MOST_HEADER_ROWS = 5
_STAMP = re.compile(r"\d+([-/.]\w+[-/.]|:)\d")
_RULED = re.compile(r"[-=_:+ ]{5,}")


class _Score(NamedTuple):
    filled: int  # known columns with numbers under them
    named: int
    aligned: bool  # the rows below are as wide
    marked: bool  # separated by something other than spaces


def find_table(grids: list[Grid], options: FileOptions) -> FoundTable:
    """The reading of the file under which most known columns have numbers below them."""
    too_wide = [g for g in grids if any(len(trimmed(row)) > MAX_COLUMNS for row in g.head.cells)]
    if any(not grid.separator.startswith(" ") for grid in too_wide):
        raise OrsatError(
            msg("has more than the limit of {max_columns} columns", max_columns=MAX_COLUMNS)
        )
    grids = [grid for grid in grids if grid not in too_wide]
    mapped = frozenset(fold(name) for name in options.mapping.values() if name)
    found = list(filter(None, (_best_header(grid, mapped) for grid in grids)))
    found.sort(key=lambda entry: entry[0], reverse=True)
    table = found[0][1] if found else _without_known_header(grids, options)
    if not table.grid.sheet or len(grids) == 1:
        return table
    rivals = [t.grid.sheet for score, t in found if score.filled * 2 >= found[0][0].filled > 0]
    if len(rivals) > 1:
        names = ", ".join(map(quoted, rivals))
        raise OrsatError(
            msg("the sheets {names} all hold readings; choose one with --sheet", names=names)
        )
    return replace(table, notes=[f"sheet {quoted(table.grid.sheet)} is read; --sheet changes that"])


def _best_header(grid: Grid, mapped: frozenset[str]) -> tuple[_Score, FoundTable] | None:
    best: tuple[_Score, FoundTable] | None = None
    rows_of_data, cells_left = 0, _CELLS_TRIED
    for place, row in enumerate(grid.head.cells):
        if cells_left < 0:
            break
        if _holds_data(row, mapped):
            rows_of_data += bool(best and best[0].filled)
            if rows_of_data > _ROWS_TRIED:
                break
        elif trimmed(row):
            cells_left -= sum(map(bool, row))
            table = _table_at(grid, place, mapped)
            score = _score(table, len(row), mapped)
            if score and (not best or _beats((score, table), best, rows_of_data)):
                best, rows_of_data = (score, table), 0
    return best


def _holds_data(row: Row, mapped: frozenset[str]) -> bool:
    """A header may have a number or a date among its names, but only among several."""
    cells = [cell for cell in trimmed(row[:50]) if cell]
    values = sum(is_number(cell) or bool(_STAMP.match(cell)) for cell in cells)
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
    return sum(map(is_number, cells)) * 2 >= len(cells) > 0


def _score(table: FoundTable, width: int, mapped: frozenset[str]) -> _Score | None:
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
    for below in range(end, min(place + _MOST_HEADER_ROWS, len(rows))):
        filled = [cell for cell in trimmed(rows[below]) if cell]
        if not filled:
            continue
        if not all(map(_RULED.fullmatch, filled)):
            if not _continues(header, rows[below], filled, mapped):
                break
            header = _joined(header, rows[below])
        end = below + 1
    return FoundTable(grid, header, rows[:end])


def _continues(header: Row, row: Row, filled: list[str], mapped: frozenset[str]) -> bool:
    """Whether a row under the header holds its units, or the rest of its names."""
    if any(is_number(cell) or _STAMP.match(cell) for cell in filled):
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
    pairs = zip_longest(header, (cell.strip() for cell in row), fillvalue="")
    return [f"{name} {more}".strip() if more.strip("-[]()") else name for name, more in pairs]


def _without_known_header(grids: list[Grid], options: FileOptions) -> FoundTable:
    """With `--map` by column number, the data start at the first row of numbers."""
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
    if not any(options.mapping.values()):
        seen = f" among {', '.join(map(quoted, names[:30]))}" if names else ""
        raise OrsatError(
            msg(
                "no column of flue-gas readings was recognised{seen}; name them with "
                "--map QUANTITY=COLUMN, as in --map o2_pct=2 for the second column",
                seen=seen,
            )
        )
    return FoundTable(grid, [name.strip() for name in names] or [""] * width, above)
