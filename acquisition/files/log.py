"""Open a log of any kind, and read it as blocks of samples."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from tempfile import SpooledTemporaryFile

import numpy as np

from ...analysis.errors import OrsatError
from ...analysis.messages import joined, msg
from ...analysis.readings.records import Basis, Samples
from .cells.text_cells import text_from_cell
from .formats.detection import grids_of
from .formats.grid import Rows
from .formats.source import MIB, InputFile
from .options import FileOptions
from .problems import UNREADABLE_TIMES, Problems, quoted
from .tables.row_reader import RowReader
from .times.occurrences import Occurrences
from .times.stamps import NO_TIME
from .times.time_reader import TimeReader
from .understanding import Understanding

MOST_FUEL_NAMES = 1000
_OTHERS = {"analyzer": msg("rows of another analyzer"), "boiler": msg("rows of another boiler")}
_NONE_OF_OURS = {
    "analyzer": msg(
        "holds rows of {count} analyzers, such as {first} and {last}, but none of {wanted}; "
        "split the file, or say --map analyzer= to take them all"
    ),
    "boiler": msg(
        "holds rows of {count} boilers, such as {first} and {last}, but none of {wanted}; "
        "split the file, or say --map boiler= to take them all"
    ),
}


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
    """Understand a text log, a workbook, a TJF or a ZIV file, plain or gzipped, by its content.

    With `need_dates`, a file whose dates are absent or in doubt is refused. `name` stands for the
    path in messages. Every failure, here or while reading, is an `OrsatError`.
    """
    log = examine_log(path, options or FileOptions(), name)
    if doubts := log.open_doubts(need_dates=need_dates):
        raise OrsatError(joined([log.name, joined(doubts, "\n")], ": "))
    return log


def examine_log(
    path: str | PathLike[str], options: FileOptions, name: str | None = None
) -> "LogFile":
    """As `open_log`, but a file with `doubts` is given too, so that they can be shown."""
    name = name or str(path)
    with _naming(name):
        return LogFile(InputFile(Path(path)), options, name)


@contextmanager
def _naming(name: str) -> Iterator[None]:
    try:
        yield
    except OrsatError as error:
        raise OrsatError(joined([name, error], ": ")) from None


class LogFile:
    """A file that has been understood. It can be read any number of times."""

    def __init__(self, source: InputFile, options: FileOptions, name: str) -> None:
        self.name, self._source, self._options = name, source, options
        self._found = found = Understanding(grids_of(source, options.sheet), options)
        self._choice = choice = found.choice
        self.account = Problems()  # of the latest reading

        self.doubts = found.doubts  # each with the option that settles it
        self.notes = found.notes
        self.columns = found.uses  # every one, taken or left out
        self.sheets, self.sheet = found.table.grid.all_sheets, found.table.grid.sheet
        self.is_list = found.pivot is not None
        self.quantities = list(choice.quantities)
        self.text_columns = list(choice.texts)  # such as fuel, basis and analyzer
        self.basis = choice.basis  # where the headings state it
        fuels = found.table.column(choice.texts["fuel"]) if "fuel" in choice.texts else []
        self.first_fuels = list(dict.fromkeys(filter(None, map(text_from_cell, fuels))))
        self.first_fuel = next(iter(self.first_fuels), "")
        self.timed = found.time is not None  # the rows' intervals are known
        self.time_doubt = found.time_doubt
        self.dated = not self.time_doubt  # and so are their instants
        self.shows_date_order = bool(found.time and found.time.order_is_shown)
        self.states_offset = found.states_offset

    def with_options(self, options: FileOptions) -> "LogFile":
        """The same file, understood anew."""
        with _naming(self.name):
            return LogFile(self._source, options, self.name)

    def open_doubts(self, *, need_dates: bool) -> list[str]:
        dates = [self.time_doubt] if need_dates and not self.dated else []
        return list(dict.fromkeys([*self.doubts, *dates]))

    @property
    def problems(self) -> list[str]:
        """Bad cells and skipped lines of the latest reading, counted, with their lines."""
        return self.account.in_words()

    @property
    def fraction_read(self) -> float:
        return self._source.fraction_read

    def blocks(self, basis: Basis = "dry") -> Iterator[RowBlock]:
        """Every row of data. `basis` serves where the file states none."""
        self.account = account = Problems(self._found.table.grid.row_word)
        with _naming(self.name):
            yield from self._blocks(self._found.rows(account), basis, account)

    def samples(self, analyzer: str, boiler: str, basis: Basis) -> Iterator[Samples]:
        """The samples of `blocks_of`."""
        return (block.samples for block in self.blocks_of(analyzer, boiler, basis))

    def blocks_of(self, analyzer: str, boiler: str, basis: Basis) -> Iterator[RowBlock]:
        """The rows as one analyzer's, ready to derive and store.

        Rows that share a time are numbered in `tiebreak`. In a log with times, a row whose own
        is unreadable is left out; in one without, every time is zero.
        """
        self.account = account = Problems(self._found.table.grid.row_word)
        with _naming(self.name), SpooledTemporaryFile(MIB) as scratch:
            occurrences = Occurrences(scratch)
            rows = self._rows_of({"analyzer": analyzer, "boiler": boiler}, account)
            for block in self._blocks(rows, basis, account):
                if not self.timed:
                    block.samples.time_ms[:] = 0
                elif untimed := int((block.samples.time_ms == NO_TIME).sum()):
                    account.read -= untimed
                    account.skipped[UNREADABLE_TIMES] += untimed
                    block = _only(block, np.flatnonzero(block.samples.time_ms != NO_TIME).tolist())
                samples = block.samples
                if count := len(samples):
                    samples.analyzer, samples.boiler = [analyzer] * count, [boiler] * count
                    samples.tiebreak = occurrences.number(samples.time_ms).tolist()
                    yield block

    def fuels_of(self, analyzer: str, boiler: str) -> list[str]:
        """The fuels that this analyzer's rows name, from a look through the whole file."""
        names: dict[str, None] = {}
        if (index := self._choice.texts.get("fuel")) is not None:
            with _naming(self.name):
                for rows in self._rows_of({"analyzer": analyzer, "boiler": boiler}, Problems()):
                    names |= dict.fromkeys(row[index] for row in rows.cells)
                    if len(names) > MOST_FUEL_NAMES:
                        break
        return list(dict.fromkeys(filter(None, map(text_from_cell, names))))

    def _rows_of(self, owners: dict[str, str], account: Problems) -> Iterator[Rows]:
        """Of a file that mixes several analyzers or boilers, only this one's rows."""
        for role, wanted in owners.items():
            if (index := self._choice.texts.get(role)) is None:
                continue
            cells = {row[index] for rows in self._found.rows(Problems()) for row in rows.cells}
            found = set(map(text_from_cell, cells)) - {""}
            if len(found) > 1 and wanted not in found:
                first, last, ours = map(quoted, (min(found), max(found), wanted))
                raise OrsatError(
                    _NONE_OF_OURS[role].fill(count=len(found), first=first, last=last, wanted=ours)
                )
            if len(found) > 1:
                return (
                    self._where(rows, role, wanted, account) for rows in self._found.rows(account)
                )
        return self._found.rows(account)

    def _where(self, rows: Rows, role: str, wanted: str, account: Problems) -> Rows:
        lines, cells = [], []
        for line, row in zip(rows.lines, rows.cells, strict=True):
            if (owner := text_from_cell(row[self._choice.texts[role]])) == wanted:
                lines.append(line)
                cells.append(row)
            else:
                account.drop(_OTHERS[role], line, owner)
        return Rows(lines, cells)

    def _blocks(
        self, blocks: Iterator[Rows], basis: Basis, account: Problems
    ) -> Iterator[RowBlock]:
        reader = RowReader(self._choice, self._found.marks, account)
        times = self._found.time and TimeReader(self._found.time, self._options, account)
        for rows in blocks:
            if rows.cells:
                samples = reader.samples(rows, basis)
                written = times.stamp(samples, rows) if times else []
                account.read += len(samples)
                yield RowBlock(samples, reader.text(rows, "fuel"), written)
        account.check_total()


def _only(block: RowBlock, places: list[int]) -> RowBlock:
    samples = block.samples
    lists = {
        name: [column[place] for place in places]
        for name in Samples.__slots__
        if isinstance(column := getattr(samples, name), list)
    }
    measured = {name: values[places] for name, values in samples.measured.items()}
    fuel, written = (
        [texts[place] for place in places] for texts in (block.fuel, block.written_time)
    )
    return RowBlock(
        Samples(time_ms=samples.time_ms[places], measured=measured, **lists), fuel, written
    )
