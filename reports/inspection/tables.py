"""The report's tables: who and what, the checks, the values and their change."""

from reportlab.lib.colors import HexColor
from reportlab.platypus import Flowable, Paragraph, Spacer, Table

from ...config.language import Translator
from ...inspection.records.record import CheckResult, Point, Previous, Record, Value
from ...inspection.records.wording import (
    amount,
    check_limit,
    check_remarks,
    check_result,
    check_value,
    is_only_recorded,
)
from ..fonts import markup
from ..style import (
    BODY,
    FIGURE,
    RULE,
    SMALL,
    SMALL_RIGHT,
    VERDICT_INK,
    WIDTH,
    aside,
    coloured,
    layout,
    padding,
    ruled,
)

_GUTTER = 12


def identity(record: Record, words: Translator) -> Table:
    """A field that nobody filled in stays blank, for a pen."""
    subject = record.subject
    boiler = [subject.boiler, *(detail[words.language] for detail in record.boiler_details)]
    calibration = [
        words.text(f"report.field.{key}", date=words.date(day))
        for key, day in (("on", subject.calibrated_on), ("until", subject.calibration_due))
        if day
    ]
    left = {
        "site": subject.site,
        "address": subject.address,
        "boiler": " · ".join(filter(None, boiler)),
        "fuel": record.fuel[words.language],
        "date": words.datetime(record.time) + (f" ({record.timezone})" if record.timezone else ""),
    }
    right = {
        "technician": subject.technician,
        "analyzer": subject.analyzer,
        "serial_number": subject.serial_number,
        "calibration": ", ".join(calibration),
        "record": _record_number(record, words),
    }

    def cells(key: str, text: str | None) -> list[Paragraph]:
        name = words.text(f"report.field.{key}")
        return [Paragraph(aside(name), BODY), Paragraph(markup(text or ""), BODY)]

    rows = [cells(*a) + cells(*b) for a, b in zip(left.items(), right.items(), strict=True)]
    line = ("LINEBELOW", (0, 0), (-1, -1), 0.3, HexColor(RULE))
    return layout(
        rows, [WIDTH * share for share in (0.105, 0.42, 0.115, 0.36)], *padding(3, 2), line
    )


def _record_number(record: Record, words: Translator) -> str:
    if record.corrects:
        return words.text("report.corrects", id=str(record.id), old=str(record.corrects))
    return str(record.id) if record.id else words.text("report.not_stored")


def checks(record: Record, words: Translator) -> Table:
    names = ("check", "value", "limit", "result", "source")
    styles = (SMALL, SMALL_RIGHT, SMALL_RIGHT, SMALL, SMALL_RIGHT)
    head = [
        Paragraph(words.text(f"report.column.{n}"), s) for n, s in zip(names, styles, strict=True)
    ]
    # With several load points, values that need only be recorded would fill the page twice.
    brief = [
        c for c in record.checks if is_only_recorded(c) and not c.notes and len(record.points) > 1
    ]
    rows = [head, *(_check_row(record, c, words) for c in record.checks if c not in brief)]
    for source in dict.fromkeys(check.source for check in brief):
        same = [check for check in brief if check.source == source]
        rows.append(_check_row(record, same[0], words))
        labels = "; ".join(dict.fromkeys(check.label[words.language] for check in same))
        below = aside(words.text("report.see_below"))
        rows[-1][:2] = Paragraph(markup(labels), BODY), Paragraph(below, FIGURE)
    widths = [WIDTH * share for share in (0.44, 0.19, 0.15, 0.155, 0.065)]
    return ruled(rows, widths, ("LEFTPADDING", (3, 0), (3, -1), 10))


def _check_row(record: Record, check: CheckResult, words: Translator) -> list[Paragraph]:
    name = markup(check.label[words.language])
    if len(record.points) > 1:
        name += aside(f" · {record.points[check.point].label[words.language]}")
    if remarks := check_remarks(words, check):
        name += f"<br/>{aside(markup(' '.join(remarks)))}"
    result = check_result(words, check)
    if not is_only_recorded(check):
        result = coloured(f"<b>{result}</b>", VERDICT_INK[check.result])
    return [
        Paragraph(name, BODY),
        Paragraph(check_value(words, check), FIGURE),
        Paragraph(markup(check_limit(words, check)), FIGURE),
        Paragraph(result + ("\N{NO-BREAK SPACE}⚠" if check.marginal else ""), BODY),
        Paragraph(f"[{list(record.rules.sources).index(check.source) + 1}]", FIGURE),
    ]


def values(record: Record, words: Translator) -> list[Flowable]:
    """Measured values and results: side by side for one load point, else one under the other."""
    points = record.points
    groups = {"measured": [p.measured for p in points], "results": [p.results for p in points]}
    width = (WIDTH - _GUTTER) / 2 if len(points) == 1 else WIDTH
    tables = [_values(key, cols, points, width, words) for key, cols in groups.items() if any(cols)]
    if len(points) == 1 and len(tables) == 2:
        return [layout([[tables[0], "", tables[1]]], [width, _GUTTER, width])]
    return [part for table in tables for part in (table, Spacer(0, 5))]


def _values(
    key: str, columns: list[dict[str, Value]], points: list[Point], width: float, words: Translator
) -> Table:
    alone = len(points) == 1
    heads = ["" if alone else point.label[words.language] for point in points]
    rows = [[Paragraph(words.text(f"report.column.{key}"), SMALL)]]
    rows[0] += [Paragraph(head, SMALL_RIGHT) for head in heads]
    for name in dict.fromkeys(name for column in columns for name in column):
        row = [column.get(name) for column in columns]
        present = [value for value in row if value]
        cells = [_amount(value, words, with_unit=len(points) <= 3) for value in row]
        title = _value_name(present, words, with_unit=len(points) > 3)
        rows.append([Paragraph(title, BODY), *(Paragraph(cell, FIGURE) for cell in cells)])
    column_width = min(width * 0.39, 105, width * 0.74 / len(points))
    table = ruled(rows, [width - column_width * len(points), *[column_width] * len(points)])
    table.hAlign = "LEFT"
    return table


def _value_name(present: list[Value], words: Translator, with_unit: bool) -> str:
    marks = [present[0].unit] if with_unit else []
    marks += [words.text(f"common.basis.{value.basis}") for value in present if value.basis]
    origins = [value.origin for value in present if value.origin in ("typed", "borrowed")]
    marks += [words.text(f"report.origin.{origin}") for origin in origins]
    return (
        f"{present[0].label[words.language]} {aside(', '.join(dict.fromkeys(filter(None, marks))))}"
    )


def _amount(value: Value | None, words: Translator, with_unit: bool = True) -> str:
    if value is None:
        return "–"
    unit = value.unit if with_unit else ""
    return amount(words, value.value, value.decimals, unit, value.uncertainty)


def changes(previous: Previous, words: Translator) -> Table:
    heads = [
        words.date(previous.date),
        *(words.text(f"report.column.{k}") for k in ("now", "change")),
    ]
    verdict = words.text(f"report.verdict.{previous.verdict}")
    rows = [[Paragraph(words.text("report.previous", id=str(previous.id), verdict=verdict), SMALL)]]
    rows[0] += [Paragraph(head, SMALL_RIGHT) for head in heads]
    for change in previous.changes.values():
        now = change.now
        before_value, now_value = (round(v.value, now.decimals) for v in (change.before, now))
        step = now_value - before_value
        cells = [
            amount(words, value, now.decimals, now.unit) for value in (before_value, now_value)
        ]
        cells.append(("+" if step > 0 else "") + words.number(step, now.decimals))
        rows.append([Paragraph(now.label[words.language], BODY)])
        rows[-1] += [Paragraph(cell, FIGURE) for cell in cells]
    return ruled(rows, [WIDTH * share for share in (0.52, 0.16, 0.16, 0.16)])
