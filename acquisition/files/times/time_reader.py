"""A table's times as UTC, block after block."""

from datetime import UTC, tzinfo

import numpy as np

from ....analysis.messages import msg
from ....analysis.readings.records import Samples
from ..formats.grid import Rows
from ..options import FileOptions
from ..problems import UNREADABLE_TIMES, Problems
from .stamps import DAY_MS, NO_TIME, Integers
from .time_column import EARLIEST_MS, TimeColumn, latest_ms
from .zones import WallClock, zone_named

_TOO_EARLY = msg("times before 1990, as from a clock that was never set")
_TOO_LATE = msg("times in the future, as from a wrong clock or a wrong order of day and month")


class TimeReader:
    """One pass over a table's times."""

    def __init__(self, column: TimeColumn, options: FileOptions, problems: Problems) -> None:
        self._column, self._problems = column, problems
        self._zone, self._start = options.zone, options.start
        self._clocks: dict[tzinfo, WallClock] = {}
        self._last_clock_ms = np.empty(0, np.int64)

    def stamp(self, samples: Samples, rows: Rows) -> list[str]:
        """Give the rows' samples their times. Returns the times as the file writes them."""
        written = self._column.cells(rows.cells)
        samples.time_ms, uncertain = self.read(rows)
        for place in uncertain:
            samples.time_uncertain[place] = True
        time_ms = samples.time_ms
        faults = {UNREADABLE_TIMES: time_ms == NO_TIME}
        if not self._column.doubt:
            faults[_TOO_EARLY] = (time_ms != NO_TIME) & (time_ms < EARLIEST_MS)
            faults[_TOO_LATE] = time_ms > latest_ms()
        for kind, where in faults.items():
            for place in np.flatnonzero(where).tolist():
                self._problems.add(kind, rows.lines[place], written[place])
        return written

    def read(self, rows: Rows) -> tuple[Integers, list[int]]:
        """UTC milliseconds or NO_TIME, and the places of times that the zone does not have."""
        stamps = self._column.stamps(rows.cells)
        time_ms, known = stamps.wall_ms, stamps.wall_ms != NO_TIME
        usual = self._zone or UTC
        if self._column.kind == "elapsed":
            time_ms[known] += self._clock(usual).to_utc(np.array([self._start_ms()]), [0])[0][0]
            return time_ms, []
        if self._column.kind == "clock":
            time_ms[known] = (
                self._past_midnights(time_ms[known]) + self._start_ms() // DAY_MS * DAY_MS
            )
        stated = known & (stamps.offset_ms != NO_TIME)
        time_ms[stated] -= stamps.offset_ms[stated]
        local = {usual: known & ~stated}
        for name, places in stamps.zones.items():
            zone = zone_named(name, self._zone) or (usual if self._column.doubt else None)
            local[usual][places] = False
            if zone:
                local.setdefault(zone, np.zeros_like(known))[places] = known[places]
            else:
                time_ms[places] = NO_TIME
        uncertain: list[int] = []
        for zone, where in local.items():
            if len(found := np.flatnonzero(where)):
                whole = len(found) == len(known)
                lines = rows.lines if whole else [rows.lines[place] for place in found.tolist()]
                time_ms[found], skipped = self._clock(zone).to_utc(time_ms[found], lines)
                uncertain += found[skipped].tolist()
        return time_ms, uncertain

    def _clock(self, zone: tzinfo) -> WallClock:
        if zone not in self._clocks:
            self._clocks[zone] = WallClock(zone, self._column.step_ms, self._problems)
        return self._clocks[zone]

    def _start_ms(self) -> int:
        return round(self._start.replace(tzinfo=UTC).timestamp() * 1000) if self._start else DAY_MS

    def _past_midnights(self, clock_ms: Integers) -> Integers:
        carried = len(self._last_clock_ms)
        run = np.unwrap(np.concatenate([self._last_clock_ms, clock_ms]), period=DAY_MS)
        self._last_clock_ms = run[-1:].astype(np.int64)
        return run[carried:].astype(np.int64)
