"""Numbers and dates as people type them, in any of our languages."""

import re
from datetime import date, datetime
from math import isfinite
from typing import Literal

from ..analysis.errors import OrsatError
from ..analysis.messages import msg

DecimalMark = Literal[".", ","]

_TWO_WAYS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = r"[+-]?[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+(?:[{mark}]\d*)?"
_DAY_FIRST = re.compile(r"(\d{1,2})([/.-])(\d{1,2})\2(\d{4})(?:[ T,]+(\d{1,2})(:\d\d.*))?")


def possible_numbers(text: str, decimal: DecimalMark | None = None) -> tuple[float, ...]:
    """What the text can mean, the smaller first: `1.200` is 1.2 or 1200 until `decimal` says."""
    plain = " ".join(text.replace("−", "-").split())
    if decimal is None and _TWO_WAYS.fullmatch(plain):
        return float(plain.replace(",", ".")), float(re.sub("[.,]", "", plain))
    for mark, group in ((".", ", '"), (",", ". '")):
        if decimal in (None, mark) and re.fullmatch(_GROUPED.format(group=group, mark=mark), plain):
            plain = re.sub(f"[{group}]", "", plain)
            break
    try:
        value = float(plain.replace(",", "."))
    except ValueError:
        raise OrsatError(msg("'{text}' is not a number", text=text)) from None
    return (value,)


def read_number(text: str, decimal: DecimalMark | None = None, *, finite: bool = True) -> float:
    """One number. With no `decimal`, `1.200` is 1.2 as in any program, and `1,200` is refused.

    A caller that checks the range itself may take `nan` and `inf`, with `finite=False`.
    """
    value, *other = possible_numbers(text, decimal)
    if finite and not isfinite(value):
        raise OrsatError(msg("'{text}' is not a number", text=text))
    if other and "," in text:
        raise OrsatError(msg("'{text}' can be read two ways; write it with no comma", text=text))
    return value


def read_time(text: str) -> datetime:
    """ISO 8601, or the day first as in 15/12/2026 14:30. It has a zone only if the text has."""
    iso = text.strip()
    if match := _DAY_FIRST.fullmatch(iso):
        day, _, month, year, hour, rest = match.groups()
        iso = f"{year}-{month:0>2}-{day:0>2}" + (f"T{hour:0>2}{rest}" if hour else "")
    elif match := re.fullmatch(r"(\d{4})[-/](\d{1,2})[-/](\d{1,2})(?:[ T](\d{1,2})(:.*))?", iso):
        year, month, day, hour, rest = match.groups()
        iso = f"{year}-{month:0>2}-{day:0>2}" + (f"T{hour:0>2}{rest}" if hour else "")
    try:
        return datetime.fromisoformat(iso)
    except ValueError:
        raise OrsatError(
            msg(
                "'{text}' is not a time; write 2026-01-31, 31/01/2026 or 2026-01-31T14:30",
                text=text,
            )
        ) from None


def read_date(text: str) -> date:
    return read_time(text).date()
