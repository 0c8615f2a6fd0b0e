"""Readings as CSV and JSON, a block at a time."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import tzinfo

import numpy as np
import orjson

from ...analysis.quantities import DERIVED, QUANTITIES
from ...analysis.records import Floats, Readings
from .stamps import NO_TIME, Integers
from .text_cells import borrowed_to_text, text_to_cell
from .zones import offsets_at

Columns = dict[str, Sequence[str] | Floats]
EXPORTED = (
    *("time", "boiler", "analyzer", "basis", "status", "reason"),
    *QUANTITIES,
    *("fuel", "assumed", "note", "borrowed"),
)
_GUARD_DECIMALS = 5  # kept of a derived figure, beyond those that are shown to people


def readings_csv(blocks: Iterable[Readings], zone: tzinfo) -> Iterator[bytes]:
    """The UTF-8 text of an export, which imports again as it is."""
    return csv_chunks(EXPORTED, (reading_columns(block, zone) for block in blocks))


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
        elif name in DERIVED:
            decimals = DERIVED[name].decimals + _GUARD_DECIMALS
            columns[name] = np.round(readings.derived.get(name, missing), decimals) + 0.0
        elif name in QUANTITIES:
            columns[name] = samples.measured.get(name, missing)
        else:
            columns[name] = getattr(samples if hasattr(samples, name) else readings, name)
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


def csv_chunks(names: Sequence[str], blocks: Iterable[Columns]) -> Iterator[bytes]:
    """A header and the rows. A missing number is an empty cell, and no text can be a formula."""
    header = (",".join(names) + "\n").encode()
    for columns in blocks:
        parts: list[Sequence[str]] = []
        numbers: list[Floats] = []
        for column in (*(columns[name] for name in names), ()):
            if isinstance(column, np.ndarray):
                numbers.append(column)
                continue
            parts += [_number_cells(numbers)] if numbers else []
            parts += [_text_cells(column)] if column else []
            numbers = []
        if rows := "\n".join(map(",".join, zip(*parts, strict=True))):
            yield header + rows.encode("utf-8", "replace") + b"\n"
            header = b""
    yield header


def _number_cells(columns: list[Floats]) -> list[str]:
    """Each row's cells, joined. orjson writes floats many times faster than Python does."""
    if not len(columns[0]):
        return []
    text = orjson.dumps(np.column_stack(columns), option=orjson.OPT_SERIALIZE_NUMPY)
    return text[2:-2].translate(None, b"nul[").decode().split("],")


def _text_cells(column: Sequence[str]) -> Sequence[str]:
    whole = "\0".join(column)
    if whole[:1].isdigit() and not whole.translate(_TIME_LETTERS):
        first_letters = {text[:1] for text in column}
        if first_letters.isdisjoint("+-"):
            return column
    cells = {text: text_to_cell(text) for text in set(column)}
    return list(map(cells.__getitem__, column))


_TIME_LETTERS = str.maketrans("", "", "0123456789-+:.T\0")


def json_chunks(names: Sequence[str], blocks: Iterable[Columns]) -> Iterator[bytes]:
    """An array with an object for each row, one to a line. A missing number is null."""
    before = b"[\n"
    for columns in blocks:
        lists = [c.tolist() if isinstance(c, np.ndarray) else c for c in map(columns.get, names)]
        rows = [
            orjson.dumps(dict(zip(names, row, strict=True))) for row in zip(*lists, strict=True)
        ]
        if rows:
            yield before + b",\n".join(rows)
            before = b",\n"
    yield b"[]\n" if before == b"[\n" else b"\n]\n"
