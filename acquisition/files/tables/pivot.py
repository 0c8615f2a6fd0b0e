"""A list of times, tags and values as a table with a column for each tag."""

import sqlite3
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from itertools import groupby, islice, zip_longest
from operator import itemgetter

import numpy as np

from ....analysis.errors import OrsatError
from ....analysis.messages import msg
from ..cells.text_cells import plain
from ..cells.unit_grammar import whole_unit
from ..formats.grid import BLOCK_ROWS, HEAD_ROWS, MAX_COLUMNS, Row, Rows
from ..options import FileOptions
from ..problems import (
    EMPTY_LINES,
    NO_READINGS,
    REPEATED_HEADERS,
    UNREADABLE_TIMES,
    Problems,
    quoted,
)
from ..times.stamps import HOUR_MS, NO_TIME
from ..times.time_column import TimeColumn
from ..times.time_reader import TimeReader
from .list_layout import ListLayout
from .table import FoundTable, trimmed
from .unit_rows import says_nothing

_WIDEST_ROW_MS = 10_000  # one scan of a logger's tags
_LONGEST_HOLD_MS = HOUR_MS
_CELLS_IN_A_BLOCK = 500_000
_TAGS_LEFT_OUT = msg("tags that are left out")
_Key = tuple[str, ...]  # the owners, then the tag
_Entry = tuple[int, int, int, str, str]  # time, column, line, time as written, value


class PivotedList:
    """`table` has the time in its first column, and then the tags in the order of their names."""

    def __init__(self, layout: ListLayout) -> None:
        self.layout, self._long = layout, layout.table
        self._key_indexes = [*layout.owners, layout.tag]
        self._units: dict[_Key, str] = {}
        first_cells = self._survey()
        keys = sorted(first_cells)
        self._columns = {key: index for index, key in enumerate(keys, 1)}
        telling = [i for i, names in enumerate(zip(*keys, strict=True)) if len(set(names)) > 1]
        # A second name of each tag, such as its description, tells nothing apart.
        is_unique = len({key[-1] for key in keys}) == len(keys)
        parts = [i for i in telling if i < len(layout.owners) and not is_unique] + [-1]
        names = ["time", *(" ".join(key[part] for part in parts) for key in keys)]
        units = ["", *(self._units[key] for key in keys)]
        header = [f"{n} [{u}]" if u else n for n, u in zip(names, units, strict=True)]
        aliases = [["", *names] for names in zip(*keys, strict=True)]
        above = [*aliases, names]
        head = [
            ["", *cells] for cells in zip_longest(*map(first_cells.__getitem__, keys), fillvalue="")
        ]
        rows = Rows(range(len(above) + len(head)), above + head)
        grid = replace(self._long.grid, head=rows, read=lambda: iter(()))
        self.table = FoundTable(grid, header, above, [names, units])

    def notes(self) -> list[str]:
        tag, value = (
            quoted(self._long.header[i])
            if self._long.header[i]
            else msg("column {number}", number=i + 1)
            for i in (self.layout.tag, self.layout.value)
        )
        template = msg(
            "a list with its tags in {tag} and its values in {value}; each tag is a column"
        )
        notes: list[str] = [template.fill(tag=tag, value=value)]
        if self.layout.holds_values:
            notes.append(
                msg("it lists only changes, so a value stands until the next, for an hour at most")
            )
        return notes

    def _survey(self) -> dict[_Key, list[str]]:
        """Each tag with its first values, without the zeros of a plant at rest."""
        cells: dict[_Key, list[str]] = defaultdict(list)
        for rows in self.lines(Problems()):
            for row in rows.cells:
                key = self._key(row)
                if len(first := cells[key]) < HEAD_ROWS:
                    if not self._units.get(key):
                        self._units[key] = self._unit(row)
                    value = self._value(row, key)
                    if len(first) < HEAD_ROWS // 2 or value.strip("0.,- ")[:1].isdigit():
                        first.append(value)
            if len(cells) > MAX_COLUMNS:
                raise OrsatError(msg("has more than the limit of {limit} tags", limit=MAX_COLUMNS))
        return cells

    def lines(self, problems: Problems) -> Iterator[Rows]:
        """The list's own rows, as wide as its header."""
        header, layout = trimmed(self._long.header), self.layout
        width, needed = len(self._long.header), max(layout.tag, layout.value) + 1
        for block in self._long.below_header(problems):
            lines, rows = [], []
            for line, row in zip(block.lines, block.cells, strict=True):
                whole = len(row) == width or (len(row) >= needed and len(trimmed(row)) <= width)
                if (
                    whole
                    and (tag := row[layout.tag].strip())
                    and tag != self._long.header[layout.tag]
                ):
                    lines.append(line)
                    rows.append(row if len(row) == width else (row + [""] * width)[:width])
                elif (cells := trimmed(row)) in ((), header):
                    problems.skipped[REPEATED_HEADERS if cells else EMPTY_LINES] += 1
                else:
                    problems.drop(NO_READINGS, line, next(filter(None, cells)))
            yield Rows(lines, rows)

    def _key(self, row: Row) -> _Key:
        return tuple(row[index].strip() for index in self._key_indexes)

    def _unit(self, row: Row) -> str:
        unit = "" if self.layout.unit is None else row[self.layout.unit].strip()
        return "" if says_nothing(unit) else unit

    def _value(self, row: Row, key: _Key) -> str:
        """The cell, with its unit if that is not the tag's first. A bad quality spoils it."""
        layout, value = self.layout, row[self.layout.value]
        if layout.quality is not None and layout.bad_qualities.match(plain(row[layout.quality])):
            return f"{self._long.header[layout.quality]} {row[layout.quality]}"
        unit, usual = self._unit(row), self._units.get(key, "")
        is_usual = unit in ("", usual) or "" != whole_unit(unit) == whole_unit(usual)
        return value if is_usual else f"{value} {unit}"

    def blocks(
        self, wanted: set[int], time: TimeColumn, options: FileOptions, problems: Problems
    ) -> Iterator[Rows]:
        """Rows in order of time, with the `wanted` columns filled. The sorting is done on disk."""
        steps_ms: list[float] = []
        size = max(min(BLOCK_ROWS, _CELLS_IN_A_BLOCK // len(self.table.header)), 1)
        try:
            with closing(sqlite3.connect("", check_same_thread=False)) as scratch:
                scratch.execute("CREATE TABLE entries (time_ms, place, line, written, value)")
                entries = self._entries(wanted, time, options, problems, steps_ms)
                scratch.executemany("INSERT INTO entries VALUES (?, ?, ?, ?, ?)", entries)
                ordered = scratch.execute("SELECT * FROM entries ORDER BY time_ms, line")
                widest_ms = min([_WIDEST_ROW_MS, *(step_ms / 2 for step_ms in steps_ms)])
                rows = self._rows(_moments(ordered, widest_ms), problems)
                while block := list(islice(rows, size)):
                    yield Rows([line for line, _ in block], [row for _, row in block])
        except sqlite3.OperationalError as error:
            raise OrsatError(
                msg("the list cannot be sorted in the temporary folder: {error}", error=error)
            ) from None

    def _entries(
        self,
        wanted: set[int],
        time: TimeColumn,
        options: FileOptions,
        problems: Problems,
        steps_ms: list[float],
    ) -> Iterator[_Entry]:
        """Each tag's times are read apart, since its order tells the hour that occurs twice."""
        readers: dict[_Key, TimeReader] = {}
        for block in self.lines(problems):
            by_tag: dict[_Key, list[tuple[int, Row]]] = defaultdict(list)
            for line, row in zip(block.lines, block.cells, strict=True):
                if self._columns.get(key := self._key(row)) in wanted:
                    by_tag[key].append((line, row))
                else:
                    problems.skipped[_TAGS_LEFT_OUT] += 1
            for key, pairs in by_tag.items():
                rows = Rows([line for line, _ in pairs], [row for _, row in pairs])
                reader = readers.setdefault(key, TimeReader(time, options, Problems()))
                time_ms, _ = reader.read(rows)
                if (steps := np.abs(np.diff(time_ms[time_ms != NO_TIME]))).any():
                    steps_ms[:] = [min([*steps_ms, float(np.median(steps[steps > 0]))])]
                for moment_ms, written, (line, row) in zip(
                    time_ms.tolist(), time.cells(rows.cells), pairs, strict=True
                ):
                    if moment_ms == NO_TIME:
                        problems.drop(UNREADABLE_TIMES, line, written)
                    else:
                        yield moment_ms, self._columns[key], line, written, self._value(row, key)

    def _rows(
        self, moments: Iterable[list[_Entry]], problems: Problems
    ) -> Iterator[tuple[int, Row]]:
        held: dict[int, _Entry] = {}
        for entries in moments:
            time_ms, _, line, written, _ = entries[0]
            held = {
                p: e
                for p, e in held.items()
                if self.layout.holds_values and time_ms - e[0] <= _LONGEST_HOLD_MS
            }
            held |= {entry[1]: entry for entry in entries}
            row = [written] + [""] * len(self._columns)
            for place, entry in held.items():
                row[place] = entry[4]
            problems.read += len(entries) - 1  # whoever reads the row counts one line
            yield line, row


def _moments(ordered: Iterable[_Entry], widest_ms: float) -> Iterator[list[_Entry]]:
    """The entries of each row: those of one time, and of other tags just after it."""
    row: list[_Entry] = []
    for time_ms, same_time in groupby(ordered, itemgetter(0)):
        layers: list[list[_Entry]] = []  # a tag that comes twice at one time starts another row
        seen: dict[int, int] = {}
        for entry in same_time:
            seen[entry[1]] = depth = seen.get(entry[1], -1) + 1
            if depth == len(layers):
                layers.append([])
            layers[depth].append(entry)
        for layer in layers:
            is_near = bool(row) and time_ms - row[0][0] < widest_ms
            if row and not (is_near and {e[1] for e in row}.isdisjoint(e[1] for e in layer)):
                yield row
                row = []
            row += layer
    if row:
        yield row
