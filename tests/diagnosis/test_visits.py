import numpy as np
import pytest

from orsat.diagnosis import diagnose, keep, last_diagnosis
from orsat.storage.records.findings import read_findings
from tests.diagnosis.plant import DAY, START_MS, log, results, stored, visit, wet_o2

MINUTES = np.arange(0, 600, 10)


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def pair(probe_pct, portable_pct, start_s=0, **more):
    return (
        log("probe", start_s + MINUTES, o2_pct=probe_pct),
        log("visit", start_s + MINUTES, o2_pct=portable_pct, **more),
    )


def test_the_wet_dry_gap_is_no_fault():
    result = results(*pair(wet_o2(9.0), 9.0))["probe-offset"]  # the probe shows 8.0
    assert (result.verdict, result.value) == ("clear", pytest.approx(0, abs=0.02))


def test_the_offset_is_in_dry_points_and_names_the_other_explanation():
    result = results(*pair(wet_o2(4.0), 5.0))["probe-offset"]
    assert (result.verdict, result.value) == ("found", pytest.approx(-1, abs=0.02))
    assert "air leaking in between the two ports" in result.message()
    assert "aire falso" in result.message("es")


def test_a_probe_in_condensing_gas_is_not_blamed():
    saturated = 4.247 / 101.325  # water's vapour pressure at 30 °C, IAPWS
    result = results(*pair(5.0 * (1 - saturated), 5.0, flue_temp_c=30))["probe-offset"]
    assert (result.verdict, result.value) == ("clear", pytest.approx(0, abs=0.02))


@pytest.mark.parametrize(
    "portable",
    [
        log("visit", MINUTES + 3600, o2_pct=3.0),
        log("visit", MINUTES[:12], o2_pct=3.0),
        log("visit", MINUTES, o2_pct=20.9),
        log("visit", MINUTES, o2_pct=3 + MINUTES / 60),
    ],
    ids=["another hour", "two minutes", "in air", "not steady"],
)
def test_no_steady_overlap_cannot_tell(portable):
    assert (
        results(log("probe", MINUTES, o2_pct=5.0), portable)["probe-offset"].verdict
        == "cannot_tell"
    )


def test_slow_logs_on_different_minutes_are_compared():
    probe = log("probe", np.arange(0, 3600, 300), o2_pct=wet_o2(5.0))
    portable = log("visit", np.arange(720, 2400, 300), o2_pct=4.0)
    assert results(probe, portable)["probe-offset"].value == pytest.approx(1, abs=0.02)


def test_a_wetter_fuel_is_not_also_called_an_offset():
    found = results(*pair(wet_o2(8.0, 45), 8.0), fuel="wood")
    assert found["fuel-moisture"].value == pytest.approx(45, abs=0.5)
    assert (found["fuel-moisture"].verdict, found["probe-offset"].verdict) == (
        "found",
        "cannot_tell",
    )


def test_a_gap_that_no_moisture_explains_is_the_probes():
    found = results(*pair(wet_o2(9.2, 20), 8.0), fuel="wood")
    assert found["probe-offset"].value == pytest.approx(1.2, abs=0.03)
    assert (found["fuel-moisture"].verdict, found["probe-offset"].verdict) == (
        "cannot_tell",
        "found",
    )


def test_visits_show_the_drift_and_the_latest_decides():
    logs = [s for n in range(4) for s in pair(wet_o2(4 + 0.3 * n), 4.0, start_s=n * 30.44 * DAY)]
    with stored(*logs) as (site, database):
        (finding,) = (whole := diagnose(site, database, "b1")).findings
        early = diagnose(site, database, "b1", until_ms=START_MS + 1000 * DAY)
    assert [v.offset_pct for v in whole.visits] == pytest.approx([0, 0.3, 0.6, 0.9], abs=0.02)
    assert finding.evidence["drift_pct_per_month"] == pytest.approx(0.3, abs=0.01)
    assert early.findings == []


@pytest.mark.parametrize("day", [1, 2])
def test_a_visit_across_midnight_is_one_visit(rng, day):
    with stored(*visit(rng, start_s=day * DAY - 300)) as (site, database):
        assert len(diagnose(site, database, "b1").visits) == 1


def test_instruments_that_stay_together_are_compared_daily():
    hours = np.arange(0, 9 * DAY, 3600)
    o2_pct = 4.0 + 0.1 * np.sin(hours)  # a value that never moves is a frozen analyzer
    logs = log("probe", hours, o2_pct=wet_o2(o2_pct)), log("panel", hours, o2_pct=o2_pct)
    with stored(*logs) as (site, database):
        assert [v.minutes for v in diagnose(site, database, "b1").visits] == [24] * 9


def test_kept_visits_outlast_a_later_period_that_cuts_them():
    with stored(*pair(wet_o2(5.0), 4.0), *pair(wet_o2(6.0), 4.0, start_s=DAY)) as (site, database):
        whole = diagnose(site, database, "b1")
        keep(database, whole, 5)
        assert last_diagnosis(database, "b1") == (5, whole)
        assert "probe-offset" in [row.id for row in read_findings(database)]
        later = diagnose(site, database, "b1", since_ms=START_MS + 1000 * (DAY + 300))
    assert later.visits == whole.visits
    assert len(whole.visits) == 2
