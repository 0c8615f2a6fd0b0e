"""A `[boilers.NAME]` table."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Self

from pydantic import Field, model_validator

from ..analysis.errors import OrsatError, did_you_mean
from ..analysis.fuels.catalogue import find_fuel
from ..analysis.fuels.fuel import Fuel
from ..analysis.fuels.names import shipped_name
from ..analysis.fuels.prices import PRICE_UNITS, price_per_net_kwh
from ..analysis.messages import msg
from ..analysis.readings.boiler import Boiler
from .inspection import InspectionSettings
from .permit import PermitSettings
from .table import Table


class PriceSettings(Table):
    """One fuel's price as its bill gives it, in the site's currency."""

    per_kwh: float | None = Field(None, ge=0)  # of net heat
    per_kwh_gross: float | None = Field(None, ge=0)
    per_m3: float | None = Field(None, ge=0)
    per_litre: float | None = Field(None, ge=0)
    per_kg: float | None = Field(None, ge=0)
    per_tonne: float | None = Field(None, ge=0)
    m3_temp_c: float = Field(0.0, ge=0, le=25)  # at which the bill counts its m³

    @property
    def _given(self) -> list[tuple[float, str]]:
        prices = ((getattr(self, f"per_{unit}"), unit) for unit in PRICE_UNITS)
        return [(price, unit) for price, unit in prices if price is not None]

    @model_validator(mode="after")
    def _has_one_price(self) -> Self:
        if len(self._given) != 1:
            names = ", ".join(f"per_{unit}" for unit in PRICE_UNITS)
            raise ValueError(msg("give exactly one of {names}", names=names))
        return self

    def per_net_kwh(self, fuel: Fuel) -> float:
        return price_per_net_kwh(fuel, *self._given[0], self.m3_temp_c)


class BoilerSettings(Table):
    """The keys that `analysis.Boiler` shares get their ranges checked there."""

    fuel: str
    other_fuels: list[str] = Field(default_factory=list, max_length=8)
    name: str | None = None
    rated_kw: float | None = Field(None, gt=0)
    air_temp_c: float | None = None
    air_rh_pct: float | None = None
    pressure_kpa: float | None = None
    off_above_o2_pct: float = Field(18.5, gt=0, le=20.95)
    load_pct: float | None = None
    o2_reference_pct: float | None = None
    h2_per_co: float | None = None
    so3_pct: float | None = None
    shell_loss_kw: float | None = None
    shell_loss_pct: float | None = None
    blowdown_pct: float | None = None
    steam_pressure_barg: float | None = None
    steam_temp_c: float | None = None
    feedwater_temp_c: float | None = None
    carbon_in_ash_pct: float | None = None
    ash_temp_c: float | None = None
    condensing: bool = False
    economiser: bool = False
    meter_pressure_kpa: float | None = None
    meter_temp_c: float | None = None
    confirmed_doubts: list[str] = Field(default_factory=list)
    fuel_price_per_kwh: float | None = Field(None, ge=0)  # of the first fuel's net heat
    prices: dict[str, PriceSettings] = Field(default_factory=dict)  # by fuel
    inspection: InspectionSettings | None = None
    permit: PermitSettings | None = None

    def as_boiler(self, own_fuels: Mapping[str, Fuel]) -> Boiler:
        """For the analysis. `own_fuels` are those that the site file defines."""
        given = {field.name: getattr(self, field.name) for field in fields(Boiler)}
        given["fuel"] = find_fuel(self.fuel, own_fuels)
        given["other_fuels"] = tuple(find_fuel(name, own_fuels) for name in self.other_fuels)
        boiler = Boiler(**given)
        for name, price in self.prices.items():
            fuel = next((fuel for fuel in boiler.fuels if _means(name, fuel)), None)
            if fuel is None:
                hint = did_you_mean(name, (fuel.name for fuel in boiler.fuels))
                raise OrsatError(
                    msg("prices: the boiler has no fuel '{name}'{hint}", name=name, hint=hint)
                )
            if fuel is boiler.fuel and self.fuel_price_per_kwh is not None:
                raise OrsatError(msg("prices.{name} replaces fuel_price_per_kwh", name=name))
            price.per_net_kwh(fuel)  # refuses a unit that this fuel is not sold in
        return boiler

    def price_per_net_kwh(self, fuel: Fuel) -> float | None:
        """Of one of this boiler's fuels, in the site's currency."""
        for name, price in self.prices.items():
            if _means(name, fuel):
                return price.per_net_kwh(fuel)
        return self.fuel_price_per_kwh if _means(self.fuel, fuel) else None


def _means(name: str, fuel: Fuel) -> bool:
    return fuel.name in (name, shipped_name(name))
