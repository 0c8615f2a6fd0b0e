"""A table that has been found in a file, and which of its rows are data."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import islice

from ....analysis.errors import OrsatError, did_you_mean
from ....analysis.messages import msg
from ....analysis.quantities import MEASURED
from ..cells.numbers import has_value, is_number
from ..cells.text_cells import plain
from ..cells.unit_grammar import whole_unit
from ..columns.headings import TWO_FACED, read_heading
from ..columns.vocabulary import STAGE_WORDS, SUMMARY_WORDS
from ..formats.grid import HEAD_ROWS, MAX_COLUMNS, Grid, Row, Rows
from ..problems import (
    EMPTY_LINES,
    HEADER_LINES,
    NO_READINGS,
    REPEATED_HEADERS,
    Problems,
    either,
    place_of,
    quoted,
)
from ..times.stamps import is_stamp
from .unit_rows import as_units_row

_LATER_BLOCKS = 4
_FIRST_VALUES = 50  # of a column that has none in the head
_LATER_STRIDE = 61  # a prime, so that no cycle of the logger's hides between the rows


@dataclass(frozen=True)
class FoundTable:
    grid: Grid
    header: Row  # a header of several rows is joined
    above: list[Row]  # every row before the data: title lines, header and units
    header_rows: list[Row] = field(default_factory=list)  # the names, then what was joined to them

    @cached_property
    def head(self) -> list[Row]:
        """The first rows of data, as wide as the header."""
        return self._plainly_data(self.grid.head.cells[len(self.above) :])

    @cached_property
    def later_rows(self) -> list[Row]:
        """Some rows from beyond the head, for a log that starts with its instrument at rest."""
        if len(self.grid.head.cells) < HEAD_ROWS // 2:
            return []
        last_line = self.grid.head.lines[-1]
        wanted = {
            i: _FIRST_VALUES for i in self._measured if not any(map(has_value, self.column(i)))
        }
        rows: list[Row] = []
        for block in islice(self.grid.read(), _LATER_BLOCKS):
            later = block.cells[bisect_right(block.lines, last_line) :]
            rows += later[::_LATER_STRIDE]
            for index, count in wanted.items():
                cells = set(filter(has_value, {row[index] for row in later if len(row) > index}))
                found = [row for row in later if len(row) > index and row[index] in cells][:count]
                rows, wanted[index] = rows + found, count - len(found)
        return self._plainly_data(rows)

    def _plainly_data(self, rows: list[Row]) -> list[Row]:
        width = len(self.header)
        return [
            (row + [""] * width)[:width]
            for row in rows
            if (cells := trimmed(row))
            and cells not in self._repeats
            and not self._is_remark(row[0])
        ]

    @cached_property
    def _repeats(self) -> set[tuple[str, ...]]:
        """What a logger writes again each time that it starts."""
        return set(map(trimmed, self.above))

    @cached_property
    def _has_labels(self) -> bool:
        first = next(filter(trimmed, self.grid.head.cells[len(self.above) :]), [""])
        return first[0].strip()[:1].isalpha()

    def column(self, index: int) -> list[str]:
        return [row[index] for row in self.head]

    def find(self, wanted: str) -> int:
        """The column that `--map` names, by any row of its heading or by its number."""
        header = self.header
        for same in (str.strip, fold):
            # A number in a title line must not pass for a heading.
            for row in (header, *([] if wanted.isdecimal() else self.above[::-1])):
                cells = enumerate(row[: len(header)])
                places = [place for place, cell in cells if same(cell) == same(wanted)]
                if len(places) == 1:
                    return places[0]
                if places:
                    numbers = either(str(place + 1) for place in places[:10])
                    template = msg("--map: {wanted} is column {numbers}; give its number")
                    raise OrsatError(template.fill(wanted=quoted(wanted), numbers=numbers))
        if wanted.isdecimal() and len(wanted) < 9 and 1 <= int(wanted) <= len(header):
            return int(wanted) - 1
        hint = did_you_mean(wanted, [quoted(cell)[1:-1] for cell in header if cell])
        raise OrsatError(
            msg("--map: there is no column {wanted}{hint}", wanted=quoted(wanted), hint=hint)
        )

    def below_header(self, problems: Problems) -> Iterator[Rows]:
        """Every row after the header. The lines of the file, and those above, are counted."""
        to_skip = len(self.above)
        for lines, rows, last_line, continued in self.grid.read():
            problems.total = last_line
            problems.read += continued
            for line, row in zip(lines[:to_skip], rows[:to_skip], strict=True):
                if line < 1:  # a document's header is not in the file
                    continue
                if _looks_like_readings(row):
                    problems.drop(
                        msg("lines above the header that look like readings"), line, row[0]
                    )
                else:
                    problems.skipped[HEADER_LINES if trimmed(row) else EMPTY_LINES] += 1
            yield Rows(lines[to_skip:], rows[to_skip:])
            to_skip = max(to_skip - len(rows), 0)

    def blocks(self, key: int, problems: Problems) -> Iterator[Rows]:
        """The rows of data, of whatever length. Column `key` usually holds a number."""
        for lines, rows, *_ in self.below_header(problems):
            dropped = {
                place
                for place in self._unusual(rows, key)
                if not self._is_data(rows[place], lines[place], key, problems)
            }
            if dropped:
                kept = [place for place in range(len(rows)) if place not in dropped]
                lines, rows = [lines[place] for place in kept], [rows[place] for place in kept]
            if rows:
                yield Rows(lines, rows)

    def _unusual(self, rows: list[Row], key: int) -> Iterable[int]:
        """The places of the rows that are not plainly data. Most blocks have none."""
        width = len(self.header)
        if any(row[key][:1].isdigit() for row in self.above if len(row) > key):
            return range(len(rows))  # a title or the header could pass for data
        firsts = [row[0] for row in rows if row]
        remarks = (
            set() if _all_start_with_digits(firsts) else set(filter(self._is_remark, set(firsts)))
        )
        even = not remarks and set(map(len, rows)) == {width}
        if even and _all_start_with_digits([row[key] for row in rows]):
            return ()
        return [
            place
            for place, row in enumerate(rows)
            if len(row) != width or not row[key][:1].isdigit() or row[0] in remarks
        ]

    def _is_data(self, row: Row, line: int, key: int, problems: Problems) -> bool:
        cells = trimmed(row)
        if not cells or cells in self._repeats:
            problems.skipped[REPEATED_HEADERS if cells else EMPTY_LINES] += 1
            return False
        first = next(filter(None, cells))
        whole = len(row) == len(self.header) and first[0].isdigit() and first[-1].isdigit()
        if not (len(row) > key and row[key][:1].isdigit()) and self._is_header(row, line):
            problems.skipped[REPEATED_HEADERS] += 1
            return False
        is_data = whole or (
            not self._is_remark(first) and _may_be_data(cells, key, len(self.header))
        )
        if not is_data:
            problems.drop(NO_READINGS, line, first)
        return is_data

    @cached_property
    def _measured(self) -> list[int]:
        return measurement_places(self.header)

    def _is_header(self, row: Row, line: int) -> bool:
        """Whether it repeats the names or the units in other words. Different ones are refused."""
        if all(
            len(row) > i and (is_number(row[i]) or not row[i].strip("- ")) for i in self._measured
        ):
            return False
        first = dict(enumerate(map(read_heading, self.header)))
        if units := as_units_row(row, len(self.header), self._measured):
            stated = {i: whole_unit(units[i]) for i in self._measured if i < len(units)}
            changed = [i for i, unit in stated.items() if unit not in ("", "°", first[i].unit)]
        elif any(map(is_number, row)) or self._is_remark(next(filter(None, trimmed(row)))):
            return False
        elif len(places := measurement_places(row)) >= (1 if len(self._measured) == 1 else 2):
            changed = [
                i
                for i, new in ((i, read_heading(row[i])) for i in places)
                if i not in first
                or new.target != first[i].target
                or new.unit not in ("", first[i].unit)
            ]
        else:
            return False
        if changed:
            raise OrsatError(
                msg(
                    "{place} starts another table, with {cell} in column {number}; "
                    "split the file there",
                    place=place_of(self.grid.row_word, line),
                    cell=quoted((units or row)[changed[0]]),
                    number=changed[0] + 1,
                )
            )
        return True

    def _is_remark(self, first_cell: str) -> bool:
        """A comment, or the label of a row of totals or means."""
        if first_cell[:1].isdigit():
            return False
        words = _label_words(first_cell)
        return words is None or bool(
            words & SUMMARY_WORDS or (words & STAGE_WORDS and not self._has_labels)
        )


def _looks_like_readings(row: Row) -> bool:
    cells = [cell for cell in trimmed(row) if cell]
    if len(cells) < 2 or any(map(whole_unit, cells)):
        return False
    return is_stamp(cells[0]) or all(is_number(cell) or is_stamp(cell) for cell in cells)


def _all_start_with_digits(cells: list[str]) -> bool:
    return min(cells, default="0") >= "0" and max(cells, default="0") < ":"


def trimmed(row: Row) -> tuple[str, ...]:
    """The cells without their spaces, and without the empty ones at the end."""
    cells = [cell.strip("\ufeff \t\xa0") for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return tuple(cells)


@lru_cache(maxsize=1024)
def _label_words(cell: str) -> frozenset[str] | None:
    """The words of a short label; None for a comment."""
    text = plain(cell[:100])
    if re.match(r"#\s|#[a-z]+(\s|:|$)|//|```", text):
        return None
    words = re.findall(r"\w+", text)
    return frozenset(words if len(words) <= 2 else ())


def _may_be_data(cells: tuple[str, ...], key: int, width: int) -> bool:
    """A row of bad cells still counts; a footer or a lone word does not."""
    if len(cells) == 1 and width > 1:
        return cells[0][0].isdigit() or (key == 0 and len(cells[0]) < 6)
    if len(cells) > key and cells[key] and len(cells) * 2 > width:
        return True
    return cells[0][:1].isdigit() or any(map(is_number, cells[key:] or cells[:1]))


def measurement_places(row: Row, mapped: frozenset[str] = frozenset()) -> list[int]:
    """The places of cells that would head a column of measurements."""
    return [
        index
        for index, cell in enumerate(row[: MAX_COLUMNS + 1])
        if cell.strip(" +-.,:/0123456789")
        and (read_heading(cell).target in (*MEASURED, *TWO_FACED) or fold(cell) in mapped)
    ]


def fold(heading: str) -> str:
    """A heading as `--map` compares it."""
    return " ".join(plain(heading[:200]).split())
