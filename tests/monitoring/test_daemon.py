"""The real daemon through outages, a full disk and a clock that jumps."""

import os
import shutil
import socket
import sqlite3
import sys
from contextlib import ExitStack, closing
from itertools import pairwise
from statistics import median

import numpy as np
import psutil
import pytest

from orsat.analysis.readings.derive import derive
from orsat.cli.service import REVIEWS
from orsat.config import load_site
from orsat.config.site import site_boilers
from orsat.monitoring.daemon import Daemon
from orsat.simulators import Fixed, SimulatedBoiler, serve
from orsat.storage import clock, read_latest
from orsat.storage.readings.ingest import add_readings
from orsat.storage.records.alarms import add_request, find_request, read_alarm_states
from orsat.storage.sql.database import open_database
from tests.storage.making import sql
from tests.support.daemon import DaemonProcess, exported
from tests.support.databases import Postgres
from tests.support.mosquitto import Mosquitto, Subscriber
from tests.support.relay import Relay
from tests.support.tools import ROOT, orsat, wait_for

from .conftest import CO_ALARM

# The daemon with a wall clock that is off by the seconds in a file.
SHIFTED_CLOCK = """
import pathlib, sys, time
file, real_ns = pathlib.Path(sys.argv.pop(1)), time.time_ns
time.time_ns = lambda: real_ns() + int(file.read_text()) * 10**9
from orsat.cli.main import main
main()
"""


def query(site_file, statement):
    with closing(sqlite3.connect(site_file.with_name("orsat.db"))) as connection:
        return connection.execute(statement).fetchall()


def wait_for_more_rows(site_file, more=10):
    def count():
        return query(site_file, "SELECT count(*) FROM readings")[0][0]

    before = count()
    wait_for(lambda: count() >= before + more, f"{more} more rows")


def test_with_no_broker_alarms_are_stored_and_logged_and_sigterm_flushes(room):
    room.set_co(250)
    site = room.write_site()
    with DaemonProcess(site) as daemon:
        daemon.wait_for_log("Alarm b1/co raised: CO reached 250 ppm")
        assert "already running" in orsat("run", site, expect=2).stderr
    assert [row["event"] for row in exported(site, "--alarms")] == ["raised"]
    room.assert_each_poll_stored_once()


def test_an_acknowledgement_that_waited_does_not_cover_a_later_alarm(room):
    room.set_co(250)
    site = room.write_site()
    with DaemonProcess(site) as daemon:
        daemon.wait_for_log("b1/co raised")
    with open_database(load_site(site)) as database:
        request = add_request(database, "acknowledge", "b1", "co")
        with database.transaction(), daemon:  # locked, so the request waits
            room.set_co(20)
            daemon.wait_for_log("b1/co cleared")
            room.set_co(250)
            wait_for(lambda: daemon.log.count("b1/co raised") == 2, "the second alarm")
        with daemon:
            wait_for(lambda: find_request(database, request).done_ms, "the request")
        assert "raised again" in find_request(database, request).refusal
        assert not read_alarm_states(database)[0].acknowledged


def test_an_oxygen_probe_borrows_the_flue_temperature_only_while_it_is_fresh(room):
    site = room.write_site()
    profile = 'protocol = "modbus"\nbasis = "wet"\n[channels.{}]\ntable = "holding"\naddress = {}\n'
    profile += 'type = "float32"\norder = "ABCD"'
    site.with_name("o2.toml").write_text(profile.format("o2_pct", 0))
    site.with_name("thermocouple.toml").write_text(profile.format("flue_temp_c", 8))
    with serve("sim-probe", Fixed(flue_temp_c=180)) as module:
        site.write_text(
            site.read_text()
            .replace("sim-probe", "o2.toml")
            .replace('-gas"', '-gas"\nair_temp_c = 20')
            + f'[analyzers.tc]\nboiler = "b1"\nprofile = "thermocouple.toml"\nstale_after_s = 1\n'
            f'connect = "{module.connect}"\ninterval_s = 0.05'
        )
        with DaemonProcess(site) as daemon:
            wait_for_more_rows(site)
            module.inject("silent")
            daemon.wait_for_log("tc-offline raised")
            wait_for_more_rows(site, 30)
    rows = exported(site, "--analyzer", "stack")
    assert any(row["efficiency_net_pct"] and "flue_temp_c" in row["assumed"] for row in rows)
    assert not any(row.get("flue_temp_c") for row in rows), "it is stored as measured"
    assert rows[-1]["excess_air_pct"] and not rows[-1]["efficiency_net_pct"]


def test_it_starts_with_everything_absent_and_joins_each_part(room, tmp_path):
    room.set_co(250)
    broker, link = Mosquitto(tmp_path), Relay(int(room.probe.connect.rpartition(":")[2]))
    with Postgres() as database:
        site = room.write_site(
            broker.port, more=f'{CO_ALARM}[storage]\nurl = "{database.new_database()}"'
        )
        site.write_text(
            site.read_text().replace(room.probe.connect, f"tcp://127.0.0.1:{link.port}")
        )
        database.stop()
        with DaemonProcess(site) as daemon:
            daemon.wait_for_log("stack-offline raised")
            with link, broker, Subscriber(broker) as heard:
                heard.wait_for_event("co", "raised")
                heard.wait_for_event("storage-failure", "raised")
                database.start()
                heard.wait_for_event("storage-failure", "cleared")
                heard.wait_for_event("stack-offline", "cleared")
                daemon.stop()
        room.assert_each_poll_stored_once()
        stored = {(row["alarm"], row["event"]) for row in exported(site, "--alarms")}
    assert stored > {("co", "raised"), ("stack-offline", "cleared"), ("storage-failure", "cleared")}


def test_alerts_go_out_while_the_database_is_locked_and_then_everything_lands(room, broker):
    site = room.write_site(broker.port)
    with Subscriber(broker) as heard, DaemonProcess(site):
        with closing(sqlite3.connect(site.with_name("orsat.db"), timeout=30)) as intruder:
            intruder.execute("BEGIN EXCLUSIVE")
            wait_for(lambda: any(site.parent.glob(".orsat/plant/spool/*")), "the spool")
            room.set_co(250)
            heard.wait_for_event("co", "raised")
        wait_for_more_rows(site)
    room.assert_each_poll_stored_once()
    assert "co" in [row["alarm"] for row in exported(site, "--alarms")]


@pytest.mark.skipif(sys.platform != "linux", reason="limits another process's file size")
def test_alerts_go_out_while_the_disk_takes_nothing(room, broker):
    site = room.write_site(broker.port)
    with Subscriber(broker) as heard, DaemonProcess(site) as daemon:
        process, unlimited = psutil.Process(daemon.process.pid), psutil.RLIM_INFINITY
        process.rlimit(psutil.RLIMIT_FSIZE, (0, unlimited))
        room.set_co(250)
        heard.wait_for_event("co", "raised")
        heard.wait_for_event("storage-failure", "raised")
        process.rlimit(psutil.RLIMIT_FSIZE, (unlimited, unlimited))
        heard.wait_for_event("storage-failure", "cleared")
    room.assert_each_poll_stored_once()
    assert [row["alarm"] for row in exported(site, "--alarms")].count("co") == 1


def test_clock_steps_lose_nothing_and_are_recorded(room, tmp_path):
    def shift(seconds):
        (tmp_path / "next").write_text(str(seconds))
        (tmp_path / "next").replace(tmp_path / "shift")

    shift(0)
    site = room.write_site(more=CO_ALARM + "delay_s = 3600")
    room.set_co(250)
    command = [sys.executable, "-P", "-c", SHIFTED_CLOCK, tmp_path / "shift"]
    with DaemonProcess(site, command) as daemon:
        for steps, seconds in enumerate((7200, -7200), start=1):
            wait_for_more_rows(site)
            shift(seconds)
            wait_for(lambda: daemon.log.count("clock-stepped cleared") == steps, "the step")  # noqa: B023
    room.assert_each_poll_stored_once()
    assert "b1/co raised" not in daemon.log, "a delay does not follow the wall clock"
    assert query(site, "SELECT count(*) FROM readings WHERE time_uncertain") == [(0,)]

    shift(-9000)  # earlier than its last row, as a box with no clock battery starts
    with daemon:
        daemon.wait_for_log("clock-uncertain raised")
        wait_for_more_rows(site)
        shift(7200)
        daemon.wait_for_log("clock-uncertain cleared")
    assert query(site, "SELECT count(*) FROM readings WHERE time_uncertain")[0][0] >= 10
    times_ms = [time_ms for (time_ms,) in query(site, "SELECT time_ms FROM readings ORDER BY 1")]
    assert median(b - a for a, b in pairwise(times_ms)) > 10, "no burst of polls made up for hours"


def test_systemd_is_told_of_readiness_and_liveness(room, tmp_path):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(str(tmp_path / "notify"))
        systemd.settimeout(30)
        environment = os.environ | {"NOTIFY_SOCKET": str(tmp_path / "notify")}
        with DaemonProcess(room.write_site(), env=environment):
            assert [systemd.recv(99), systemd.recv(99)] == [b"READY=1", b"WATCHDOG=1"]


def test_an_overdue_inspection_raises_an_alarm(room):
    overdue = '[boilers.b1.inspection]\nrules = "good-practice"\nlast_on = 2020-01-01'
    with DaemonProcess(room.write_site(more=overdue)) as daemon:
        daemon.wait_for_log("b1/inspection-overdue-good-practice raised")


def test_a_diagnosed_fault_raises_a_low_alarm(room):
    site = load_site(room.write_site())
    seconds = np.arange(0, 20 * 86400, 60)
    start_ms = clock.now_ms() - 21 * 86_400_000
    history = SimulatedBoiler("fouling").samples("stack", "b1", "wet", start_ms, seconds)
    with open_database(site, create=True) as database:
        add_readings(database, derive(history, site_boilers(site)))
        with Daemon(site, [review._replace(first_after_s=0) for review in REVIEWS]) as daemon:
            wait_for(lambda: daemon.work() or read_alarm_states(database), "an alarm", 90)
        assert [(e.alarm, e.priority) for e in read_alarm_states(database)] == [
            ("finding-fouling", "low")
        ]


def test_a_disk_that_runs_low_raises_an_alarm(room, monkeypatch):
    usage = shutil.disk_usage(room.site_file.parent)._replace(free=150 * 2**20)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    site = load_site(room.write_site())
    with Daemon(site) as daemon, open_database(site, create=True) as database:
        (event,) = wait_for(lambda: daemon.work() or read_alarm_states(database), "an alarm")
    assert (event.boiler, event.alarm) == ("site", "disk-low")
    assert event.message == "Only 150 MiB are free on the disk"


def work_until(daemon, condition, what):
    return wait_for(lambda: daemon.work() or condition(), what, 60)


def state_of(daemon, alarm, boiler="site"):
    event = daemon.alerting.shared.journal.newest().get((boiler, alarm))
    return event and event.event


def test_disk_low_comes_weeks_before_the_disk_is_full(room, monkeypatch):
    # 20 readings a second, of about 400 bytes each, take 0.7 GB a day.
    usage = shutil.disk_usage(room.site_file.parent)._replace(free=10 * 10**9)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    site = load_site(room.write_site())
    open_database(site, create=True).close()
    with Daemon(site) as daemon:
        work_until(daemon, lambda: state_of(daemon, "disk-low"), "the alarm")
        event = daemon.alerting.shared.journal.newest()["site", "disk-low"]
    assert 12 <= event.message_values["days"] <= 17


def test_with_commit_s_alarms_and_the_newest_reading_do_not_wait(room):
    site = load_site(room.write_site(more=CO_ALARM + "[storage]\ncommit_s = 3600"))
    with open_database(site, create=True) as database, Daemon(site) as daemon:
        work_until(daemon, lambda: len(read_latest(database)), "the first reading")
        room.set_co(250)
        work_until(daemon, lambda: read_alarm_states(database, boiler="b1"), "the alarm")
        stored = read_latest(database)
        assert stored.columns["co_ppm"].tolist() == [20]
        assert daemon.newest_readings.over(stored).columns["co_ppm"].tolist() == [250]
    room.assert_each_poll_stored_once()


def test_an_alarm_event_that_the_database_refuses_blocks_no_other(room):
    room.set_co(250)
    site = load_site(room.write_site(more=CO_ALARM + "[alarms.storage-failure]\ndelay_s = 0"))
    with open_database(site, create=True) as database:
        refuse = "WHEN NEW.alarm = 'co' BEGIN SELECT RAISE(ABORT, 'no'); END"
        sql(database, f"CREATE TRIGGER picky BEFORE INSERT ON alarm_events {refuse}")
        with Daemon(site) as daemon:
            (event,) = work_until(daemon, lambda: read_alarm_states(database), "an alarm")
            assert daemon.health()["storage"]["rejected"] == 1
    assert event.alarm == "storage-failure" and "rejected.jsonl" in event.message
    assert '"alarm": "co"' in (site.state_dir / "rejected.jsonl").read_text()


def test_a_storage_failure_is_not_cleared_before_the_database_has_been_tried(room, monkeypatch):
    monkeypatch.setattr("orsat.storage.writing.writer._START_WAIT_S", 0)
    site = load_site(room.write_site(more="[alarms.storage-failure]\ndelay_s = 0"))
    with open_database(site, create=True) as database:
        sql(database, "ALTER TABLE heartbeats RENAME TO elsewhere")
        with Daemon(site) as daemon:
            work_until(daemon, lambda: state_of(daemon, "storage-failure"), "the alarm")
        sql(database, "ALTER TABLE elsewhere RENAME TO heartbeats")
        with ExitStack() as lock:
            lock.enter_context(database.transaction())
            with Daemon(site) as daemon:
                polls = room.flue.polls
                work_until(daemon, lambda: room.flue.polls > polls + 15, "some rounds")
                assert state_of(daemon, "storage-failure") == "raised"
                lock.close()
                work_until(daemon, lambda: state_of(daemon, "storage-failure") == "cleared", "it")


@pytest.mark.parametrize("restored", ["outbox", "database"])
def test_the_newest_alarm_state_wins_whichever_store_is_old(room, tmp_path, restored):
    site = load_site(room.write_site())
    path = site.state_dir / "alarms.journal" if restored == "outbox" else tmp_path / "orsat.db"
    open_database(site, create=True).close()
    for co_ppm, state in ((250, "raised"), (20, "cleared")):
        old = path.read_bytes() if path.exists() else None
        room.set_co(co_ppm)
        with Daemon(site) as daemon:
            work_until(daemon, lambda: state_of(daemon, "co", "b1") == state, state)  # noqa: B023
    path.write_bytes(old)
    room.probe.inject("silent")
    with Daemon(site) as daemon:
        work_until(daemon, lambda: daemon.health()["storage"]["tried"], "the database")
        assert state_of(daemon, "co", "b1") == "cleared"
    with open_database(site) as database:
        assert [e.event for e in read_alarm_states(database) if e.alarm == "co"] == ["cleared"]


def test_it_runs_with_no_state_folder_and_past_a_mistake_of_its_own(room, monkeypatch):
    site = load_site(room.write_site())
    site.site.state_dir.write_text("a file in the way")
    with open_database(site, create=True) as database, Daemon(site) as daemon:
        with monkeypatch.context() as broken:
            broken.setattr(daemon.alerting, "tick", lambda *_: 1 / 0)
            work_until(daemon, lambda: room.flue.polls > 10, "some rounds")
        room.set_co(250)
        work_until(daemon, lambda: read_alarm_states(database, boiler="b1"), "the alarm")
        assert "journal cannot be written" in daemon.health()["storage"]["error"]


def test_the_unit_loads_the_drivers_of_the_devices_that_it_allows():
    lines = (ROOT / "deploy" / "orsat.service").read_text().splitlines()
    for key in ("Wants=", "After="):
        units = " ".join(line[len(key) :] for line in lines if line.startswith(key)).split()
        assert {"modprobe@usbserial.service", "modprobe@cdc_acm.service"} <= set(units)
