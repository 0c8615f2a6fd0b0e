"""Gas-phase equilibrium, by Cantera, on the same NASA data as the rest."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from ..errors import OrsatError
from ..messages import msg
from ..properties.thermo import mass_g

_SPECIES = (
    *("N2", "O2", "H2O", "CO2", "CO", "H2", "OH", "H", "O", "HO2", "H2O2", "O3", "Ar", "He"),
    *("N", "NO", "NO2", "N2O", "HNO", "NH", "NH2", "NH3", "HCN", "CN", "C", "HCO", "CH4"),
    *("S", "S2", "SO", "SO2", "SO3", "SH", "H2S", "COS", "CS", "CS2"),
)


@cache
def _cantera() -> tuple[Any, list[Any]]:
    try:
        import cantera
    except ImportError:
        raise OrsatError(
            msg("equilibrium needs Cantera: pip install 'orsat[equilibrium]'")
        ) from None
    every = cantera.Species.list_from_file("nasa_gas.yaml")
    return cantera, [species for species in every if species.name in _SPECIES]


class Equilibrium:
    """What these moles of atoms become at a temperature."""

    def __init__(self, atoms: Mapping[str, float]) -> None:
        self._atoms = {element: mol for element, mol in atoms.items() if mol > 1e-12}
        if self._atoms["O"] < 1.05 * self._atoms.get("C", 0.0):
            raise OrsatError(msg("a mixture this rich forms soot, which Orsat's flames leave out"))
        cantera, species = _cantera()
        possible = [one for one in species if one.composition.keys() <= self._atoms.keys()]
        self._gas = cantera.Solution(thermo="ideal-gas", species=possible)
        self._failure = cantera.CanteraError
        self._kg = mass_g(self._atoms) / 1000

    def at(
        self, temp_k: float, pressure_kpa: float, volume_m3: float | None
    ) -> tuple[dict[str, float], float]:
        """Moles by species and their enthalpy in kJ, at that volume or else at that pressure."""
        gas = self._gas
        if volume_m3:
            gas.TDX = temp_k, self._kg / volume_m3, self._atoms
        else:
            gas.TPX = temp_k, 1000 * pressure_kpa, self._atoms
        try:
            gas.equilibrate("TV" if volume_m3 else "TP")
        except self._failure:
            raise OrsatError(
                msg("Cantera found no equilibrium at {temp_k:.0f} K", temp_k=temp_k)
            ) from None
        total_mol = 1000 * self._kg / gas.mean_molecular_weight
        amounts = {name: total_mol * share for name, share in gas.mole_fraction_dict().items()}
        return amounts, gas.enthalpy_mass * self._kg / 1000
