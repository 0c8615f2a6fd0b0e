"""From an air ratio to the flue gas: what an analyzer would see, and how much air and gas flow."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Values, as_floats, only, require_within
from ..combustion.flue_gas import Conditions, FlueGas, from_air_ratio
from ..errors import OrsatError
from ..fuels.fuel import Fuel
from ..messages import msg
from ..properties.air import AIR, DEFAULT_RH_PCT, ROOM_AIR_C, Air, humidity, saturation_limit
from ..properties.thermo import ATMOSPHERE_KPA
from ..quantities import MEASURED
from ..readings.boiler import Boiler
from ..readings.calculate import as_air, as_fuel, hydrocarbon_species, is_wet, measured_columns
from ..readings.doubts import DILUTED
from ..readings.reading import UNBURNT
from ..readings.records import Basis
from .stoichiometry import water_gas_products


def burn(
    fuel: str | Fuel,
    air_ratio: ArrayLike,
    *,
    air: str | Air = AIR,
    hydrocarbon: str = "methane",
    co_ppm: ArrayLike = 0.0,
    h2_ppm: ArrayLike = 0.0,
    hc_ppm: ArrayLike = 0.0,
    soot_ppm: ArrayLike = 0.0,
    flue_temp_c: ArrayLike | None = None,
    air_temp_c: ArrayLike = ROOM_AIR_C,
    air_rh_pct: ArrayLike = DEFAULT_RH_PCT,
    pressure_kpa: ArrayLike = ATMOSPHERE_KPA,
) -> FlueGas:
    """The flue gas of one kg of fuel, by the element balance that `analyze` inverts.

    Unburnt species are in ppm of the dry gas. With no flue temperature nothing condenses. The
    result is missing where a value is outside the registry's range, and where the unburnt species
    are too few for a rich mixture or too many for the fuel.
    """
    given = measured_columns(
        {
            **{"co_ppm": co_ppm, "h2_ppm": h2_ppm, "hc_ppm": hc_ppm, "soot_ppm": soot_ppm},
            **{"flue_temp_c": flue_temp_c, "air_temp_c": air_temp_c},
            **{"air_rh_pct": air_rh_pct, "pressure_kpa": pressure_kpa},
        }
    )
    ratio = as_floats("air_ratio", air_ratio)[()]
    for name, values in given.items():
        low = 0 if name in UNBURNT else MEASURED[name].low
        ratio = only((values >= low) & (values <= MEASURED[name].high), ratio)
    species = UNBURNT | {"hc_ppm": hydrocarbon_species(hydrocarbon)}
    unburnt = {species[name]: given[name] * 1e-6 for name in UNBURNT if np.any(given[name])}
    with np.errstate(all="ignore"):
        conditions = Conditions(
            as_fuel(fuel),
            oxidiser := as_air(air),
            oxidiser.water_mol
            if oxidiser.is_exhaust
            else humidity(given["air_temp_c"], given["air_rh_pct"], given["pressure_kpa"]),
            saturation_limit(given.get("flue_temp_c", np.nan), given["pressure_kpa"]),
        )
        gas = from_air_ratio(conditions, ratio, unburnt)
        least = np.fmin(np.fmin(gas.o2_dry, gas.co2_dry), gas.water_mol)
        return from_air_ratio(conditions, only((least > -1e-9) & (ratio > 0), ratio), unburnt)


def from_the_air(
    boiler: Boiler, air_ratio: float, reading: dict[str, Any]
) -> tuple[Boiler, dict[str, Any]]:
    """What `analyze` needs to work forward from an air ratio. `reading` has its other keywords.

    Unless an unburnt gas is given, a lean flame burns completely and a rich one leaves CO and H2.
    """
    known = MEASURED["air_ratio_measured"]
    reading = reading | {known.name: require_within("λ", air_ratio, known.low, known.high)}
    if not UNBURNT.keys() & reading.keys():
        mol = water_gas_products(boiler.gasified_fuel, air_ratio, as_air(reading.get("air", AIR)))
        dry_mol = sum(mol.values()) - mol["H2O"]
        left = {"co_ppm": mol.get("CO", 0.0), "h2_ppm": mol.get("H2", 0.0)}
        if any(1e6 * left[name] >= MEASURED[name].high * dry_mol for name in left):
            raise OrsatError(
                msg(
                    "at an air ratio of {air_ratio:.3g}, this oxidiser leaves too little dry gas",
                    air_ratio=air_ratio,
                )
            )
        ppm = {name: 1e6 * each / dry_mol for name, each in left.items()}
        dry = {"basis": "dry"} if air_ratio < 1 else {}
        if dry and reading.get("basis") == "wet" and any(n.endswith("_ppm") for n in reading):
            raise OrsatError(msg("for a rich flame on the wet basis, give its CO too"))
        reading = reading | ppm | dry
    # The air is given, so much of it is no sign of a stopped burner or of a probe that leaks.
    confirmed = boiler.confirmed_doubts | {DILUTED.id}
    return replace(boiler, off_above_o2_pct=100 * AIR.o2, confirmed_doubts=confirmed), reading


def as_measured(gas: FlueGas, basis: Basis) -> dict[str, Values]:
    """O2, CO2, SO2 and the unburnt species on that basis, by the registry's names and units."""
    share = gas.dry_share if is_wet(basis) else 1.0
    names = {species: name for name, species in UNBURNT.items()}
    return {
        "o2_pct": 100 * share * np.maximum(gas.o2_dry, 0.0),
        "co2_pct": 100 * share * gas.co2_dry,
        "so2_ppm": 1e6 * share * gas.conditions.fuel.products.get("SO2", 0.0) / gas.dry_mol,
        **dict.fromkeys(UNBURNT, 0 * gas.dry_mol),
        **{names.get(key, "hc_ppm"): 1e6 * share * value for key, value in gas.unburnt.items()},
    }
