"""Open a log of any kind, and read it as blocks of samples."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from tempfile import SpooledTemporaryFile

import numpy as np

from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...analysis.readings.records import Basis, Samples
from .cells.decimal_marks import decimal_marks
from .cells.text_cells import text_from_cell
from .columns.choice import choose_columns
from .formats.detection import grids_of
from .formats.grid import Rows
from .formats.source import MIB, InputFile
from .options import FileOptions
from .problems import Problems, quoted
from .tables.layout import find_table
from .tables.row_reader import RowReader
from .tables.uneven_rows import evened, refuse_if_always_longer
from .times.occurrences import Occurrences
from .times.stamps import NO_TIME
from .times.time_column import find_time
from .times.time_reader import TimeReader

_NO_TIME_FOUND = "no time was found; name it with --map time=COLUMN"


@dataclass
class RowBlock:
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
) -> "LogFile":
    """Understand a CSV, TSV, xlsx, TJF or ZIV file, plain or gzipped, by its content.

    With `need_dates`, a file whose dates are absent or in doubt is refused. `name` stands for the
    path in messages. Every failure, here or while reading, is an `OrsatError`.
    """
    name = name or str(path)
    with _naming(name):
        log = LogFile(InputFile(Path(path)), options or FileOptions(), name)
        if need_dates and not log.dated:
            raise OrsatError(log.time_doubt)
    return log


@contextmanager
def _naming(name: str) -> Iterator[None]:
    try:
        yield
    except OrsatError as error:
        raise OrsatError(f"{name}: {error}") from None


class LogFile:
    """A file that has been understood. It can be read any number of times."""

    def __init__(self, source: InputFile, options: FileOptions, name: str) -> None:
        self.name, self._source, self._options = name, source, options
        self._table = table = find_table(grids_of(source, options.sheet), options)
        self._choice = choice = choose_columns(table, options)
        self._columns = list(choice.quantities.values())
        self._problems = Problems(table.grid.row_word)
        self._marks = decimal_marks(table, self._columns, options.decimal, self._survey)
        self._time = time = find_time(table, choice.times, options, self._survey)
        if not time:
            refuse_if_always_longer(table)

        self.quantities = list(choice.quantities)
        self.text_columns = list(choice.texts)  # such as fuel, basis and analyzer
        self.basis = choice.basis  # where the headings state it
        fuels = table.column(choice.texts["fuel"]) if "fuel" in choice.texts else []
        self.first_fuels = list(dict.fromkeys(filter(None, map(text_from_cell, fuels))))
        self.first_fuel = next(iter(self.first_fuels), "")
        self.timed = time is not None  # the rows' intervals are known
        self.time_doubt = time.doubt if time else _NO_TIME_FOUND
        self.dated = not self.time_doubt  # and so are their instants
        self.states_offset = bool(time and (time.stamps(table.head).offset_ms != NO_TIME).any())
        self.notes = [*table.notes, *([time.note] if time else []), *choice.notes]

    @property
    def problems(self) -> list[str]:
        """Bad cells and skipped lines of the latest reading, counted, with their lines."""
        return self._problems.in_words()

    @property
    def fraction_read(self) -> float:
        return self._source.fraction_read

    def blocks(self, basis: Basis = "dry") -> Iterator[RowBlock]:
        """Every row of data. `basis` serves where the file states none."""
        self._problems.clear()
        with _naming(self.name):
            yield from self._blocks(self._rows(self._problems), basis)

    def samples(self, analyzer: str, boiler: str, basis: Basis) -> Iterator[Samples]:
        """The rows as one analyzer's samples, ready to derive and store.

        Rows that share a time are numbered in `tiebreak`. In a log with times, a row whose own
        is unreadable is left out; in one without, every time is zero.
        """
        self._problems.clear()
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
                    samples.analyzer, samples.boiler = [analyzer] * count, [boiler] * count
                    samples.tiebreak = occurrences.number(samples.time_ms).tolist()
                    yield samples

    def _rows(self, problems: Problems) -> Iterator[Rows]:
        for rows in self._table.blocks(self._columns[0].index, problems):
            yield evened(rows, self._table, self._columns, problems)

    def _survey(self) -> Iterator[Rows]:
        """A look through the file whose problems are not reported."""
        return self._rows(Problems(""))

    def _rows_of(self, owners: dict[str, str]) -> Iterator[Rows]:
        """Of a file that mixes several analyzers or boilers, only this one's rows."""
        for role, wanted in owners.items():
            if (index := self._choice.texts.get(role)) is None:
                continue
            cells = {row[index] for rows in self._survey() for row in rows.cells}
            found = set(map(text_from_cell, cells)) - {""}
            if len(found) > 1 and wanted not in found:
                raise OrsatError(
                    msg(
                        "holds rows of {count} {role}s, such as {found} and {other_found}, but "
                        "none of {wanted}; split the file, or say --map {role}= to take them all",
                        count=len(found),
                        role=role,
                        found=quoted(min(found)),
                        other_found=quoted(max(found)),
                        wanted=quoted(wanted),
                    )
                )
            if len(found) > 1:
                return (self._where(rows, role, wanted) for rows in self._rows(self._problems))
        return self._rows(self._problems)

    def _where(self, rows: Rows, role: str, wanted: str) -> Rows:
        lines, cells = [], []
        for line, row in zip(rows.lines, rows.cells, strict=True):
            if (owner := text_from_cell(row[self._choice.texts[role]])) == wanted:
                lines.append(line)
                cells.append(row)
            else:
                self._problems.add(f"rows of another {role}, skipped", line, owner)
        return Rows(lines, cells)

    def _blocks(self, blocks: Iterator[Rows], basis: Basis) -> Iterator[RowBlock]:
        reader = RowReader(self._choice, self._marks, self._problems)
        times = self._time and TimeReader(self._time, self._table, self._options, self._problems)
        for rows in blocks:
            if rows.cells:
                samples = reader.samples(rows, basis)
                written = times.stamp(samples, rows) if times else []
                yield RowBlock(samples, reader.text(rows, "fuel"), written)


def _only(samples: Samples, places: list[int]) -> Samples:
    lists = {
        name: [column[place] for place in places]
        for name in Samples.__slots__
        if isinstance(column := getattr(samples, name), list)
    }
    measured = {name: values[places] for name, values in samples.measured.items()}
    return Samples(time_ms=samples.time_ms[places], measured=measured, **lists)
