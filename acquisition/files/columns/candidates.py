"""The columns of one table, each judged beside its neighbours and its first values."""

import re
from collections import Counter
from dataclasses import replace
from itertools import islice
from math import isfinite
from statistics import median

from ....analysis.errors import OrsatError
from ....analysis.messages import msg
from ....analysis.quantities import DERIVED, MEASURED
from ....analysis.units import unit_conversion
from ..cells.numbers import NO_VALUES, cell_number, has_value, number_parts
from ..cells.text_cells import plain
from ..cells.unit_grammar import DEGREES, whole_unit
from ..options import DecimalMark
from ..problems import quoted
from ..tables.table import FoundTable
from ..tables.unit_rows import says_nothing
from ..times.stamps import is_stamp
from . import vocabulary
from .headings import GENERAL, OWN_NAME, VAGUE, Heading, read_heading
from .side_columns import basis_columns, unit_columns
from .vocabulary import SENSES

_LEADING_GASES = ("o2_pct", "co2_pct")
_WARMEST_FUEL_GAS_C = 50
_FEWEST_TELLING = 3  # values


class Candidates:
    def __init__(self, table: FoundTable, decimal: DecimalMark | None) -> None:
        self._table, self._decimal = table, decimal
        self._values: dict[tuple[int, bool], list[float]] = {}
        self.unit_columns = unit_columns(table)
        self.basis_columns = basis_columns(table, self.unit_columns)
        self.headings = [self._whole_heading(index) for index in range(len(table.header))]
        self._words = {word for heading in self.headings for word in heading.words}
        self.is_document = table.grid.row_word == "measurement"
        names = {cell.strip() for row in table.header_rows[:1] for cell in row}
        title = " ".join(cell for row in table.above for cell in row if cell.strip() not in names)
        makers, results = vocabulary.HAND_HELD_MAKERS, vocabulary.HAND_HELD_RESULTS
        self._hand_held = bool(re.search(rf"(?i)\b({makers})", title) or results & self._words)
        self._names_maker = bool(re.search(rf"(?i)(?<![a-z])({makers})(?![a-z])", " ".join(names)))
        self._ours = any(h.rank == OWN_NAME and h.target in _LEADING_GASES for h in self.headings)

    def _whole_heading(self, index: int) -> Heading:
        """The heading, with what the columns beside it and its own cells add."""
        heading = read_heading(self._table.header[index])
        if index in self.unit_columns.values():
            return Heading(heading.text)
        beside = [c[index] for c in (self.unit_columns, self.basis_columns) if index in c]
        more = [self._first_cell(other) for other in beside]
        if heading.rank == OWN_NAME:
            units = filter(None, map(whole_unit, [*more, *self._header_cells(index)[1:]]))
            return replace(heading, unit=next(units, heading.unit))
        if not more and not heading.unit:
            cells = self._table.column(index)
            if heading.target in MEASURED and not any(map(has_value, cells)):
                cells = [row[index] for row in self._table.later_rows] + cells
            numbers = islice(filter(None, map(number_parts, cells)), 100)
            stuck = Counter(number.unit for number in numbers if number.unit)
            more = [unit for unit, _ in stuck.most_common(1)]
        if not more:
            return heading
        whole = read_heading(heading.text + "".join(f" [{text}]" for text in more))
        return replace(whole, text=heading.text)

    def _first_cell(self, index: int) -> str:
        return next((cell for cell in self._table.column(index) if not says_nothing(cell)), "")

    def _header_cells(self, index: int) -> list[str]:
        return [row[index] if index < len(row) else "" for row in self._table.header_rows]

    def units_stated(self, index: int) -> list[str]:
        """By the name, by the rows above and below it, and by the column beside it."""
        name, *others = self._header_cells(index) or [""]
        others += [self._first_cell(self.unit_columns[index])] if index in self.unit_columns else []
        return list(
            filter(None, dict.fromkeys([read_heading(name).unit, *map(whole_unit, others)]))
        )

    def named(self, target: str) -> list[int]:
        """The columns whose heading names it, apart from Orsat's own results."""
        return [
            index
            for index, heading in enumerate(self.headings)
            if heading.target == target
            and not (self._ours and heading.text.lower() in DERIVED)
            and (target not in MEASURED or target == "flame" or not self._holds_words(index))
        ]

    def _holds_words(self, index: int) -> bool:
        """Such as the names of stacks under `Stack`, or times under `O2 time`."""
        if is_stamp(self._first_cell(index)):
            return True
        if self.headings[index].unit or self.values(index):
            return False
        return any(cell.strip()[:1].isalpha() for cell in self._table.column(index))

    def values(self, index: int, further: bool = False) -> list[float]:
        """The first numbers of a column, with some later ones if those are all zero or missing."""
        if (index, further) not in self._values:
            rows = self._table.head + (self._table.later_rows if further else [])
            self._values[index, further] = self._numbers(index, rows)
        values = self._values[index, further]
        return values if further or any(values) else self.values(index, further=True)

    def _numbers(self, index: int, rows: list[list[str]]) -> list[float]:
        """Those that are in the column's usual unit."""
        if (beside := self.unit_columns.get(index)) is not None:
            usual = self._first_cell(beside)
            rows = [row for row in rows if row[beside] == usual]
        cells = [row[index] for row in rows]
        mark = self._decimal or ("." if any("." in cell for cell in cells) else ",")
        own = ("", DEGREES, self.headings[index].unit)
        pairs = (cell_number(cell, mark) for cell in cells)
        return [v for v, unit in pairs if isfinite(v) and unit in own and v not in NO_VALUES]

    def two_faced_meanings(self, flue_is_mapped: bool) -> dict[str, str]:
        """AT is the flue gas in German and the air in English; TA the reverse."""
        if any(self._is_outdoors(index) for word in ("at", "ta") for index in self.named(word)):
            return {"at": "", "ta": "", "vt": ""}
        flues = [h for h in self.headings if h.target == "flue_temp_c" and not h.objection]
        has_flue = bool(flues) or flue_is_mapped
        german = bool(vocabulary.GERMAN_NAMES & self._words)
        english = has_flue and not any(vocabulary.NOT_ENGLISH.intersection(h.words) for h in flues)
        return {
            "at": "air_temp_c" if english else "flue_temp_c" if german and not has_flue else "",
            "ta": "air_temp_c" if has_flue else "flue_temp_c" if "tl" in self._words else "",
            # Beside a flue temperature in full, AT and VT are a controller's outdoor and flow.
            "vt": "air_temp_c" if "at" in self._words and not flues else "",
        }

    def _is_outdoors(self, index: int) -> bool:
        """A cold column in a heating controller's log, or beside a VT that is a water's flow."""
        if self._hand_held or self.gets_hot(index):
            return False
        if vocabulary.CONTROLLER_WORDS & {word.rstrip("0123456789") for word in self._words}:
            return True
        flows = filter(None, map(self.values, self.named("vt")))
        return self.stays_cold(index) and any(
            median(flow) > median(self.values(index)) + 10 for flow in flows
        )

    def stays_cold(self, index: int) -> bool:
        return len(self.values(index)) >= _FEWEST_TELLING and not self.gets_hot(index)

    def gets_hot(self, index: int) -> bool:
        scale, offset = {"°F": (1.8, 32.0), "K": (1.0, 273.15)}.get(
            self.headings[index].unit, (1, 0)
        )
        limit = _WARMEST_FUEL_GAS_C * scale + offset
        return any(max(self.values(index, further), default=0) > limit for further in (False, True))

    def role_objection(self, index: int) -> str:
        """Why the column is not the fuel, basis, status or boiler that its heading names."""
        heading = self.headings[index]
        if heading.strange:
            return _unknown(sorted(heading.strange))
        if heading.target == "fuel" and self.values(index):
            return msg("it holds numbers, not the names of fuels")
        if heading.target == "boiler" and any(value % 1 for value in self.values(index)):
            return msg("it holds measurements, not the names of boilers")
        if heading.target == "status":
            owners = {word for word in heading.words if SENSES.get(word) != "status"}
            said = set(re.findall(r"\w+", plain(" ".join(set(self._table.column(index))))))
            is_another = owners and owners.isdisjoint(vocabulary.INSTRUMENT_WORDS)
            if is_another or said & vocabulary.BOILER_STATES:
                template = msg(
                    "it may be the plant's status, not the instrument's ({option} takes it)"
                )
                return template.fill(option=self.map_option("status", index))
        return ""

    def objection(self, index: int, taken: dict[str, int], unit_is_given: bool) -> str:
        """Why the column should not be taken for what its heading names; empty if it may be."""
        heading = self.headings[index]
        name = heading.target
        if heading.rank == OWN_NAME or heading.objection:
            return heading.objection
        if unknown := self._unknown_words(heading):
            return _unknown(unknown)
        if heading.unit and not unit_is_given and not converts(heading.unit, name):
            return msg("{name} is not measured in {unit}", name=name, unit=heading.unit)
        if (self._hand_held or self._names_maker) and heading.unit == "mg/m³":
            return msg("hand-held analyzers give mg/m³ at a reference O₂")
        if self._hand_held and (name, heading.rank) == ("co2_pct", GENERAL) and "o2_pct" in taken:
            return msg("hand-held analyzers compute it from O₂")
        if (name, heading.rank) == ("flue_temp_c", VAGUE) and not self.gets_hot(index):
            return msg("it may not be the flue gas")
        if name == "air_temp_c" and not self._hand_held and _says_only_inlet(heading):
            return msg("it may be the water's inlet")
        air = self.headings[taken["air_temp_c"]] if "air_temp_c" in taken else None
        if name == "air_rh_pct" and not (air and air.strange == heading.strange):
            return msg("it is not measured with the combustion air's temperature")
        return ""

    def may_well_be(self, index: int) -> bool:
        """Whether all that speaks against the column is a word that Orsat does not know."""
        heading = self.headings[index]
        unknown = self._unknown_words(heading)
        fits = not heading.objection and converts(heading.unit, heading.target)
        return fits and bool(unknown) and SENSES.keys().isdisjoint(unknown)

    def _unknown_words(self, heading: Heading) -> list[str]:
        return sorted(word for word in heading.strange if not self._names_the_plant(word))

    def _names_the_plant(self, word: str) -> bool:
        """An unknown word that O2 or CO2 shares with another kind of column."""
        targets = {heading.target for heading in self.headings if word in heading.words}
        return word not in SENSES and len(targets) > 1 and not targets.isdisjoint(_LEADING_GASES)

    def are_copies(self, one: int, other: int) -> bool:
        same_name = self.headings[one].text == self.headings[other].text
        return same_name and self._table.column(one) == self._table.column(other)

    def name(self, index: int) -> str:
        """The column, for a message."""
        text = self.headings[index].text
        if self._is_unique(index):
            return quoted(text)
        return msg("column {number} {heading}", number=index + 1, heading=quoted(text))

    def map_option(self, target: str, index: int) -> str:
        """The option that takes the column, ready to paste into a shell."""
        text = self.headings[index].text
        typable = len(text) <= 60 and text.isprintable() and not set(text) & set('"$`!\\')
        if typable and self._is_unique(index):
            return f'--map "{target}={text}"'
        return f"--map {target}={index + 1}"

    def _is_unique(self, index: int) -> bool:
        text = self.headings[index].text
        return bool(text) and sum(heading.text == text for heading in self.headings) == 1


def _unknown(words: list[str]) -> str:
    return msg("{words} may make it something else", words=quoted(" ".join(words)))


def _says_only_inlet(heading: Heading) -> bool:
    return "inlet" in heading.words and "air" not in map(SENSES.get, heading.words)


def converts(unit: str, quantity: str) -> bool:
    try:
        unit_conversion(unit, quantity)
    except OrsatError:
        return False
    return True
