"""Each worked example as one command. `tests/analysis/test_worked_examples.py` has their origin."""

import pytest
from pytest import approx

from tests.analysis.commands import as_json, printed, refusal

OCTANE = "C8H18,kind=gas --air 21/78/1 --equivalence-ratio 0.6"
TEMPERATURES = "--flue-temp 180 --air-temp 20"


def test_methane_at_one_bar():
    gas = as_json("fuel methane --air textbook --pressure 100")
    assert (10 * gas["water_kpa"], gas["dew_point_c"]) == approx((190.1, 58.95), abs=0.05)


def test_octane():
    gas = as_json(f"fuel {OCTANE}")
    assert gas["stoichiometric_air_fuel_ratio"] == approx(15.09, abs=0.01)
    assert gas["flue_g_mol"] == approx(28.7, abs=0.15)
    assert "103.7" in printed(f"fuel {OCTANE}")
    flame = as_json(f"flame --fuel {OCTANE} --mean-cp 1.28 --products equilibrium")
    assert (flame["mean_cp_temp_k"], flame["flame_temp_k"]) == approx((1634, 1711), abs=2)


def test_typed_mixtures_and_analyses():
    assert "5.900" in printed("fuel propane=40,butane=60")
    gas = as_json("fuel 'C2H2 = 30 %; CH4 = 70,0 %'")
    assert (gas["gross"]["kcal/Nm³"], gas["net"]["kcal/Nm³"]) == approx((10_807, 10_007), abs=10)
    coal = printed("fuel C=78,H=6,O=4.8,S=4.8,moisture=3.6,ash=2.8 --kcal").split()
    assert {"8332", "7981", "8268", "7915"} <= set(coal)


@pytest.mark.parametrize(
    ("fuel", "cause"),
    [
        ("CH4=50,C2H6=10", "adds up to 60"),
        ("CH4=50,CH4=50", "given twice"),
        ("CH4=abc", "should be a number"),
        ("C3H8,CH4=10", "one formula"),
        ("C=80,H=20,hhv_kcal_kg=10,000", "two ways"),
        ("CH4=" + "9" * 500, "at most 500"),
    ],
)
def test_a_mistyped_fuel_is_refused(fuel, cause):
    assert cause in refusal("fuel", fuel)


def test_gas_oil_burning_badly():
    found = as_json(
        "calc --fuel C10.8H18.7,lhv_mj_kg=42.8 --equivalence-ratio 0.8 --air textbook --air-rh 0"
        " --basis wet --co 1000 --h2 250 --hc 800 --hydrocarbon heptane --soot 2500"
    )
    assert found["combustion_efficiency_pct"] == approx(92.5, abs=0.2)
    assert found["flue_mol_per_mol"] == approx(96.58, abs=0.01)


def test_enthalpy_tables():
    table = {"CO2": 3927, "CO": 2922, "H2O": 3389, "O2": 2970, "SO2": 4163, "N2": 2917, "H2": 2906}
    gases = as_json("enthalpy --at 125")["gases"]
    assert {name: gas["sensible_kj"][0] for name, gas in gases.items()} == approx(table, rel=0.003)
    assert gases["CO2"]["formation_kj"] == approx(-393_510, abs=10)  # CODATA
    flue = as_json("enthalpy --fuel natural-gas --co2 10 --at 150 --at 25")["gases"]
    assert flue["semi_wet"]["sensible_kj"][0] == approx(138.6, rel=0.01)
    assert flue["air"]["mean_cp_kj_k"][1] == approx(1.005, abs=0.002)
    assert "kcal/(Nm³ K)" in printed("enthalpy N2 --per nm3 --kcal")


def test_a_handheld_analyzers_reading():
    found = as_json("calc --fuel natural-gas --o2 2.7 --flue-temp 211 --air-temp 22.5")
    assert (found["excess_air_pct"], found["efficiency_gross_pct"]) == approx((13.2, 82.3), abs=0.4)


def test_the_oil_boiler_of_indias_bureau_of_energy_efficiency():
    found = as_json(
        "balance --fuel C=84,H=12,N=0.5,O=1.5,S=1.5,moisture=0.5,hhv_kcal_kg=10000 --o2 7.4"
        " --flue-temp 190 --air-temp 30 --air-humidity 0.025 --shell-loss-pct 0.45"
    )
    assert found["losses"]["shell"]["gross_pct"] == approx(0.38, abs=0.01)
    assert found["efficiency"]["gross_pct"] == approx(84.27, abs=0.3)


@pytest.mark.parametrize("air", ["--air-ratio 1.25", "--excess-air 25", "--equivalence-ratio 0.8"])
def test_forward_from_the_air_and_back(air):
    forward = as_json(f"calc --fuel wood {air} {TEMPERATURES}")
    back = as_json(f"calc --fuel wood --o2 {forward['o2_dry_pct']} {TEMPERATURES}")
    assert (forward["air_ratio"], back["air_ratio"]) == approx((1.25, 1.25))
    balance = as_json(f"balance --fuel wood {air} {TEMPERATURES}")
    assert balance["efficiency"]["net_pct"] == approx(back["efficiency_net_pct"])
    assert as_json(f"flame --fuel wood {air}")["air_ratio"] == approx(1.25)
    assert "not both" in refusal(f"calc --fuel wood {air} --o2 3")


def test_much_air_that_is_given_is_not_taken_for_a_leak():
    assert as_json("calc --fuel methane --air-ratio 6 --flue-temp 90 --air-temp 20")["doubts"] == []


def test_the_three_bases_by_hand():
    # CH4 + H2O + 2 (O2 + 3.76 N2) gives CO2 + 3 H2O + 7.52 N2, of which 2 H2O are formed.
    found = as_json("calc --fuel CH4=50,H2O=50 --air textbook --air-rh 0 --air-ratio 1")
    co2_pct = [gas["CO2"] for gas in found["composition_pct"].values()]
    assert co2_pct == approx([100 / 11.52, 100 / 10.52, 100 / 8.52])


def test_curves_peak_at_stoichiometry(tmp_path):
    points = as_json("curves --fuel methane --step 0.1 --chart", tmp_path / "c.svg")["points"]
    assert [point["equivalence_ratio"] for point in points][::5] == [0.5, 1, 1.5]
    for key in ("flame_temp_k", "efficiency_net_pct"):
        assert max(points, key=lambda point: point[key]) is points[5]
    # At 1900 K, dissociation is slight and the water-gas constant is near 3.5.
    rich = as_json("flame --fuel methane --equivalence-ratio 1.5 --products equilibrium")
    assert points[-1]["flame_temp_k"] == approx(rich["flame_temp_k"], abs=10)
    assert 1e4 * points[-1]["wet_pct"]["CO"] == approx(rich["co_wet_ppm"], rel=0.05)
    assert (tmp_path / "c.svg").stat().st_size > 10_000
    assert "too little dry gas" in refusal("curves --fuel hydrogen --air oxygen")
    assert "should rise" in refusal("curves --fuel methane --step 0")


def test_hot_air_counts_in_the_furnace_alone():
    line = "balance --fuel bagasse --o2 6 --flue-temp 170 --furnace-exit-temp 900 --air-temp"
    cold, heated = as_json(f"{line} 20"), as_json(f"{line} 20 --hot-air-temp 160")
    assert heated["efficiency"] == cold["efficiency"]
    # Hot air from elsewhere holds the water of air at 20 °C, so its furnace is the same.
    assert heated["furnace"] == approx(as_json(f"{line} 160")["furnace"])


def test_a_duct_burner_is_one_flame_with_both_fuel_flows():
    def wet_pct(air):
        return as_json(f"fuel methane {air}")["wet_pct"]

    exhaust = ",".join(f"{gas}={pct:.6f}" for gas, pct in wet_pct("--air-ratio 4").items())
    # The turbine took a quarter of the O2. A third of the rest makes it half.
    assert wet_pct(f"--air {exhaust} --air-ratio 3") == approx(wet_pct("--air-ratio 2"), abs=1e-4)
    read = as_json(f"calc --fuel methane --air {exhaust} --o2 11.05 --flue-temp 150 --air-temp 500")
    assert (read["air_ratio"], read["reason"]) == (approx(3, abs=0.02), "")
    flame = as_json(f"flame --fuel methane --air {exhaust} --air-ratio 3")
    assert flame["h2o_wet_ppm"] == approx(1e4 * wet_pct("--air-ratio 2")["H2O"], rel=1e-5)


def test_an_engine_gives_its_heat_from_its_work_and_its_work_from_its_heat():
    line = "balance --fuel gas-oil --o2 10 --hc 300 --flue-temp 450 --air-temp 25 --fuel-flow 85"
    engine = as_json(f"{line} --shaft-kw 400")["engine"]
    reading = as_json(line.replace("balance", "calc"))
    fuel_kw = engine.pop("fuel_kw")
    assert fuel_kw == approx(sum(engine.values())) == approx(85 * 42.68 / 3.6, rel=1e-3)
    assert engine["exhaust_kw"] == approx(fuel_kw * reading["flue_loss_pct"] / 100)
    back = as_json(f"{line} --heat-off-kw {engine['heat_given_off_kw']}")["engine"]
    assert back["shaft_kw"] == approx(400)
    assert "neither can be 900" in refusal(f"{line} --shaft-kw 900")
    assert "kcal/h" in printed(f"{line} --shaft-kw 400 --kcal")
