from math import isnan

import numpy as np
import pytest
from pytest import approx

from orsat.analysis import Accuracy, Limit, OrsatError, analyze, uncertainties

from ..samples import FIRING


@pytest.mark.parametrize(
    ("fuel", "basis", "reading"),
    [
        ("natural-gas", "dry", FIRING),
        ("natural-gas", "wet", FIRING | {"flue_temp_c": 45}),
        ("wood", "wet", FIRING | {"o2_pct": 11, "co_ppm": 4000, "flue_temp_c": 300}),
        ("gas-oil", "dry", {"co2_pct": 12, "co_ppm": 90, "flue_temp_c": 220, "air_temp_c": 15}),
    ],
)
def test_against_monte_carlo(fuel, basis, reading):
    rng, limits = np.random.default_rng(0), Accuracy().limits
    drawn = {n: rng.normal(v, limits[n].at(v) / 1.96, 40_000) for n, v in reading.items()}
    trials, spread = (
        analyze(fuel, basis=basis, **drawn),
        uncertainties(fuel, basis=basis, **reading),
    )
    for name in ("excess_air_pct", "efficiency_net_pct", "efficiency_gross_pct", "co_air_free_ppm"):
        low, high = np.percentile(trials[name], [2.5, 97.5])
        assert spread[name] == approx((high - low) / 2, rel=0.03), name


def test_the_larger_part_of_a_limit_applies():
    accuracy = Accuracy(o2_pct=Limit(0), co_ppm=Limit(10, 5))
    spread = uncertainties("methane", accuracy, o2_pct=3, co_ppm=[0, 100, 1000])
    assert spread["co_mg_nm3"] == approx([12.5, 12.5, 62.5])


def test_a_missing_figure_has_no_uncertainty():
    assert isnan(uncertainties("methane", o2_pct=3)["efficiency_net_pct"])
    assert isnan(uncertainties("methane", **FIRING | {"o2_pct": 20})["air_ratio"])


def test_the_switch_to_preheated_air_is_not_taken_for_a_slope():
    at_the_switch = uncertainties("methane", **FIRING | {"air_temp_c": 60})
    assert at_the_switch["efficiency_net_pct"] < 0.3


def test_a_negative_limit_is_refused():
    with pytest.raises(OrsatError, match="accuracy of o2_pct"):
        Accuracy(o2_pct=Limit(-1))
