"""A boiler's fuels and their prices, by the names that the summaries give them."""

from ...analysis.fuels.catalogue import find_fuel
from ...analysis.fuels.fuel import Fuel
from ...analysis.fuels.prices import net_kwh_per
from ...analysis.readings.boiler import Boiler
from ...config.site import Site, site_boilers, site_fuels


class BoilerFuels:
    def __init__(self, site: Site, boiler: str) -> None:
        self._site, self._settings = site, site.boiler(boiler)
        self.boiler = site_boilers(site)[boiler]

    def fuel(self, name: str) -> Fuel:
        """The empty name is the first fuel. One that the boiler no longer lists is looked up."""
        listed = self.boiler.fuel_named(name or self.boiler.fuel.name)
        return listed or find_fuel(name, site_fuels(self._site))

    def price_per_kwh(self, fuel: Fuel) -> float | None:
        """Of net heat."""
        return self._settings.price_per_net_kwh(fuel)


def fuel_amount(fuel: Fuel, kwh: float) -> tuple[float, str]:
    """How much of the fuel holds that net heat, and the unit."""
    per, unit = ("m3", "Nm³") if fuel.kg_nm3 else ("kg", "kg")
    return kwh / net_kwh_per(fuel, per), unit


def co2_kg_per_kwh(boiler: Boiler) -> float:
    """Of net heat, from the boiler's first fuel."""
    flow = "fuel_flow_m3_h" if boiler.fuel.kg_nm3 else "fuel_flow_kg_h"
    kw, co2_kg_h = boiler.metered({flow: 1.0})
    return float(co2_kg_h / kw)
