"""Where CO starts to climb as O2 falls, within one band of load."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ..analysis.arrays import Floats

_STEP_PCT = 0.2
_LEAST_IN_A_STEP = 4
_DIRTY_SHARE = 0.2
_LEAST_CLIMB_PPM = 25
_MAIN_SHARE = 0.2  # of the minutes, for a clean stretch of O2 to be the one that counts
_FLEETING_PERCENTILE = 2


class Onset(NamedTuple):
    """In dry O2. `dirty_pct` is None where CO was never seen to climb."""

    clean_pct: float  # the lowest at which it was seen burning clean
    dirty_pct: float | None
    clean_below_ppm: float


class _Step(NamedTuple):
    o2_pct: Floats
    dirty: np.typing.NDArray[np.bool_]

    @property
    def is_dirty(self) -> bool:
        return bool(self.dirty.sum() >= 2 and self.dirty.mean() > _DIRTY_SHARE)


def co_onset(o2_pct: Floats, co_ppm: Floats, never_clean_ppm: float) -> Onset | None:
    """Walk down from the highest O2 to the end of the main clean stretch; None if there is none.

    CO has climbed when it is twice its usual low level, and at least 25 ppm above it.
    """
    usual_ppm = max(float(np.percentile(co_ppm, 25)), 0)
    limit_ppm = min(usual_ppm + max(usual_ppm, _LEAST_CLIMB_PPM), never_clean_ppm)
    steps = list(_steps(o2_pct, co_ppm > limit_ppm))
    stretches = [list(run) for _, run in groupby(steps, key=lambda step: step.is_dirty)]
    for stretch, below in zip(stretches, [*stretches[1:], None], strict=True):
        clean = [step.o2_pct[~step.dirty] for step in stretch]
        if stretch[0].is_dirty or sum(map(len, clean)) < _MAIN_SHARE * len(o2_pct):
            continue
        lowest = next((each for each in reversed(clean) if len(each) > 2), None)
        if lowest is None:
            continue
        clean_pct = float(np.median(lowest))
        if below is None:  # the lowest few may be moments too short for CO to show
            fleeting_pct = float(np.percentile(o2_pct, _FLEETING_PERCENTILE))
            return Onset(max(clean_pct, fleeting_pct), None, limit_ppm)
        return Onset(clean_pct, float(np.median(below[0].o2_pct[below[0].dirty])), limit_ppm)
    return None


def _steps(o2_pct: Floats, dirty: np.typing.NDArray[np.bool_]) -> Iterator[_Step]:
    """From the highest O2 down, in steps that are widened where minutes are scarce."""
    order = np.argsort(-o2_pct)
    depth, start = -o2_pct[order], 0
    while start < len(order):
        end = max(int(np.searchsorted(depth, depth[start] + _STEP_PCT)), start + _LEAST_IN_A_STEP)
        yield _Step(o2_pct[order[start:end]], dirty[order[start:end]])
        start = end
