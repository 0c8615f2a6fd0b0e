from math import isnan

import numpy as np
import pytest
from pytest import approx

from orsat.analysis import OrsatError, analyze, shipped_fuels
from orsat.analysis.toolbox.forward import as_measured, burn
from orsat.analysis.toolbox.ostwald import orsat_air_ratio, ostwald_triangle


@pytest.mark.parametrize("name", sorted(shipped_fuels().keys() - {"hydrogen", "ammonia"}))
def test_each_line_holds_its_value(name):
    triangle = ostwald_triangle(name)

    def read_off(line):
        o2, co2 = np.average([line.start, line.end], axis=0, weights=[2, 1])
        return analyze(name, o2_pct=o2, co2_pct=co2, infer_co=True)

    assert len(triangle.air_ratio_lines) >= 8 and len(triangle.co_lines) >= 4
    for line in (line for line in triangle.air_ratio_lines if 0.9 <= line.value <= 3):
        assert read_off(line).air_ratio == approx(line.value)
    for line in triangle.co_lines[:5]:  # beyond, a lean gas would release no heat
        result = read_off(line)
        assert result.co_air_free_ppm * (1 - result.o2_dry_pct / 20.95) == approx(1e4 * line.value)


def test_methanes_corners():
    triangle = ostwald_triangle("methane", "textbook")
    assert (triangle.co2_max_pct, triangle.air_o2_pct) == approx((100 / 8.52, 100 / 4.76))


def test_no_triangle_without_carbon():
    with pytest.raises(OrsatError, match="no carbon"):
        ostwald_triangle("hydrogen")


def test_an_orsat_analysis_needs_no_fuel():
    seen = as_measured(burn("kerosene", [0.98, 1.3], co_ppm=[20_000, 500], air="textbook"), "dry")
    ratio = orsat_air_ratio(seen["co2_pct"], seen["o2_pct"], seen["co_ppm"] / 1e4)
    assert ratio == approx([0.98, 1.3])


@pytest.mark.parametrize("analysis", [(0.04, 20.95), (30, 20), (-1, 5), (90, 15)])
def test_an_impossible_orsat_analysis_is_missing(analysis):
    assert isnan(orsat_air_ratio(*analysis))
