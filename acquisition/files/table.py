"""Find the table in a file: its separator or sheet, its header, and its rows of data."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import zip_longest

from ...analysis.errors import OrsatError
from ...analysis.quantities import MEASURED
from .grid import MAX_COLUMNS, Grid, Row, Rows
from .headings import TWO_FACED, plain, read_heading, split_unit
from .numbers import number_parts
from .options import FileOptions
from .problems import Problems, quoted
from .vocabulary import SUMMARY_WORDS

_ROWS_TRIED = 30  # below a row that might be the header
_NO_VALUE = re.compile(r"[-–—*?#.\s]+|n\.?/?a\.?n?|#.*|over|under|err.*|null|none")


@dataclass(frozen=True)
class Table:
    grid: Grid
    header: Row  # a header of several rows is joined
    above: list[Row]  # every row before the data: title lines, header and units
    last_header_line: int
    head: list[Row]  # the first rows of data, as wide as the header

    def column(self, index: int) -> list[str]:
        return [row[index] for row in self.head]

    def blocks(self, key: int, problems: Problems) -> Iterator[Rows]:
        """The rows of data, of whatever length. Column `key` usually holds a number."""
        width, above = len(self.header), {_trimmed(row) for row in self.above}
        may_repeat = any(row[key][:1].isdigit() for row in self.above if len(row) > key)
        for lines, rows in self.grid.read():
            unusual = {
                place
                for place, row in enumerate(rows)
                if len(row) != width or not row[key][:1].isdigit() or row[0][:1] > "9"
            }
            if may_repeat or (lines and lines[0] <= self.last_header_line):
                unusual = set(range(len(rows)))
            dropped = {
                place
                for place in unusual
                if lines[place] <= self.last_header_line
                or not self._is_data(rows[place], lines[place], key, above, problems)
            }
            if dropped:
                kept = [place for place in range(len(rows)) if place not in dropped]
                lines, rows = [lines[i] for i in kept], [rows[i] for i in kept]
            if rows:
                yield Rows(lines, rows)

    def _is_data(
        self, row: Row, line: int, key: int, above: set[tuple[str, ...]], problems: Problems
    ) -> bool:
        if len(row) == len(self.header) and row[key][:1].isdigit() and not _is_remark(row[0]):
            return row[key].replace(".", "").isdigit() or _trimmed(row) not in above
        cells = _trimmed(row)
        if not cells or cells in above:
            return False
        filled = [cell for cell in cells if cell]
        if not any(map(_is_number, filled)) and len(_named(row)) >= min(
            2, len(_named(self.header))
        ):
            self._refuse_other_header(row, line)
            return False
        if _is_remark(filled[0]) or not _may_be_data(cells, key, len(self.header)):
            problems.add("lines that are no readings, skipped", line, filled[0])
            return False
        return True

    def _refuse_other_header(self, row: Row, line: int) -> None:
        first = {index: read_heading(cell) for index, cell in enumerate(self.header)}
        for index in _named(row):
            new, old = read_heading(row[index]), first.get(index)
            if not old or new.target != old.target or new.unit not in ("", old.unit):
                raise OrsatError(
                    f"line {line} starts another table, with {quoted(row[index])} in column"
                    f" {index + 1}; split the file there"
                )


def _trimmed(row: Row) -> tuple[str, ...]:
    cells = [cell.strip("\ufeff \t\xa0") for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return tuple(cells)


@lru_cache(maxsize=1024)
def _is_remark(first_cell: str) -> bool:
    """A comment, or the label of a row of totals or means."""
    text = plain(first_cell)
    if text.startswith(("# ", "//", "```")):
        return True
    words = re.findall(r"\w+", text)
    return 0 < len(words) <= 2 and not SUMMARY_WORDS.isdisjoint(words)


def _is_number(cell: str) -> bool:
    return number_parts(cell) is not None


def _may_be_data(cells: tuple[str, ...], key: int, width: int) -> bool:
    """A row of bad cells still counts; a footer or a ruled line does not."""
    if len(cells) == 1 and width > 1:
        return cells[0][0].isdigit() or (key == 0 and len(cells[0]) < 6)
    if len(cells) > key and cells[key]:
        return len(cells) * 2 > width or any(map(_is_number, cells))
    return cells[0][:1].isdigit() or any(map(_is_number, cells))


def _named(row: Row, mapped: frozenset[str] = frozenset()) -> list[int]:
    """The places of cells that would head a column of measurements."""
    return [
        index
        for index, cell in enumerate(row[: MAX_COLUMNS + 1])
        if not cell.strip(" +-.,:/0123456789") == ""
        and (read_heading(cell).target in (*MEASURED, *TWO_FACED) or fold(cell) in mapped)
    ]


def fold(heading: str) -> str:
    """A heading as `--map` compares it."""
    return " ".join(plain(heading).split())


def find_table(grids: list[Grid], options: FileOptions) -> Table:
    """The reading of the file under which most known columns have numbers below them."""
    mapped = frozenset(fold(name) for name in options.mapping.values() if name)
    found = [(*best, grid) for grid in grids if (best := _best_header(grid, mapped))]
    if not found:
        return _without_known_header(grids, options)
    found.sort(key=lambda entry: entry[0], reverse=True)
    _, table, _ = found[0]
    sheets = [grid.sheet for score, _, grid in found if grid.sheet and score[0] >= found[0][0][0]]
    if len(sheets) > 1:
        names = ", ".join(map(quoted, sheets))
        raise OrsatError(f"the sheets {names} all hold readings; choose one with --sheet")
    if len(table.header) > MAX_COLUMNS:
        raise OrsatError(f"has more than the limit of {MAX_COLUMNS} columns")
    return table


Score = tuple[int, int, bool, int]


def _best_header(grid: Grid, mapped: frozenset[str]) -> tuple[Score, Table] | None:
    best: tuple[Score, Table] | None = None
    rows_of_data = 0
    for place, row in enumerate(grid.head.cells):
        numbers = sum(map(_is_number, row[:50]))
        if numbers * 2 >= len(_trimmed(row[:50])):
            rows_of_data += bool(numbers and best and best[0][0])
            if rows_of_data > _ROWS_TRIED:
                break
            continue
        table = _table_at(grid, place, mapped)
        named = _named(table.header, mapped)
        if not named or (best and grid.head.lines[place] <= best[1].last_header_line):
            continue
        below = [r for r in grid.head.cells[len(table.above) :][:_ROWS_TRIED] if any(r)]
        aligned = sum(len(r) == len(row) for r in below) * 2 >= len(below)
        if grid.separator.startswith(" ") and not (aligned and below):
            continue
        filled = sum(any(_is_number(r[i]) for r in table.head[:_ROWS_TRIED]) for i in named)
        score = (filled, len(named), aligned, -len(grid.separator.strip(",;\t|")))
        if not best or score > best[0] or (score == best[0] and not rows_of_data):
            best = score, table
    return best


def _table_at(grid: Grid, place: int, mapped: frozenset[str]) -> Table:
    rows = grid.head.cells
    header, end = [cell.strip() for cell in rows[place]], place + 1
    for below in range(place + 1, min(place + 5, len(rows))):
        cells = [cell for cell in _trimmed(rows[below]) if cell]
        if not cells or all(re.fullmatch(r"[-=_:+ ]{5,}", cell) for cell in cells):
            continue
        if any(_is_number(cell) or cell[0].isdigit() and ":" in cell for cell in cells):
            break
        joined = _joined(header, rows[below])
        if not _continues(header, rows[below], joined, mapped):
            break
        header, end = joined, below + 1
    return _table(grid, header, end)


def _continues(header: Row, row: Row, joined: Row, mapped: frozenset[str]) -> bool:
    """Whether a row under the header holds its units, or the rest of its names."""
    filled = [plain(cell) for cell in row if cell.strip()]
    if len(_trimmed(header)) < 2 <= len(filled) or all(map(_NO_VALUE.fullmatch, filled)):
        return False
    if any(unit and not re.search(r"\w{5}|\d", rest) for unit, rest in map(split_unit, filled)):
        return len(_named(row, mapped)) < 2 or _mostly_filled(header, row)
    return len(_named(joined, mapped)) > max(len(_named(header, mapped)), len(_named(row, mapped)))


def _mostly_filled(header: Row, row: Row) -> bool:
    """Names over a row of units such as `% O2`, as against a title over the header."""
    return len(_named(header)) >= len(_named(row))


def _joined(header: Row, row: Row) -> Row:
    pairs = zip_longest(header, (cell.strip() for cell in row), fillvalue="")
    return [f"{name} {more}".strip() if more.strip("-[]()") else name for name, more in pairs]


def _table(grid: Grid, header: Row, end: int) -> Table:
    lines, rows = grid.head
    above = {_trimmed(row) for row in rows[:end]}
    head = [
        (row + [""] * len(header))[: len(header)]
        for row in rows[end:]
        if any(row) and not _is_remark(row[0]) and _trimmed(row) not in above
    ]
    return Table(grid, header, rows[:end], lines[end - 1] if end else 0, head)


def _without_known_header(grids: list[Grid], options: FileOptions) -> Table:
    """With `--map` by column number, the data start at the first row with numbers there."""
    starts = [
        (sum(map(_is_number, row)), -place, number)
        for number, grid in enumerate(grids)
        for place, row in enumerate(grid.head.cells[:_ROWS_TRIED])
        if sum(map(_is_number, row)) * 2 >= len(_trimmed(row)) > 0
    ]
    if not starts:
        raise OrsatError("holds no table of readings")
    grid = grids[max(starts)[2]]
    end = -max(place for _, place, number in starts if grids[number] is grid)
    width = len(grid.head.cells[end])
    names = next((row for row in reversed(grid.head.cells[:end]) if len(row) >= width), [])
    if not any(options.mapping.values()):
        seen = f" among {', '.join(map(quoted, names[:30]))}" if names else ""
        raise OrsatError(
            f"no column of flue-gas readings was recognised{seen}; name them with"
            " --map QUANTITY=COLUMN, as in --map o2_pct=2 for the second column"
        )
    return _table(grid, [name.strip() for name in names] or [""] * width, end)
