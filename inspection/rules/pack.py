"""The rule-pack language. A pack is strict data: nothing in it is ever executed."""

from collections.abc import Iterator
from datetime import date
from functools import cache
from pathlib import Path
from typing import Annotated, Self

from pydantic import Field, StrictBool, model_validator

from ...analysis.combustion.emissions import POLLUTANTS
from ...analysis.errors import OrsatError, did_you_mean
from ...analysis.messages import msg
from ...config.inspection import SHIPPED_RULES
from ...config.table import Name, Table, validate
from ...config.toml_file import read_toml
from ..records.text import Text
from .conditions import Row, Test
from .pack_tables import (
    Check,
    Condition,
    Interval,
    LegalSource,
    OwnFact,
    PackDuty,
    PackNote,
    PackRemark,
    PackScope,
    Procedure,
    ReferenceO2,
    SiegertRow,
    Start,
)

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
    "plant_kw": float,
    "plant_input_kw": float,
    "age_years": float,
    "commissioned_on": date,
    "date": date,
}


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
    fuels: dict[str, dict[str, StrictBool | str]] = Field(default_factory=dict)  # their facts
    summed_from: date | None = None  # older boilers are not added to plant_kw and plant_input_kw
    procedure: Procedure = Procedure()
    conditions: tuple[Condition, ...] = ()
    siegert: tuple[SiegertRow, ...] = ()
    reference_o2: tuple[ReferenceO2, ...] = ()
    not_yet_in_force: tuple[Row, ...] = ()
    uncertain: tuple[PackNote, ...] = ()  # the limits may not bind, so a breach is no failure
    remarks: tuple[PackRemark, ...] = ()
    checks: tuple[Check, ...] = Field(min_length=1, max_length=100)
    duties: dict[Name, PackDuty] = Field(default_factory=dict)
    intervals: tuple[Interval, ...] = ()
    starts: tuple[Start, ...] = ()
    notes: tuple[PackNote, ...] = ()

    @property
    def choices(self) -> dict[str, tuple[bool | str, ...]]:
        """Every fact that takes one of a few values, with those values."""
        return _CHOICES | {name: own.choices or (False, True) for name, own in self.facts.items()}

    @property
    def sums_ratings(self) -> bool:
        return any(
            name.startswith("plant_")
            for row in self._rows()
            for name in row.when
            if name in RANGED_FACTS
        )

    def duty(self, name: str | None) -> str | None:
        """The duty of that name, or else the routine one, which is the first."""
        if name is None:
            return next(iter(self.duties), None)
        if name not in self.duties:
            hint = did_you_mean(name, self.duties)
            raise OrsatError(msg("unknown duty '{duty}'{hint}", duty=name, hint=hint))
        return name

    def discharged_by(self, name: str | None) -> tuple[str, ...]:
        """The duties that a record of this duty counts for."""
        duty = name or self.duty(None)
        if duty is None or duty not in self.duties:
            return ()
        return (duty, *self.duties[duty].also_discharges)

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
        yield from (*self.intervals, *self.starts, *self.notes, *self.uncertain, *self.remarks)
        yield from self.procedure.averages
        for check in self.checks:
            yield from (check, *check.limits, *check.adjustments)

    def _check_test(self, name: str, test: Test) -> None:
        if name in RANGED_FACTS:
            kind = RANGED_FACTS[name]
            if test.one_of or not all(isinstance(edge, kind) for edge in test.edges.values()):
                dates, numbers = (
                    msg("{name} takes a range of dates"),
                    msg("{name} takes a range of numbers"),
                )
                raise ValueError((dates if kind is date else numbers).fill(name=name))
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
        for facts in (self.assume, *self.fuels.values()):
            for name, value in facts.items():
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
        for duty in (
            *(interval.duty for interval in self.intervals),
            *(name for remark in self.remarks for name in remark.waives),
            *(name for own in self.duties.values() for name in own.also_discharges),
        ):
            self.duty(duty)
        if len({check.id for check in self.checks}) < len(self.checks):
            raise ValueError(msg("two checks have the same id"))
        if not self.siegert and any(check.figure == "siegert_loss_pct" for check in self.checks):
            raise ValueError(msg("siegert_loss_pct needs [[siegert]] rows with the coefficients"))
        by_volume = {f"{pollutant}_mg_nm3" for pollutant in POLLUTANTS}
        lacking = (check.figure in by_volume and check.o2_pct is None for check in self.checks)
        if not self.reference_o2 and any(lacking):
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
