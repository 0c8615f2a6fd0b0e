"""The shipped fuels, and a user's own by name or by table."""

import tomllib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from types import MappingProxyType

from ..errors import OrsatError, did_you_mean
from ..messages import msg
from ..properties.thermo import find_species
from .fuel import Fuel
from .fuel_input import parse_formula
from .fuel_table import Table, build_fuel
from .names import shipped_name
from .typed_fuel import typed_table

_NONE: Mapping[str, Fuel] = MappingProxyType({})


@cache
def _shipped_tables() -> dict[str, Table]:
    return tomllib.loads((Path(__file__).parent / "fuels.toml").read_text(encoding="utf-8"))


@cache
def _shipped(name: str) -> Fuel:
    return fuel_from_table(name, _shipped_tables()[name])


def shipped_fuels() -> dict[str, Fuel]:
    """The catalogue by name."""
    return {name: _shipped(name) for name in _shipped_tables()}


def find_fuel(name: str, extra: Mapping[str, Fuel] = _NONE) -> Fuel:
    """The fuel of that name in `extra` or else in the catalogue, which also knows Spanish and
    Portuguese names. Or a formula such as C3H8, or a composition such as `CH4=90,C2H6=10`.
    """
    if name in extra:
        return extra[name]
    if "=" in name:
        return build_fuel(name, typed_table(name, _is_species), lambda p: find_fuel(p, extra))
    if spelling := shipped_name(name):
        return extra.get(spelling) or _shipped(spelling)
    if parse_formula(name):
        return fuel_from_table(name, {"formula": name})
    raise OrsatError(
        msg(
            "unknown fuel '{name}'{hint}",
            name=name,
            hint=did_you_mean(name, [*extra, *_shipped_tables()]),
        )
    )


def _is_species(name: str) -> bool:
    try:
        return bool(find_species(name))
    except OrsatError:
        return False


def fuel_from_table(name: str, table: Table, known: Mapping[str, Fuel] = _NONE) -> Fuel:
    """A fuel from the keys of a `[fuels.NAME]` table. A blend may use `known` and shipped fuels."""
    try:
        return build_fuel(name, table, lambda part: find_fuel(part, known))
    except OrsatError as error:
        raise OrsatError(msg("fuels.{name}: {error}", name=name, error=error)) from None


def fuels_from_tables(tables: Mapping[str, Table]) -> dict[str, Fuel]:
    """Every fuel of a `[fuels]` table. A blend may name any of the others, in any order."""
    fuels: dict[str, Fuel] = {}
    waiting = dict(tables)
    while waiting:
        ready = [
            name for name, table in waiting.items() if not _needs(name, table) & waiting.keys()
        ]
        if not ready:
            raise OrsatError(
                msg("fuels: these blends contain each other: {names}", names=", ".join(waiting))
            )
        for name in ready:
            fuels[name] = fuel_from_table(name, waiting.pop(name), fuels)
    return {name: fuels[name] for name in tables}


def _needs(name: str, table: Table) -> set[str]:
    if not isinstance(table, Mapping):
        raise OrsatError(msg("fuels.{name} should be a table, as in [fuels.{name}]", name=name))
    parts = table.get("blend")
    return set(parts) - {name} if isinstance(parts, Mapping) else set()
