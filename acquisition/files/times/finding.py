"""Find a table's time among its columns, and check it against the others."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ....analysis.errors import OrsatError
from ....analysis.messages import joined, msg
from ..cells.text_cells import plain
from ..columns.headings import read_heading
from ..formats.grid import Rows
from ..options import FileOptions
from ..problems import either, quoted
from ..tables.table import FoundTable
from .agreement import zone_gap_ms
from .content import by_content, first_cell, given_unit_ms, has_stamps, why_unread
from .date_order import with_order
from .stamps import DAY_MS, HOUR_MS, NO_TIME
from .time_column import TimeColumn
from .zones import zone_named

_UTC_IN_HEADING = re.compile(r"(?<![a-z])(?:utc|gmt)(?![a-z])(?: ?([+-])(\d\d?)(?::?(\d\d))?)?")
_ZONE_IN_HEADING = re.compile(
    r"[A-Z][a-z]+(?:/[A-Za-z_-]+)+|(?<![A-Za-z])[A-Z]{1,3}[SDE][TZ](?![A-Za-z])"
)
_ZONE_HEADING = re.compile(
    r"tz|(time ?)?zone|zeitzone|zona horaria|fuso( horario)?|(utc|gmt) offset"
)
_DOTTED = re.compile(r"\d\d?\.\d\d\.\d\d")


def find_time(
    table: FoundTable,
    headed: list[int],
    options: FileOptions,
    whole_file: Callable[[], Iterator[Rows]],
) -> TimeColumn | None:
    """The best of the columns that are headed as a time or a date, or that hold dates."""
    if options.mapping.get("time") == "":
        return None
    if not table.head:  # a header with no rows under it is no reason to refuse the file
        return (
            TimeColumn((headed[0],), "dated", remarks=(msg("the table has no rows"),))
            if headed
            else None
        )
    unit_ms = given_unit_ms(options)
    found = [column for index in headed if (column := by_content(table, index, unit_ms))]
    mapped = [table.find(text) for role in ("time", "date") if (text := options.mapping.get(role))]
    if unread := [index for index in mapped if (index,) not in [c.indexes for c in found]]:
        raise OrsatError(joined(["--map", why_unread(table, unread[0])], ": "))
    if options.mapping.get("time"):
        found = [c for c in found if c.indexes[0] in mapped or found[0].kind == "clock"]
    else:
        unheaded = [i for i in range(len(table.header)) if i not in headed and has_stamps(table, i)]
        found += [column for index in unheaded if (column := by_content(table, index, None))]
    if not found:
        return None
    column, *others = _ranked(table, found, headed)
    if others:
        names = joined((name_of(table, other) for other in others), ", ")
        column = column.remarking(msg("preferred to {columns}; --map changes that", columns=names))
    column = _with_zone(column, table)
    if column.kind != "dated":
        example = "2026-01-31" if column.kind == "clock" else "2026-01-31T14:30"
        template = msg("{column} holds no date; give the log's start as in --start {example}")
        doubt = (
            "" if options.start else template.fill(column=name_of(table, column), example=example)
        )
        column = replace(column, doubt=doubt)
    elif doubt := _lost_time_of_day(column, table, headed):
        column = replace(column, doubt=doubt)
    else:
        witnesses = [_with_zone(o, table) for o in others if _is_running_clock(o, table)]
        if options.date_order:
            column = replace(column, order=options.date_order)
        else:
            column = with_order(
                column, table.head, plain(_heading(table, column)), witnesses, whole_file
            )
        for witness in witnesses:
            column = column if column.doubt else _held_against(column, witness, table)
    stamps = column.stamps(table.head)
    steps = np.diff(stamps.wall_ms[stamps.wall_ms != NO_TIME])
    column = replace(column, step_ms=float(np.median(steps[steps != 0])) if steps.any() else 0.0)
    unknown = [name for name in stamps.zones if not zone_named(name, options.zone)]
    if unknown and not column.doubt:
        template = msg(
            "the zone {name} is not known, or has several meanings; give its offset as in "
            "--timezone -06:00"
        )
        return replace(column, doubt=template.fill(name=quoted(unknown[0])))
    return column


def name_of(table: FoundTable, column: TimeColumn) -> str:
    return joined(
        (
            quoted(table.header[i]) if table.header[i] else msg("column {number}", number=i + 1)
            for i in column.indexes
        ),
        " + ",
    )


def _heading(table: FoundTable, column: TimeColumn) -> str:
    return " ".join(table.header[index] for index in column.indexes)


def _ranked(table: FoundTable, found: list[TimeColumn], headed: list[int]) -> list[TimeColumn]:
    """The best first. A date that is written out beats a number, whose epoch is only inferred."""
    dated = [column for column in found if column.kind == "dated"]
    clocks = [column for column in found if column.kind == "clock"]
    # Beside a date, 09.30.05 is a time of day, although alone it would be a date.
    dotted = [i for i in _clock_headed(table, headed) if _DOTTED.fullmatch(first_cell(table, i))]
    if days := [column for column in dated if column.indexes[0] not in dotted]:
        dated, clocks = days, clocks + [TimeColumn((index,), "clock") for index in dotted]
    full = [column for column in dated if _has_time_of_day(column, table)]
    days = [column for column in dated if column not in full and column.count is None]
    if days and clocks:
        full.append(replace(days[0], indexes=days[0].indexes + clocks[0].indexes))

    def merit(column: TimeColumn) -> tuple[bool, bool, bool]:
        is_headed = not set(column.indexes).isdisjoint(headed)
        return not _varies(column, table), column.count is not None, not is_headed

    return sorted(full, key=merit) or dated or clocks or found


def _varies(column: TimeColumn, table: FoundTable) -> bool:
    return len(set(column.cells(table.head))) > 1


def _has_time_of_day(column: TimeColumn, table: FoundTable) -> bool:
    return any((wall % DAY_MS).any() for wall in column.walls(table.head))


def _is_running_clock(column: TimeColumn, table: FoundTable) -> bool:
    """Unlike the time of the last calibration or alarm, it moves on from row to row."""
    moments = len(set(column.cells(table.head)))
    return column.kind == "dated" and moments > 1 and moments * 20 >= len(table.head)


def _with_zone(column: TimeColumn, table: FoundTable) -> TimeColumn:
    """With the zone that its heading gives, or a column of its own."""
    heading = _heading(table, column)
    if column.offset_ms is not None:
        return column
    if zone := _UTC_IN_HEADING.search(plain(heading)):
        minutes = int(zone[2] or 0) * 60 + int(zone[3] or 0)
        return replace(column, offset_ms=minutes * (-60_000 if zone[1] == "-" else 60_000))
    for name in _ZONE_IN_HEADING.findall(heading):
        if zone_named(name) or name in ("CST", "IST"):
            return replace(column, zone_name=name)
    for index, text in enumerate(table.header):
        if column.count is None and _ZONE_HEADING.fullmatch(plain(text).replace("_", " ")):
            zoned = replace(column, zone_index=index)
            if any(map(len, zoned.walls(table.head))):
                return zoned.remarking(msg("with its zone in {column}", column=quoted(text)))
    return column


def _held_against(column: TimeColumn, other: TimeColumn, table: FoundTable) -> TimeColumn:
    gap_ms, name = zone_gap_ms(column, other, table.head), name_of(table, other)
    if gap_ms is not None:
        template = msg("{hours:+g} h from {column}, as in another zone")
        return (
            column.remarking(template.fill(hours=gap_ms / HOUR_MS, column=name))
            if gap_ms
            else column
        )
    if other.count and other.count.zero_ms:  # the number may well count from another epoch
        return column.remarking(msg("and it does not agree with {column}", column=name))
    doubt = msg(
        "{one} and {other} give different times; say {options}",
        one=name_of(table, column),
        other=name,
        options=either(f"--map time={each.indexes[-1] + 1}" for each in (column, other)),
    )
    return replace(column, doubt=doubt)


def _clock_headed(table: FoundTable, headed: list[int]) -> list[int]:
    """The columns that are headed as a time and nothing else, and are not empty."""
    return [
        index
        for index in headed
        if (heading := read_heading(table.header[index])).target == "time"
        and not heading.strange
        and first_cell(table, index)
    ]


def _lost_time_of_day(column: TimeColumn, table: FoundTable, headed: list[int]) -> str:
    """Why every row would be put at midnight, although the file has a column for the time."""
    unread = [index for index in _clock_headed(table, headed) if index not in column.indexes]
    if not unread or len(column.indexes) > 1 or _has_time_of_day(column, table):
        return ""
    return msg(
        "{cell} under {column} cannot be joined to the date; write them as 2026-01-31 and 14:30, "
        "or take the date alone with --map time={number}",
        cell=quoted(first_cell(table, unread[0])),
        column=quoted(table.header[unread[0]]),
        number=column.indexes[0] + 1,
    )
