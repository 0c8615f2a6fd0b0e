"""Numbers and arrays alike, with NaN for a missing value."""

from collections.abc import Sequence
from math import inf, isnan
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import OrsatError
from .messages import msg

# One number or an array of them; which one follows the caller's input, so it cannot be typed.
Values: TypeAlias = Any
Floats: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]

BLOCK_ROWS = 16_000  # temporary arrays stay in the cache, and under the 128 KiB that malloc maps


def as_floats(name: str, values: ArrayLike | None) -> Floats:
    """A caller's numbers as an array. None, and a masked element, become NaN."""
    try:
        if hasattr(values, "mask") and isinstance(values, np.ndarray):
            values = np.ma.filled(values.astype(np.float64), np.nan)
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise OrsatError(
            msg("{name} should be a number or an array of numbers", name=name)
        ) from None


def some(mask: Values) -> bool:
    """`mask.any()`, at a fraction of its fixed cost."""
    return 1 in mask.tobytes() if isinstance(mask, np.ndarray) else bool(mask)


def lowest(values: Values) -> float:
    """NaN if any value is. A quick way to learn that a test has nothing to find."""
    if not isinstance(values, np.ndarray):
        return float(values)
    return float(values.item(values.argmin())) if values.size else inf  # quicker than `min`


def highest(values: Values) -> float:
    """Of the values that are not missing."""
    if not isinstance(values, np.ndarray):
        return float(values)
    most = float(values.item(values.argmax())) if values.size else -inf
    return float(np.fmax.reduce(values, axis=None)) if isnan(most) else most


def missing(values: Values) -> Values:
    """`np.isnan`, but one plain False where no value is missing."""
    return np.isnan(values) if isnan(lowest(values)) else np.False_


def choose(condition: Values, if_true: Values, if_false: Values) -> Values:
    """`np.where`, but a number stays a number."""
    chosen: Values = np.where(condition, if_true, if_false)
    return chosen[()]


def only(condition: Values, values: Values) -> Values:
    """`values` where the condition holds and NaN elsewhere."""
    return choose(condition, values, np.nan)


def unless(condition: Values, values: Values, instead: Values = np.nan) -> Values:
    """`values`, replaced where a rare condition holds. Where it never does, they are not copied."""
    return choose(condition, instead, values) if some(condition) else values


def within(values: Values, low: float, high: float) -> Values:
    """The values, missing outside the range."""
    if lowest(values) >= low and highest(values) <= high:
        return values
    return unless((values < low) | (values > high), values)


def not_negative(values: Values) -> Values:
    """Zero in place of a negative value. A missing one stays missing."""
    return values if lowest(values) >= 0 else unless(values < 0, values, 0.0)


def polynomial(coefficients: Sequence[Values], x: Values) -> Values:
    """The sum of coefficients[i] × xⁱ, by Horner's rule and with one temporary array."""
    total = coefficients[-1] * x
    for coefficient in coefficients[-2:0:-1]:
        total += coefficient
        total *= x
    total += coefficients[0]
    return total


def require_within(name: str, value: float, low: float, high: float) -> float:
    """The value, or an error that gives the range. NaN is outside every range."""
    if not low <= value <= high:
        raise OrsatError(
            msg(
                "{name} is {value:g}; it should be from {low:g} to {high:g}",
                name=name,
                value=value,
                low=low,
                high=high,
            )
        )
    return value


def require_positive(**values: float) -> None:
    for name, value in values.items():
        if not 0 < value < np.inf:
            raise OrsatError(
                msg("{name} is {value:g}; it should be above zero", name=name, value=value)
            )
