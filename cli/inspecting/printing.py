"""A record on the terminal."""

import textwrap
from itertools import chain
from pathlib import Path

import click

from ...analysis.messages import msg
from ...config.language import LANGUAGES, Translator
from ...inspection.records.record import Note, Point, Record
from ...inspection.records.wording import (
    amount,
    banner_word,
    check_limit,
    check_remarks,
    check_result,
    check_value,
    note_text,
)
from ..language import note_flag, say, translator
from ..output import print_json, print_table

pdf_option = click.option(
    "--pdf",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write the report here, and the record beside it as JSON.",
)
language_option = click.option(
    "--lang",
    "language",
    type=click.Choice(LANGUAGES),
    expose_value=False,
    is_eager=True,
    callback=note_flag,
    help="Of the report and of the output; else the site's.",
)

_COLOURS = {"pass": "green", "fail": "red", "danger": "red", "incomplete": "yellow"}
_COLUMNS = 100


def print_paragraph(text: str, bullet: str = "") -> None:
    wrapper = textwrap.TextWrapper(_COLUMNS, bullet, " " * len(bullet), break_on_hyphens=False)
    for line in wrapper.wrap(text):
        print_table([[line]])  # which keeps a file's text from driving the terminal


def print_record(record: Record, as_json: bool) -> None:
    if as_json:
        print_json(record.model_dump(mode="json"))
        return
    words = translator()
    print_paragraph(f"{record.rules.title[words.language]}, {words.datetime(record.time)}")
    for point in record.points:
        _print_point(point, words)
    _print_checks(record, words)
    for key, notes in (
        ("warnings", [one for one in record.warnings if not one.danger]),
        ("advice", record.advice),
        ("basis", record.assumptions),
    ):
        if notes:
            click.secho("\n" + words.text(f"report.section.{key}"), bold=True)
        for one in notes:
            flags = _flags(one)
            text = note_text(words, record, one) + (f" [{', '.join(flags)}]" if flags else "")
            print_paragraph(text, "! " if one.prevents_pass else "- ")
    if record.previous:
        click.secho("\n" + say(msg("Since {day}", day=record.previous.date)), bold=True)
        for change in record.previous.changes.values():
            then, now = (
                amount(words, v.value, v.decimals, v.unit) for v in (change.before, change.now)
            )
            print_paragraph(f"{change.now.label[words.language]}: {then} → {now}", "- ")
    _print_verdict(record, words)


def _flags(one: Note) -> list[str]:
    confirm = [f"--confirm {one.id}"] if one.confirmable and not one.confirmed else []
    return [*one.needs, *confirm]


def _print_verdict(record: Record, words: Translator) -> None:
    language = words.language
    click.secho("\n" + banner_word(words, record), fg=_COLOURS.get(record.outcome), bold=True)
    for one in record.dangers:
        print_paragraph(note_text(words, record, one))
    for text in (*record.danger_actions, record.summary):
        print_paragraph(text[language])
    for due in record.next_due:
        print_paragraph(say(msg("Due {day}: {what}", day=due.due_on, what=due.label[language])))
    blocking = [one for one in record.warnings if one.prevents_pass]
    needs = [check.needs for check in record.checks if record.points[check.point].measured]
    if flags := dict.fromkeys(chain(*needs, *(one.needs for one in blocking))):
        print_paragraph(say(msg("To complete it, give {options}", options=", ".join(flags))))
    if doubts := dict.fromkeys(f"--confirm {one.id}" for one in blocking if one.confirmable):
        hint = msg("If you know the test to be right, say {options}", options=" ".join(doubts))
        print_paragraph(say(hint))


def _print_point(point: Point, words: Translator) -> None:
    click.echo()
    print_paragraph(f"{point.label[words.language]}: {point.description[words.language]}")
    print_table(
        (
            f"  {v.label[words.language]}",
            amount(words, v.value, v.decimals, v.unit, v.uncertainty),
            words.text(f"common.basis.{v.basis}") if v.basis else "",
        )
        for v in (point.measured | point.results).values()
    )


def _print_checks(record: Record, words: Translator) -> None:
    if not record.checks:
        return
    click.echo()
    language, several = words.language, len(record.points) > 1
    names = [
        check.label[language]
        + (f" ({record.points[check.point].label[language]})" if several else "")
        for check in record.checks
    ]
    rows = [
        (name, check_value(words, check), check_limit(words, check), check_result(words, check))
        for name, check in zip(names, record.checks, strict=True)
    ]
    header = [words.text(f"report.column.{key}") for key in ("check", "value", "limit", "result")]
    print_table(rows, header, right=(1, 2))
    for name, check in zip(names, record.checks, strict=True):
        if remarks := check_remarks(words, check):
            print_paragraph(f"{name}: {' '.join(remarks)}", "- ")
