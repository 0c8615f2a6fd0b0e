"""Rows of cells as samples, once the columns are chosen."""

import re
from functools import lru_cache
from operator import itemgetter
from typing import cast

import numpy as np

from ....analysis.arrays import Floats
from ....analysis.messages import joined, msg
from ....analysis.quantities import MEASURED
from ....analysis.readings.channel_notes import over_range_note
from ....analysis.readings.records import Basis, Samples, State
from ..cells.numbers import Column, is_over_range, read_numbers
from ..cells.text_cells import borrowed_from_cell, plain, text_from_cell
from ..cells.unit_grammar import whole_unit
from ..columns.choice import Choice
from ..columns.vocabulary import SENSES, STATES
from ..formats.grid import Rows
from ..options import DecimalMark
from ..problems import Problems, quoted
from ..times.stamps import NO_TIME
from .unit_rows import says_nothing


class RowReader:
    def __init__(self, choice: Choice, marks: dict[str, DecimalMark], problems: Problems) -> None:
        self._choice, self._marks, self._problems = choice, marks, problems

    def samples(self, rows: Rows, basis: Basis) -> Samples:
        """One for each row, as yet with no time. `basis` serves where the file states none."""
        count, texts = len(rows.cells), self._choice.texts
        notes = self.text(rows, "note")
        samples = Samples(
            analyzer=self.text(rows, "analyzer"),
            boiler=self.text(rows, "boiler"),
            basis=[self._choice.basis or basis] * count,
            time_ms=np.full(count, NO_TIME),
            measured=self._measured(rows, notes),
            state=["ok"] * count,
            note=notes,
            borrowed=[None] * count,
            tiebreak=[0] * count,
            time_uncertain=[False] * count,
        )
        if "status" in texts:
            samples.state = list(map(_state, self.text(rows, "status")))
        if "borrowed" in texts:
            samples.borrowed = list(map(borrowed_from_cell, self.text(rows, "borrowed")))
        if "time_uncertain" in texts:
            flags = self.text(rows, "time_uncertain")
            samples.time_uncertain = [flag.lower() == "true" for flag in flags]
        if "basis" in texts:
            self._read_basis(rows, samples)
        return samples

    def text(self, rows: Rows, role: str) -> list[str]:
        """A text column; empty texts if the file has none such."""
        if (index := self._choice.texts.get(role)) is None:
            return [""] * len(rows.cells)
        cells = [row[index] for row in rows.cells]
        texts = {cell: text_from_cell(cell) for cell in set(cells)}
        return list(map(texts.__getitem__, cells))

    def _read_basis(self, rows: Rows, samples: Samples) -> None:
        cells = self.text(rows, "basis")
        senses = {cell: SENSES.get(plain(cell)) for cell in set(cells)}
        for place, cell in enumerate(cells):
            if senses[cell] in ("dry", "wet"):
                samples.basis[place] = cast(Basis, senses[cell])
            elif cell:
                kind = msg("bases that are neither dry nor wet, so the gases were not read")
                self._problems.add(kind, rows.lines[place], cell)
                samples.note[place] = msg(
                    "basis {cell} is neither dry nor wet", cell=quoted(cell, 20)
                )
                for name, values in samples.measured.items():
                    if MEASURED[name].on_basis:
                        values[place] = np.nan

    def _measured(self, rows: Rows, notes: list[str]) -> dict[str, Floats]:
        measured = {}
        for name, column in self._choice.quantities.items():
            cells = _cells(rows, column)
            measured[name], bad = read_numbers(cells, column, self._marks[name])
            kind = msg("{name} cells with no value", name=name)
            for place in bad:
                self._problems.add(kind, rows.lines[place], cells[place])
                notes[place] = _with_bad_cell(notes[place], column, self._marks[name], cells[place])
            outside = (measured[name] < MEASURED[name].low) | (measured[name] > MEASURED[name].high)
            kind = msg("{name} cells out of range", name=name)
            for place in np.flatnonzero(outside).tolist():
                self._problems.add(kind, rows.lines[place], cells[place])
        return measured


def _cells(rows: Rows, column: Column) -> list[str]:
    """The column's cells, each with the unit beside it where that is not the usual one."""
    cells = list(map(itemgetter(column.index), rows.cells))
    if column.unit_index is None:
        return cells
    units = [row[column.unit_index] for row in rows.cells]
    others = {u for u in set(units) if whole_unit(u) != column.unit and not says_nothing(u)}
    pairs = zip(cells, units, strict=True)
    return [f"{cell} {unit}" if unit in others and cell.strip() else cell for cell, unit in pairs]


@lru_cache(maxsize=256)
def _with_bad_cell(note: str, column: Column, mark: DecimalMark, cell: str) -> str:
    parts = [note, msg("{name} reads {cell}", name=column.quantity, cell=quoted(cell, 20))]
    if is_over_range(cell):
        (bound,), _ = read_numbers([cell.strip().removeprefix(">")], column, mark)
        parts.append(over_range_note(column.quantity, float(bound)))
    return joined(filter(None, parts))


@lru_cache(maxsize=256)
def _state(cell: str) -> State:
    return cast(State, STATES.get(re.sub(r"\W", "", plain(cell)), "ok"))
