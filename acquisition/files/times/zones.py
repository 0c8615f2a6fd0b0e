"""Between a zone's wall clock and UTC, for whole columns."""

from collections.abc import Sequence
from datetime import datetime, timedelta, tzinfo

import numpy as np

from ..problems import Problems
from .stamps import NO_TIME, Integers

_SLOT_MS = 900_000  # clocks change on a quarter of an hour
_HOUR_MS = 3_600_000
_MILLISECOND = timedelta(milliseconds=1)
_WALL_EPOCH = datetime.fromisoformat("1970-01-01")


def offsets_at(utc_ms: Integers, zone: tzinfo) -> Integers:
    """The zone's offset from UTC at each instant, in milliseconds."""
    slots, places = np.unique(utc_ms // _SLOT_MS, return_inverse=True)
    seconds = (np.maximum(slots, 96) * _SLOT_MS // 1000).tolist()  # Windows knows no earlier time
    offsets = [_offset_ms(datetime.fromtimestamp(second, zone)) for second in seconds]
    return np.array(offsets, np.int64)[places]


def _offset_ms(moment: datetime) -> int:
    return (moment.utcoffset() or timedelta()) // _MILLISECOND


class WallClock:
    """Turns a log's local times into UTC, block after block.

    The hour that occurs twice in autumn is told apart by the order of the rows.
    """

    def __init__(self, zone: tzinfo, step_ms: float, problems: Problems) -> None:
        """`step_ms` is the usual step from row to row; negative if the newest is first."""
        self._zone, self._step_ms, self._problems = zone, step_ms, problems
        self._last_repeated_ms = NO_TIME
        self._second_pass = False

    def to_utc(self, wall_ms: Integers, lines: Sequence[int]) -> tuple[Integers, list[int]]:
        """UTC, and the places of the times that never were on this zone's clocks."""
        slots, places = np.unique(wall_ms // _SLOT_MS, return_inverse=True)
        walls = [_WALL_EPOCH + slot * _SLOT_MS * _MILLISECOND for slot in slots.tolist()]
        before, after = (
            np.array([_offset_ms(w.replace(tzinfo=self._zone, fold=fold)) for w in walls])[places]
            for fold in (0, 1)
        )
        utc_ms = wall_ms - before
        for place in np.flatnonzero(before > after).tolist():
            self._problems.add(
                f"times in the hour that occurs twice in {self._zone}, placed by their order",
                lines[place],
            )
            if self._is_after_change(int(wall_ms[place])):
                utc_ms[place] = wall_ms[place] - after[place]
        skipped: list[int] = np.flatnonzero(before < after).tolist()
        for place in skipped:
            self._problems.add(
                f"times in the hour that {self._zone} skips, read as winter time (if the logger"
                " never changes its clock, give its offset as in --timezone +01:00)",
                lines[place],
            )
        return utc_ms, skipped

    def _is_after_change(self, wall_ms: int) -> bool:
        newest_first = self._step_ms < 0
        step_ms = (wall_ms - self._last_repeated_ms) * (-1 if newest_first else 1)
        self._last_repeated_ms = wall_ms
        if abs(step_ms) > 2 * _HOUR_MS:  # another year's change
            self._second_pass = False
        elif step_ms < -_SLOT_MS or (step_ms == 0 and abs(self._step_ms) >= _HOUR_MS):
            self._second_pass = True
        return self._second_pass != newest_first
