"""What an instrument's display shows, as its user types it."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...analysis.quantities import MEASURED, find_quantity
from ...analysis.units import unit_conversion
from ...config.typed import read_number

_NUMBER_AND_UNIT = re.compile(r"\s*([-+−]?\d*[.,]?(\d*))\s*(\D.*)?")

# How far a burner's value wanders between a glance at the display and our reading.
_DRIFT_SHARE = 0.03
_DRIFT_BY_UNIT = {"%": 0.1, "ppm": 3.0, "°C": 1.5, "Pa": 2.0}


class Shown(NamedTuple):
    """A displayed value and the size of its last digit, in the registry's unit."""

    quantity: str
    value: float
    step: float

    @property
    def rounding(self) -> float:
        """Some displays cut a number short where others round it, so it is a whole step."""
        return self.step if self.quantity != "flame" else 0.1

    @property
    def drift(self) -> float:
        """How far from the display a value that moves may be found."""
        least = _DRIFT_BY_UNIT.get(MEASURED[self.quantity].unit, 0.0)
        return self.rounding + max(_DRIFT_SHARE * abs(self.value), least)


Display = dict[str, Shown]


def read_shows(words: Iterable[str]) -> Display:
    """Words such as `o2_pct=3,52` or `flue_temp_c=356F`. The digits typed give the rounding."""
    display: Display = {}
    for word in words:
        name, equals, text = word.partition("=")
        if not equals:
            raise OrsatError(msg("'{word}' should be QUANTITY=N, as in o2_pct=3.5", word=word))
        quantity = find_quantity(name.strip().lower(), MEASURED).name
        if quantity in display:
            raise OrsatError(msg("{name} is given twice", name=quantity))
        display[quantity] = _shown(quantity, text)
    if not display:
        raise OrsatError(msg("say what the display shows, as in o2_pct=3.5"))
    return display


def _shown(quantity: str, text: str) -> Shown:
    match = _NUMBER_AND_UNIT.fullmatch(text)
    if not match or not re.search(r"\d", match[1]):
        raise OrsatError(msg("'{text}' is not a number", text=text))
    number = read_number(match[1])
    decimals = len(match[2]) if re.search("[.,]", match[1]) else 0
    scale, offset = unit_conversion(match[3], quantity) if match[3] else (1.0, 0.0)
    value, known = number * scale + offset, MEASURED[quantity]
    if not known.low <= value <= known.high:
        raise OrsatError(
            msg(
                "{quantity} cannot be {value:g} {unit}; if the display has another unit, type it "
                "after the number",
                quantity=quantity,
                value=value,
                unit=known.unit,
            )
        )
    return Shown(quantity, value, 10.0**-decimals * scale)
