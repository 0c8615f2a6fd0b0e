"""The report's values: of each load point, before beside after, and since the last inspection."""

from collections.abc import Callable
from typing import NamedTuple

from reportlab.lib.colors import HexColor
from reportlab.platypus import Flowable, Paragraph, Spacer, Table

from ...config.language import Translator
from ...inspection.measuring.measurement import point_label
from ...inspection.records.record import Point, Previous, Record, Value
from ...inspection.records.wording import amount
from ..style import (
    BODY,
    FIGURE,
    PALE,
    RULE,
    SMALL,
    SMALL_RIGHT,
    WIDTH,
    Command,
    aside,
    layout,
    ruled,
)

_GUTTER = 12
_LOADS = ("high", "part", "low")
_MOST_WITH_UNITS, _MOST_WITH_UNCERTAINTY = 3, 6  # columns

Values = Callable[[Point], dict[str, Value]]


class _Column(NamedTuple):
    load: str  # the heading that it shares with its neighbours
    head: str
    point: Point
    since: Point | None = None  # the column holds the difference from this point


def value_tables(record: Record, words: Translator) -> list[Flowable]:
    """Measured values and results: side by side for one load point, else one under the other."""
    groups: dict[str, Values] = {"measured": lambda p: p.measured, "results": lambda p: p.results}
    columns, alone = _columns(record.points, words), len(record.points) == 1
    width = (WIDTH - _GUTTER) / 2 if alone else WIDTH
    tables = [
        _table(key, values, columns, width, words)
        for key, values in groups.items()
        if any(map(values, record.points))
    ]
    if alone and len(tables) == 2:
        return [layout([[tables[0], "", tables[1]]], [width, _GUTTER, width])]
    return [part for table in tables for part in (table, Spacer(0, 5))]


def _columns(points: list[Point], words: Translator) -> list[_Column]:
    if len(points) == 1:
        return [_Column("", "", points[0])]
    if not any(point.phase for point in points):
        return [_Column("", point.label[words.language], point) for point in points]
    before, after, change = (
        words.text(f"report.column.{k}") for k in ("before", "after", "change")
    )
    columns = []
    for load in _LOADS:
        own = [point for point in points if (point.load or "high") == load]
        name = point_label(load, None)[words.language] if any(p.load for p in own) else ""
        found = [point for point in own if point.phase == "before"]
        left = [point for point in own if point.phase != "before"]
        columns += [_Column(name, before, point) for point in found]
        columns += [_Column(name, after if point.phase or found else "", point) for point in left]
        columns += [_Column(name, change, left[-1], found[0])] if found and left else []
    return columns


def _table(
    key: str, values: Values, columns: list[_Column], width: float, words: Translator
) -> Table:
    count = len(columns)
    heads = [[Paragraph(words.text(f"report.column.{key}"), SMALL)]]
    heads[0] += [Paragraph(column.head, SMALL_RIGHT) for column in columns]
    commands: list[Command] = []
    if any(column.load for column in columns):
        heads.insert(
            0, [Paragraph(n, SMALL_RIGHT) for n in ("", *(f"<b>{c.load}</b>" for c in columns))]
        )
        commands.append(("BACKGROUND", (0, 1), (-1, 1), HexColor(PALE)))
        for load in dict.fromkeys(column.load for column in columns):
            own = [x for x, column in enumerate(columns, 1) if column.load == load]
            commands.append(("SPAN", (own[0], 0), (own[-1], 0)))
            commands.append(("LINEBEFORE", (own[0], 0), (own[0], -1), 0.5, HexColor(RULE)))
    rows = []
    for name in dict.fromkeys(name for column in columns for name in values(column.point)):
        present = [value for column in columns if (value := values(column.point).get(name))]
        title = _value_name(present, words, with_unit=count > _MOST_WITH_UNITS)
        cells = [_cell(name, values, column, count, words) for column in columns]
        rows.append([Paragraph(title, BODY), *(Paragraph(cell, FIGURE) for cell in cells)])
    column_width = min(width * 0.39, 105, width * 0.72 / count)
    table = ruled(
        [*heads, *rows], [width - column_width * count, *[column_width] * count], *commands
    )
    table.hAlign, table.repeatRows = "LEFT", len(heads)
    return table


def _cell(name: str, values: Values, column: _Column, count: int, words: Translator) -> str:
    value = values(column.point).get(name)
    if value is None:
        return "–"
    if column.since:
        before = values(column.since).get(name)
        return f"<b>{_difference(before, value, words)}</b>" if before else "–"
    unit = value.unit if count <= _MOST_WITH_UNITS else ""
    text = amount(words, value.value, value.decimals, unit, value.uncertainty)
    if count > _MOST_WITH_UNCERTAINTY and "±" in text:  # a narrow column takes it below the value
        shown, _, spread = text.partition("\N{NO-BREAK SPACE}")
        return f"{shown}<br/>{aside(spread)}"
    return text


def _difference(before: Value, now: Value, words: Translator) -> str:
    """Of the figures as they are printed."""
    step = round(now.value, now.decimals) - round(before.value, now.decimals)
    return ("+" if step > 0 else "") + words.number(step, now.decimals)


def _value_name(present: list[Value], words: Translator, with_unit: bool) -> str:
    marks = [present[0].unit] if with_unit else []
    marks += [words.text(f"common.basis.{value.basis}") for value in present if value.basis]
    origins = [value.origin for value in present if value.origin in ("typed", "borrowed")]
    marks += [words.text(f"report.origin.{origin}") for origin in origins]
    return (
        f"{present[0].label[words.language]} {aside(', '.join(dict.fromkeys(filter(None, marks))))}"
    )


def changes(previous: Previous, words: Translator) -> Table:
    heads = [
        words.date(previous.date),
        *(words.text(f"report.column.{k}") for k in ("now", "change")),
    ]
    verdict = words.text(f"report.verdict.{'danger' if previous.danger else previous.verdict}")
    rows = [[Paragraph(words.text("report.previous", id=str(previous.id), verdict=verdict), SMALL)]]
    rows[0] += [Paragraph(head, SMALL_RIGHT) for head in heads]
    for change in previous.changes.values():
        now = change.now
        cells = [amount(words, v.value, now.decimals, now.unit) for v in (change.before, now)]
        cells.append(_difference(change.before, now, words))
        rows.append([Paragraph(now.label[words.language], BODY)])
        rows[-1] += [Paragraph(cell, FIGURE) for cell in cells]
    return ruled(rows, [WIDTH * share for share in (0.52, 0.16, 0.16, 0.16)])
