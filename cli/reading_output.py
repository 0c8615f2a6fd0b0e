"""Rows of readings or alarm events on standard output: a table, CSV or JSON."""

import sys
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import wraps
from typing import Any

import click
import numpy as np

from ..acquisition.files.options import DecimalMark
from ..acquisition.files.writing import Columns, csv_chunks, json_chunks
from ..analysis.errors import OrsatError
from ..analysis.messages import msg
from ..analysis.quantities import QUANTITIES
from .language import say, translator
from .output import figure, json_option, print_table

# What fits a terminal, under short headings. CSV and JSON have every column.
_IN_THE_TABLE = {
    "time": msg("Time"),
    "boiler": msg("Boiler"),
    "analyzer": msg("Analyzer"),
    "status": msg("Status"),
    "o2_pct": "O₂ %",
    "co2_pct": "CO₂ %",
    "co_ppm": "CO ppm",
    "flue_temp_c": msg("Flue °C"),
    "air_temp_c": msg("Air °C"),
    "excess_air_pct": msg("Excess air %"),
    "efficiency_net_pct": msg("Net %"),
    "efficiency_gross_pct": msg("Gross %"),
    "reason": msg("Reason"),
}


def format_option(command: Callable[..., None]) -> Callable[..., None]:
    """Adds `--format` and `--json`, which reach the command as one `output_format`."""

    @click.option(
        "--format",
        "output_format",
        type=click.Choice(["table", "csv", "json"], case_sensitive=False),
        help="A table of the main figures, by default, or all of them as CSV or JSON.",
    )
    @json_option
    @wraps(command)
    def merged(*, output_format: str | None, as_json: bool, **others: Any) -> None:
        if as_json and output_format not in (None, "json"):
            raise OrsatError(
                msg(
                    "give --json or --format {output_format}, not both", output_format=output_format
                )
            )
        command(output_format="json" if as_json else output_format or "table", **others)

    return merged


def print_data(
    names: Sequence[str], blocks: Iterable[Columns], output_format: str, decimal: DecimalMark = "."
) -> None:
    """CSV or JSON, in UTF-8 on every system."""
    is_csv = output_format == "csv"
    for chunk in csv_chunks(names, blocks, decimal) if is_csv else json_chunks(names, blocks):
        sys.stdout.buffer.write(chunk)
        sys.stdout.buffer.flush()


def print_readings(
    names: Sequence[str], blocks: Iterable[Columns], output_format: str, decimal: DecimalMark = "."
) -> None:
    if output_format != "table":
        print_data(names, blocks, output_format, decimal)
        return
    for columns in blocks:
        shown = [name for name in _IN_THE_TABLE if name in names and _has_any(columns[name])]
        cells = [_for_people(name, columns) for name in shown]
        numbers = [place for place, name in enumerate(shown) if name in QUANTITIES]
        print_table(zip(*cells, strict=True), [_IN_THE_TABLE[name] for name in shown], numbers)


def _has_any(column: Any) -> bool:
    return bool(np.isfinite(column).any() if isinstance(column, np.ndarray) else any(column))


def _for_people(name: str, columns: Columns) -> Sequence[str]:
    column = columns[name]
    if isinstance(column, np.ndarray):
        return [figure(value, QUANTITIES[name].decimals) for value in column.tolist()]
    if name == "time":
        return [text[:19].replace("T", " ") if text[10:11] == "T" else text for text in column]
    if name in ("status", "reason"):
        words = {text: (status_word if name == "status" else say)(text) for text in set(column)}
        return [words[text] for text in column]
    return column


def status_word(status: str) -> str:
    """A reading's status for people. In English that is its name, as CSV and SQL have it."""
    speaker = translator()
    return status if speaker.language == "en" else speaker.text(f"common.status.{status}")


def status_counts(statuses: Counter[str]) -> str:
    return ", ".join(f"{count} {status_word(status)}" for status, count in statuses.most_common())
