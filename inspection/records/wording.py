"""A record's figures in words, the same on paper and on the terminal."""

from ...config.language import Translator
from ..rules.conditions import SIGNS
from .record import CheckResult, Note, Record

_SPACE = "\N{NO-BREAK SPACE}"


def amount(
    words: Translator,
    value: float | None,
    decimals: int,
    unit: str,
    uncertainty: float | None = None,
) -> str:
    parts = [words.number(value, decimals)]
    if value is not None and uncertainty:
        parts += ["±", words.number(max(uncertainty, 10**-decimals), decimals)]
    return _SPACE.join([*parts, unit] if unit and value is not None else parts)


def banner_word(words: Translator, record: Record) -> str:
    keys = (record.outcome, record.verdict) if record.danger else (record.outcome,)
    return " · ".join(words.text(f"report.verdict.{key}") for key in keys).upper()


def note_text(words: Translator, record: Record, note: Note) -> str:
    text = note.text[words.language]
    if note.point is None or len(record.points) == 1:
        return text
    return f"{record.points[note.point].label[words.language]}: {text}"


def check_value(words: Translator, check: CheckResult) -> str:
    return amount(words, check.value, check.decimals, check.unit, check.uncertainty)


def check_limit(words: Translator, check: CheckResult) -> str:
    if check.limit is None or check.relation is None:
        return "–"
    limit = words.number(round(check.limit, max(check.decimals, 2)))
    return _SPACE.join(filter(None, [SIGNS[check.relation], limit, check.unit]))


def is_only_recorded(check: CheckResult) -> bool:
    return check.result == "pass" and check.limit is None


def check_result(words: Translator, check: CheckResult) -> str:
    return words.text(
        "report.recorded" if is_only_recorded(check) else f"report.verdict.{check.result}"
    )


def check_remarks(words: Translator, check: CheckResult) -> list[str]:
    remarks = [note[words.language] for note in check.notes]
    if check.marginal:
        remarks.insert(0, words.text("report.check.marginal"))
    if beside := check.beside:
        value = amount(words, beside.value, beside.decimals, beside.unit, beside.uncertainty)
        name = beside.label[words.language]
        remarks.append(words.text("report.check.beside", name=name, value=value))
    return remarks
