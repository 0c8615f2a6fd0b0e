"""The library's entry: one reading, or arrays of them, with no instrument or database."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import BLOCK_ROWS, Floats, Values, as_floats
from ..errors import OrsatError, did_you_mean
from ..fuels.catalogue import find_fuel, shipped_fuels
from ..fuels.fuel import Fuel
from ..messages import msg
from ..properties.air import AIR, AIRS, Air
from ..quantities import DERIVED, MEASURED, find_quantity
from .boiler import Boiler
from .figures import derived_figures
from .reading import Columns, FlueGasSolver, Setup
from .remarks import Masks, Wording

HYDROCARBONS = {"methane": "CH4", "propane": "C3H8", "hexane": "C6H14", "heptane": "C7H16"}


class Analysis(Mapping[str, Any]):
    """Every derived quantity, as `result.excess_air_pct` or `result["excess_air_pct"]`.

    Figures are floats, or arrays shaped like the input, and NaN where missing. `status`, `reason`
    and `assumed` are strings, or arrays of them. The figures are rows of one table, so copy one
    to keep it without the others' memory.
    """

    def __init__(self, figures: dict[str, Floats], masks: Masks, words: Wording):
        self._figures, self._masks, self._wording = figures, masks, words
        self._shape = masks.shape[1:]

    def __getitem__(self, name: str) -> Values:
        if name not in DERIVED:
            raise KeyError(name)
        values = self._figures[name] if name in self._figures else np.full(self._shape, np.nan)
        return values if values.ndim else float(values)

    def __getattr__(self, name: str) -> Values:
        if name not in DERIVED:
            raise AttributeError(f"no figure '{name}'{did_you_mean(name, DERIVED)}")
        return self[name]

    def __iter__(self) -> Iterator[str]:
        return iter(DERIVED)

    def __len__(self) -> int:
        return len(DERIVED)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *DERIVED]

    def __repr__(self) -> str:
        if self._shape:
            return f"<Analysis of {self._masks[0].size} readings>"
        figures = [f"{name}={value:.5g}" for name, value in self.items() if not np.isnan(value)]
        return f"Analysis({', '.join([f'status={self.status!r}', *figures])})"

    @cached_property
    def _words(self) -> list[Any]:
        (doubted, one), (remarked, other) = (
            np.unique(bits, return_inverse=True) for bits in self._masks.reshape(2, -1)
        )
        pairs, which = np.unique(one * len(remarked) + other, return_inverse=True)
        keys = (divmod(pair, len(remarked)) for pair in pairs.tolist())
        table = [self._wording[int(doubted[d]), int(remarked[r])] for d, r in keys]
        columns = np.array(table, dtype=object).reshape(-1, 3).T
        return [column[which.reshape(self._shape)] for column in columns]

    @property
    def status(self) -> Any:
        """`ok`, `off` or `invalid`."""
        return self._words[0]

    @property
    def reason(self) -> Any:
        """Why the status is what it is, or why a figure is missing or in doubt."""
        return self._words[1]

    @property
    def assumed(self) -> Any:
        """What stood in for a measurement."""
        return self._words[2]


def analyze(
    fuel: str | Fuel | Boiler,
    *,
    basis: ArrayLike = "dry",
    air: str | Air = AIR,
    hydrocarbon: str = "methane",
    infer_co: bool = False,
    **measured: ArrayLike | None,
) -> Analysis:
    """Excess air, composition, losses, efficiency and emissions, by an exact element balance.

    `measured` takes the registry's quantities in its units (`o2_pct`, `co_ppm`, `flue_temp_c`,
    `air_temp_c`, ...), as numbers or as arrays that broadcast. `basis` is "dry" or "wet", or an
    array of them. None or NaN is a missing value, and one outside the registry's range is not
    used. O2 gives the air ratio, or CO2 where O2 is missing; with both and no CO, `infer_co`
    takes CO from their gap. `hydrocarbon` is what `hc_ppm` is stated as. A `Boiler` in place of
    the fuel adds its defaults, its losses, and what is known of the plant.
    """
    boiler = as_boiler(fuel)
    setup = setup_for(boiler, air=air, hydrocarbon=hydrocarbon, infer_co=infer_co)
    if isinstance(fuel, Fuel) and fuel.name not in shipped_fuels():
        settings = setup.settings._replace(condensing=np.nan)
        setup = setup._replace(of_a_boiler=False, settings=settings)
    shape, columns, wet = _flattened(measured_columns(measured), is_wet(basis))
    size = int(np.prod(shape))
    figures: dict[str, Floats] = {}
    masks = np.zeros((2, size), dtype=np.int64)
    with np.errstate(all="ignore"):
        for start in range(0, size, BLOCK_ROWS):
            rows = slice(start, min(start + BLOCK_ROWS, size))
            block = {name: v[rows] if v.ndim else v for name, v in columns.items()}
            reading = FlueGasSolver(setup, rows.stop - start, block, wet[rows] if wet.ndim else wet)
            reading.remarks.note_empty_rows(block.values())
            derived = derived_figures(reading)
            if not figures:  # the columns alone decide which; one table takes fewer page faults
                figures = dict(zip(derived, np.empty((len(derived), size)), strict=True))
            for name, values in derived.items():
                figures[name][rows] = values
            reading.remarks.write_masks(masks[:, rows])
    shaped = {name: values.reshape(shape) for name, values in figures.items()}
    return Analysis(shaped, masks.reshape((2, *shape)), boiler.wording)


def as_fuel(fuel: str | Fuel) -> Fuel:
    return find_fuel(fuel) if isinstance(fuel, str) else fuel


def as_boiler(fuel: str | Fuel | Boiler) -> Boiler:
    return fuel if isinstance(fuel, Boiler) else Boiler(as_fuel(fuel))


def as_air(air: str | Air) -> Air:
    if isinstance(air, str) and air not in AIRS:
        raise OrsatError(msg("unknown air '{air}'{hint}", air=air, hint=did_you_mean(air, AIRS)))
    return AIRS[air] if isinstance(air, str) else air


def hydrocarbon_species(name: str) -> str:
    if name not in HYDROCARBONS:
        raise OrsatError(
            msg(
                "unknown hydrocarbon '{name}'{hint}",
                name=name,
                hint=did_you_mean(name, HYDROCARBONS),
            )
        )
    return HYDROCARBONS[name]


def setup_for(
    boiler: Boiler, *, air: str | Air = AIR, hydrocarbon: str = "methane", infer_co: bool = False
) -> Setup:
    species = hydrocarbon_species(hydrocarbon)
    fuel = boiler.gasified_fuel
    return Setup(fuel, boiler.defaults, boiler.settings, as_air(air), species, infer_co)


def measured_columns(measured: Mapping[str, ArrayLike | None]) -> Columns:
    for name in measured:
        find_quantity(name, MEASURED)
    return {name: as_floats(name, v)[()] for name, v in measured.items() if v is not None}


def is_wet(basis: ArrayLike) -> Values:
    bases = np.asarray(basis)
    wet = bases == "wet"
    if not np.all(wet | (bases == "dry")):
        raise OrsatError(msg("the basis is 'dry' or 'wet'"))
    return wet


def _flattened(columns: Columns, wet: Values) -> tuple[tuple[int, ...], Columns, Values]:
    """Arrays broadcast to one dimension. Numbers stay numbers, which saves work on every row."""
    try:
        shape = np.broadcast_shapes(wet.shape, *(values.shape for values in columns.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {v.shape}" for name, v in {**columns, "basis": wet}.items())
        raise OrsatError(msg("the arrays differ in shape: {shapes}", shapes=shapes)) from None

    def flat(values: Values) -> Values:
        return np.broadcast_to(values, shape).reshape(-1) if values.ndim else values

    return shape, {name: flat(values) for name, values in columns.items()}, flat(wet)
