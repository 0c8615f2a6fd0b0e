"""An `[alarms.NAME]` table: a limit on one quantity, or a change to a built-in alarm."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from ..analysis.messages import msg
from ..analysis.quantities import find_quantity
from ..analysis.readings.records import Priority
from .table import Name, Table


def _as_curve(limit: Any) -> Any:
    return [[0, limit]] if isinstance(limit, int | float) else limit


def _rising_loads(curve: list[tuple[float, float]]) -> list[tuple[float, float]]:
    if not curve or any(a >= b for (a, _), (b, _) in pairwise(curve)):
        raise ValueError(msg("give a number, or [load_pct, limit] pairs with rising loads"))
    return curve


LimitCurve = Annotated[
    list[tuple[float, float]], BeforeValidator(_as_curve), AfterValidator(_rising_loads)
]


class AlarmSettings(Table):
    boiler: Name | None = None  # every boiler when absent
    analyzer: Name | None = None  # every analyzer of the boiler when absent
    quantity: Annotated[str, AfterValidator(lambda name: find_quantity(name).name)] | None = None
    above: LimitCurve | None = None
    below: LimitCurve | None = None
    deadband: float = Field(default=0.0, ge=0)
    delay_s: float = Field(default=0.0, ge=0)
    off_delay_s: float = Field(default=0.0, ge=0)
    when: Literal["firing", "always"] | None = None
    priority: Priority = "medium"
    message: str | None = Field(default=None, max_length=500)
    enabled: bool = True

    @property
    def curve(self) -> list[tuple[float, float]]:
        """The limit as (load, limit) pairs; one pair when it does not follow the load."""
        return self.above or self.below or []

    @model_validator(mode="after")
    def _one_limit(self) -> Self:
        if self.above and self.below:
            raise ValueError(msg("give `above` or `below`, not both; a band is two alarms"))
        if self.quantity and self.enabled and not (self.above or self.below):
            raise ValueError(msg("give the limit as `above` or `below`"))
        return self
