"""The analyzer's health, high CO and sudden changes, in the second boiler's logs."""

import numpy as np
import pytest
from sqlalchemy import delete

from orsat.diagnosis import diagnose
from orsat.storage.schema import MINUTE_MS, SUMMARY_TABLES, readings
from tests.diagnosis.plant import DAY, HOUR, history, log, results, stored


@pytest.fixture
def month():
    return history(np.random.default_rng(3), 30, HOUR)


def panel(times, columns):
    return results(log("panel", times, **columns))


def test_a_probe_is_judged_by_the_load_that_another_instrument_logs(month):
    times, columns = month
    stopped, dead = times < 10 * DAY, times < 15 * DAY
    probe = log("probe", times, o2_pct=np.where(dead, 0, columns["o2_pct"]))
    plc = log("panel", times, load_pct=columns["load_pct"] * ~stopped)
    health = results(probe, plc)["analyzer-health"]
    assert (health.verdict, health.value) == ("found", 25)  # 5 of the 20 days of firing
    assert "from 2026-01-11 to 2026-01-15" in health.message()


def test_with_no_load_a_dead_analyzer_hides_whether_the_burner_fired(month):
    times, columns = month
    o2_pct = np.where(times < 24 * DAY, columns["o2_pct"], 0)
    health = panel(times, {"o2_pct": o2_pct})["analyzer-health"]
    assert (health.value, health.message_key) == (20, "finding.health.lost_unknown")


def test_a_probe_that_sees_air_while_the_fuel_runs_has_failed(month):
    times, columns = month
    o2_pct = np.where(times < 27 * DAY, columns["o2_pct"], 20.8)
    health = panel(times, {"o2_pct": o2_pct, "fuel_flow_m3_h": columns["load_pct"]})
    assert health["analyzer-health"].value == 10


def test_short_calibrations_are_no_failure():
    times = np.arange(0, 6 * HOUR, 60)
    probe = log("probe", times, o2_pct=3 + 0.1 * np.sin(times), load_pct=50)
    probe.state = ["calibrating" if second % HOUR < 600 else "ok" for second in times]
    assert results(probe)["analyzer-health"].verdict == "clear"


def test_co_that_is_high_at_both_ends_of_the_load_names_both(month):
    times, columns = month
    load = columns["load_pct"]
    low, high = load < 32, load > 75
    columns |= {"co_ppm": np.where(low | high, 700, 10), "o2_pct": columns["o2_pct"] - 2 * high}
    result = panel(times, columns)["co"]
    assert result.value == pytest.approx(100 * (low | high).mean(), abs=0.1)
    first, second = result.evidence["places"]
    assert (first["load_pct"][0] >= 75, second["load_pct"][1] <= 32) == (True, True)
    assert first["dry_o2_pct"] == pytest.approx(np.median(columns["o2_pct"][high]), abs=0.1)


@pytest.mark.parametrize(
    ("name", "size", "unit"),
    [("o2_pct", -1.2, "points"), ("flue_temp_c", 20, "°C"), ("co_ppm", 200, "ppm")],
)
def test_a_step_is_found_with_its_size_and_date(month, name, size, unit):
    times, columns = month
    columns[name] = columns[name] + size * (times >= 17.3 * DAY)
    step = panel(times, columns)["step-change"]
    assert (step.evidence["date"], step.unit.split()[0]) == ("2026-01-18", unit)
    assert step.value == pytest.approx(size, rel=0.25)  # air-free CO is a fifth more


def test_a_ramp_a_short_upset_and_a_change_of_load_are_no_steps(month):
    times, columns = month
    noise = columns["o2_pct"] - 3 - 1.2 * (1 - columns["load_pct"] / 100)
    load = np.where(times < 15 * DAY, 80, 30) + noise
    for changes in (
        {"o2_pct": columns["o2_pct"] + 4 * times / times[-1]},
        {"o2_pct": columns["o2_pct"] + 2 * (abs(times - 15 * DAY) < DAY)},
        {"o2_pct": 6 - load / 25 + noise, "load_pct": load},
    ):
        assert panel(times, columns | changes)["step-change"].verdict == "clear"


def test_hourly_summaries_serve_once_the_minutes_are_pruned():
    times, columns = history(np.random.default_rng(4), 20, 1200, fouling_c=25)
    with stored(log("panel", times, **columns)) as (site, database):
        (by_minutes,) = diagnose(site, database, "b1").findings
        for table in (readings, SUMMARY_TABLES[MINUTE_MS]):
            database.write(lambda connection, table=table: connection.execute(delete(table)))
        (fouling,) = diagnose(site, database, "b1").findings
    assert fouling.value == pytest.approx(by_minutes.value, abs=0.5)
    assert fouling.coverage_pct > 90
