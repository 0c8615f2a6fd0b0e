"""Facts that nobody gave: every value they could take that a rule can tell apart."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import product
from math import inf, nextafter, prod
from typing import TypeVar

from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from .conditions import Fact, Facts, Row
from .pack import FUEL_CLASSES, Pack

MAX_POSSIBILITIES = 50_000
LOWEST_EFFICIENCY = 0.85  # bounds the heat input of a boiler known only by its output
_SMALLEST_KW, _LARGEST_KW = 1.0, 1e6
_DAYS_PER_YEAR = 365.25
# A plant's rating is the boiler's own plus that of the others.
SUMS = {
    "plant_kw": ("rated_kw", "other_kw"),
    "plant_input_kw": ("rated_input_kw", "other_input_kw"),
}

Answer = TypeVar("Answer", bound=Hashable)


@dataclass(frozen=True)
class Situation:
    """A pack and what is known of one boiler. `given` has at least `fuel_kind` and `date`."""

    pack: Pack
    given: Facts

    @property
    def known(self) -> dict[str, Fact]:
        return {**self.pack.assume, **self.given}

    @property
    def day(self) -> date:
        return _day(self.given, "date")

    @property
    def may_be_in_scope(self) -> bool:
        scope = self.pack.scope
        return scope is None or any(map(scope.applies, self.possibilities([scope])))

    @property
    def average_s(self) -> float:
        procedure = self.pack.procedure
        rows = (row.average_s for row in procedure.averages if self.certain(row))
        return next(rows, procedure.average_s)

    def on(self, day: date) -> "Situation":
        return Situation(self.pack, {**self.given, "date": day})

    def possibilities(self, rows: Iterable[Row], *also: str) -> list[dict[str, Fact]]:
        """The known facts, completed in every way that `rows` can tell apart."""
        edges: dict[str, set[float | date]] = {name: set() for name in also}
        for name, test in (item for row in rows for item in row.when.items()):
            edges.setdefault(name, set()).update(test.edges.values())
        if "age_years" in edges:
            ages = [age for age in edges.pop("age_years") if isinstance(age, float)]
            edges.setdefault("commissioned_on", set()).update(map(self._built_on, ages))
        known = self.known
        for total, (own, others) in SUMS.items():
            if total in edges and total not in known:
                powers = [
                    kw - _kw(known, others) for kw in edges.pop(total) if isinstance(kw, float)
                ]
                edges.setdefault(own, set()).update(powers)
        unknown = {name: self._values(name, edges[name]) for name in edges if name not in known}
        if prod(map(len, unknown.values())) > MAX_POSSIBILITIES:
            raise OrsatError(
                msg(
                    "too much is unknown for {id}; give {names}",
                    id=self.pack.id,
                    names=", ".join(unknown),
                )
            )
        completed = (known | dict(zip(unknown, v, strict=True)) for v in product(*unknown.values()))
        return [_with_derived(facts) for facts in completed]

    def deciding(self, possibilities: Sequence[Facts], answers: list[Answer]) -> list[str]:
        """The unknown facts whose value alone changes the answer."""
        unknown = [
            name for name in possibilities[0] if name not in {*self.known, "age_years", *SUMS}
        ]

        def decides(name: str) -> bool:
            seen: dict[tuple[Fact, ...], Answer] = {}
            return any(
                seen.setdefault(tuple(facts[n] for n in unknown if n != name), answer) != answer
                for facts, answer in zip(possibilities, answers, strict=True)
            )

        return [name for name in unknown if decides(name)]

    def certain(self, row: Row) -> bool:
        return all(row.applies(facts) for facts in self.possibilities([row]))

    def assumptions(self, answer: Callable[["Situation", str], object]) -> dict[str, bool | str]:
        """The pack's assumptions that stand in for a fact and make a difference to `answer`."""

        def matters(name: str, value: bool | str) -> bool:
            assumed = answer(self, name)
            return any(
                answer(Situation(self.pack, {**self.given, name: other}), name) != assumed
                for other in self.pack.choices[name]
                if other != value
            )

        unstated = (item for item in self.pack.assume.items() if item[0] not in self.given)
        return {name: value for name, value in unstated if matters(name, value)}

    def _built_on(self, age_years: float) -> date:
        days = min(max(age_years, 0), 500) * _DAYS_PER_YEAR
        return self.day - timedelta(days=round(days))

    def _values(self, name: str, edges: set[float | date]) -> list[Fact]:
        if name == "fuel_class":
            return list(FUEL_CLASSES[str(self.given["fuel_kind"])])
        if name in self.pack.choices:
            return list(self.pack.choices[name])
        if name == "commissioned_on":
            today = self.day
            days = {
                e + timedelta(step) for e in edges if isinstance(e, date) for step in (-1, 0, 1)
            }
            return sorted({today, *(day for day in days if day < today)})
        low, high = self._power_range_kw(name)
        powers = [edge for edge in edges if isinstance(edge, float)]
        near = {kw for e in powers for kw in (nextafter(e, -inf), e, nextafter(e, inf))}
        return sorted({low, high, *(kw for kw in near if low < kw < high)})

    def _power_range_kw(self, name: str) -> tuple[float, float]:
        output_kw, input_kw = self.given.get("rated_kw"), self.given.get("rated_input_kw")
        if name == "rated_input_kw" and isinstance(output_kw, float):
            return output_kw, output_kw / LOWEST_EFFICIENCY
        if name == "rated_kw" and isinstance(input_kw, float):
            return input_kw * LOWEST_EFFICIENCY, input_kw
        return _SMALLEST_KW, _LARGEST_KW


def _day(facts: Facts, name: str) -> date:
    day = facts[name]
    assert isinstance(day, date)
    return day


def _kw(facts: Facts, name: str) -> float:
    power = facts.get(name, 0.0)
    assert isinstance(power, float)
    return power


def _with_derived(facts: dict[str, Fact]) -> dict[str, Fact]:
    for total, (own, others) in SUMS.items():
        if own in facts and total not in facts:
            facts[total] = _kw(facts, own) + _kw(facts, others)
    if "commissioned_on" in facts:
        age = _day(facts, "date") - _day(facts, "commissioned_on")
        facts["age_years"] = age.days / _DAYS_PER_YEAR
    return facts
