"""A user's own fuels, from a TOML file."""

from os import PathLike
from pathlib import Path

from ..analysis.errors import OrsatError
from ..analysis.fuels.catalogue import fuels_from_tables
from ..analysis.fuels.fuel import Fuel
from ..analysis.messages import msg
from .toml_file import read_toml


def load_fuels(path: str | PathLike[str]) -> dict[str, Fuel]:
    """The `[fuels.NAME]` tables of a TOML file, which may be a site file."""
    document = read_toml(Path(path))
    tables = document.get("fuels", {} if "site" in document else None)
    if not isinstance(tables, dict):
        raise OrsatError(msg("{path}: holds no [fuels.NAME] table", path=path))
    try:
        return fuels_from_tables(tables)
    except OrsatError as error:
        raise OrsatError(msg("{path}: {error}", path=path, error=error)) from None
