"""The states and transitions are those of ISA-18.2."""

from math import nan

import pytest

from orsat.analysis import OrsatError
from orsat.analysis.readings.records import Sample
from orsat.monitoring.alarms.requests import carry_out
from orsat.monitoring.alarms.states import MAX_SHELVE_S, Cause
from orsat.storage.records.alarms import AlarmRequest

from ..bench import AIR, SITE, Bench

CO = '[alarms.co]\nquantity = "co_ppm"\nabove = 400\n'
HIGH = {"co_ppm": 450}
KEY = ("b1", "co")


def shelve(bench, seconds):
    bench.states.shelve(KEY, bench.time_ms, bench.time_ms + seconds * 1000, "operator", "known")


def test_acknowledging_is_journalled_once_and_a_new_alarm_needs_it_again():
    bench = Bench(CO).run(1, stack=HIGH)
    for _ in range(2):
        bench.states.acknowledge(KEY, bench.time_ms, "operator", "on my way")
    event = bench.newest("co")
    assert (event.active, event.user, event.comment) == (True, "operator", "on my way")
    assert bench.run(1, stack={}).newest("co").acknowledged
    assert not bench.run(1, stack=HIGH).run(1, stack={}).newest("co").acknowledged
    assert bench.history("co") == ["raised", "acknowledged", "cleared", "raised", "cleared"]


def test_a_shelved_alarm_is_quiet_until_it_expires_even_across_a_restart():
    bench = Bench(CO).run(1, stack=HIGH)
    shelve(bench, 60)
    bench.run(5, stack={}).run(5, stack=HIGH).run(5, stack={}).run(5, stack=HIGH)
    assert bench.history("co") == ["raised", "shelved", "cleared"]
    bench = Bench(CO, earlier=bench)
    assert bench.run(39, stack=HIGH).history("co") == []
    assert bench.run(9, stack=HIGH).history("co") == ["raised"]


def test_shelving_is_capped_and_can_be_ended():
    bench = Bench(CO).run(1, stack=HIGH)
    shelve(bench, 10**9)
    assert bench.newest("co").shelved_until_ms == bench.time_ms + MAX_SHELVE_S * 1000
    shelve(bench, -1)
    assert bench.run(2, stack=HIGH).history("co") == ["raised", "shelved", "shelved", "raised"]


def test_a_restart_raises_nothing_twice_whichever_analyzer_holds_the_alarm():
    bench = Bench(CO).run(1, stack=HIGH).run(3, stack={}, visit=HIGH).run(1, stack=HIGH)
    bench = Bench(CO, earlier=bench).run(9, stack={}, visit=HIGH)
    assert bench.history("co") == []
    assert bench.run(1, stack={}, visit={}).history("co") == ["cleared"]


def test_a_removed_rule_or_analyzer_is_cleared_on_restart():
    bench = Bench(CO).run(1, stack=HIGH).run(9)
    assert bench.history() == {"co", "stack-offline"}
    bench = Bench(base=SITE.replace("analyzers.stack", "analyzers.other"), earlier=bench)
    assert bench.history("co") == bench.history("stack-offline") == ["cleared"]


def test_a_review_raises_what_is_new_and_clears_what_is_gone():
    cause = Cause("low", "alarm.silent")
    bench = Bench()
    bench.alarms.review("b1", "finding-", {"a": cause, "b": cause}, bench.time_ms)
    bench = Bench(earlier=bench)
    bench.alarms.review("b1", "finding-", {"b": cause, "c": cause}, bench.time_ms)
    assert [bench.history(f"finding-{name}") for name in "abc"] == [["cleared"], [], ["raised"]]


def test_offline_is_raised_once_with_its_cause_and_never_for_a_portable():
    bench = Bench().run(5, stack={})
    bench.alarms.health.note_failure("stack", "connection refused")
    assert bench.run(600).history() == {"stack-offline"}
    assert "connection refused" in bench.newest("stack-offline").message
    assert bench.run(10, stack={}).history("stack-offline") == ["raised"]
    assert bench.run(1, stack={}).history("stack-offline") == ["raised", "cleared"]
    assert "connection refused" in bench.newest("stack-offline").message


@pytest.mark.parametrize(
    ("kind", "state", "values"),
    [("fault", "fault", {}), ("invalid", "ok", {"o2_pct": 24})],
)
def test_an_ailing_analyzer_is_raised_and_cleared_across_a_restart(kind, state, values):
    bench = Bench().run(3, stack={}).run(35, state, stack=values)
    assert bench.history() == {f"stack-{kind}"}
    bench = Bench(earlier=bench).run(40, state, stack=values)
    assert bench.history(f"stack-{kind}") == []
    assert bench.run(15, stack={}).history(f"stack-{kind}") == ["cleared"]


def test_a_table_changes_replaces_or_disables_a_default():
    bench = Bench(
        "[alarms.co-high]\nabove = 100\n[alarms.offline]\nenabled = false\n"
        '[alarms.o2-low]\nquantity = "o2_pct"\nbelow = 4\nmessage = "<b>{air}</b>"'
    )
    assert bench.run(10, stack={"co_ppm": 150}).history() == {"o2-low"}
    assert bench.newest("o2-low").message.startswith("<b>{air}</b>")
    assert bench.run(1, stack={"co_ppm": 150}).run(60).history() == {"o2-low", "co-high"}


def test_messages_are_in_the_sites_language():
    spanish = SITE.replace('id = "plant"', 'id = "plant"\nlanguage = "es"')
    message = Bench(base=spanish).run(25, stack={"o2_pct": 0.55}).newest("o2-low").message
    assert message == "O₂: 0,55 %, por debajo del límite de 1"


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("[alarms.co-hihg]\nabove = 1", "did you mean 'co-high'"),
        ("[alarms.co-high]\nabove = 30\ndeadband = 50", "could never clear"),
        ("interval_s = 60", "visit: stale_after_s must be longer"),
        ("[alarms.offline]\nabove = 1", "takes no quantity or limit"),
        ("[alarms.co-high]\nbelow = 1", "limit is `above`"),
        ("[alarms.stack-offline]\ndelay_s = 1", r"\[alarms.offline\]"),
        ('[alarms.x]\nquantity = "co_pmm"\nabove = 1', "did you mean 'co_ppm'"),
        ('[alarms.x]\nquantity = "co_ppm"', "`above` or `below`"),
        ('[alarms.x]\nquantity = "co_ppm"\nabove = [[50, 1], [20, 2]]', "rising loads"),
        ('[alarms.x]\nquantity = "co_ppm"\nabove = 1\nboiler = "b2"', "unknown boiler 'b2'"),
    ],
)
def test_a_rule_that_cannot_work_is_refused(table, words):
    with pytest.raises(OrsatError, match=words):
        Bench(table)


def test_ending_a_shelving_that_is_not_there_changes_nothing():
    bench = Bench(CO).run(1, stack=HIGH)
    shelve(bench, 0)
    assert bench.run(2, stack=HIGH).history("co") == ["raised"]


def test_shelving_anew_tells_of_the_condition_that_came_back_meanwhile():
    bench = Bench(CO).run(1, stack=HIGH)
    shelve(bench, 60)
    shelve(bench.run(1, stack={}).run(1, stack={"co_ppm": 700}), 600)
    assert (bench.newest("co").active, bench.newest("co").value) == (True, 700)


def test_an_alarm_goes_with_the_only_analyzer_that_could_see_it():
    bench = Bench(CO).run(1, stack=HIGH)
    bench = Bench(CO, SITE.replace("analyzers.stack", "analyzers.other"), earlier=bench)
    assert bench.history("co") == ["cleared"]


@pytest.mark.parametrize("sensor", ["stack", "visit"])
def test_after_a_restart_room_co_clears_though_the_burner_stays_off(sensor):
    def in_the_room(co_ppm):
        return {"stack": AIR, sensor: AIR | {"room_co_ppm": co_ppm}}

    bench = Bench(earlier=Bench().run(9, **in_the_room(80)))
    assert bench.run(20, **in_the_room(80)).history("room-co-very-high") == []
    assert bench.run(20, **in_the_room(0)).history("room-co-very-high") == ["cleared"]


def test_a_fault_clears_when_the_analyzer_warms_up_after_a_restart():
    bench = Bench(earlier=Bench().run(35, "fault", stack={}))
    bench.run(5, "warming", stack={}).run(11, stack={})
    assert bench.history("stack-fault") == ["cleared"]


@pytest.mark.parametrize("values", [{"co_ppm": -9999}, {"room_co_ppm": 9e9}, {"flue_temp_c": 3276}])
def test_an_impossible_value_that_blinds_an_alarm_is_an_alarm(values):
    bench = Bench().run(5, stack={}).run(41, stack=values)
    assert bench.history() == {"stack-invalid"}
    assert next(iter(values)) in bench.newest("stack-invalid").message
    assert bench.run(11, stack={}).history("stack-invalid") == ["raised", "cleared"]


def test_a_flow_meter_a_little_under_zero_is_no_alarm():
    assert Bench().run(60, stack=AIR | {"fuel_flow_m3_h": -0.2}).history() == set()


@pytest.mark.parametrize("change", ["enabled = false", "above = 900"])
def test_changing_a_default_for_one_analyzer_leaves_it_to_the_others(change):
    bench = Bench(f'[alarms.co-high]\nanalyzer = "visit"\n{change}')
    assert bench.run(15, stack={}, visit=HIGH).history() == set()
    assert bench.run(15, stack=HIGH).history() == {"co-high"}


def test_a_default_with_a_lowered_limit_can_still_clear():
    bench = Bench("[alarms.co-high]\nabove = 40").run(11, stack=HIGH).run(6, stack={"co_ppm": 5})
    assert bench.history("co-high") == ["raised", "cleared"]


def test_frozen_outlasts_a_restart_and_clears_once_the_values_move():
    still = {"o2_pct": 3.0123}
    bench = Bench().run(1000, stack=still | {"load_pct": 30})
    assert bench.run(1000, stack=still | {"load_pct": 90}).history() == {"stack-frozen"}
    bench = Bench(earlier=bench).run(60, stack=still)
    assert bench.history("stack-frozen") == []
    assert bench.run(3, stack={}).history("stack-frozen") == ["cleared"]


def test_a_link_that_keeps_relapsing_stays_offline_until_it_has_proved_itself():
    bench = Bench()
    for _ in range(8):
        bench.run(20, stack={}).run(15)
    assert bench.history("stack-offline") == ["raised", "cleared", "raised"]
    assert bench.run(45, stack={}).history("stack-offline")[3:] == ["cleared"]


def test_a_channel_that_is_mostly_lost_is_a_fault():
    bench = Bench()
    for _ in range(3):
        bench.run(20, stack={"co_ppm": nan}).run(2, stack={})
    assert bench.history() == {"stack-fault"}


def test_an_alarm_whose_channel_is_gone_from_the_site_file_ends():
    bench = Bench(earlier=Bench().run(11, stack={"co_ppm": 900, "o2_pct": 8}))
    for _ in range(3):
        bench.now_s += 1
        values = {"o2_pct": 3 + bench.now_s / 100, "flue_temp_c": 160}
        bench.pipeline.put(Sample("stack", "b1", "dry", bench.time_ms, bench.now_s + 9, values))
        bench.pipeline.work()
    bench.run(6, visit={})
    assert bench.history("co-high") == bench.history("co-very-high") == ["cleared"]


def test_a_priority_raised_in_the_site_file_raises_again_even_if_shelved():
    bench = Bench(CO).run(1, stack=HIGH)
    shelve(bench, 600)
    bench = Bench(CO + 'priority = "high"', earlier=bench)
    event = bench.newest("co")
    assert (event.event, event.priority, event.shelved_until_ms) == ("raised", "high", None)


def test_a_clock_set_back_does_not_prolong_a_shelving():
    bench = Bench(CO).run(1, stack=HIGH)
    shelve(bench, 60)
    earlier_ms = bench.time_ms - 86_400_000
    bench.alarms.tick(bench.now_s + 10, earlier_ms)
    assert bench.newest("co").shelved_until_ms == earlier_ms + 50_000
    bench.alarms.tick(bench.now_s + 60, earlier_ms + 50_000)
    assert bench.history("co") == ["raised", "shelved", "shelved", "raised"]


def test_an_uncertain_clock_ends_the_shelvings_of_an_earlier_run():
    bench = Bench(CO).run(1, stack=HIGH)
    shelve(bench, 600)
    bench = Bench(CO, earlier=bench)
    bench.alarms.follow("clock-uncertain", True, bench.now_s, bench.time_ms)
    assert bench.history("co") == ["raised"]


def test_acknowledging_an_alarm_leaves_a_worse_one_that_came_later():
    bench = Bench().run(40, stack={"co_ppm": 500}).run(11, stack={"co_ppm": 3000})
    request = AlarmRequest(1, bench.time_ms, "acknowledge", "b1", "co-high", *[None] * 5)
    assert carry_out(request, bench.states, (), bench.time_ms) is None
    assert bench.newest("co-high").acknowledged and not bench.newest("co-very-high").acknowledged


def test_a_channel_that_vanishes_is_a_fault_but_one_that_comes_in_turns_is_not():
    bench = Bench()
    for _ in range(30):
        bench.run(1, stack={"room_co_ppm": 0}).run(2, stack={})
    assert bench.history() == set()
    assert "room_co_ppm: no value" in bench.run(55, stack={}).newest("stack-fault").message
