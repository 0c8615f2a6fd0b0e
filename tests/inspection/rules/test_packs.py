"""The rule-pack language, and the dates that the shipped packs set."""

import re
from datetime import date

import pytest

from orsat.analysis.errors import OrsatError
from orsat.config.catalogue import catalogue
from orsat.config.inspection import SHIPPED_RULES
from orsat.inspection.quantities import FIGURES, label
from orsat.inspection.rules.facts import situation_of
from orsat.inspection.rules.pack import load_pack, pack_path
from orsat.inspection.rules.schedule import add_months, next_date
from tests.inspection.making import make_visit, typed

OWN = """
id = "ours"
title = "Our contract"
[sources.contract]
citation = "Clause 4"
dated = "2025"
grade = "primary"
[[checks]]
id = "co"
figure = "co_air_free_ppm"
source = "contract"
limits = [{ when.rated_kw.above = 50, at_most = 30 }]
"""


def test_the_names_that_a_site_file_takes_are_the_shipped_files():
    assert {path.stem for path in pack_path("es-rite").parent.iterdir()} == set(SHIPPED_RULES)


@pytest.mark.parametrize("rules", SHIPPED_RULES)
def test_a_shipped_pack_is_translated(rules):
    pack = load_pack(rules)
    texts = [pack.title, *(part.label for part in (*pack.facts.values(), *pack.duties.values()))]
    texts += [part.text for part in (*pack.notes, *pack.conditions, *filter(None, [pack.scope]))]
    texts += [part.text for part in (*pack.remarks, *pack.uncertain) if part.text]
    assert all(text.en not in (text.es, text.pt) for text in texts)
    choices = {f"report.choice.{choice}" for fact in pack.facts.values() for choice in fact.choices}
    assert choices <= catalogue("report").keys()


def test_every_figure_has_a_label():
    assert all(label(name).en == quantity.label for name, quantity in FIGURES.items())


def test_an_own_pack_judges(tmp_path):
    (path := tmp_path / "ours.toml").write_text(OWN)
    record = typed(make_visit(str(path)))
    assert (record.verdict, record.rules.title.es) == ("fail", "Our contract")
    assert typed(make_visit(str(path), kw=40)).verdict == "incomplete"  # no check applied


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("at_most", "at_mots", "did you mean 'at_most'"),
        ("at_most = 30", 'at_most = "10 + 20"', "valid number"),
        ("at_most = 30", "at_most = nan", "finite"),
        ("at_most = 30", "at_most = 30, above = 1", "one bound"),
        ("rated_kw.above = 50", "rated_kv.above = 50", "did you mean 'rated_kw'"),
        ("rated_kw.above = 50", "rated_kw = 50", "give a range"),
        ("rated_kw.above = 50", "commissioned_on.above = 2005", "range of dates"),
        ("rated_kw.above = 50", 'fuel_kind = "gaz"', "choose from gas, liquid, solid"),
        ("rated_kw.above = 50", "condensing.above = 1", "not a range"),
        ('"co_air_free_ppm"', '"co_airfree"', "did you mean 'co_air_free_ppm'"),
        ('"co_air_free_ppm"', '"siegert_loss_pct"', "[[siegert]]"),
        ('"co_air_free_ppm"', '"nox_mg_nm3"', "[[reference_o2]]"),
        ('source = "contract"', 'source = "law"', "unknown source 'law'"),
        ('dated = "2025"', "", "dated is required"),
        ('"ours"', '"es-rite"', "belongs to a shipped pack"),
        ("[[checks]]", '[[intervals]]\nduty = "x"\nmonths = 1\n[[checks]]', "unknown duty"),
    ],
)
def test_a_mistake_in_a_pack_is_named(tmp_path, right, wrong, message):
    (path := tmp_path / "ours.toml").write_text(OWN.replace(right, wrong))
    with pytest.raises(OrsatError, match=f"ours.toml: .*{re.escape(message)}"):
        load_pack(str(path))


def test_a_weak_source_cannot_carry_a_legal_limit(tmp_path):
    (path := tmp_path / "ours.toml").write_text("legal = true" + OWN.replace("primary", "weak"))
    with pytest.raises(OrsatError, match="graded weak"):
        load_pack(str(path))


@pytest.mark.parametrize(
    ("rules", "facts", "days"),
    [
        ("good-practice", {}, ["2027-03-10"]),
        ("de-1bimschv", {"built": date(2014, 3, 12)}, ["2029-12-31"]),
        ("de-1bimschv", {"built": date(2014, 3, 8)}, ["2028-12-31"]),
        ("de-1bimschv", {}, ["2028-12-31"]),
        ("de-1bimschv", {"self_calibrating": True}, ["2031-12-31"]),
        ("de-1bimschv", {"condensing": True}, ["2027-12-31"]),
        ("es-rite", {"kw": 70}, ["2028-03-10"]),
        ("es-rite", {"kw": 1000}, ["2026-06-10", "2030-03-10", "2041-03-10"]),
        ("es-rite", {"kw": 1001}, ["2026-04-10", "2030-03-10", "2041-03-10"]),
        ("eu-mcpd", {"input_kw": 20_000}, ["2029-03-10"]),
        ("eu-mcpd", {"input_kw": 20_001}, ["2027-03-10"]),
        ("fr-r224", {"kw": 4999}, ["2026-06-10", "2029-03-10"]),
        ("fr-r224", {"kw": 5000}, ["2026-06-10", "2028-03-10"]),
        ("it-dpr74", {}, []),
        ("us-jjjjjj", {"fuel": "gas-oil", "input_kw": 1466}, ["2028-04-10"]),
        ("us-jjjjjj", {"fuel": "gas-oil", "input_kw": 1465}, ["2031-04-10"]),
        ("us-jjjjjj", {"fuel": "coal", "operation": "oxygen-trim"}, ["2031-04-10"]),
    ],
)
def test_the_intervals_of_the_cited_texts(rules, facts, days):
    visit = make_visit(rules, **facts)
    situation = situation_of(
        visit.pack, visit.settings, visit.method.boiler.fuel, date(2026, 3, 10)
    )
    dues = [next_date(situation, duty, None) for duty in visit.pack.duties]
    assert [str(due.due_on) for due in dues if due] == days


def test_high_co_is_rechecked_within_six_weeks_and_other_failures_at_once():
    visit = make_visit("de-1bimschv")
    assert typed(visit, co_ppm=2000).next_due[0].due_on == date(2026, 4, 21)
    assert typed(visit, co_ppm=2000, flue_temp_c=300).next_due[0].due_on == date(2026, 3, 10)


def test_a_month_later_stays_in_that_month():
    assert add_months(date(2023, 11, 30), 3) == date(2024, 2, 29)
