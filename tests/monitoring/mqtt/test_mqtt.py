"""The real daemon against a real Mosquitto, seen through mosquitto_sub."""

import json
import shutil
import ssl
import subprocess
from datetime import datetime
from math import nan

from orsat.analysis import analyze
from orsat.config import load_site
from orsat.monitoring.alarms.judge import Alarms
from orsat.monitoring.daemon import Daemon
from orsat.monitoring.mqtt import publisher
from orsat.services.delivery_checks import check_broker
from orsat.storage.outbox.journal import Journal
from tests.support.daemon import DaemonProcess, exported
from tests.support.mosquitto import Mosquitto, Subscriber
from tests.support.relay import Relay
from tests.support.tools import free_port, orsat, require_program, wait_for

from ..conftest import CO_ALARM
from ..running import running

STATUS, ALARM = "orsat/plant/status", "orsat/plant/b1/alarms/co"


def wait_for_status(broker, wanted):
    wait_for(lambda: (m := broker.retained().get(STATUS)) and m.payload == wanted, wanted)


def swing_co(room, daemon, times):
    """Raise and clear the alarm, waiting for the daemon to see each change."""
    for _ in range(times):
        for co_ppm, kind in ((250, "b1/co raised"), (20, "b1/co cleared")):
            before = daemon.log.count(kind)
            room.set_co(co_ppm)
            wait_for(lambda: daemon.log.count(kind) > before, kind)  # noqa: B023


def test_topics_payloads_and_an_operators_actions(room, broker):
    site = room.write_site(broker.port)
    with Subscriber(broker) as heard, DaemonProcess(site):
        message = wait_for(lambda: heard.on("orsat/plant/b1/readings/stack"), "a reading")[0]
        reading = message.json
        assert (message.qos, reading["basis"], reading["status"]) == (0, "wet", "ok")
        assert datetime.fromisoformat(reading["time"]).utcoffset().total_seconds() == 0
        expected = analyze("natural-gas", basis="wet", **room.flue.values)["efficiency_net_pct"]
        assert reading["efficiency_net_pct"] == round(float(expected), 2)

        room.flue.values = room.flue.values | {"co_ppm": 250, "flue_temp_c": nan}
        raised = heard.wait_for_event("co", "raised")
        assert (raised["active"], raised["value"], raised["limit"]) == (True, 250, 200)
        assert broker.retained()[ALARM].qos == broker.retained()[STATUS].qos == 1
        reading = heard.on("/readings/stack")[-1].json
        assert reading["flue_temp_c"] is reading["efficiency_net_pct"] is None
        assert reading["excess_air_pct"] > 0
        room.flue.values = room.flue.values | {"flue_temp_c": 160}  # before it becomes a fault

        assert "unacknowledged" in orsat("alarms", site).stdout
        orsat("alarms", site, "acknowledge", "co", "--user", "night shift", "--comment", "seen")
        assert heard.wait_for_event("co", "acknowledged")["user"] == "night shift"
        orsat("alarms", site, "shelve", "co", "--for", "2h")
        assert heard.wait_for_event("co", "shelved")["shelved_until"]
        assert json.loads(orsat("status", site, "--json").stdout)["active_alarms"] == ["b1/co"]
    assert broker.retained()[STATUS].payload == "offline"
    assert "stopped at" in orsat("status", site, expect=1).stdout
    assert [row["id"] for row in exported(site, "--alarms")] == [
        e["id"] for e in heard.events("co")
    ]


def test_events_wait_on_disk_through_an_outage_and_a_crash_and_arrive_in_order(room, broker):
    relay = Relay(broker.port)
    site = room.write_site(relay.port)
    with Subscriber(broker) as heard, DaemonProcess(site) as daemon:
        swing_co(room, daemon, 2)
        daemon.kill()
        daemon.start()
        swing_co(room, daemon, 1)
        with relay:
            wait_for(lambda: len(heard.events("co")) >= 6, "six events")
            daemon.stop()
    assert [event["event"] for event in heard.events("co")] == ["raised", "cleared"] * 3
    assert [row["id"] for row in exported(site, "--alarms")] == [
        e["id"] for e in heard.events("co")
    ]


def test_an_event_with_no_puback_is_sent_again_with_its_id(room, broker):
    with (
        Subscriber(broker) as heard,
        Relay(broker.port) as relay,
        DaemonProcess(room.write_site(relay.port)) as daemon,
    ):
        swing_co(room, daemon, 1)
        heard.wait_for_event("co", "cleared")
        relay.pass_replies = False
        swing_co(room, daemon, 1)
        unconfirmed = wait_for(
            lambda: heard.events("co")[2:4][1:] and heard.events("co")[2:], "both"
        )
        relay.cut()
        relay.open()
        wait_for(lambda: heard.events("co")[4:][-2:] == unconfirmed, "the repeats")


def test_a_restart_repeats_nothing_and_a_removed_rule_leaves_no_stale_alarm(room, broker):
    room.set_co(250)
    with Subscriber(broker) as heard, DaemonProcess(room.write_site(broker.port)) as daemon:
        heard.wait_for_event("co", "raised")
        daemon.stop()
        daemon.start()
        wait_for_status(broker, "online")
        daemon.kill()
        wait_for_status(broker, "offline")
        assert len(heard.events("co")) == 1
        room.write_site(broker.port, more="")
        daemon.start()
        heard.wait_for_event("co", "cleared")
    assert broker.retained()[ALARM].json["active"] is False


def test_the_database_restores_alarm_states_after_the_local_folder_is_lost(room, broker):
    room.set_co(250)
    site = room.write_site(broker.port)
    broker.publish("orsat/plant/gone/alarms/ghost", '{"active": true}', "-r")
    with Subscriber(broker) as heard, DaemonProcess(site) as daemon:
        heard.wait_for_event("co", "raised")
        daemon.stop()
        shutil.rmtree(site.parent / ".orsat")
        room.set_co(20)
        daemon.start()
        heard.wait_for_event("co", "cleared")
    assert [row["event"] for row in exported(site, "--alarms")] == ["raised", "cleared"]
    assert set(broker.retained()) == {STATUS, ALARM}


def test_a_broker_that_restarts_empty_gets_status_and_states_back(room, broker):
    room.set_co(250)
    with running(room.write_site(broker.port)):
        before = wait_for(lambda: broker.retained().get(ALARM), "the alarm")
        broker.kill()
        broker.start()
        assert wait_for(lambda: broker.retained().get(ALARM), "the alarm again") == before
        assert broker.retained()[STATUS].payload == "online"
        broker.publish(STATUS, "offline", "-r")  # as the will of an old connection would
        wait_for_status(broker, "online")


def test_two_installations_with_the_same_site_file_stay_connected(room, broker, tmp_path):
    site = room.write_site(broker.port)
    (tmp_path / "twin").mkdir()
    twin = shutil.copy(site, tmp_path / "twin")
    with DaemonProcess(site) as one, DaemonProcess(twin) as other, Subscriber(broker) as heard:
        wait_for(lambda: len(heard.on("/readings/stack")) > 80, "two seconds of readings")
    assert one.log.count("MQTT broker") == other.log.count("MQTT broker") == 1
    assert "Repeated" not in one.log + other.log


def test_names_stay_one_topic_level(room, broker):
    site = room.write_site(broker.port)
    site.write_text(site.read_text().replace(".b1]", '."a/+#ñ"]').replace('"b1"', '"a/+#ñ"'))
    with Subscriber(broker) as heard, running(site):
        wait_for(lambda: heard.on("orsat/plant/a%2F%2B%23ñ/readings/stack"), "a reading")


def test_publishing_goes_on_after_an_exception_and_a_dead_part_is_unhealthy(
    room, broker, monkeypatch
):
    real, failures = publisher.reading_payloads, [RuntimeError("a mistake")] * 2

    def failing(*arguments):
        if failures:
            raise failures.pop()
        return real(*arguments)

    monkeypatch.setattr(publisher, "reading_payloads", failing)
    with Subscriber(broker) as heard, Daemon(load_site(room.write_site(broker.port))) as daemon:
        wait_for(lambda: daemon.work() or heard.on("/readings/stack"), "a reading")
        assert not failures
        assert daemon.health()["healthy"]
        monkeypatch.setattr(publisher.Publisher, "alive", False)
        assert not daemon.health()["healthy"]


def certificate(folder, name, *signer):
    """With no keyUsage, as in Mosquitto's own recipe."""
    subprocess.run(
        [
            *(require_program("openssl"), "req", "-x509", "-nodes", "-days", "2"),
            *("-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-subj", f"/CN={name}"),
            *("-keyout", f"{name}.key", "-out", f"{name}.crt", *signer),
            *("-addext", "subjectAltName=IP:127.0.0.1"),
        ],
        cwd=folder,
        check=True,
        capture_output=True,
    )


def test_tls_with_a_password_and_a_client_certificate(room, tmp_path, caplog, monkeypatch):
    usual = ssl.create_default_context

    def as_in_python_3_13(**options):
        context = usual(**options)
        context.verify_flags |= ssl.VERIFY_X509_STRICT
        return context

    monkeypatch.setattr(ssl, "create_default_context", as_in_python_3_13)
    for name in ("ca", "stranger"):
        certificate(tmp_path, name)
    for name in ("server", "client"):
        certificate(tmp_path, name, "-CA", "ca.crt", "-CAkey", "ca.key")
    passwords = [require_program("mosquitto_passwd"), "-c", "-b", tmp_path / "users"]
    subprocess.run([*passwords, "orsat", "s3cret"], check=True, capture_output=True)
    settings = f"""cafile {tmp_path}/ca.crt
certfile {tmp_path}/server.crt
keyfile {tmp_path}/server.key
require_certificate true
password_file {tmp_path}/users"""
    mqtt = 'ca_file = "ca.crt"\ncert_file = "client.crt"\nkey_file = "client.key"\n'
    mqtt += 'username = "orsat"\npassword = "s3cret"'
    client = ["--cafile", tmp_path / "ca.crt", "--cert", tmp_path / "client.crt"]
    client += ["--key", tmp_path / "client.key", "-u", "orsat", "-P", "s3cret"]
    room.set_co(250)
    with Mosquitto(tmp_path, settings) as broker, Subscriber(broker, options=client) as heard:
        for right, wrong, said in (
            ("s3cret", "wr0ng", "Not authorized"),
            ("ca.crt", "stranger.crt", "certificate verify failed"),
        ):
            with running(room.write_site(broker.port, mqtt.replace(right, wrong))) as service:
                wait_for(lambda: said in caplog.text, said)  # noqa: B023
                assert said in check_broker(service.site).finding
            assert "wr0ng" not in caplog.text and "s3cret" not in caplog.text
        assert not heard.messages
        with running(room.write_site(broker.port, mqtt)):
            heard.wait_for_event("co", "raised")
    site = room.write_site(broker.port, 'ca_file = "absent.crt"', CO_ALARM)
    assert "ca_file" in orsat("run", site, expect=2).stderr


def test_with_no_broker_readings_are_counted_and_not_hoarded(room):
    site = load_site(room.write_site(free_port()))
    sender = publisher.Publisher(
        site, site.mqtt, Journal(site.state_dir, ["broker"]), Alarms(site, 0)
    )
    for _ in range(86_400):  # a day of polls
        sender.put(["a sample"], None)
    assert sender.health()["readings_dropped"] == 86_400 - publisher.MAX_WAITING_BATCHES
    sender.start()
    wait_for(lambda: sender.health()["readings_dropped"] == 86_400, "the rest to be let go")
    sender.stop()
