from math import isnan

import pytest
from pytest import approx

from orsat.analysis import analyze, find_fuel
from orsat.analysis.combustion.emissions import (
    acid_dew_point_c,
    at_reference_o2,
    lb_mmbtu,
    mg_kwh,
    mg_nm3,
)
from orsat.analysis.combustion.siegert import siegert_coefficients, siegert_loss_pct

from ..samples import FIRING, GAS


def test_mass_at_a_reference_o2():
    # By hand, with the factors of Orden PRA/321/2017.
    result = analyze(GAS, o2_pct=6, co_ppm=100, no_ppm=90, no2_ppm=10, so2_ppm=100)
    masses = [result.co_mg_nm3, result.nox_mg_nm3, result.so2_mg_nm3]
    assert masses == approx([125 * 1.2, 205.4 * 1.2, 285.8 * 1.2])
    assert mg_nm3("nox", 100, 6, 3) == approx(205.4 * 1.2)
    assert analyze("wood", o2_pct=6, co_ppm=100).co_mg_nm3 == approx(125)
    assert at_reference_o2(10, 11.95, 3, air_o2_pct=20.9) == approx(20)


def test_nox_is_the_measured_one_or_else_its_parts():
    assert analyze(GAS, o2_pct=3, nox_ppm=50, no_ppm=10).nox_mg_nm3 == approx(102.7)
    only_no = analyze(GAS, o2_pct=3, no_ppm=50)
    assert only_no.nox_mg_nm3 == approx(102.7)
    assert "NOx = NO" in only_no.assumed
    assert isnan(analyze(GAS, o2_pct=3, no2_ppm=5).nox_mg_nm3)


@pytest.mark.parametrize(
    ("name", "nox", "co"), [("natural-gas", 1.617, 0.984), ("gas-oil", 1.706, 1.038)]
)
def test_mass_per_heat_is_near_the_f_factors(name, nox, co):
    # mg per gross kWh per air-free ppm, from 40 CFR 60.45; its F factors are fleet averages.
    fuel = find_fuel(name)
    to_gross = fuel.net_mj_kg / fuel.gross_mj_kg
    per_ppm = [mg_kwh(gas, 1, 0, fuel) * to_gross for gas in ("nox", "co")]
    assert per_ppm == approx([nox, co], rel=0.02)
    assert analyze(fuel, o2_pct=5, nox_ppm=30).nox_mg_kwh == approx(mg_kwh("nox", 30, 5, fuel))


def test_pounds_per_million_btu_are_near_method_19():
    assert lb_mmbtu(mg_kwh("nox", 30, 3, GAS), GAS) == approx(0.0364, rel=0.015)


def test_the_co_co2_ratio_prefers_a_measured_co2():
    assert analyze(GAS, o2_pct=3, co2_pct=10, co_ppm=400).co_co2_ratio == approx(0.004)
    assert isnan(analyze("hydrogen", o2_pct=3, co_ppm=4).co_co2_ratio)


@pytest.mark.parametrize(
    ("h2o_pct", "so3_ppm", "verhoff", "okkes"),
    [(10, 10, 137.3, 133.3), (12, 1, 117.7, 117.7), (8, 30, 146.4, 140.2)],
)
def test_acid_dew_points(h2o_pct, so3_ppm, verhoff, okkes):
    # By hand from the two published formulas.
    assert acid_dew_point_c(h2o_pct, so3_ppm) == approx(verhoff, abs=0.06)
    assert acid_dew_point_c(h2o_pct, so3_ppm, method="okkes") == approx(okkes, abs=0.06)


def test_only_sulphur_gives_an_acid_dew_point():
    oil = analyze("fuel-oil", **FIRING)
    assert 130 < oil.acid_dew_point_c < 145
    assert "SO3 2 % of SOx" in oil.assumed
    assert isnan(analyze(GAS, **FIRING, so2_ppm=2).acid_dew_point_c)
    assert 110 < analyze("biogas", **FIRING, so2_ppm=100).acid_dew_point_c < 135


def test_the_siegert_loss():
    # By hand from 1. BImSchV, Anlage 2.
    for name, loss_pct in (("natural-gas", 7.307), ("gas-oil", 7.164)):
        a, b, _ = siegert_coefficients(find_fuel(name))
        assert siegert_loss_pct(3, 180, 20, a, b) == approx(loss_pct, abs=5e-4)
    assert siegert_coefficients(find_fuel("hydrogen")) is None


@pytest.mark.parametrize("o2_pct", [-1, 21, 25])
def test_an_impossible_o2_gives_a_missing_value(o2_pct):
    assert isnan(mg_nm3("co", 10, o2_pct, 3))
    assert isnan(mg_kwh("co", 10, o2_pct, GAS))
    assert isnan(siegert_loss_pct(o2_pct, 180, 20, 0.66, 0.009))


def test_other_values_out_of_range_are_missing():
    assert isnan(mg_nm3("co", -10, 3, 3)) and isnan(mg_nm3("co", 10, 3, 21))
    assert isnan(acid_dew_point_c(10, 0)) and isnan(acid_dew_point_c(0, 10))
