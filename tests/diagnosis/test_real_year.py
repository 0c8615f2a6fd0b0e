"""What a real boiler's year held, through files and commands: in a sample, and in a model."""

import csv
import json
from datetime import UTC, datetime, timedelta
from itertools import pairwise

import numpy as np
import pytest
from click.testing import CliRunner

from orsat.cli.main import orsat
from orsat.config import load_site
from orsat.storage import open_database, read_summaries
from tests.diagnosis.plant import DAY, HOUR, SITE, drift
from tests.support.tools import require_sample

FLUE, CO, O2 = " B-2 Exhaust Temp, °C", " B-2 Exhaust CO, ppm", " B-2 Exhaust O2, %"
LOAD = " B-2 Firing Rate, %"


def run(*arguments):
    result = CliRunner().invoke(orsat, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def imported(folder, rows):
    site, file = folder / "site.toml", folder / "log.csv"
    site.write_text(SITE.format(fuel="natural-gas"), encoding="utf-8")
    with file.open("w", encoding="utf-8", newline="") as out:
        writer = csv.DictWriter(out, rows[0])
        writer.writeheader()
        writer.writerows(rows)
    run("import", site, file, "--analyzer", "panel")
    return site


def diagnosed(site, *period):
    document = json.loads(run("diagnose", site, "--json", *period))
    verdicts = ("findings", "clear", "cannot_tell")
    return {r["id"]: r | {"in": verdict} for verdict in verdicts for r in document[verdict]}


def found(results):
    return [name for name, result in results.items() if result["in"] == "findings"]


@pytest.fixture
def sample():
    with require_sample("gas_boiler_hourly.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_the_sample_has_no_held_value_in_its_summaries_and_no_fouling(tmp_path, sample):
    site = imported(tmp_path, sample)
    with open_database(load_site(site)) as database:
        summed = read_summaries(database, ["o2_pct"], 1000 * HOUR).ok_rows
    held = [
        number
        for number, (last, row) in enumerate(pairwise(sample), 1)
        if row[LOAD] == "0" and (row[O2], row[FLUE]) == (last[O2], last[FLUE])
    ]
    assert (len(summed), len(held) > 700, summed[held].sum()) == (len(sample), True, 0)
    results = diagnosed(site)
    assert found(results) == ["analyzer-health"]
    assert results["analyzer-health"]["evidence"]["co2_max_pct"] == [12.5, 11.8]  # by hand
    assert {results[name]["in"] for name in ("co", "excess-air", "fouling")} == {"clear"}
    # The water's set point steps from 102 to 112 °C in the first 66 days.
    winter = diagnosed(site, "--until", "2021-03-08")["fouling"]
    assert (winter["in"], winter["value"]) == ("clear", pytest.approx(0, abs=2))
    assert winter["uncertainty"] < 3


def test_a_ramp_and_high_co_that_are_added_to_the_sample_are_found(tmp_path, sample):
    last_flue = added = None
    for number, row in enumerate(sample):
        if row[FLUE] not in ("", "0"):
            if row[FLUE] != last_flue:  # a held value stays held
                last_flue, added = row[FLUE], 15 * number / len(sample)
            row[FLUE] = float(row[FLUE]) + added
        row[CO] = row[CO] and 30 * float(row[CO])
    results = diagnosed(imported(tmp_path, sample))
    assert found(results) == ["analyzer-health", "co", "fouling"]
    assert results["fouling"]["value"] == pytest.approx(15, abs=3)
    # Of the 119 hours above 400 ppm, four fifths lie at 31 to 36 % load; their median O2 is 2.7 %.
    (place,) = results["co"]["evidence"]["places"]
    assert place["load_pct"] == pytest.approx([31, 36], abs=2)
    assert place["dry_o2_pct"] == pytest.approx(2.7, abs=0.1)


def model_year(ramp_c):
    """Hourly. Stops hold their values; the analyzer freezes and dies; O2 steps on day 280."""
    rng, times = np.random.default_rng(5), np.arange(0, 365 * DAY, HOUR, dtype=float)
    day, noise = times / DAY, rng.normal(size=(4, len(times)))

    def during(*spells):
        return np.any([(day >= start) & (day < end) for start, end in spells], axis=0)

    load = np.clip(38 + 6 * np.cos(day / 58) + 7 * drift(rng, times, 5 * HOUR), 20, 100)
    water_out = np.select([day < 38, day < 80, day < 260], [102, 112, 95], 100) + 0.2 * noise[0]
    water_in = water_out - 0.35 * load + drift(rng, times, 4 * HOUR)
    o2 = np.where(day < 280.5, 2.7, 3.7) - 0.01 * (load - 38) + 0.15 * drift(rng, times, 3 * HOUR)
    flue = 20 + 0.5 * load + 0.8 * water_out + 1.5 * o2 + noise[1] + ramp_c * day / 365
    analyzer = {
        "o2_pct": o2,
        "co2_pct": 11.9 * (1 - o2 / 20.95) + 0.05 * noise[2],
        "co_ppm": np.where(day < 280.5, 8 * np.exp(0.5 * noise[3]), 0),
        "flue_temp_c": flue,
    }
    stopped, frozen = during((66, 76), (150, 200)), during((120, 128))
    dead = during((200, 260), (335, 365))
    last_measured = np.maximum.accumulate(np.where(stopped | frozen, 0, np.arange(len(day))))
    columns = {name: np.where(dead, 0, values[last_measured]) for name, values in analyzer.items()}
    columns["flue_temp_c"][frozen] = 25
    columns |= {"load_pct": load * ~stopped, "water_in_temp_c": water_in}
    columns |= {"water_out_temp_c": water_out}
    start = datetime(2025, 1, 1, tzinfo=UTC)
    return [
        {"time": (start + timedelta(seconds=second)).isoformat()}
        | {name: round(values[row], 4) for name, values in columns.items()}
        for row, second in enumerate(times)
    ]


@pytest.fixture(scope="module")
def year(tmp_path_factory):
    return imported(tmp_path_factory.mktemp("year"), model_year(ramp_c=25))


@pytest.fixture(scope="module")
def results(year):
    return diagnosed(year)


def test_the_dead_and_frozen_analyzer_is_the_first_finding(results):
    assert found(results) == ["analyzer-health", "fouling", "step-change"]
    health = results["analyzer-health"]
    assert health["value"] == pytest.approx(100 * (90 + 8) / 305, abs=0.3)  # in days of firing
    assert health["evidence"]["dead_hours"] == pytest.approx(90 * 24, abs=2)
    assert health["evidence"]["frozen_hours"] == pytest.approx(8 * 24, abs=6)
    assert "since 2025-12-02, and still did at the last firing, on 2025-12-31" in health["message"]


def test_fouling_is_found_across_the_dead_months_and_says_what_it_rests_on(results):
    fouling = results["fouling"]
    assert fouling["value"] == pytest.approx(25 * 335 / 365, abs=2)  # up to the last sound day
    assert "cleaning" not in fouling["message"]
    assert fouling["coverage_pct"] == pytest.approx(100 * (305 - 98) / 305, abs=2)
    assert f"rests on {fouling['coverage_pct']:g} % of the firing time" in fouling["message"]


def test_the_step_of_o2_has_its_date(results):
    step = results["step-change"]
    assert (step["value"], step["evidence"]["date"]) == (pytest.approx(1, abs=0.1), "2025-10-08")
    assert len(step["evidence"]["steps"]) == 1
    assert "to 0 ppm" in step["message"]


def test_ten_days_of_zero_load_are_a_burner_that_was_off(year):
    results = diagnosed(year, "--since", "2025-03-08", "--until", "2025-03-18")
    for name in ("analyzer-health", "co", "excess-air", "fouling", "step-change"):
        assert results[name]["message"].startswith("The burner was off for 240 of the 240 hours")
