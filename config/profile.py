"""What the profiles of all protocols share. Each protocol adds where its values are found."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from ..analysis.messages import msg
from ..analysis.quantities import MEASURED, find_quantity
from ..analysis.readings.records import Basis, State
from ..analysis.units import unit_conversion
from .link import LinkSettings
from .table import Table

MeasuredName = Annotated[str, AfterValidator(lambda name: find_quantity(name, MEASURED).name)]
Bits = tuple[Annotated[int, Field(ge=0, le=31)], ...]


class StatusRule(Table):
    """What a status signal means."""

    state: State  # "ok" only adds the note
    note: str = Field(min_length=1, max_length=200)


class NumberRule(StatusRule):
    """A rule on a status number. With no condition, it holds when the number is not zero."""

    bits: Bits = ()
    clear_bits: Bits = ()
    values: tuple[float, ...] = ()
    unless: tuple[float, ...] = ()
    between: tuple[float, float] | None = None

    @model_validator(mode="after")
    def _one_condition(self) -> Self:
        if sum(map(bool, (self.bits, self.clear_bits, self.values, self.unless, self.between))) > 1:
            raise ValueError(msg("give only one of bits, clear_bits, values, unless and between"))
        return self

    def holds(self, number: float) -> bool:
        if self.bits:
            return any(int(number) >> bit & 1 for bit in self.bits)
        if self.clear_bits:
            return not all(int(number) >> bit & 1 for bit in self.clear_bits)
        if self.between:
            return self.between[0] <= number <= self.between[1]
        return number in self.values if self.values else number not in (self.unless or (0,))


class Channel(Table):
    """From a raw number to a quantity: sentinels, scale and offset, 4-20 mA range, then unit."""

    sentinels: tuple[float, ...] = ()
    scale: float = 1.0
    offset: float = 0.0
    current_loop: bool = False  # the scaled number is in mA, so `range` is required
    range: tuple[float, float] | None = None  # the values at 4 and at 20 mA
    unit: str | None = None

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
    setup: str = ""  # what the installer must know
    example: str = ""  # further lines for the analyzer's table
    tried_on_hardware: bool = False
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
    def _units_fit_their_quantities(self) -> Self:
        for quantity, channel in self.channels.items():
            if channel.unit is not None:
                unit_conversion(channel.unit, quantity)
        return self
