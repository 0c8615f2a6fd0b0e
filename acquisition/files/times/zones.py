"""Between a zone's wall clock and UTC, for whole columns."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache, lru_cache
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from ....analysis.messages import msg
from ..problems import Problems
from .stamps import HOUR_MS, NO_TIME, Integers

_SLOT_MS = 900_000  # clocks change on a quarter of an hour
_MILLISECOND = timedelta(milliseconds=1)
_WALL_EPOCH = datetime.fromisoformat("1970-01-01")
# Hours from UTC. CST and IST are left out, since each means several zones.
_ABBREVIATIONS = {
    name: hours
    for hours, names in {
        -10: "hst",
        -9: "akst",
        -8: "pst akdt",
        -7: "pdt mst",
        -6: "mdt",
        -5: "est cdt cot pet",
        -4: "edt ast clt",
        -3.5: "nst",
        -3: "adt brt art clst uyt",
        -2.5: "ndt",
        -2: "brst",
        0: "utc gmt wet",
        1: "cet mez west bst wat",
        2: "cest mesz eet sast",
        3: "eest msk eat",
        8: "awst hkt sgt",
        9: "jst kst",
        9.5: "acst",
        10: "aest",
        10.5: "acdt",
        11: "aedt",
        12: "nzst",
        13: "nzdt",
    }.items()
    for name in names.split()
}


@lru_cache(maxsize=256)
def zone_named(name: str, given: tzinfo | None = None) -> tzinfo | None:
    """The zone that a file calls `EST`, `Europe/Madrid` or `New_York`.

    The zone that the user has `given` says what its own abbreviations mean. If it is a bare
    offset, it serves for any name that is not known.
    """
    key = name.strip().lower().replace(" ", "_")
    for month in (1, 7) if given else ():
        moment = datetime.now(UTC).replace(month=month, day=15).astimezone(given)
        if (moment.tzname() or "").lower() == key:
            return timezone(moment.utcoffset() or timedelta())
    if key in _ABBREVIATIONS:
        return timezone(timedelta(hours=_ABBREVIATIONS[key]))
    if key in _zone_keys():
        return ZoneInfo(_zone_keys()[key])
    return given if isinstance(given, timezone) else None


@cache
def _zone_keys() -> dict[str, str]:
    """Each zone by its whole name and by its city. `Central` and the like name no one place."""
    keys = sorted(key for key in available_timezones() if "/" in key)
    regions = {"North", "South", "East", "West", "Central", "Eastern", "Mountain", "Pacific"}
    cities = {city: key for key in keys if (city := key.rpartition("/")[2]) not in regions}
    return {name.lower(): key for name, key in [*cities.items(), *zip(keys, keys, strict=True)]}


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
        kind = msg(
            "times in the hour that occurs twice in {zone}, placed by their order",
            zone=str(self._zone),
        )
        for place in np.flatnonzero(before > after).tolist():
            self._problems.add(kind, lines[place])
            if self._is_after_change(int(wall_ms[place])):
                utc_ms[place] = wall_ms[place] - after[place]
        skipped: list[int] = np.flatnonzero(before < after).tolist()
        kind = msg(
            "times in the hour that {zone} skips, read as winter time (if the logger never changes "
            "its clock, give its offset as in --timezone +01:00)",
            zone=str(self._zone),
        )
        for place in skipped:
            self._problems.add(kind, lines[place])
        return utc_ms, skipped

    def _is_after_change(self, wall_ms: int) -> bool:
        newest_first = self._step_ms < 0
        step_ms = (wall_ms - self._last_repeated_ms) * (-1 if newest_first else 1)
        self._last_repeated_ms = wall_ms
        if abs(step_ms) > 2 * HOUR_MS:  # another year's change
            self._second_pass = False
        elif step_ms < -_SLOT_MS or (step_ms == 0 and abs(self._step_ms) >= HOUR_MS):
            self._second_pass = True
        return self._second_pass != newest_first
