"""The columns of one table, each judged beside its neighbours and its first values."""

import re
from collections import Counter
from dataclasses import replace
from math import isfinite

from ....analysis.errors import OrsatError, did_you_mean
from ....analysis.messages import msg
from ....analysis.quantities import DERIVED, MEASURED
from ....analysis.units import unit_conversion
from ..cells.numbers import cell_number, number_parts
from ..problems import quoted
from ..tables.table import FoundTable, fold
from .headings import GENERAL, OWN_NAME, VAGUE, Heading, read_heading
from .vocabulary import GERMAN_NAMES, HAND_HELD_MAKERS, HAND_HELD_RESULTS, NOT_ENGLISH, SENSES

_LEADING_GASES = ("o2_pct", "co2_pct")
_WARMEST_FUEL_GAS_C = 50


class Candidates:
    def __init__(self, table: FoundTable) -> None:
        self._table = table
        self.headings = [self._with_cell_unit(index) for index in range(len(table.header))]
        self._words = {word for heading in self.headings for word in heading.words}
        title = " ".join(cell for row in table.above[:-1] for cell in row)
        self._hand_held = bool(
            re.search(rf"(?i)\b({HAND_HELD_MAKERS})", title) or HAND_HELD_RESULTS & self._words
        )
        self._ours = any(h.rank == OWN_NAME and h.target in _LEADING_GASES for h in self.headings)

    def _with_cell_unit(self, index: int) -> Heading:
        heading = read_heading(self._table.header[index])
        if heading.unit or heading.rank == OWN_NAME:
            return heading
        parts = map(number_parts, self._table.column(index)[:50])
        if not (units := Counter(part.unit for part in parts if part and part.unit)):
            return heading
        with_unit = read_heading(f"{heading.text} [{units.most_common(1)[0][0]}]")
        return replace(with_unit, text=heading.text)

    def find(self, wanted: str) -> int:
        """The column that `--map` names, by any row of its heading or by its number."""
        header = self._table.header
        for same in (str.strip, fold):
            for row in (header, *self._table.above[::-1]):
                cells = enumerate(row[: len(header)])
                places = [place for place, cell in cells if same(cell) == same(wanted)]
                if len(places) == 1:
                    return places[0]
                if places:
                    numbers = " or ".join(str(place + 1) for place in places)
                    raise OrsatError(
                        msg(
                            "--map: {wanted} is column {numbers}; give its number",
                            wanted=quoted(wanted),
                            numbers=numbers,
                        )
                    )
        if wanted.isdecimal() and len(wanted) < 9 and 1 <= int(wanted) <= len(header):
            return int(wanted) - 1
        hint = did_you_mean(wanted, [quoted(cell)[1:-1] for cell in header if cell])
        raise OrsatError(
            msg("--map: there is no column {wanted}{hint}", wanted=quoted(wanted), hint=hint)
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
        """Such as the names of stacks, under `Stack`."""
        if self.headings[index].unit or self.values(index):
            return False
        return any(cell.strip()[:1].isalpha() for cell in self._table.column(index))

    def values(self, index: int) -> list[float]:
        """The first numbers of a column, roughly."""
        values = (cell_number(cell, ".")[0] for cell in self._table.column(index))
        return [value for value in values if isfinite(value)]

    def two_faced_meanings(self, flue_is_mapped: bool) -> dict[str, str]:
        """AT is the flue gas in German and the air in English; TA the reverse."""
        flues = [h for h in self.headings if h.target == "flue_temp_c" and not h.objection]
        has_flue = bool(flues) or flue_is_mapped
        german = bool(GERMAN_NAMES & self._words)
        english = has_flue and not any(NOT_ENGLISH.intersection(h.words) for h in flues)
        return {
            "at": "air_temp_c" if english else "flue_temp_c" if german and not has_flue else "",
            "ta": "air_temp_c" if has_flue else "flue_temp_c" if "tl" in self._words else "",
            # Beside a flue temperature in full, AT and VT are a controller's outdoor and flow.
            "vt": "air_temp_c" if "at" in self._words and not flues else "",
        }

    def objection(self, index: int, taken: dict[str, int], unit_is_given: bool) -> str:
        """Why the column should not be taken for what its heading names; empty if it may be."""
        heading = self.headings[index]
        name = heading.target
        if heading.rank == OWN_NAME or heading.objection:
            return heading.objection
        if unknown := self._unknown_words(heading):
            return f"{quoted(' '.join(unknown))} may make it something else"
        if heading.unit and not unit_is_given and not _converts(heading.unit, name):
            return f"{heading.unit} is not {MEASURED[name].unit or 'a plain number'}"
        if self._hand_held and heading.unit == "mg/m³":
            return "hand-held analyzers give mg/m³ at a reference O₂"
        if self._hand_held and (name, heading.rank) == ("co2_pct", GENERAL) and "o2_pct" in taken:
            return "hand-held analyzers compute it from O₂"
        if (name, heading.rank) == ("flue_temp_c", VAGUE) and not self._gets_hot(index):
            return "it may not be the flue gas"
        if name == "air_temp_c" and not self._hand_held and _says_only_inlet(heading):
            return "it may be the water's inlet"
        air = self.headings[taken["air_temp_c"]] if "air_temp_c" in taken else None
        if name == "air_rh_pct" and not (air and air.strange == heading.strange):
            return "it is not measured with the combustion air's temperature"
        return ""

    def may_well_be(self, index: int) -> bool:
        """Whether all that speaks against the column is a word that Orsat does not know."""
        heading = self.headings[index]
        unknown = self._unknown_words(heading)
        fits = not heading.objection and _converts(heading.unit, heading.target)
        return fits and bool(unknown) and SENSES.keys().isdisjoint(unknown)

    def _unknown_words(self, heading: Heading) -> list[str]:
        return sorted(word for word in heading.strange if not self._names_the_plant(word))

    def _names_the_plant(self, word: str) -> bool:
        """An unknown word that O2 or CO2 shares with another kind of column."""
        targets = {heading.target for heading in self.headings if word in heading.words}
        return word not in SENSES and len(targets) > 1 and not targets.isdisjoint(_LEADING_GASES)

    def _gets_hot(self, index: int) -> bool:
        fahrenheit = self.headings[index].unit == "°F"
        limit = _WARMEST_FUEL_GAS_C * 1.8 + 32 if fahrenheit else _WARMEST_FUEL_GAS_C
        return any(value > limit for value in self.values(index))

    def are_copies(self, one: int, other: int) -> bool:
        same_name = self.headings[one].text == self.headings[other].text
        return same_name and self._table.column(one) == self._table.column(other)

    def name(self, index: int) -> str:
        """The column, for a message."""
        text = self.headings[index].text
        return quoted(text) if self._is_unique(index) else f"column {index + 1} {quoted(text)}"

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


def _says_only_inlet(heading: Heading) -> bool:
    return "inlet" in heading.words and "air" not in map(SENSES.get, heading.words)


def _converts(unit: str, quantity: str) -> bool:
    try:
        unit_conversion(unit, quantity)
    except OrsatError:
        return False
    return True
