"""One channel of a Modbus profile: the registers that it needs, and the value that they make."""

import struct
import unicodedata
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from ...analysis.messages import msg
from ...config.modbus_profile import Location, ModbusChannel, ModbusProfile
from ..errors import ReadError, excerpt
from ..report import Report
from .modbus_plan import Cell, shortest_float

SMALLEST_FLOAT32 = 1.17e-38  # below it are the subnormals, which swapped words often make

_MAX_DECIMALS = 9
_MAX_EXPONENT = 12
_SUBSCRIPT_DIGITS = bytes.maketrans(bytes(range(0x80, 0x8A)), b"0123456789")


def cell_at(where: Location, profile: ModbusProfile) -> Cell:
    return Cell.number(where.table, where.address, where.type, where.order or profile.order)


class ChannelReader:
    def __init__(self, quantity: str, channel: ModbusChannel, profile: ModbusProfile) -> None:
        self._quantity, self._profile = quantity, profile
        self._channel = channel.model_copy(
            update={
                key: _as_decoded(getattr(channel, key), channel.type)
                for key in ("sentinels", "absent", "over_range")
            }
        )
        self.codes = {*self._channel.sentinels, *self._channel.absent, *self._channel.over_range}
        self._parts = _parts(channel, profile)
        self._places: dict[str, int] = {}
        self._otherwise = channel.otherwise and ChannelReader(quantity, channel.otherwise, profile)
        self.cells: set[Cell] = set(self._parts.values())
        if self._otherwise:
            self.cells |= self._otherwise.cells

    def locate(self, place: Mapping[Cell, int]) -> None:
        """Learn where each cell's value will be among those of a poll."""
        self._places = {part: place[cell] for part, cell in self._parts.items()}
        if self._otherwise:
            self._otherwise.locate(place)

    def put(self, report: Report, raws: Sequence[Any]) -> None:
        quantity, channel = self._quantity, self._channel
        parts = {part: raws[at] for part, at in self._places.items()}
        for part in parts.values():
            if isinstance(part, ReadError):
                return report.lose(quantity, str(part))
        when = channel.when
        if when and self._otherwise and not when.holds(when.masked(parts["when"])):
            return self._otherwise.put(report, raws)
        raw = shortest_float(parts["value"]) if channel.type == "float32" else parts["value"]
        report.raw[quantity] = raw
        if why := self._why_no_value(raw, parts):
            return report.lose(quantity, why)
        if raw not in self.codes:
            raw = channel.masked(raw)
            if channel.bit is not None:
                raw = int(raw) >> channel.bit & 1
            if "divisor" in parts:
                raw /= channel.masked(parts["divisor"])
        places = parts.get("decimals", 0) - parts.get("exponent", 0)
        return report.put(quantity, channel, raw, self._unit(parts.get("unit")), places)

    def _why_no_value(self, raw: float, parts: Mapping[str, Any]) -> str | None:
        if 0 < abs(raw) < SMALLEST_FLOAT32:
            return msg("{raw:.2g} is no measurement; is the word order wrong?", raw=raw)
        if len(parts) == 1:
            return None
        if "name" in parts and not _is_among(label := _text(parts["name"]), self._channel.names):
            return msg("its input is named {name}; set channels", name=excerpt(label))
        if "gas" in parts and self._profile.gas_codes.get(parts["gas"]) != self._quantity:
            return msg("its input has the gas code {code:g}; set channels", code=parts["gas"])
        if parts.get("decimals", 0) > _MAX_DECIMALS:
            return msg("{number:g} is not a number of decimals", number=parts["decimals"])
        if abs(parts.get("exponent", 0)) > _MAX_EXPONENT:
            return msg("{number:g} is not a usable power of ten", number=parts["exponent"])
        if "divisor" in parts and not self._channel.masked(parts["divisor"]):
            return msg("its divisor is zero")
        return None

    def _unit(self, sent: bytes | int | None) -> str | None:
        if isinstance(sent, int):
            return self._profile.unit_codes.get(sent, f"code {sent}")
        return None if sent is None else _text(sent)


def _parts(channel: ModbusChannel, profile: ModbusProfile) -> dict[str, Cell]:
    """The cells that one value is made from."""
    value = cell_at(channel, profile)
    parts = {"value": value}
    for part, address, type_ in (
        ("decimals", channel.decimals_address, "uint16"),
        ("exponent", channel.exponent_address, "int16"),
        ("unit", channel.unit_address, "uint16"),
        ("gas", channel.gas_address, "uint16"),
    ):
        if address is not None:
            parts[part] = Cell.number(channel.table, address, type_, profile.order)
    for part, text in (("unit", channel.unit_text), ("name", channel.names and channel.name_text)):
        if text:
            parts[part] = Cell.text(channel.table, text.address, text.registers)
    if channel.divisor_address is not None:
        parts["divisor"] = value._replace(address=channel.divisor_address)
    if channel.when:
        parts["when"] = cell_at(channel.when, profile)
    return parts


def _as_decoded(codes: Sequence[float], type_: str) -> tuple[float, ...]:
    """Codes as they decode, however the manual writes them: 0x8000 in an int16 is -32768."""
    decoded = list(codes)
    wrap = 1 << int(type_[-2:])
    for code in codes:
        if type_ == "float32":
            with suppress(OverflowError):
                decoded.append(shortest_float(*struct.unpack(">f", struct.pack(">f", code))))
        elif type_ != "float64" and code == int(code):
            decoded += [int(code) - wrap, int(code) + wrap]
    return tuple(decoded)


def _text(raw: bytes) -> str:
    """Instruments' displays keep subscript digits from 0x80 up."""
    return raw.translate(_SUBSCRIPT_DIGITS).decode("latin-1").strip(" \0")


def _is_among(label: str, names: Sequence[str]) -> bool:
    return label.casefold() in (unicodedata.normalize("NFKC", name).casefold() for name in names)
