"""Decide which column is taken for what, and say so. A doubt is never settled silently."""

from dataclasses import dataclass, replace

from ....analysis.errors import OrsatError, did_you_mean
from ....analysis.messages import msg
from ....analysis.quantities import MEASURED
from ....analysis.readings.records import Basis
from ....analysis.units import unit_conversion
from ..cells.numbers import Column
from ..options import FileOptions
from ..tables.table import FoundTable
from .candidates import Candidates
from .headings import GENERAL, OWN_NAME, ROLES, TWO_FACED, VAGUE
from .unstated_units import infer_unit

_MAIN = ("o2_pct", "co_ppm", "flue_temp_c")
# A doubt about one of these stops the reading; any other quantity is just left out.
_ESSENTIAL = (*_MAIN, "air_temp_c")
_MOST_NAMED = 8  # columns in one message


@dataclass(frozen=True)
class Choice:
    quantities: dict[str, Column]
    times: list[int]  # columns headed as a time or a date, the likeliest first
    texts: dict[str, int]  # such as fuel, basis and analyzer
    basis: Basis | None  # where the headings state it
    notes: list[str]


def choose_columns(table: FoundTable, options: FileOptions) -> Choice:
    """Raises `OrsatError` with every doubt that could give a wrong number."""
    for option, names, known in (
        ("--map", options.mapping, (*MEASURED, *ROLES)),
        ("--unit", options.units, tuple(MEASURED)),
    ):
        for name in names:
            if name not in known:
                nearest = [other for other in known if other.startswith(f"{name.lower()}_")]
                raise OrsatError(
                    msg(
                        "{option} cannot set '{name}'{hint}",
                        option=option,
                        name=name,
                        hint=did_you_mean(name, nearest or known),
                    )
                )
    return _Chooser(Candidates(table), options).choose()


class _Chooser:
    def __init__(self, candidates: Candidates, options: FileOptions) -> None:
        self.candidates, self.headings, self.options = candidates, candidates.headings, options
        self.taken = {name: candidates.find(text) for name, text in options.mapping.items() if text}
        self.remarks: dict[str, list[str]] = {name: [] for name in MEASURED}
        self.left_out: list[str] = []
        self.doubts: list[str] = []

    def choose(self) -> Choice:
        self._settle_two_faced()
        for name in MEASURED:
            if name not in self.options.mapping:
                self._pick(name)
        basis = self._basis()
        columns = {n: column for n in MEASURED if n in self.taken and (column := self._column(n))}
        if self.doubts:
            raise OrsatError("\n".join(self.doubts))
        if not columns:
            raise OrsatError(
                "\n".join(["no column can be taken for a measurement", *self.left_out])
            )
        roles = {role: found for role in ROLES if (found := self._role(role))}
        times = roles.pop("time", []) + roles.pop("date", [])
        texts = {role: found[0] for role, found in roles.items()}
        notes = self._notes(texts | {name: column.index for name, column in columns.items()})
        notes += [f"basis is {basis}, as the heading says"] if basis else []
        return Choice(columns, times, texts, basis, notes + self.left_out)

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
                if has_flue or word == "vt":
                    self._leave_out("air_temp_c", index, "the name has several meanings")
                    continue
                flue, air = (
                    self.candidates.map_option(n, index) for n in ("flue_temp_c", "air_temp_c")
                )
                self.doubts.append(
                    f"{self.candidates.name(index)} is the flue temperature in one language and"
                    f" the air's in another; say {flue} or {air}"
                )

    def _pick(self, name: str) -> None:
        unit_is_given = name in self.options.units
        objections = {
            index: self.candidates.objection(index, self.taken, unit_is_given)
            for index in self._free(name)
        }
        fit = [index for index, objection in objections.items() if not objection]
        if not fit:
            for index in list(objections)[:_MOST_NAMED]:
                self._refuse(name, index, objections[index])
            return
        best, *others = sorted(fit, key=self._merit)
        others = [i for i in others if not self.candidates.are_copies(best, i)][:_MOST_NAMED]
        if rivals := [index for index in others if self._merit(index) == self._merit(best)]:
            names = " or ".join(map(self.candidates.name, [best, *rivals]))
            example = self.candidates.map_option(name, best)
            self._doubt(name, f"{name} could be {names}; choose as in {example}")
            return
        self.taken[name] = best
        if others:
            names = ", ".join(map(self.candidates.name, others))
            self.remarks[name].append(f"preferred to {names}; --map changes that")
        if name == "air_temp_c" and self.headings[best].rank == VAGUE:
            self.remarks[name].append(
                "taken for the combustion air; --map air_temp_c= leaves it out"
            )
        if name == "co2_pct" and "o2_pct" in self.taken and self.headings[best].rank == GENERAL:
            self.remarks[name].append("which may be computed from O₂; --map co2_pct= leaves it out")

    def _refuse(self, name: str, index: int, why: str) -> None:
        # Stored rows are never rewritten, so an import must not go ahead without a main column.
        if name in _MAIN and self.candidates.may_well_be(index):
            column, option = self.candidates.name(index), self.candidates.map_option(name, index)
            self.doubts.append(f"{column}: {why}; say {option}, or --map {name}= to go without")
        elif name in _ESSENTIAL or self.headings[index].unit:
            self._leave_out(name, index, why)

    def _merit(self, index: int) -> tuple[int, bool, bool]:
        heading = self.headings[index]
        wanted = self.headings[self.taken["o2_pct"]].basis if "o2_pct" in self.taken else None
        return heading.rank, heading.basis not in (None, wanted or "dry"), heading.unit == "mg/m³"

    def _role(self, role: str) -> list[int]:
        if role in self.options.mapping:
            return [self.taken[role]] if role in self.taken else []
        found = self._free(role)
        if role not in ("time", "date"):  # whose cells show what they are
            found = [i for i in found if not self.headings[i].strange]
        if role == "fuel":  # and not a flow or a counter
            found = [i for i in found if not self.candidates.values(i)]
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
                self._leave_out(name, index, f"it is {own}, and the O₂ is not said to be")
        return basis

    def _column(self, name: str) -> Column | None:
        index = self.taken[name]
        heading = self.headings[index]
        if (unit := self._unit(name, index)) is None:
            return None
        try:
            conversion = unit_conversion(unit, name)
        except OrsatError as error:
            where = self.candidates.name(index)
            raise OrsatError(
                msg(
                    "{where}: {error}, with --unit {name}=UNIT", where=where, error=error, name=name
                )
            ) from None
        if conversion != (1, 0):
            self.remarks[name].append(f"converted from {unit}")
        if unit == "mg/m³":
            self.remarks[name].append(
                f"taken at the measured O₂; if it is at a reference O₂, say --map {name}="
            )
        return Column(name, index, unit, as_is=heading.rank == OWN_NAME)

    def _unit(self, name: str, index: int) -> str | None:
        unit, ours = self.options.units.get(name, self.headings[index].unit), MEASURED[name].unit
        mapped = name in self.options.mapping
        if mapped and unit == "m³/h":
            return ours
        if unit or not ours:
            return unit
        values = {n: self.candidates.values(i) for n, i in self.taken.items() if n in MEASURED}
        unit = ours if mapped else infer_unit(name, self.headings[index], self.headings, values)
        example = f"--unit {name}={unit or ours}".replace("°", "")
        if not unit:
            self._doubt(name, f"{self.candidates.name(index)} has no unit; give it as in {example}")
            return None
        self.remarks[name].append(f"with no unit, so {unit} is assumed; {example} settles it")
        return unit

    def _notes(self, taken: dict[str, int]) -> list[str]:
        as_named = [
            n for n, i in taken.items() if self.headings[i].text == n and not self.remarks.get(n)
        ]
        notes = [f"read by name: {', '.join(as_named)}"] if as_named else []
        return notes + [
            ", ".join([f"{name} is {self.candidates.name(index)}", *self.remarks.get(name, [])])
            for name, index in taken.items()
            if name not in as_named
        ]

    def _doubt(self, name: str, text: str) -> None:
        if name in _ESSENTIAL or (name == "co2_pct" and "o2_pct" not in self.taken):
            self.doubts.append(text)
        else:
            self.left_out.append(f"left out: {text}")

    def _leave_out(self, name: str, index: int, why: str) -> None:
        if name not in self.options.mapping:
            column, option = self.candidates.name(index), self.candidates.map_option(name, index)
            self.left_out.append(f"left out: {column}: {why} ({option} takes it)")
