"""Sensible enthalpy and mean heat capacity from 25 °C, as textbooks tabulate them."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..arrays import require_within
from ..properties.thermo import REFERENCE_C, ZERO_C_K, Enthalpy
from .stoichiometry import GasAmount

AMOUNTS = ("kmol", "kg", "nm3")


class EnthalpyColumn(NamedTuple):
    """In kJ per one of `AMOUNTS`, with all water as vapour."""

    formation_kj: float
    sensible_kj: list[float]
    mean_cp_kj_k: list[float]


def enthalpy_column(
    mol: Mapping[str, float], temps_c: Sequence[float], per: str = "kmol"
) -> EnthalpyColumn:
    """For the gas that these moles make up, from −70 to 4700 °C (NASA TM-4513)."""
    amount = GasAmount.of(mol.items())._asdict()[per]
    enthalpy = Enthalpy((name, each / amount) for name, each in mol.items())

    def sensible_kj(temp_c: float) -> float:
        require_within("°C", temp_c, -70, 4700)
        return float(enthalpy.sensible_kj(temp_c + ZERO_C_K))

    def mean_cp(temp_c: float) -> float:
        rise_k = temp_c - REFERENCE_C
        rise_k = rise_k if abs(rise_k) > 0.01 else 0.01  # at 25 °C, the mean is the value there
        return sensible_kj(REFERENCE_C + rise_k) / rise_k

    return EnthalpyColumn(
        enthalpy.formation_kj, list(map(sensible_kj, temps_c)), list(map(mean_cp, temps_c))
    )
