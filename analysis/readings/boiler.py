"""What the analysis knows of a boiler."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from math import nan
from struct import pack
from typing import NamedTuple

import numpy as np

from ..arrays import Values, only, require_positive, require_within
from ..combustion.emissions import REFERENCE_O2_PCT, SO3_PCT
from ..combustion.losses import net_heat_kj_mol
from ..errors import OrsatError
from ..fuels.blends import blend
from ..fuels.catalogue import find_fuel
from ..fuels.fuel import Fuel
from ..messages import msg
from ..properties.air import DEFAULT_RH_PCT
from ..properties.steam import blowdown_share
from ..properties.thermo import ATMOSPHERE_KPA, ATOMIC_G_MOL, REFERENCE_C
from ..quantities import MEASURED
from .doubts import confirmable_doubts
from .flows import METER_TEMP_C, burnt_kg_h, heat_and_co2, nm3_per_meter_m3
from .remarks import DOUBT_BITS, Defaults, Wording, wording

_ASH_KJ_KG_K = 0.84  # typical of mineral matter
_RANGES = {
    **{
        name: (MEASURED[name].low, MEASURED[name].high)
        for name in ("air_temp_c", "air_rh_pct", "pressure_kpa")
    },
    "load_pct": (1, 150),
    "off_above_o2_pct": (1, 20.95),
    "o2_reference_pct": (0, 20),
    "h2_per_co": (0, 10),
    "so3_pct": (0.1, 100),
    "shell_loss_kw": (0, 1e6),
    "shell_loss_pct": (0, 25),
    "blowdown_pct": (0, 50),
    "carbon_in_ash_pct": (0, 90),
    "ash_temp_c": (0, 1600),
}


class Settings(NamedTuple):
    """A boiler's figures, or those of many boilers row by row. NaN where one is not given."""

    off_above_o2_pct: Values
    o2_reference_pct: Values
    rated_kw: Values
    shell_loss_kw: Values
    blowdown_share: Values  # of the heat that the water takes up
    ash_loss_pct: Values
    condensing: Values  # 1 or 0
    economiser: Values
    nm3_per_m3: Values  # at the gas meter
    confirmed_bits: Values

    def absorbed_pct(
        self, efficiency_net_pct: Values, input_kw: Values, load_pct: Values
    ) -> Values:
        """The net heat that reaches the water: what the flue and the ash leave, less the shell's.

        The heat input comes from the fuel flow, or else from the load, as a share of rated output.
        """
        kept_pct = efficiency_net_pct - self.ash_loss_pct
        by_flow = kept_pct - 100 * self.shell_loss_kw / only(input_kw > 0, input_kw)
        output_kw = only(load_pct > 0, self.rated_kw * load_pct / 100)
        by_load = kept_pct / (1 + self.shell_loss_kw * (1 - self.blowdown_share) / output_kw)
        absorbed_pct = np.where(input_kw > 0, by_flow, by_load)
        return only(absorbed_pct > 0, absorbed_pct)


@dataclass(frozen=True)
class Boiler:
    """A fuel, the defaults that stand in for measurements, and what the full balance needs."""

    fuel: Fuel
    air_temp_c: float | None = None
    air_rh_pct: float | None = None
    pressure_kpa: float | None = None
    off_above_o2_pct: float = 18.5
    rated_kw: float | None = None  # useful output
    load_pct: float | None = None
    o2_reference_pct: float | None = None
    h2_per_co: float | None = None
    so3_pct: float | None = None
    shell_loss_kw: float | None = None
    shell_loss_pct: float | None = None  # of rated_kw
    blowdown_pct: float | None = None  # of the feedwater
    steam_pressure_barg: float | None = None
    feedwater_temp_c: float | None = None
    steam_temp_c: float | None = None  # saturated if not given
    carbon_in_ash_pct: float | None = None
    ash_temp_c: float | None = None
    condensing: bool | None = None  # None: it may be
    economiser: bool = False  # the flue may be colder than the boiler's water
    other_fuels: tuple[Fuel, ...] = ()
    meter_pressure_kpa: float | None = None  # absolute, at the gas meter
    meter_temp_c: float | None = None
    confirmed_doubts: frozenset[str] = frozenset()  # known not to apply to this plant

    def __post_init__(self) -> None:
        others = tuple(find_fuel(f) if isinstance(f, str) else f for f in self.other_fuels)
        object.__setattr__(self, "other_fuels", others)
        object.__setattr__(self, "confirmed_doubts", confirmable_doubts(self.confirmed_doubts))
        if len({fuel.name for fuel in self.fuels}) < len(self.fuels):
            raise OrsatError(msg("other_fuels repeats a fuel"))
        if self.meter_temp_c is not None and self.meter_pressure_kpa is None:
            raise OrsatError(msg("meter_temp_c needs meter_pressure_kpa"))
        for name, (low, high) in _RANGES.items():
            if (value := getattr(self, name)) is not None:
                require_within(name, value, low, high)
        if self.rated_kw is not None:
            require_positive(rated_kw=self.rated_kw)
        if self.shell_loss_pct is not None and (self.shell_loss_kw or not self.rated_kw):
            raise OrsatError(msg("shell_loss_pct needs rated_kw, and replaces shell_loss_kw"))
        if self.settings.ash_loss_pct > 50:
            raise OrsatError(msg("carbon_in_ash_pct leaves more than half of this fuel unburnt"))
        for fuel in others:
            self.burning(fuel)  # the same checks, for each

    @property
    def fuels(self) -> tuple[Fuel, ...]:
        """In the order of `fuel_number`."""
        return self.fuel, *self.other_fuels

    def fuel_named(self, name: str) -> Fuel | None:
        return next((fuel for fuel in self.fuels if fuel.name == name), None)

    def burning(self, fuel: Fuel) -> "Boiler":
        """This boiler with one of its fuels, or one that `co_fired` gave, as its only fuel."""
        if id(fuel) not in self._by_fuel:
            self._by_fuel[id(fuel)] = replace(self, fuel=fuel, other_fuels=())
        return self._by_fuel[id(fuel)]

    def co_fired(self, gas: Fuel, rest: Fuel, gas_heat_pct: int) -> Fuel:
        key = gas.name, rest.name, gas_heat_pct
        if key not in self._blends:
            name = "+".join(fuel.name for fuel in self.fuels if fuel.name in key)
            parts = [(gas, gas_heat_pct), (rest, 100 - gas_heat_pct)]
            self._blends[key] = blend(name, parts, "heat")
        return self._blends[key]

    def metered(self, flows: Mapping[str, Values]) -> tuple[Values, Values]:
        """Net heat input in kW and CO2 in kg/h from the fuel flows alone, with no analyzer."""
        fuel = self.gasified_fuel
        return heat_and_co2(fuel, burnt_kg_h(flows, fuel, self.settings.nm3_per_m3))

    @cached_property
    def _by_fuel(self) -> dict[int, "Boiler"]:
        return {}  # by identity, since comparing fuels is too slow for every row

    @cached_property
    def _blends(self) -> dict[tuple[str, str, int], Fuel]:
        return {}

    @cached_property
    def gasified_fuel(self) -> Fuel:
        """The fuel less the carbon that stays in the ash, and so never takes air or makes CO2."""
        return self.fuel.without_carbon(self._ash_carbon_mol)

    @cached_property
    def defaults(self) -> Defaults:
        return Defaults(
            air_temp_c=_given(self.air_temp_c, nan),
            air_rh_pct=_given(self.air_rh_pct, DEFAULT_RH_PCT),
            pressure_kpa=_given(self.pressure_kpa, ATMOSPHERE_KPA),
            load_pct=_given(self.load_pct, nan),
            h2_per_co=_given(self.h2_per_co, nan),
            so3_pct=_given(self.so3_pct, SO3_PCT),
        )

    @cached_property
    def settings(self) -> Settings:
        rated_kw = _given(self.rated_kw, nan)
        return Settings(
            off_above_o2_pct=self.off_above_o2_pct,
            o2_reference_pct=_given(self.o2_reference_pct, REFERENCE_O2_PCT[self.fuel.kind]),
            rated_kw=rated_kw,
            shell_loss_kw=_given(
                self.shell_loss_kw, _given(self.shell_loss_pct, nan) * rated_kw / 100
            ),
            blowdown_share=self._blowdown_share(),
            ash_loss_pct=(self.ash_carbon_kj + self.ash_heat_kj) / (10 * self.fuel.net_mj_kg),
            condensing=self._condensing(),
            economiser=float(self.economiser),
            nm3_per_m3=nan
            if self.meter_pressure_kpa is None
            else nm3_per_meter_m3(self.meter_pressure_kpa, _given(self.meter_temp_c, METER_TEMP_C)),
            confirmed_bits=float(sum(DOUBT_BITS[name] for name in self.confirmed_doubts)),
        )

    def _condensing(self) -> float:
        """The gas of a heavy oil is too acid to be condensed; that of a coal may be scrubbed."""
        if self.condensing is None:
            return 0.0 if self.fuel.kind == "liquid" and self.fuel.is_sulphurous else nan
        return float(self.condensing)

    @cached_property
    def packed(self) -> bytes:
        """Defaults and settings as doubles: the quickest way to columns for many boilers."""
        figures = (*self.defaults, *self.settings)
        return pack(f"{len(figures)}d", *figures)

    @cached_property
    def wording(self) -> Wording:
        return wording(self.defaults, self.confirmed_doubts)

    @property
    def _residue_kg(self) -> float:
        return self.fuel.ash_kg / (1 - _given(self.carbon_in_ash_pct, 0) / 100)

    @property
    def _ash_carbon_mol(self) -> float:
        return 1000 * (self._residue_kg - self.fuel.ash_kg) / ATOMIC_G_MOL["C"]

    @property
    def ash_carbon_kj(self) -> float:
        """Heating value of the carbon left in the ash, per kg of fuel."""
        return self._ash_carbon_mol * net_heat_kj_mol("soot")

    @property
    def ash_heat_kj(self) -> float:
        """Sensible heat of the ash and its carbon, per kg of fuel."""
        return (
            self._residue_kg * _ASH_KJ_KG_K * (_given(self.ash_temp_c, REFERENCE_C) - REFERENCE_C)
        )

    def _blowdown_share(self) -> float:
        if not self.blowdown_pct:
            return 0.0
        if self.steam_pressure_barg is None or self.feedwater_temp_c is None:
            raise OrsatError(msg("blowdown_pct needs steam_pressure_barg and feedwater_temp_c"))
        return blowdown_share(
            self.blowdown_pct, self.steam_pressure_barg, self.feedwater_temp_c, self.steam_temp_c
        )


def _given(value: float | None, otherwise: float) -> float:
    return otherwise if value is None else value
