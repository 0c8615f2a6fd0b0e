"""The element balance, per kg of fuel: from the air to the flue gas, and back.

Gas fractions here are mole fractions, not % or ppm. Nothing is range-checked: reading.py does that.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from ..arrays import Values, some
from ..fuels.fuel import Fuel
from ..properties.air import Air
from ..properties.thermo import SPECIES, added, oxygen_demand, scaled

Fractions = Mapping[str, Values]  # by species


class Shortfall(NamedTuple):
    """How unburnt species change the products of complete combustion, per mole of gas."""

    o2_left: Values = 0.0
    carbon_held: Values = 0.0  # that would have been CO2
    water_held: Values = 0.0
    dry_growth: Values = 0.0

    @classmethod
    def of(cls, unburnt: Fractions) -> "Shortfall":
        totals: list[Values] = [None] * len(cls._fields)
        for name, fraction in unburnt.items():
            for index, per_mol in _shortfall_per_mol(name):
                term = fraction if per_mol == 1 else per_mol * fraction
                totals[index] = term if totals[index] is None else totals[index] + term
        return cls(*(0.0 if total is None else total for total in totals))


@cache
def _shortfall_per_mol(name: str) -> list[tuple[int, float]]:
    atoms = SPECIES[name].atoms
    o2, carbon = oxygen_demand(atoms), atoms.get("C", 0.0)
    own_volume = 0.0 if name == "soot" else 1.0
    every = Shortfall(o2, carbon, atoms.get("H", 0.0) / 2, own_volume + o2 - carbon)
    return [(index, per_mol) for index, per_mol in enumerate(every) if per_mol]


class Conditions(NamedTuple):
    """What the balance needs besides the gas analysis."""

    fuel: Fuel
    air: Air
    humidity: Values  # mol of water per mol of dry air
    saturation: Values  # the most water that the gas can hold, as a fraction; NaN for no limit


@dataclass(slots=True)
class FlueGas:
    """The products of one kg of fuel. Amounts are in mol."""

    conditions: Conditions
    air_mol: Values  # dry
    dry_mol: Values
    unburnt: Fractions  # of the dry gas
    shortfall: Shortfall
    water_mol: Values  # before any condenses
    vapour_mol: Values  # that leaves with the gas

    @property
    def air_ratio(self) -> Values:
        return self.air_mol * (self.conditions.air.o2 / self.conditions.fuel.oxygen_mol)

    @property
    def o2_dry(self) -> Values:
        surplus_mol = self.air_mol * self.conditions.air.o2 - self.conditions.fuel.oxygen_mol
        return surplus_mol / self.dry_mol + self.shortfall.o2_left

    @property
    def co2_dry(self) -> Values:
        carbon_mol = self.air_mol * self.conditions.air.co2 + self.conditions.fuel.products["CO2"]
        return carbon_mol / self.dry_mol - self.shortfall.carbon_held

    @property
    def dry_share(self) -> Values:
        """A wet fraction over the dry fraction of the same gas."""
        return self.dry_mol / (self.dry_mol + self.vapour_mol)

    @property
    def amounts(self) -> dict[str, Values]:
        """Every product, with all the water."""
        fuel, air = self.conditions[:2]
        complete = added(fuel.dry_products, scaled(air.amounts, self.air_mol))
        dry_fractions = {"O2": self.o2_dry, "CO2": self.co2_dry, **self.unburnt}
        return (
            complete | dict(scaled(dry_fractions.items(), self.dry_mol)) | {"H2O": self.water_mol}
        )


def from_air_ratio(conditions: Conditions, air_ratio: Values, unburnt_dry: Fractions) -> FlueGas:
    """Forward: the gas that this much air makes."""
    fuel, air = conditions[:2]
    air_mol = air_ratio * (fuel.oxygen_mol / air.o2)
    shortfall = Shortfall.of(unburnt_dry)
    dry_mol = (air_mol + fuel.dry_growth_mol) / (1 - shortfall.dry_growth)
    return _with_water(conditions, air_mol, dry_mol, unburnt_dry, shortfall)


def from_analysis(
    conditions: Conditions, o2: Values, co2: Values, unburnt: Fractions, wet: Values
) -> FlueGas:
    """Inverse: the gas that shows this O2, or where that is NaN this CO2 (None if never needed).

    `wet` marks the analyses that are of the wet gas. Both bases are linear, so nothing iterates.
    """
    fuel, air = conditions[:2]
    shortfall = Shortfall.of(unburnt)
    # The tracer obeys: gas × fraction = dry air × in_air + from_fuel.
    fraction: Values = o2 - shortfall.o2_left
    in_air: Values = air.o2
    from_fuel: Values = -fuel.oxygen_mol
    if co2 is not None and some(by_carbon := np.isnan(o2)):
        fraction = np.where(by_carbon, co2 + shortfall.carbon_held, fraction)
        in_air = np.where(by_carbon, air.co2, in_air)
        from_fuel = np.where(by_carbon, fuel.products["CO2"], from_fuel)

    if some(wet):
        to_dry = _wet_to_dry(conditions, shortfall, fraction, in_air, from_fuel)
        to_dry = np.where(wet, to_dry, 1.0)
        fraction = fraction * to_dry
        unburnt = {name: value * to_dry for name, value in unburnt.items()}
        shortfall = Shortfall(*(total * to_dry for total in shortfall))

    from_air = 1 - shortfall.dry_growth
    dry_mol = (from_fuel - in_air * fuel.dry_growth_mol) / (fraction - in_air * from_air)
    air_mol = dry_mol * from_air - fuel.dry_growth_mol
    return _with_water(conditions, air_mol, dry_mol, unburnt, shortfall)


def _wet_to_dry(
    conditions: Conditions,
    shortfall: Shortfall,
    fraction: Values,
    in_air: Values,
    from_fuel: Values,
) -> Values:
    """Solve on the wet basis for the water that the probe sees, which saturation may limit."""
    fuel, _, humidity, saturation = conditions
    humid_air = 1 + humidity
    in_humid_air = in_air / humid_air
    growth_mol = fuel.dry_growth_mol + fuel.products["H2O"]
    from_air = 1 - shortfall.dry_growth + shortfall.water_held
    per_wet_mol = (fraction - in_humid_air * from_air) / (from_fuel - in_humid_air * growth_mol)
    dry_air = (from_air - growth_mol * per_wet_mol) / humid_air
    dry_share = dry_air + fuel.dry_growth_mol * per_wet_mol + shortfall.dry_growth
    return 1 / np.fmax(dry_share, 1 - saturation)


def _with_water(
    conditions: Conditions, air_mol: Values, dry_mol: Values, unburnt: Fractions, held: Shortfall
) -> FlueGas:
    fuel, _, humidity, saturation = conditions
    water_mol = air_mol * humidity + fuel.products["H2O"] - dry_mol * held.water_held
    vapour_mol = np.fmin(water_mol, dry_mol * saturation / (1 - saturation))
    return FlueGas(conditions, air_mol, dry_mol, unburnt, held, water_mol, vapour_mol)
