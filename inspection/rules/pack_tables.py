"""The tables that a rule pack is made of."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, StrictFloat, model_validator

from ...analysis.messages import msg
from ...analysis.quantities import find_quantity
from ...config.table import Name, Table
from ..quantities import FIGURES
from ..records.text import Text
from .conditions import COMPARE, Relation, Row

Load = Literal["high", "part", "low"]
Phase = Literal["before", "after"]
Grade = Literal["primary", "secondary", "weak", "guidance", "permit"]
Figure = Annotated[str, AfterValidator(lambda name: find_quantity(name, FIGURES).name)]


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


class Caution(Table):
    """A level within the limit that deserves a remark."""

    above: StrictFloat
    text: Text


class Check(Row):
    id: Name
    figure: Figure
    source: str
    label: Text | None = None
    limits: tuple[LimitRow, ...] = (LimitRow(),)  # the first that applies counts
    adjustments: tuple[Adjustment, ...] = ()  # every one that applies counts
    max_kw: float = Field(default=1e9, gt=0)  # caps the output in `per_log10_kw`
    loads: tuple[Load, ...] = ()  # at which the limit binds; none: at any
    samples: int = Field(default=1, ge=1, le=10)  # of the smoke number
    o2_pct: float | None = Field(default=None, ge=0, lt=20)  # instead of the pack's reference
    scale: float = Field(default=1, gt=0)  # turns the figure into `unit`, which the limits are in
    unit: str | None = None
    decimals: int | None = Field(default=None, ge=-2, le=6)  # rounded half up, then compared
    allowance: float = Field(default=0, ge=0)  # the value may miss the limit by so much
    deduct_uncertainty: bool = False
    add_uncertainty: bool = False
    caution: Caution | None = None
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


class PackDuty(Table):
    label: Text
    source: str
    first_within_days: int | None = Field(default=None, ge=1, le=3660)  # of commissioning
    also_discharges: tuple[str, ...] = ()


class Start(Row):
    """Nothing falls due before this day, however old the boiler is."""

    on: date
    source: str | None = None


class PackNote(Row):
    text: Text


class PackRemark(Row):
    """What follows for a boiler from its facts alone."""

    id: Name
    text: Text | None = None
    verdict: Literal["fail", "incomplete"] | None = None
    waives: tuple[str, ...] = ()  # duties

    @model_validator(mode="after")
    def _gives_its_reason(self) -> Self:
        if self.verdict and not self.text:
            raise ValueError(msg("a remark with a verdict needs a text"))
        return self


class Averaging(Row):
    average_s: float = Field(gt=0, le=86_400)


class Procedure(Table):
    average_s: float = Field(default=60, gt=0, le=86_400)
    averages: tuple[Averaging, ...] = ()  # the first that applies replaces `average_s`
    average_required: bool = False
    wait_s: float = Field(default=0, ge=0, le=86_400)  # after the burner starts
    points: tuple[Load | Phase, ...] = ()
    loads: tuple[Load, ...] = ()  # one of which must be measured
    min_load_pct: float = Field(default=70, ge=0, le=100)  # less is not the prescribed load
    also_record: tuple[Figure, ...] = ()  # their lack is only remarked on
    breach_note: Text | None = None  # said when an emission was found above its limit
    actions_required: bool = False
    calibration_months: int | None = Field(default=None, ge=1, le=120)
