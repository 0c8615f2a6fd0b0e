"""`analyze`: its inputs, statuses, and what it says it assumed."""

from math import isnan

import numpy as np
import pytest
from pytest import approx

from orsat.analysis import Boiler, OrsatError, analyze, find_fuel
from orsat.analysis.arrays import BLOCK_ROWS
from orsat.analysis.toolbox.forward import as_measured, burn

from ..samples import FIRING


def gas(**changes):
    return analyze("natural-gas", **FIRING | changes)


def test_numbers_give_numbers():
    result = gas()
    assert type(result.excess_air_pct) is float
    assert result["excess_air_pct"] == dict(result)["excess_air_pct"] == result.excess_air_pct
    assert (result.status, result.reason) == ("ok", "")
    assert result.assumed == "50 % RH; 101.325 kPa; zero H2, HC, soot"
    assert "excess_air_pct=15.0" in repr(result)


def test_arrays_broadcast_and_keep_their_shape():
    result = gas(o2_pct=[[3], [5], [20]], flue_temp_c=[120, 180])
    assert (
        result.efficiency_net_pct.shape == result.status.shape == result.so2_mg_kwh.shape == (3, 2)
    )
    assert result.efficiency_net_pct[0, 1] == gas().efficiency_net_pct
    assert result.status[:, 0].tolist() == ["ok", "ok", "off"]
    assert gas(o2_pct=[]).air_ratio.shape == gas(o2_pct=[]).status.shape == (0,)


def test_rows_are_the_same_in_every_block():
    o2_pct = np.resize([3.0, 20.0, np.nan, 6.0, 0.0], 2 * BLOCK_ROWS + 6)
    whole, first = gas(o2_pct=o2_pct), gas(o2_pct=o2_pct[:5])
    assert whole.status.tolist() == np.resize(first.status, o2_pct.size).tolist()
    for name, values in whole.items():
        np.testing.assert_array_equal(values, np.resize(first[name], o2_pct.size))


def test_none_and_masked_values_are_missing():
    for o2_pct in ([3, None], np.ma.array([3, 4], mask=[False, True])):
        assert np.isnan(gas(o2_pct=o2_pct).air_ratio).tolist() == [False, True]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"o2": 3}, "unknown quantity 'o2'"),
        ({"basis": "damp"}, "'dry' or 'wet'"),
        ({"o2_pct": "three"}, "o2_pct should be a number"),
        ({"o2_pct": [1, 2], "co_ppm": [1, 2, 3]}, "differ in shape"),
        ({"air": "oxigen"}, "did you mean 'oxygen'"),
        ({"hydrocarbon": "hexan"}, "did you mean 'hexane'"),
    ],
)
def test_mistakes_are_named(changes, message):
    with pytest.raises(OrsatError, match=message):
        gas(**changes)


@pytest.mark.parametrize(
    ("changes", "status", "reason"),
    [
        ({"flame": False}, "off", "no flame"),
        ({"o2_pct": 18.6}, "off", "close to air"),
        ({"o2_pct": 21.1}, "off", "close to air"),
        ({"o2_pct": None, "co2_pct": 0.04}, "off", "close to air"),
        ({"o2_pct": None, "co2_pct": 0}, "off", "close to air"),
        ({"o2_pct": 21.5}, "invalid", "above that of air"),
        ({"o2_pct": 999, "co2_pct": 10}, "invalid", "above that of air"),
        ({"o2_pct": -2}, "invalid", "below zero"),
        ({"o2_pct": 0}, "invalid", "no CO to account"),
        ({"o2_pct": 0, "co_ppm": None}, "invalid", "no CO to account"),
        ({"o2_pct": None, "co2_pct": 13}, "invalid", "more than this fuel"),
        ({"co_ppm": 300_000}, "invalid", "cannot give this gas"),
        ({"o2_pct": 0.44, "co2_pct": 1.52}, "invalid", "both close to zero"),
        ({"o2_pct": None}, "ok", "no O2 or CO2"),
    ],
)
def test_readings_with_no_figures(changes, status, reason):
    result = gas(**changes)
    assert result.status == status
    assert reason in result.reason
    assert all(map(isnan, result.values()))


def test_a_row_with_no_values_is_not_a_firing_burner():
    result = analyze("methane", o2_pct=[3, None, None], draught_pa=[None, -20, None])
    assert result.status.tolist() == ["ok", "ok", "invalid"]
    assert result.reason[2] == analyze("methane").reason == "every value is missing"


def test_only_the_cool_rows_of_a_batch_saturate_each_at_its_own_pressure():
    flue_c, kpa = [40.0, 300.0, 95.0, 110.0, 45.0], [101.0, 101.0, 60.0, 200.0, 70.0]
    together = gas(flue_temp_c=flue_c, pressure_kpa=kpa).condensation_gain_pct
    alone = [gas(flue_temp_c=t, pressure_kpa=p) for t, p in zip(flue_c, kpa, strict=True)]
    assert together == pytest.approx([each.condensation_gain_pct for each in alone])
    assert (together > 0).tolist() == [True, False, False, False, True]


def test_a_dead_co2_cell_alone_does_not_hide_the_co():
    assert gas(o2_pct=0.4, co2_pct=0, co_ppm=3000).co_air_free_ppm > 3000
    assert gas(o2_pct=3, co2_pct=0).co_air_free_ppm > 0


@pytest.mark.parametrize("demand", ["load_pct", "fuel_flow_m3_h", "fuel_flow_kg_h"])
def test_no_demand_is_a_doubt_that_a_flame_settles(demand):
    result = gas(**{demand: [0, 0, 30]}, flame=[None, 1, None])
    assert ["may be idle" in reason for reason in result.reason] == [True, False, False]
    assert result.efficiency_net_pct.tolist() == [gas().efficiency_net_pct] * 3


def test_the_edges_that_still_fire():
    assert gas(o2_pct=18.5, flue_temp_c=60).efficiency_net_pct > 0
    assert gas(o2_pct=0, co_ppm=20_000).excess_air_pct < 0
    assert gas(o2_pct=-0.1, co_ppm=20_000).air_ratio == gas(o2_pct=0, co_ppm=20_000).air_ratio
    assert gas(co_ppm=-3).co_air_free_ppm == 0


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"air_temp_c": None}, "no air temperature"),
        ({"flue_temp_c": None}, "no flue temperature"),
        ({"flue_temp_c": 3276.7}, "flue_temp_c is out of range"),
        ({"flue_temp_c": 0}, "its temperature is not used"),
        ({"flue_temp_c": 4}, "its temperature is not used"),
    ],
)
def test_a_missing_temperature_costs_only_the_losses(changes, reason):
    result, whole = gas(basis="wet", **changes), gas(basis="wet")
    assert (result.status, result.air_ratio) == ("ok", whole.air_ratio)
    assert result.combustion_efficiency_pct == whole.combustion_efficiency_pct
    assert isnan(result.flue_loss_pct) and isnan(result.efficiency_gross_pct)
    assert reason in result.reason
    assert ("50 % RH at 20 °C" if "air" in reason else "above its dew point") in result.assumed


def test_a_flue_hotter_than_the_flame_gets_no_efficiency():
    result = gas(o2_pct=17, flue_temp_c=900)
    assert isnan(result.efficiency_net_pct)
    assert "hotter than this flame" in result.reason


def test_unmeasured_co_counts_as_zero_but_is_not_shown_as_zero():
    result = gas(co_ppm=None)
    assert result.efficiency_net_pct == gas(co_ppm=0).efficiency_net_pct
    assert isnan(result.co_air_free_ppm) and isnan(result.co_mg_nm3)
    assert "zero CO" in result.assumed


def test_preheated_air_keeps_the_rooms_humidity():
    hot = gas(air_temp_c=300, flue_temp_c=900)
    assert hot.h2o_wet_pct == gas().h2o_wet_pct
    assert hot.efficiency_net_pct > gas(flue_temp_c=900).efficiency_net_pct + 10
    assert "50 % RH at 20 °C" in hot.assumed


def test_o2_and_co2_that_disagree_are_reported():
    # CO2 at 3 % O2 is 10.3 % dry for natural gas, and 13.3 % for gas oil.
    assert gas(co2_pct=10.6).reason == ""
    assert "cannot both be true" in gas(co2_pct=13.3).reason  # wrong fuel
    assert "cannot both be true" in gas(co2_pct=10.3, basis="wet").reason  # wrong basis
    assert "cannot both be true" in gas(co2_pct=0).reason  # dead cell
    assert "unmeasured CO" in gas(co2_pct=8, co_ppm=None).reason
    assert gas(co2_pct=0).co_co2_ratio == gas().co_co2_ratio


def test_kissel_takes_h2_as_a_share_of_co():
    seen = as_measured(burn("methane", 0.95, co_ppm=20_000, h2_ppm=10_000), "dry")
    boiler = Boiler(find_fuel("methane"), h2_per_co=0.5)
    result = analyze(boiler, o2_pct=seen["o2_pct"], co2_pct=seen["co2_pct"], infer_co=True)
    assert result.air_ratio == approx(0.95)
    assert "CO from O2 and CO2; H2 0.5 × CO" in result.assumed
    assert analyze(boiler, o2_pct=3, co_ppm=900, h2_ppm=0).air_ratio == approx(
        analyze("methane", o2_pct=3, co_ppm=900).air_ratio
    )


def test_hydrocarbons_count_by_what_they_are_stated_as():
    losses = [
        gas(co_ppm=0, hc_ppm=100, hydrocarbon=name).unburnt_loss_pct
        for name in ("methane", "propane", "hexane", "heptane")
    ]
    # Net heats of the vapours are 802.6, 2043, 3887 and 4501 kJ/mol (handbook values).
    assert np.divide(losses, losses[0]) == approx([1, 2.546, 4.843, 5.608], rel=0.01)


def test_a_measured_water_content_is_used():
    result = gas(basis="wet", h2o_pct=25)
    assert (result.o2_dry_pct, result.h2o_wet_pct) == approx((4, 25))
    assert result.dew_point_c == approx(65.3, abs=0.1)  # of 25.3 kPa, from steam tables
    assert result.flue_loss_pct > gas(o2_pct=4).flue_loss_pct + 0.5


def test_the_water_of_a_dried_sample_is_not_used():
    result = gas(h2o_pct=0.8)
    assert result.h2o_wet_pct == approx(gas().h2o_wet_pct)
    assert "h2o_pct is too low" in result.reason


def test_methane_in_pure_oxygen():
    # CH4 + 2.5 O2 gives CO2 + 0.5 O2 + 2 H2O.
    result = analyze("methane", air="oxygen", o2_pct=100 / 3, air_rh_pct=0, co_ppm=0)
    assert (result.air_ratio, result.h2o_wet_pct) == approx((1.25, 200 / 3.5))
    assert isnan(result.co_mg_nm3)


def test_hydrogen_has_no_air_ratio_from_co2():
    assert analyze("hydrogen", co2_pct=0.03).reason == "no O2 or CO2 value"


def test_forward_is_missing_for_a_gas_that_cannot_be():
    gas = burn("methane", [0.9, 1.1, 1.1, -1], co_ppm=[0, 200_000, 50, 0])
    assert np.isnan(gas.o2_dry).tolist() == [True, True, False, True]
