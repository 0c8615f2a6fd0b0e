"""What the meters, the load and the flame signal say: how much fuel burns, and whether any does."""

from collections.abc import Mapping
from functools import reduce
from typing import NamedTuple

import numpy as np

from ..arrays import Values, choose, not_negative, require_within, some
from ..fuels.fuel import Fuel
from ..properties.thermo import ATMOSPHERE_KPA, SPECIES, ZERO_C_K
from .doubts import FLOWS

GAS_FLOWS = ("fuel_flow_m3_h", "meter_flow_m3_h")
OTHER_FLOWS = ("fuel_flow_kg_h", "fuel_flow_l_h")
METER_TEMP_C = 15.0
NO_FLOW = 0.01  # in any of the flows' units; a meter at rest seldom gives an exact zero
_MISSING = np.float64("nan")


def nm3_per_meter_m3(pressure_kpa: float, temp_c: float = METER_TEMP_C) -> float:
    """For an ideal gas at the meter's absolute pressure and its temperature."""
    require_within("meter_pressure_kpa", pressure_kpa, 40, 2000)
    require_within("meter_temp_c", temp_c, -40, 100)
    return pressure_kpa / ATMOSPHERE_KPA * ZERO_C_K / (ZERO_C_K + temp_c)


def _first(one: Values, other: Values) -> Values:
    """The first flow, unless it is missing, or at rest while the other is known."""
    if other is _MISSING or one is _MISSING:
        return other if one is _MISSING else one
    return choose((one > NO_FLOW) | np.isnan(other), one, other)


def _converted(columns: Mapping[str, Values], name: str, factor: Values) -> Values:
    return columns[name] * factor if name in columns else _MISSING


def gas_nm3_h(columns: Mapping[str, Values], nm3_per_m3: Values) -> Values:
    metered = _converted(columns, "meter_flow_m3_h", nm3_per_m3)
    return _first(columns.get("fuel_flow_m3_h", _MISSING), metered)


def mass_kg_h(columns: Mapping[str, Values], fuel: Fuel) -> Values:
    metered = _converted(columns, "fuel_flow_l_h", fuel.density_kg_l or np.nan)
    return _first(columns.get("fuel_flow_kg_h", _MISSING), metered)


def burnt_kg_h(
    columns: Mapping[str, Values], fuel: Fuel, nm3_per_m3: Values
) -> list[tuple[Fuel, Values]]:
    """Each separately metered part of the fuel with its flow. NaN where no meter tells."""
    nm3_h = gas_nm3_h(columns, nm3_per_m3)
    if not fuel.phases:
        return [(fuel, _first(mass_kg_h(columns, fuel), nm3_h * (fuel.kg_nm3 or np.nan)))]
    (gas, gas_share), (rest, rest_share) = fuel.phases
    gas_kg_h, kg_h = nm3_h * (gas.kg_nm3 or np.nan), mass_kg_h(columns, rest)
    # With one meter, the blend's shares give the other part. A mass alone is the whole blend's.
    alone = np.isnan(gas_kg_h)
    whole_kg_h = choose(np.isnan(columns.get("fuel_flow_kg_h", _MISSING)), kg_h / rest_share, kg_h)
    rest_kg_h = choose(np.isnan(kg_h), gas_kg_h * rest_share / gas_share, kg_h)
    return [
        (gas, choose(alone, whole_kg_h * gas_share, gas_kg_h)),
        (rest, choose(alone, whole_kg_h * rest_share, rest_kg_h)),
    ]


def heat_and_co2(
    fuel: Fuel, burnt: list[tuple[Fuel, Values]], unburnt_carbon_mol: Values = 0.0
) -> tuple[Values, Values]:
    """Net kW, and kg/h of CO2, from what `burnt_kg_h` gave. The carbon is per kg of fuel."""
    # What the ash keeps has been taken from the whole of a blend, and not from its parts.
    in_parts_mol = sum(part.products["CO2"] * kg for part, kg in fuel.phases or [(fuel, 1.0)])
    held_mol = unburnt_carbon_mol + in_parts_mol - fuel.products["CO2"]
    co2_mol_h = sum(kg_h * (part.products["CO2"] - held_mol) for part, kg_h in burnt)
    input_kw = sum(kg_h * (part.net_mj_kg / 3.6) for part, kg_h in burnt)
    return input_kw, not_negative(co2_mol_h) * (SPECIES["CO2"].g_mol / 1000)


class BurnerSignals(NamedTuple):
    """What the boiler's own signals say of the burner, row by row."""

    flame: Values
    load_pct: Values
    flow: Values  # the largest of the fuel flows, in its own unit
    idle: Values  # the load or every flow is zero, and there is no flame signal to settle it
    stopped: Values  # both are zero

    @classmethod
    def of(cls, columns: Mapping[str, Values]) -> "BurnerSignals":
        flame, load_pct = columns.get("flame", _MISSING), columns.get("load_pct", _MISSING)
        flow = reduce(np.fmax, [columns[name] for name in FLOWS if name in columns] or [_MISSING])
        no_load, no_flow = load_pct <= 0, flow <= NO_FLOW
        if not (some(no_load) or some(no_flow)):
            return cls(flame, load_pct, flow, np.False_, np.False_)
        unsettled = np.isnan(flame)
        return cls(
            flame, load_pct, flow, unsettled & (no_load | no_flow), unsettled & no_load & no_flow
        )

    @property
    def firing(self) -> Values:
        running = choose(np.isnan(self.flow), self.load_pct > 5, ~self.idle)
        return (self.flame >= 0.5) | np.isnan(self.flame) & running
