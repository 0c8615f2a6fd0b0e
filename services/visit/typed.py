"""What is typed into the app's fields. An error starts with the field's name."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from statistics import fmean
from typing import NamedTuple

from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...analysis.quantities import find_quantity
from ...config.language import Translator
from ...config.typed import possible_numbers, read_date
from ...inspection.quantities import TYPED, label

_EARLIEST = date(1900, 1, 1)


class TypedValues(NamedTuple):
    values: dict[str, float]
    smoke_samples: list[float]


@contextmanager
def naming(field: str) -> Iterator[None]:
    try:
        yield
    except OrsatError as error:
        raise OrsatError(msg("{field}: {error}", field=field, error=error)) from None


def typed_number(text: str, low: float, high: float, *, large: bool = False) -> float | None:
    """None for an empty field. `1.200` is refused, unless the number is known to be `large`."""
    if not text.strip():
        return None
    *smaller, value = possible_numbers(text)
    if smaller and not large:
        raise OrsatError(
            msg(
                "'{text}' can be read two ways; write {large:.0f} or {small:.2f}",
                text=text,
                large=value,
                small=smaller[0],
            )
        )
    if not low <= value <= high:
        raise OrsatError(
            msg("{text} is not between {low:,.10g} and {high:,.10g}", text=text, low=low, high=high)
        )
    return value


def past_day(text: str, today: date) -> date | None:
    if not text.strip():
        return None
    day = read_date(text)
    if not _EARLIEST <= day <= today:
        raise OrsatError(msg("{text} should be a day between 1900 and today", text=text))
    return day


def typed_values(texts: Mapping[str, str], words: Translator) -> TypedValues:
    """The fields that are filled in. Smoke takes several samples, with spaces between them."""
    values, smoke = {}, []
    for name, text in texts.items():
        quantity = find_quantity(name, TYPED)
        with naming(label(name)[words.language]):
            parts = text.replace("/", " ").split() if name == "smoke_number" else [text]
            read = (typed_number(part, quantity.low, quantity.high) for part in parts)
            if numbers := [number for number in read if number is not None]:
                values[name] = fmean(numbers)
                smoke += numbers if name == "smoke_number" else []
    return TypedValues(values, smoke)
