import json
import os
import re

import pytest
from pytest import approx

from orsat.analysis.quantities import DERIVED
from tests.analysis.commands import as_json, printed, refusal
from tests.analysis.reference import FOLDER, assert_matches, rows
from tests.support.tools import orsat

READING = "calc --fuel natural-gas --o2 3 --co 40 --flue-temp 180 --air-temp 20"


def test_the_real_command_loads_nothing_heavy():
    done = orsat(*READING.split(), "--json", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    assert json.loads(done.stdout).keys() >= {"status", "reason", "assumed", *DERIVED}
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "numpy" in imported
    assert not imported & {"pydantic", "rich", "matplotlib", "cantera", "sqlalchemy"}


def test_reference_states():
    for reading, expected in list(zip(rows("readings.csv"), rows("expected.csv"), strict=True))[
        ::37
    ]:
        line = (
            "calc --fuel {fuel} --basis {basis} --o2 {o2_pct} --co {co_ppm} --h2 {h2_ppm} "
            "--hc {hc_ppm} --flue-temp {flue_temp_c} --air-temp {air_temp_c} "
            "--air-rh {air_rh_pct} --pressure {pressure_kpa} --fuels"
        )
        assert_matches(as_json(line.format(**reading), FOLDER / "fuels.toml"), expected)


def test_people_read_figures_with_their_uncertainty():
    text = printed(READING, "--accuracy", "flue_temp_c=6:1%")
    assert re.search(r"Efficiency, net +92\.5 +± 0\.3 +%", text)
    assert re.search(r"Siegert flue loss +7\.31", text)
    assert "NOx" not in text


def test_missing_figures_are_null():
    result = as_json("calc --fuel wood --o2 8")
    assert result["excess_air_pct"] > 0
    assert result["efficiency_net_pct"] is result["siegert_loss_pct"] is None
    assert "50 % RH at 20 °C" in result["assumed"]


@pytest.mark.parametrize(("o2_pct", "status"), [(20.9, "off"), (0, "invalid"), (40, "invalid")])
def test_a_reading_with_no_efficiency_is_no_error(o2_pct, status):
    result = as_json(READING, "--o2", o2_pct)
    assert (result["status"], result["efficiency_net_pct"]) == (status, None)
    assert result["reason"] in printed(READING, "--o2", o2_pct)


def test_ostwald_stands_beside_the_o2_figure_until_asked_for():
    # CH4 + 2 (O2 + 3.76 N2) gives 0.8 CO2, 0.2 CO, 0.1 O2 and 7.52 N2: 8.62 mol dry.
    line = f"calc --fuel methane --air textbook --o2 {10 / 8.62} --co2 {80 / 8.62}"
    beside = as_json(line)
    assert beside["air_ratio"] > 1.04
    assert (beside["ostwald_air_ratio"], beside["ostwald_co_dry_ppm"]) == approx((1, 2e5 / 8.62))
    assert as_json(line, "--infer-co")["air_ratio"] == approx(1)


def test_an_orsat_analysis_with_no_fuel():
    # By hand: 3.75 / (84.5 / 3.76 − 3.75).
    assert as_json("calc --co2 11 --o2 4 --co 5000")["excess_air_pct"] == approx(20.03, abs=0.01)
    assert "invalid" in printed("calc --co2 30 --o2 20")


def test_other_coefficients_and_references():
    result = as_json(READING, "--siegert", 0.9, 0, "--o2-reference", 0, "--nox", 30)
    assert result["siegert_loss_pct"] == approx(8)
    assert result["co_mg_nm3"] == approx(50 * 21 / 18)
    assert result["nox_lb_mmbtu"] == approx(0.0364, rel=0.015)  # EPA Method 19


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("calc --o2 3", "give the fuel"),
        ("calc --fuel wood", "give --o2 or --co2"),
        ("calc --fuel wod --o2 3", "did you mean 'wood'"),
        ("calc --fuel wood --o2 nan", "--o2 is nan"),
        ("calc --fuel wood --o2 3 --pressure 1013", "--pressure is 1013"),
        ("calc --fuel wood --o2 3 --air 5", "from 20.95 to 100"),
        ("calc --fuel wood --o2 3 --infer-co", "needs --o2 and --co2"),
        ("calc --fuel wood --o2 3 --accuracy o2_pct", "should look like"),
        ("calc --fuel wood --o2 3 --accuracy o2_pct=0,2", "should look like"),
        ("calc --fuel wood --o2 3 --accuracy co_pm=2", "did you mean 'co_ppm'"),
        ("calc --fuel wood --o2 3 --siegert 0.009 0.66", "takes A"),
        ("calc --o2 3 --co2 9 --basis wet", "dry gas"),
    ],
)
def test_mistakes(line, message):
    assert message in refusal(line)
