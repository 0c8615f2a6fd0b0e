"""The schedule, the threads and the callbacks."""

import socket
import threading
import time
from itertools import pairwise

import pytest

from orsat.acquisition.polling import poller as poller_module
from orsat.acquisition.polling.poller import Poller
from orsat.simulators import Fixed, serve
from tests.acquisition.rig import PATIENT_S, Watch, analyzer, reading, write_profile
from tests.support.tools import wait_for


@pytest.fixture
def flue():
    return Fixed(o2_pct=3.5, co_ppm=40, flue_temp_c=150, air_temp_c=20, draught_pa=-18)


@pytest.fixture
def probe(flue):
    with serve("sim-probe", dict.fromkeys(range(1, 9), flue)) as simulator:
        yield simulator


def test_each_analyzer_keeps_its_own_rate_and_the_first_poll_is_at_once(probe):
    fast, slow = reading(probe, interval_s=0.01), reading(probe, unit=2, interval_s=3600)
    started_ms, started_s = time.time() * 1000, time.monotonic()
    with Watch(a=fast, b=slow, c=analyzer("sim-probe", None)) as watch:
        watch.next_samples(30)
    elapsed_s = time.monotonic() - started_s
    assert len(watch.of("a")) <= elapsed_s / 0.01 + 1
    (sample,) = watch.of("b")
    assert (sample.boiler, sample.basis) == ("b1", "wet")
    assert started_ms - 1 <= sample.time_ms <= time.time() * 1000
    assert watch.poller.counters()["b"] == {"polls": 1, "failures": 0, "missed": 0}
    assert "c" not in watch.poller.counters()


def test_slots_lost_to_a_stall_are_counted_and_not_made_up(probe):
    samples = []

    def stall_once(sample):
        samples.append(sample)
        if len(samples) == 1:
            time.sleep(0.5)

    poller = Poller({"a": reading(probe, interval_s=0.05)}, stall_once, print)
    poller.start()
    wait_for(lambda: len(samples) >= 6, "samples")
    poller.stop()
    assert poller.counters()["a"]["missed"] >= 9
    assert samples[5].monotonic_s - samples[1].monotonic_s > 3 * 0.05


def test_a_step_of_the_wall_clock_moves_the_stamps_and_not_the_schedule(probe, monkeypatch):
    with Watch(a=reading(probe, interval_s=0.01)) as watch:
        (before,) = watch.next_samples()
        real = time.time_ns
        monkeypatch.setattr(time, "time_ns", lambda: real() - 3600 * 10**9)
        after = watch.next_samples(3)[-1]
    assert after.time_ms < before.time_ms - 3000_000
    assert after.monotonic_s > before.monotonic_s


def test_many_dead_units_take_turns_within_their_share_of_the_link(probe):
    keys = {"interval_s": 0.01, "timeout_s": 0.05}
    dead = {f"dead{unit}": reading(probe, unit=unit, **keys) for unit in (21, 22, 23)}
    failed_at = []

    def note(name, _):
        if name in dead:
            failed_at.append((name, time.monotonic()))

    poller = Poller({"a": reading(probe, interval_s=0.01), **dead}, lambda _: None, note)
    poller.start()
    wait_for(lambda: len(failed_at) >= 12, "probes")
    poller.stop()
    names, times = zip(*failed_at[6:12], strict=True)
    assert sorted(names) == sorted(2 * [*dead])
    assert min(later - earlier for earlier, later in pairwise(times)) >= 4 * 0.05


def test_a_callback_that_raises_does_not_end_polling(probe, caplog):
    poller = Poller({"a": reading(probe, interval_s=0.01)}, lambda _: 1 / 0, print)
    poller.start()
    wait_for(lambda: poller.counters()["a"]["polls"] >= 5, "polls")
    assert poller.alive
    poller.stop()
    assert len(caplog.records) == 1
    assert not poller.alive


def test_a_stuck_link_is_not_alive(probe, monkeypatch):
    monkeypatch.setattr(poller_module, "_STUCK_AFTER_S", 0.1 - PATIENT_S)
    release = threading.Event()
    poller = Poller({"a": reading(probe)}, lambda _: release.wait(60), print)
    poller.start()
    wait_for(
        lambda: poller.counters()["a"]["polls"] and not poller.alive, "the link to count as stuck"
    )
    release.set()
    poller.stop()


def test_stopping_does_not_wait_for_a_reply(probe):
    probe.inject("silent")
    with Watch(a=reading(probe, timeout_s=600)) as watch:
        wait_for(lambda: probe.requests, "the request")
    wait_for(lambda: not any("link tcp" in t.name for t in threading.enumerate()), "the thread")
    assert not watch.failures


def test_a_device_that_hangs_up_after_each_reply_is_no_failure(tmp_path):
    profile = write_profile(tmp_path, 'channels.o2_pct = { address = 0, type = "uint16" }')
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(60)
        connect = f"tcp://127.0.0.1:{server.getsockname()[1]}"
        with Watch(a=analyzer(profile, connect, interval_s=0.01, timeout_s=PATIENT_S)) as watch:
            for _ in range(3):
                with server.accept()[0] as client:
                    client.sendall(client.recv(12)[:4] + b"\0\5\1\3\2\0\7")
            wait_for(lambda: len(watch.samples) == 3, "samples")
    assert not watch.failures


def test_a_connection_that_fell_silent_is_opened_anew(probe, monkeypatch):
    monkeypatch.setattr(poller_module, "_REOPEN_AFTER_SILENCE_S", 0)
    probe.inject("deaf", 60, times=1)
    with Watch(a=reading(probe, interval_s=0.01, timeout_s=0.1)) as watch:
        watch.next_samples()
    assert probe.connections >= 2


def test_lines_that_lay_in_a_buffer_get_no_fresh_time(flue):
    samples, failures = [], []

    def held_up_once(sample):
        samples.append(sample)
        if sample.values["o2_pct"] == 3.5 and flue.values["o2_pct"] == 3.5:
            flue.values["o2_pct"] = 4.0
            time.sleep(1.1)
            flue.values["o2_pct"] = 5.0

    with serve("sim-portable", flue, interval_s=0.05) as portable:
        poller = Poller({"a": reading(portable)}, held_up_once, lambda _, why: failures.append(why))
        poller.start()
        wait_for(lambda: samples and samples[-1].values["o2_pct"] == 5, "a fresh line")
        poller.stop()
    assert 4 not in [sample.values["o2_pct"] for sample in samples]
    assert "held up" in failures[0]
