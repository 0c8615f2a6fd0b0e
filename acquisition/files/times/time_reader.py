"""A table's times as UTC, block after block."""

from datetime import UTC

import numpy as np

from ....analysis.readings.records import Samples
from ..formats.grid import Rows
from ..options import FileOptions
from ..problems import Problems
from ..tables.table import FoundTable
from .stamps import DAY_MS, NO_TIME, Integers
from .time_column import TimeColumn
from .zones import WallClock


class TimeReader:
    """One pass over a table's times."""

    def __init__(
        self, column: TimeColumn, table: FoundTable, options: FileOptions, problems: Problems
    ) -> None:
        self._column, self._start, self._problems = column, options.start, problems
        head = column.stamps(table.head).wall_ms
        steps = np.diff(head[head != NO_TIME])
        steps = steps[steps != 0]
        step_ms = float(np.median(steps)) if len(steps) else 0.0
        self._clock = WallClock(options.zone or UTC, step_ms, problems)
        self._last_clock_ms = np.empty(0, np.int64)

    def stamp(self, samples: Samples, rows: Rows) -> list[str]:
        """Give the rows' samples their times. Returns the times as the file writes them."""
        written = self._column.cells(rows.cells)
        samples.time_ms, uncertain = self._read(rows)
        for place in uncertain:
            samples.time_uncertain[place] = True
        for place in np.flatnonzero(samples.time_ms == NO_TIME).tolist():
            self._problems.add("unreadable times", rows.lines[place], written[place])
        return written

    def _read(self, rows: Rows) -> tuple[Integers, list[int]]:
        """UTC milliseconds or NO_TIME, and the places of times that the zone does not have."""
        stamps = self._column.stamps(rows.cells)
        time_ms, known = stamps.wall_ms, stamps.wall_ms != NO_TIME
        if self._column.kind == "elapsed":
            time_ms[known] += self._clock.to_utc(np.array([self._start_ms()]), [0])[0][0]
            return time_ms, []
        if self._column.kind == "clock":
            time_ms[known] = (
                self._past_midnights(time_ms[known]) + self._start_ms() // DAY_MS * DAY_MS
            )
        stated = known & (stamps.offset_ms != NO_TIME)
        time_ms[stated] -= stamps.offset_ms[stated]
        local = np.flatnonzero(known & ~stated)
        if not len(local):
            return time_ms, []
        lines = (
            rows.lines
            if len(local) == len(known)
            else [rows.lines[place] for place in local.tolist()]
        )
        time_ms[local], skipped = self._clock.to_utc(time_ms[local], lines)
        return time_ms, local[skipped].tolist()

    def _start_ms(self) -> int:
        return round(self._start.replace(tzinfo=UTC).timestamp() * 1000) if self._start else DAY_MS

    def _past_midnights(self, clock_ms: Integers) -> Integers:
        carried = len(self._last_clock_ms)
        run = np.unwrap(np.concatenate([self._last_clock_ms, clock_ms]), period=DAY_MS)
        self._last_clock_ms = run[-1:].astype(np.int64)
        return run[carried:].astype(np.int64)
