"""Rows of readings or alarm events on standard output: a table, CSV or JSON."""

import sys
from collections.abc import Callable, Iterable, Sequence
from functools import wraps
from typing import Any

import click
import numpy as np

from ..acquisition.files.writing import Columns, csv_chunks, json_chunks
from ..analysis.errors import OrsatError
from ..analysis.messages import msg
from ..analysis.quantities import QUANTITIES
from .output import figure, json_option, print_table

# What fits a terminal, under short headings. CSV and JSON have every column.
_IN_THE_TABLE = {
    "time": "Time",
    "boiler": "Boiler",
    "analyzer": "Analyzer",
    "status": "Status",
    "o2_pct": "O₂ %",
    "co2_pct": "CO₂ %",
    "co_ppm": "CO ppm",
    "flue_temp_c": "Flue °C",
    "air_temp_c": "Air °C",
    "excess_air_pct": "Excess air %",
    "efficiency_net_pct": "Net %",
    "efficiency_gross_pct": "Gross %",
    "reason": "Reason",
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


def print_data(names: Sequence[str], blocks: Iterable[Columns], output_format: str) -> None:
    """CSV or JSON, in UTF-8 on every system."""
    for chunk in (csv_chunks if output_format == "csv" else json_chunks)(names, blocks):
        sys.stdout.buffer.write(chunk)
        sys.stdout.buffer.flush()


def print_readings(names: Sequence[str], blocks: Iterable[Columns], output_format: str) -> None:
    if output_format != "table":
        print_data(names, blocks, output_format)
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
    return column
