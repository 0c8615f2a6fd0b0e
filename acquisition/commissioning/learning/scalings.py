"""The ways in which instruments turn a quantity into a raw number."""

from functools import cache
from itertools import product
from typing import Any, NamedTuple

from ....analysis.quantities import MEASURED
from ....analysis.units import MG_NM3_PER_PPM, unit_conversion

_OTHER_UNITS = {
    "°C": ("°F", "K"),
    "Pa": ("inH2O", "mmH2O"),
    "kPa": ("psi", "inHg", "mmHg"),
    "kg/h": ("kg/s", "lb/h"),
}
_POWERS = {"%": range(-4, 3), "ppm": range(-3, 5), "Pa": range(-3, 4)}
_USUAL_POWERS = range(-3, 2)
_STATES = ("flame", "fuel_number")
# Raw number to mA: as mA with 0 to 3 decimals, or a converter's counts over 4-20 or 0-20 mA.
_TO_MILLIAMPERES = (
    *((10.0**-decimals, 0.0) for decimals in range(4)),
    (16 / 65535, 4.0),
    (20 / 65535, 0.0),
)
_ROUND_SPANS = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
_SPAN_POWERS = {"%": (0, 1, 2), "ppm": (2, 3, 4)}


class Scaling(NamedTuple):
    """value = raw × `gain` + `shift`, and the keys that say so in a profile."""

    gain: float
    shift: float
    keys: tuple[tuple[str, Any], ...]

    @property
    def is_loop(self) -> bool:
        return "range" in dict(self.keys)

    @property
    def is_plain(self) -> bool:
        """A power of ten of the registry's own unit."""
        return all(key == "scale" for key, _ in self.keys)


HALF_DEGREES = Scaling(0.5, 0.0, (("scale", 0.5),))  # boilers' controls count them in integers


@cache
def usual_scalings(quantity: str) -> list[Scaling]:
    """Every power of ten of every usual unit."""
    if quantity in _STATES:
        return [Scaling(1.0, 0.0, ())]
    own = MEASURED[quantity].unit
    units = (None, *_OTHER_UNITS.get(own, ()), *["mg/m3"] * (quantity in MG_NM3_PER_PPM))
    signs = (1, -1) if quantity == "draught_pa" else (1,)  # some count suction as positive
    found = []
    for unit, power, sign in product(units, _POWERS.get(own, _USUAL_POWERS), signs):
        gain, shift = unit_conversion(unit, quantity) if unit else (1.0, 0.0)
        scale = sign * float(f"1e{power}")
        keys = [("scale", scale)] * (scale != 1) + [("unit", unit)] * bool(unit)
        found.append(Scaling(gain * scale, shift, tuple(keys)))
    if own == "°C":
        found.append(HALF_DEGREES)
    return found


@cache
def loop_scalings(quantity: str) -> list[Scaling]:
    """4-20 mA signals whose range runs from zero to a round number."""
    unit = MEASURED[quantity].unit
    spans = [
        float(s * 10**power) for s in _ROUND_SPANS for power in _SPAN_POWERS.get(unit, (1, 2, 3))
    ]
    spans += [21.0] * (quantity == "o2_pct")
    return [
        Scaling(
            scale * span / 16,
            (offset - 4) * span / 16,
            (("scale", scale), ("offset", offset), ("range", (0.0, span))),
        )
        for (scale, offset), span in product(_TO_MILLIAMPERES, spans)
        if quantity not in _STATES
    ]
