"""The profile of an instrument that sends lines of text."""

import re
import unicodedata
from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ..analysis.messages import msg
from .profile import Channel, MeasuredName, NumberRule, Profile

RequestText = Annotated[str, Field(pattern=r"^[\x00-\xff]+$")]


def folded(label: str) -> str:
    """Labels are compared in this form, so that `o2` is `O₂`."""
    return unicodedata.normalize("NFKC", label).casefold()


class LineRule(NumberRule):
    """A rule on a field's text or number. With no place, `matches` is sought in the whole line.

    `field` counts from the label `after`, or else from a channel's value or the line's start.
    """

    after: tuple[str, ...] = ()
    field: int | None = None
    matches: re.Pattern[str] | None = None
    hex: bool = False  # the number is hexadecimal

    @model_validator(mode="after")
    def _can_be_tested(self) -> Self:
        if self.matches and self.has_condition:
            raise ValueError(msg("give matches or a condition on the number, not both"))
        if not (self.matches or self.after) and self.field is None:
            raise ValueError(msg("give the field that holds the status, or the text that matches"))
        return self


class LineChannel(Channel):
    after: tuple[str, ...] = ()  # labels, of which one is a field of the line
    field: int = Field(1, ge=1)  # counted from the label, or else from the start of the line
    prefix: str = ""  # text stuck to the number's front; with no other place, it finds the field
    suffix: str = ""
    unit_field: int | None = None  # counted from the value
    optional: bool = False  # a line without the label is no fault
    matches: re.Pattern[str] | None = None  # for `flame`: the text that means 1
    status: tuple[LineRule, ...] = ()

    @cached_property
    def has_condition(self) -> bool:
        return bool(self.matches or self._condition_count())

    @property
    def found_by_prefix(self) -> bool:
        return bool(self.prefix) and not self.after and "field" not in self.model_fields_set

    @property
    def is_labelled(self) -> bool:
        return bool(self.after) or self.found_by_prefix

    @model_validator(mode="after")
    def _has_a_place(self) -> Self:
        if not self.is_labelled and "field" not in self.model_fields_set:
            raise ValueError(msg('give the place of the value, as field = 2 or as after = ["O2"]'))
        return self


class LinesProfile(Profile):
    request: RequestText | None = None  # absent: the instrument streams
    more_requests: tuple[RequestText, ...] = ()  # their replies' fields follow the first's
    separators: str = Field(";,", min_length=1)
    field_pattern: re.Pattern[str] | None = None  # each match is a field, for lack of separators
    decimal_mark: Literal[".", ","] = "."
    field_count: int | None = Field(None, ge=1)
    min_fields: int | None = Field(None, ge=1)  # for lines that vary in length
    pattern: re.Pattern[str] | None = None
    ignore: re.Pattern[str] | None = None  # lines that are no readings and no faults
    checksum: Literal["sum16"] | None = None
    one_line: bool = False  # a line that lacks a label is still a whole record
    silence: str = ""  # what it may mean when no line comes
    sample_line: str = ""  # the simulator puts its values into this
    channels: Mapping[MeasuredName, LineChannel] = {}
    status: tuple[LineRule, ...] = ()

    @property
    def streams(self) -> bool:
        return self.request is None

    @cached_property
    def separator(self) -> re.Pattern[str]:
        marks = re.escape(self.separators.replace(" ", ""))
        ways = [f" *[{marks}] *"] * bool(marks) + [" +"] * (" " in self.separators)
        return re.compile("|".join(ways))

    def requests_to(self, unit: int) -> list[bytes]:
        """What a poll sends, with the unit's address filled in."""
        texts = [self.request, *self.more_requests] if self.request else []
        texts = [text.replace("{unit_hex}", f"{unit:02X}") for text in texts]
        return [text.replace("{unit}", str(unit)).encode("latin-1") for text in texts]

    @model_validator(mode="after")
    def _fields_can_be_told_apart(self) -> Self:
        if self.decimal_mark in self.separators and not self.field_pattern:
            raise ValueError(
                msg(
                    "'{decimal_mark}' cannot be both decimal_mark and a separator",
                    decimal_mark=self.decimal_mark,
                )
            )
        if any(rule.field is not None and rule.field < 1 for rule in self.status):
            raise ValueError(msg("status: fields are counted from 1"))
        if self.more_requests and not self.request:
            raise ValueError(msg("more_requests needs request"))
        by_position = any(not channel.is_labelled for channel in self.channels.values())
        if by_position and not (self.field_count or self.min_fields or self.pattern):
            raise ValueError(
                msg("give field_count, so that a line that lost a field is not misread")
            )
        return self
