"""Quantities, units, fuels and combustion maths.

Names load on first use, so that importing one light submodule does not bring in numpy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .errors import OrsatError as OrsatError
    from .fuels.catalogue import find_fuel as find_fuel
    from .fuels.catalogue import fuel_from_table as fuel_from_table
    from .fuels.catalogue import shipped_fuels as shipped_fuels
    from .fuels.fuel import Fuel as Fuel
    from .properties.air import Air as Air
    from .readings.boiler import Boiler as Boiler
    from .readings.calculate import Analysis as Analysis
    from .readings.calculate import analyze as analyze
    from .toolbox.flame import adiabatic_flame as adiabatic_flame
    from .toolbox.heat_balance import boiler_balance as boiler_balance
    from .toolbox.stoichiometry import air_and_gas as air_and_gas
    from .toolbox.uncertainty import Accuracy as Accuracy
    from .toolbox.uncertainty import Limit as Limit
    from .toolbox.uncertainty import uncertainties as uncertainties

_MODULES = {
    "Air": "properties.air",
    "Boiler": "readings.boiler",
    "Analysis": "readings.calculate",
    "analyze": "readings.calculate",
    "find_fuel": "fuels.catalogue",
    "fuel_from_table": "fuels.catalogue",
    "shipped_fuels": "fuels.catalogue",
    "OrsatError": "errors",
    "adiabatic_flame": "toolbox.flame",
    "Fuel": "fuels.fuel",
    "boiler_balance": "toolbox.heat_balance",
    "air_and_gas": "toolbox.stoichiometry",
    "Accuracy": "toolbox.uncertainty",
    "Limit": "toolbox.uncertainty",
    "uncertainties": "toolbox.uncertainty",
}
__all__ = sorted(_MODULES)


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)
