"""One reading with its whole flue gas, for the calculations that need more than its figures."""

from math import nan
from typing import NamedTuple

import numpy as np

from ..errors import OrsatError
from ..messages import msg
from ..properties.air import AIR, Air
from ..readings.boiler import Boiler
from ..readings.calculate import is_wet, measured_columns, setup_for
from ..readings.figures import derived_figures
from ..readings.reading import FlueGasSolver
from ..readings.remarks import Words
from .stoichiometry import Composition, composition_pct


class SolvedReading(NamedTuple):
    solver: FlueGasSolver
    figures: dict[str, float]
    words: Words

    @property
    def has_gas(self) -> bool:
        return self.figures.get("co2_dry_pct", nan) >= 0

    @property
    def amounts(self) -> dict[str, float]:
        """Moles of each gas per kg of fuel, with all the water and without the soot."""
        amounts = self.solver.gas.amounts.items()
        return {name: max(float(mol), 0.0) for name, mol in amounts if name != "soot"}

    @property
    def composition(self) -> Composition:
        gas = self.solver.gas
        held_mol = float(gas.dry_mol * gas.shortfall.water_held)
        return composition_pct(self.amounts, self.solver.setup.fuel.water_formed_mol - held_mol)


def solve_reading(
    boiler: Boiler,
    *,
    basis: str = "dry",
    air: str | Air = AIR,
    hydrocarbon: str = "methane",
    infer_co: bool = False,
    **measured: float | None,
) -> SolvedReading:
    """The reading is given as to `analyze`, but as plain numbers."""
    columns = measured_columns(measured)
    if any(np.ndim(values) for values in columns.values()):
        raise OrsatError(msg("a heat balance takes one reading, not arrays"))
    setup = setup_for(boiler, air=air, hydrocarbon=hydrocarbon, infer_co=infer_co)
    with np.errstate(all="ignore"):
        solver = FlueGasSolver(setup, 1, columns, is_wet(basis))
        figures = {name: np.asarray(v).item() for name, v in derived_figures(solver).items()}
    doubted, remarked = solver.remarks.masks[:, 0].tolist()
    return SolvedReading(solver, figures, boiler.wording[doubted, remarked])
