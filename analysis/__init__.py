"""Quantities, units, fuels and combustion maths.

Names load on first use, so that importing one light submodule does not bring in numpy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .air import Air as Air
    from .boiler import Boiler as Boiler
    from .calculate import Analysis as Analysis
    from .calculate import analyze as analyze
    from .catalogue import find_fuel as find_fuel
    from .catalogue import fuel_from_table as fuel_from_table
    from .catalogue import shipped_fuels as shipped_fuels
    from .errors import OrsatError as OrsatError
    from .flame import adiabatic_flame as adiabatic_flame
    from .fuel import Fuel as Fuel
    from .heat_balance import boiler_balance as boiler_balance
    from .stoichiometry import air_and_gas as air_and_gas
    from .uncertainty import Accuracy as Accuracy
    from .uncertainty import Limit as Limit
    from .uncertainty import uncertainties as uncertainties

_MODULES = {
    "Air": "air",
    "Boiler": "boiler",
    "Analysis": "calculate",
    "analyze": "calculate",
    "find_fuel": "catalogue",
    "fuel_from_table": "catalogue",
    "shipped_fuels": "catalogue",
    "OrsatError": "errors",
    "adiabatic_flame": "flame",
    "Fuel": "fuel",
    "boiler_balance": "heat_balance",
    "air_and_gas": "stoichiometry",
    "Accuracy": "uncertainty",
    "Limit": "uncertainty",
    "uncertainties": "uncertainty",
}
__all__ = sorted(_MODULES)


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)
