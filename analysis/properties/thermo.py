"""Species, with their ideal-gas enthalpy and entropy from the NASA polynomials of species.toml."""

import tomllib
from collections.abc import Iterable, Mapping
from math import log
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Values, choose, highest, polynomial, within
from ..errors import OrsatError, did_you_mean
from ..messages import msg

GAS_CONSTANT_KJ_MOL_K = 8.314462618e-3
ZERO_C_K = 273.15
REFERENCE_C = 25.0
REFERENCE_K = ZERO_C_K + REFERENCE_C
ATMOSPHERE_KPA = 101.325
NM3_PER_MOL = GAS_CONSTANT_KJ_MOL_K * ZERO_C_K / ATMOSPHERE_KPA  # ideal gas at 0 °C
_SWITCH_K = 1000.0  # between a species' two polynomials

# IUPAC conventional atomic weights.
ATOMIC_G_MOL = {
    "C": 12.011,
    "H": 1.008,
    "O": 15.999,
    "N": 14.007,
    "S": 32.06,
    "Ar": 39.95,
    "He": 4.0026,
}

Amounts = tuple[tuple[str, float], ...]  # moles by species or element, hashable


class Liquid(NamedTuple):
    """A species as saturated liquid at 25 °C."""

    enthalpy: float  # of vaporisation to the ideal gas, kJ/mol
    entropy: float  # likewise, J/(mol K)
    heat_capacity: float  # J/(mol K)
    boils_c: float


class Species(NamedTuple):
    name: str
    atoms: dict[str, float]
    low: list[float]
    high: list[float]
    liquid: Liquid | None

    @property
    def g_mol(self) -> float:
        return mass_g(self.atoms)


def _species(liquid: dict[str, float] | None = None, **table: Any) -> Species:
    return Species(**table, liquid=Liquid(**liquid) if liquid else None)


SPECIES = {
    key: _species(**table)
    for key, table in tomllib.loads(
        (Path(__file__).parent / "species.toml").read_text(encoding="utf-8")
    ).items()
}


def find_species(spelling: str) -> str:
    """The key of a gas written as a formula or a name: C4H10, n-C4H10, nC4H10 or butane."""

    def folded(text: str) -> str:
        return text.lower().replace("-", "").replace(" ", "")

    gases = {key: species for key, species in SPECIES.items() if key != "soot"}
    for key, species in gases.items():
        names = [key, species.name]
        if species.atoms.get("C", 0) >= 4:
            names += [f"n{key}", f"n{species.name}"]
        if folded(spelling) in map(folded, names):
            return key
    raise OrsatError(
        msg("unknown gas '{spelling}'{hint}", spelling=spelling, hint=did_you_mean(spelling, gases))
    )


def mass_g(atoms: Mapping[str, float]) -> float:
    return sum(ATOMIC_G_MOL[element] * count for element, count in atoms.items())


def oxygen_demand(atoms: Mapping[str, float]) -> float:
    """Moles of O2 that burn these moles of atoms to CO2, H2O, SO2 and N2."""
    c, h, s, o = (atoms.get(element, 0.0) for element in "CHSO")
    return c + h / 4 + s - o / 2


def combustion(atoms: Mapping[str, float]) -> dict[str, float]:
    """What complete combustion makes of these moles of atoms. The O2 taken is negative."""
    c, h, s, n, argon, helium = (atoms.get(name, 0.0) for name in ("C", "H", "S", "N", "Ar", "He"))
    products = {"CO2": c, "H2O": h / 2, "SO2": s, "N2": n / 2, "Ar": argon, "He": helium}
    return {name: mol for name, mol in products.items() if mol} | {"O2": -oxygen_demand(atoms)}


def added(*parts: Iterable[tuple[str, Values]]) -> dict[str, Values]:
    """Several lists of amounts as one."""
    total: dict[str, Values] = {}
    for part in parts:
        for name, mol in part:
            total[name] = total.get(name, 0.0) + mol
    return total


def scaled(amounts: Iterable[tuple[str, Values]], factor: Values) -> Amounts:
    return tuple((name, mol * factor) for name, mol in amounts)


def atoms_of(amounts: Iterable[tuple[str, Values]]) -> dict[str, Values]:
    """Moles of each element in these moles of species."""
    return added(*(scaled(SPECIES[name].atoms.items(), mol) for name, mol in amounts))


class Enthalpy:
    """The enthalpy of fixed amounts of species, in kJ. Fitted from 200 to 6000 K (SO2 to 5000)."""

    def __init__(self, amounts: Iterable[tuple[str, float]]) -> None:
        both = np.zeros((2, 7))
        for name, mol in amounts:
            both += mol * np.array([SPECIES[name].low, SPECIES[name].high])
        powers = GAS_CONSTANT_KJ_MOL_K * np.column_stack([both[:, 5], both[:, :5] / range(1, 6)])
        self.formation_kj = float(polynomial(powers[0].tolist(), REFERENCE_K))
        powers[:, 0] -= self.formation_kj
        self._low, self._high = powers.tolist()

    def sensible_kj(self, temp_k: Values) -> Values:
        """Heat above 25 °C."""
        heat = polynomial(self._low, temp_k)
        if highest(temp_k) > _SWITCH_K:
            return choose(temp_k > _SWITCH_K, polynomial(self._high, temp_k), heat)
        return heat

    def total_kj(self, temp_k: Values) -> Values:
        """Formation and sensible heat together."""
        return self.formation_kj + self.sensible_kj(temp_k)


def sensible_enthalpy_kj_mol(species: str, temp_c: Values) -> Values:
    """Ideal-gas enthalpy above 25 °C (NASA TM-4513). Missing outside 200 to 5000 K."""
    temp_k = np.asarray(temp_c, dtype=np.float64) + ZERO_C_K
    key = species if species in SPECIES else find_species(species)
    return Enthalpy([(key, 1.0)]).sensible_kj(within(temp_k, 200, 5000))


def net_heat_kj(amounts: Amounts) -> float:
    """Heat of burning these moles of gas completely at 25 °C, with the water left as vapour."""
    products = combustion(atoms_of(amounts))
    return Enthalpy(amounts).formation_kj - Enthalpy(products.items()).formation_kj


def entropy_kj_k(amounts: Iterable[tuple[str, float]]) -> float:
    """Absolute entropy at 25 °C, with each species pure and at 1 bar."""
    total = 0.0
    for name, mol in amounts:
        a = SPECIES[name].low
        terms = sum(a[power] * REFERENCE_K**power / power for power in range(1, 5))
        total += mol * (a[0] * log(REFERENCE_K) + terms + a[6])
    return GAS_CONSTANT_KJ_MOL_K * total
