"""Dates and times in any common spelling, a column at a time.

Cells that differ only in their digits share a shape. Each shape is parsed once, and its digits
are then read from all its cells together.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ..cells.text_cells import plain
from ..options import DateOrder

Integers = NDArray[np.int64]
NO_TIME = np.iinfo(np.int64).min  # numpy's "not a time"
HOUR_MS = 3_600_000
DAY_MS = 24 * HOUR_MS
_MAX_LETTERS = 96
_ZEROED = str.maketrans("123456789", "0" * 9)
_MONTHS = (
    "jan ene gen|feb fev|mar mrz|apr abr avr|may mai mag|jun giu juin|jul lug juil|aug ago aou"
    "|sep set|oct out okt ott|nov|dec dic dez"
)
_MONTH_OF = {s: n for n, starts in enumerate(_MONTHS.split("|"), 1) for s in starts.split()}
_NEARLY_A_STAMP = re.compile(r"\s*\d+([-/.](\d\d?|[^\W\d]{3,})[-/.]|:)\d")
_CLOCK = (
    r"(?P<hour>00?)[:h.-](?P<minute>00)(?:[:.-](?P<second>00)(?:[.,:](?P<fraction>0+))?)?"
    r"\s*(?:(?P<half>[ap])\.? ?m\.?(?![a-z]))?(?: ?(?:uhr|hr?s?|local)\b)?"
)
_ZONE = (
    r"\s*(?:(?P<utc>z|utc|gmt)(?![a-z])|[a-z]{3,4}(?=[+-]0))?"
    r"\s*(?:(?P<sign>[+-])(?P<zone_hour>00?)(?::?(?P<zone_minute>00))?)?"
    r"(?:\s*[\[(]?(?P<zone>[a-z][a-z_/. -]*[a-z])\)?)?"
)
_DATES = (
    r"(?P<year>0000)(?P<mark>[-/.])(?P<month>00?)(?P=mark)(?P<day>00?)",
    r"(?P<first>00?)(?P<mark>[-/.]) ?(?P<middle>00?)(?P=mark) ?(?P<last>0000|00)",
    r"(?P<day>00?)(?:\.? |[-/.]| de )?(?P<name>[a-z]{3,10})\.?(?:,? |[-/]| de )?(?P<year>0000|00)",
    r"(?P<name>[a-z]{3,10})\.?[ /-](?P<day>00?)(?:st|nd|rd|th)?(?:,? |[-/])(?P<year>0000|00)",
    r"(?P<year>0000)[-/ ](?P<name>[a-z]{3,10})[-/ ](?P<day>00?)",
    r"(?P<year>0000)(?P<month>00)(?P<day>00)",
)
_WEEKDAY = r"(?:[a-z-]{2,13}\.?,? )??"
_BETWEEN = r"(?:t|_|:|,? +|,| [-/] | at )"
_SHAPES = (
    *(rf"{_WEEKDAY}{date}(?:{_BETWEEN}{_CLOCK}{_ZONE})?" for date in _DATES),
    *(rf"{_CLOCK},? +{date}" for date in _DATES),
    rf"{_DATES[-1]}[t_ -]?(?P<hour>00)(?P<minute>00)(?P<second>00)?{_ZONE}",
    rf"{_WEEKDAY}(?P<name>[a-z]{{3}}) +(?P<day>00?) {_CLOCK}{_ZONE} (?P<year>0000)",
    _CLOCK.replace("[:h.-]", "[:h]") + r"(?!(?<=\A00:00)-)" + _ZONE,  # 10:00-11:00 is a span
)


@dataclass
class Stamps:
    """What the cells say, before any time zone is applied."""

    wall_ms: Integers  # NO_TIME where unreadable; from midnight where there is no date
    offset_ms: Integers  # NO_TIME where the cell gives none
    dated: NDArray[np.bool_]
    zones: dict[str, list[int]] = field(default_factory=dict)  # named where there is no offset


@lru_cache(maxsize=1024)
def _layout(shape: str) -> re.Match[str] | None:
    """Positions in the match are positions in the cell."""
    letters = "".join((plain(letter) or " ")[0] for letter in shape)
    for pattern in _SHAPES:
        match = re.fullmatch(rf"[\s'#\[]*{pattern}[\s#\]]*", letters)
        if match and ("name" not in match.re.groupindex or _month(match["name"])):
            return match
    return None


def _month(name: str) -> int:
    return _MONTH_OF.get(name[:4]) or _MONTH_OF.get(name[:3], 0)


def is_stamp(cell: str) -> bool:
    """Whether it is written as a date or a time, and not as a plain number."""
    if _NEARLY_A_STAMP.match(cell):
        return True
    shape = cell[:_MAX_LETTERS].translate(_ZEROED)
    return shape.count("0") > 3 and bool(shape.strip("0., -")) and bool(_layout(shape))


def possible_orders(cell: str) -> tuple[DateOrder, ...]:
    """The orders that the cell's shape allows; none where the shape leaves no choice."""
    match = _layout(cell[:_MAX_LETTERS].translate(_ZEROED))
    if not match or "first" not in match.re.groupindex:
        return ()
    return (
        ("dmy", "mdy", "ymd") if len(match["last"]) == len(match["first"]) == 2 else ("dmy", "mdy")
    )


def read_stamps(cells: Sequence[str], order: DateOrder) -> Stamps:
    count = len(cells)
    stamps = Stamps(np.full(count, NO_TIME), np.full(count, NO_TIME), np.zeros(count, np.bool_))
    for shape, places in _by_shape(cells).items():
        if len(shape) <= _MAX_LETTERS and (match := _layout(shape)):
            chosen = cells if len(places) == count else [cells[place] for place in places]
            digits = np.array(chosen, f"U{len(shape)}").view(np.uint32).reshape(len(places), -1)
            fields = _Fields(match, digits)
            where = slice(None) if len(places) == count else np.array(places)
            stamps.wall_ms[where] = fields.wall_ms(order)
            stamps.offset_ms[where] = fields.offset_ms()
            stamps.dated[where] = fields.dated
            if fields.has_only_zone_name:
                stamps.zones.setdefault(shape[slice(*match.span("zone"))], []).extend(places)
    return stamps


def _by_shape(cells: Sequence[str]) -> dict[str, Sequence[int]]:
    shapes = "\0".join(cells).translate(_ZEROED).split("\0")
    if len(shapes) != len(cells):
        shapes = [cell.translate(_ZEROED) for cell in cells]
    if len(set(shapes)) == 1:
        return {shapes[0]: range(len(cells))}
    places: dict[str, list[int]] = {}
    for place, shape in enumerate(shapes):
        places.setdefault(shape, []).append(place)
    return dict(places)


class _Fields:
    """The numbers in cells of one shape."""

    def __init__(self, match: re.Match[str], letters: NDArray[np.uint32]) -> None:
        self._match, self._letters = match, letters
        self._found = {name: text for name, text in match.groupdict().items() if text}
        self.dated = "year" in self._found or "last" in self._found
        self.has_only_zone_name = self._found.keys() & {"zone", "sign", "utc"} == {"zone"}

    def _number(self, name: str, most_digits: int = 4) -> Integers:
        value = np.zeros(len(self._letters), np.int64)
        if name in self._found:
            for position in range(*self._match.span(name))[:most_digits]:
                value = value * 10 + self._letters[:, position] - ord("0")
        return value

    def wall_ms(self, order: DateOrder) -> Integers:
        hour, minute, second = map(self._number, ("hour", "minute", "second"))
        valid = (minute < 60) & (second <= 60) & (hour * 3600 + minute * 60 + second <= 86400)
        if half := self._found.get("half"):
            valid &= (hour <= 12) | (half == "p")
            hour = hour % 12 + (12 if half == "p" else 0)
        places = min(len(self._found.get("fraction", "")), 4)
        fraction_ms = (self._number("fraction") * 10 ** (4 - places) + 5) // 10
        total = ((hour * 60 + minute) * 60 + second) * 1000 + fraction_ms
        if self.dated:
            days, real = self._days(order)
            total, valid = total + days * DAY_MS, valid & real
        return np.where(valid, total, NO_TIME)

    def _days(self, order: DateOrder) -> tuple[Integers, NDArray[np.bool_]]:
        names = {"y": "year", "m": "month", "d": "day"}
        if "first" in self._found:
            names = dict(zip(order, ("first", "middle", "last"), strict=True))
        year, month, day = (self._number(names[part]) for part in "ymd")
        if "name" in self._found:
            month += _month(self._found["name"])
        if len(self._found[names["y"]]) <= 2:
            year += np.where(year < 70, 2000, 1900)
        months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
        first, after = (m.astype("datetime64[D]").astype(np.int64) for m in (months, months + 1))
        real = (year >= 1970) & (year < 2200) & (month >= 1) & (month <= 12)
        return first + day - 1, real & (day >= 1) & (day <= after - first)

    def offset_ms(self) -> Integers | int:
        if "sign" in self._found:
            minutes = self._number("zone_hour") * 60 + self._number("zone_minute")
            return minutes * (60_000 if self._found["sign"] == "+" else -60_000)
        return 0 if "utc" in self._found else NO_TIME
