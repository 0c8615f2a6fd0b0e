"""The fuel that a file names, in its instrument's language."""

import re
from collections.abc import Mapping

from ...analysis.errors import OrsatError
from ...analysis.fuels.catalogue import find_fuel
from ...analysis.fuels.fuel import Fuel
from .columns.headings import plain
from .columns.vocabulary import FUEL_NAMES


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
