"""The rule-pack language. A pack is strict data: nothing in it is ever executed."""

from collections.abc import Iterator
from datetime import date
from functools import cache
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, StrictBool, StrictFloat, model_validator

from ...analysis.combustion.emissions import POLLUTANTS
from ...analysis.errors import OrsatError, did_you_mean
from ...analysis.messages import msg
from ...analysis.quantities import find_quantity
from ...config.inspection import SHIPPED_RULES
from ...config.table import Name, Table, validate
from ...config.toml_file import read_toml
from ..quantities import FIGURES
from ..records.text import Text
from .conditions import COMPARE, Relation, Row, Test

Load = Literal["high", "part", "low"]
Phase = Literal["before", "after"]
Grade = Literal["primary", "secondary", "weak", "guidance"]
Figure = Annotated[str, AfterValidator(lambda name: find_quantity(name, FIGURES).name)]

FUEL_CLASSES = {
    "gas": (
        *("natural-gas", "lpg", "coke-oven-gas", "blast-furnace-gas", "biogas", "hydrogen"),
        *("process-gas", "other-gas"),
    ),
    "liquid": ("gas-oil", "heavy-oil", "alcohol", "other-liquid"),
    "solid": ("wood", "straw", "other-biomass", "coal", "other-solid"),
}
_CHOICES: dict[str, tuple[bool | str, ...]] = {
    "fuel_kind": tuple(FUEL_CLASSES),
    "fuel_class": tuple(name for names in FUEL_CLASSES.values() for name in names),
    "condensing": (False, True),
}
RANGED_FACTS: dict[str, type] = {
    "rated_kw": float,
    "rated_input_kw": float,
    "age_years": float,
    "commissioned_on": date,
    "date": date,
}


class LegalSource(Table):
    citation: Text
    dated: Text  # of the text that was read, which may be older than the law in force
    grade: Grade


class OwnFact(Table):
    """Something about a boiler that only this pack asks. With no choices it is true or false."""

    label: Text
    choices: tuple[str, ...] = ()


class LimitRow(Row):
    """With no bound, the figure only has to be recorded."""

    at_most: StrictFloat | None = None
    below: StrictFloat | None = None
    at_least: StrictFloat | None = None
    above: StrictFloat | None = None
    per_log10_kw: StrictFloat = 0  # times log10 of the rated output, added to the bound
    unconfirmed: bool = False  # the law has a limit here and the pack does not know it
    source: str | None = None
    note: Text | None = None

    @model_validator(mode="after")
    def _one_bound(self) -> Self:
        if sum(getattr(self, name) is not None for name in COMPARE) > 1:
            raise ValueError(msg("a limit has one bound; write two checks for a range"))
        return self

    @property
    def relation(self) -> Relation | None:
        return next((name for name in COMPARE if getattr(self, name) is not None), None)


class Adjustment(Row):
    add: StrictFloat
    note: Text


class Check(Row):
    id: Name
    figure: Figure
    source: str
    label: Text | None = None
    limits: tuple[LimitRow, ...] = (LimitRow(),)  # the first that applies counts
    adjustments: tuple[Adjustment, ...] = ()  # every one that applies counts
    max_kw: float = Field(1e9, gt=0)  # caps the output in `per_log10_kw`
    decimals: int | None = Field(default=None, ge=0, le=6)  # rounded half up before it is compared
    deduct_uncertainty: bool = False
    beside: Figure | None = None
    optional: bool = False  # judged only if it was measured
    also_before: bool = False  # required before an adjustment too
    otherwise: Text | None = None  # said of a boiler that the check does not apply to
    recheck_days: int | None = Field(default=None, ge=1, le=3660)


class PackScope(Row):
    text: Text
    source: str


class SiegertRow(Row):
    a: float = Field(gt=0)
    b: float = Field(ge=0)


class ReferenceO2(Row):
    o2_pct: float = Field(ge=0, lt=20)


class Condition(Row):
    """A state that the boiler must be in while it is measured."""

    figure: Figure
    at_least: StrictFloat
    text: Text


class Interval(Row):
    duty: str
    months: int | None = Field(default=None, ge=1, le=600)
    calendar_years: int | None = Field(default=None, ge=1, le=50)  # due by the end of that year

    @model_validator(mode="after")
    def _one_length(self) -> Self:
        if (self.months is None) == (self.calendar_years is None):
            raise ValueError(msg("give either months or calendar_years"))
        return self


class Duty(Table):
    label: Text
    source: str
    first_within_days: int | None = Field(default=None, ge=1, le=3660)  # of commissioning


class PackNote(Row):
    text: Text


class Procedure(Table):
    average_s: float = Field(default=60, gt=0, le=86_400)
    average_required: bool = False
    wait_s: float = Field(default=0, ge=0, le=86_400)  # after the burner starts
    points: tuple[Load | Phase, ...] = ()
    actions_required: bool = False
    calibration_months: int | None = Field(default=None, ge=1, le=120)


class Pack(Table):
    id: Name
    title: Text
    legal: bool = False
    sources: dict[str, LegalSource]
    scope: PackScope | None = None
    facts: dict[Annotated[str, Field(pattern=r"^[a-z][a-z0-9_]*$")], OwnFact] = Field(
        default_factory=dict
    )
    assume: dict[str, StrictBool | str] = Field(default_factory=dict)
    procedure: Procedure = Procedure()
    conditions: tuple[Condition, ...] = ()
    siegert: tuple[SiegertRow, ...] = ()
    reference_o2: tuple[ReferenceO2, ...] = ()
    not_yet_in_force: tuple[Row, ...] = ()
    checks: tuple[Check, ...] = Field(min_length=1, max_length=100)
    duties: dict[str, Duty] = Field(default_factory=dict)
    intervals: tuple[Interval, ...] = ()
    notes: tuple[PackNote, ...] = ()

    @property
    def choices(self) -> dict[str, tuple[bool | str, ...]]:
        """Every fact that takes one of a few values, with those values."""
        return _CHOICES | {name: own.choices or (False, True) for name, own in self.facts.items()}

    def check_fact(self, name: str, value: bool | str) -> None:
        if name not in self.choices:
            raise OrsatError(
                msg("unknown fact '{name}'{hint}", name=name, hint=did_you_mean(name, self.choices))
            )
        if value not in self.choices[name]:
            words = ", ".join(str(choice).lower() for choice in self.choices[name])
            raise OrsatError(
                msg(
                    "{name} cannot be '{value}'; choose from {words}",
                    name=name,
                    value=value,
                    words=words,
                )
            )

    def _rows(self) -> Iterator[Row]:
        yield from [self.scope] if self.scope else []
        yield from (*self.conditions, *self.siegert, *self.reference_o2, *self.not_yet_in_force)
        yield from (*self.intervals, *self.notes)
        for check in self.checks:
            yield from (check, *check.limits, *check.adjustments)

    def _check_test(self, name: str, test: Test) -> None:
        if name in RANGED_FACTS:
            kind = RANGED_FACTS[name]
            if test.one_of or not all(isinstance(edge, kind) for edge in test.edges.values()):
                raise ValueError(
                    msg(
                        "{name} takes a range of {value}",
                        name=name,
                        value="dates" if kind is date else "numbers",
                    )
                )
        elif name not in self.choices:
            hint = did_you_mean(name, [*self.choices, *RANGED_FACTS])
            raise ValueError(msg("unknown fact '{name}'{hint}", name=name, hint=hint))
        elif test.edges:
            raise ValueError(msg("{name} takes values, not a range", name=name))
        for value in test.one_of:
            self.check_fact(name, value)

    @model_validator(mode="after")
    def _facts_are_known(self) -> Self:
        if taken := self.facts.keys() & {*_CHOICES, *RANGED_FACTS}:
            raise ValueError(
                msg("facts.{taken}: Orsat already defines this fact", taken=min(taken))
            )
        for row in self._rows():
            for name, test in row.when.items():
                self._check_test(name, test)
        for name, value in self.assume.items():
            self.check_fact(name, value)
        return self

    @model_validator(mode="after")
    def _references_hold(self) -> Self:
        for part in (*self._rows(), *self.duties.values()):
            key = getattr(part, "source", None)
            if key is not None and key not in self.sources:
                raise ValueError(
                    msg(
                        "unknown source '{key}'{hint}",
                        key=key,
                        hint=did_you_mean(key, self.sources),
                    )
                )
            if key is not None and self.legal and self.sources[key].grade == "weak":
                raise ValueError(
                    msg("source '{key}' is graded weak, too little for a legal verdict", key=key)
                )
        for duty in {interval.duty for interval in self.intervals} - self.duties.keys():
            raise ValueError(
                msg("unknown duty '{duty}'{hint}", duty=duty, hint=did_you_mean(duty, self.duties))
            )
        if len({check.id for check in self.checks}) < len(self.checks):
            raise ValueError(msg("two checks have the same id"))
        if not self.siegert and any(check.figure == "siegert_loss_pct" for check in self.checks):
            raise ValueError(msg("siegert_loss_pct needs [[siegert]] rows with the coefficients"))
        by_volume = {f"{pollutant}_mg_nm3" for pollutant in POLLUTANTS}
        if not self.reference_o2 and any(check.figure in by_volume for check in self.checks):
            raise ValueError(msg("a limit in mg/Nm³ needs [[reference_o2]] rows"))
        return self


def pack_path(rules: str) -> Path:
    """The file of a shipped pack's name, or of a user's own pack."""
    if rules in SHIPPED_RULES:
        return Path(__file__).parent / "packs" / f"{rules}.toml"
    if rules.lower().endswith(".toml"):
        return Path(rules)
    raise OrsatError(
        msg("unknown rules '{rules}'{hint}", rules=rules, hint=did_you_mean(rules, SHIPPED_RULES))
    )


def load_pack(rules: str) -> Pack:
    """A shipped pack by its name, or a user's own by the path of its TOML file."""
    return _shipped_pack(rules) if rules in SHIPPED_RULES else _read_pack(rules)


@cache
def _shipped_pack(rules: str) -> Pack:
    return _read_pack(rules)


def _read_pack(rules: str) -> Pack:
    path = pack_path(rules)
    pack = validate(Pack, read_toml(path), path)
    if pack.id in SHIPPED_RULES and rules != pack.id:
        raise OrsatError(
            msg(
                "{path}: id '{id}' belongs to a shipped pack; choose another", path=path, id=pack.id
            )
        )
    return pack
