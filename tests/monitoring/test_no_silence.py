"""Each way in which an alarm could stay silent, through a real driver and the real daemon.

One daemon watches a boiler for each case. Only the delays are shortened.
"""

import socket
import urllib.request
from contextlib import ExitStack
from math import nan
from types import SimpleNamespace

import pytest

from orsat.simulators import Fixed, serve
from orsat.simulators.instruments import testo
from orsat.simulators.instruments.input_modules import Loop
from orsat.simulators.instruments.modbus import INPUT
from orsat.simulators.site_text import site_text
from orsat.storage import open_database, read_alarm_events, read_readings
from orsat.storage.clock import now_ms
from tests.support.tools import wait_for

from .running import running

CO_ALARMS = {"co-high", "co-very-high"}
FLUE = {"o2_pct": 3.0, "co_ppm": 20, "flue_temp_c": 160, "air_temp_c": 20}
PROBE = FLUE | {"co2_pct": 8.2, "nox_ppm": 40, "load_pct": 80, "flame": 1}
LOOPS = (Loop("co_ppm", 0, 4000), Loop("o2_pct", 0, 25), Loop("room_co_ppm", 0, 300))
MODULE = FLUE | {"room_co_ppm": 0}
SMALL_RANGE = (Loop("co_ppm", 0, 500), *LOOPS[1:])
CASES = {  # by boiler: the instrument, its flue and its options
    "wire": ("waveshare-ai8", MODULE | {"o2_pct": nan, "co_ppm": 3000, "room_co_ppm": 200}, LOOPS),
    "20.8mA": ("waveshare-ai8", MODULE, LOOPS),
    "moxa": ("moxa-e1240", MODULE | {"co_ppm": 9000}, LOOPS),
    "small-range": ("moxa-e1240", MODULE | {"co_ppm": 9000}, SMALL_RANGE),
    "second-wire": ("waveshare-ai8", MODULE | {"room_co_ppm": nan}, LOOPS),
    "ak-over": ("ak", FLUE | {"co2_pct": 10}, None),
    "ak-span": ("ak", FLUE | {"co2_pct": 10, "co_ppm": 4000}, None),
    "testo": ("testo-300", FLUE | {"co2_pct": 10, "draught_pa": -5, "no_ppm": 40}, None),
    "fuji-start": ("fuji-zpa", FLUE | {"co2_pct": 10}, None),
    "fuji-menu": ("fuji-zpa", FLUE | {"co2_pct": 10, "co_ppm": 3000}, None),
    "flaky": ("sim-probe", PROBE | {"co_ppm": 3000}, None),
    "air": ("sim-probe", PROBE | {"o2_pct": 20.9, "co2_pct": 0, "co_ppm": 0}, None),
    "warming": ("sim-probe", PROBE, None),
    "oil": ("sim-probe", PROBE | {"co2_pct": 11.6}, None),
    "permit": ("sim-probe", PROBE | {"nox_ppm": 200}, None),
    "event": ("sim-probe", PROBE | {"co_ppm": 3000, "o2_pct": 0.5, "co2_pct": 9.1}, None),
}
QUICK = (*CO_ALARMS, "o2-low", "room-co-very-high", "permit-nox")
QUICK += ("fault", "probe-out", "not-measuring", "wrong-fuel")


def reword(simulator, change):
    """Alter the instrument's answers, for what its simulator does not model."""
    answer = simulator.instrument.answer
    simulator.instrument.answer = lambda request: change(request, answer(request))


def ak_on_span_gas(request, reply):
    states = b"K1 SREM SEGA K2 SREM SMGA K3 SREM SMGA K4 SREM STBY"
    return reply.replace(b"SREM SMGA", states) if b"ASTZ" in request else reply


def leave_on_a_menu(simulator):
    tables = simulator.instrument.tables

    def on_page_5_of_maintenance(seen):
        made = tables(seen)
        made[INPUT] |= {0xB4: 8, 0xB5: 5}
        return made

    simulator.instrument.tables = on_page_5_of_maintenance


def lose_two_polls_in_eight(simulator, flue):
    polls = iter(range(10**9))
    flue.next_poll = lambda: next(polls) % 6 == 5 and simulator.inject("silent", times=2)


def make_testo_over_range(patch):
    real = testo._channel

    def channel(xmlid, *more):
        made = real(xmlid, *more)
        if xmlid == "CO_Dil":
            made["values"][0] |= {"value": 0, "status": "overrange"}
        return made

    patch.setattr(testo, "_channel", channel)


def site_for(simulators, web_port):
    text = f'[site]\nid = "plant"\n[web]\nport = {web_port}\n'
    for name, simulator in simulators.items():
        keys = simulator.settings | {"interval_s": 0.25, "timeout_s": 5, "portable": False}
        if name == "flaky":
            keys |= {"timeout_s": 0.3, "interval_s": 0.1, "stale_after_s": 0.5}
        table = site_text("natural-gas", {"a": keys}).partition("[analyzers.a]")[2]
        text += f'[boilers."{name}"]\nfuel = "natural-gas"\n[analyzers."{name}"]'
        text += table.replace('"b1"', f'"{name}"')
    text += "[boilers.permit.permit]\nnox_mg_nm3 = 350\no2_reference_pct = 3\nnormal_temp_c = 25\n"
    return text + "".join(f"[alarms.{n}]\ndelay_s = 1.5\noff_delay_s = 0.5\n" for n in QUICK)


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    flues = {name: Fixed(**values) for name, (_, values, _) in CASES.items()}
    with ExitStack() as stack:
        simulators = {
            name: stack.enter_context(serve(kind, flues[name], **{"loops": loops} if loops else {}))
            for name, (kind, _, loops) in CASES.items()
        }
        simulators["20.8mA"].inject("loop-current", 20.8)
        simulators["warming"].inject("state", "warming")
        simulators["fuji-start"].inject("unplugged")
        reword(simulators["ak-over"], lambda _, reply: reply.replace(b" 20.0 ", b" #5200 "))
        reword(simulators["ak-span"], ak_on_span_gas)
        leave_on_a_menu(simulators["fuji-menu"])
        lose_two_polls_in_eight(simulators["flaky"], flues["flaky"])
        make_testo_over_range(stack.enter_context(pytest.MonkeyPatch.context()))
        squatter = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
        site_file = tmp_path_factory.mktemp("plant") / "site.toml"
        site_file.write_text(site_for(simulators, squatter.getsockname()[1]))
        service = stack.enter_context(running(site_file))
        yield SimpleNamespace(service=service, flues=flues, sims=simulators, squatter=squatter)


def history(service, boiler, alarm):
    with open_database(service.site) as database:
        return [event.event for event in read_alarm_events(database, boiler=boiler, alarm=alarm)]


def test_a_broken_o2_wire_costs_only_the_o2(plant):
    for alarm in (*CO_ALARMS, "room-co-very-high"):
        plant.service.wait_until("wire", alarm)
    assert "o2_pct" in plant.service.wait_until("wire", "wire-fault").message
    plant.flues["wire"].values |= {"co_ppm": 20}
    plant.service.wait_until("wire", "co-very-high", active=False)


@pytest.mark.parametrize("boiler", ["20.8mA", "moxa", "ak-over", "testo"])
def test_co_above_the_range_gets_the_worst_alarm(plant, boiler):
    plant.service.wait_until(boiler, "co-high")
    assert "range" in plant.service.wait_until(boiler, "co-very-high").message


def test_a_range_that_ends_below_a_limit_says_that_it_cannot_see(plant):
    assert "at least" in plant.service.wait_until("small-range", "co-high").message
    assert "range" in plant.service.wait_until("small-range", "small-range-fault").message
    assert "co-very-high" not in plant.service.active("small-range")


def test_an_acknowledged_fault_does_not_hide_the_next_broken_wire(plant):
    alarm = ("second-wire", "second-wire-fault")
    plant.service.wait_until(*alarm)
    plant.service.ask("acknowledge", *alarm)
    plant.flues["second-wire"].values |= {"co_ppm": nan}
    wait_for(lambda: not plant.service.wait_until(*alarm).acknowledged, "the second wire")
    assert " co_ppm" in plant.service.wait_until(*alarm).message


def test_lost_polls_pause_the_delay_and_offline_does_not_chatter(plant):
    plant.service.wait_until("flaky", "co-very-high")
    wait_for(lambda: plant.service.daemon.health()["analyzers"]["flaky"]["failures"] > 6, "gaps")
    assert history(plant.service, "flaky", "flaky-offline") == ["raised"]


def test_air_under_a_flame_and_an_endless_warm_up_are_alarms(plant):
    plant.service.wait_until("air", "air-probe-out")
    assert "warming up" in plant.service.wait_until("warming", "warming-not-measuring").message
    plant.flues["air"].values = PROBE
    plant.sims["warming"].heal()
    plant.service.wait_until("air", "air-probe-out", active=False)
    plant.service.wait_until("warming", "warming-not-measuring", active=False)


def test_span_gas_in_one_ak_channel_is_neither_flue_gas_nor_a_fault(plant):
    plant.service.wait_until("ak-span", "ak-span-not-measuring")
    assert plant.service.active("ak-span") == {"ak-span-not-measuring"}


def test_what_a_fuji_sends_just_after_a_power_cut_is_not_measured(plant):
    wait_for(
        lambda: plant.service.daemon.health()["analyzers"]["fuji-start"]["failures"] > 2, "cut"
    )
    plant.flues["fuji-start"].values |= {"co_ppm": 5500}
    plant.sims["fuji-start"].heal()
    plant.service.wait_until("fuji-start", "fuji-start-not-measuring")
    assert not plant.service.active("fuji-start") & CO_ALARMS
    with open_database(plant.service.site) as database:
        stored = wait_for(lambda: list(read_readings(database, boiler="fuji-start")), "readings")
    assert set(stored[0].status) == {"warming"}


def test_a_fuji_left_on_a_menu_is_an_alarm_and_its_co_still_counts(plant):
    assert "menu" in plant.service.wait_until("fuji-menu", "fuji-menu-not-measuring").message
    plant.service.wait_until("fuji-menu", "co-very-high")


def test_the_gas_of_another_fuel_is_an_alarm(plant):
    plant.service.wait_until("oil", "oil-wrong-fuel")


def test_a_permit_is_an_alarm_with_no_rule_to_write(plant):
    limit = plant.service.wait_until("permit", "permit-nox").limit
    assert limit == pytest.approx(350 * 298.15 / 273.15)  # the paper's 25 °C, at 0 °C


def test_one_event_takes_one_acknowledgement_and_keeps_its_value(plant):
    service, alarms = plant.service, (*CO_ALARMS, "o2-low")
    raised = {alarm: service.wait_until("event", alarm) for alarm in alarms}
    assert service.ask("acknowledge", "event", "co-high", user="night shift") is None
    assert all(service.states()["event", alarm].acknowledged for alarm in alarms)
    assert not service.states()["moxa", "co-high"].acknowledged
    plant.flues["event"].values = PROBE
    cleared = service.wait_until("event", "co-very-high", active=False)
    value = round(raised["co-very-high"].value)
    assert cleared.message_values["raised_value"] == value
    assert f"raised at {value} ppm" in cleared.message


def test_shelving_a_high_alarm_needs_a_reason(plant):
    service, shelve = plant.service, ("shelve", "20.8mA", "co-very-high")
    service.wait_until(*shelve[1:])
    assert "reason" in service.ask(*shelve, until_ms=now_ms() + 600_000, comment=" ")
    assert service.ask(*shelve, until_ms=now_ms() + 600_000, comment="cell on order") is None
    assert service.ask(*shelve, until_ms=0) is None
    assert history(service, *shelve[1:]) == ["raised", "shelved", "shelved", "raised"]


def test_a_taken_port_is_an_alarm_and_the_dashboard_comes_up_later(plant):
    port = plant.squatter.getsockname()[1]
    assert str(port) in plant.service.wait_until("site", "dashboard-failure").message
    plant.squatter.close()
    plant.service.wait_until("site", "dashboard-failure", active=False)
    with urllib.request.urlopen(f"http://127.0.0.1:{port}/", timeout=30) as page:
        assert page.status == 200


def test_a_shelving_outlasts_a_restart(room):
    room.set_co(250)
    site_file, until_ms = room.write_site(), now_ms() + 3600_000
    with running(site_file) as service:
        service.wait_until("b1", "co")
        service.ask("shelve", "b1", "co", until_ms=until_ms)
    with running(site_file) as service:
        polls = room.flue.polls
        wait_for(lambda: room.flue.polls > polls + 12, "some ticks")
    assert history(service, "b1", "co") == ["raised", "shelved"]
