import random
from math import nan

import pytest

from ..bench import AIR, SITE, Bench

CO = """
[alarms.co]
quantity = "co_ppm"
above = 400
deadband = 50
delay_s = 3
off_delay_s = 2
"""
HIGH = {"co_ppm": 500}


def test_the_condition_must_hold_for_the_whole_delay():
    bench = Bench(CO).run(3, stack=HIGH).run(1, stack={}).run(3, stack=HIGH)
    assert bench.history("co") == []
    assert bench.run(1, stack=HIGH).history("co") == ["raised"]
    event = bench.newest("co")
    assert (event.value, event.limit, event.quantity) == (500, 400, "co_ppm")
    assert event.message == "CO reached 500 ppm, above the limit of 400"


def test_deadband_and_off_delay_act_on_the_way_back():
    bench = Bench(CO).run(9, stack={"co_ppm": 400}).run(4, stack=HIGH).run(9, stack={"co_ppm": 351})
    assert bench.run(2, stack={"co_ppm": 349}).history("co") == ["raised"]
    assert bench.run(1, stack={"co_ppm": 349}).history("co") == ["raised", "cleared"]


@pytest.mark.parametrize("missing", [nan, 9e9])
def test_a_missing_or_implausible_value_neither_raises_nor_clears(missing):
    bench = Bench(CO).run(20, stack={"co_ppm": missing})
    assert bench.history("co") == []
    assert bench.run(4, stack=HIGH).run(60, stack={"co_ppm": missing}).history("co") == ["raised"]


def test_a_delay_bridges_a_lost_poll_but_not_a_long_gap():
    flaky = Bench(CO).run(1, stack=HIGH).run(2, stack={"co_ppm": nan}).run(1, stack=HIGH)
    assert flaky.history("co") == ["raised"]
    assert Bench(CO).run(1, stack=HIGH).run(60).run(1, stack=HIGH).history("co") == []


def test_span_gas_raises_nothing():
    assert Bench(CO).run(60, "calibrating", stack={"co_ppm": 2000, "o2_pct": 0}).history() == set()


def test_a_portable_in_air_does_not_clear_what_the_probe_sees_or_last_saw():
    bench = Bench(CO).run(30, stack=HIGH, visit=AIR).run(60, visit=AIR)
    assert bench.history("co") == ["raised"]


def test_an_alarm_stays_while_any_analyzer_holds_it():
    bench = Bench(CO).run(9, stack=HIGH, visit=HIGH).run(30, stack={}, visit=HIGH)
    assert bench.history("co") == ["raised"]
    assert bench.run(3, stack={}, visit={}).history("co") == ["raised", "cleared"]


def test_a_portable_that_left_holds_its_alarm_only_until_the_probe_sees_clean_flue_gas():
    bench = Bench(CO).run(9, visit=HIGH).run(60)
    assert bench.history("co") == ["raised"]
    assert bench.run(1, stack={}).history("co") == ["raised", "cleared"]


def test_a_stop_raises_no_efficiency_or_air_alarm():
    rules = (("efficiency_net_pct", "below", 85), ("excess_air_pct", "above", 50))
    rules += (("o2_pct", "above", 8), ("flue_temp_c", "below", 60))
    tables = "".join(f'[alarms.{q}]\nquantity = "{q}"\n{side} = {at}\n' for q, side, at in rules)
    bench = Bench(tables).run(5, stack={}).run(900, stack=AIR)
    assert bench.run(900, stack={"o2_pct": 15, "flame": 0}).history() == set()
    assert bench.run(1, stack={"o2_pct": 15, "flame": 1}).history() == {q for q, *_ in rules[:3]}


def test_an_alarm_that_looks_for_air_is_judged_when_off():
    bench = Bench('[alarms.probe-out]\nquantity = "o2_pct"\nabove = 20').run(1, stack=AIR)
    assert bench.history() == {"probe-out"}


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({"co_ppm": 500}, {"co-high"}),
        ({"co_ppm": 1500}, {"co-high", "co-very-high"}),
        ({"co_ppm": 1500, "o2_pct": 20.5}, {"co-high", "co-very-high"}),
        ({"co_ppm": 1500, "o2_pct": nan}, {"co-high", "co-very-high", "stack-fault"}),
        ({"co_ppm": 500, "o2_pct": nan}, {"co-high", "stack-fault"}),
        ({"o2_pct": 0.5, "flame": 0}, set()),
        ({"co_ppm": nan, "o2_pct": nan, "flue_temp_c": nan}, {"stack-fault"}),
        ({"o2_pct": 0.5}, {"o2-low"}),
        ({"o2_pct": 0.0, "co_ppm": 0}, {"o2-low", "stack-invalid"}),
        ({"o2_pct": 10}, {"excess-air-high"}),
        ({"flue_temp_c": 300}, {"flue-temp-high"}),
        ({"flue_temp_c": 45}, {"condensation"}),
        ({"room_co_ppm": 20}, {"room-co-high"}),
        ({"room_co_ppm": 80}, {"room-co-high", "room-co-very-high"}),
    ],
)
def test_each_default_alarm(values, expected):
    assert Bench().run(905, stack=values).history() == expected


def test_a_limit_follows_the_load_and_an_unknown_load_decides_nothing():
    bench = Bench('[alarms.air]\nquantity = "o2_pct"\nabove = [[20, 8], [100, 4]]')
    assert bench.run(2, stack={"o2_pct": 7, "load_pct": 20}).history("air") == []
    assert bench.run(2, stack={"o2_pct": 7}).history("air") == []
    assert bench.run(2, stack={"o2_pct": 7, "load_pct": 60}).history("air") == ["raised"]
    assert bench.newest("air").limit == 6
    assert bench.run(2, stack={"o2_pct": 5}).history("air") == ["raised"]
    assert bench.run(2, stack={"o2_pct": 3}).history("air") == ["raised", "cleared"]


@pytest.mark.parametrize("seed", range(5))
def test_random_values_and_restarts_match_a_plain_hysteresis(seed):
    rule = '[alarms.co]\nquantity = "co_ppm"\nanalyzer = "stack"\nabove = 400\ndeadband = 50'
    rng, bench, active, seen, expected = random.Random(seed), Bench(rule), False, [], []
    for _ in range(300):
        if rng.random() < 0.1:
            seen += bench.history("co")
            bench = Bench(rule, earlier=bench)
        co_ppm = rng.choice([nan, 300, 375, 450])
        bench.run(1, stack={"co_ppm": co_ppm}, visit={"co_ppm": rng.choice([0, 999])})
        if co_ppm == (300 if active else 450):
            active = not active
            expected.append("raised" if active else "cleared")
    assert seen + bench.history("co") == expected


def test_co_that_is_dangerous_only_air_free_holds_what_measured_co_raised():
    bench = Bench().run(11, stack={"co_ppm": 3000, "o2_pct": nan})
    assert bench.run(20, stack={"co_ppm": 700, "o2_pct": 10}).history("co-very-high") == ["raised"]


def test_default_limits_follow_the_fuel_that_burns():
    """At 3 % of O2, 1500 ppm is about 1750 air-free: fine for wood, but not for gas."""
    base = SITE.replace('"natural-gas"', '"wood-pellets"\nother_fuels = ["natural-gas"]')
    bench = Bench(base=base).run(20, stack={"co_ppm": 1500, "fuel_number": 1})
    assert not bench.history() & {"co-high", "co-very-high"}
    bench.run(20, stack={"co_ppm": 1500, "fuel_number": 2})
    assert [bench.newest(alarm).limit for alarm in ("co-high", "co-very-high")] == [400, 1000]

    bench = Bench("[alarms.co-high]\nabove = 2000", base)
    assert "co-high" not in bench.run(20, stack={"co_ppm": 800, "fuel_number": 2}).history()
