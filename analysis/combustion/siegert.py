"""The Siegert flue loss: the approximation that handheld analyzers show and several laws use."""

from typing import NamedTuple

import numpy as np

from ..arrays import Values, only
from ..fuels.fuel import Fuel


class Siegert(NamedTuple):
    """Coefficients of the O2 form. Makers call the first A2; Italian practice calls it A1."""

    a: float
    b: float
    source: str


_ORDINANCE = "1. BImSchV, Anlage 2"
_TESTO = "testo 330 manual"
_BY_FUELS = {
    ("natural-gas", "natural-gas-l", "methane"): Siegert(0.66, 0.009, _ORDINANCE),
    ("propane", "butane", "lpg"): Siegert(0.63, 0.008, _ORDINANCE),
    ("coke-oven-gas",): Siegert(0.60, 0.011, _ORDINANCE),
    ("gas-oil", "biodiesel"): Siegert(0.68, 0.007, _ORDINANCE),
    ("wood", "wood-pellets"): Siegert(0.765, 0.0, _TESTO),
    ("brown-coal",): Siegert(0.955, 0.0, _TESTO),
    ("anthracite",): Siegert(0.758, 0.0, _TESTO),
}


def siegert_coefficients(fuel: Fuel) -> Siegert | None:
    """The published coefficients for a fuel of that name, if there are any."""
    return next((found for names, found in _BY_FUELS.items() if fuel.name in names), None)


def siegert_loss_pct(
    o2_dry_pct: Values, flue_temp_c: Values, air_temp_c: Values, a: float, b: float
) -> Values:
    """qA = (flue − air) × (a / (21 − O2) + b), in % of the net heat (1. BImSchV, Anlage 2).

    It knows nothing of CO or condensation. Missing unless dry O2 is from 0 to below 21 % and the
    loss comes to less than 100 %.
    """
    room_pct = np.subtract(21, o2_dry_pct)
    room_pct = only((room_pct > 0) & (room_pct <= 21), room_pct)
    loss_pct = np.subtract(flue_temp_c, air_temp_c) * (a / room_pct + b)
    return only(abs(loss_pct) < 100, loss_pct)
