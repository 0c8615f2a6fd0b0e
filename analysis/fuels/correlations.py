"""Heating values estimated from an ultimate analysis."""

from collections.abc import Mapping
from math import nan
from typing import NamedTuple

from ..errors import OrsatError, did_you_mean
from ..messages import msg
from ..properties.thermo import ATOMIC_G_MOL
from ..properties.water import LATENT_KJ_KG, WATER_KG_MOL
from ..units import KJ_PER_KCAL


class HeatingValue(NamedTuple):
    """Gross and net, in the unit that the function states. NaN where a method gives none."""

    gross: float
    net: float


class _Classic(NamedTuple):
    """kcal per kg of carbon, of available hydrogen (gross, net) and of sulphur."""

    carbon: float
    hydrogen_gross: float
    hydrogen_net: float
    sulphur: float
    counts_combined_water: bool = False


_CLASSIC = {
    "dulong": _Classic(8140, 34400, 29000, 2220),
    "dulong-percent": _Classic(8140, 34500, 29000, 2500, counts_combined_water=True),
    "dulong-developed": _Classic(8070, 34550, 29000, 2248, counts_combined_water=True),
    "hutte": _Classic(8100, nan, 29000, 2500),
    "vdi": _Classic(8080, nan, 29000, 2500),
}
# MJ/kg per mass %, and the range in % of the dry fuel that it was fitted on.
_CHANNIWALA_PARIKH = {
    "C": (0.3491, 0.0, 92.25),
    "H": (1.1783, 0.43, 25.15),
    "S": (0.1005, 0.0, 94.08),
    "O": (-0.1034, 0.0, 50.0),
    "N": (-0.0151, 0.0, 5.6),
    "ash": (-0.0211, 0.0, 71.4),
}
CORRELATIONS = ("channiwala-parikh", *_CLASSIC)


def estimate_heating_value(mass_pct: Mapping[str, float], method: str) -> HeatingValue:
    """MJ/kg of a solid or liquid, from mass % of C, H, O, N, S, ash and moisture on one basis.

    The methods are Dulong's three forms, Hütte and VDI (net only), which suit coal and oil and read
    low for biomass, and Channiwala and Parikh (Fuel 81, 2002), which suits all three. The result
    is missing outside the latter's fitted range, and where the others find no available hydrogen.
    """
    if method not in CORRELATIONS:
        raise OrsatError(
            msg(
                "unknown correlation '{method}'{hint}",
                method=method,
                hint=did_you_mean(method, CORRELATIONS),
            )
        )
    if not (all(pct >= 0 for pct in mass_pct.values()) and 0 < sum(mass_pct.values()) < 102):
        raise OrsatError(msg("mass percentages are not negative and add up to 100 at most"))
    if method in _CLASSIC:
        return _classic(mass_pct, _CLASSIC[method])
    dry_share = 1 - mass_pct.get("moisture", 0.0) / 100
    gross = 0.0
    for name, (mj_kg, low, high) in _CHANNIWALA_PARIKH.items():
        pct = mass_pct.get(name, 0.0)
        gross += mj_kg * pct if low * dry_share <= pct <= high * dry_share else nan
    return HeatingValue(gross, gross - latent_mj_kg(mass_pct))


def latent_mj_kg(mass_pct: Mapping[str, float]) -> float:
    """Gross less net: the latent heat at 25 °C of the water formed and of the moisture."""
    formed_pct = mass_pct.get("H", 0.0) * 1000 * WATER_KG_MOL / (2 * ATOMIC_G_MOL["H"])
    return (formed_pct + mass_pct.get("moisture", 0.0)) / 100 * LATENT_KJ_KG / 1000


def _classic(mass_pct: Mapping[str, float], formula: _Classic) -> HeatingValue:
    c, h, o, s, water = (mass_pct.get(name, 0.0) / 100 for name in (*"CHOS", "moisture"))
    available = h - o / 8 if h >= o / 8 - 1e-9 else nan
    if formula.counts_combined_water:
        water += 9 / 8 * o
    dry = formula.carbon * c + formula.sulphur * s
    gross_kcal = dry + formula.hydrogen_gross * available
    net_kcal = dry + formula.hydrogen_net * available - 600 * water
    return HeatingValue(gross_kcal * KJ_PER_KCAL / 1000, net_kcal * KJ_PER_KCAL / 1000)
