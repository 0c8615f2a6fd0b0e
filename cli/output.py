"""How commands print: data on standard output, notes on standard error."""

from collections.abc import Iterable, Sequence
from math import isfinite
from typing import Any

import click

from ..analysis.messages import Message
from .language import say, translator

json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")


def note(text: str) -> None:
    click.echo(say(text), err=True)


def echo(text: str) -> None:
    """A line for a person, in their language."""
    click.echo(say(text))


def print_json(document: Any) -> None:
    """Strict JSON: NaN becomes null, and numpy values, dates and dataclasses are understood."""
    import orjson

    options = orjson.OPT_INDENT_2 | orjson.OPT_SERIALIZE_NUMPY
    click.echo(orjson.dumps(document, option=options).decode())


def figure(value: float | None, decimals: int) -> str:
    """A number for people; a dash when it is missing."""
    if value is None or not isfinite(value):
        return "–"
    return translator().with_own_marks(f"{value:z.{decimals}f}")


def print_table(
    rows: Iterable[Sequence[str]], header: Sequence[str] = (), right: Sequence[int] = ()
) -> None:
    """Aligned plain columns. `right` lists the columns that hold numbers.

    Cells that are messages are translated.
    """
    lines = [[_harmless(cell) for cell in row] for row in ([header] if header else []) + list(rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for number, line in enumerate(lines):
        cells = (
            cell.rjust(width) if index in right else cell.ljust(width)
            for index, (cell, width) in enumerate(zip(line, widths, strict=True))
        )
        click.secho("  ".join(cells).rstrip(), bold=(bool(header) and number == 0) or None)


def _harmless(text: str) -> str:
    """Text from a file or an instrument must not drive the terminal."""
    text = say(text) if isinstance(text, Message) else text
    return "".join(letter if letter.isprintable() else " " for letter in text)
