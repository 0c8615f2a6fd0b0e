"""Quantities, units, fuels and combustion maths.

Names load on first use, so that importing one light submodule does not bring in numpy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .air import Air
    from .boiler import Boiler
    from .calculate import Analysis, analyze
    from .catalogue import find_fuel, fuel_from_table, shipped_fuels
    from .errors import OrsatError
    from .fuel import Fuel

_MODULES = {
    "Air": "air",
    "Analysis": "calculate",
    "Boiler": "boiler",
    "Fuel": "fuel",
    "OrsatError": "errors",
    "analyze": "calculate",
    "find_fuel": "catalogue",
    "fuel_from_table": "catalogue",
    "shipped_fuels": "catalogue",
}
__all__ = [
    "Air",
    "Analysis",
    "Boiler",
    "Fuel",
    "OrsatError",
    "analyze",
    "find_fuel",
    "fuel_from_table",
    "shipped_fuels",
]


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)
