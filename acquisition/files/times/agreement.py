"""Hold a table's time against a second column of times."""

from dataclasses import replace

import numpy as np

from ..formats.grid import Row
from .stamps import HOUR_MS, NO_TIME
from .time_column import ORDERS, TimeColumn

_DRIFT_MS = 300_000  # between two clocks that someone keeps
_ZONE_STEP_MS = HOUR_MS // 2
_WIDEST_ZONE_MS = 14 * HOUR_MS


def zone_gap_ms(column: TimeColumn, other: TimeColumn, rows: list[Row]) -> int | None:
    """How far the column is ahead of the other, as zones are; None if they disagree."""
    ours = column.stamps(rows)
    for order in ORDERS if other.count is None else ORDERS[:1]:
        theirs = replace(other, order=order).stamps(rows)
        both = (ours.wall_ms != NO_TIME) & (theirs.wall_ms != NO_TIME)
        if not both.any():
            continue
        gaps = ours.wall_ms[both] - theirs.wall_ms[both]
        widest_ms = _WIDEST_ZONE_MS
        if ((ours.offset_ms != NO_TIME) & (theirs.offset_ms != NO_TIME))[both].all():
            gaps, widest_ms = gaps - ours.offset_ms[both] + theirs.offset_ms[both], 0
        steps = np.abs(np.diff(theirs.wall_ms[both]))
        # The start and the end of an interval differ by one step.
        if len(steps) and np.median(np.abs(gaps)) <= np.median(steps) <= _WIDEST_ZONE_MS:
            return 0
        zones = np.round(gaps / _ZONE_STEP_MS) * _ZONE_STEP_MS
        usual_ms = np.sort(zones)[len(zones) // 2]
        near = (np.abs(gaps - zones) <= _DRIFT_MS) & (np.abs(zones - usual_ms) <= HOUR_MS)
        if abs(usual_ms) <= widest_ms and near.mean() >= 0.8:
            return int(usual_ms)
    return None
