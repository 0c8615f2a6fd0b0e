"""Water's saturation line (IAPWS-IF97, region 4) and latent heat."""

import numpy as np

from ..arrays import Values, polynomial, within
from .thermo import REFERENCE_C, SPECIES, ZERO_C_K

WATER_KG_MOL = SPECIES["H2O"].g_mol / 1000
LATENT_KJ_KG = 2441.7  # at 25 °C
LATENT_KJ_MOL = LATENT_KJ_KG * WATER_KG_MOL
LIQUID_KJ_KG_K = 4.186
CRITICAL_C = 373.946
CRITICAL_KPA = 22_064.0
_FREEZING_KPA = 0.6112

_N1, _N2, _N3, _N4, _N5, _N6, _N7, _N8, _N9, _N10 = (
    0.11670521452767e4,
    -0.72421316703206e6,
    -0.17073846940092e2,
    0.12020824702470e5,
    -0.32325550322333e7,
    0.14915108613530e2,
    -0.48232657361591e4,
    0.40511340542057e6,
    -0.23855557567849,
    0.65017534844798e3,
)


def saturation_kpa(temp_c: Values) -> Values:
    """Vapour pressure over liquid water. Missing above the critical point and below −60 °C.

    The formulation starts at 0 °C. Below, it continues over supercooled water, which is what
    relative humidity refers to.
    """
    temp_k = within(temp_c, -60, CRITICAL_C) + ZERO_C_K
    theta = temp_k + _N9 / (temp_k - _N10)
    a = (theta + _N1) * theta + _N2
    half_b = polynomial((_N5 / 2, _N4 / 2, _N3 / 2), theta)
    c = polynomial((_N8, _N7, _N6), theta)
    fourth_root = c / (np.sqrt(half_b * half_b - a * c) - half_b)
    return 1000 * np.square(np.square(fourth_root))


def saturation_c(pressure_kpa: Values) -> Values:
    """The boiling point, or the dew point of that partial pressure. Missing below 0 °C."""
    beta = np.sqrt(np.sqrt(within(pressure_kpa, _FREEZING_KPA, CRITICAL_KPA) * 1e-3))
    e = (beta + _N3) * beta + _N6
    half_f = polynomial((_N7 / 2, _N4 / 2, _N1 / 2), beta)
    g = polynomial((_N8, _N5, _N2), beta)
    half_d = -0.5 * g / (half_f + np.sqrt(half_f * half_f - e * g))
    return half_d + (_N10 / 2 - ZERO_C_K) - np.sqrt(np.square(half_d - _N10 / 2) - _N9)


def latent_kj_mol(temp_c: Values) -> Values:
    """A cubic through IAPWS-95 values (from CoolProp), within 0.1 kJ/kg from 0 to 125 °C."""
    per_kg = (LATENT_KJ_KG, -2.37145, -3.8434e-4, -1.25968e-5)
    return polynomial([term * WATER_KG_MOL for term in per_kg], temp_c - REFERENCE_C)
