"""Rows of cells as samples, once the columns are chosen."""

import re
from functools import lru_cache
from typing import cast

import numpy as np

from ....analysis.arrays import Floats
from ....analysis.quantities import MEASURED
from ....analysis.readings.records import Basis, Samples, State
from ..cells.numbers import read_numbers
from ..cells.text_cells import borrowed_from_cell, text_from_cell
from ..columns.choice import Choice
from ..columns.headings import plain
from ..columns.vocabulary import SENSES, STATES
from ..formats.grid import Rows
from ..options import DecimalMark
from ..problems import Problems, quoted
from ..times.stamps import NO_TIME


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
                kind = "bases that are neither dry nor wet, so the gases were not read"
                self._problems.add(kind, rows.lines[place], cell)
                samples.note[place] = f"basis {quoted(cell, 20)} is neither dry nor wet"
                for name, values in samples.measured.items():
                    if MEASURED[name].on_basis:
                        values[place] = np.nan

    def _measured(self, rows: Rows, notes: list[str]) -> dict[str, Floats]:
        measured = {}
        for name, column in self._choice.quantities.items():
            cells = [row[column.index] for row in rows.cells]
            measured[name], bad = read_numbers(cells, column, self._marks[name])
            for place in bad:
                self._problems.add(f"{name} cells with no value", rows.lines[place], cells[place])
                said = f"{name} reads {quoted(cells[place], 20)}"
                notes[place] = f"{notes[place]}; {said}" if notes[place] else said
            outside = (measured[name] < MEASURED[name].low) | (measured[name] > MEASURED[name].high)
            for place in np.flatnonzero(outside).tolist():
                self._problems.add(f"{name} cells out of range", rows.lines[place], cells[place])
        return measured


@lru_cache(maxsize=256)
def _state(cell: str) -> State:
    return cast(State, STATES.get(re.sub(r"\W", "", plain(cell)), "ok"))
