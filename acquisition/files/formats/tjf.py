"""testo's JSON format (TJF), from a file or from a testo 300."""

import json
from collections import Counter
from math import inf
from typing import Any

from ....analysis.errors import OrsatError
from ....analysis.messages import joined, msg
from ..cells.numbers import is_number, is_over_range, read_numbers
from ..columns.choice import choose_columns
from ..options import FileOptions
from ..problems import quoted
from ..tables.layout import find_tables
from .grid import Grid, document_grid
from .source import text_decoder

_NO_VALUE = 4294967295


def latest_values(document: bytes) -> dict[str, float]:
    """The newest value of each measured quantity, in the registry's units; NaN where it has none.

    One that is above the instrument's range is infinite.
    Raises `OrsatError` on a document that is damaged or that reports testo's own error.
    """
    grid = tjf_grid(text_decoder(document).decode(document, final=True))
    tables, _ = find_tables([grid], FileOptions())
    if not tables or not tables[0].head:
        raise OrsatError(msg("the document holds no values"))
    choice = choose_columns(tables[0], FileOptions())
    if choice.doubts:
        raise OrsatError(joined(choice.doubts, "\n"))
    last = next(grid.read()).cells[-1]
    return {
        name: inf
        if is_over_range(cell := last[column.index])
        else float(read_numbers([cell], column, ".")[0][0])
        for name, column in choice.quantities.items()
    }


def tjf_grid(text: str) -> Grid:
    """One row for each moment that the document holds."""
    try:
        document = json.loads(text.rstrip("\0\x1a"))
    except (ValueError, RecursionError) as error:
        raise OrsatError(msg("not valid JSON: {error}", error=error)) from None
    try:
        return _grid(document)
    except (AttributeError, KeyError, TypeError, OverflowError):
        raise OrsatError(msg("JSON, but not laid out as testo's TJF")) from None


def _grid(document: dict[str, Any]) -> Grid:
    if errors := document.get("errors"):
        said = "; ".join(f"{error.get('description')} ({error.get('name')})" for error in errors)
        raise OrsatError(msg("the instrument reports an error: {said}", said=quoted(said, 300)))
    channels = document["channels"]
    properties = document.get("properties") or []
    if isinstance(properties, dict):  # from schema 2.0.0
        properties = [
            {"name": k, "description": v} for k, v in properties.items() if isinstance(v, str)
        ]
    fuels = [entry.get("description") for entry in properties if _is_fuel(entry)]
    fuel = [str(fuels[0] or "").strip("\0 ")] if fuels else []
    header = ["Timestamp", *map(_heading, channels), *(["Fuel"] if fuel else [])]
    rows = (
        [
            _stamp(next(iter(moment.values())).get("timeStamp") or document.get("timeStamp")),
            *(_cell(moment.get(index, {})) for index in range(len(channels))),
            *fuel,
        ]
        for moment in _moments([channel.get("values") or [] for channel in channels])
    )
    return document_grid("testo", header, rows)


def _is_fuel(entry: dict[str, Any]) -> bool:
    return str(entry.get("name")).lower() == "fuel"


def _moments(series: list[list[dict[str, Any]]]) -> list[dict[int, dict[str, Any]]]:
    """Values that belong together, by channel. Their stamps differ by a millisecond or so."""
    in_step = len({len(values) for values in series if values}) <= 1
    moments: dict[tuple[str, int], dict[int, dict[str, Any]]] = {}
    for channel, values in enumerate(series):
        seen: Counter[str] = Counter()
        for value in values:
            second = "" if in_step else _stamp(value.get("timeStamp")).partition(".")[0]
            seen[second] += 1
            moments.setdefault((second, seen[second]), {})[channel] = value
    return [moments[key] for key in sorted(moments)]


def _heading(channel: dict[str, Any]) -> str:
    kind, unit = channel.get("type") or {}, (channel.get("unit") or {}).get("name")
    name = kind.get("xmlid") or kind.get("name") or ""
    return f"{name} [{unit}]" if unit else str(name)


def _stamp(stamp: object) -> str:
    return "" if stamp is None else str(stamp)


def _cell(entry: dict[str, Any]) -> str:
    # testo's schema gives a status only to say: invalid, overrange, underrange or empty.
    status = str(entry.get("status") or "").strip()
    if status.lower() not in ("", "ok", "valid"):
        return "----" if is_number(status) else status
    value = entry.get("value")
    if not isinstance(value, int | float) or isinstance(value, bool):
        return "" if value is None else str(value).replace(str(_NO_VALUE), "----")
    # The instrument works in single precision, so further digits are noise.
    return "----" if abs(value) >= _NO_VALUE else f"{value:.6e}"
