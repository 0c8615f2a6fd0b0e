"""The little statistics that the diagnoses share."""

from math import ceil

import numpy as np

from ..analysis.arrays import Floats, Mask


def student_t(degrees: int) -> float:
    """The two-sided 95 % point, within 1 % from two degrees of freedom."""
    return 1.96 + 2.37 / degrees + 2.8 / degrees**2 + 3.6 / degrees**3


def median(values: Floats) -> float:
    """Of the values that are there; NaN if none is."""
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) else np.nan


def spread(values: Floats) -> float:
    """A standard deviation that outliers do not inflate, from the median absolute deviation."""
    return 1.4826 * median(np.abs(values - median(values)))


def inliers(values: Floats, least_spread: float) -> Mask:
    return np.abs(values - median(values)) <= 4 * max(spread(values), least_spread)


def rounded_up(uncertainty: float, decimals: int) -> float:
    return ceil(uncertainty * 10.0**decimals) / 10.0**decimals
