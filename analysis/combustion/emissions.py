"""Pollutants per volume and per heat, and the acid dew point. Concentrations are dry."""

from typing import Literal

import numpy as np

from ..arrays import Values, highest, lowest, only, unless
from ..errors import OrsatError, did_you_mean
from ..fuels.fuel import Fuel
from ..messages import msg
from ..properties.air import AIR
from ..properties.thermo import ATMOSPHERE_KPA, NM3_PER_MOL, ZERO_C_K
from ..units import KG_PER_LB, KJ_PER_BTU, MG_NM3_PER_PPM

POLLUTANTS = ("co", "nox", "so2")
REFERENCE_O2_PCT = {"gas": 3.0, "liquid": 3.0, "solid": 6.0}  # Directive (EU) 2015/2193
SO3_PCT = 2.0  # of the sulphur oxides; 1 to 5 is usual
_MMHG_PER_KPA = 760 / ATMOSPHERE_KPA


def mg_nm3_per_ppm(pollutant: str) -> float:
    if pollutant not in POLLUTANTS:
        raise OrsatError(
            msg(
                "unknown pollutant '{pollutant}'{hint}",
                pollutant=pollutant,
                hint=did_you_mean(pollutant, POLLUTANTS),
            )
        )
    return MG_NM3_PER_PPM[f"{pollutant}_ppm"]


def at_reference_o2(
    concentration: Values, o2_dry_pct: Values, reference_pct: Values, air_o2_pct: float = 21.0
) -> Values:
    """A dry concentration, in any unit, as if diluted to the reference O2.

    European law takes air as 21 % O2 and US practice as 20.9 %. Missing unless the concentration
    is at least zero and both O2 figures are from zero to below that of air.
    """

    def room_pct(o2_pct: Values) -> Values:
        room = np.subtract(air_o2_pct, o2_pct)
        if lowest(room) > 0 and highest(room) <= air_o2_pct:
            return room
        return unless((room <= 0) | (room > air_o2_pct), room)

    return unless(np.less(concentration, 0), concentration) * (
        room_pct(reference_pct) / room_pct(o2_dry_pct)
    )


def mg_nm3(pollutant: str, ppm_dry: Values, o2_dry_pct: Values, reference_pct: Values) -> Values:
    """co, nox (as NO2) or so2 in mg per Nm³ of dry gas at the reference O2.

    The factors are those of Spain's Orden PRA/321/2017. The range is that of `at_reference_o2`.
    """
    return mg_nm3_per_ppm(pollutant) * at_reference_o2(ppm_dry, o2_dry_pct, reference_pct)


def mg_per_kwh_from_gas(pollutant: str, ppm_dry: Values, dry_mol: Values, fuel: Fuel) -> Values:
    """Per net heat, from the moles of dry gas that a kg of the fuel makes."""
    return ppm_dry * dry_mol * (mg_nm3_per_ppm(pollutant) * NM3_PER_MOL * 3.6 / fuel.net_mj_kg)


def mg_kwh(pollutant: str, ppm_dry: Values, o2_dry_pct: Values, fuel: Fuel) -> Values:
    """co, nox (as NO2) or so2 in mg per kWh of net heat, for complete combustion in air.

    The gas volume is this fuel's own. The range is that of `at_reference_o2`.
    """
    air_free_ppm = at_reference_o2(ppm_dry, o2_dry_pct, 0.0, 100 * AIR.o2)
    stoichiometric_mol = fuel.oxygen_mol / AIR.o2 + fuel.dry_growth_mol
    return mg_per_kwh_from_gas(pollutant, air_free_ppm, stoichiometric_mol, fuel)


def lb_mmbtu(mg_per_net_kwh: Values, fuel: Fuel) -> Values:
    """From mg per kWh of net heat to lb per million Btu of gross heat, as US rules count it."""
    kwh_per_mmbtu = KJ_PER_BTU * 1e6 / 3600 * fuel.net_mj_kg / fuel.gross_mj_kg
    return mg_per_net_kwh * (kwh_per_mmbtu * 1e-6 / KG_PER_LB)


def acid_dew_point_c(
    h2o_wet_pct: Values,
    so3_wet_ppm: Values,
    pressure_kpa: Values = ATMOSPHERE_KPA,
    method: Literal["verhoff-banchero", "okkes"] = "verhoff-banchero",
) -> Values:
    """Where sulphuric acid starts to condense, by Verhoff and Banchero (1974) or Okkes (1987).

    The two agree within about 6 K. Missing outside 0.5 to 60 % of water and 0.02 to 1000 ppm of
    SO3; these limits are Orsat's, as the formulas were taken from secondary sources.
    """
    usual = (h2o_wet_pct >= 0.5) & (h2o_wet_pct <= 60) & (pressure_kpa > 0)
    pressure_kpa = only(usual & (so3_wet_ppm >= 0.02) & (so3_wet_ppm <= 1000), pressure_kpa)
    water_kpa, so3_kpa = h2o_wet_pct * 1e-2 * pressure_kpa, so3_wet_ppm * 1e-6 * pressure_kpa
    if method == "verhoff-banchero":
        water, so3 = np.log(water_kpa * _MMHG_PER_KPA), np.log(so3_kpa * _MMHG_PER_KPA)
        return 1000 / (2.276 - 0.0294 * water + (0.0062 * water - 0.0858) * so3) - ZERO_C_K
    if method != "okkes":
        raise OrsatError(
            msg("unknown method '{method}'; choose from verhoff-banchero, okkes", method=method)
        )
    water, so3 = np.log10(water_kpa / ATMOSPHERE_KPA), np.log10(so3_kpa / ATMOSPHERE_KPA)
    return 203.25 + 27.6 * water + 10.83 * so3 + 1.06 * only(so3 >= -8, so3 + 8) ** 2.19
