"""A Modbus profile made ready for polling: its blocks, and what their numbers mean."""

import struct
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import lru_cache
from math import isfinite
from typing import Any

from ...config.modbus_profile import (
    Location,
    ModbusChannel,
    ModbusProfile,
    ModbusRule,
    TextRegisters,
)
from ..errors import Refused, excerpt
from ..report import Report
from .modbus_plan import Cell, plan_blocks, shortest_float, shortest_floats

_MAX_DECIMALS = 9
_SMALLEST_FLOAT32 = 1.17e-38  # below it are the subnormals, which swapped words often make
_SUBSCRIPT_DIGITS = bytes.maketrans(bytes(range(0x80, 0x8A)), b"0123456789")


class RegisterMap:
    """Shared by every analyzer that uses the profile."""

    def __init__(self, profile: ModbusProfile) -> None:
        self._profile = profile
        channels = profile.channels
        parts = {name: self._parts(channel) for name, channel in channels.items()}
        rules: list[tuple[str | None, ModbusRule]] = [(None, rule) for rule in profile.status]
        rules += [(name, rule) for name, channel in channels.items() for rule in channel.status]
        cells = {self._cell(rule) for _, rule in rules}.union(*(p.values() for p in parts.values()))
        self.blocks = plan_blocks(cells, profile.max_gap, profile.max_count)
        place = {cell: index for index, cell in enumerate(sorted(cells))}
        self._places = {
            name: {part: place[cell] for part, cell in its.items()} for name, its in parts.items()
        }
        self._rules = [(name, rule, place[self._cell(rule)]) for name, rule in rules]
        self._channels = {name: _with_wire_sentinels(one) for name, one in channels.items()}
        # Most instruments send floats in Orsat's own units, and they take a short cut.
        self._plain = {
            name: self._places[name]["value"]
            for name, channel in channels.items()
            if channel.type == "float32"
            and channel.model_fields_set <= {*Location.model_fields, "status"}
        }
        self._others = [name for name in channels if name not in self._plain]

    def report(self, raws: Sequence[Any], complete: bool) -> Report:
        """`raws` has a value for each cell, or a `Refused` for some if it is not `complete`."""
        report = Report()
        names: Iterable[str] = self._channels
        if complete and _all_usual(plain := [raws[at] for at in self._plain.values()]):
            report.values = dict(zip(self._plain, shortest_floats(plain), strict=True))
            report.raw = {**report.values}
            names = self._others
        for name in names:
            self._put(report, name, {part: raws[at] for part, at in self._places[name].items()})
        for quantity, rule, at in self._rules:
            _apply(report, quantity, rule, raws[at])
        return report

    def _put(self, report: Report, name: str, parts: dict[str, Any]) -> None:
        channel = self._channels[name]
        for part in parts.values():
            if isinstance(part, Refused):
                return report.lose(name, str(part))
        raw = shortest_float(parts["value"]) if channel.type == "float32" else parts["value"]
        report.raw[name] = raw
        if 0 < abs(raw) < _SMALLEST_FLOAT32:
            return report.lose(name, f"{raw:.2g} is no measurement; is the word order wrong?")
        if "name" in parts and not _is_among(label := _text(parts["name"]), channel.names):
            return report.lose(name, f"its input is named {excerpt(label)}; set channels")
        if (places := parts.get("decimals", 0)) > _MAX_DECIMALS:
            return report.lose(name, f"{places} is not a number of decimals")
        if channel.bit is not None:
            raw = int(raw) >> channel.bit & 1
        return report.put(name, channel, raw, self._unit(parts.get("unit")), places)

    def _unit(self, sent: bytes | int | None) -> str | None:
        if isinstance(sent, int):
            return self._profile.unit_codes.get(sent, f"code {sent}")
        return None if sent is None else _text(sent)

    def _cell(self, where: Location) -> Cell:
        order = where.order or self._profile.order
        return Cell.number(where.table, where.address, where.type, order)

    def _parts(self, channel: ModbusChannel) -> dict[str, Cell]:
        """The cells that one value is made from."""
        parts = {"value": self._cell(channel)}
        sources: dict[str, TextRegisters | int | None] = {
            "decimals": channel.decimals_address,
            "unit": channel.unit_text or channel.unit_address,
            "name": channel.name_text if channel.names else None,
        }
        for part, source in sources.items():
            if isinstance(source, TextRegisters):
                parts[part] = Cell.text(channel.table, source.address, source.registers)
            elif source is not None:
                parts[part] = Cell.number(channel.table, source, "uint16", self._profile.order)
        return parts


register_map = lru_cache(maxsize=256)(RegisterMap)


def _all_usual(floats: list[float]) -> bool:
    smallest = min(map(abs, filter(None, floats)), default=1.0)
    return isfinite(sum(floats)) and smallest >= _SMALLEST_FLOAT32


def _apply(report: Report, quantity: str | None, rule: ModbusRule, raw: float | Refused) -> None:
    if isinstance(raw, Refused):
        # Unread, a signal of warm-up or failure could let a wrong value pass as good.
        unknown = "ok" if rule.state == "ok" else "fault"
        rule = rule.model_copy(update={"state": unknown, "note": f"status unknown, {raw}"})
    elif not rule.holds(raw):
        return
    if quantity is None:
        report.flag(rule.state, rule.note)
    else:
        report.flag_channel(quantity, rule)


def _with_wire_sentinels(channel: ModbusChannel) -> ModbusChannel:
    """Sentinels as they decode, however the manual writes them: 0x8000 in an int16 is -32768."""
    decoded = list(channel.sentinels)
    wrap = 1 << int(channel.type[-2:])
    for sentinel in channel.sentinels:
        if channel.type == "float32":
            with suppress(OverflowError):
                decoded.append(shortest_float(*struct.unpack(">f", struct.pack(">f", sentinel))))
        else:
            decoded += [sentinel - wrap, sentinel + wrap]
    return channel.model_copy(update={"sentinels": tuple(decoded)})


def _text(raw: bytes) -> str:
    """Instruments' displays keep subscript digits from 0x80 up."""
    return raw.translate(_SUBSCRIPT_DIGITS).decode("latin-1").strip(" \0")


def _is_among(label: str, names: Sequence[str]) -> bool:
    return label.casefold() in (unicodedata.normalize("NFKC", name).casefold() for name in names)
