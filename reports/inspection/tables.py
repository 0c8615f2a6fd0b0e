"""The report's tables: who and what, and the checks."""

from math import isclose

from reportlab.lib.colors import HexColor
from reportlab.platypus import Flowable, Paragraph, Spacer, Table

from ...config.language import Translator
from ...inspection.records.record import CheckResult, Record
from ...inspection.records.wording import (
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

    if record.duty_label:
        right["record"] = f"{right['record']} · {record.duty_label[words.language]}"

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


def checks(record: Record, words: Translator) -> list[Flowable]:
    """Values that need only be recorded are named here, and stand once, with the measurement."""
    brief = [c for c in record.checks if is_only_recorded(c) and not c.notes and _shown(record, c)]
    if record.is_of_first_release and len(record.points) == 1:
        brief = []
    parts: list[Flowable] = []
    if rows := [_check_row(record, c, words) for c in record.checks if c not in brief]:
        names = ("check", "value", "limit", "result", "source")
        styles = (SMALL, SMALL_RIGHT, SMALL_RIGHT, SMALL, SMALL_RIGHT)
        head = [
            Paragraph(words.text(f"report.column.{n}"), s)
            for n, s in zip(names, styles, strict=True)
        ]
        widths = [WIDTH * share for share in (0.46, 0.18, 0.15, 0.145, 0.065)]
        parts.append(ruled([head, *rows], widths, ("LEFTPADDING", (3, 0), (3, -1), 10)))
    for source in dict.fromkeys(check.source for check in brief):
        labels = dict.fromkeys(c.label[words.language] for c in brief if c.source == source)
        text = words.text("report.recorded_as_asked", names="; ".join(labels))
        parts += [Spacer(0, 2), Paragraph(f"{markup(text)} {_source_mark(record, source)}", SMALL)]
    return parts


def _shown(record: Record, check: CheckResult) -> bool:
    point = record.points[check.point]
    return any(
        value.unit == check.unit and isclose(value.value, check.value or 0, rel_tol=1e-6)
        for value in (point.measured | point.results).values()
    )


def _source_mark(record: Record, source: str) -> str:
    return f"[{list(record.rules.sources).index(source) + 1}]"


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
        Paragraph(_source_mark(record, check.source), FIGURE),
    ]
