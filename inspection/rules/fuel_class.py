"""The class that laws would put a fuel in."""

from ...analysis.fuels.catalogue import shipped_fuels
from ...analysis.fuels.fuel import Fuel

_SHIPPED = {
    "natural-gas": ("natural-gas", "natural-gas-l", "algerian-gas", "methane"),
    "lpg": ("lpg", "propane", "butane", "isobutane"),
    "coke-oven-gas": ("coke-oven-gas",),
    "blast-furnace-gas": ("blast-furnace-gas",),
    "biogas": ("biogas", "landfill-gas"),
    "hydrogen": ("hydrogen",),
    "gas-oil": ("gas-oil", "biodiesel"),  # German law gives methyl ester the same coefficients
    "heavy-oil": ("fuel-oil",),
    "alcohol": ("methanol", "ethanol"),
    "wood": ("wood", "wood-chips", "wood-pellets", "eucalyptus"),
    "straw": ("straw",),
    "other-biomass": ("bagasse", "mill-bagasse", "rice-husk", "olive-stones", "almond-shell"),
    "coal": ("coal", "anthracite", "brown-coal"),
}


def shipped_class(fuel: Fuel) -> str | None:
    """None for a user's own fuel."""
    if shipped_fuels().get(fuel.name) != fuel:
        return None
    named = (name for name, members in _SHIPPED.items() if fuel.name in members)
    return next(named, None if fuel.name == "kerosene" else f"other-{fuel.kind}")


def same_class(one: Fuel, other: Fuel) -> bool:
    """As far as can be told. A log says "natural gas" of any network's gas."""
    classes = {shipped_class(fuel) or guessed_class(fuel) for fuel in (one, other)} - {None}
    return one.kind == other.kind and len(classes) < 2


def guessed_class(fuel: Fuel) -> str | None:
    """By composition, where that leaves little doubt."""
    gases = dict(fuel.gases)
    if fuel.kind != "gas" or not gases:
        return None

    def share(*species: str) -> float:
        return sum(gases.get(name, 0) for name in species) / sum(gases.values())

    signs = {
        "natural-gas": share("CH4") >= 0.75 and share("CO2") < 0.1,
        "biogas": share("CH4") >= 0.4 and share("CO2") >= 0.2,
        "lpg": share("C3H8", "C3H6", "C4H10", "i-C4H10", "C4H8") >= 0.9,
        "hydrogen": share("H2") >= 0.95,
    }
    return next((name for name, shown in signs.items() if shown), None)
