"""Decide which column is taken for what, and say so. A doubt is never settled silently."""

from dataclasses import dataclass, replace

from ....analysis.errors import OrsatError, did_you_mean
from ....analysis.messages import joined, msg
from ....analysis.quantities import MEASURED
from ....analysis.readings.records import Basis
from ....analysis.units import unit_conversion
from ..cells.numbers import Column
from ..options import FileOptions
from ..problems import either, quoted
from ..tables.table import FoundTable
from .candidates import Candidates, converts
from .column_units import ColumnUnits
from .headings import BASES, GENERAL, LIST_ROLES, OWN_NAME, ROLES, TWO_FACED, VAGUE

_MAIN = ("o2_pct", "co_ppm", "flue_temp_c")
# A doubt about one of these stops the reading; any other quantity is just left out.
_ESSENTIAL = (*_MAIN, "air_temp_c")
_MOST_RIVALS = 8  # in one message
_MOST_HEADINGS = 30


@dataclass(frozen=True)
class Choice:
    taken: dict[str, int]  # the column of each quantity and text, even if its unit is in doubt
    quantities: dict[str, Column]
    times: list[int]  # columns headed as a time or a date, the likeliest first
    texts: dict[str, int]  # such as fuel, basis and analyzer
    beside: dict[int, tuple[str, str]]  # columns that give another's unit or basis, with a remark
    basis: Basis | None  # where the headings state it
    remarks: dict[int, str]  # how a column is read, or why it is left out
    questions: dict[int, str]  # columns that may be this quantity, if the user says so
    notes: list[str]
    doubts: list[str]  # each could give a wrong number, so the file is not read until it is settled


def choose_columns(table: FoundTable, options: FileOptions) -> Choice:
    for option, names, known in (
        ("--map", options.mapping, (*MEASURED, *ROLES, *LIST_ROLES)),
        ("--unit", options.units, (*MEASURED, "time")),
    ):
        for name in names:
            if name not in known:
                nearest = [other for other in known if other.startswith(f"{name.lower()}_")]
                hint = did_you_mean(name, nearest or known)
                raise OrsatError(
                    msg("{option} cannot set '{name}'{hint}", option=option, name=name, hint=hint)
                )
    return _Chooser(table, options).choose()


class _Chooser:
    def __init__(self, table: FoundTable, options: FileOptions) -> None:
        self.candidates = candidates = Candidates(table, options.decimal)
        self.headings, self.options = candidates.headings, options
        self.taken = {name: table.find(text) for name, text in options.mapping.items() if text}
        self.remarks: dict[str, list[str]] = {name: [] for name in MEASURED}
        self.left_out: dict[int, str] = {}
        self.questions: dict[int, str] = {}
        self.doubts: list[str] = []

    def choose(self) -> Choice:
        self._settle_two_faced()
        for name in MEASURED:
            if name not in self.options.mapping:
                self._pick(name)
        basis = self._basis()
        columns = {n: column for n in MEASURED if n in self.taken and (column := self._column(n))}
        if not columns and not self.doubts:
            self.doubts.append(self._nothing_found())
        roles = {role: found for role in ROLES if (found := self._role(role))}
        times = roles.pop("time", []) + roles.pop("date", [])
        texts = {role: found[0] for role, found in roles.items()}
        taken = texts | {name: index for name, index in self.taken.items() if name in MEASURED}
        notes = self._notes(texts | {name: column.index for name, column in columns.items()})
        notes += [msg("basis is {basis}, as the heading says", basis=BASES[basis])] if basis else []
        remarks = self._unchosen() | self.left_out
        remarks |= {
            index: joined(self.remarks.get(name, []), ", ") for name, index in taken.items()
        }
        beside = self._beside(columns)
        return Choice(
            taken, columns, times, texts, beside, basis, remarks, self.questions, notes, self.doubts
        )

    def _free(self, target: str) -> list[int]:
        return [i for i in self.candidates.named(target) if i not in self.taken.values()]

    def _settle_two_faced(self) -> None:
        meanings = self.candidates.two_faced_meanings("flue_temp_c" in self.taken)
        has_flue = self._free("flue_temp_c") or "flue_temp_c" in self.options.mapping
        for word in TWO_FACED:
            for index in self._free(word):
                self.headings[index] = replace(self.headings[index], target=meanings[word])
                if meanings[word]:
                    continue
                if has_flue or word == "vt" or self.candidates.stays_cold(index):
                    why = msg("the name may mean the air outdoors, the combustion air or the water")
                    self._leave_out("air_temp_c", index, why)
                    continue
                self.questions[index] = "flue_temp_c"
                self.left_out[index] = msg("the name has several meanings")
                names = ["flue_temp_c"] + ["air_temp_c"] * (not self.candidates.gets_hot(index))
                self.doubts.append(
                    msg(
                        "{column} is the flue temperature in one language and the air's in "
                        "another; say {options}, or --map flue_temp_c= to go without",
                        column=self.candidates.name(index),
                        options=either(self.candidates.map_option(name, index) for name in names),
                    )
                )

    def _pick(self, name: str) -> None:
        unit_is_given = name in self.options.units
        objections = {
            index: self.candidates.objection(index, self.taken, unit_is_given)
            for index in self._free(name)
        }
        fit = [index for index, objection in objections.items() if not objection]
        for index in filter(objections.get, objections):
            self._refuse(name, index, objections[index], is_needed=not fit)
        if not fit:
            return
        best, *others = sorted(fit, key=self._merit)
        others = [i for i in others if not self.candidates.are_copies(best, i)][:_MOST_RIVALS]
        if rivals := [index for index in others if self._merit(index) == self._merit(best)]:
            doubt = msg(
                "{name} could be {columns}; choose as in {option}",
                name=name,
                columns=either(map(self.candidates.name, [best, *rivals])),
                option=self.candidates.map_option(name, best),
            )
            self._doubt(name, [best, *rivals], doubt)
            return
        self.taken[name], remarks = best, self.remarks[name]
        if others:
            names = joined(map(self.candidates.name, others), ", ")
            remarks.append(msg("preferred to {columns}; --map changes that", columns=names))
        if name == "air_temp_c" and self.headings[best].rank == VAGUE:
            remarks.append(msg("taken for the combustion air; --map air_temp_c= leaves it out"))
        if name == "co2_pct" and "o2_pct" in self.taken and self.headings[best].rank == GENERAL:
            remarks.append(msg("which may be computed from O₂; --map co2_pct= leaves it out"))

    def _refuse(self, name: str, index: int, why: str, is_needed: bool) -> None:
        self._leave_out(name, index, why)
        if is_needed and name in _MAIN and self.candidates.may_well_be(index):
            self.questions[index] = name
            self.doubts.append(
                msg(
                    "{column}: {reason}; say {option}, or --map {name}= to go without",
                    column=self.candidates.name(index),
                    reason=why,
                    option=self.candidates.map_option(name, index),
                    name=name,
                )
            )

    def _merit(self, index: int) -> tuple[int, bool, bool]:
        heading = self.headings[index]
        wanted = self.headings[self.taken["o2_pct"]].basis if "o2_pct" in self.taken else None
        return heading.rank, heading.basis not in (None, wanted or "dry"), heading.unit == "mg/m³"

    def _role(self, role: str) -> list[int]:
        if role in self.options.mapping:
            return [self.taken[role]] if role in self.taken else []
        found = self._free(role)
        if role not in ("time", "date"):  # whose cells show what they are
            objections = {index: self.candidates.role_objection(index) for index in found}
            self.left_out |= {index: why for index, why in objections.items() if why}
            found = [index for index in found if not objections[index]]
        return sorted(found, key=lambda i: (len(self.headings[i].strange), self.headings[i].rank))

    def _basis(self) -> Basis | None:
        """That of the O2, or else of the CO2. A gas on the other basis is left out."""
        gases = {n: i for n, i in self.taken.items() if n in MEASURED and MEASURED[n].on_basis}
        leader = gases.get("o2_pct", gases.get("co2_pct", next(iter(gases.values()), None)))
        basis = None if leader is None else self.headings[leader].basis
        for name, index in gases.items():
            own = self.headings[index].basis
            if own and own != (basis or "dry") and name not in self.options.mapping:
                del self.taken[name]
                why = msg("its basis is {basis}, and the O₂'s is not said to be", basis=BASES[own])
                self._leave_out(name, index, why)
        return basis

    def _column(self, name: str) -> Column | None:
        index, given = self.taken[name], self.options.units.get(name)
        units = ColumnUnits(self.candidates, self.taken)
        unit, remark = units.settle(name, given, name in self.options.mapping)
        if unit is None:
            self._doubt(name, [index], remark)
            return None
        try:
            conversion = unit_conversion(unit, name)
        except OrsatError as error:
            column = self.candidates.name(index)
            template = msg("{column}: {error}, with --unit {name}=UNIT")
            self.doubts.append(template.fill(column=column, error=error, name=name))
            return None
        remarks = self.remarks[name]
        remarks += [remark] if remark else []
        remarks += [msg("converted from {unit}", unit=unit)] if conversion != (1, 0) else []
        if unit == "mg/m³":
            template = msg(
                "taken at the measured O₂; if it is at a reference O₂, say --map {name}="
            )
            remarks.append(template.fill(name=name))
        beside = self.candidates.unit_columns.get(index) if given is None else None
        return Column(name, index, unit, self.headings[index].rank == OWN_NAME, beside)

    def _beside(self, columns: dict[str, Column]) -> dict[int, tuple[str, str]]:
        beside: dict[int, tuple[str, str]] = {}
        for name, column in columns.items():
            if column.unit_index is not None:
                beside[column.unit_index] = "unit", msg("gives the unit of {name}", name=name)
            if (index := self.candidates.basis_columns.get(column.index)) is not None:
                beside[index] = "basis", msg("gives the basis of {name}", name=name)
        return beside

    def _notes(self, taken: dict[str, int]) -> list[str]:
        as_named = [
            n for n, i in taken.items() if self.headings[i].text == n and not self.remarks.get(n)
        ]
        notes: list[str] = (
            [msg("read by name: {names}", names=", ".join(as_named))] if as_named else []
        )
        for name, index in taken.items():
            if name not in as_named:
                said = [msg("{name} is {column}", name=name, column=self.candidates.name(index))]
                if (beside := self.candidates.unit_columns.get(index)) is not None:
                    said.append(
                        msg("with its unit in {column}", column=self.candidates.name(beside))
                    )
                notes.append(joined([*said, *self.remarks.get(name, [])], ", "))
        return notes

    def _unchosen(self) -> dict[int, str]:
        """Why a column that names a quantity is not read, where nothing speaks against it."""
        reasons: dict[int, str] = {}
        for index, heading in enumerate(self.headings):
            if (name := heading.target) in self.taken:
                reasons[index] = msg("another column is taken for {name}", name=name)
            elif name in self.options.mapping:
                reasons[index] = msg("as --map {name}= says", name=name)
            elif name in MEASURED and not self.candidates.values(index):
                reasons[index] = msg("it holds no numbers")
        return reasons

    def _nothing_found(self) -> str:
        if self.left_out:
            reasons = (
                joined([self.candidates.name(i), why], ": ") for i, why in self.left_out.items()
            )
            return joined([msg("no column can be taken for a measurement"), *reasons], "\n")
        names = [quoted(heading.text) for heading in self.headings if heading.text]
        return msg(
            "no column of flue-gas readings was recognised among {columns}; name them with "
            "--map QUANTITY=COLUMN, as in --map o2_pct=2 for the second column",
            columns=", ".join(names[:_MOST_HEADINGS]) or f"1–{len(self.headings)}",
        )

    def _doubt(self, name: str, indexes: list[int], text: str) -> None:
        self.left_out |= dict.fromkeys(indexes, text)
        asked_for = name in self.options.mapping or name in self.options.units
        if name in _ESSENTIAL or asked_for or (name == "co2_pct" and "o2_pct" not in self.taken):
            self.doubts.append(text)
            self.questions |= {} if name in self.taken else dict.fromkeys(indexes, name)
        else:
            self.taken.pop(name, None)

    def _leave_out(self, name: str, index: int, why: str) -> None:
        option = self.candidates.map_option(name, index)
        unit = self.headings[index].unit
        is_readable = not unit or converts(unit, name)
        offer = msg("{reason} ({option} takes it)", reason=why, option=option)
        self.left_out[index] = offer if is_readable else why
