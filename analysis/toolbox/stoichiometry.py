"""How much air a kg of fuel takes and how much flue gas it makes, when combustion is complete."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ..arrays import require_within
from ..errors import OrsatError
from ..fuels.fuel import Fuel
from ..messages import msg
from ..properties.air import AIR, Air
from ..properties.thermo import ATMOSPHERE_KPA, NM3_PER_MOL, SPECIES, added, scaled
from ..properties.water import saturation_c
from ..readings.calculate import as_air, as_fuel

MAX_AIR_RATIO = 100
USUAL_EXCESS_AIR = {"gas": msg("3 to 15 %"), "liquid": msg("5 to 20 %"), "solid": msg("above 25 %")}
WATER_GAS_K = 3.5  # CO × H2O / (CO2 × H2) near 1740 K, where a cooling flame stops reacting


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
    semi_wet_pct: dict[str, float]
    dry_pct: dict[str, float]


class Composition(NamedTuple):
    """In % by volume. The semi-wet gas holds only the water that the flame formed."""

    wet: dict[str, float]
    semi_wet: dict[str, float]
    dry: dict[str, float]


def composition_pct(mol: Mapping[str, float], water_formed_mol: float) -> Composition:
    def shares(water_mol: float) -> dict[str, float]:
        gas = {**mol, "H2O": water_mol}
        return {name: 100 * each / sum(gas.values()) for name, each in gas.items() if each > 1e-9}

    return Composition(shares(mol["H2O"]), shares(max(water_formed_mol, 0.0)), shares(0.0))


def complete_products(fuel: Fuel, air_ratio: float, air: Air) -> dict[str, float]:
    """Moles of each product per kg of fuel, in dry air."""
    require_within(msg("the air ratio of complete combustion"), air_ratio, 1, MAX_AIR_RATIO)
    air_mol = air_ratio * fuel.oxygen_mol / air.o2
    products = added(fuel.products.items(), scaled(air.with_water, air_mol))
    return products | {"O2": (air_ratio - 1) * fuel.oxygen_mol}


def water_gas_products(fuel: Fuel, air_ratio: float, air: Air) -> dict[str, float]:
    """As `complete_products`, but a rich flame leaves CO and H2 in the water-gas equilibrium."""
    if air_ratio >= 1:
        return complete_products(fuel, air_ratio, air)
    air_mol = air_ratio * fuel.oxygen_mol / air.o2
    products = added(fuel.products.items(), scaled(air.with_water, air_mol))
    carbon, water, k = products["CO2"], products["H2O"], WATER_GAS_K
    unburnt = 2 * (1 - air_ratio) * fuel.oxygen_mol  # CO and H2 together
    if unburnt >= carbon + water:
        raise OrsatError(msg("a mixture this rich forms soot, which Orsat's flames leave out"))
    b = water - unburnt + k * (carbon + unburnt)
    co = 2 * k * carbon * unburnt / (b + (b * b + 4 * (1 - k) * k * carbon * unburnt) ** 0.5)
    h2 = max(unburnt - co, 0.0)
    return products | {"O2": 0.0, "CO2": carbon - co, "H2O": water - h2, "CO": co, "H2": h2}


def air_and_gas(
    fuel: str | Fuel,
    air_ratio: float = 1.0,
    air: str | Air = AIR,
    pressure_kpa: float = ATMOSPHERE_KPA,
) -> AirAndGas:
    """By the element balance, in dry air, for an air ratio from 1 to 100."""
    fuel, air = as_fuel(fuel), as_air(air)
    require_within(msg("the pressure in kPa"), pressure_kpa, 1, 10_000)
    products = complete_products(fuel, air_ratio, air)
    composition = composition_pct(products, fuel.water_formed_mol)
    return AirAndGas(
        air_ratio=air_ratio,
        equivalence_ratio=1 / air_ratio,
        oxygen=GasAmount.of([("O2", fuel.oxygen_mol)]),
        air=GasAmount.of(scaled(air.with_water, air_ratio * fuel.oxygen_mol / air.o2)),
        flue_wet=GasAmount.of(products.items()),
        flue_semi_wet=GasAmount.of((products | {"H2O": fuel.water_formed_mol}).items()),
        flue_dry=GasAmount.of((products | {"H2O": 0.0}).items()),
        wet_pct=composition.wet,
        dew_point_c=float(saturation_c(pressure_kpa * composition.wet.get("H2O", 0.0) / 100)),
        semi_wet_pct=composition.semi_wet,
        dry_pct=composition.dry,
    )
