"""Find a table's time, settle how it is written, and read it."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ....analysis.arrays import Floats
from ....analysis.errors import OrsatError
from ....analysis.messages import msg
from ..cells.numbers import cell_number
from ..columns.headings import plain, read_heading
from ..formats.grid import Row, Rows
from ..options import DateOrder, FileOptions
from ..problems import quoted
from ..tables.table import FoundTable
from .stamps import DAY_MS, NO_TIME, Stamps, possible_orders, read_stamps

_ORDER_WORDS: dict[DateOrder, str] = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
# A number is a date if it falls from 2000 to 2100: (what it is, ms in one, ms at zero, is UTC)
_COUNTS = (
    ("Unix seconds", 1000.0, 0, True),
    ("Unix milliseconds", 1.0, 0, True),
    ("Unix microseconds", 1e-3, 0, True),
    ("Unix nanoseconds", 1e-6, 0, True),
    ("spreadsheet days", DAY_MS, -25569 * DAY_MS, False),
)
_YEAR_2000_MS, _YEAR_2100_MS = 946_684_800_000, 4_102_444_800_000
_UTC_IN_HEADING = re.compile(r"(?<![a-z])(?:utc|gmt)(?![a-z])(?: ?([+-])(\d\d?)(?::?(\d\d))?)?")
_DOTTED = re.compile(r"\d\d?\.\d\d\.\d\d")
_ELAPSED = {r"ms": 1, r"s|secs?|seconds?|seg|sek": 1000, r"min|minutes?": 60_000, r"h": 3_600_000}


@dataclass(frozen=True)
class TimeColumn:
    """Where the time is and how it is written."""

    indexes: tuple[int, ...]  # a date and a time of day may be apart
    kind: Literal["dated", "clock", "elapsed"]
    count: tuple[float, int] | None = None  # for a plain number: ms in one, and ms at zero
    offset_ms: int | None = None  # from UTC, where the heading or the kind of number gives it
    order: DateOrder = "dmy"
    doubt: str = ""  # why the dates are not known, with the option that settles it
    note: str = ""

    def cells(self, rows: list[Row]) -> list[str]:
        if len(self.indexes) == 1:
            return [row[self.indexes[0]] for row in rows]
        day, clock = self.indexes
        # Spreadsheets give the date a midnight of its own. A date with no time is no stamp.
        return [
            f"{row[day].strip().removesuffix(' 00:00:00')} {row[clock].strip() or '?'}"
            for row in rows
        ]

    def stamps(self, rows: list[Row]) -> Stamps:
        cells = self.cells(rows)
        if self.count is None:
            stamps = read_stamps(cells, self.order)
            stamps.wall_ms[stamps.dated != (self.kind == "dated")] = NO_TIME
        else:
            wall_ms = _numbers(cells) * self.count[0] + self.count[1]
            valid = (wall_ms >= (_YEAR_2000_MS if self.kind == "dated" else 0)) & (
                wall_ms < _YEAR_2100_MS
            )
            if self.count[0] == DAY_MS:  # five or six decimals of a day are not exact
                wall_ms = np.round(wall_ms, -3)
            whole_ms = np.round(np.where(valid, wall_ms, 0)).astype(np.int64)
            stamps = Stamps(np.where(valid, whole_ms, NO_TIME), np.full(len(cells), NO_TIME), valid)
        if self.offset_ms is not None:
            stamps.offset_ms[stamps.offset_ms == NO_TIME] = self.offset_ms
        return stamps


def _numbers(cells: list[str]) -> Floats:
    try:
        return np.array(cells, np.float64)
    except ValueError:
        return np.array([cell_number(cell.replace(",", "."), ".")[0] for cell in cells])


def find_time(
    table: FoundTable,
    headed: list[int],
    options: FileOptions,
    whole_file: Callable[[], Iterator[Rows]],
) -> TimeColumn | None:
    """The best of the columns headed as a time or a date, or else any that holds dates."""
    if options.mapping.get("time") == "":
        return None
    found = [column for index in headed if (column := _by_content(table, index, True))]
    if not found and table.head and (options.mapping.get("time") or options.mapping.get("date")):
        raise OrsatError(
            msg("--map: {header} holds no readable time", header=quoted(table.header[headed[0]]))
        )
    if not found:
        others = (_by_content(table, index, False) for index in range(len(table.header)))
        found = [column for column in others if column]
    if not found:  # a header with no rows under it is no reason to refuse the file
        return (
            TimeColumn((headed[0],), "dated", note="the table has no rows")
            if headed and not table.head
            else None
        )
    column = _combined(table, found, headed)
    names = " with ".join(quoted(table.header[index]) for index in column.indexes)
    heading = plain(" ".join(table.header[index] for index in column.indexes))
    column = replace(column, note=f"time is {names}{column.note}")
    if column.offset_ms is None and (zone := _UTC_IN_HEADING.search(heading)):
        minutes = int(zone[2] or 0) * 60 + int(zone[3] or 0)
        column = replace(column, offset_ms=minutes * (-60_000 if zone[1] == "-" else 60_000))
    if column.kind == "dated" and (doubt := _lost_time_of_day(column, table, headed)):
        return replace(column, doubt=doubt)
    if column.kind != "dated":
        example = "2026-01-31" if column.kind == "clock" else "2026-01-31T14:30"
        doubt = f"{names} holds no date; give the log's start as in --start {example}"
        return replace(column, doubt="" if options.start else doubt)
    return _with_order(column, table, heading, options, whole_file)


def _by_content(table: FoundTable, index: int, headed: bool) -> TimeColumn | None:
    cells = [cell for cell in table.column(index) if cell.strip()]
    if not cells:
        return None
    for stamps in (read_stamps(cells, order) for order in _ORDER_WORDS):
        readable = stamps.wall_ms != NO_TIME
        if readable.mean() >= 0.5 and (headed or not cells[0].strip().isdigit()):
            return TimeColumn(
                (index,), "dated" if stamps.dated[readable].mean() >= 0.5 else "clock"
            )
    numbers = _numbers(cells)
    if not headed or np.isfinite(numbers).mean() < 0.5:
        return None
    words = re.findall(r"[a-z]+", plain(table.header[index]))
    unit_ms = next((ms for u, ms in _ELAPSED.items() for w in words if re.fullmatch(u, w)), None)
    for what, scale, zero_ms, utc in _COUNTS:
        moment_ms = np.nanmedian(numbers) * scale + zero_ms
        if _YEAR_2000_MS <= moment_ms < _YEAR_2100_MS and (utc or not unit_ms):
            return TimeColumn(
                (index,), "dated", (scale, zero_ms), 0 if utc else None, note=f", in {what}"
            )
    return TimeColumn((index,), "elapsed", (unit_ms, 0)) if unit_ms else None


def _combined(table: FoundTable, found: list[TimeColumn], headed: list[int]) -> TimeColumn:
    dated = [column for column in found if column.kind == "dated"]
    clocks = [column for column in found if column.kind == "clock"]
    # Beside a date, 09.30.05 is a time of day, although alone it would be a date.
    dotted = [i for i in _clock_headed(table, headed) if _DOTTED.fullmatch(_first_cell(table, i))]
    if days := [column for column in dated if column.indexes[0] not in dotted]:
        dated, clocks = days, clocks + [TimeColumn((index,), "clock") for index in dotted]
    full = [column for column in dated if _has_time_of_day(column, table)]
    if not full and dated and clocks and dated[0].count is None:
        return replace(dated[0], indexes=dated[0].indexes + clocks[0].indexes)
    best, *others = full or dated or clocks or found
    if others:
        names = ", ".join(quoted(table.header[other.indexes[0]]) for other in others)
        return replace(best, note=f"{best.note}, preferred to {names}; --map changes that")
    return best


def _first_cell(table: FoundTable, index: int) -> str:
    return next(filter(None, map(str.strip, table.column(index))), "")


def _clock_headed(table: FoundTable, headed: list[int]) -> list[int]:
    """The columns that are headed as a time and nothing else, and are not empty."""
    return [
        index
        for index in headed
        if (heading := read_heading(table.header[index])).target == "time"
        and not heading.strange
        and _first_cell(table, index)
    ]


def _lost_time_of_day(column: TimeColumn, table: FoundTable, headed: list[int]) -> str:
    """Why every row would be put at midnight, although the file has a column for the time."""
    unread = [index for index in _clock_headed(table, headed) if index not in column.indexes]
    if not unread or len(column.indexes) > 1 or _has_time_of_day(column, table):
        return ""
    example = _first_cell(table, unread[0])
    return (
        f"{quoted(example)} under {quoted(table.header[unread[0]])} cannot be joined to the date;"
        " write them as 2026-01-31 and 14:30, or take the date alone with"
        f" --map time={column.indexes[0] + 1}"
    )


def _has_time_of_day(column: TimeColumn, table: FoundTable) -> bool:
    walls = (replace(column, order=order).stamps(table.head).wall_ms for order in _ORDER_WORDS)
    return any((wall[wall != NO_TIME] % DAY_MS).any() for wall in walls)


def _with_order(
    column: TimeColumn,
    table: FoundTable,
    heading: str,
    options: FileOptions,
    whole_file: Callable[[], Iterator[Rows]],
) -> TimeColumn:
    example = next((cell for cell in column.cells(table.head) if possible_orders(cell)), "")
    if options.date_order or not example:
        return replace(column, order=options.date_order or "dmy")
    orders = list(possible_orders(example))
    if hint := re.search(r"(dd|tt|jj|gg)\W?mm|mm\W?(dd)|(yy)\W?mm\W?dd", heading):
        orders, why = [list(_ORDER_WORDS)[(hint.lastindex or 1) - 1]], "as the heading says"
    else:
        orders, why = _orders_that_fit(column, orders, whole_file()), "as the file's dates show"
    if len(orders) > 1:
        # Dotted dates start with the day everywhere, and only dashed ones start with a short year.
        mark = re.findall(r"\d([-/.]) ?\d", example)[0]
        usual = {".": ["dmy"], "/": ["dmy", "mdy"]}.get(mark, orders)
        orders = [order for order in orders if order in usual] or orders
        why = "as is usual for this spelling; --date-order changes that"
    if len(orders) > 1:
        choices = " or ".join(f"--date-order {order} ({_ORDER_WORDS[order]})" for order in orders)
        doubt = f"dates such as {quoted(example)} can be read in several orders; say {choices}"
        return replace(column, order=orders[0], doubt=doubt)
    said = f"{column.note}, {_ORDER_WORDS[orders[0]]} {why}"
    return replace(column, order=orders[0], note=said)


def _orders_that_fit(
    column: TimeColumn, orders: list[DateOrder], blocks: Iterator[Rows]
) -> list[DateOrder]:
    """Those that give the most real dates, and then the most unbroken runs through midnight."""
    merit = {order: [0, 0] for order in orders}
    last = dict.fromkeys(orders, np.empty(0, np.int64))
    differ = False
    for rows in blocks:
        walls = {o: replace(column, order=o).stamps(rows.cells).wall_ms for o in orders}
        differ |= any((wall != walls[orders[0]]).any() for wall in walls.values())
        for order, wall in walls.items():
            run = np.concatenate([last[order], wall[wall != NO_TIME]])
            crossings = (np.diff(run // DAY_MS) != 0) & (np.abs(np.diff(run)) <= DAY_MS // 2)
            merit[order][0] += int((wall != NO_TIME).sum())
            merit[order][1] += int(crossings.sum())
            last[order] = run[-1:]
        best, second = sorted(merit.values(), reverse=True)[:2]
        if best[0] > second[0] + 100:  # beyond what damaged cells could explain
            break
    fit = [order for order in orders if merit[order] == max(merit.values())]
    return fit if differ else fit[:1]
