"""What the profiles of all protocols share. Each protocol adds where its values are found."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from ..analysis.messages import msg
from ..analysis.quantities import MEASURED, find_quantity
from ..analysis.readings.records import Basis, State
from ..analysis.units import unit_conversion
from .condition import NumberCondition
from .link import LinkSettings
from .table import Table

_OTHER_NAMES = dict.fromkeys(("air_ratio", "lambda", "λ"), "air_ratio_measured")


def channel_name(name: str) -> str:
    """The registry's name for a channel, which a profile may call by a shorter one."""
    return _OTHER_NAMES.get(name, name)


MeasuredName = Annotated[
    str, AfterValidator(lambda name: find_quantity(channel_name(name), MEASURED).name)
]
Codes = tuple[int | float, ...]  # a float would round the codes of a 64-bit number
_CHANNEL_ONLY_STATES = ("over-range", "absent")


class StatusRule(Table):
    """What a status signal means."""

    state: Literal["ok", "warming", "calibrating", "fault", "over-range", "absent"]
    note: str = Field(min_length=1, max_length=200)  # all that the state "ok" adds
    all_channels: bool = False  # in one channel's rule: the others share its gas path

    @property
    def instrument_state(self) -> State:
        """What the rule makes of a whole reading."""
        return "ok" if self.state == "over-range" or self.state == "absent" else self.state


class NumberRule(StatusRule, NumberCondition):
    """A rule on a status number."""


class Channel(NumberCondition):
    """From a raw number to a quantity: its codes, scale and offset, 4-20 mA range, then unit.

    A condition turns the raw number into the 1 or 0 of `flame`.
    """

    sentinels: Codes = ()  # raw numbers that mean: no value
    absent: Codes = ()  # no such sensor is fitted
    over_range: Codes = ()  # above the range
    valid: tuple[float, float] | None = None  # raw numbers outside it are no value
    scale: float = 1.0
    offset: float = 0.0
    current_loop: bool = False  # the scaled number is in mA, so `range` is required
    range: tuple[float, float] | None = None  # the values at 4 and at 20 mA
    unit: str | None = None
    full_scale: float | None = None  # in the quantity's own unit
    needs_flame: bool = False  # an idle burner gives a believable number

    def full_scale_of(self, quantity: str) -> float | None:
        """The top of the range in the registry's unit, where it is known."""
        if self.full_scale is not None or not self.range:
            return self.full_scale
        scale, offset = (1, 0) if self.unit is None else unit_conversion(self.unit, quantity)
        return max(self.range) * scale + offset

    @model_validator(mode="after")
    def _can_vary(self) -> Self:
        if self.scale == 0:
            raise ValueError(msg("scale cannot be 0"))
        if self.range and self.range[0] == self.range[1]:
            raise ValueError(msg("the two ends of range must differ"))
        if self.current_loop and not self.range:
            raise ValueError(msg("give the values at 4 and at 20 mA, as in range = [0, 25]"))
        return self


class Profile(Table):
    """An instrument as data. A driver's own profile model extends this one."""

    protocol: str
    basis: Basis | None = None
    title: str = ""
    evidence: str = ""  # what the profile rests on
    inferred: str = ""  # what no source states, and the user should confirm
    must_state: tuple[str, ...] = ()  # keys of the analyzer's table that have no safe default
    setup: str = ""  # what the installer must know
    example: str = ""  # further lines for the analyzer's table
    tried_on_hardware: bool = False
    warm_up_s: float = Field(0.0, ge=0, le=86_400)  # after a power cut, if it has no flag for it
    defaults: LinkSettings = Field({}, validate_default=True)
    every_channel: dict[str, Any] = Field(default_factory=dict)
    inputs: dict[str, dict[str, Any]] = Field(default_factory=dict)
    channels: Mapping[MeasuredName, Channel] = {}

    def __hash__(self) -> int:
        return id(self)  # lets drivers keep one request plan for each loaded profile

    @property
    def streams(self) -> bool:
        """Whether the instrument sends unasked, and so needs a link to itself."""
        return False

    @property
    def needs_channels(self) -> bool:
        return True

    def has_quiet_periods(self, scheme: str, settings: LinkSettings) -> bool:
        """Whether a late reply could be taken for another, and so must be waited out."""
        return not self.streams and scheme != "http"

    def check_link(self, scheme: str, settings: LinkSettings) -> None:
        """Raise `ValueError` if the instrument cannot be reached in this way."""
        if scheme == "http":
            raise ValueError(
                msg(
                    "connect: the {protocol} protocol does not run over http://",
                    protocol=self.protocol,
                )
            )

    @model_validator(mode="after")
    def _channels_fit_their_quantities(self) -> Self:
        for quantity, channel in self.channels.items():
            if channel.unit is not None:
                unit_conversion(channel.unit, quantity)
            if channel.has_condition and quantity != "flame":
                raise ValueError(
                    msg(
                        "channels.{quantity}: only flame takes a condition; for a status, "
                        "write a status rule",
                        quantity=quantity,
                    )
                )
        for rule in getattr(self, "status", ()):
            if getattr(rule, "state", None) in _CHANNEL_ONLY_STATES:
                raise ValueError(
                    msg("status: only a channel's own rule can say '{state}'", state=rule.state)
                )
        return self
