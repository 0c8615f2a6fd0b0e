"""The profile of an instrument that sends lines of text."""

import re
from collections.abc import Mapping
from typing import Literal, Self

from pydantic import Field, model_validator

from ..analysis.messages import msg
from .profile import Channel, MeasuredName, Profile, StatusRule


class LineRule(StatusRule):
    """Holds when the pattern is found in a field. In a channel, `field` counts from the value."""

    field: int
    matches: re.Pattern[str]


class LineChannel(Channel):
    after: tuple[str, ...] = ()  # labels, of which one is a field of the line
    field: int = Field(1, ge=1)  # counted from the label, or else from the start of the line
    unit_field: int | None = None  # counted from the value
    optional: bool = False  # a line without the label is no fault
    status: tuple[LineRule, ...] = ()

    @model_validator(mode="after")
    def _has_a_place(self) -> Self:
        if not self.after and "field" not in self.model_fields_set:
            raise ValueError(msg('give the place of the value, as field = 2 or as after = ["O2"]'))
        return self


class LinesProfile(Profile):
    request: str | None = Field(None, pattern=r"^[\x00-\xff]+$")  # absent: the instrument streams
    separators: str = Field(";,", min_length=1)
    decimal_mark: Literal[".", ","] = "."
    field_count: int | None = Field(None, ge=1)
    pattern: re.Pattern[str] | None = None
    checksum: Literal["sum16"] | None = None
    channels: Mapping[MeasuredName, LineChannel] = {}
    status: tuple[LineRule, ...] = ()

    @property
    def streams(self) -> bool:
        return self.request is None

    @model_validator(mode="after")
    def _fields_can_be_told_apart(self) -> Self:
        if self.decimal_mark in self.separators:
            raise ValueError(
                msg(
                    "'{decimal_mark}' cannot be both decimal_mark and a separator",
                    decimal_mark=self.decimal_mark,
                )
            )
        if any(rule.field < 1 for rule in self.status):
            raise ValueError(msg("status: fields are counted from 1"))
        by_position = any(not channel.after for channel in self.channels.values())
        if by_position and not (self.field_count or self.pattern):
            raise ValueError(
                msg("give field_count, so that a line that lost a field is not misread")
            )
        return self
