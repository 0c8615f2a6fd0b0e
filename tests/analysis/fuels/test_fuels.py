import pytest
from pytest import approx

from orsat.analysis import OrsatError, analyze, find_fuel, fuel_from_table, shipped_fuels
from orsat.analysis.fuels.catalogue import fuels_from_tables
from orsat.analysis.fuels.correlations import estimate_heating_value
from orsat.analysis.fuels.fuel_input import convert_analysis
from orsat.analysis.toolbox.ostwald import co2_max_pct

from ..reference import FUELS
from ..samples import FIRING

DRY_COAL = {"C": 80, "H": 5, "O": 5, "N": 1.5, "S": 2, "ash": 6.5}


def fuel(**table):
    return fuel_from_table("mine", table)


def assert_same(one, other):
    assert one.mass_pct == approx(other.mass_pct)
    assert (one.net_mj_kg, one.gross_mj_kg) == approx((other.net_mj_kg, other.gross_mj_kg))


def test_the_catalogue():
    fuels = shipped_fuels()
    usual = "natural-gas methane propane butane lpg biogas hydrogen gas-oil fuel-oil coal wood"
    assert fuels.keys() >= {*usual.split(), "wood-pellets", "bagasse"}
    assert len(set(fuels.values())) >= 25
    for name, shipped in fuels.items():
        assert shipped.origin and not shipped.estimated, name
        assert 80 < analyze(shipped, **FIRING).efficiency_net_pct < 96, name


def test_typical_heating_values_fit_their_analyses():
    for shipped in filter(lambda shipped: shipped.bulk_kg, shipped_fuels().values()):
        estimate = estimate_heating_value(shipped.mass_pct, "channiwala-parikh")
        assert shipped.gross_mj_kg == approx(estimate.gross, rel=0.025), shipped.name


def test_co2_max_is_near_the_analyzer_makers_tables():
    # testo 330 manual
    table = {"natural-gas": 11.8, "gas-oil": 15.4, "propane": 13.7, "wood": 20.3}
    assert {name: co2_max_pct(name) for name in table} == approx(table, abs=0.2)


def test_liquids_pay_for_their_vaporisation():
    # Heats of combustion of the liquids in kJ/mol (handbook values).
    table = {"methanol": 726, "ethanol": 1367, "hexane": 4163, "octane": 5470, "benzene": 3267}
    for name, kj_mol in table.items():
        liquid = find_fuel(name)
        assert (liquid.kind, liquid.kg_nm3) == ("liquid", None)
        assert liquid.gross_mj_kg * liquid.g_mol == approx(kj_mol, abs=1.5)


def test_names():
    assert find_fuel("Natural Gas") is find_fuel("natural-gas")
    assert find_fuel("coal", {"coal": FUELS["ref-coal"]}) is FUELS["ref-coal"]
    assert_same(fuel(mole_pct={"nC4H10": 50, "Butane": 25, "n-C4H10": 25}), find_fuel("butane"))
    with pytest.raises(OrsatError, match="did you mean 'propane'"):
        find_fuel("propan")


def test_a_fuel_with_no_heating_value_says_that_it_is_estimated():
    oil = find_fuel("C10.8H18.7")
    assert (oil.kind, oil.estimated) == ("liquid", True)
    assert oil.net_mj_kg == approx(42.8, rel=0.01)
    assert "estimated heating value" in analyze(oil, **FIRING).assumed
    assert fuel(mass_pct=DRY_COAL, estimate="vdi").heating_value_source == "estimated by vdi"
    assert fuel(blend={"C10.8H18.7": 10, "gas-oil": 90}).estimated


def test_the_kind_follows_the_analysis_unless_given():
    assert [FUELS[f"ref-{name}"].kind for name in ("gas-oil", "coal", "wood")] == [
        "liquid",
        "solid",
        "solid",
    ]
    assert fuel(formula="C2H4", kind="solid", estimate="dulong").kind == "solid"


def test_one_coal_on_each_basis():
    coal = FUELS["ref-coal"]
    fired = {name: 0.94 * pct for name, pct in DRY_COAL.items()}
    ash_free = {name: pct / 0.935 for name, pct in DRY_COAL.items() if name != "ash"}
    assert convert_analysis(DRY_COAL, "dry", "dry-ash-free") == approx(ash_free)
    assert convert_analysis(DRY_COAL, "dry", "as-fired", moisture_pct=6) == approx(
        fired | {"moisture": 6}
    )
    as_fired = {"mass_pct": fired, "basis": "as-fired", "moisture_pct": 6}
    assert_same(fuel(**as_fired, hhv_mj_kg=33 * 0.94), coal)
    assert_same(fuel(**as_fired, lhv_mj_kg=coal.net_mj_kg), coal)
    daf = {"mass_pct": ash_free, "basis": "dry-ash-free", "ash_pct": 6.5, "moisture_pct": 6}
    assert_same(fuel(**daf, hhv_mj_kg=33 / 0.935), coal)


def test_rounding_is_normalised():
    assert_same(fuel(mole_pct={"CH4": 99.4}), find_fuel("methane"))
    assert sum(fuel(mass_pct=DRY_COAL | {"C": 80.7}).mass_pct.values()) == approx(100)


def test_a_gass_own_vapour_adds_nothing_to_its_gross_value():
    wet, methane = fuel(mole_pct={"CH4": 90, "H2O": 10}), find_fuel("methane")
    assert wet.gross_mj_kg * wet.g_mol == approx(0.9 * methane.gross_mj_kg * methane.g_mol)


def test_blends():
    assert_same(fuel(blend={"propane": 40, "butane": 60}), FUELS["ref-lpg"])
    assert_same(fuel(blend={"wood": 100}, moisture_pct=8), find_fuel("wood-pellets"))
    coal, gas = find_fuel("coal"), find_fuel("methane")
    by_mass = fuel(blend={"coal": 75, "methane": 25})
    assert by_mass.gross_mj_kg == approx(0.75 * coal.gross_mj_kg + 0.25 * gas.gross_mj_kg)
    by_heat = fuel(blend={"coal": 80, "methane": 20}, blend_by="heat")
    assert by_heat.ash_kg / coal.ash_kg * coal.net_mj_kg / by_heat.net_mj_kg == approx(0.8)
    assert (by_heat.kind, by_heat.kg_nm3) == ("solid", None)


def test_blends_name_each_other_in_any_order_but_not_in_a_circle():
    fuels = fuels_from_tables({"mix": {"blend": {"ours": 100}}, "ours": {"formula": "CH4"}})
    assert_same(fuels["mix"], find_fuel("methane"))
    with pytest.raises(OrsatError, match="contain each other: a, b"):
        fuels_from_tables({"a": {"blend": {"b": 100}}, "b": {"blend": {"a": 100}}})


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({}, "exactly one of"),
        ({"mole_pc": {"CH4": 100}}, "did you mean 'mole_pct'"),
        ({"mole_pct": {"CH4": 90}}, "adds up to 90 %"),
        ({"mole_pct": {"CH4": 0.9, "N2": 0.1}}, "not fractions"),
        ({"mole_pct": {"CH4": 101, "N2": -1}}, "mole_pct.N2 is -1"),
        ({"mole_pct": {"CH5": 100}}, "unknown gas 'CH5'"),
        ({"mole_pct": {"CH4": "100"}}, "should be a number"),
        ({"mole_pct": {"CH4": float("nan")}}, "should be a number"),
        ({"mole_pct": "CH4"}, "should be a table"),
        ({"mole_pct": {"N2": 100}}, "not a fuel"),
        ({"mole_pct": {"H2O": 100}}, "not a fuel"),
        ({"mole_pct": {"CH4": 100}, "moisture_pct": 5}, "as H2O in mole_pct"),
        ({"mole_pct": {"CH4": 100}, "kind": "liquid"}, "no data for CH4 as a liquid"),
        ({"mole_pct": {"CH4": 100}, "basis": "dry"}, "does not go with"),
        ({"formula": "Fe2O3"}, "not a formula"),
        ({"mass_pct": DRY_COAL, "hhv_mj_kg": 7900}, "from 0 to 150"),
        ({"mass_pct": DRY_COAL, "hhv_mj_kg": 9.2}, "unit and basis"),
        ({"mass_pct": DRY_COAL, "hhv_mj_kg": 33, "lhv_mj_kg": 32}, "only one of"),
        ({"mass_pct": DRY_COAL | {"C": 70}, "moisture_pct": 10}, "as-fired"),
        ({"mass_pct": DRY_COAL | {"moisture": 0}}, "as moisture_pct"),
        ({"mass_pct": DRY_COAL, "ash_pct": 3}, "dry-ash-free"),
        ({"mass_pct": {"ash": 100}}, "not a fuel"),
        ({"blend": {"wood": 100}, "moisture_pct": 89.9}, "no net heat"),
        ({"blend": {"wood": 50, "lpg": 50}, "blend_by": "volume"}, "only gases"),
    ],
)
def test_mistakes_name_the_fuel_and_the_cause(table, message):
    with pytest.raises(OrsatError, match=f"^fuels.mine: .*{message}"):
        fuel(**table)
