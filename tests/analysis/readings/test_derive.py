import copy
from math import nan

import numpy as np
import pytest
from pytest import approx

from orsat.analysis import Boiler, OrsatError, analyze, find_fuel
from orsat.analysis.arrays import BLOCK_ROWS
from orsat.analysis.readings.derive import derive
from orsat.analysis.readings.records import Borrowed, Samples
from orsat.analysis.toolbox.forward import as_measured, burn

from ..samples import FIRING, GAS, derive_one, row, sample

WORDS = {"status", "reason", "assumed"}


def test_own_values_then_borrowed_ones_then_defaults():
    boiler = Boiler(GAS, air_temp_c=5, air_rh_pct=80, pressure_kpa=90)
    borrowed = {
        "flue_temp_c": Borrowed(150, "tc", "dry"),
        "air_temp_c": Borrowed(30, "tc", "dry"),
        "o2_pct": Borrowed(9, "visit", "dry"),
    }
    result = derive_one({"o2_pct": 3, "flue_temp_c": nan}, boiler, borrowed=borrowed)
    expected = analyze(
        GAS, o2_pct=3, flue_temp_c=150, air_temp_c=30, air_rh_pct=80, pressure_kpa=90
    )
    assert result["efficiency_net_pct"] == expected.efficiency_net_pct
    assert result["assumed"].startswith("air_temp_c, flue_temp_c from tc; 80 % RH; 90 kPa")
    assert derive_one({"o2_pct": 3}, boiler)["assumed"].startswith("air 5 °C; 80 % RH")


@pytest.mark.parametrize("flue_temp_c", [40, 180])
@pytest.mark.parametrize(("own", "other"), [("wet", "dry"), ("dry", "wet")])
@pytest.mark.parametrize("lent", ["o2_pct", "co_ppm"])
def test_a_gas_borrowed_across_bases_is_converted(flue_temp_c, own, other, lent):
    gas = burn(GAS, 1.05, co_ppm=15_000, flue_temp_c=flue_temp_c)
    kept = "co_ppm" if lent == "o2_pct" else "o2_pct"
    values = {kept: as_measured(gas, own)[kept], "flue_temp_c": flue_temp_c, "air_temp_c": 20}
    borrowed = {lent: Borrowed(as_measured(gas, other)[lent], "visit", other)}
    result = derive_one(values, basis=own, borrowed=borrowed)
    assert result["air_ratio"] == approx(1.05, rel=1e-6)
    assert result["co_air_free_ppm"] == approx(15_000 * 0.2095 / (0.2095 - gas.o2_dry), rel=1e-6)


def test_a_thermocouple_module_gets_no_figures_even_from_a_lent_gas():
    lent = {"o2_pct": Borrowed(3, "stack", "wet")}
    assert derive_one({"flue_temp_c": 180}, borrowed=lent) == {
        "status": "ok",
        "reason": "no O2 or CO2 value",
        "assumed": "",
    }
    assert derive_one({"flue_temp_c": 180, "flame": 0})["status"] == "off"


def test_a_sample_with_no_values_is_invalid_whatever_it_borrows():
    lent = {"flue_temp_c": Borrowed(150, "tc", "dry")}
    assert derive_one({"o2_pct": nan}, borrowed=lent)["status"] == "invalid"
    assert derive_one({})["reason"] == "every value is missing"
    assert derive_one({"o2_pct": nan, "room_co_ppm": 4})["status"] == "ok"
    assert derive_one({}, borrowed={"flame": Borrowed(0, "io", "dry")})["status"] == "off"


def test_a_borrowed_flame_stops_the_reading():
    assert derive_one(FIRING, borrowed={"flame": Borrowed(0, "io", "dry")})["status"] == "off"


@pytest.mark.parametrize("state", ["warming", "calibrating", "fault"])
def test_the_instruments_state_wins(state):
    silent, explained = derive_one(FIRING, state=state), derive_one(FIRING, state=state, note="E7")
    assert silent.keys() == WORDS
    assert (silent["status"], explained["reason"]) == (state, "E7")
    assert "instrument" in silent["reason"]


def test_the_instruments_note_leads_the_reason():
    result = derive_one(FIRING | {"flue_temp_c": nan}, note="open thermocouple")
    assert result["reason"] == "open thermocouple; no flue temperature"


def test_each_boiler_has_its_own_threshold_and_reference():
    boiler = Boiler(GAS, off_above_o2_pct=12, o2_reference_pct=15)
    assert derive_one(FIRING | {"o2_pct": 13}, boiler)["status"] == "off"
    assert derive_one(FIRING, boiler)["co_mg_nm3"] == approx(40 * 1.25 * 6 / 18)


def test_a_row_is_the_same_alone_and_in_any_batch_and_samples_stay_as_they_were():
    rng = np.random.default_rng(3)
    boilers = {
        "a": Boiler(GAS, air_temp_c=10),
        "b": Boiler(GAS, h2_per_co=0.5, rated_kw=900, shell_loss_pct=1, load_pct=80),
        "c": Boiler(find_fuel("wood"), pressure_kpa=80, off_above_o2_pct=15),
        "d": Boiler(find_fuel("fuel-oil"), shell_loss_kw=5, so3_pct=4),
    }
    spans = {"o2_pct": 23, "co2_pct": 12, "h2o_pct": 20, "co_ppm": 900, "flue_temp_c": 300}
    spans |= {"air_temp_c": 70, "no_ppm": 90, "no2_ppm": 9, "so2_ppm": 40, "load_pct": 160}
    spans |= {"fuel_flow_m3_h": 90, "fuel_flow_kg_h": 90, "h2_ppm": 90, "fuel_temp_c": 90}

    def some(share):
        return {
            name: rng.uniform(-0.5, high) for name, high in spans.items() if rng.random() < share
        }

    rows = [
        sample(
            some(0.6),
            basis=str(rng.choice(["dry", "wet"])),
            boiler=str(rng.choice(list(boilers))),
            borrowed={name: Borrowed(v, "other", "dry") for name, v in some(0.1).items()},
            state="fault" if rng.random() < 0.05 else "ok",
        )
        for _ in range(400)
    ]
    samples = Samples.of(rows)
    before = copy.deepcopy(samples.measured)
    together = derive(samples, boilers)
    np.testing.assert_equal(samples.measured, before)
    assert set(together.status) == {"ok", "off", "invalid", "fault"}
    for index, one in enumerate(rows):
        assert row(together, index) == approx(row(derive(Samples.of([one]), boilers), 0))


@pytest.mark.parametrize("second_fuel", ["natural-gas", "coal"])
def test_batches_longer_than_a_block(second_fuel):
    boilers = {"a": Boiler(GAS), "b": Boiler(find_fuel(second_fuel), pressure_kpa=80)}
    pair = [sample(FIRING, boiler=name) for name in boilers]
    long, short = (derive(Samples.of(pair * n), boilers) for n in (BLOCK_ROWS + 3, 1))
    for name, values in short.derived.items():
        np.testing.assert_array_equal(long.derived[name], np.tile(values, BLOCK_ROWS + 3))


def test_no_samples_and_an_unknown_boiler():
    assert len(derive(Samples.of([]), {})) == 0
    with pytest.raises(OrsatError, match="unknown boiler 'b1'"):
        derive(Samples.of([sample(FIRING)]), {"b2": Boiler(GAS)})


def test_heat_input_and_co2_from_a_fuel_flow():
    # Methane: 802.6 kJ and 44.01 g of CO2 per mol, and 44.615 mol per Nm³.
    result = derive_one(FIRING | {"co_ppm": 0, "fuel_flow_m3_h": 100}, Boiler(find_fuel("methane")))
    assert (result["heat_input_kw"], result["co2_kg_h"]) == approx((994.6, 196.35), abs=0.1)
    oil = derive_one(FIRING | {"fuel_flow_m3_h": 100}, Boiler(find_fuel("gas-oil")))
    assert "heat_input_kw" not in oil
    assert "not a gas" in oil["reason"]


def test_the_shell_loss_weighs_more_at_part_load():
    boiler = Boiler(GAS, rated_kw=1000, shell_loss_kw=10)
    net_pct = derive_one(FIRING)["efficiency_net_pct"]
    for load_pct, output_kw in ((100, 1000), (25, 250)):
        result = derive_one(FIRING | {"load_pct": load_pct}, boiler)
        assert result["boiler_efficiency_pct"] == approx(net_pct * output_kw / (output_kw + 10))
    by_flow = derive_one(FIRING | {"fuel_flow_m3_h": 50, "load_pct": 100}, boiler)
    assert by_flow["boiler_efficiency_pct"] == approx(net_pct - 1000 / by_flow["heat_input_kw"])


def test_no_boiler_efficiency_without_what_it_needs():
    with_shell = Boiler(GAS, rated_kw=1000, shell_loss_kw=10)
    assert "boiler_efficiency_pct" not in derive_one(FIRING, with_shell)
    assert "boiler_efficiency_pct" not in derive_one(FIRING | {"load_pct": 0}, with_shell)
    assert "boiler_efficiency_pct" not in derive_one(FIRING | {"load_pct": 50})
    on_off = derive_one(FIRING, Boiler(GAS, rated_kw=1000, shell_loss_kw=10, load_pct=100))
    assert "boiler_efficiency_pct" in on_off
    assert "load 100 %" in on_off["assumed"]
