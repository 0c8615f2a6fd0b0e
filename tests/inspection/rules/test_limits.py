"""Every limit of every shipped pack, from both sides. The figures are those of the cited texts."""

from datetime import UTC, date, datetime
from math import log10

import pytest

from orsat.config.inspection import SHIPPED_RULES
from orsat.inspection.judging.judge import judge
from orsat.inspection.measuring.measurement import measure
from orsat.inspection.rules.facts import situation_of
from tests.inspection.making import NOW, check_of, make_visit, pack_named, point, typed

DE, ES, EU, IT, FR, UK, GP = (
    *("de-1bimschv", "es-rite", "eu-mcpd", "it-dpr74", "fr-r224", "uk-tb143", "good-practice"),
)
GAS, OIL, HEAVY = "natural-gas", "gas-oil", "fuel-oil"
OLD, NEW = date(2018, 12, 19), date(2018, 12, 20)
L24 = log10(24)


def mcpd(check, fuel, built, mw, limit, year=2030, **facts):
    return (
        EU,
        check,
        fuel,
        {"kw": None, "input_kw": 1000 * mw, "built": built, "year": year, **facts},
        limit,
    )


def italy(built, limit, fuel=GAS, kw=24, **facts):
    return IT, "efficiency", fuel, {"kw": kw, "built": built, **facts}, limit


def france(fuel, built, kw, limit, carrier="hot-water"):
    return FR, "efficiency", fuel, {"kw": kw, "built": built, "carrier": carrier}, limit


def smoke(burner, built, limit, kw=20, **facts):
    return DE, "smoke", OIL, {"kw": kw, "burner": burner, "built": built, **facts}, limit


def solid(fuel, built, kw, co, dust, **facts):
    facts |= {"kw": kw, "built": built}
    return [(DE, "solid-co", fuel, facts, co), (DE, "dust", fuel, facts, dust)]


def medium(fuel, built, mw, year=2030, facts=None, rules="de-44bimschv", **limits):
    facts = {"kw": None, "input_kw": 1000 * mw, "built": built, "year": year, **(facts or {})}
    return [(rules, check.replace("_", "-"), fuel, facts, n) for check, n in limits.items()]


def brazil(fuel, mw, **limits):
    return medium(fuel, date(2007, 1, 1), mw, rules="br-conama436", **limits)


def annex_ii(check, built, mw, *limits):
    """A row of RD 1042/2017, Annex II, in the order of its columns."""
    fuels = ("bagasse", "coal", OIL, HEAVY, GAS, "propane")
    return [mcpd(check, f, built, mw, limit) for f, limit in zip(fuels, limits, strict=True)]


def r224(built, kw, *limits):
    return [france(f, built, kw, n) for f, n in zip((OIL, HEAVY, GAS, "coal"), limits, strict=True)]


CASES = [
    # 1. BImSchV §§ 7, 8 and 10, and KÜO § 1(2)
    *(
        (DE, "flue-loss", GAS, {"kw": kw}, n)
        for kw, n in [(3.9, None), (4, 11), (25, 11), (25.1, 10), (50, 10), (50.1, 9)]
    ),
    (DE, "flue-loss", OIL, {"design_allowance": True}, 10),
    (DE, "flue-loss", GAS, {"kw": 11, "appliance": "single-room-heater"}, None),
    (DE, "flue-loss", GAS, {"kw": 11.1, "appliance": "single-room-heater"}, 11),
    (DE, "flue-loss", GAS, {"kw": 28, "appliance": "hot-water-only"}, None),
    (DE, "flue-loss", GAS, {"kw": 28.1, "appliance": "hot-water-only"}, 10),
    (DE, "flue-loss", GAS, {"condensing": True}, None),
    *(
        (DE, "flue-loss", fuel, {}, None)
        for fuel in ("biogas", "hydrogen", "ethanol", "blast-furnace-gas")
    ),
    (DE, "co", GAS, {}, 1000),
    (DE, "co-per-kwh", OIL, {}, 1300),
    (DE, "oil-derivatives", OIL, {}, 0),
    smoke("atomising", date(1988, 10, 1), 2),
    smoke("atomising", date(1988, 10, 2), 1),
    smoke("atomising", date(1990, 10, 3), 2, former_gdr=True),
    smoke("atomising", date(1990, 10, 4), 1, former_gdr=True),
    smoke("vaporising", date(1996, 10, 31), 3, kw=11),
    smoke("vaporising", date(1996, 11, 1), 2, kw=11),
    smoke("vaporising", date(1996, 10, 31), 2, kw=11.1),
    # 1. BImSchV § 5(1)
    *solid("coal", date(2014, 12, 31), 500, 1000, 90),
    *solid("coal", date(2015, 1, 1), 500, 400, 20),
    *solid("wood-chips", date(2014, 12, 31), 501, 500, 100),
    *solid("wood-chips", date(2015, 1, 1), 501, 400, 20),
    *solid("wood-pellets", date(2014, 12, 31), 20, 800, 60),
    *solid("wood", date(2016, 12, 31), 20, 1000, 100, wood="logs"),
    *solid("wood", date(2017, 1, 1), 20, 400, 20),
    *solid("straw", date(2010, 1, 1), 100, 1000, 100),
    *solid("wood", date(2010, 1, 1), 101, 500, 100, wood="treated-wood"),
    *solid("wood", date(2010, 1, 1), 501, 300, 100, wood="treated-wood"),
    *solid("wood", date(2015, 1, 1), 501, 300, 20, wood="treated-wood"),
    *solid("wood", date(2017, 1, 1), 3.9, None, None),
    # 44. BImSchV §§ 10 to 14 and 17
    *medium(GAS, NEW, 9.9, co=80, nox=100, so2=None, flue_loss=9),
    *medium(GAS, OLD, 9.9, co=110, nox=150),
    *medium(GAS, OLD, 9.9, year=2036, nox=100),
    *medium(GAS, NEW, 10, co=50, nox=100, so2=10),
    *medium(GAS, NEW, 2, facts={"needs_permit": True}, so2=10, flue_loss=None),
    *medium(GAS, OLD, 19, facts={"safety_setting": "up-to-210c"}, co=80, nox=110),
    *medium(GAS, OLD, 20, facts={"safety_setting": "above-210c"}, co=50, nox=150),
    *medium("lpg", NEW, 10, co=80, so2=5),
    *medium("lpg", NEW, 2, facts={"needs_permit": True}, so2=5),
    *medium(OIL, OLD, 2, co=150, nox=200, smoke=1, oil_derivatives=0),
    *medium(OIL, NEW, 2, facts={"burner": "vaporising"}, co=80, smoke=2),
    *medium(OIL, NEW, 10, facts={"safety_setting": "below-110c"}, nox=150),
    *medium(OIL, NEW, 10, facts={"safety_setting": "up-to-210c"}, nox=170),
    *medium("biogas", NEW, 2, co=80, nox=200, so2=100, dust=5),
    *medium("biogas", OLD, 4.9, so2=200),
    *medium("biogas", OLD, 5, so2=170),
    *medium("wood", NEW, 4.9, co=220, nox=370, dust=35, organic_carbon=10),
    *medium("wood", NEW, 5, nox=300, dust=20),
    *medium("wood", NEW, 20, nox=200),
    *medium("wood", OLD, 4.9, facts={"had_filter": True}, dust=50),
    *medium("wood", OLD, 20, facts={"had_filter": True}, nox=370, dust=30, organic_carbon=15),
    # CONAMA 436, by its one weak source
    *brazil(HEAVY, 9, dust=300, nox=1600, so2=2700),
    *brazil(HEAVY, 70, dust=250, nox=1000),
    *brazil(HEAVY, 71, dust=100, so2=1800),
    *brazil(GAS, 9, nox=None),
    *brazil(GAS, 10, nox=400),
    *brazil(GAS, 71, nox=320),
    *brazil("bagasse", 49, dust=520, nox=None),
    *brazil("bagasse", 100, dust=450, nox=350),
    *brazil("bagasse", 101, dust=390),
    *brazil("wood", 9, dust=730),
    *brazil("wood", 50, dust=520, nox=650),
    *brazil("wood", 51, dust=300),
    # UNE 60670, by a secondary source
    ("es-gas", "co", GAS, {"kw": 24}, 1000),
    # RITE IT 4.2.1
    (ES, "efficiency", GAS, {"kw": 70}, None),
    (ES, "efficiency", GAS, {"kw": 70.1}, 80),
    # RD 1042/2017, Annexes II and III
    *annex_ii("so2", OLD, 5, 200, 1100, None, 350, None, 200),
    *annex_ii("nox", OLD, 5, 650, 650, 200, 650, 250, 250),
    *annex_ii("dust", OLD, 5, 50, 50, None, 50, None, None),
    *annex_ii("so2", OLD, 20.1, 200, 400, None, 350, None, 35),
    *annex_ii("nox", OLD, 5.1, 650, 650, 200, 650, 200, 250),
    *annex_ii("dust", OLD, 20.1, 30, 30, None, 30, None, None),
    *annex_ii("so2", NEW, 2, 200, 400, None, 350, None, 35),
    *annex_ii("nox", NEW, 5.1, 300, 300, 200, 300, 100, 200),
    *annex_ii("dust", NEW, 20.1, 20, 20, None, 20, None, None),
    mcpd("so2", "wood-chips", OLD, 10, None),
    mcpd("so2", "straw", OLD, 10, 300),
    mcpd("so2", "straw", NEW, 10, 200),
    mcpd("so2", "coal", OLD, 20, 1100),
    mcpd("so2", HEAVY, OLD, 20, 850, year=2029),
    mcpd("so2", HEAVY, OLD, 20, 350),
    *(
        mcpd("so2", "coke-oven-gas", b, mw, 400, lean_gas=True)
        for b, mw in [(OLD, 2), (OLD, 9), (NEW, 2)]
    ),
    mcpd("so2", "coke-oven-gas", NEW, 2, 35, lean_gas=False),
    mcpd("so2", "blast-furnace-gas", NEW, 9, 200),
    *(
        mcpd("so2", "biogas", b, mw, n)
        for b, mw, n in [(OLD, 5, 200), (OLD, 9, 170), (NEW, 9, 100)]
    ),
    mcpd("nox", "wood", NEW, 5, 500),
    *(mcpd("dust", "wood", b, mw, n) for b, mw, n in [(OLD, 20, 50), (NEW, 5, 50), (NEW, 20, 30)]),
    *(mcpd("dust", HEAVY, b, mw, n) for b, mw, n in [(OLD, 9, 30), (NEW, 5, 50), (NEW, 9, 20)]),
    mcpd("so2", HEAVY, NEW, 9, 1250, canary_islands=True),
    *(
        mcpd("dust", HEAVY, b, mw, n, canary_islands=True)
        for b, mw, n in [(OLD, 9, 50), (NEW, 5, 50), (NEW, 9, 40)]
    ),
    # DPR 74/2013, Allegato B
    italy(date(1993, 10, 28), 82 + 2 * L24),
    italy(date(1993, 10, 29), 84 + 2 * L24),
    italy(date(1997, 12, 31), 84 + 2 * L24, condensing=True),
    italy(date(1998, 1, 1), 91 + L24, condensing=True),
    italy(date(2005, 10, 7), 84 + 2 * L24),
    italy(date(2005, 10, 7), 87.5 + 1.5 * L24, generator="low-temperature"),
    italy(date(2005, 10, 8), 89.76),
    italy(date(2005, 10, 8), 91.76, condensing=True),
    italy(date(2005, 10, 8), 89.76, OIL, condensing=True),
    italy(date(2005, 10, 8), 87 + 2 * log10(400), kw=3000),
    italy(date(1993, 10, 28), 77 + 2 * L24, generator="warm-air"),
    italy(date(1993, 10, 30), 80 + 2 * L24, generator="warm-air"),
    (IT, "co", GAS, {}, 1000),
    # Code de l'environnement, R224-23 to R224-25
    *r224(date(2020, 7, 1), 500, 91, 90, 92, 88),
    *r224(date(2020, 6, 30), 500, 89, 88, 90, 86),
    *r224(date(1998, 9, 14), 1999, 85, 84, 86, 83),
    *r224(date(1998, 9, 14), 2000, 86, 85, 87, 84),
    *r224(date(1998, 9, 14), 10_000, 87, 86, 88, 85),
    france("wood-chips", date(2021, 1, 1), 500, 80),
    france("wood-chips", date(1995, 1, 1), 500, 80),
    france(GAS, date(1998, 9, 15), 500, 83, "thermal-fluid"),
    france(GAS, date(1998, 9, 15), 2000, 85, "steam"),
    france(GAS, date(1998, 9, 15), 2001, 88, "water-above-110c"),
    # Technical Bulletin 143
    (UK, "co", GAS, {}, 350),
    (UK, "co-co2-ratio", GAS, {}, 0.004),
    (UK, "flue-integrity", GAS, {}, 0.2),
    # Orsat's own
    *((GP, "co", fuel, {}, limit) for fuel, limit in [(GAS, 400), ("wood", 2000)]),
    *((GP, "efficiency", fuel, {}, limit) for fuel, limit in [(GAS, 88), ("wood", 80)]),
    *((GP, "smoke", fuel, {}, limit) for fuel, limit in [(OIL, 2), (HEAVY, 4)]),
    (GP, "air-ratio", GAS, {}, 1.03),
    (GP, "room-co", GAS, {}, 10),
]

# For each check: the value to turn, two settings of it, and a step to either side of the limit.
KNOBS = {
    "flue-loss": ("flue_temp_c", 150, 300, 0.4),  # past the uncertainty, which is deducted
    "co-per-kwh": ("co_ppm", 500, 1500, 80),
    "efficiency": ("flue_temp_c", 200, 400, 0.2),
    "air-ratio": ("o2_pct", 0.5, 1, 0.002),
    "co": ("co_ppm", 100, 900, 0.5),
    "co-co2-ratio": ("co_ppm", 100, 900, 5e-5),
    "nox": ("nox_ppm", 10, 100, 0.5),
    "so2": ("so2_ppm", 10, 100, 0.5),
    "dust": ("dust_mg_nm3", 10, 100, 0.6),
    "solid-co": ("co_ppm", 100, 900, 80),
    "organic-carbon": ("organic_carbon_mg_nm3", 10, 100, 0.5),
    "smoke": ("smoke_number", 1, 2, 0.6),
    "oil-derivatives": ("oily_filters", 1, 2, 1),
    "flue-integrity": ("inlet_co2_pct", 1, 2, 0.01),
    "room-co": ("room_co_ppm", 1, 2, 0.5),
}


def setting(rules, check_id, fuel, facts):
    facts = dict(facts)
    day = date(facts.pop("year", NOW.year), 6, 1)
    visit = make_visit(rules, fuel, **facts)
    situation = situation_of(visit.pack, visit.settings, visit.method.boiler.fuel, day)
    return visit, situation, next(check for check in visit.pack.checks if check.id == check_id)


@pytest.mark.parametrize(("rules", "check_id", "fuel", "facts", "limit"), CASES)
def test_a_limit_passes_on_one_side_and_fails_on_the_other(rules, check_id, fuel, facts, limit):
    visit, situation, check = setting(rules, check_id, fuel, facts)
    knob, low, high, step = KNOBS[check_id]
    if limit is None:
        record = typed(visit, datetime(situation.day.year, 6, 1, tzinfo=UTC))
        assert record.in_scope and check_of(record, check_id) is None
        return

    def judged(value):
        taken = point(radiation_loss_pct=0.5, residue_loss_pct=0.5, **{knob: value})
        return judge(situation, check, measure(0, taken, visit.method, UTC))

    at_low, at_high = judged(low).value, judged(high).value

    def at(wanted):
        return judged(max(low + (wanted - at_low) * (high - low) / (at_high - at_low), 0))

    edge = limit - check.allowance
    if check.add_uncertainty:  # which itself grows with the value
        edge -= at(limit - at(limit).uncertainty).uncertainty or limit
    if check.add_uncertainty and edge < step:  # a typical analyzer cannot show so small a limit
        assert (at(0).limit, judged(0).result, at(limit + step).result) == (
            limit,
            "incomplete",
            "fail",
        )
        return
    under, over = at(edge - step), at(edge + step)
    assert under.limit == over.limit == pytest.approx(limit, rel=1e-5)
    assert under.value <= edge < over.value
    is_minimum = check_id in ("efficiency", "air-ratio")
    assert (under.result, over.result) == (("fail", "pass") if is_minimum else ("pass", "fail"))


def test_the_cases_reach_every_limit_of_every_pack():
    reached = set()
    for rules, check_id, fuel, facts, limit in CASES:
        if limit is not None:
            _, situation, check = setting(rules, check_id, fuel, facts)
            known = situation.possibilities([*check.limits, *check.adjustments])[0]
            reached.add(id(next(row for row in check.limits if row.applies(known))))
            reached.update(id(row) for row in check.adjustments if row.applies(known))
    for rules in SHIPPED_RULES:
        for check in pack_named(rules).checks:
            rows = [*(row for row in check.limits if row.relation), *check.adjustments]
            assert [row for row in rows if id(row) not in reached] == [], (rules, check.id)


@pytest.mark.parametrize(
    ("rules", "fuel", "key", "inside", "outside"),
    [
        (DE, GAS, "input_kw", 999, 1000),
        (ES, GAS, "kw", 20, 19.9),
        (EU, GAS, "input_kw", 1000, 999),
        (EU, GAS, "input_kw", 49_999, 50_000),
        (FR, GAS, "kw", 400.1, 400),
        (FR, GAS, "kw", 19_999, 20_000),
        (UK, GAS, "condensing", True, False),
    ],
)
def test_the_edges_of_each_scope(rules, fuel, key, inside, outside):
    assert typed(make_visit(rules, fuel, **{key: inside})).in_scope
    record = typed(make_visit(rules, fuel, **{key: outside}))
    assert (record.in_scope, record.verdict, record.checks) == (False, "incomplete", [])
    assert "outside the scope" in record.summary.en
