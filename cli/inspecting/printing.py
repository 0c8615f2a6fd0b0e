"""A record on the terminal, and as a PDF with its JSON beside it."""

import textwrap
from pathlib import Path

import click

from ...config.language import LANGUAGES, Translator
from ...inspection.records.record import Note, Point, Record
from ...inspection.records.wording import (
    amount,
    check_limit,
    check_remarks,
    check_result,
    check_value,
)
from ..language import note_flag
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

_COLOURS = {"pass": "green", "fail": "red", "incomplete": "yellow"}
_COLUMNS = 100
_WORDS = Translator("en")


def print_paragraph(text: str, bullet: str = "") -> None:
    wrapper = textwrap.TextWrapper(_COLUMNS, bullet, " " * len(bullet), break_on_hyphens=False)
    for line in wrapper.wrap(text):
        print_table([[line]])  # which keeps a file's text from driving the terminal


def print_record(record: Record, as_json: bool) -> None:
    if as_json:
        print_json(record.model_dump(mode="json"))
        return
    print_paragraph(f"{record.rules.title.en}, {_WORDS.datetime(record.time)}")
    for point in record.points:
        _print_point(point)
    _print_checks(record)
    for title, notes in (
        ("Remarks", record.warnings),
        ("Advice", record.advice),
        ("Assumptions", record.assumptions),
    ):
        _print_notes(title, notes, record)
    if record.previous:
        click.secho(f"\nSince {record.previous.date}", bold=True)
        for change in record.previous.changes.values():
            then, now = (
                amount(_WORDS, v.value, v.decimals, v.unit) for v in (change.before, change.now)
            )
            print_paragraph(f"{change.now.label.en}: {then} to {now}", "- ")
    click.secho(f"\n{record.verdict.upper()}", fg=_COLOURS[record.verdict], bold=True)
    print_paragraph(record.summary.en)
    for due in record.next_due:
        print_paragraph(f"Due {due.due_on}: {due.label.en}")
    needs = [check.needs for check in record.checks if record.points[check.point].measured]
    needs += [one.needs for one in record.warnings]
    if options := dict.fromkeys(option for options in needs for option in options):
        print_paragraph(f"To complete it, give {', '.join(options)}")


def _print_point(point: Point) -> None:
    click.echo()
    print_paragraph(f"{point.label.en}: {point.description.en}")
    print_table(
        (
            f"  {v.label.en}",
            amount(_WORDS, v.value, v.decimals, v.unit, v.uncertainty),
            v.basis or "",
        )
        for v in (point.measured | point.results).values()
    )


def _print_checks(record: Record) -> None:
    if not record.checks:
        return
    click.echo()
    names = [
        check.label.en
        + (f" ({record.points[check.point].label.en})" if len(record.points) > 1 else "")
        for check in record.checks
    ]
    rows = [
        (name, check_value(_WORDS, check), check_limit(_WORDS, check), check_result(_WORDS, check))
        for name, check in zip(names, record.checks, strict=True)
    ]
    print_table(rows, ("Check", "Value", "Limit", "Result"), right=(1, 2))
    for name, check in zip(names, record.checks, strict=True):
        if remarks := check_remarks(_WORDS, check):
            print_paragraph(f"{name}: {' '.join(remarks)}", "- ")


def _print_notes(title: str, notes: list[Note], record: Record) -> None:
    if notes:
        click.secho(f"\n{title}", bold=True)
    for one in notes:
        point = (
            record.points[one.point] if one.point is not None and len(record.points) > 1 else None
        )
        options = f" [{', '.join(one.needs)}]" if one.needs else ""
        text = (f"{point.label.en}: " if point else "") + one.text.en + options
        print_paragraph(text, "! " if one.prevents_pass else "- ")
