"""The three diagnoses that read a boiler's history."""

import numpy as np
import pytest

from orsat.config.language import Translator
from orsat.diagnosis.period.periods import ReportPeriod
from orsat.diagnosis.period.report import period_report
from orsat.diagnosis.statistics import student_t
from orsat.reports.period.outline import as_text, report_sections
from tests.diagnosis.plant import (
    DAY,
    HOUR,
    START_MS,
    cycling,
    history,
    log,
    onset,
    results,
    stored,
    wet_o2,
)

JANUARY_AND_FEBRUARY = ReportPeriod(START_MS, START_MS + 59_000 * DAY)


@pytest.fixture
def rng():
    return np.random.default_rng(2)


def panel(times, columns, without=()):
    return results(log("panel", times, **{k: v for k, v in columns.items() if k not in without}))


def test_student_t_against_the_printed_table():
    assert [student_t(n) for n in (2, 5, 15)] == pytest.approx([4.303, 2.571, 2.131], rel=0.01)


def test_advice_stays_above_the_onset_of_co_in_every_band(rng):
    result = panel(*history(rng, 20, 900, o2=6, dips=True))["excess-air"]
    assert result.verdict == "found"
    for band in result.evidence["bands"]:
        assert band["set_point_dry_o2_pct"] >= band["lowest_clean_dry_o2_pct"] + 0.49
        assert band["set_point_dry_o2_pct"] > onset(band["load_pct"][0])


def test_high_o2_that_was_never_lower_gets_no_advice(rng):
    assert panel(*history(rng, 10, HOUR, o2=7))["excess-air"].verdict == "cannot_tell"


def test_with_no_onset_the_advice_stays_above_what_was_seen(rng):
    times = np.arange(0, 2 * DAY, 600)
    o2_pct = np.where(rng.random(len(times)) < 0.1, 4.0, 8.0)
    columns = {"o2_pct": o2_pct, "co_ppm": 5, "load_pct": 50, "flue_temp_c": 200, "air_temp_c": 20}
    result = panel(times, columns)["excess-air"]
    assert (result.value, result.evidence["bands"][0]["set_point_dry_o2_pct"]) == (3.0, 5.0)
    # By hand: from 8 to 5 % O2, methane's air falls by 2.62 mol a mol. At 29.3 J/(mol K) over
    # 180 K that is 1.74 % of 802 kJ with its humidity, or 1.94 % of the fuel at 89.9 % efficiency.
    # 500 kW of output then takes 4.97 GWh a year, at 88.2 %.
    saving = result.saving
    assert saving.fuel_pct == pytest.approx(1.94, abs=0.05)
    assert saving.kwh_per_year == pytest.approx(96_000, rel=0.04)
    assert saving.fuel_per_year == pytest.approx(96_000 / 9.95, rel=0.04)
    assert saving.co2_kg_per_year == pytest.approx(96_000 * 0.1975, rel=0.04)
    assert saving.money_per_year == pytest.approx(96_000 * 0.05, rel=0.04)


@pytest.mark.parametrize(("dirty_pct", "says"), [(0.8, "at least 2.5"), (3.4, "2.5 ±")])
def test_a_distant_onset_makes_the_surplus_a_lower_bound_and_keeps_the_advice(dirty_pct, says):
    times = np.arange(0, 2 * DAY, 600)
    o2_pct = np.sort(np.resize([7.0] * 8 + [4.0, dirty_pct], len(times)))
    columns = {"o2_pct": o2_pct, "co_ppm": np.where(o2_pct < 4, 500, 5), "load_pct": 50}
    message = panel(times, columns)["excess-air"].message()
    assert says in message
    assert "from 7 to 4.5" in message


def test_the_set_point_is_also_given_as_a_wet_probe_shows_it(rng):
    times, columns = history(rng, 10, HOUR, o2=7, dips=True)
    probe = log("probe", times, o2_pct=wet_o2(columns.pop("o2_pct")))
    result = results(probe, log("panel", times, **columns))["excess-air"]
    assert "on the wet probe" in result.message()
    for band in result.evidence["bands"]:
        assert -0.01 < band["set_point_as_read_pct"] - wet_o2(band["set_point_dry_o2_pct"]) < 0.11


def test_a_burner_that_has_been_tuned_since_is_not_reported(rng):
    times, columns = history(rng, 40, HOUR, o2=6, dips=True)
    tuned = history(rng, 40, HOUR)[1]
    mixed = {name: np.where(times < 30 * DAY, columns[name], tuned[name]) for name in columns}
    assert panel(times, mixed)["excess-air"].verdict == "clear"


def test_with_no_load_advice_needs_co_to_be_seen_climbing(rng):
    result = panel(*history(rng, 20, 900, o2=6, dips=True), without=["load_pct"])["excess-air"]
    assert (result.verdict, result.saving.kwh_per_year) == ("found", None)
    assert panel(*history(rng, 10, HOUR, o2=5), ["load_pct"])["excess-air"].verdict == "cannot_tell"


def test_no_co_means_no_advice(rng):
    result = panel(*history(rng, 10, HOUR, o2=6, dips=True), ["co_ppm"])["excess-air"]
    assert result.message_key == "finding.air.no_co"


def test_a_burner_that_is_never_clean_gets_no_advice(rng):
    times, columns = history(rng, 10, HOUR, o2=6, dips=True)
    assert panel(times, columns | {"co_ppm": 900})["excess-air"].verdict == "cannot_tell"


def test_a_rising_load_is_not_fouling(rng):
    times, columns = history(rng, 40, HOUR, season_pct=50)
    assert panel(times, columns)["fouling"].verdict == "clear"
    assert panel(times, columns, ["load_pct"])["fouling"].verdict == "cannot_tell"


@pytest.mark.parametrize("cause", ["air_temp_c", "water_in_temp_c"])
@pytest.mark.parametrize("daily_c", [0, 3])
def test_warmer_air_or_water_is_not_fouling(rng, cause, daily_c):
    times, columns = history(rng, 40, HOUR)
    warmer = 20 * times / times[-1] + daily_c * np.cos(2 * np.pi * times / DAY)
    columns |= {cause: 15 + warmer, "flue_temp_c": columns["flue_temp_c"] + warmer}
    assert panel(times, columns)["fouling"].verdict == ("clear" if daily_c else "cannot_tell")


def test_fouling_counts_from_the_last_cleaning(rng):
    times, columns = history(rng, 70, HOUR)
    columns["flue_temp_c"] += times % (45 * DAY) / DAY
    result = panel(times, columns)["fouling"]
    assert result.value == pytest.approx(24, abs=result.uncertainty)
    assert "cleaning" in result.message()


def test_fouling_of_a_burner_with_one_rate_needs_no_load(rng):
    times = np.arange(0, 30 * DAY, HOUR)
    flue_c = 180 + 20 * times / times[-1] + rng.normal(size=len(times))
    result = panel(times, {"o2_pct": 3.0, "flue_temp_c": flue_c})["fouling"]
    assert result.value == pytest.approx(20, abs=result.uncertainty)
    assert result.saving.fuel_pct == pytest.approx(1.0, abs=0.1)  # the rule of 1 % for 20 °C


def test_a_few_readings_tell_nothing():
    few = panel(np.arange(5) * 60, {"o2_pct": 8, "co_ppm": 0, "flue_temp_c": 200, "load_pct": 50})
    assert {result.verdict for result in few.values()} == {"cannot_tell"}


def test_starts_are_counted_from_another_analyzers_flame():
    times = np.arange(0, 3 * HOUR, 20)
    flame = log("panel", times, flame=times % 400 < 300)
    result = results(log("probe", times, o2_pct=4.0), flame)["short-cycling"]
    assert result.value == pytest.approx(9, abs=0.1)


def test_the_load_shows_the_stops_through_which_an_analyzer_holds_its_values():
    times = np.arange(0, 3 * HOUR, 20)
    held = {"o2_pct": 4.0, "load_pct": 60.0 * (times % 400 < 250)}
    result = results(log("probe", times, **held))["short-cycling"]
    assert (result.verdict, result.value) == ("found", pytest.approx(9, abs=0.1))
    assert "load of zero" in result.message()
    assert results(log("probe", times, flame=1, **held))["short-cycling"].value == 0


def test_a_spell_of_cycling_is_reported_at_its_own_rate(rng):
    calm, _ = cycling(rng, 0.5, 20, 60)
    busy, rate = cycling(rng, 12, 4, 30, start_s=20 * HOUR)
    result = results(calm, busy)["short-cycling"]
    assert result.value == pytest.approx(rate, abs=result.uncertainty)


def test_cycling_faster_than_minutes_can_show_says_so(rng):
    result = results(cycling(rng, 60, 1, 2)[0])["short-cycling"]
    assert "many more" in result.message()


def test_a_slow_log_cannot_rule_out_cycling(rng):
    assert results(cycling(rng, 10, 48, 900)[0])["short-cycling"].verdict == "cannot_tell"


def test_calibrations_and_a_portable_in_and_out_are_not_starts():
    times = np.arange(0, 3 * HOUR, 20)
    o2_pct = np.where(times % 400 < 300, 3.0, 20.6)
    probe = log("probe", times, o2_pct=o2_pct)
    probe.state = ["ok" if value < 18 else "calibrating" for value in o2_pct]
    result = results(probe, log("visit", times, o2_pct=o2_pct))["short-cycling"]
    assert (result.verdict, result.value) == ("clear", 0)


def test_any_jumble_of_columns_gets_a_report_and_an_answer_in_every_language():
    names = ("o2_pct", "co_ppm", "flue_temp_c", "load_pct", "flame", "fuel_flow_kg_h", "air_temp_c")
    for seed in range(15):
        rng = np.random.default_rng(seed)
        logs = []
        for analyzer in ("probe", "panel", "visit"):
            times = np.arange(rng.choice([1, 3, 150])) * rng.choice([1, 60, 3600, 86_400 * 0.3])
            levels = rng.choice([0, 1, 5, 150, np.nan], (len(names), 1))
            values = levels * (
                1 + rng.choice([0, 0.1, 1]) * rng.normal(size=(len(names), len(times)))
            )
            columns = {n: v for n, v in zip(names, values, strict=True) if rng.random() < 0.7}
            logs.append(log(analyzer, times, **columns))
        fuel = rng.choice(["hydrogen", "bagasse", "coal"])
        with stored(*logs, fuel=fuel) as (site, database):
            report = period_report(site, database, "b1", JANUARY_AND_FEBRUARY, START_MS)
        totals = report.totals
        assert 0 <= (totals.firing_hours or 0) <= totals.hours
        assert all(np.isfinite(figure) for figure in vars(totals).values() if type(figure) is float)
        assert "nan" not in as_text(report_sections(report, Translator("en")))
        for result in report.diagnosis.results:
            assert all("–" not in result.message(language) for language in ("en", "es", "pt"))
            assert result.value is None or np.isfinite([result.value, result.uncertainty]).all()
