"""Brokers that seem to take an alarm and do not, or that allow less than most."""

import os
import resource
import signal
import time

import pytest

from orsat.config import load_site
from orsat.monitoring.mqtt import alarm_delivery, round_trip
from orsat.services.delivery_checks import check_broker
from tests.support.mosquitto import Mosquitto, Subscriber
from tests.support.tools import free_port, wait_for

from ..conftest import CO_ALARM
from ..running import running

STATUS, ALARM = "orsat/plant/status", "orsat/plant/b1/alarms/co"
QUICK = CO_ALARM + "[alarms.mqtt-failure]\ndelay_s = 0\noff_delay_s = 0\n"
LISTENER = "topic readwrite #\nuser orsat\n"  # the test's own clients give no name


@pytest.fixture
def impatient(monkeypatch):
    for module in (alarm_delivery, round_trip):
        monkeypatch.setattr(module, "ECHO_TIMEOUT_S", 1.0)


def mqtt_health(service):
    return service.daemon.health()["mqtt"]


@pytest.mark.parametrize("allowed", ["other/#", "orsat/plant/status"])
def test_what_an_access_list_swallows_waits_and_is_an_alarm(room, tmp_path, impatient, allowed):
    acl = tmp_path / "acl"
    acl.write_text(f"{LISTENER}topic readwrite {allowed}\n")
    with (
        Mosquitto(tmp_path, f"allow_anonymous true\nacl_file {acl}") as broker,
        Subscriber(broker) as heard,
        running(room.write_site(broker.port, 'username = "orsat"', QUICK)) as service,
    ):
        for co_ppm in (250, 20):
            room.set_co(co_ppm)
            service.wait_until("b1", "co", active=co_ppm > 200)
        assert "access list" in service.wait_until("site", "mqtt-failure").message
        health = mqtt_health(service)
        assert health["connected"] and health["error"] and health["alarms_pending"] >= 2
        check = check_broker(service.site)
        assert not check.ok and "orsat/plant/b1/alarms/" in check.finding
        assert not heard.events("co")

        acl.write_text(f"{LISTENER}topic readwrite orsat/plant/#\n")
        broker.process.send_signal(signal.SIGHUP)
        service.wait_until("site", "mqtt-failure", active=False)
        wait_for(lambda: not mqtt_health(service)["alarms_pending"], "the backlog")
        heard.catch_up()
        assert [event["event"] for event in heard.events("co")][:2] == ["raised", "cleared"]
        assert broker.retained()[ALARM].json["active"] is False


def test_the_check_tries_discovery_too_and_retains_nothing(room, tmp_path, impatient):
    acl = tmp_path / "acl"
    acl.write_text(f"{LISTENER}topic readwrite orsat/plant/#\n")
    with Mosquitto(tmp_path, f"allow_anonymous true\nacl_file {acl}") as broker:
        site = load_site(room.write_site(broker.port, 'username = "orsat"\nhome_assistant = true'))
        assert "pass on homeassistant/device/" in check_broker(site).finding
        assert not broker.retained("#")
    assert not check_broker(load_site(room.write_site(free_port()))).ok


@pytest.mark.parametrize(
    ("setting", "ours", "said"),
    [
        ("retain_available false", "", "retains nothing"),
        ("retain_available false\nmax_qos 0", "retain = false", "QoS 0"),
    ],
)
def test_a_broker_that_allows_less_still_gets_the_alarms(room, tmp_path, setting, ours, said):
    with (
        Mosquitto(tmp_path, f"allow_anonymous true\n{setting}") as broker,
        Subscriber(broker, options=("-q", "0")) as heard,
        running(room.write_site(broker.port, ours)) as service,
    ):
        room.set_co(250)
        heard.wait_for_event("co", "raised")
        wait_for(lambda: not mqtt_health(service)["alarms_pending"], "its echo")
        check = check_broker(service.site)
        assert check.ok and said in check.finding


def test_a_client_id_and_more_than_1024_descriptors(room, tmp_path):
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, min(hard, 2048)), hard))
    with Mosquitto(tmp_path, "allow_anonymous true\nclientid_prefixes plant-") as broker:
        assert "client_id" in check_broker(load_site(room.write_site(broker.port))).finding
        site_file = room.write_site(broker.port, 'client_id = "plant-1"')
        site_file.write_text(site_file.read_text().replace("connect =", "# connect ="))
        held = [os.open(os.devnull, os.O_RDONLY) for _ in range(1100)]
        try:
            with running(site_file) as service:
                publisher = service.daemon.alerting.parts["mqtt"]
                wait_for(lambda: publisher.tried, "the first connection")
                assert check_broker(service.site).ok
                assert mqtt_health(service)["connected"] and publisher.error is None
        finally:
            for descriptor in held:
                os.close(descriptor)


def test_nothing_removed_lingers_on_the_broker(room, broker):
    room.set_co(250)
    with running(room.write_site(broker.port)):
        wait_for(lambda: ALARM in broker.retained(), "the alarm")
    with Subscriber(broker) as heard, running(room.write_site(broker.port, more="")):
        heard.wait_for_event("co", "cleared")
        wait_for(lambda: heard.on(ALARM)[-1].payload == "", "its erasure")
        assert set(broker.retained()) == {STATUS}
    with running(room.write_site(broker.port, "retain = false")):
        wait_for(lambda: not broker.retained(), "the status to go too")


def test_readings_are_thinned_and_have_no_idle_digits(room, broker):
    room.flue.values |= {"o2_pct": 2.6}  # which a float32 cannot hold
    site_file = room.write_site(broker.port, "readings_every_s = 0.5")
    with Subscriber(broker) as heard:
        began_s = time.monotonic()
        with running(site_file):
            wait_for(lambda: len(heard.on("/readings/stack")) >= 3, "three readings")
        readings = heard.on("/readings/stack")
        assert len(readings) <= 1 + (time.monotonic() - began_s) / 0.5
    assert readings[0].json["o2_pct"] == 2.6
    numbers = [value for value in readings[0].json.values() if isinstance(value, float)]
    assert len(numbers) > 20 and all(len(repr(number)) <= 7 for number in numbers)
