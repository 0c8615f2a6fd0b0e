"""The profile of a Modbus instrument."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from ..analysis.messages import msg
from .condition import NumberCondition
from .link import LinkSettings
from .profile import Channel, MeasuredName, NumberRule, Profile
from .table import Table

ModbusTable = Literal["holding", "input", "coil", "discrete"]
NumberType = Literal["int16", "uint16", "int32", "uint32", "int64", "uint64", "float32", "float64"]
Order = Literal["ABCD", "CDAB", "BADC", "DCBA"]

BIT_TABLES = ("coil", "discrete")
STRUCT_CODES = {"int16": "h", "int32": "i", "int64": "q", "float32": "f", "float64": "d"}
STRUCT_CODES |= {"uint16": "H", "uint32": "I", "uint64": "Q"}

_TABLES_BY_FIRST_DIGIT = {1: "discrete", 3: "input", 4: "holding"}


def on_the_wire(address: Any) -> Any:
    """The address, or a `ValueError` that translates a manual's six-digit number."""
    if isinstance(address, int):
        first_digit, number = divmod(address, 100_000)
        if first_digit in _TABLES_BY_FIRST_DIGIT and number <= 0x10000:
            raise ValueError(
                msg(
                    "addresses end at 65535, and a manual's {number} is {table} {address}: "
                    'write table = "{table}" and address = {address}',
                    number=address,
                    table=_TABLES_BY_FIRST_DIGIT[first_digit],
                    address=max(number - 1, 0),
                )
            )
    return address


WireAddress = Annotated[int, Field(ge=0, le=0xFFFF, strict=True), BeforeValidator(on_the_wire)]


class Location(NumberCondition):
    """Where a number is and how it is encoded, with any condition on it."""

    table: ModbusTable = "holding"
    address: WireAddress
    type: NumberType = "uint16"
    order: Order | None = None  # the profile's when absent
    mask: int | None = Field(default=None, ge=1, lt=2**64)  # these bits alone, moved down to bit 0

    @property
    def registers(self) -> int:
        return int(self.type[-2:]) // 16

    def masked(self, number: float) -> float:
        return (int(number) & self.mask) // (self.mask & -self.mask) if self.mask else number

    @model_validator(mode="after")
    def _fits_its_table(self) -> Self:
        if self.table in BIT_TABLES and self.type != "uint16":
            raise ValueError(
                msg("the {table} table holds single bits, so leave out type", table=self.table)
            )
        if self.address + self.registers > 0x10000:
            raise ValueError(msg("the value would end past the last register"))
        bits = (*self.bits, *self.clear_bits, *([self.mask.bit_length() - 1] if self.mask else []))
        if bits and self.type.startswith("float"):
            raise ValueError(msg("bits need an integer type"))
        return self


class ModbusRule(Location, NumberRule):
    when: Location | None = None  # a second condition, which must hold too
    unchanged_s: float | None = Field(None, gt=0)  # holds once a counter has stood still so long


class TextRegisters(Table):
    """Characters in registers of the channel's table, two to a register."""

    address: WireAddress
    registers: int = Field(ge=1, le=16)

    @model_validator(mode="after")
    def _ends_in_the_table(self) -> Self:
        if self.address + self.registers > 0x10000:
            raise ValueError(msg("the text would end past the last register"))
        return self


class ModbusChannel(Location, Channel):
    bit: int | None = Field(None, ge=0, le=63)
    decimals_address: WireAddress | None = None
    exponent_address: WireAddress | None = None  # holds a signed power of ten
    divisor_address: WireAddress | None = None  # holds a number of the same type
    unit_address: WireAddress | None = None  # holds a key of the profile's `unit_codes`
    gas_address: WireAddress | None = None  # holds a key of the profile's `gas_codes`
    unit_text: TextRegisters | None = None
    name_text: TextRegisters | None = None
    names: tuple[str, ...] = ()  # what `name_text` must say
    when: Location | None = None  # unless it holds, the value is that of `otherwise`
    otherwise: "ModbusChannel | None" = None
    status: tuple[ModbusRule, ...] = ()

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        if self.table in BIT_TABLES:
            if self.unit_text or self.name_text:
                raise ValueError(msg("the {table} table holds no text", table=self.table))
        elif not (self.bit is not None or self.has_condition or "type" in self.model_fields_set):
            raise ValueError(msg("type is required: {types}", types=", ".join(STRUCT_CODES)))
        if self.bit is not None and self.type.startswith("float"):
            raise ValueError(msg("bit needs an integer type"))
        if self.names and not self.name_text:
            raise ValueError(msg("names needs name_text"))
        if (self.when is None) != (self.otherwise is None):
            raise ValueError(msg("give both when and otherwise, or neither"))
        return self


class ModbusProfile(Profile):
    """Once validated, every place has its table, and its address on the wire."""

    table: ModbusTable = "holding"  # for places that name none
    address_offset: int = Field(0, ge=-0xFFFF, le=0xFFFF)  # added to every address
    order: Order = "ABCD"
    max_gap: int = Field(0, ge=0, le=123)  # unlisted addresses that one request may span
    max_count: int = Field(125, ge=1, le=125)  # registers in one request
    unit_codes: dict[int, str] = Field(default_factory=dict)
    gas_codes: dict[int, MeasuredName] = Field(default_factory=dict)
    channels: Mapping[MeasuredName, ModbusChannel] = {}
    status: tuple[ModbusRule, ...] = ()

    def has_quiet_periods(self, scheme: str, settings: LinkSettings) -> bool:
        return settings.framing_over(scheme) != "tcp" or settings.ignore_transaction_id

    def check_link(self, scheme: str, settings: LinkSettings) -> None:
        super().check_link(scheme, settings)
        if settings.unit == 0 and settings.framing_over(scheme) != "tcp":
            raise ValueError(msg("unit: 0 is the broadcast address, which no serial unit answers"))

    @model_validator(mode="before")
    @classmethod
    def _with_table_and_offset(cls, data: Any) -> Any:
        offset = data.get("address_offset", 0) if isinstance(data, Mapping) else None
        if not isinstance(offset, int) or not (offset or "table" in data):
            return data
        places = {key: data[key] for key in ("channels", "status") if key in data}
        return {**data, **_placed(places, data.get("table"), offset), "address_offset": 0}


def _placed(node: Any, table: Any, offset: int) -> Any:
    if isinstance(node, list | tuple):
        return [_placed(item, table, offset) for item in node]
    if not isinstance(node, Mapping):
        return node
    placed = {
        key: value + offset
        if key.endswith("address") and type(value) is int
        else _placed(value, table, offset)
        for key, value in node.items()
    }
    is_a_location = "address" in node and "registers" not in node
    return {"table": table, **placed} if table and is_a_location else placed
