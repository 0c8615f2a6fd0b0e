"""What the fuel burns in: dry air or another oxidiser, and its humidity."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Values, choose, highest, missing, require_within, some, unless
from ..errors import OrsatError
from ..messages import msg
from .thermo import Amounts, Enthalpy, atoms_of, mass_g
from .water import WATER_KG_MOL, saturation_kpa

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
        o2 = require_within(msg("the oxidiser's O2 in %"), o2_pct, 20.95, 100) / 100
        rest = (1 - o2) / (1 - AIR.o2)
        return cls(o2, AIR.n2 * rest, AIR.ar * rest, AIR.co2 * rest)

    @classmethod
    def exhaust(cls, wet_pct: Mapping[str, float]) -> "Air":
        """Another flame's wet gas, by its O2, CO2 and H2O. The rest is air's nitrogen and argon."""
        given = {"O2": 0.0, "CO2": 0.0, "H2O": 0.0}
        for name, pct in wet_pct.items():
            if name.upper() not in (*given, "N2", "AR"):
                raise OrsatError(msg("an exhaust is given by its O2, CO2 and H2O"))
            given[name.upper()] = require_within(name, pct, 0, 100)
        o2, co2, water = given["O2"], given["CO2"], given["H2O"]
        rest = 100 - o2 - co2 - water
        require_within("O2", o2, 1, 100)
        require_within("O2 + CO2 + H2O", 100 - rest, 1, 100)
        if "N2" in given and abs(given["N2"] + given.get("AR", 0.0) - rest) > 1.5:
            raise OrsatError(msg("an oxidiser holds O2, and its mole fractions add up to 1"))
        ar = given.get("AR", 0.0 if "N2" in given else rest * AIR.ar / (AIR.ar + AIR.n2))
        dry = 100 - water
        return cls(o2 / dry, (rest - ar) / dry, ar / dry, co2 / dry, water / dry)

    @property
    def with_water(self) -> Amounts:
        """Per mole of the dry oxidiser."""
        return (*self.amounts, ("H2O", self.water_mol)) if self.water_mol else self.amounts

    @cached_property
    def wet_enthalpy(self) -> Enthalpy:
        return Enthalpy(self.with_water)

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
    if some(missing(air_temp_c)) or highest(air_temp_c) > WARMED_ABOVE_C:
        warmed = np.logical_not(air_temp_c <= WARMED_ABOVE_C)
        ends_kpa = [saturation_kpa(WARMED_ABOVE_C), saturation_kpa(ROOM_AIR_C)]
        temp_c = np.fmin(air_temp_c, PREHEATED_ABOVE_C)
        warmed_kpa = np.interp(temp_c, [WARMED_ABOVE_C, PREHEATED_ABOVE_C], ends_kpa)
        saturated_kpa = choose(warmed, warmed_kpa, saturated_kpa)
    vapour_kpa = saturated_kpa * (air_rh_pct / 100)
    return vapour_kpa / (pressure_kpa - vapour_kpa)


def relative_humidity_pct(kg_per_kg: float, air_temp_c: float, pressure_kpa: float) -> float:
    """The relative humidity that `humidity` turns into this much water per dry air."""
    water_mol = kg_per_kg * AIR.g_mol / (1000 * WATER_KG_MOL)
    saturated_mol = float(humidity(air_temp_c, 100.0, pressure_kpa))
    rh_pct = 100 * water_mol / (1 + water_mol) * (1 + saturated_mol) / saturated_mol
    if rh_pct > 100:
        raise OrsatError(msg("air at {temp_c:g} °C cannot hold so much water", temp_c=air_temp_c))
    return rh_pct


def saturation_limit(flue_temp_c: Values, pressure_kpa: Values) -> Values:
    """The most water that a gas can hold, as a mole fraction. NaN where there is no limit."""
    cool = flue_temp_c < 125  # water boils below this at every accepted pressure
    if not some(cool):
        return np.float64("nan")
    rows = np.flatnonzero(cool)
    vapour_kpa = np.full(np.shape(flue_temp_c), np.nan)
    vapour_kpa.reshape(-1)[rows] = saturation_kpa(np.take(flue_temp_c, rows))
    return unless(vapour_kpa >= pressure_kpa, vapour_kpa) / pressure_kpa
