"""The numbers that were typed, and which of them can be read two ways."""

from collections.abc import Collection, Iterator
from math import inf
from pathlib import Path

from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...config.permit import PermitSettings
from ...config.toml_file import read_toml
from ...config.typed import DecimalMark, possible_numbers
from ...inspection.quantities import TYPED
from .request import Typed

_SIZES = {  # the keys of a boiler's table that may well be a thousand or more
    (): ("rated_kw",),
    ("inspection",): ("rated_input_kw", "plant_kw", "plant_input_kw"),
    ("permit",): tuple(
        key for key in PermitSettings.model_fields if key.endswith(("_nm3", "_ppm"))
    ),
}


class TypedNumbers:
    """Reads `1.200` and `1,200` as 1.2, or as 1200 if among `as_thousands`, and remembers them."""

    def __init__(self, decimal: DecimalMark | None, as_thousands: Collection[str] = ()) -> None:
        self._decimal, self._as_thousands = decimal, as_thousands
        self.two_ways: dict[str, tuple[float, ...]] = {}

    def read(self, name: str, typed: Typed, low: float = -inf, high: float = inf) -> float:
        """A reading that lies outside `low` to `high` cannot be the one that was meant."""
        if not isinstance(typed, str):
            return float(typed)
        text = typed.strip()
        try:
            possible = possible_numbers(text, self._decimal)
        except OrsatError as error:
            raise OrsatError(msg("{name}: {error}", name=name, error=error)) from None
        fitting = tuple(n for n in possible if low <= n <= high) or possible[:1]
        if len(fitting) > 1:
            self.two_ways[text] = fitting
        return fitting[-1] if text in self._as_thousands else fitting[0]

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


def two_way_numbers(site_file: Path) -> dict[str, dict[tuple[str, ...], str]]:
    """By boiler and by the path of its key, what a site file writes as in `rated_kw = 2.000`."""
    found: dict[str, dict[tuple[str, ...], str]] = {}
    for name, boiler in read_toml(site_file, parse_float=str).get("boilers", {}).items():
        for path, keys in _SIZES.items():
            table = boiler.get(path[0], {}) if path else boiler
            for key in keys:
                if len(possible_numbers(text := str(table.get(key, 0)))) > 1:
                    found.setdefault(name, {})[*path, key] = text
    return found


def two_way_notes(site_file: Path) -> list[str]:
    return [
        msg(
            "boilers.{key} = {text} is read as {value:g}; write thousands with no mark",
            key=".".join((boiler, *path)),
            text=text,
            value=float(text),
        )
        for boiler, numbers in two_way_numbers(site_file).items()
        for path, text in numbers.items()
    ]
