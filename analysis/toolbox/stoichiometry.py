"""How much air a kg of fuel takes and how much flue gas it makes, when combustion is complete."""

from collections.abc import Iterable
from typing import NamedTuple

from ..arrays import require_within
from ..fuels.fuel import Fuel
from ..properties.air import AIR, Air
from ..properties.thermo import ATMOSPHERE_KPA, NM3_PER_MOL, SPECIES, added, scaled
from ..properties.water import saturation_c
from ..readings.calculate import as_air, as_fuel

MAX_AIR_RATIO = 100
USUAL_EXCESS_AIR = {"gas": "3 to 15 %", "liquid": "5 to 20 %", "solid": "above 25 %"}


class GasAmount(NamedTuple):
    """Per kg of fuel as fired. Nm³ is ideal gas at 0 °C and 101.325 kPa."""

    kmol: float
    kg: float
    nm3: float

    @classmethod
    def of(cls, amounts: Iterable[tuple[str, float]]) -> "GasAmount":
        mol = dict(amounts)
        kg = sum(SPECIES[name].g_mol * amount for name, amount in mol.items()) / 1000
        return cls(sum(mol.values()) / 1000, kg, sum(mol.values()) * NM3_PER_MOL)


class AirAndGas(NamedTuple):
    air_ratio: float
    equivalence_ratio: float
    oxygen: GasAmount  # that the fuel takes
    air: GasAmount  # its kg are the air/fuel ratio
    flue_wet: GasAmount
    flue_semi_wet: GasAmount  # with the water formed, without the fuel's own
    flue_dry: GasAmount
    wet_pct: dict[str, float]
    dew_point_c: float  # NaN below 0 °C


def complete_products(fuel: Fuel, air_ratio: float, air: Air) -> dict[str, float]:
    """Moles of each product per kg of fuel, in dry air."""
    require_within("the air ratio of complete combustion", air_ratio, 1, MAX_AIR_RATIO)
    air_mol = air_ratio * fuel.oxygen_mol / air.o2
    products = added(fuel.products.items(), scaled(air.amounts, air_mol))
    return products | {"O2": (air_ratio - 1) * fuel.oxygen_mol}


def air_and_gas(
    fuel: str | Fuel,
    air_ratio: float = 1.0,
    air: str | Air = AIR,
    pressure_kpa: float = ATMOSPHERE_KPA,
) -> AirAndGas:
    """By the element balance, in dry air, for an air ratio from 1 to 100."""
    fuel, air = as_fuel(fuel), as_air(air)
    require_within("the pressure in kPa", pressure_kpa, 1, 10_000)
    products = complete_products(fuel, air_ratio, air)
    total_mol = sum(products.values())
    return AirAndGas(
        air_ratio=air_ratio,
        equivalence_ratio=1 / air_ratio,
        oxygen=GasAmount.of([("O2", fuel.oxygen_mol)]),
        air=GasAmount.of(scaled(air.amounts, air_ratio * fuel.oxygen_mol / air.o2)),
        flue_wet=GasAmount.of(products.items()),
        flue_semi_wet=GasAmount.of((products | {"H2O": fuel.water_formed_mol}).items()),
        flue_dry=GasAmount.of((products | {"H2O": 0.0}).items()),
        wet_pct={name: 100 * mol / total_mol for name, mol in products.items() if mol},
        dew_point_c=float(saturation_c(pressure_kpa * products["H2O"] / total_mol)),
    )
