"""The fuel that a file names, in its instrument's language."""

import re
from collections.abc import Mapping, Sequence

from ...analysis.errors import OrsatError
from ...analysis.fuels.catalogue import find_fuel
from ...analysis.fuels.fuel import Fuel
from .cells.text_cells import plain
from .columns.vocabulary import FUEL_NAMES

# An instrument's "natural gas" or "wood" may be any of its kind.
_KINDS = (
    {"natural-gas", "natural-gas-l", "algerian-gas", "methane"},
    {"lpg", "propane", "butane"},
    {"wood", "wood-chips", "eucalyptus"},
    {"bagasse", "mill-bagasse"},
)


def fuel_among(name: str, fuels: Sequence[Fuel], extra: Mapping[str, Fuel]) -> str | None:
    """Which of a boiler's fuels a file's name means. Ours for two at once stays as it is."""
    own = [fuel.name for fuel in fuels]
    if all(part in own for part in name.split("+")):
        return name
    if not (meant := fuel_named(name, extra)):
        return None
    if meant.name in own:
        return meant.name
    kind = next((kind for kind in _KINDS if meant.name in kind and meant.name != name), set())
    akin = [other for other in own if other in kind]
    return akin[0] if len(akin) == 1 else None


def fuel_named(name: str, extra: Mapping[str, Fuel]) -> Fuel | None:
    """One of `extra` or of the catalogue; None unless the name clearly means it."""
    translated = FUEL_NAMES.get(re.sub(r"[\W_]", "", plain(name)), name)
    # Initials such as HS or CO would pass for a formula.
    if not name or (name not in extra and re.fullmatch(r"[CHONS]+", name)):
        return None
    try:
        return find_fuel(name if name in extra else translated, extra)
    except OrsatError:
        return None
