"""The `when` tables of a rule pack: comparisons of facts with constants, and nothing else."""

import operator
from collections.abc import Callable, Mapping
from datetime import date, datetime
from functools import cached_property
from math import isfinite
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from ...analysis.messages import msg
from ...config.inspection import one_or_more
from ...config.table import Table

Fact = bool | str | float | date
Facts = Mapping[str, Fact]
Relation = Literal["at_most", "below", "at_least", "above"]

COMPARE: dict[Relation, Callable[[Any, Any], bool]] = {
    "at_most": operator.le,
    "below": operator.lt,
    "at_least": operator.ge,
    "above": operator.gt,
}
SIGNS: dict[Relation, str] = {"at_most": "≤", "below": "<", "at_least": "≥", "above": ">"}


def _edge(given: Any) -> float | date:
    if isinstance(given, date) and not isinstance(given, datetime) and 1 < given.year < 9999:
        return given
    if isinstance(given, int | float) and not isinstance(given, bool) and isfinite(given):
        return float(given)
    raise ValueError(msg("should be a number or a date, with no quotes"))


Edge = Annotated[float | date, BeforeValidator(_edge)]


class Test(Table):
    """A range, as `{ above = 25, at_most = 50 }`, or else a value or a list of values."""

    one_of: tuple[bool | str, ...] = ()
    at_most: Edge | None = None
    below: Edge | None = None
    at_least: Edge | None = None
    above: Edge | None = None

    @model_validator(mode="before")
    @classmethod
    def _plain_values(cls, given: Any) -> Any:
        if isinstance(given, Mapping):
            return given
        if not all(isinstance(value, bool | str) for value in one_or_more(given)):
            raise ValueError(msg("give a range, as { above = 25, at_most = 50 }"))
        return {"one_of": one_or_more(given)}

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if bool(self.one_of) == bool(self.edges):
            raise ValueError(msg("give either values or a range"))
        return self

    @cached_property
    def edges(self) -> dict[Relation, float | date]:
        return {name: edge for name in COMPARE if (edge := getattr(self, name)) is not None}

    def accepts(self, fact: Fact) -> bool:
        if self.one_of:
            return fact in self.one_of
        return all(COMPARE[name](fact, edge) for name, edge in self.edges.items())


class Row(Table):
    """Something that applies when every test of `when` holds."""

    when: dict[str, Test] = Field(default_factory=dict)

    def applies(self, facts: Facts) -> bool:
        return all(test.accepts(facts[name]) for name, test in self.when.items())
