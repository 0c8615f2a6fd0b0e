"""`Readings` to and from the columns of the `readings` table, which the spool holds too."""

from collections.abc import Iterable, Sequence
from itertools import chain
from math import nan
from typing import Any

import numpy as np
import orjson

from ...analysis.arrays import Floats
from ...analysis.quantities import DERIVED, MEASURED, QUANTITIES
from ...analysis.readings.records import Borrowed, Readings, Samples
from ..sql.statements import storable

Columns = dict[str, list[Any]]  # a missing quantity is NaN or None, or its column is absent

_OF_SAMPLES = ("analyzer", "boiler", "basis", "state", "note", "tiebreak", "time_uncertain")
OF_READINGS = ("status", "reason", "assumed", "fuel", "method")
_FREE_TEXT = ("note", "reason", "assumed", "fuel")


def row_count(columns: Columns) -> int:
    return len(columns["time_ms"])


def take(columns: Columns, rows: Sequence[int]) -> Columns:
    return {name: [values[row] for row in rows] for name, values in columns.items()}


def joined(parts: Sequence[Columns]) -> Columns:
    names = dict.fromkeys(chain.from_iterable(parts))
    return {
        name: _chained(part.get(name) or [nan] * row_count(part) for part in parts)
        for name in names
    }


def _chained(lists: Iterable[Iterable[Any]]) -> list[Any]:
    return list(chain.from_iterable(lists))


def to_columns(batches: Sequence[Readings]) -> Columns:
    """The batches, one after another."""
    samples = [batch.samples for batch in batches]
    columns = {name: _chained(getattr(part, name) for part in samples) for name in _OF_SAMPLES}
    columns |= {name: _chained(getattr(part, name) for part in batches) for name in OF_READINGS}
    columns["time_ms"] = np.concatenate([part.time_ms for part in samples]).tolist()
    columns["tiebreak"] = list(map(int, columns["tiebreak"]))  # SQLite takes numpy's for blobs
    columns["borrowed"] = [
        orjson.dumps(lent, tuple, orjson.OPT_SERIALIZE_NUMPY).decode() if lent else None
        for part in samples
        for lent in part.borrowed
    ]
    for name in _FREE_TEXT:
        if any(storable(text) != text for text in set(columns[name])):
            columns[name] = [storable(text) for text in columns[name]]
    return columns | _quantity_columns(batches)


def _quantity_columns(batches: Sequence[Readings]) -> Columns:
    given = [batch.columns for batch in batches]
    present = set[str]().union(*given)
    names = [name for name in QUANTITIES if name in present]
    if not names:
        return {}
    blanks = [np.full(len(batch), nan) for batch in batches]
    parts = list(zip(given, blanks, strict=True))
    table = np.concatenate([part.get(name, blank) for name in names for part, blank in parts])
    table = table.reshape(len(names), -1)
    finite = np.isfinite(table)
    table[~finite] = nan
    used = finite.any(axis=1).tolist()
    return {name: row.tolist() for name, row, use in zip(names, table, used, strict=True) if use}


def columns_of(names: Iterable[str], rows: Sequence[Sequence[Any]]) -> Columns:
    """The rows of a query, column by column."""
    if not rows:
        return {name: [] for name in names}
    return dict(zip(names, map(list, zip(*rows, strict=True)), strict=True))


def to_readings(columns: Columns) -> Readings:
    plain = {name: columns[name] for name in _OF_SAMPLES}
    plain["time_uncertain"] = [bool(flag) for flag in plain["time_uncertain"]]
    samples = Samples(
        time_ms=np.array(columns["time_ms"], dtype=np.int64),
        measured=_arrays(columns, MEASURED),
        borrowed=[_borrowed(text) if text else None for text in columns["borrowed"]],
        **plain,
    )
    results = {name: columns[name] for name in OF_READINGS}
    return Readings(samples, derived=_arrays(columns, DERIVED), **results)


def _arrays(columns: Columns, names: Iterable[str]) -> dict[str, Floats]:
    return {
        name: np.array(values, dtype=np.float64)
        for name in names
        if (values := columns.get(name, [])).count(None) < len(values)
    }


def _borrowed(text: str) -> dict[str, Borrowed]:
    return {
        name: Borrowed(nan if value is None else value, analyzer, basis)
        for name, (value, analyzer, basis) in orjson.loads(text).items()
    }


def with_nulls(columns: Columns) -> Columns:
    """NaN as None. SQLite does that itself, and far faster."""
    return {
        name: [v if v == v else None for v in values] if name in QUANTITIES else values
        for name, values in columns.items()
    }
