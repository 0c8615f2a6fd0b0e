"""The energy balance of a flue gas: heats in kJ per kg of fuel, from 25 °C."""

from functools import cache

from ..arrays import Values, some
from ..properties.thermo import SPECIES, ZERO_C_K, Enthalpy, combustion, net_heat_kj, scaled
from ..properties.water import latent_kj_mol
from .flue_gas import FlueGas

STEAM = Enthalpy([("H2O", 1.0)])


@cache
def net_heat_kj_mol(species: str) -> float:
    return net_heat_kj(((species, 1.0),))


@cache
def _in_place_of_its_products(species: str) -> Enthalpy:
    """What a mole left unburnt changes in the dry gas."""
    dry = ((name, mol) for name, mol in combustion(SPECIES[species].atoms).items() if name != "H2O")
    return Enthalpy([(species, 1.0), *scaled(dry, -1)])


def dry_gas_kj(gas: FlueGas, temp_c: Values) -> Values:
    """Sensible heat of the dry products."""
    fuel, air = gas.conditions[:2]
    temp_k = temp_c + ZERO_C_K
    heat = gas.air_mol * air.enthalpy.sensible_kj(temp_k)
    heat += fuel.dry_products_enthalpy.sensible_kj(temp_k)
    for species, fraction in gas.unburnt.items():
        heat += gas.dry_mol * fraction * _in_place_of_its_products(species).sensible_kj(temp_k)
    return heat


def products_kj(gas: FlueGas, temp_c: Values) -> Values:
    """Sensible heat of all the products, with all the water as vapour."""
    return dry_gas_kj(gas, temp_c) + gas.water_mol * STEAM.sensible_kj(temp_c + ZERO_C_K)


def air_kj(gas: FlueGas, temp_c: Values) -> Values:
    """Sensible heat of the air and its humidity."""
    _, air, humidity, _ = gas.conditions
    temp_k = temp_c + ZERO_C_K
    return gas.air_mol * (air.enthalpy.sensible_kj(temp_k) + humidity * STEAM.sensible_kj(temp_k))


def unburnt_kj(gas: FlueGas) -> Values:
    """Net heating value of the CO, H2, hydrocarbons and soot."""
    return gas.dry_mol * sum(net_heat_kj_mol(name) * share for name, share in gas.unburnt.items())


def condensation_kj(gas: FlueGas, temp_c: Values) -> Values:
    """Latent heat of the condensate at the flue temperature."""
    condensate_mol = gas.water_mol - gas.vapour_mol
    if not some(condensate_mol > 0):
        return condensate_mol + 0 * temp_c  # missing where the temperature is
    return condensate_mol * abs(latent_kj_mol(temp_c))
