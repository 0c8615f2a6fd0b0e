"""The slow trend of one column once other columns are accounted for."""

from collections.abc import Sequence
from math import sqrt
from typing import NamedTuple

import numpy as np

from ..analysis.arrays import Floats
from .statistics import inliers, student_t

_BLOCKS = 20
_RIDGE = 1e-6  # only keeps the equations solvable


class Trend(NamedTuple):
    rise: float  # from the first time to the last
    uncertainty: float
    adjusted: Floats  # the values, brought to the mean of every cause


def fit_trend(
    times: Floats, values: Floats, causes: Sequence[Floats], segments: int, least_spread: float
) -> Trend:
    """Least squares on the causes and on a broken line in time, both at once.

    Readings close in time err together, so the uncertainty is a jackknife over blocks of time.
    """
    hats = _hats(times, segments)
    scaled = [(cause - cause.mean()) / cause.std() for cause in causes if cause.std() > 1e-6]
    design = np.column_stack([*hats, *scaled])
    ridge = _RIDGE * np.eye(design.shape[1])
    kept = np.ones(len(times), dtype=bool)
    for _ in range(3):
        products, sums = design[kept].T @ design[kept], design[kept].T @ values[kept]
        fitted = np.linalg.solve(products + ridge, sums)
        used, kept = kept, inliers(values - design @ fitted, least_spread)
    rises = []
    for block in np.array_split(np.flatnonzero(used), _BLOCKS):
        rows = design[block]
        others = np.linalg.solve(products - rows.T @ rows + ridge, sums - rows.T @ values[block])
        rises.append(others[segments] - others[0])
    return Trend(
        float(fitted[segments] - fitted[0]),
        student_t(_BLOCKS - segments - 1) * float(np.std(rises) * np.sqrt(_BLOCKS - 1)),
        values - design[:, len(hats) :] @ fitted[len(hats) :],
    )


def own_movement(times: Floats, values: Floats, segments: int) -> float:
    """How far the values stray from any broken line in time, as a standard deviation.

    Neighbours are multiplied, so that a sensor's noise and lone spikes do not count.
    """
    design = np.column_stack(_hats(times, segments))
    rest = values - design @ np.linalg.lstsq(design, values)[0]
    return sqrt(max(float(np.mean(rest[1:] * rest[:-1])), 0))


def _hats(times: Floats, segments: int) -> list[Floats]:
    """The columns whose sums make every broken line. Its knots follow the data past any gap."""
    knots = np.quantile(times, np.linspace(0, 1, segments + 1))
    return [np.interp(times, knots, unit) for unit in np.eye(len(knots))]
