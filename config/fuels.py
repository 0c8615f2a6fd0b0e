"""A user's fuels, and a site's boilers as the analysis needs them."""

from dataclasses import fields
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from ..analysis.boiler import Boiler
from ..analysis.catalogue import find_fuel, fuels_from_tables
from ..analysis.errors import OrsatError
from ..analysis.fuel import Fuel
from .toml_file import read_toml

if TYPE_CHECKING:
    from .site import Site

_BOILER_KEYS = {field.name for field in fields(Boiler)} - {"fuel"}


def load_fuels(path: str | PathLike[str]) -> dict[str, Fuel]:
    """The `[fuels.NAME]` tables of a TOML file, which may be a site file."""
    document = read_toml(Path(path))
    tables = document.get("fuels", {} if "site" in document else None)
    if not isinstance(tables, dict):
        raise OrsatError(f"{path}: holds no [fuels.NAME] table")
    try:
        return fuels_from_tables(tables)
    except OrsatError as error:
        raise OrsatError(f"{path}: {error}") from None


def site_fuels(site: "Site") -> dict[str, Fuel]:
    """The fuels that the site file defines, for `find_fuel`."""
    return fuels_from_tables(site.fuels)


def site_boilers(site: "Site") -> dict[str, Boiler]:
    """Each boiler by name, for `derive`. An error names the key of a bad fuel or figure."""
    fuels = site_fuels(site)
    boilers = {}
    for name, settings in site.boilers.items():
        try:
            figures = {key: getattr(settings, key) for key in _BOILER_KEYS}
            boilers[name] = Boiler(find_fuel(settings.fuel, fuels), **figures)
        except OrsatError as error:
            raise OrsatError(f"boilers.{name}: {error}") from None
    return boilers
