"""What the fuel burns in: dry air or another oxidiser, and its humidity."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Values, choose, require_within, some, unless
from ..errors import OrsatError
from ..messages import msg
from .thermo import Amounts, Enthalpy, atoms_of, mass_g
from .water import saturation_kpa

DEFAULT_RH_PCT = 50.0
ROOM_AIR_C = 20.0
WARMED_ABOVE_C, PREHEATED_ABOVE_C = 45.0, 60.0


@dataclass(frozen=True)
class Air:
    """A dry oxidiser, in mole fractions that add up to one."""

    o2: float
    n2: float = 0.0
    ar: float = 0.0
    co2: float = 0.0
    water_mol: float | None = None  # per mole of it, where it is another flame's exhaust

    def __post_init__(self) -> None:
        fractions = [mol for _, mol in self.amounts]
        if not (self.o2 > 0 and min(fractions) >= 0 and abs(sum(fractions) - 1) < 1e-6):
            raise OrsatError(msg("an oxidiser holds O2, and its mole fractions add up to 1"))

    @classmethod
    def enriched(cls, o2_pct: float) -> "Air":
        """Dry air with pure oxygen added, up to `o2_pct` (20.95 to 100)."""
        o2 = require_within("the oxidiser's O2 in %", o2_pct, 20.95, 100) / 100
        rest = (1 - o2) / (1 - AIR.o2)
        return cls(o2, AIR.n2 * rest, AIR.ar * rest, AIR.co2 * rest)

    @property
    def is_exhaust(self) -> bool:
        return self.water_mol is not None

    @property
    def amounts(self) -> Amounts:
        every = (("O2", self.o2), ("N2", self.n2), ("Ar", self.ar), ("CO2", self.co2))
        return tuple((name, mol) for name, mol in every if mol)

    @property
    def g_mol(self) -> float:
        return mass_g(atoms_of(self.amounts))

    @cached_property
    def enthalpy(self) -> Enthalpy:
        return Enthalpy(self.amounts)


AIR = Air(o2=0.2095, n2=0.7808, ar=0.0093, co2=0.0004)
AIRS = {
    "air": AIR,
    "textbook": Air(o2=1 / 4.76, n2=3.76 / 4.76),
    "21/78/1": Air(o2=0.21, n2=0.78, ar=0.01),
    "oxygen": Air(o2=1.0),
}


def humidity(air_temp_c: Values, air_rh_pct: Values, pressure_kpa: Values) -> Values:
    """Moles of water per mole of dry air.

    Air from 60 °C has been preheated and keeps the room's water, so its relative humidity is taken
    at 20 °C. So is that of air whose temperature is missing. From 45 to 60 °C, the water passes
    evenly from the one rule to the other.
    """
    saturated_kpa = saturation_kpa(air_temp_c)
    if some(warmed := np.logical_not(air_temp_c <= WARMED_ABOVE_C)):
        ends_kpa = [saturation_kpa(WARMED_ABOVE_C), saturation_kpa(ROOM_AIR_C)]
        temp_c = np.fmin(air_temp_c, PREHEATED_ABOVE_C)
        warmed_kpa = np.interp(temp_c, [WARMED_ABOVE_C, PREHEATED_ABOVE_C], ends_kpa)
        saturated_kpa = choose(warmed, warmed_kpa, saturated_kpa)
    vapour_kpa = saturated_kpa * (air_rh_pct / 100)
    return vapour_kpa / (pressure_kpa - vapour_kpa)


def saturation_limit(flue_temp_c: Values, pressure_kpa: Values) -> Values:
    """The most water that a gas can hold, as a mole fraction. NaN where there is no limit."""
    cool = flue_temp_c < 125  # water boils below this at every accepted pressure
    if not some(cool):
        return np.float64("nan")
    rows = np.flatnonzero(cool)
    vapour_kpa = np.full(np.shape(flue_temp_c), np.nan)
    vapour_kpa.reshape(-1)[rows] = saturation_kpa(np.take(flue_temp_c, rows))
    return unless(vapour_kpa >= pressure_kpa, vapour_kpa) / pressure_kpa
