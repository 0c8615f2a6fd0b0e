"""Where a table's time is, and how it is written."""

import time
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from ....analysis.arrays import Floats
from ....analysis.messages import msg
from ..cells.numbers import cell_number
from ..formats.grid import Row
from ..options import DateOrder
from .stamps import DAY_MS, NO_TIME, Integers, Stamps, read_stamps

ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")
EARLIEST_MS = 631_152_000_000  # 1990
YEAR_2000_MS, YEAR_2050_MS, _YEAR_2100_MS = 946_684_800_000, 2_524_608_000_000, 4_102_444_800_000
_YEAR_1904_MS, _SPREADSHEET_ZERO_MS = -24107 * DAY_MS, -25569 * DAY_MS


class TimeCount(NamedTuple):
    """A time as a plain number."""

    unit_ms: float
    zero_ms: int = 0
    is_utc: bool = False
    name: str = ""


# A number is one of these if it then falls from 2000 to 2050, which no two of them share.
COUNTS = (
    TimeCount(1000.0, 0, True, msg("Unix seconds")),
    TimeCount(1.0, 0, True, msg("Unix milliseconds")),
    TimeCount(1e-3, 0, True, msg("Unix microseconds")),
    TimeCount(1e-6, 0, True, msg("Unix nanoseconds")),
    TimeCount(1000.0, _YEAR_1904_MS, True, msg("LabVIEW seconds, from 1904")),
    TimeCount(1.0, _YEAR_1904_MS, True, msg("LabVIEW milliseconds, from 1904")),
    TimeCount(DAY_MS, _SPREADSHEET_ZERO_MS, False, msg("spreadsheet days")),
    TimeCount(DAY_MS / 1e6, _SPREADSHEET_ZERO_MS, False, msg("WinCC's millionths of a day")),
)


def latest_ms() -> int:
    """No log can hold a later time, in whatever zone it was written."""
    return round(time.time() * 1000) + DAY_MS


@dataclass(frozen=True)
class TimeColumn:
    indexes: tuple[int, ...]  # a date and a time of day may be apart
    kind: Literal["dated", "clock", "elapsed"]
    count: TimeCount | None = None
    offset_ms: int | None = None  # from UTC, where the heading or the kind of number gives it
    zone_name: str = ""  # where the heading gives it
    zone_index: int | None = None  # of a column of zones
    order: DateOrder = "dmy"
    order_is_shown: bool = True  # by the file itself
    step_ms: float = 0.0  # the usual one from row to row; negative if the newest is first
    doubt: str = ""  # why the dates are not known, with the option that settles it
    remarks: tuple[str, ...] = ()

    def remarking(self, remark: str) -> "TimeColumn":
        return replace(self, remarks=(*self.remarks, remark))

    def cells(self, rows: list[Row]) -> list[str]:
        if len(self.indexes) == 1:
            cells = [row[self.indexes[0]] for row in rows]
        else:
            day, clock = self.indexes
            # Spreadsheets give the date a midnight of its own. A date with no time is no stamp.
            cells = [
                f"{row[day].strip().removesuffix(' 00:00:00')} {row[clock].strip() or '?'}"
                for row in rows
            ]
        if self.zone_index is None:
            return cells
        return [f"{cell} {row[self.zone_index]}" for cell, row in zip(cells, rows, strict=True)]

    def stamps(self, rows: list[Row]) -> Stamps:
        cells = self.cells(rows)
        if self.count is None:
            stamps = read_stamps(cells, self.order)
            stamps.wall_ms[stamps.dated != (self.kind == "dated")] = NO_TIME
        else:
            wall_ms = numbers(cells) * self.count.unit_ms + self.count.zero_ms
            earliest_ms = YEAR_2000_MS if self.kind == "dated" else -DAY_MS
            valid = (wall_ms >= earliest_ms) & (wall_ms < _YEAR_2100_MS)
            if self.count.zero_ms == _SPREADSHEET_ZERO_MS:  # a few decimals of a day are not exact
                wall_ms = np.round(wall_ms, -3)
            whole_ms = np.round(np.where(valid, wall_ms, 0)).astype(np.int64)
            stamps = Stamps(np.where(valid, whole_ms, NO_TIME), np.full(len(cells), NO_TIME), valid)
        if self.offset_ms is not None or self.zone_name:
            bare = stamps.offset_ms == NO_TIME
            for places in stamps.zones.values():
                bare[places] = False
            if self.offset_ms is not None:
                stamps.offset_ms[bare] = self.offset_ms
            else:
                stamps.zones.setdefault(self.zone_name, []).extend(np.flatnonzero(bare).tolist())
        return stamps

    def walls(self, rows: list[Row]) -> list[Integers]:
        """The readable times under each order of day, month and year."""
        walls = (replace(self, order=order).stamps(rows).wall_ms for order in ORDERS)
        return [wall[wall != NO_TIME] for wall in walls]


def numbers(cells: list[str]) -> Floats:
    try:
        return np.array(cells, np.float64)
    except ValueError:
        return np.array([cell_number(cell.replace(",", "."), ".")[0] for cell in cells])
