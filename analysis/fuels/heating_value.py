"""Heating values by calorimeter and at constant volume, exergy, and the units people use."""

from collections.abc import Mapping
from math import nan

from ..arrays import require_positive, require_within
from ..messages import msg
from ..properties.air import AIR, Air
from ..properties.thermo import (
    ATMOSPHERE_KPA,
    GAS_CONSTANT_KJ_MOL_K,
    NM3_PER_MOL,
    REFERENCE_K,
    SPECIES,
    entropy_kj_k,
)
from ..properties.water import LATENT_KJ_KG, LIQUID_KJ_KG_K
from ..units import KG_PER_LB, KJ_PER_BTU, KJ_PER_KCAL
from .correlations import CORRELATIONS, HeatingValue, estimate_heating_value
from .fuel import Fuel

_RT_KJ_MOL = GAS_CONSTANT_KJ_MOL_K * REFERENCE_K
_LIQUID_WATER_KJ_MOL_K = 0.06995  # CODATA's absolute entropy at 25 °C
# Typical absolute entropies of ash-free matter. An error of a third moves exergy by 0.3 MJ/kg.
_BULK_KJ_KG_K = {"gas": 8.0, "liquid": 2.8, "solid": 1.3}
_NM3_PER_SCF = 0.3048**3 * 273.15 / (273.15 + 140 / 9) * 14.696 * 6.894757 / ATMOSPHERE_KPA


def heating_values(fuel: Fuel) -> dict[str, HeatingValue]:
    """MJ/kg as fired by each method that applies, starting with the one that Orsat uses."""
    found = {fuel.heating_value_source: HeatingValue(fuel.gross_mj_kg, fuel.net_mj_kg)}
    for method in CORRELATIONS if fuel.bulk_kg and not fuel.gases else ():
        estimate = estimate_heating_value(fuel.mass_pct, method)
        if estimate.net > 0:
            found.setdefault(msg("estimated by {method}", method=method), estimate)
    return found


def in_units(mj_kg: float, fuel: Fuel) -> dict[str, float]:
    """A heat per kg in each usual unit: also per kmol if the formula is known, per volume if a gas.

    Nm³ is ideal gas at 0 °C and 101.325 kPa; scf is at 60 °F and 14.696 psia. The kcal and Btu are
    the International Table ones.
    """
    per = {"kg": mj_kg}
    if fuel.g_mol:
        per["kmol"] = mj_kg * fuel.g_mol
    if fuel.kg_nm3:
        per["Nm³"] = mj_kg * fuel.kg_nm3
    energies = {"MJ": 1.0, "kWh": 1 / 3.6, "kcal": 1000 / KJ_PER_KCAL}
    units = {f"{e}/{amount}": mj * n for amount, mj in per.items() for e, n in energies.items()}
    units["Btu/lb"] = mj_kg * 1000 / KJ_PER_BTU * KG_PER_LB
    if "Nm³" in per:
        units["Btu/scf"] = per["Nm³"] * 1000 / KJ_PER_BTU * _NM3_PER_SCF
    return units


def from_component_heats(components: Mapping[str, tuple[float, float]]) -> float:
    """A mixture's heating value from each component's (share in %, heating value).

    Use volume shares with heats per volume, or mass shares with heats per mass. The result has the
    heats' unit and basis. Inert components may be left out, so the shares add up to 100 at most.
    """
    for name, (pct, heat) in components.items():
        require_within(msg("the share of {name}", name=name), pct, 0, 100)
        require_within(msg("the heat of {name}", name=name), heat, 0, 1e9)
    require_within(
        msg("the sum of the shares"), sum(pct for pct, _ in components.values()), 2, 101.5
    )
    return sum(pct * heat for pct, heat in components.values()) / 100


def at_constant_volume(fuel: Fuel) -> HeatingValue:
    """MJ/kg at 25 °C in a closed vessel: that at constant pressure plus Δn·R·T of the gases."""
    net_growth_mol = sum(fuel.products.values()) - fuel.gas_mol
    gross_growth_mol = net_growth_mol - fuel.water_formed_mol - fuel.moisture_mol
    return HeatingValue(
        fuel.gross_mj_kg + gross_growth_mol * _RT_KJ_MOL / 1000,
        fuel.net_mj_kg + net_growth_mol * _RT_KJ_MOL / 1000,
    )


def exergy_mj_kg(fuel: Fuel) -> float:
    """−ΔG of combustion at 25 °C to liquid water, with each species pure and at 1 bar.

    It is exact where the species are known. For the rest (`fuel.bulk_kg`) it is an estimate,
    because their entropy is a typical one.
    """
    liquids = [(SPECIES[name].liquid, mol) for name, mol in fuel.liquids]
    before_kj_k = (
        entropy_kj_k((name, mol) for name, mol in fuel.gases + fuel.liquids if name != "H2O")
        - sum(liquid.entropy * mol / 1000 for liquid, mol in liquids if liquid)
        + (fuel.bulk_kg - fuel.ash_kg) * _BULK_KJ_KG_K[fuel.kind]
    )
    after_kj_k = entropy_kj_k(fuel.dry_products) + fuel.water_formed_mol * _LIQUID_WATER_KJ_MOL_K
    # Moisture ends as it began, so only the water formed counts.
    return fuel.gross_mj_kg + REFERENCE_K * (after_kj_k - before_kj_k) / 1000


def mixture_mj_nm3(fuel: Fuel, as_vapour: bool, air: Air = AIR) -> float:
    """Net heat per Nm³ of stoichiometric mixture with dry air.

    As a vapour the fuel takes up volume and needs a known molar mass, else the result is missing.
    As a liquid or solid it takes none. The heat is the fuel's own net value either way.
    """
    fuel_mol = (fuel.mol or nan) if as_vapour else 0.0
    return fuel.net_mj_kg / ((fuel.oxygen_mol / air.o2 + fuel_mol) * NM3_PER_MOL)


def bomb_calorimeter(
    *,
    fuel_g: float,
    water_g: float,
    apparatus_j_k: float,
    rise_k: float,
    wire_j: float = 0.0,
    water_collected_g: float | None = None,
) -> HeatingValue:
    """MJ/kg of the sample, at constant volume, from a Mahler bomb near 25 °C.

    Gross = ((water × cp + the apparatus's equivalent) × rise − the wire's heat) / fuel. Net takes
    off the latent heat of the water collected in the bomb, and is missing without it.
    """
    require_positive(fuel_g=fuel_g, rise_k=rise_k)
    _require_not_negative(water_g=water_g, apparatus_j_k=apparatus_j_k, wire_j=wire_j)
    heat_j = (water_g * LIQUID_KJ_KG_K + apparatus_j_k) * rise_k - wire_j
    return _less_condensate(heat_j / fuel_g / 1000, water_collected_g, fuel_g)


def flow_calorimeter(
    *, fuel_amount: float, water_kg: float, rise_k: float, condensate_kg: float | None = None
) -> HeatingValue:
    """MJ per unit of `fuel_amount` (Nm³ or kg), at constant pressure, from a Junkers calorimeter.

    Gross = water × cp × rise / fuel, all over the same time. Net takes off the latent heat of the
    condensate, and is missing without it.
    """
    require_positive(fuel_amount=fuel_amount, water_kg=water_kg, rise_k=rise_k)
    gross = water_kg * LIQUID_KJ_KG_K * rise_k / fuel_amount / 1000
    return _less_condensate(gross, condensate_kg, fuel_amount)


def _less_condensate(gross: float, condensate: float | None, fuel_amount: float) -> HeatingValue:
    require_positive(gross_heating_value=gross)
    if condensate is None:
        return HeatingValue(gross, nan)
    _require_not_negative(condensate=condensate)
    net = gross - condensate / fuel_amount * LATENT_KJ_KG / 1000
    require_positive(net_heating_value=net)
    return HeatingValue(gross, net)


def _require_not_negative(**values: float) -> None:
    for name, value in values.items():
        require_within(name, value, 0, 1e12)
