"""Readings that must not be believed, and fuels that must be read rightly, through the commands.

The right values were worked out independently, with Cantera or by hand.
"""

import pytest
from pytest import approx

from orsat.analysis import analyze, find_fuel, shipped_fuels
from orsat.analysis.fuels.names import fuel_label
from orsat.analysis.readings.doubts import DOUBTS
from tests.analysis.commands import as_json, printed, refusal
from tests.support.tools import ROOT

GAS = "calc --fuel natural-gas --o2 3"
METHANE = "calc --fuel methane --flue-temp 180 --air-temp 20"
STEAM = "--steam-pressure 10 --feedwater-temp 90"


def ids(document):
    return [doubt["id"] for doubt in document["doubts"]]


@pytest.mark.parametrize(
    ("line", "doubt", "has_efficiency"),
    [
        (f"{GAS} --flue-temp 25 --air-temp 20 --water-in 89", "flue-below-water", False),
        (f"{GAS} --flue-temp 30 --air-temp 5 --water-out 95", "flue-below-water", False),
        ("calc --fuel fuel-oil --o2 3 --flue-temp 25 --air-temp 20", "thermocouple-out", False),
        (f"{GAS} --flue-temp 23 --air-temp 20", "flue-at-room", True),
        ("calc --fuel wood --o2 7 --flue-temp 28 --air-temp 20", "flue-at-room", True),
        (f"{GAS} --flue-temp 31 --air-temp 28", "flue-at-room", True),
        (f"{GAS} --flue-temp 22 --air-temp 20 --condensing", "flue-at-room", True),
        (f"{GAS} --flue-temp 45 --air-temp 20 --not-condensing", "not-condensing", True),
        ("calc --fuel bagasse --o2 6 --flue-temp 170 --air-temp 180", "air-above-flue", False),
        ("calc --fuel bagasse --o2 6 --flue-temp 190 --air-temp 160", "hot-air", True),
        (f"{GAS} --flue-temp 356 --air-temp 68", "fahrenheit", True),
        (f"{GAS} --flue-temp 453 --air-temp 293", "kelvin", True),
        (f"{GAS} --flue-temp 453 --air-temp 20 --water-out 80", "flue-high", True),
        (
            f"{GAS} --flue-temp 150 --air-temp 20 --water-in 80 --water-out 60",
            "water-reversed",
            True,
        ),
        (f"{METHANE} --o2 0 --co 29600", "no-h2", True),
        (f"{METHANE} --o2 0.1", "maybe-rich", True),
        (f"{METHANE} --o2 0.03 --co 20", "o2-fraction", True),
        (f"{METHANE} --o2 0.3 --co 2.96", "co-in-pct", True),
        (f"{METHANE} --o2 3 --no 40 --no2 5 --nox 20", "nox-parts", True),
        (f"{METHANE} --o2 3 --nox 0", "nox-zero", True),
        (f"{METHANE} --o2 3 --co 0 --co2 13.2", "co2-misfit other-fuel", True),
        (f"{METHANE} --o2 3 --gas-flow 10 --condensate 60", "condensate-high", True),
        ("calc --fuel natural-gas --o2 17 --flue-temp 45 --air-temp 20", "diluted", True),
    ],
)
def test_each_slip_is_named(line, doubt, has_efficiency):
    found = as_json(line)
    assert (ids(found), found["efficiency_net_pct"] is not None) == (doubt.split(), has_efficiency)
    assert f"Doubt ({doubt.split()[0]}): " in printed(line)


@pytest.mark.parametrize(
    "line",
    [
        f"{GAS} --flue-temp 35 --air-temp 20 --water-in 30 --water-out 45",
        f"{GAS} --flue-temp 60 --air-temp 20 --water-in 105 --economiser",
        f"{GAS} --flue-temp 170 --air-temp 44 --air-rh 70",
        "calc --fuel wood --o2 15 --co 1500 --flue-temp 320 --air-temp 20",
        "calc --fuel natural-gas --o2 15 --flue-temp 540 --air-temp 15",
    ],
)
def test_sound_plant_is_not_doubted(line):
    assert as_json(line)["reason"] == ""


def test_a_confirmed_doubt_gives_its_figures_back_and_says_so():
    line = "calc --fuel bagasse --o2 6 --flue-temp 170 --air-temp"
    confirmed = as_json(f"{line} 180 --confirm air-above-flue")
    assert confirmed["efficiency_net_pct"] == approx(97.4, abs=0.05)
    assert confirmed["assumed"].endswith("confirmed as true: air-above-flue")
    assert as_json(f"{line} 30")["efficiency_net_pct"] == approx(89.4, abs=0.05)
    assert "cannot be confirmed" in refusal(f"{line} 30 --confirm o2-zero")
    assert "did you mean 'hot-air'" in refusal(f"{line} 30 --confirm hotair")


@pytest.mark.parametrize("flue_c", [25, 110])
def test_the_library_doubts_a_named_fuel_as_the_command_does(flue_c):
    typed = as_json(f"calc --fuel fuel-oil --o2 3 --flue-temp {flue_c} --air-temp 20")["reason"]
    assert analyze("fuel-oil", o2_pct=3, flue_temp_c=flue_c, air_temp_c=20).reason == typed != ""


def test_the_sentences_name_the_unit():
    assert "°F" in as_json(f"{GAS} --flue-temp 356 --air-temp 68")["reason"]
    assert " K " in as_json(f"{GAS} --flue-temp 453 --air-temp 293")["reason"]


def test_warm_air_keeps_the_rooms_water():
    at_59, at_61 = (
        as_json(f"{GAS} --flue-temp 150 --air-temp {c}")["dew_point_c"] for c in (59, 61)
    )
    assert (at_59, at_61) == (approx(57.3, abs=0.3), approx(57.3, abs=0.05))


@pytest.mark.parametrize(
    "seen", ["--o2 0 --co 29600 --h2 20700", "--co2 9.65 --co 29600", "--air-ratio 0.9"]
)
def test_a_rich_flame(seen):
    found = as_json(f"{METHANE} {seen}")
    assert (found["air_ratio"], found["reason"]) == (approx(0.9, abs=0.002), "")
    assert found["efficiency_net_pct"] == approx(80.7, abs=0.1)


@pytest.mark.parametrize("seen", ["--o2 0 --co 29600", "--o2 0.1"])
def test_the_uncertainty_of_a_rich_flame_reaches_the_truth(seen):
    found = as_json(f"{METHANE} {seen}")
    error = found["efficiency_net_pct"] - 80.7
    assert error < found["uncertainty"]["efficiency_net_pct"] < 1.3 * error


def test_more_carbon_than_any_flame_gives_is_still_invalid():
    assert as_json(f"{METHANE} --co2 13 --co 300")["status"] == "invalid"


def test_no2_alone_is_said_and_o2_below_zero_has_an_uncertainty():
    assert "NO2 alone" in as_json(f"{GAS} --no2 5")["reason"]
    spread = as_json(f"{METHANE} --o2 -0.1 --co 2000")["uncertainty"]
    assert spread["o2_dry_pct"] == approx(0.2)


def test_the_acid_dew_point():
    oil = as_json("calc --fuel fuel-oil --o2 3 --flue-temp 110 --air-temp 20")
    assert "below its acid dew point" in oil["reason"]
    assert oil["acid_dew_point_c"] == approx(138, abs=0.5)
    assert oil["uncertainty"]["acid_dew_point_c"] == approx(10, abs=0.5)
    assert as_json("calc --fuel wood --o2 7 --so2 0")["acid_dew_point_c"] is None


def test_the_condensation_gain_is_a_lower_bound_unless_the_condensate_is_measured():
    line = "calc --fuel methane --o2 3 --flue-temp 65 --air-temp 20 --condensing --gas-flow 10"
    assert "lower bound" in as_json(line)["assumed"]
    measured = as_json(f"{line} --condensate 6")
    # 6 kg/h × 2345 kJ/kg at 65 °C, of 99.46 kW.
    assert measured["condensation_gain_pct"] == approx(3.93, abs=0.01)
    assert "lower bound" not in measured["assumed"]


def test_the_direct_method_with_flows_in_other_units():
    line = f"balance --fuel natural-gas --o2 3 --flue-temp 200 --air-temp 20 {STEAM}"
    for flows in ("--gas-flow 280 --steam-flow 2700", "--gas-flow 195 --steam-flow 2.7"):
        assert ids(as_json(f"{line} {flows}")) == ["direct-misfit"]
    metered = as_json(
        f"{line} --meter-flow 280 --meter-pressure 74.6 --meter-temp 15 --steam-flow 2700"
    )
    normal = as_json(
        f"{line} --gas-flow {280 * 74.6 / 101.325 * 273.15 / 288.15} --steam-flow 2700"
    )
    assert (metered["heat_input_kw"], ids(metered)) == (approx(normal["heat_input_kw"]), [])
    assert "needs --meter-pressure" in refusal(f"{line} --meter-flow 280")
    litres = as_json("calc --fuel gas-oil --o2 3 --oil-flow 100")
    assert litres["heat_input_kw"] == approx(85 * 42.68 / 3.6, rel=1e-3)


def test_a_blend_of_gas_and_oil_counts_both_flows():
    found = as_json("calc --fuel natural-gas=70,gas-oil=30 --o2 3 --gas-flow 140 --fuel-flow 50")
    assert found["heat_input_kw"] == approx(2017, abs=1)


def test_a_heating_value_far_from_its_analysis_is_warned_of():
    wood = "C=50.5,H=6.1,O=42.9,ash=0.5,moisture=20,lhv_mj_kg=14.6"
    assert "check heating_value_basis" in as_json(f"fuel {wood}")["warning"]
    as_fired = as_json(f"fuel {wood},heating_value_basis=as-fired")
    assert (as_fired["net_mj_kg"], as_fired["warning"]) == (approx(14.6), "")
    assert not any(fuel.warning for fuel in shipped_fuels().values())


def test_carbon_in_the_ash_never_reaches_the_gas():
    found = as_json(
        "balance --fuel rice-husk --o2 8 --flue-temp 200 --air-temp 30 --carbon-in-ash 30"
        " --fuel-flow 1000"
    )
    assert found["efficiency"]["net_pct"] == approx(72.07, abs=0.01)
    assert found["co2_kg_h"] == approx(1018, abs=1)


def test_formulas_and_names_that_people_type():
    gas = as_json("fuel CH3.8N0.1")
    assert (gas["kind"], gas["net_mj_kg"]) == ("gas", approx(45, abs=0.7))
    assert as_json("fuel C")["net_mj_kg"] == approx(32.8, abs=0.05)
    spellings = {"diesel": "gas-oil", "Gasóleo": "gas-oil", "GLP": "lpg", "bagaço": "bagasse"}
    assert {typed: find_fuel(typed).name for typed in spellings} == spellings
    assert all(find_fuel(fuel_label(name)).name == name for name in shipped_fuels())
    assert "Gasóleo" in printed("calc --fuel diesel --o2 3,5 --lang es")


def test_the_fuels_of_the_south_match_their_sources():
    algerian = as_json("fuel algerian-gas")
    assert (algerian["gross"]["MJ/Nm³"], algerian["co2_max_pct"]) == approx(
        (41.93, 12.19), abs=0.02
    )
    assert as_json("fuel mill-bagasse")["net_mj_kg"] == approx(6.9, abs=0.05)
    dry_gross = {"eucalyptus": 19.23, "olive-stones": 20.23, "almond-shell": 19.49}
    for name, mj_kg in dry_gross.items():
        assert as_json(f"fuel {name} --moisture 0")["gross_mj_kg"] == approx(mj_kg)
    assert as_json("calc --fuel wood --moisture 50 --o2 7")["h2o_wet_pct"] > 18


def test_mg_per_normal_m3_names_its_state():
    line = f"{GAS} --nox 55.53"
    assert "mg/Nm³ at 0 °C" in printed(line)
    assert as_json(line)["nox_mg_nm3"] == approx(114, abs=0.1)
    assert as_json(f"{line} --normal-temp 25")["nox_mg_nm3"] == approx(104.4, abs=0.15)


def test_the_manual_lists_every_doubt():
    page = (ROOT / "docs" / "doubts.md").read_text(encoding="utf-8")
    assert [name for name in DOUBTS if f"`{name}`" not in page and "_" not in name] == [
        "flame-range"
    ]
