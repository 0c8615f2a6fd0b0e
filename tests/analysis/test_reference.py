"""Against figures that Cantera, CoolProp and the US DOE computed (see reference/README.md)."""

import pytest

from orsat.analysis import Boiler, adiabatic_flame, analyze
from orsat.analysis.readings.derive import derive
from orsat.analysis.readings.records import Samples

from .reference import FUELS, assert_matches, rows
from .samples import row, sample

READINGS, EXPECTED = rows("readings.csv"), rows("expected.csv")


def measured(reading):
    return {name: value for name, value in reading.items() if name not in ("fuel", "basis")}


def test_analyze_matches_every_state():
    assert len(READINGS) == 240
    for reading, expected in zip(READINGS, EXPECTED, strict=True):
        result = analyze(FUELS[reading["fuel"]], basis=reading["basis"], **measured(reading))
        assert (result.status, result.reason) == ("ok", "")
        assert_matches(result, expected)


def test_derive_matches_every_state_in_one_mixed_batch():
    samples = Samples.of([sample(measured(r), r["basis"], r["fuel"]) for r in READINGS])
    readings = derive(samples, {name: Boiler(fuel) for name, fuel in FUELS.items()})
    assert readings.fuel == [reading["fuel"] for reading in READINGS]
    for index, expected in enumerate(EXPECTED):
        assert_matches(row(readings, index), expected)


def test_gross_efficiency_is_within_a_point_of_the_doe_table():
    table = rows("doe_natural_gas.csv")
    assert len(table) == 25
    for entry in table:
        result = analyze(
            FUELS["ref-natural-gas"],
            o2_pct=entry["o2_pct"],
            air_temp_c=25,
            air_rh_pct=0,
            flue_temp_c=25 + entry["net_stack_F"] / 1.8,
        )
        assert result.efficiency_gross_pct == pytest.approx(entry["efficiency_pct"], abs=1)


@pytest.mark.parametrize(("products", "count"), [("complete", 30), ("equilibrium", 40)])
def test_flames(products, count):
    flames = [flame for flame in rows("flames.csv") if flame["products"] == products]
    assert len(flames) == count
    for expected in flames:
        flame = adiabatic_flame(
            FUELS[expected["fuel"]],
            expected["air_ratio"],
            reactants_c=expected["reactants_c"],
            constant=expected["constant"],
            products=products,
        )
        assert flame.temp_k == pytest.approx(expected["flame_temp_k"], abs=5)
        assert flame.pressure_kpa == pytest.approx(expected["pressure_kpa"], rel=0.002)
        for species in ("O2", "CO", "H2", "OH", "NO"):
            if (ppm := expected[f"{species.lower()}_wet_ppm"]) > 100:
                assert flame.wet_ppm[species] == pytest.approx(ppm, rel=0.05)
