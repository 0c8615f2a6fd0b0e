"""The check values printed in IAPWS-IF97 (tables 5, 15, 35 and 36)."""

from math import isnan

import pytest
from pytest import approx

from orsat.analysis.properties.steam import steam_kj_kg, water_kj_kg
from orsat.analysis.properties.water import (
    WATER_KG_MOL,
    latent_kj_mol,
    saturation_c,
    saturation_kpa,
)


@pytest.mark.parametrize(("temp_k", "kpa"), [(300, 3.53658941), (500, 2638.89776)])
def test_saturation_pressure(temp_k, kpa):
    assert saturation_kpa(temp_k - 273.15) == approx(kpa, rel=1e-8)


@pytest.mark.parametrize(("kpa", "temp_k"), [(100, 372.755919), (10_000, 584.149488)])
def test_saturation_temperature(kpa, temp_k):
    assert saturation_c(kpa) + 273.15 == approx(temp_k, rel=1e-8)


def test_enthalpies():
    assert water_kj_kg(3000, 300 - 273.15) == approx(115.331273, rel=1e-8)
    assert water_kj_kg(3000, 500 - 273.15) == approx(975.542239, rel=1e-8)
    assert steam_kj_kg(3.5, 300 - 273.15) == approx(2549.91145, rel=1e-8)
    assert steam_kj_kg(3.5, 700 - 273.15) == approx(3335.68375, rel=1e-8)


def test_the_latent_heat_fit_agrees_with_the_steam_tables():
    for temp_c in (10, 25, 60, 100, 120):
        kpa = float(saturation_kpa(temp_c))
        latent_kj_kg = steam_kj_kg(kpa) - water_kj_kg(kpa)
        assert latent_kj_mol(temp_c) / WATER_KG_MOL == approx(latent_kj_kg, abs=0.2)


def test_supercooled_water_and_the_ends_of_the_range():
    # Handbook values: 125.5 Pa at −20 °C and 18.9 Pa at −40 °C.
    assert [saturation_kpa(-20), saturation_kpa(-40)] == approx([0.1255, 0.0189], rel=0.02)
    assert all(map(isnan, (saturation_kpa(400), saturation_kpa(-70), saturation_c(0.3))))
