"""Click's types for what `config.typed` reads."""

from datetime import datetime
from math import inf
from typing import Any

import click

from ..analysis.errors import OrsatError
from ..analysis.messages import msg
from ..config.typed import read_number, read_time


class NumberRange(click.ParamType[float]):
    name = "number"

    def __init__(self, low: float = -inf, high: float = inf, *, low_open: bool = False) -> None:
        self._low, self._high, self._low_open = low, high, low_open

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        try:
            number = read_number(value, finite=False) if isinstance(value, str) else float(value)
        except OrsatError as error:
            self.fail(str(error), param, ctx)
        if self._low_open and number <= self._low:
            self.fail(msg("it should be above {low:g}", low=self._low), param, ctx)
        bounded = (self._low, self._high) != (-inf, inf)  # or else the calculation has the range
        if bounded and not self._low <= number <= self._high:
            outside = msg(
                "{number:g} is not in the range from {low:g} to {high:g}",
                number=number,
                low=self._low,
                high=self._high,
            )
            self.fail(outside, param, ctx)
        return number


class LocalTime(click.ParamType[datetime]):
    """A date, or a date and time, with no zone."""

    name = "time"

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> datetime:
        try:
            moment = value if isinstance(value, datetime) else read_time(value)
        except OrsatError as error:
            self.fail(str(error), param, ctx)
        if moment.tzinfo:
            self.fail(msg("give the local time, with no offset"), param, ctx)
        return moment


NUMBER = NumberRange()
LOCAL_TIME = LocalTime()
