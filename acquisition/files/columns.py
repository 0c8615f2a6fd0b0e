"""Decide which column is taken for what, and say so. A doubt is never settled silently."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from math import isfinite

from ...analysis.errors import OrsatError, did_you_mean
from ...analysis.quantities import DERIVED, MEASURED
from ...analysis.records import Basis
from ...analysis.units import unit_conversion
from .headings import GENERAL, OWN_NAME, ROLES, TWO_FACED, VAGUE, Heading, read_heading
from .numbers import Column, cell_number, number_parts
from .options import FileOptions
from .problems import quoted
from .table import Table, fold
from .unstated_units import infer_unit
from .vocabulary import GERMAN_NAMES, HAND_HELD_MAKERS, HAND_HELD_RESULTS, NOT_ENGLISH, SENSES

# A doubt about one of these stops the reading; any other quantity is just left out.
_ESSENTIAL = ("o2_pct", "co_ppm", "flue_temp_c", "air_temp_c")


@dataclass
class Choice:
    quantities: dict[str, Column] = field(default_factory=dict)
    roles: dict[str, list[int]] = field(default_factory=dict)  # the best candidates first
    basis: Basis | None = None  # where the headings state it
    notes: list[str] = field(default_factory=list)


def choose_columns(table: Table, options: FileOptions) -> Choice:
    """Raises `OrsatError` with every doubt that could give a wrong number."""
    return _Chooser(table, options).choose()


class _Chooser:
    def __init__(self, table: Table, options: FileOptions) -> None:
        self.table, self.options = table, options
        self.headings = [self._with_cell_unit(index) for index in range(len(table.header))]
        self.words = Counter(word for heading in self.headings for word in set(heading.words))
        title = " ".join(cell for row in table.above[:-1] for cell in row)
        self.hand_held = bool(
            re.search(rf"(?i)\b({HAND_HELD_MAKERS})", title) or HAND_HELD_RESULTS & set(self.words)
        )
        self.taken: dict[str, int] = {}
        self.remarks: dict[str, str] = {}
        self.left_out: list[str] = []
        self.doubts: list[str] = []

    def choose(self) -> Choice:
        self._apply_mapping()
        self._settle_two_faced()
        for name in MEASURED:
            if name not in self.options.mapping:
                self._pick(name)
        choice = Choice(roles={role: found for role in ROLES if (found := self._role(role))})
        choice.basis = self._basis()
        for name in MEASURED:
            if name in self.taken and (column := self._column(name)):
                choice.quantities[name] = column
        if self.doubts:
            raise OrsatError("\n".join(self.doubts))
        if not choice.quantities:
            raise OrsatError(
                "\n".join(["no column can be taken for a measurement", *self.left_out])
            )
        choice.notes = [*map(self._said, choice.quantities.values()), *self.left_out]
        return choice

    def _with_cell_unit(self, index: int) -> Heading:
        heading = read_heading(self.table.header[index])
        if heading.unit or heading.rank == OWN_NAME:
            return heading
        parts = map(number_parts, self.table.column(index)[:50])
        units = Counter(part[3] for part in parts if part and part[3])
        if not units:
            return heading
        with_unit = read_heading(f"{heading.text} [{units.most_common(1)[0][0]}]")
        return replace(with_unit, text=heading.text)

    def _apply_mapping(self) -> None:
        for option, names in (("--map", self.options.mapping), ("--unit", self.options.units)):
            known = [*MEASURED, *(ROLES if option == "--map" else ())]
            for name in names:
                if name not in known:
                    raise OrsatError(f"{option}: cannot read '{name}'{did_you_mean(name, known)}")
        self.taken = {name: self._find(text) for name, text in self.options.mapping.items() if text}

    def _find(self, wanted: str) -> int:
        header = self.table.header
        spellings = [header, *([cell.strip() for cell in row] for row in self.table.above[::-1])]
        for same in (str.strip, fold):
            for row in spellings:
                places = [
                    i for i, cell in enumerate(row[: len(header)]) if same(cell) == same(wanted)
                ]
                if len(places) == 1:
                    return places[0]
                if places:
                    numbers = " or ".join(str(place + 1) for place in places)
                    raise OrsatError(
                        f"--map: {quoted(wanted)} is column {numbers}; give its number"
                    )
        if wanted.isdecimal() and 1 <= int(wanted) <= len(header):
            return int(wanted) - 1
        hint = did_you_mean(wanted, [quoted(cell)[1:-1] for cell in header if cell])
        raise OrsatError(f"--map: there is no column {quoted(wanted)}{hint}")

    def _settle_two_faced(self) -> None:
        """AT is the flue gas in German and the air in English; TA the reverse."""
        flues = [h for h in self.headings if h.target == "flue_temp_c" and not h.objection]
        has_flue = bool(flues) or "flue_temp_c" in self.taken
        german = bool(GERMAN_NAMES & set(self.words))
        english = has_flue and not any(NOT_ENGLISH & set(h.words) for h in flues)
        meanings = {
            "at": "air_temp_c" if english else "flue_temp_c" if german and not has_flue else "",
            "ta": "air_temp_c" if has_flue else "flue_temp_c" if "tl" in self.words else "",
            # Beside a flue temperature in full, AT and VT are a controller's outdoor and flow.
            "vt": "air_temp_c" if "at" in self.words and not flues else "",
        }
        for index, heading in enumerate(self.headings):
            if heading.target not in TWO_FACED or index in self.taken.values():
                continue
            self.headings[index] = replace(heading, target=meanings[heading.target])
            if meanings[heading.target]:
                continue
            if has_flue or heading.target == "vt" or "flue_temp_c" in self.options.mapping:
                self._leave_out("air_temp_c", index, "the name has several meanings")
            else:
                self.doubts.append(
                    f"{self._name(index)} is the flue temperature in one language and the air's in"
                    f" another; say {self._map('flue_temp_c', index)} or"
                    f" {self._map('air_temp_c', index)}"
                )

    def _candidates(self, target: str) -> list[int]:
        ours = any(h.rank == OWN_NAME and h.target in ("o2_pct", "co2_pct") for h in self.headings)
        return [
            index
            for index, heading in enumerate(self.headings)
            if heading.target == target
            and index not in self.taken.values()
            and not (ours and heading.text.lower() in DERIVED)
        ]

    def _pick(self, name: str) -> None:
        objections = {index: self._objection(name, index) for index in self._candidates(name)}
        fit = [index for index, objection in objections.items() if not objection]
        if not fit:
            for index, objection in objections.items():
                self._leave_out(name, index, objection)
            return
        best = min(self._merit(name, index) for index in fit)
        first, *rivals = (index for index in fit if self._merit(name, index) == best)
        rivals = [index for index in rivals if not self._same_column(first, index)]
        if not rivals:
            self.taken[name] = first
            if others := [self._name(i) for i in fit if not self._same_column(first, i)]:
                self.remarks[name] = f"preferred to {', '.join(others)}; --map changes that"
            return
        names = " or ".join(map(self._name, [first, *rivals]))
        self._doubt(name, f"{name} could be {names}; choose as in {self._map(name, first)}")

    def _merit(self, name: str, index: int) -> tuple[int, bool, bool]:
        heading = self.headings[index]
        wanted = self.headings[self.taken["o2_pct"]].basis if "o2_pct" in self.taken else None
        other_basis = heading.basis not in (None, wanted or "dry")
        return heading.rank, other_basis, heading.unit == "mg/m³"

    def _same_column(self, one: int, other: int) -> bool:
        same_name = self.headings[one].text == self.headings[other].text
        return same_name and self.table.column(one) == self.table.column(other)

    def _objection(self, name: str, index: int) -> str:
        heading = self.headings[index]
        if heading.rank == OWN_NAME or heading.objection:
            return heading.objection
        if unknown := self._unknown_words(heading):
            return f"{quoted(' '.join(unknown))} may make it something else"
        if heading.unit and name not in self.options.units and not _converts(heading.unit, name):
            return f"{heading.unit} cannot be turned into {MEASURED[name].unit or 'a plain number'}"
        if self.hand_held and heading.unit == "mg/m³":
            return "hand-held analyzers give mg/m³ at a reference O₂"
        computed = self.hand_held and heading.rank == GENERAL and "o2_pct" in self.taken
        if name == "co2_pct" and computed:
            return "the instrument computes it from O₂"
        if name == "flue_temp_c" and heading.rank == VAGUE and not self._ever_above(index, 50):
            return "it may be the fuel's temperature"
        if name == "air_rh_pct" and not self._beside_air_temperature(heading):
            return "it is not measured with the combustion air's temperature"
        return ""

    def _unknown_words(self, heading: Heading) -> list[str]:
        """An unknown word that other kinds of column share is the name of the plant."""
        return sorted(
            word
            for word in heading.strange
            if word in SENSES
            or len({h.target for h in self.headings if word in h.words}) < 2
            or not any(word in h.words for h in self.headings if h.target in ("o2_pct", "co2_pct"))
        )

    def _ever_above(self, index: int, limit: float) -> bool:
        limit = limit * 1.8 + 32 if self.headings[index].unit == "°F" else limit
        return any(value > limit for value in self._values(index))

    def _values(self, index: int) -> list[float]:
        values = (cell_number(cell, ".")[0] for cell in self.table.column(index))
        return [value for value in values if isfinite(value)]

    def _beside_air_temperature(self, heading: Heading) -> bool:
        air = self.taken.get("air_temp_c")
        return air is not None and self.headings[air].strange == heading.strange

    def _role(self, role: str) -> list[int]:
        if role in self.options.mapping:
            return [self.taken[role]] if role in self.taken else []
        lenient = role in ("time", "date")  # their cells show what they are
        found = [
            index
            for index in self._candidates(role)
            if lenient or not (self.headings[index].strange or self.headings[index].objection)
        ]
        if role == "fuel":  # not a flow or a counter
            found = [i for i in found if not self._values(i)]
        return sorted(found, key=lambda i: (len(self.headings[i].strange), self.headings[i].rank))

    def _basis(self) -> Basis | None:
        gases = {n: i for n, i in self.taken.items() if n in MEASURED and MEASURED[n].on_basis}
        leader = gases.get("o2_pct", gases.get("co2_pct"))
        stated = [self.headings[i].basis for i in ([] if leader is None else [leader])]
        basis = next(filter(None, stated), None)
        for name, index in gases.items():
            own = self.headings[index].basis
            if own and own != (basis or "dry") and name not in self.options.mapping:
                del self.taken[name]
                self._leave_out(name, index, f"it is {own}, and the O₂ is not said to be")
        return basis

    def _column(self, name: str) -> Column | None:
        index = self.taken[name]
        heading = self.headings[index]
        unit = self.options.units.get(name, heading.unit)
        if name in self.options.mapping and unit in ("", "m³/h"):
            unit = MEASURED[name].unit
        elif not unit and MEASURED[name].unit:
            values = {n: self._values(i) for n, i in self.taken.items() if n in MEASURED}
            unit = infer_unit(name, heading, self.headings, values)
            example = f"--unit {name}={unit or MEASURED[name].unit}".replace("°", "")
            if not unit:
                self._doubt(name, f"{self._name(index)} has no unit; give it as in {example}")
                return None
            self.remarks[name] = f"no unit is given, so {unit} is assumed; {example} settles it"
        try:
            unit_conversion(unit, name)
        except OrsatError as error:
            raise OrsatError(f"{self._name(index)}: {error}, with --unit {name}=UNIT") from None
        return Column(name, index, heading.text, unit, as_is=heading.rank == OWN_NAME)

    def _said(self, column: Column) -> str:
        name = column.quantity
        parts = [f"{name} is {self._name(column.index)}"]
        if unit_conversion(column.unit, name) != (1, 0):
            parts.append(f"converted from {column.unit}")
        if column.unit == "mg/m³":
            parts.append(f"taken at the measured O₂; if it is at a reference O₂, say --map {name}=")
        if (
            name == "co2_pct"
            and "o2_pct" in self.taken
            and self.headings[column.index].rank >= GENERAL
        ):
            parts.append("which many analyzers compute from O₂; --map co2_pct= leaves it out")
        return ", ".join([*parts, *filter(None, [self.remarks.get(name)])])

    def _doubt(self, name: str, text: str) -> None:
        if name in _ESSENTIAL or (name == "co2_pct" and "o2_pct" not in self.taken):
            self.doubts.append(text)
        else:
            self.left_out.append(f"left out: {text}")

    def _leave_out(self, name: str, index: int, why: str) -> None:
        if name not in self.options.mapping:
            hint = self._map(name, index)
            self.left_out.append(f"left out: {self._name(index)}: {why} ({hint} takes it)")

    def _name(self, index: int) -> str:
        text = self.headings[index].text
        return quoted(text) if self._is_unique(index) else f"column {index + 1} {quoted(text)}"

    def _map(self, name: str, index: int) -> str:
        text = self.headings[index].text
        typable = self._is_unique(index) and text.isprintable() and not set(text) & set('"$`!\\')
        return f'--map "{name}={text}"' if typable else f"--map {name}={index + 1}"

    def _is_unique(self, index: int) -> bool:
        return sum(h.text == self.headings[index].text for h in self.headings) == 1


def _converts(unit: str, quantity: str) -> bool:
    try:
        unit_conversion(unit, quantity)
    except OrsatError:
        return False
    return True
