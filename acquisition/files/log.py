"""Open a log of any kind, and read it as blocks of samples."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache
from os import PathLike
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import cast

import numpy as np

from ...analysis.errors import OrsatError
from ...analysis.quantities import MEASURED
from ...analysis.records import Basis, Floats, Samples, State
from .columns import choose_columns
from .decimal_marks import decimal_marks
from .delimited import delimited_grids
from .grid import Grid, Rows, grid_of
from .headings import plain
from .numbers import read_numbers
from .occurrences import Occurrences
from .options import FileOptions
from .problems import Problems, quoted
from .source import MIB, Source, text_decoder
from .stamps import NO_TIME
from .table import find_table
from .text_cells import borrowed_from_cell, text_from_cell
from .times import TimeReader, find_time
from .tjf import tjf_rows
from .uneven_rows import evened
from .vocabulary import SENSES, STATES


@dataclass
class Block:
    """Rows of a log, one for one. An unreadable or absent time is `NO_TIME`."""

    samples: Samples
    fuel: list[str]  # as the file names it
    written_time: list[str]


def open_log(
    path: str | PathLike[str],
    options: FileOptions | None = None,
    *,
    need_dates: bool = False,
    name: str | None = None,
) -> "Log":
    """Understand a CSV, TSV, xlsx, TJF or ZIV file, plain or gzipped, by its content.

    With `need_dates`, a file whose dates are absent or in doubt is refused. `name` stands for the
    path in messages. Every failure, here or while reading, is an `OrsatError`.
    """
    name = name or str(path)
    with _naming(name):
        log = Log(Source(Path(path)), options or FileOptions(), name)
        if need_dates and not log.dated:
            raise OrsatError(log.time_doubt)
    return log


@contextmanager
def _naming(name: str) -> Iterator[None]:
    try:
        yield
    except OrsatError as error:
        raise OrsatError(f"{name}: {error}") from None


def _grids(source: Source, options: FileOptions) -> list[Grid]:
    if source.head.startswith(b"PK\x03\x04"):
        from .workbook import workbook_grids  # openpyxl is slow to import

        return workbook_grids(source, options.sheet)
    if source.head.startswith(b"\xd0\xcf\x11\xe0"):
        raise OrsatError("an old or password-protected Excel file; save it as xlsx or CSV")
    start = text_decoder(source.head).decode(source.head[:4096]).replace("\0", "").lstrip()
    if not start and source.size <= 4096:
        raise OrsatError("the file is empty")
    if (
        start.startswith("%PDF")
        or len(re.findall(r"[\x01-\x08\x0e-\x19]", start)) > len(start) / 50
    ):
        raise OrsatError("not a CSV, TSV, xlsx, TJF or ZIV XML file")
    if re.match(r"\{\s*[\"}]|\[\s*[{\[\]]", start):
        return [grid_of(tjf_rows(source.document()))]
    if re.match(r"<(\?xml|!|[\w:]+(\s+[\w:]+\s*=|>\s*<))", start):
        from .ziv import ziv_rows

        return [grid_of(ziv_rows(source.document()))]
    return delimited_grids(source)


class Log:
    """A file that has been understood. It can be read any number of times."""

    def __init__(self, source: Source, options: FileOptions, name: str) -> None:
        self.name, self._source, self._options = name, source, options
        self._table = table = find_table(_grids(source, options), options)
        choice = choose_columns(table, options)
        self._columns = list(choice.quantities.values())
        self._texts = {
            r: found[0] for r, found in choice.roles.items() if r not in ("time", "date")
        }
        self._problems = Problems()
        self._marks = (
            dict.fromkeys(choice.quantities, options.decimal)
            if options.decimal
            else decimal_marks(table, self._columns, self._rows(Problems()))
        )
        self._time = time = find_time(table, choice.roles, options, lambda: self._rows(Problems()))

        self.quantities = list(choice.quantities)
        self.text_columns = list(self._texts)  # such as fuel, basis and analyzer
        fuels = table.column(self._texts["fuel"]) if "fuel" in self._texts else []
        self.first_fuel = next(filter(None, map(text_from_cell, fuels)), "")
        self.basis = choice.basis  # where the headings state it
        self.timed = time is not None  # the rows' intervals are known
        self.time_doubt = (
            time.doubt if time else "no time was found; name it with --map time=COLUMN"
        )
        self.dated = not self.time_doubt  # and so are their instants
        self.states_offset = time is not None and bool(
            (time.stamps(table.head).offset_ms != NO_TIME).any()
        )
        self.notes = [  # which column was taken for what
            *([f"sheet {quoted(table.grid.sheet)} is read"] if table.grid.sheet else []),
            *(time.notes if time else []),
            *(f"{role} is {quoted(table.header[i])}" for role, i in self._texts.items()),
            *choice.notes,
            *([f"basis is {self.basis}, as the heading says"] if self.basis else []),
        ]

    @property
    def problems(self) -> list[str]:
        """Bad cells and skipped lines of the latest reading, counted, with their lines."""
        return self._problems.in_words()

    @property
    def fraction_read(self) -> float:
        return self._source.fraction_read

    def blocks(self, basis: Basis = "dry") -> Iterator[Block]:
        """Every row of data. `basis` serves where the file states none."""
        self._problems = Problems()
        with _naming(self.name):
            yield from self._blocks(self._rows(self._problems), basis)

    def samples(self, analyzer: str, boiler: str, basis: Basis) -> Iterator[Samples]:
        """The rows as one analyzer's samples, ready to derive and store.

        Rows that share a time are numbered in `tiebreak`. In a log with times, a row whose own
        is unreadable is left out; in one without, every time is zero.
        """
        self._problems = Problems()
        with _naming(self.name), SpooledTemporaryFile(MIB) as scratch:
            occurrences = Occurrences(scratch)
            rows = self._rows_of({"analyzer": analyzer, "boiler": boiler})
            for block in self._blocks(rows, basis):
                samples = block.samples
                if not self.timed:
                    samples.time_ms[:] = 0
                elif (samples.time_ms == NO_TIME).any():
                    samples = _only(samples, np.flatnonzero(samples.time_ms != NO_TIME).tolist())
                if count := len(samples):
                    tiebreak = occurrences.number(samples.time_ms).tolist()
                    names = {"analyzer": [analyzer] * count, "boiler": [boiler] * count}
                    yield replace(samples, tiebreak=tiebreak, **names)  # type: ignore[arg-type]

    def _rows(self, problems: Problems) -> Iterator[Rows]:
        for rows in self._table.blocks(self._columns[0].index, problems):
            yield evened(rows, self._table, self._columns, problems)

    def _rows_of(self, owners: dict[str, str]) -> Iterator[Rows]:
        """Of a file that mixes several analyzers or boilers, only this one's rows."""
        for role, wanted in owners.items():
            index = self._texts.get(role)
            if index is None:
                continue
            found: set[str] = set()
            for rows in self._rows(Problems()):
                found |= set(map(text_from_cell, {row[index] for row in rows.cells})) - {""}
            if len(found) > 1 and wanted not in found:
                raise OrsatError(
                    f"holds rows of {len(found)} {role}s, such as {quoted(min(found))} and"
                    f" {quoted(max(found))}, but none of {quoted(wanted)}; split the file, or say"
                    f" --map {role}= to take them all"
                )
            if len(found) > 1:
                return (self._where(rows, role, wanted) for rows in self._rows(self._problems))
        return self._rows(self._problems)

    def _where(self, rows: Rows, role: str, wanted: str) -> Rows:
        lines, cells = [], []
        for line, row in zip(*rows, strict=True):
            if text_from_cell(row[self._texts[role]]) == wanted:
                lines.append(line)
                cells.append(row)
            else:
                self._problems.add(f"rows of another {role}, skipped", line, row[self._texts[role]])
        return Rows(lines, cells)

    def _blocks(self, blocks: Iterator[Rows], basis: Basis) -> Iterator[Block]:
        time = self._time
        reader = time and TimeReader(time, self._table, self._options, self._problems)
        for rows in blocks:
            if not rows.cells:
                continue
            samples = self._samples(rows, self.basis or basis)
            written = time.cells(rows.cells) if time else []
            if reader:
                samples.time_ms, uncertain = reader.read(rows)
                for place in uncertain:
                    samples.time_uncertain[place] = True
                for place in np.flatnonzero(samples.time_ms == NO_TIME).tolist():
                    self._problems.add("unreadable times", rows.lines[place], written[place])
            yield Block(samples, self._text(rows, "fuel"), written)

    def _samples(self, rows: Rows, basis: Basis) -> Samples:
        count = len(rows.cells)
        notes = self._text(rows, "note")
        samples = Samples(
            analyzer=self._text(rows, "analyzer"),
            boiler=self._text(rows, "boiler"),
            basis=[basis] * count,
            time_ms=np.full(count, NO_TIME),
            measured=self._measured(rows, notes),
            state=["ok"] * count,
            note=notes,
            borrowed=[None] * count,
            tiebreak=[0] * count,
            time_uncertain=[False] * count,
        )
        if "status" in self._texts:
            samples.state = list(map(_state, self._text(rows, "status")))
        if "borrowed" in self._texts:
            samples.borrowed = list(map(borrowed_from_cell, self._text(rows, "borrowed")))
        if "basis" in self._texts:
            self._read_basis(rows, samples)
        return samples

    def _text(self, rows: Rows, role: str) -> list[str]:
        if (index := self._texts.get(role)) is None:
            return [""] * len(rows.cells)
        cells = [row[index] for row in rows.cells]
        texts = {cell: text_from_cell(cell) for cell in set(cells)}
        return [texts[cell] for cell in cells]

    def _read_basis(self, rows: Rows, samples: Samples) -> None:
        cells = self._text(rows, "basis")
        senses = {cell: SENSES.get(plain(cell)) for cell in set(cells)}
        for place, cell in enumerate(cells):
            if senses[cell] in ("dry", "wet"):
                samples.basis[place] = cast(Basis, senses[cell])
            elif cell:
                kind = "bases that are neither dry nor wet, so the gases were not read"
                self._problems.add(kind, rows.lines[place], cell)
                samples.note[place] = f"basis {quoted(cell, 20)} is neither dry nor wet"
                for name, values in samples.measured.items():
                    if MEASURED[name].on_basis:
                        values[place] = np.nan

    def _measured(self, rows: Rows, notes: list[str]) -> dict[str, Floats]:
        measured = {}
        for column in self._columns:
            name, quantity = column.quantity, MEASURED[column.quantity]
            cells = [row[column.index] for row in rows.cells]
            measured[name], bad = read_numbers(cells, column, self._marks[name])
            for place in bad:
                self._problems.add(f"{name} cells with no value", rows.lines[place], cells[place])
                said = f"{name} reads {quoted(cells[place], 20)}"
                notes[place] = f"{notes[place]}; {said}" if notes[place] else said
            outside = (measured[name] < quantity.low) | (measured[name] > quantity.high)
            for place in np.flatnonzero(outside).tolist():
                self._problems.add(f"{name} cells out of range", rows.lines[place], cells[place])
        return measured


@lru_cache(maxsize=256)
def _state(cell: str) -> State:
    return cast(State, STATES.get(re.sub(r"\W", "", plain(cell)), "ok"))


def _only(samples: Samples, places: list[int]) -> Samples:
    lists = {
        name: [column[place] for place in places]
        for name in Samples.__slots__
        if isinstance(column := getattr(samples, name), list)
    }
    measured = {name: values[places] for name, values in samples.measured.items()}
    return Samples(time_ms=samples.time_ms[places], measured=measured, **lists)
