"""What kind of time a column holds, as its cells and its heading show."""

import re

import numpy as np

from ....analysis.errors import OrsatError, did_you_mean
from ....analysis.messages import msg
from ..cells.text_cells import plain
from ..options import FileOptions
from ..problems import quoted
from ..tables.table import FoundTable
from .stamps import DAY_MS, HOUR_MS, NO_TIME, is_stamp, read_stamps
from .time_column import COUNTS, ORDERS, YEAR_2000_MS, YEAR_2050_MS, TimeColumn, TimeCount, numbers

_ELAPSED_UNITS = {"ms": 1, "s": 1000, "min": 60_000, "h": HOUR_MS}
_ELAPSED_WORDS = {"ms": "ms|millis\\w*", "s": "s|secs?|seconds?|seg|segundos|sek|sekunden"}
_ELAPSED_WORDS |= {"min": "min|minut[eo]s?|minuten", "h": "h"}


def first_cell(table: FoundTable, index: int) -> str:
    return next(filter(None, map(str.strip, table.column(index))), "")


def has_stamps(table: FoundTable, index: int) -> bool:
    return any(map(is_stamp, [cell for cell in table.column(index) if cell.strip()][:5]))


def given_unit_ms(options: FileOptions) -> int | None:
    unit = options.units.get("time")
    if unit is not None and unit not in _ELAPSED_UNITS:
        hint = did_you_mean(unit, _ELAPSED_UNITS)
        raise OrsatError(msg("time cannot be counted in '{unit}'{hint}", unit=unit, hint=hint))
    return _ELAPSED_UNITS.get(unit or "")


def by_content(table: FoundTable, index: int, stated_ms: int | None) -> TimeColumn | None:
    cells = [cell for cell in table.column(index) if cell.strip()]
    if not cells:
        return None
    for stamps in (read_stamps(cells, order) for order in ORDERS):
        readable = stamps.wall_ms != NO_TIME
        if readable.mean() >= 0.5:
            is_dated = stamps.dated[readable].mean() >= 0.5
            return TimeColumn((index,), "dated" if is_dated else "clock")
    values = numbers(cells)
    if np.isfinite(values).mean() < 0.5:
        return None
    words = re.findall(r"[a-z]+", plain(table.header[index]))
    units = (
        u for u, spelt in _ELAPSED_WORDS.items() for word in words if re.fullmatch(spelt, word)
    )
    unit_ms = stated_ms or _ELAPSED_UNITS.get(next(units, ""))
    for count in () if stated_ms else COUNTS:
        moment_ms = np.nanmedian(values) * count.unit_ms + count.zero_ms
        if YEAR_2000_MS <= moment_ms < YEAR_2050_MS and (count.unit_ms != DAY_MS or not unit_ms):
            remarks = (msg("in {unit}", unit=count.name),)
            return TimeColumn(
                (index,), "dated", count, 0 if count.is_utc else None, remarks=remarks
            )
    if not unit_ms or np.nanmedian(values) * unit_ms > YEAR_2000_MS:  # nothing runs for 30 years
        return None
    return TimeColumn((index,), "elapsed", TimeCount(unit_ms))


def why_unread(table: FoundTable, index: int) -> str:
    """Of a column that is headed as a time and is none."""
    heading, cell = quoted(table.header[index]), first_cell(table, index)
    if np.isfinite(numbers([cell])[0]):
        return msg(
            "{column} holds no readable time but numbers such as {cell}; if they count from the "
            "start, say --unit time=s, ms, min or h",
            column=heading,
            cell=quoted(cell),
        )
    template = msg("{column} holds no readable time; write {cell} as 2026-01-31 14:30")
    return template.fill(column=heading, cell=quoted(cell))
