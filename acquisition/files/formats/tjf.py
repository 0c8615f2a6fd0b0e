"""testo's JSON format (TJF), from a file or from a testo 300."""

import json
from collections import Counter
from contextlib import suppress
from math import inf
from typing import Any

from ....analysis.errors import OrsatError
from ....analysis.messages import joined, msg
from ....analysis.units import unit_conversion
from ..cells.numbers import is_number, is_over_range, read_numbers
from ..columns.choice import choose_columns
from ..options import FileOptions
from ..problems import quoted
from ..tables.layout import find_tables
from .grid import MAX_DOCUMENT_VALUES, Grid, document_grid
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
        documents = _documents(text.rstrip("\0\x1a"))
    except (ValueError, RecursionError) as error:
        raise OrsatError(msg("not valid JSON: {error}", error=error)) from None
    try:
        return _grid(documents[0] if len(documents) == 1 else _as_one(documents))
    except (AttributeError, KeyError, TypeError, OverflowError):
        raise OrsatError(msg("JSON, but not laid out as testo's TJF")) from None


def _documents(text: str) -> list[Any]:
    """A testo 300's QR code holds several stored measurements, one to a line."""
    try:
        return [json.loads(text)]
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
    return [json.loads(line) for line in text.split("\n") if line.strip()]


def _as_one(documents: list[dict[str, Any]]) -> dict[str, Any]:
    """The measurements of flue gas, which are those with O2, since their names are translated."""
    columns: dict[str, dict[str, Any]] = {}
    kept = [(one, found) for one in documents if _has_o2(found := _by_heading(one))]
    if not kept:
        raise OrsatError(msg("the document holds no flue-gas values"))
    if len({_fuel(document) for document, _ in kept} - {""}) > 1:
        raise OrsatError(msg("its measurements are of different fuels; export each fuel alone"))
    for _, channels in kept:
        columns |= {heading: channel | {"values": []} for heading, channel in channels.items()}
    for document, channels in kept:
        for moment in _moments([channel["values"] for channel in channels.values()]):
            values = {heading: moment.get(at) for at, heading in enumerate(channels)}
            stamp = next(iter(moment.values())).get("timeStamp") or document.get("timeStamp")
            for heading, column in columns.items():
                column["values"].append((values.get(heading) or {}) | {"timeStamp": stamp})
            if len(columns) * len(column["values"]) > MAX_DOCUMENT_VALUES:
                raise OrsatError(
                    msg("has more than the limit of {limit} values", limit=MAX_DOCUMENT_VALUES)
                )
    return {"channels": [*columns.values()], "properties": kept[0][0].get("properties")}


def _has_o2(channels: dict[str, Any]) -> bool:
    return any(heading.split(" [")[0] in ("O₂", "O2") for heading in channels)


def _by_heading(document: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """Averages stand in for missing plain values. Units vary, so pressures are put in Pa."""
    channels: dict[str, dict[str, Any]] = {}
    for channel in sorted(document.get("channels") or [], key=lambda one: "Ø" in _heading(one)):
        name, _, unit = _heading(channel).removesuffix("]").partition(" [")
        values = channel.get("values") or []
        with suppress(OrsatError):
            scale, unit = unit_conversion(unit, "draught_pa")[0], "Pa"
            values = [
                one | {"value": one["value"] * scale}
                if isinstance(one.get("value"), int | float) and abs(one["value"]) < _NO_VALUE
                else one
                for one in values
            ]
        plain = {"type": {"name": name.rstrip("Ø ")}, "unit": {"name": unit}, "values": values}
        channels.setdefault(_heading(plain), plain)
    return channels


def _grid(document: dict[str, Any]) -> Grid:
    if errors := document.get("errors"):
        said = "; ".join(f"{error.get('description')} ({error.get('name')})" for error in errors)
        raise OrsatError(msg("the instrument reports an error: {said}", said=quoted(said, 300)))
    channels = document["channels"]
    fuel = [name] if (name := _fuel(document)) else []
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


def _fuel(document: dict[str, Any]) -> str:
    properties = document.get("properties") or []
    if isinstance(properties, list):  # before schema 2.0.0
        properties = {entry.get("name"): entry.get("description") for entry in properties}
    names = (v for k, v in properties.items() if str(k).lower() in ("fuel", "fuelname"))
    return next((name.strip("\0 ") for name in names if isinstance(name, str)), "")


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
