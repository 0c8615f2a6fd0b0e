"""Seeded random fuels and flames. Cantera is the independent judge of atoms and energy."""

import cantera
import numpy as np
import pytest
from pytest import approx

from orsat.analysis import Air, analyze, fuel_from_table
from orsat.analysis.properties.air import AIR
from orsat.analysis.properties.thermo import added, atoms_of, scaled
from orsat.analysis.properties.water import latent_kj_mol
from orsat.analysis.quantities import DERIVED, MEASURED
from orsat.analysis.toolbox.forward import as_measured, burn

GASES = ["CH4", "C2H6", "C3H8", "C2H4", "H2", "CO", "NH3", "CO2", "N2", "H2O", "Ar", "He"]
NASA = {species.name: species for species in cantera.Species.list_from_file("nasa_gas.yaml")}
NASA["soot"] = next(
    s for s in cantera.Species.list_from_file("nasa_condensed.yaml") if s.name == "C(gr)"
)
SIZE = 60
SEEDS = range(24)


def random_gas(rng):
    shares = rng.dirichlet(np.full(len(GASES), 0.5)) * 75
    always = [("CH4", 21.0), ("O2", 1.0), ("H2S", 3.0)]
    mole_pct = added(zip(GASES, shares.tolist(), strict=True), always)
    return fuel_from_table("gas", {"mole_pct": mole_pct})


def random_solid(rng):
    pct = {"H": rng.uniform(5, 13), "O": rng.uniform(0, 40), "N": rng.uniform(0, 3)}
    pct |= {"S": rng.uniform(0, 4), "ash": rng.uniform(0, 12)}
    table = {"mass_pct": pct | {"C": 100 - sum(pct.values())}, "moisture_pct": rng.uniform(0, 50)}
    return fuel_from_table("solid", table)


def random_case(seed):
    """A fuel, its surroundings and its gas: a third are rich, and many condense."""
    rng = np.random.default_rng(seed)
    fuel = random_solid(rng) if seed % 2 else random_gas(rng)
    rich = rng.random(SIZE) < 0.33
    air_ratio = np.where(rich, rng.uniform(0.97, 1, SIZE), rng.uniform(1, 3, SIZE))
    surroundings = {
        "air": Air.enriched(30) if seed % 3 == 0 else AIR,
        "flue_temp_c": rng.choice([60, 400], SIZE) - rng.uniform(0, 35, SIZE),
        "air_temp_c": rng.uniform(-20, 35, SIZE),
        "air_rh_pct": rng.uniform(0, 100, SIZE),
        "pressure_kpa": rng.uniform(65, 110, SIZE),
    }
    unburnt = {name: rng.uniform(0, 2000, SIZE) for name in ("h2_ppm", "hc_ppm", "soot_ppm")}
    unburnt["co_ppm"] = np.where(rich, 30_000, 0) + rng.uniform(0, 2000, SIZE)
    gas = burn(fuel, air_ratio, **unburnt, **surroundings)
    assert np.isfinite(gas.air_ratio).all()
    return fuel, surroundings, gas


def enthalpy_kj(amounts, temp_c):
    temps_k = np.broadcast_to(temp_c, SIZE) + 273.15
    return sum(mol * np.array([NASA[n].thermo.h(t) for t in temps_k]) / 1e6 for n, mol in amounts)


def humid_air(gas):
    air = (*gas.conditions.air.amounts, ("H2O", gas.conditions.humidity))
    return scaled(air, gas.air_mol)


@pytest.mark.parametrize("seed", SEEDS)
def test_elements_and_mass_are_conserved(seed):
    fuel, _, gas = random_case(seed)
    own_water = [("H2O", fuel.mass_pct["moisture"] * 10 / 18.015)]
    before = added(fuel.atoms, atoms_of([*own_water, *humid_air(gas)]).items())
    after = atoms_of(gas.amounts.items())
    assert after.keys() == before.keys()
    for element, mol in before.items():
        assert after[element] == approx(mol, rel=1e-9)
    assert sum(fuel.mass_pct.values()) == approx(100)
    dry = {name: mol for name, mol in gas.amounts.items() if name not in ("H2O", "soot")}
    assert sum(dry.values()) == approx(gas.dry_mol)


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_useful_heat_is_the_enthalpy_that_came_in_less_what_left(seed):
    fuel, surroundings, gas = random_case(seed)
    flue_c = surroundings["flue_temp_c"]
    came_kj = enthalpy_kj(fuel.gases, 80) + enthalpy_kj(humid_air(gas), surroundings["air_temp_c"])
    left_kj = enthalpy_kj(gas.amounts.items(), flue_c)
    left_kj -= (gas.water_mol - gas.vapour_mol) * latent_kj_mol(flue_c)
    result = analyze(fuel, fuel_temp_c=80, **as_measured(gas, "dry"), **surroundings)
    assert 10 * result.efficiency_net_pct * fuel.net_mj_kg == approx(came_kj - left_kj, rel=1e-7)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("basis", ["dry", "wet"])
@pytest.mark.parametrize("unmeasured", ["o2_pct", "co2_pct", "co_ppm"])
def test_forward_then_inverse_returns_the_air_ratio(seed, basis, unmeasured):
    fuel, surroundings, gas = random_case(seed)
    seen = as_measured(gas, basis) | {unmeasured: None}
    result = analyze(fuel, basis=basis, infer_co=True, **seen, **surroundings)
    assert result.air_ratio == approx(gas.air_ratio, rel=1e-6)
    assert set(result.reason) == {""}


@pytest.mark.parametrize("seed", SEEDS)
def test_wet_and_dry_views_and_a_measured_water_content_agree(seed):
    fuel, surroundings, gas = random_case(seed)
    dry = analyze(fuel, **as_measured(gas, "dry"), **surroundings)
    seen = as_measured(gas, "wet") | surroundings
    wet = analyze(fuel, basis="wet", **seen)
    with_water = analyze(fuel, basis="wet", h2o_pct=100 * (1 - gas.dry_share), **seen)
    assert (dry.condensation_gain_pct > 0).any()
    for name in DERIVED.keys() - {"acid_dew_point_c"}:
        assert wet[name] == approx(dry[name], rel=1e-7, abs=1e-7, nan_ok=True), name
        assert with_water[name] == approx(dry[name], rel=1e-7, abs=1e-7, nan_ok=True), name


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("fuel", ["natural-gas", "hydrogen", "coal", "blast-furnace-gas"])
def test_wild_values_never_give_an_impossible_figure(fuel):
    rng, size = np.random.default_rng(1), 20_000
    wild = {}
    for name, quantity in MEASURED.items():
        inside = quantity.high * rng.random(size) ** (1 if name == "o2_pct" else 4)
        odd = rng.choice([0, -0.5, -1e9, 1e300, np.inf, -np.inf, quantity.low], size)
        wild[name] = np.choose(rng.choice(3, size, p=[0.5, 0.1, 0.4]), [inside, odd, np.nan])
    result = analyze(fuel, basis=rng.choice(["dry", "wet"], size), **wild | {"flame": None})
    firing = result.status == "ok"
    assert np.isfinite(result.efficiency_net_pct).sum() > 20
    for name, values in result.items():
        assert not np.isinf(values).any(), name
        assert np.isnan(values[~firing]).all(), name
    for name in ("o2_dry_pct", "co2_dry_pct", "h2o_wet_pct", "combustion_efficiency_pct"):
        assert not ((result[name] < -0.011) | (result[name] > 100)).any(), name
    assert not ((result.air_ratio <= 0) | (result.efficiency_net_pct < 0)).any()
