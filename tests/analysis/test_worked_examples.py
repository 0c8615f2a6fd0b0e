"""Textbook and field examples, each recomputed independently, and the misprints that circulate."""

import pytest
from pytest import approx

from orsat.analysis import (
    Boiler,
    adiabatic_flame,
    air_and_gas,
    analyze,
    boiler_balance,
    find_fuel,
    fuel_from_table,
)
from orsat.analysis.combustion.losses import products_kj, unburnt_kj
from orsat.analysis.fuels.correlations import estimate_heating_value
from orsat.analysis.fuels.heating_value import exergy_mj_kg, in_units
from orsat.analysis.properties.air import AIRS
from orsat.analysis.properties.thermo import Enthalpy, sensible_enthalpy_kj_mol
from orsat.analysis.properties.water import saturation_kpa
from orsat.analysis.toolbox.flame import mean_cp_flame_k
from orsat.analysis.toolbox.forward import burn
from orsat.analysis.toolbox.stoichiometry import GasAmount
from orsat.analysis.units import KJ_PER_KCAL

from .reference import FUELS

OCTANE_VAPOUR = fuel_from_table("octane", {"mole_pct": {"C8H18": 100}})
COAL_PCT = {"C": 78, "H": 6, "O": 4.8, "S": 4.8, "moisture": 3.6, "ash": 2.8}


def fuel(**table):
    return fuel_from_table("example", table)


def test_methane_dew_point():
    gas = air_and_gas("methane", 1, "textbook", pressure_kpa=100)
    assert 10 * gas.wet_pct["H2O"] == approx(190.1, abs=0.05)  # mbar
    assert gas.dew_point_c == approx(58.95, abs=0.05)


def test_octane_air_and_products():
    assert air_and_gas(OCTANE_VAPOUR, 1, "21/78/1").air.kg == approx(15.09, abs=0.01)
    lean = air_and_gas(OCTANE_VAPOUR, 1 / 0.6, "21/78/1")
    assert lean.equivalence_ratio == approx(0.6)
    assert lean.flue_wet.kmol * OCTANE_VAPOUR.g_mol == approx(103.7, abs=0.05)
    assert lean.flue_wet.kg / lean.flue_wet.kmol == approx(28.7, abs=0.15)


def test_octane_flame():
    assert OCTANE_VAPOUR.net_mj_kg == approx(44.79, abs=0.01)
    conditions = {"reactants_c": 298 - 273.15, "air": "21/78/1"}
    assert mean_cp_flame_k(OCTANE_VAPOUR, 1 / 0.6, 1.28, **conditions) == approx(1634, abs=2)
    flame = adiabatic_flame(OCTANE_VAPOUR, 1 / 0.6, products="equilibrium", **conditions)
    assert flame.temp_k == approx(1711, abs=2)


def test_oxygen_of_lpg():
    lpg = fuel(mole_pct={"C3H8": 40, "C4H10": 60})
    assert air_and_gas(lpg).oxygen.kmol * lpg.g_mol == approx(5.9)


def test_acetylene_and_methane():
    gas = fuel(blend={"acetylene": 30, "methane": 70})
    assert in_units(gas.gross_mj_kg, gas)["kcal/Nm³"] == approx(10_807, abs=10)
    assert in_units(gas.net_mj_kg, gas)["kcal/Nm³"] == approx(10_007, abs=10)


@pytest.mark.parametrize(
    ("method", "gross", "net"),
    [
        ("dulong-percent", 8332, 7981),
        ("dulong-developed", 8268, 7915),
        # The rest by hand, with h = 0.054 and W = 0.036.
        ("dulong", 8313.4, 8000.2),
        ("hutte", float("nan"), 7982.4),
        ("vdi", float("nan"), 7966.8),
    ],
)
def test_coal(method, gross, net):
    kcal_kg = [1000 * mj / KJ_PER_KCAL for mj in estimate_heating_value(COAL_PCT, method)]
    assert kcal_kg == approx([gross, net], abs=0.6, nan_ok=True)


def test_gas_oil_burning_badly():
    oil = fuel(formula="C10.8H18.7", lhv_mj_kg=42.8)
    assert oil.g_mol == approx(148.3, abs=0.3)  # the example takes C as 12 and H as 1
    wet_ppm = {"co_ppm": 1000, "h2_ppm": 250, "hc_ppm": 800, "soot_ppm": 2500}
    method = {"air": "textbook", "hydrocarbon": "heptane", "air_rh_pct": 0}
    dry_share = 1.0
    for _ in range(5):  # `burn` takes dry values
        gas = burn(oil, 1 / 0.8, **method, **{k: v / dry_share for k, v in wet_ppm.items()})
        dry_share = gas.dry_share
    assert air_and_gas(oil, 1 / 0.8, "textbook").flue_wet.kmol * oil.g_mol == approx(96.8, abs=0.1)
    # The example counts complete combustion. By hand, the unburnt species take 0.17 mol off that.
    assert (gas.dry_mol + gas.water_mol) / oil.mol == approx(96.58, abs=0.01)
    assert 100 - unburnt_kj(gas) / oil.net_mj_kg / 10 == approx(92.5, abs=0.2)
    read = analyze(oil, basis="wet", o2_pct=100 * gas.o2_dry * dry_share, **wet_ppm, **method)
    assert read.air_ratio == approx(1.25)
    assert read.combustion_efficiency_pct == approx(92.5, abs=0.2)  # not the misprinted 96


def test_sensible_enthalpies():
    table = {"CO2": 3927, "CO": 2922, "H2O": 3389, "O2": 2970, "SO2": 4163, "N2": 2917, "H2": 2906}
    for species, kj_kmol in table.items():
        assert 1000 * sensible_enthalpy_kj_mol(species, 125) == approx(kj_kmol, rel=0.003)


@pytest.mark.parametrize(("co2_pct", "kj_kg"), [(9, 137.5), (10, 138.6), (11, 139.5)])
def test_enthalpy_of_natural_gas_flue_gas(co2_pct, kj_kg):
    gas = FUELS["ref-natural-gas"]
    air_ratio = analyze(gas, co2_pct=co2_pct).air_ratio
    heat_kj = products_kj(burn(gas, air_ratio, air_rh_pct=0), 150)
    assert heat_kj / air_and_gas(gas, air_ratio).flue_semi_wet.kg == approx(kj_kg, rel=0.01)


@pytest.mark.parametrize(
    ("formula", "net", "gross"),
    [
        ("H2", 119.95, 141.8),  # not the misprinted 121.6
        ("CO", 10.1, 10.1),
        ("CH4", 50.0, 55.5),
        ("C2H6", 47.5, 51.9),
        ("C3H8", 46.3, 50.3),
        ("C4H10", 45.7, 49.5),
        ("C2H4", 47.2, 50.3),
    ],
)
def test_heating_values_of_gases(formula, net, gross):
    gas = find_fuel(formula)
    assert (gas.net_mj_kg, gas.gross_mj_kg) == approx((net, gross), abs=0.05)


def test_exergy():
    assert exergy_mj_kg(find_fuel("methane")) == approx(51.0, abs=0.05)
    assert exergy_mj_kg(find_fuel("hydrogen")) == approx(117.7, abs=0.1)


def test_a_bacharach_pca_3_on_natural_gas():
    result = analyze("natural-gas", o2_pct=2.7, flue_temp_c=211, air_temp_c=22.5)
    assert result.excess_air_pct == approx(13.2, abs=0.4)
    assert result.efficiency_gross_pct == approx(82.3, abs=0.4)


def test_the_oil_boiler_of_indias_bureau_of_energy_efficiency():
    oil = fuel(
        mass_pct={"C": 84, "H": 12, "N": 0.5, "O": 1.5, "S": 1.5},
        moisture_pct=0.5,
        basis="as-fired",
        hhv_mj_kg=10 * KJ_PER_KCAL,
    )
    water_per_air = 0.025 * AIRS["air"].g_mol / 18.015
    rh_pct = 100 * 101.325 * water_per_air / (1 + water_per_air) / saturation_kpa(30)
    input_kw = 100 * oil.gross_mj_kg / 3.6
    balance = boiler_balance(
        Boiler(oil, shell_loss_kw=0.0038 * input_kw),
        **{"o2_pct": 7.4, "flue_temp_c": 190, "air_temp_c": 30, "air_rh_pct": rh_pct},
        fuel_flow_kg_h=100,
    )
    assert balance.losses["shell"].gross_pct == approx(0.38)
    assert balance.efficiency.gross_pct == approx(84.27, abs=0.3)


def test_no_21_over_21_minus_o2_shortcut():
    for name, shortcut_pct in (("natural-gas", 33), ("hydrogen", 38)):
        o2_pct = 100 * burn(name, 1.3).o2_dry
        assert 100 * o2_pct / (21 - o2_pct) == approx(shortcut_pct, abs=1)
        assert analyze(name, o2_pct=o2_pct).excess_air_pct == approx(30)


def test_misprint_air_and_co2_per_kg():
    def air_nm3(**mass_pct):
        return air_and_gas(fuel(mass_pct=mass_pct), air="21/78/1").air.nm3

    assert air_nm3(C=100) == approx(8.89, abs=0.01)
    # 26.67 takes hydrogen as 1 g/mol; 1.008 makes it 26.47. The misprint is 26.27.
    assert (air_nm3(C=80, H=20) - 0.8 * air_nm3(C=100)) / 0.2 == approx(26.67 / 1.008, abs=0.03)
    assert GasAmount.of([("CO2", find_fuel("C").products["CO2"])]).nm3 == approx(1.867, abs=0.002)


def test_misprint_available_hydrogen():
    with_water = estimate_heating_value({"C": 82, "H": 2, "O": 16}, "dulong")
    assert with_water == approx(estimate_heating_value({"C": 82, "ash": 18}, "dulong"))


def test_misprint_fuel_nitrogen_takes_no_oxygen():
    ammonia = find_fuel("ammonia")
    assert ammonia.oxygen_mol / ammonia.mol == approx(0.75)


def test_misprint_octane_formation_enthalpy():
    assert Enthalpy([("C8H18", 1)]).formation_kj == approx(-208.7, abs=0.1)
    liquid = find_fuel("octane")
    vaporisation_kj_mol = (OCTANE_VAPOUR.net_mj_kg - liquid.net_mj_kg) * liquid.g_mol
    assert -208.7 - vaporisation_kj_mol == approx(-250, abs=0.5)


def test_misprint_latent_heat_between_gross_and_net():
    hydrogen = find_fuel("hydrogen")
    water_kg = 18.015 / 2.016
    assert 1000 * (hydrogen.gross_mj_kg - hydrogen.net_mj_kg) / water_kg == approx(2441.7)


def test_misprint_biogas():
    assert FUELS["ref-biogas"].net_mj_kg == approx(17.8, abs=0.05)
