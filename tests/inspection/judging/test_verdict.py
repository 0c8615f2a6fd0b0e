"""Formulas, rounding, missing values and unknown facts."""

import random
from dataclasses import replace
from datetime import UTC, date, datetime

import pytest

from orsat.analysis.fuels.catalogue import fuel_from_table
from orsat.analysis.readings.boiler import Boiler
from orsat.analysis.toolbox.forward import as_measured, burn
from orsat.config.inspection import SHIPPED_RULES
from orsat.inspection.inspection import inspect
from orsat.inspection.measuring.figures import Figures, Method
from orsat.inspection.measuring.measurement import measure
from orsat.inspection.records.record import Subject
from orsat.inspection.rules.limits import rounded
from tests.inspection.making import (
    CERTIFIED,
    GOOD,
    NOW,
    check_of,
    fuel_named,
    ids,
    make_visit,
    point,
    typed,
)

GERMAN = "de-1bimschv"


# 1. BImSchV, Anlage 2: 160 K × (A / 18 + B).
@pytest.mark.parametrize(
    ("fuel", "loss_pct"),
    [("natural-gas", 7.307), ("gas-oil", 7.164), ("lpg", 6.880), ("coke-oven-gas", 7.093)],
)
def test_the_german_loss_is_siegerts_with_the_exact_one_beside_it(fuel, loss_pct):
    visit = make_visit(GERMAN, fuel)
    figures: Figures = measure(0, point(), visit.method, UTC).figures
    unrounded = figures.estimate("siegert_loss_pct", visit.pack, {"fuel_class": fuel}).value
    assert unrounded == pytest.approx(loss_pct, abs=0.0005)
    check = check_of(typed(visit), "flue-loss")
    assert check.value == round(loss_pct, 1)
    assert check.beside.value == figures.number("flue_loss_pct") != unrounded


@pytest.mark.parametrize(
    ("loss_pct", "result", "marginal"),
    [(8.7, "pass", False), (8.9, "pass", True), (9.24, "pass", True), (9.26, "fail", False)],
)
def test_german_law_rounds_and_then_deducts_the_uncertainty(loss_pct, result, marginal):
    flue_c = 20 + loss_pct / (0.66 / 18 + 0.009)
    check = check_of(typed(make_visit(GERMAN), flue_temp_c=flue_c), "flue-loss")
    # 1.5 % of 220 °C, 1 K and 0.2 % of O2 give 0.15, 0.05 and 0.08 points: 0.18 together.
    assert (check.uncertainty, check.result, check.marginal) == (0.2, result, marginal)


def test_elsewhere_a_result_within_its_uncertainty_is_marked_but_not_forgiven():
    check = check_of(typed(make_visit(GERMAN), co_ppm=1000.2 * 18 / 21), "co")
    assert (check.result, check.marginal, check.decimals) == ("fail", True, 1)


def test_exactly_the_limit_is_at_most_but_not_below():
    assert check_of(typed(make_visit(GERMAN), o2_pct=10.5, co_ppm=500), "co").result == "pass"
    assert check_of(typed(make_visit("uk-tb143"), co_ppm=350), "co").result == "fail"


def test_ties_round_up_whatever_binary_makes_of_them():
    assert [rounded(9.05, 1), rounded(2.5, 0), rounded(1.005, 2)] == [9.1, 3, 1.01]


@pytest.mark.parametrize(("fuel", "reference_pct"), [("natural-gas", 3), ("coal", 6)])
def test_emissions_are_at_the_directives_reference_o2_whatever_the_site_uses(fuel, reference_pct):
    visit = make_visit("eu-mcpd", fuel, 2000)
    visit = replace(visit, method=Method(Boiler(fuel_named(fuel), o2_reference_pct=11)))
    check = check_of(typed(visit, o2_pct=8, no_ppm=36, no2_ppm=4), "nox")
    assert check.value == pytest.approx(40 * 2.054 * (21 - reference_pct) / 13)


def test_a_wet_reading_is_judged_on_the_dry_basis():
    gas = burn(fuel_named("natural-gas"), 1.2, co_ppm=380, flue_temp_c=180, air_temp_c=20)
    values = {name: float(as_measured(gas, "wet")[name]) for name in ("o2_pct", "co_ppm")}
    check = check_of(typed(make_visit("uk-tb143"), basis="wet", **values), "co")
    assert values["co_ppm"] < 350
    assert (check.value, check.result) == (pytest.approx(380, rel=1e-3), "fail")


@pytest.mark.parametrize("rules", ["good-practice", GERMAN])
@pytest.mark.parametrize(
    ("missing", "option"),
    [
        ("o2_pct", "--o2"),
        ("co_ppm", "--co"),
        ("flue_temp_c", "--flue-temp"),
        ("air_temp_c", "--air-temp"),
    ],
)
def test_a_missing_measurement_is_incomplete_and_names_its_option(rules, missing, option):
    assert typed(make_visit(rules)).verdict == "pass"
    record = typed(make_visit(rules), **{missing: None})
    assert (record.verdict, record.next_due) == ("incomplete", [])
    assert {need for check in record.checks for need in check.needs} == {option}


def test_a_failure_outweighs_a_missing_measurement():
    assert typed(make_visit(GERMAN), co_ppm=None, flue_temp_c=300).verdict == "fail"
    assert typed(make_visit("es-rite"), co_ppm=None, flue_temp_c=500).verdict == "fail"


def test_a_default_air_temperature_is_no_measurement():
    method = Method(Boiler(fuel_named("natural-gas"), air_temp_c=20))
    record = typed(replace(make_visit(GERMAN), method=method), air_temp_c=None)
    assert (record.verdict, check_of(record, "flue-loss").value) == ("incomplete", None)


@pytest.mark.parametrize(("no_ppm", "result"), [(20, "incomplete"), (80, "fail")])
def test_no_alone_can_fail_a_nox_limit_but_not_pass_it(no_ppm, result):
    visit = make_visit("eu-mcpd", kw=2000, built=date(2020, 1, 1))
    assert typed(visit, no_ppm=no_ppm).verdict == result


@pytest.mark.parametrize(("flue_c", "result"), [(120, "incomplete"), (500, "fail")])
def test_france_needs_the_radiation_loss_to_pass(flue_c, result):
    assert typed(make_visit("fr-r224", kw=500), flue_temp_c=flue_c).verdict == result


def test_the_french_efficiency_counts_no_condensation():
    record = typed(make_visit("fr-r224", kw=500), flue_temp_c=40, radiation_loss_pct=1)
    assert record.checks[0].value == pytest.approx(
        99 - record.points[0].results["flue_loss_pct"].value
    )


def test_a_limit_that_is_not_confirmed_is_never_passed():
    visit = make_visit("fr-r224", "ethanol", 500, built=date(1990, 1, 1))
    record = typed(visit, radiation_loss_pct=1, residue_loss_pct=0)
    assert (record.verdict, record.checks[0].limit) == ("incomplete", None)


@pytest.mark.parametrize(
    ("flue_c", "result", "limit", "needs"),
    [
        (150, "pass", 89.76, []),
        (290, "incomplete", 89.76, ["--commissioned-on"]),
        (400, "fail", 84.76, []),
    ],
)
def test_an_unknown_fact_matters_only_where_it_decides(flue_c, result, limit, needs):
    check = check_of(typed(make_visit("it-dpr74", kw=24), flue_temp_c=flue_c), "efficiency")
    assert (check.result, round(check.limit, 2), check.needs) == (result, limit, needs)


def test_an_output_that_leaves_the_scope_in_doubt_asks_for_the_input():
    record = typed(make_visit(GERMAN, kw=950))
    assert (record.verdict, record.in_scope) == ("incomplete", None)
    assert record.warnings[0].needs == ["--rated-input-kw"]


@pytest.mark.parametrize(
    ("mw", "day", "verdict"),
    [
        (5, (2029, 12, 31), "pass"),
        (5, (2030, 1, 1), "fail"),
        (6, (2024, 12, 31), "pass"),
        (6, (2025, 1, 1), "fail"),
    ],
)
def test_limits_for_existing_plants_come_into_force_by_size(mw, day, verdict):
    visit = make_visit("eu-mcpd", input_kw=1000 * mw, built=date(2000, 1, 1), country="spain")
    record = typed(visit, datetime(*day, tzinfo=UTC), nox_ppm=200)
    assert record.verdict == verdict
    assert ("No limit applies" in record.summary.en) == (verdict == "pass")


def test_assumptions_and_doubtful_band_edges_are_said_where_they_matter():
    def said(**facts):
        return " ".join(note.text.en for note in typed(make_visit(GERMAN, **facts)).assumptions)

    assert "Condensing boiler: no" in said() and "Condensing" not in said(condensing=False)
    assert "exactly 25 kW" in said(kw=25) and "exactly" not in said(kw=26)
    assert "GDR" not in said() and "GDR" in said(fuel="gas-oil")
    assert "no-legal-force" in ids(typed(make_visit()).assumptions)


def test_an_exempt_boiler_is_told_which_check_was_left_out():
    record = typed(make_visit(GERMAN, condensing=True))
    assert [check.id for check in record.checks] == ["co"]
    assert "flue-loss-not-applicable" in ids(record.warnings)


@pytest.mark.parametrize(
    ("mole_pct", "verdict"),
    [({"CH4": 92, "C2H6": 5, "N2": 3}, "pass"), ({"CH4": 50, "H2": 50}, "incomplete")],
)
def test_an_own_gas_is_classed_by_composition_or_else_asked_for(mole_pct, verdict):
    method = Method(Boiler(fuel_from_table("ours", {"mole_pct": mole_pct})))
    record = typed(replace(make_visit(GERMAN), method=method))
    assert record.verdict == verdict
    needs = [need for part in (*record.checks, *record.assumptions) for need in part.needs]
    assert any(need.startswith("--fact fuel_class=") for need in needs)


def test_rite_wants_every_measurement_of_its_table():
    rest = {"draught_pa": -10, "water_in_temp_c": 55, "water_out_temp_c": 75}
    assert typed(make_visit("es-rite"), **rest).verdict == "pass"
    assert typed(make_visit("es-rite", "gas-oil"), **rest).verdict == "incomplete"
    for name in rest:
        assert typed(make_visit("es-rite"), **rest | {name: None}).verdict == "incomplete"


def test_the_boiler_is_judged_as_it_was_left():
    before, after = point(phase="before", co_ppm=2000), point(phase="after")
    assert inspect(make_visit(), [before, after], NOW).verdict == "pass"
    assert inspect(make_visit(), [point(phase="before")], NOW).verdict == "incomplete"


def test_the_bulletin_wants_high_and_low_fire():
    high, low = (point(load, inlet_co2_pct=0.1) for load in ("high", "low"))
    visit = make_visit("uk-tb143")
    assert inspect(visit, [high, low], NOW).verdict == "pass"
    assert inspect(visit, [high], NOW).warnings[0].needs == ["--point low"]
    assert inspect(visit, [high, point("low", co_ppm=500)], NOW).verdict == "fail"


def test_a_tune_up_is_a_record_with_no_limit():
    visit = make_visit("us-jjjjjj", "gas-oil", subject=Subject(actions="Cleaned the nozzle"))
    both = [point(phase="before", co_ppm=3000), point(phase="after", co_ppm=800)]
    record = inspect(visit, both, NOW)
    assert (record.verdict, {check.limit for check in record.checks}) == ("pass", {None})
    assert inspect(visit, both[1:], NOW).verdict == "incomplete"
    assert (
        inspect(visit, [point(phase="before", co_ppm=None), both[1]], NOW).verdict == "incomplete"
    )
    assert inspect(replace(visit, subject=Subject()), both, NOW).verdict == "incomplete"
    assert inspect(make_visit("us-jjjjjj"), both, NOW).in_scope is False


@pytest.mark.parametrize(
    ("values", "warning", "verdict"),
    [
        ({"o2_pct": 20.9, "co_ppm": 0}, "probe-in-air", "incomplete"),
        ({"o2_pct": 23}, "impossible", "incomplete"),
        ({"o2_pct": 14, "flue_temp_c": 90}, "diluted", "incomplete"),
        ({"co2_pct": 13}, "co2-misfit", "incomplete"),
        ({"flue_temp_c": 15}, "flue-at-room", "incomplete"),
        ({"water_out_temp_c": 59}, "condition", "incomplete"),
        ({"room_co_ppm": 50}, "room-co-danger", "fail"),
        ({"co_ppm": 1500}, "very-high-co", "fail"),
    ],
)
def test_the_usual_mistakes_are_named(values, warning, verdict):
    assert not typed(make_visit(GERMAN), water_out_temp_c=60, draught_pa=-10).warnings
    record = typed(make_visit(GERMAN), **values)
    assert (warning in ids(record.warnings), record.verdict) == (True, verdict)


@pytest.mark.parametrize(
    ("rules", "dates", "warnings"),
    [
        ("good-practice", {"calibration_due": "2026-03-10"}, set()),
        ("good-practice", {"calibration_due": "2026-03-09"}, {"calibration-expired"}),
        ("good-practice", {"calibrated_on": "2025-03-10"}, set()),
        ("good-practice", {"calibrated_on": "2025-03-09"}, {"calibration-old"}),
        ("good-practice", {"calibrated_on": "2025-01-01", "calibration_due": "2027-01-01"}, set()),
        (
            GERMAN,
            {"calibrated_on": "2025-09-09", "calibration_due": "2027-01-01"},
            {"calibration-old"},
        ),
    ],
)
def test_an_analyzer_past_its_calibration_is_named(rules, dates, warnings):
    subject = Subject(site="Plant", technician="T", analyzer="A", **dates)
    assert ids(typed(make_visit(rules, subject=subject), **CERTIFIED).warnings) == warnings


@pytest.mark.parametrize(
    ("values", "advice"),
    [
        ({}, "none"),
        ({"o2_pct": 8}, "much-air"),
        ({"o2_pct": 0.9}, "little-air"),
        ({"co_ppm": 250}, "high-co"),
        ({"flue_temp_c": 230}, "hot-flue"),
        ({"flue_temp_c": 45}, "wet-flue"),
    ],
)
def test_advice_follows_the_values(values, advice):
    assert ids(typed(make_visit(), **values).advice) == {advice}


def test_less_air_is_never_advised_while_co_is_high_or_unknown():
    for co_ppm in (300, None):
        assert "much-air" not in ids(typed(make_visit(), o2_pct=8, co_ppm=co_ppm).advice)


def test_knowing_less_never_turns_a_verdict_into_a_pass():
    chance = random.Random(6)
    passes = 0
    for _ in range(40):
        rules, fuel = chance.choice(SHIPPED_RULES), chance.choice(["natural-gas", "gas-oil"])
        facts = {
            "kw": chance.choice([24, 100, 500, 3000]),
            "built": date(chance.randint(1985, 2025), 6, 1),
        }
        values = {name: value * chance.uniform(0.5, 1.8) for name, value in GOOD.items()}
        values |= {"nox_ppm": chance.uniform(20, 130), "radiation_loss_pct": 1.0}
        full = typed(make_visit(rules, fuel, **facts), **values).verdict
        forgotten = chance.choice([*values, *facts, *facts])
        if forgotten in values:
            values[forgotten] = None
        else:
            facts[forgotten] = None
        partial = typed(make_visit(rules, fuel, **facts), **values).verdict
        assert partial != "pass" or full == "pass", (rules, fuel, facts, values)
        passes += partial == "pass"
    assert passes >= 3


def test_what_holds_at_every_load_point_is_said_once():
    points = [point("high", room_co_ppm=60), point("low", room_co_ppm=60, o2_pct=16)]
    said = [(note.id, note.point) for note in inspect(make_visit(), points, NOW).warnings]
    assert said == [("room-co-danger", None), ("diluted", 1)]


def test_a_flue_that_condenses_is_not_assumed_to_be_of_a_boiler_that_does_not():
    def limit(**facts):
        visit = make_visit("it-dpr74", kw=24, built=date(2015, 1, 1), **facts)
        return check_of(typed(visit, flue_temp_c=45), "efficiency").limit

    # DPR 74/2013 at 24 kW: 89 + 2 log P if condensing, else 87 + 2 log P
    assert limit() == pytest.approx(91.76, abs=0.005)
    assert limit(condensing=False) == pytest.approx(89.76, abs=0.005)
    # In Germany the doubt waives the water's 60 °C, but not the loss check.
    record = typed(make_visit("de-1bimschv"), flue_temp_c=45, water_out_temp_c=40)
    assert (record.verdict, check_of(record, "flue-loss").limit) == ("pass", 9)
