"""The numbers that were typed, and which of them can be read two ways."""

from collections.abc import Collection, Iterator
from math import inf

from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...config.typed import DecimalMark, possible_numbers, read_number
from ...inspection.quantities import TYPED
from .request import Typed


class TypedNumbers:
    """Reads `1.200` as 1.2, or as 1200 if it is among `as_thousands`, and remembers that it did."""

    def __init__(self, decimal: DecimalMark | None, as_thousands: Collection[str] = ()) -> None:
        self._decimal, self._as_thousands = decimal, as_thousands
        self.two_ways: dict[str, tuple[float, ...]] = {}

    def read(self, name: str, typed: Typed, low: float = -inf, high: float = inf) -> float:
        """A reading that lies outside `low` to `high` cannot be the one that was meant."""
        if not isinstance(typed, str):
            return float(typed)
        text = typed.strip()
        try:
            fitting = tuple(n for n in possible_numbers(text, self._decimal) if low <= n <= high)
            if len(fitting) == 1:
                return fitting[0]
            value = read_number(text, self._decimal, finite=False)
        except OrsatError as error:
            raise OrsatError(msg("{name}: {error}", name=name, error=error)) from None
        if fitting:
            self.two_ways[text] = fitting
        return fitting[1] if fitting and text in self._as_thousands else value

    def quantity(self, name: str, typed: Typed) -> float:
        low, high, unit = TYPED[name].low, TYPED[name].high, TYPED[name].unit
        value = self.read(name, typed, low, high)
        if not low <= value <= high:
            raise OrsatError(
                msg(
                    "{name}: {text} is outside {low:g} to {high:g}{unit}",
                    name=name,
                    text=str(typed),
                    low=low,
                    high=high,
                    unit=f" {unit}".rstrip(),
                )
            )
        return value

    def other_readings(self) -> Iterator["TypedNumbers"]:
        """Each doubtful number read the other way on its own, and then all of them."""
        texts = list(self.two_ways)
        for chosen in [[text] for text in texts] + ([texts] if len(texts) > 1 else []):
            yield TypedNumbers(self._decimal, chosen)
