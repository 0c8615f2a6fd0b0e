"""A table that has been found in a file, and which of its rows are data."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from ....analysis.errors import OrsatError
from ....analysis.messages import msg
from ....analysis.quantities import MEASURED
from ..cells.numbers import is_number
from ..columns.headings import TWO_FACED, plain, read_heading
from ..columns.vocabulary import STAGE_WORDS, SUMMARY_WORDS
from ..formats.grid import MAX_COLUMNS, Grid, Row, Rows
from ..problems import Problems, quoted


@dataclass(frozen=True)
class FoundTable:
    grid: Grid
    header: Row  # a header of several rows is joined
    above: list[Row]  # every row before the data: title lines, header and units
    notes: list[str] = field(default_factory=list)

    @cached_property
    def head(self) -> list[Row]:
        """The first rows of data, as wide as the header."""
        width = len(self.header)
        return [
            (row + [""] * width)[:width]
            for row in self.grid.head.cells[len(self.above) :]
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

    def blocks(self, key: int, problems: Problems) -> Iterator[Rows]:
        """The rows of data, of whatever length. Column `key` usually holds a number."""
        to_skip = len(self.above)
        for lines, rows in self.grid.read():
            if to_skip:
                lines, rows, to_skip = lines[to_skip:], rows[to_skip:], max(to_skip - len(rows), 0)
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
            return False
        first = next(filter(None, cells))
        whole = len(row) == len(self.header) and first[0].isdigit() and first[-1].isdigit()
        if whole or self._is_remark(first):
            is_data = whole
        elif not any(map(is_number, cells)) and len(measurement_places(row)) >= self._few_names:
            self._refuse_other_header(row, line)
            return False
        else:
            is_data = _may_be_data(cells, key, len(self.header))
        if not is_data:
            problems.add("lines that are no readings, skipped", line, first)
        return is_data

    @cached_property
    def _few_names(self) -> int:
        return 1 if len(measurement_places(self.header)) == 1 else 2

    def _is_remark(self, first_cell: str) -> bool:
        """A comment, or the label of a row of totals or means."""
        if first_cell[:1].isdigit():
            return False
        words = _label_words(first_cell)
        return words is None or bool(
            words & SUMMARY_WORDS or (words & STAGE_WORDS and not self._has_labels)
        )

    def _refuse_other_header(self, row: Row, line: int) -> None:
        first = dict(enumerate(map(read_heading, self.header)))
        for index in measurement_places(row):
            new, old = read_heading(row[index]), first.get(index)
            if not old or new.target != old.target or new.unit not in ("", old.unit):
                raise OrsatError(
                    msg(
                        "{row_word} {line} starts another table, with {row} in column {index}; "
                        "split the file there",
                        row_word=self.grid.row_word,
                        line=line,
                        row=quoted(row[index]),
                        index=index + 1,
                    )
                )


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
