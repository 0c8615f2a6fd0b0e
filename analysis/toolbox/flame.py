"""Adiabatic flames. Complete combustion uses our own data; equilibrium needs Cantera."""

from collections.abc import Callable
from typing import Literal, NamedTuple, get_args

from ..arrays import require_within
from ..errors import OrsatError
from ..fuels.fuel import Fuel
from ..messages import msg
from ..properties.air import AIR, Air
from ..properties.thermo import (
    ATMOSPHERE_KPA,
    GAS_CONSTANT_KJ_MOL_K,
    ZERO_C_K,
    Enthalpy,
    added,
    atoms_of,
    scaled,
)
from ..quantities import MEASURED
from ..readings.calculate import as_air, as_fuel
from .equilibrium import Equilibrium
from .stoichiometry import MAX_AIR_RATIO, GasAmount, water_gas_products

_COLDEST_K, _HOTTEST_K = 200.0, 6000.0  # the range of the NASA polynomials
Products = Literal["complete", "water-gas", "equilibrium"]


class Flame(NamedTuple):
    temp_k: float
    pressure_kpa: float
    wet_ppm: dict[str, float]  # by species, largest first


def adiabatic_flame(
    fuel: str | Fuel,
    air_ratio: float = 1.0,
    *,
    reactants_c: float = 25.0,
    fuel_temp_c: float | None = None,
    pressure_kpa: float = ATMOSPHERE_KPA,
    constant: Literal["pressure", "volume"] = "pressure",
    products: Products = "complete",
    air: str | Air = AIR,
) -> Flame:
    """The flame of a fuel in dry air, from the first law and NASA TM-4513.

    Air and fuel start at `reactants_c` (−60 to 1500 °C) unless the fuel has its own temperature,
    and at `pressure_kpa`. Complete combustion needs an air ratio of 1 or more; "water-gas" is the
    same, but gives a rich flame its CO and H2. Products are ideal gases:
    neither soot nor the heat of the ash is counted.
    """
    fuel, air = as_fuel(fuel), as_air(air)
    if constant not in ("pressure", "volume") or products not in get_args(Products):
        raise OrsatError(
            msg("constant is pressure or volume; products are complete, water-gas or equilibrium")
        )
    if products == "complete" and 0 < air_ratio < 1:
        raise OrsatError(
            msg("a rich mixture cannot burn completely; ask for equilibrium products, or water-gas")
        )
    _check_mixture(air_ratio, pressure_kpa)
    air_k = ZERO_C_K + require_within(
        msg("the reactants' temperature in °C"), reactants_c, -60, 1500
    )
    fuel_c = reactants_c if fuel_temp_c is None else fuel_temp_c
    hottest_fuel_c = 1500 if fuel.kind == "gas" else MEASURED["fuel_temp_c"].high
    require_within(msg("the fuel's temperature in °C"), fuel_c, -60, hottest_fuel_c)

    air_mol = air_ratio * fuel.oxygen_mol / air.o2
    # Burning the fuel defines its formation enthalpy: that of its products plus its net heat.
    energy_kj = Enthalpy(fuel.products.items()).formation_kj + 1000 * fuel.net_mj_kg
    energy_kj += fuel.sensible_kj(fuel_c) + air_mol * air.wet_enthalpy.total_kj(air_k)
    pv_kj = GAS_CONSTANT_KJ_MOL_K * (
        air_mol * (1 + (air.water_mol or 0)) * air_k + fuel.gas_mol * (fuel_c + ZERO_C_K)
    )
    volume_m3 = pv_kj / pressure_kpa if constant == "volume" else None

    if products != "equilibrium":
        gas: _Complete | Equilibrium = _Complete(water_gas_products(fuel, air_ratio, air))
    else:
        gas = Equilibrium(_atoms(fuel, air_mol, air))

    def surplus_kj(temp_k: float) -> float:
        amounts, enthalpy_kj = gas.at(temp_k, pressure_kpa, volume_m3)
        work_kj = GAS_CONSTANT_KJ_MOL_K * sum(amounts.values()) * temp_k - pv_kj
        return float(enthalpy_kj - (work_kj if volume_m3 else 0.0) - energy_kj)

    temp_k = _temperature_of_zero(surplus_kj)
    amounts, _ = gas.at(temp_k, pressure_kpa, volume_m3)
    if volume_m3:
        pressure_kpa = GAS_CONSTANT_KJ_MOL_K * sum(amounts.values()) * temp_k / volume_m3
    return Flame(temp_k, pressure_kpa, _wet_ppm(amounts))


def equilibrium_at(
    fuel: str | Fuel,
    air_ratio: float,
    temp_k: float,
    pressure_kpa: float = ATMOSPHERE_KPA,
    air: str | Air = AIR,
) -> Flame:
    """The gas-phase equilibrium of a fuel and dry air held at 600 to 6000 K, by Cantera."""
    fuel, air = as_fuel(fuel), as_air(air)
    _check_mixture(air_ratio, pressure_kpa)
    require_within(msg("the temperature in K"), temp_k, 600, _HOTTEST_K)
    gas = Equilibrium(_atoms(fuel, air_ratio * fuel.oxygen_mol / air.o2, air))
    return Flame(temp_k, pressure_kpa, _wet_ppm(gas.at(temp_k, pressure_kpa, None)[0]))


def mean_cp_flame_k(
    fuel: str | Fuel,
    air_ratio: float,
    cp_kj_kg_k: float,
    reactants_c: float = 25.0,
    air: str | Air = AIR,
) -> float:
    """The hand estimate T + F / (1 + F) × net value / cp, with F the fuel/air ratio by mass.

    It is for complete combustion at constant pressure, with a mean cp of 0.8 to 4 kJ/(kg K).
    """
    fuel, air = as_fuel(fuel), as_air(air)
    require_within(msg("the air ratio of complete combustion"), air_ratio, 1, MAX_AIR_RATIO)
    require_within(msg("the mean cp in kJ/(kg K)"), cp_kj_kg_k, 0.8, 4)
    require_within(msg("the reactants' temperature in °C"), reactants_c, -60, 1500)
    air_kg = GasAmount.of(scaled(air.with_water, air_ratio * fuel.oxygen_mol / air.o2)).kg
    return reactants_c + ZERO_C_K + 1000 * fuel.net_mj_kg / (1 + air_kg) / cp_kj_kg_k


class _Complete:
    """Products that stay as they are at any temperature."""

    def __init__(self, amounts: dict[str, float]) -> None:
        self._amounts, self._enthalpy = amounts, Enthalpy(amounts.items())

    def at(
        self, temp_k: float, pressure_kpa: float, volume_m3: float | None
    ) -> tuple[dict[str, float], float]:
        return self._amounts, self._enthalpy.total_kj(temp_k)


def _check_mixture(air_ratio: float, pressure_kpa: float) -> None:
    require_within(msg("the air ratio"), air_ratio, 0.1, MAX_AIR_RATIO)
    require_within(msg("the pressure in kPa"), pressure_kpa, 1, 20_000)


def _atoms(fuel: Fuel, air_mol: float, air: Air) -> dict[str, float]:
    return atoms_of(added(fuel.products.items(), scaled(air.with_water, air_mol)).items())


def _temperature_of_zero(surplus_kj: Callable[[float], float]) -> float:
    """Bisection: the products' energy only rises with temperature."""
    low_k, high_k = _COLDEST_K, _HOTTEST_K
    if surplus_kj(high_k) < 0:
        raise OrsatError(
            msg("this flame is above the data's {high_k:g} K; ask for equilibrium", high_k=high_k)
        )
    while high_k - low_k > 1e-3:
        middle_k = (low_k + high_k) / 2
        low_k, high_k = (middle_k, high_k) if surplus_kj(middle_k) < 0 else (low_k, middle_k)
    return (low_k + high_k) / 2


def _wet_ppm(amounts: dict[str, float]) -> dict[str, float]:
    total_mol = sum(amounts.values())
    largest_first = sorted(amounts.items(), key=lambda item: -item[1])
    return {name: 1e6 * mol / total_mol for name, mol in largest_first if mol > 0}
