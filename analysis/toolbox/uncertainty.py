"""From an analyzer's stated accuracy to the uncertainty of each derived figure."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from ..arrays import Values, as_floats, require_within
from ..fuels.fuel import Fuel
from ..quantities import MEASURED
from ..readings.boiler import Boiler
from ..readings.calculate import analyze

_STEP = 1e-3  # of a limit: small enough for a derivative, large enough for rounding


@dataclass(frozen=True)
class Limit:
    """± so much in the quantity's unit, or ± a percentage of the reading: the larger applies."""

    absolute: float
    pct_of_reading: float = 0.0

    def at(self, reading: Values) -> Values:
        return np.maximum(self.absolute, np.abs(reading) * self.pct_of_reading / 100)


@dataclass(frozen=True)
class Accuracy:
    """An analyzer's accuracy as its data sheet states it, taken as 95 % limits.

    The defaults are typical of a portable electrochemical analyzer; they are no maker's figures.
    """

    o2_pct: Limit = Limit(0.2)
    co2_pct: Limit = Limit(0.3, 3)
    h2o_pct: Limit = Limit(0.5, 5)
    co_ppm: Limit = Limit(10, 5)
    h2_ppm: Limit = Limit(20, 10)
    hc_ppm: Limit = Limit(100, 10)
    no_ppm: Limit = Limit(5, 5)
    no2_ppm: Limit = Limit(5, 5)
    nox_ppm: Limit = Limit(5, 5)
    so2_ppm: Limit = Limit(10, 5)
    flue_temp_c: Limit = Limit(2, 1.5)
    air_temp_c: Limit = Limit(1)

    def __post_init__(self) -> None:
        for name, limit in self.limits.items():
            require_within(f"the accuracy of {name}", limit.absolute, 0, MEASURED[name].high)
            require_within(f"the accuracy of {name} in %", limit.pct_of_reading, 0, 100)

    @property
    def limits(self) -> dict[str, Limit]:
        return {field.name: getattr(self, field.name) for field in fields(self)}


TYPICAL_ACCURACY = Accuracy()


def propagate(
    figures_of: Callable[[dict[str, Any]], Mapping[str, Values]],
    inputs: Mapping[str, Any],
    accuracy: Accuracy = TYPICAL_ACCURACY,
) -> dict[str, Values]:
    """The 95 % uncertainty of each figure that a function makes of measured `inputs`.

    First order, with independent errors added in quadrature (GUM, JCGM 100:2008, 5.1.2). Inputs
    that `accuracy` does not name are exact. A missing figure has a missing uncertainty.
    """
    centre = figures_of(dict(inputs))
    variance = {name: 0 * np.asarray(value) for name, value in centre.items()}
    for quantity, limit in accuracy.limits.items():
        if inputs.get(quantity) is None:
            continue
        value = as_floats(quantity, inputs[quantity])
        step = _STEP * limit.at(value)
        up, down = (figures_of({**inputs, quantity: value + sign * step}) for sign in (1, -1))
        for name, middle in centre.items():
            # At a limit, such as CO of zero, one side is flat or missing; at a switch, one jumps.
            sides = np.abs(up[name] - middle), np.abs(down[name] - middle)
            change = np.where(np.fmin(*sides) > 0, np.fmin(*sides), np.fmax(*sides))
            variance[name] = variance[name] + np.square(np.nan_to_num(change) / _STEP)
    return {name: np.sqrt(total) for name, total in variance.items()}


def uncertainties(
    fuel: str | Fuel | Boiler, accuracy: Accuracy = TYPICAL_ACCURACY, **reading: Any
) -> dict[str, Values]:
    """± at 95 % for each figure of `analyze(fuel, **reading)`, in the figure's own unit.

    It covers the analyzer alone: not the fuel's composition, the defaults, or where the probe sat.
    """
    return propagate(lambda inputs: analyze(fuel, **inputs), reading, accuracy)
