"""Tests on a number that an instrument sends: a status code, a burner's state, a flame signal."""

from functools import cached_property
from typing import Annotated, Self

from pydantic import Field, model_validator

from ..analysis.messages import msg
from .table import Table

Bits = tuple[Annotated[int, Field(ge=0, le=63)], ...]


class NumberCondition(Table):
    """At most one test. With none, it holds when the number is not zero."""

    bits: Bits = ()
    clear_bits: Bits = ()
    values: tuple[float, ...] = ()
    unless: tuple[float, ...] = ()
    between: tuple[float, float] | None = None
    above: float | None = None
    below: float | None = None

    @cached_property
    def has_condition(self) -> bool:
        return self._condition_count() > 0

    def holds(self, number: float) -> bool:
        if self.bits:
            return any(int(number) >> bit & 1 for bit in self.bits)
        if self.clear_bits:
            return not all(int(number) >> bit & 1 for bit in self.clear_bits)
        if self.between:
            return self.between[0] <= number <= self.between[1]
        if self.above is not None:
            return number > self.above
        if self.below is not None:
            return number < self.below
        return number in self.values if self.values else number not in (self.unless or (0,))

    def _condition_count(self) -> int:
        return sum(getattr(self, key) not in (None, ()) for key in NumberCondition.model_fields)

    @model_validator(mode="after")
    def _one_condition(self) -> Self:
        if self._condition_count() > 1:
            raise ValueError(
                msg("give only one of {keys}", keys=", ".join(NumberCondition.model_fields))
            )
        return self
