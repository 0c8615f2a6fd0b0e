"""Readings as CSV and JSON, a block at a time."""

import codecs
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import tzinfo
from itertools import groupby
from typing import Any

import numpy as np
import orjson
from numpy.typing import NDArray

from ...analysis.arrays import Floats
from ...analysis.quantities import DERIVED, QUANTITIES
from ...analysis.readings.records import Readings
from .cells.text_cells import borrowed_to_text, text_to_cell
from .options import DecimalMark
from .times.stamps import NO_TIME, Integers
from .times.zones import offsets_at

Columns = dict[str, Sequence[str] | Floats | NDArray[np.bool_]]
EXPORTED = (
    *("time", "boiler", "analyzer", "basis", "status", "reason"),
    *QUANTITIES,
    *("fuel", "assumed", "note", "borrowed", "time_uncertain"),
)
_ALL_TIMES = re.compile(r"(?:\0*+[0-9][0-9T:.+-]*+)*+\0*")  # which need no guard
_GUARD_DECIMALS = 5  # kept of a derived figure, beyond those that are shown to people


def readings_csv(
    blocks: Iterable[Readings], zone: tzinfo, decimal: DecimalMark = "."
) -> Iterator[bytes]:
    """The UTF-8 text of an export, which imports again as it is."""
    return csv_chunks(EXPORTED, (reading_columns(block, zone) for block in blocks), decimal)


def reading_columns(
    readings: Readings, zone: tzinfo | None, names: Sequence[str] = EXPORTED
) -> Columns:
    """The named columns, in that order. With no zone, times are written with no offset."""
    samples = readings.samples
    missing = np.full(len(readings), np.nan)
    columns: Columns = {}
    for name in names:
        if name == "time":
            columns[name] = iso_times(samples.time_ms, zone)
        elif name == "borrowed":
            columns[name] = list(map(borrowed_to_text, samples.borrowed))
        elif name == "time_uncertain":
            columns[name] = np.array(samples.time_uncertain, np.bool_)
        elif name in DERIVED:
            decimals = DERIVED[name].decimals + _GUARD_DECIMALS
            columns[name] = np.round(readings.derived.get(name, missing), decimals) + 0.0
        elif name in QUANTITIES:
            columns[name] = samples.measured.get(name, missing)
        else:
            columns[name] = getattr(readings if hasattr(readings, name) else samples, name)
    return columns


def iso_times(time_ms: Integers, zone: tzinfo | None) -> list[str]:
    """ISO 8601 to the millisecond, in one spelling throughout; empty for `NO_TIME`."""
    known = time_ms != NO_TIME
    safe_ms = np.where(known, time_ms, 0)
    offsets = offsets_at(safe_ms, zone) if zone else np.zeros_like(safe_ms)
    texts = np.datetime_as_string((safe_ms + offsets).astype("datetime64[ms]"))
    if zone:
        distinct, places = np.unique(offsets // 60_000, return_inverse=True)
        tails = [f"{'-' if m < 0 else '+'}{abs(m) // 60:02}:{abs(m) % 60:02}" for m in distinct]
        texts = texts + np.array(tails, "U6")[places]
    texts[~known] = ""
    written: list[str] = texts.tolist()
    return written


def csv_chunks(
    names: Sequence[str], blocks: Iterable[Columns], decimal: DecimalMark = "."
) -> Iterator[bytes]:
    """A header and the rows. A missing number is an empty cell, and no text can be a formula.

    Decimal commas bring what a Spanish or Portuguese Excel needs with them: semicolons, a
    byte-order mark, and a first column `local_time`, since Excel reads no offset.
    """
    separator, header = ",", b""
    if decimal == ",":
        separator, header = ";", codecs.BOM_UTF8
        names, blocks = ["local_time", *names], map(_with_local_time, blocks)
    # The header is held back, so that an early failure prints nothing.
    header += (separator.join(names) + "\n").encode()
    for columns in blocks:
        if len(columns[names[0]]):
            rows = zip(*_cells([columns[name] for name in names], decimal), strict=True)
            yield header + "\n".join(map(separator.join, rows)).encode("utf-8", "replace") + b"\n"
            header = b""
    yield header


def _with_local_time(columns: Columns) -> Columns:
    return columns | {"local_time": [str(time)[:19].replace("T", " ") for time in columns["time"]]}


def _cells(columns: list[Any], decimal: DecimalMark) -> Iterator[Sequence[str]]:
    for numeric, run in groupby(columns, lambda column: getattr(column, "dtype", "") == np.float64):
        if numeric:
            yield _number_cells(list(run), decimal)
        else:
            yield from map(_text_cells, run)


def _number_cells(columns: list[Floats], decimal: DecimalMark) -> list[str]:
    """Each row's cells, joined. orjson writes floats many times faster than Python does."""
    text = orjson.dumps(np.column_stack(columns), option=orjson.OPT_SERIALIZE_NUMPY)[2:-2]
    if decimal == ",":
        return text.translate(bytes.maketrans(b",.", b";,"), b"nul[").decode().split("];")
    return text.translate(None, b"nul[").decode().split("],")


def _text_cells(column: Sequence[str] | NDArray[np.bool_]) -> Sequence[str]:
    if isinstance(column, np.ndarray):
        return ["true" if flag else "false" for flag in column]
    if column[0][:1].isdigit() and _ALL_TIMES.fullmatch("\0".join(column)):
        return column
    cells = {text: text_to_cell(text) for text in set(column)}
    return list(map(cells.__getitem__, column))


def json_chunks(names: Sequence[str], blocks: Iterable[Columns]) -> Iterator[bytes]:
    """An array with an object for each row, one to a line. A missing number is null."""
    before = b"[\n"
    for columns in blocks:
        lists = [
            c.tolist() if isinstance(c, np.ndarray) else c for c in (columns[n] for n in names)
        ]
        rows = [
            orjson.dumps(dict(zip(names, row, strict=True))) for row in zip(*lists, strict=True)
        ]
        if rows:
            yield before + b",\n".join(rows)
            before = b",\n"
    yield b"[]\n" if before == b"[\n" else b"\n]\n"
