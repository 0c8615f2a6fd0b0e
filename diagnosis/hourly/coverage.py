"""How much time an analyzer's readings stand for, whatever their cadence."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ...analysis.arrays import Floats, Mask
from ...storage.readings.trends import Integers
from ...storage.schema import HOUR_MS, MINUTE_MS

_LONGEST_MINUTES = 60  # that one reading stands for
_NEIGHBOURS = 4  # the waits on each side that show a log's cadence
_FULL_HOUR = 2**60 - 1


def minute_flags(masks: Integers) -> Mask:
    """Sixty flags for each mask."""
    octets: NDArray[np.uint8] = masks.astype("<i8").view(np.uint8).reshape(-1, 8)
    return np.unpackbits(octets, axis=1, count=60, bitorder="little").view(np.bool_)


def covered_hours(
    time_ms: Integers, masks: Integers, readings: Floats, since_ms: float, until_ms: float
) -> Floats:
    """For each of one analyzer's hours, the time within the period that its readings stand for."""
    inside_ms = np.minimum(time_ms + HOUR_MS, until_ms) - np.maximum(time_ms, since_ms)
    inside = np.clip(inside_ms / HOUR_MS, 0, 1)
    covered = np.where(masks == _FULL_HOUR, inside, 0.0)
    if not masks.all():  # an older database kept only the count, so a usual count is a full hour
        usual = np.median(_around(readings, 3 * _NEIGHBOURS), axis=1)
        covered = np.where(masks == 0, inside * np.minimum(readings / usual, 1), covered)
    partial = (masks != 0) & (masks != _FULL_HOUR)
    near = np.flatnonzero(partial | np.roll(partial, 1) | np.roll(partial, -1))
    hour, minute = np.nonzero(minute_flags(masks[near]))
    if len(hour):
        starts = time_ms[near][hour] / MINUTE_MS + minute
        ends = np.minimum(starts + _minutes_stood_for(starts), until_ms / MINUTE_MS)
        minutes = np.maximum(ends - np.maximum(starts, since_ms / MINUTE_MS), 0)
        covered[partial] = np.bincount(near[hour], minutes, len(masks))[partial] / 60
    return covered


def _minutes_stood_for(minutes: Floats) -> Floats:
    """Up to the next reading if that is on time, and for one usual wait before a gap."""
    if len(minutes) < 2:
        return np.ones(len(minutes))
    waits = np.diff(minutes)
    usual = np.sort(_around(waits, _NEIGHBOURS), axis=1)[:, _NEIGHBOURS - 1]  # a low median
    usual = np.minimum(usual, _LONGEST_MINUTES)
    return np.append(np.where(waits <= 1.5 * usual + 0.5, waits, usual), usual[-1])


def _around(values: Floats, reach: int) -> Floats:
    """Each value with its neighbours."""
    return sliding_window_view(np.pad(values, reach, mode="reflect"), 2 * reach + 1)
