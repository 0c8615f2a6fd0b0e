"""Which part of a log is averaged, in a file and live."""

from itertools import product

import numpy as np
import pytest

from orsat.inspection.measuring.live import Guide
from orsat.inspection.measuring.stretch import Demand, find_stretch
from tests.inspection.making import CERTIFIED, check_of, ids, logged, make_log, make_visit

GERMAN = "de-1bimschv"


def a_visit(seconds, seed=0, **changes):
    """Air until 60 s, a boiler that warms to 3 % and 180 °C, and the probe out at 900 s."""
    noise = np.random.default_rng(seed).normal
    t = np.asarray(seconds, dtype=float)

    def course(air, flue, lag_s):
        settling = flue + (air - flue) * np.exp(-np.maximum(t - 60, 0) / lag_s)
        return air + (settling - air) * np.exp(-np.maximum(t - 900, 0) / 10)

    columns = {
        "o2_pct": course(20.9, 3, 15) + noise(0, 0.05, len(t)),
        "flue_temp_c": course(20, 180, 70) + noise(0, 0.5, len(t)),
        "co_ppm": np.where(t < 120, 2000, 40),
    }
    return make_log(t, **columns | changes)


@pytest.mark.parametrize("cadence_s", [0.5, 1, 5, 10, 30, 60])
@pytest.mark.parametrize("seed", [1, 2])
def test_air_warm_up_and_the_probe_coming_out_are_left_out(cadence_s, seed):
    record = logged(make_visit(GERMAN), a_visit(np.arange(0, 1000, cadence_s), seed))
    measured = record.points[0].measured
    assert measured["o2_pct"].value == pytest.approx(3, abs=0.1)
    assert measured["flue_temp_c"].value == pytest.approx(180, abs=1)
    assert record.points[0].rows == max(30 / cadence_s, 3)
    assert record.verdict == "pass"


def test_the_choice_ignores_co_and_limits():
    t, chance = np.arange(1000), np.random.default_rng(3)
    chosen = {
        tuple(find_stretch(a_visit(t, co_ppm=co_ppm), Demand(30)).rows)
        for co_ppm in (10, 5000, chance.uniform(0, 3000, 1000), t * 2.0, 2000.0 - t)
    }
    assert len(chosen) == 1


@pytest.mark.parametrize("failing_first", [True, False])
def test_a_long_failing_spell_is_not_passed_over_for_a_short_good_one(failing_first):
    t = np.arange(1200)
    failing = t < 900 if failing_first else t > 300
    record = logged(make_visit(GERMAN), make_log(t, flue_temp_c=np.where(failing, 280, 150)))
    assert (record.verdict, "other-states" in ids(record.warnings)) == ("fail", True)


@pytest.mark.parametrize(
    ("start_s", "o2_pct"), [(0, 3), *product([130, 300, 500, 690, 860, 950], [3, 0.3])]
)
def test_a_co_excursion_is_never_passed_over(start_s, o2_pct):
    t = np.arange(1000)
    during = (t >= start_s) & (t < start_s + 45)
    log = make_log(t, co_ppm=np.where(during, 3000, 40), o2_pct=np.where(during, o2_pct, 3))
    assert check_of(logged(make_visit(GERMAN), log), "co").result != "pass"


def test_a_peak_too_brief_to_break_the_limit_is_still_reported():
    t = np.arange(600)
    record = logged(make_visit(GERMAN), make_log(t, co_ppm=np.where(t == 200, 1500, 40)))
    assert record.verdict == "pass"
    assert "1500 ppm" in next(note for note in record.warnings if note.id == "co-peak").text.en


@pytest.mark.parametrize(
    ("columns", "warning"),
    [
        ({"flue_temp_c": 60 + np.arange(300) / 3}, "still-warming"),
        ({"o2_pct": 4 + 2 * np.sin(np.arange(300) / 5)}, "unsteady"),
        ({"o2_pct": 20.9}, "probe-in-air"),
        ({"o2_pct": 0, "co_ppm": 0}, "no-usable-reading"),
        ({"states": ["warming"] * 300}, "analyzer-warming"),
        ({"flame": np.arange(300) > 200}, "too-soon"),
    ],
)
def test_a_log_that_shows_no_valid_measurement_is_incomplete(columns, warning):
    record = logged(make_visit(GERMAN), make_log(np.arange(300), **columns))
    assert (record.verdict, record.warnings[0].id) == ("incomplete", warning)


@pytest.mark.parametrize(
    ("rules", "rows", "clock", "verdict", "warnings"),
    [
        (GERMAN, 1, "dated", "pass", {"spot-reading"}),
        (GERMAN, 1, "none", "pass", {"spot-reading"}),
        (GERMAN, 10, "none", "pass", {"no-time"}),
        (GERMAN, 29, "dated", "incomplete", {"too-short"}),
        (GERMAN, 30, "dated", "pass", set()),
        ("good-practice", 2, "none", "incomplete", {"too-short"}),
        ("good-practice", 29, "elapsed", "incomplete", {"too-short"}),
        ("good-practice", 30, "elapsed", "pass", {"too-short"}),
    ],
)
def test_a_short_log_says_what_it_cannot_show(rules, rows, clock, verdict, warnings):
    record = logged(make_visit(rules), make_log(np.arange(rows), clock, **CERTIFIED))
    assert (record.verdict, ids(record.warnings)) == (verdict, warnings)


def test_a_stretch_bridges_a_bad_row_but_no_stop_and_no_gap():
    t = np.arange(200)
    assert find_stretch(make_log(t, o2_pct=np.where(t % 20, 3, np.nan)), Demand(60)).seconds >= 60
    assert find_stretch(make_log(t, o2_pct=np.where(t % 20, 3, 20.9)), Demand(60)).seconds == 19
    assert find_stretch(make_log(t + 600 * (t // 20)), Demand(60)).seconds == 20


def test_a_log_stamped_to_the_minute_is_averaged_over_real_seconds():
    assert len(find_stretch(make_log(np.arange(600) // 60 * 60), Demand(30)).rows) == 30


def test_rows_out_of_order_are_sorted_and_impossible_values_are_not_averaged():
    t = np.random.default_rng(0).permutation(200)
    record = logged(make_visit(), make_log(t, flue_temp_c=np.where(t % 10, 180, 9999)))
    assert (record.verdict, record.points[0].measured["flue_temp_c"].value) == ("pass", 180)


def test_co_that_is_mostly_blank_is_not_averaged():
    t = np.arange(200)
    log = make_log(t, co_ppm=np.where(t % 2, 40, np.nan))
    assert check_of(logged(make_visit(), log), "co").needs == ["--co"]


def test_a_dead_nox_cell_passes_no_nox_limit():
    visit = make_visit("eu-mcpd", kw=2000)
    assert logged(visit, make_log(np.arange(0, 1800, 10), nox_ppm=20)).verdict == "pass"
    assert logged(visit, make_log(np.arange(0, 1800, 10), nox_ppm=0)).verdict == "incomplete"


@pytest.mark.parametrize(
    ("load", "load_pct"), [(None, 95), ("high", 95), ("part", 60), ("low", 25)]
)
def test_the_highest_steady_load_is_taken_unless_another_is_asked_for(load, load_pct):
    log = make_log(np.arange(1200), load_pct=np.repeat([25, 95, 60], [700, 200, 300]))
    assert set(log.column("load_pct")[find_stretch(log, Demand(30), load).rows]) == {load_pct}


def follow(make, demand, last_s):
    """The stages of a live measurement at 5 s a sample, and when it was done."""
    guide, stages = Guide(demand), []
    for end_s in range(5, last_s, 5):
        progress = guide.follow(make(np.arange(0, end_s, 5)))
        stages += [] if progress.stage in stages[-1:] else [progress.stage]
        if progress.stretch:
            return stages, end_s
    return stages, None


def test_live_waits_for_the_start_the_warm_up_and_the_average():
    stages, done_s = follow(a_visit, Demand(30, wait_s=120), 900)
    assert (stages[:3], stages[-2:]) == (["off", "starting", "settling"], ["averaging", "done"])
    assert 180 - 160 * np.exp(-(done_s - 30 - 60) / 70) > 175


def test_live_starts_again_when_the_burner_stops_during_the_average():
    stages, done_s = follow(
        lambda t: make_log(t, o2_pct=np.where(t == 45, 20.9, 3)), Demand(30), 200
    )
    assert stages == ["settling", "averaging", "off", "settling", "averaging", "done"]
    assert done_s >= 45 + 30 + 30


def test_live_does_not_average_while_co_is_climbing():
    _, done_s = follow(lambda t: make_log(t, co_ppm=np.minimum(t * 10, 900)), Demand(30), 300)
    assert done_s >= 90 + 30


@pytest.mark.parametrize("high_first", [True, False])
def test_with_no_load_column_a_long_low_fire_does_not_hide_a_failing_high_fire(high_first):
    t = np.arange(0, 900, 5)
    high = t < 200 if high_first else t >= 700
    record = logged(make_visit(GERMAN), make_log(t, flue_temp_c=np.where(high, 260, 120)))
    assert (record.verdict, record.points[0].measured["flue_temp_c"].value) == ("fail", 260)


@pytest.mark.parametrize(("gap_s", "verdict"), [(10, "pass"), (300, "incomplete")])
def test_a_co_cell_over_its_range_is_not_passed_on_the_rows_that_it_could_read(gap_s, verdict):
    t = np.arange(0, 900, 10)
    log = make_log(t, co_ppm=np.where((t >= 400) & (t < 400 + gap_s), np.nan, 300))
    record = logged(make_visit(), log)
    assert (record.verdict, "co-gaps" in ids(record.warnings)) == (verdict, True)
