"""The profile of a Modbus instrument."""

from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ..analysis.messages import msg
from .link import LinkSettings
from .profile import Channel, MeasuredName, NumberRule, Profile
from .table import Table

ModbusTable = Literal["holding", "input", "coil", "discrete"]
NumberType = Literal["int16", "uint16", "int32", "uint32", "float32"]
Order = Literal["ABCD", "CDAB", "BADC", "DCBA"]
WireAddress = Annotated[int, Field(ge=0, le=0xFFFF, strict=True)]

BIT_TABLES = ("coil", "discrete")


class Location(Table):
    """Where a number is and how it is encoded."""

    table: ModbusTable = "holding"
    address: WireAddress
    type: NumberType = "uint16"
    order: Order | None = None  # the profile's when absent

    @model_validator(mode="after")
    def _fits_its_table(self) -> Self:
        if self.table in BIT_TABLES and self.type != "uint16":
            raise ValueError(
                msg("the {table} table holds single bits, so leave out type", table=self.table)
            )
        if self.address == 0xFFFF and self.type.endswith("32"):
            raise ValueError(msg("a 32-bit value at 65535 would end past the last register"))
        return self


class ModbusRule(Location, NumberRule):
    @model_validator(mode="after")
    def _bits_are_of_integers(self) -> Self:
        if (self.bits or self.clear_bits) and self.type == "float32":
            raise ValueError(msg("bits need an integer type"))
        return self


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
    bit: int | None = Field(None, ge=0, le=31)
    decimals_address: WireAddress | None = None
    unit_address: WireAddress | None = None  # holds a key of the profile's `unit_codes`
    unit_text: TextRegisters | None = None
    name_text: TextRegisters | None = None
    names: tuple[str, ...] = ()  # what `name_text` must say
    status: tuple[ModbusRule, ...] = ()

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        if self.table in BIT_TABLES:
            if self.unit_text or self.name_text:
                raise ValueError(msg("the {table} table holds no text", table=self.table))
        elif self.bit is None and "type" not in self.model_fields_set:
            raise ValueError(msg("type is required: float32, int16, uint16, int32 or uint32"))
        if self.bit is not None and self.type == "float32":
            raise ValueError(msg("bit needs an integer type"))
        if self.names and not self.name_text:
            raise ValueError(msg("names needs name_text"))
        return self


class ModbusProfile(Profile):
    order: Order = "ABCD"
    max_gap: int = Field(0, ge=0, le=123)  # unlisted addresses that one request may span
    max_count: int = Field(125, ge=1, le=125)  # registers in one request
    unit_codes: dict[int, str] = Field(default_factory=dict)
    channels: Mapping[MeasuredName, ModbusChannel] = {}
    status: tuple[ModbusRule, ...] = ()

    def has_quiet_periods(self, scheme: str, settings: LinkSettings) -> bool:
        return settings.framing_over(scheme) != "tcp"

    def check_link(self, scheme: str, settings: LinkSettings) -> None:
        super().check_link(scheme, settings)
        if settings.unit == 0 and settings.framing_over(scheme) != "tcp":
            raise ValueError(msg("unit: 0 is the broadcast address, which no serial unit answers"))
