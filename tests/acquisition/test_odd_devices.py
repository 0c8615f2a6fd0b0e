"""Gateways and devices that users of other loggers reported, as mocks on loopback."""

import json
import socket
import struct
import threading
import time
from contextlib import contextmanager, suppress
from itertools import count, pairwise

import pytest
from click.testing import CliRunner

from orsat.acquisition.drivers import modbus_tcp
from orsat.acquisition.errors import BadReply, kind_of
from orsat.acquisition.links import exchange
from orsat.cli.main import orsat
from orsat.config.analyzer import allow_for_neighbours, group_by_link
from orsat.simulators import Fixed, serve
from orsat.simulators.instruments.base import crc16
from orsat.simulators.site_text import site_text
from tests.acquisition.rig import (
    PATIENT_S,
    SILENCE,
    Watch,
    analyzer,
    known,
    play,
    read_once,
    received,
    sent,
    write_profile,
)

WORDS = {0: 35, 10: 120, 50: 77}
RIGHT = {"o2_pct": 3.5, "co_ppm": 120}
QUICK = {"interval_s": 0.01, "timeout_s": 0.2, "quiet_s": 0.02}


@pytest.fixture
def profile(tmp_path):
    text = 'every_channel.type = "uint16"\nchannels.co_ppm.address = 10\n'
    return write_profile(tmp_path, text + "channels.o2_pct = { address = 0, scale = 0.1 }")


@contextmanager
def device(scheme, answer, hangs_up=False):
    """`answer` gets the unit and the address, and gives the bodies to send."""

    def converse(client):
        while request := client.recv(12 if scheme == "tcp" else 8):
            unit, _, address = struct.unpack_from(">BBH", request, 6 * (scheme == "tcp"))
            for body in answer(unit, address):
                head = getattr(answer, "transaction", request[:2]) + struct.pack(">I", len(body))
                client.sendall(head + body if scheme == "tcp" else body + crc16(body))
            if hangs_up:
                return

    def listen():
        with suppress(OSError):
            while True:
                with server.accept()[0] as client, suppress(OSError):
                    converse(client)

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=listen, daemon=True).start()
        yield f"{scheme}://127.0.0.1:{server.getsockname()[1]}"
        with suppress(OSError):
            server.shutdown(socket.SHUT_RDWR)


def reply(unit, address):
    return struct.pack(">BBBH", unit, 3, 2, WORDS[address])


def none_wrong(samples):
    return all(known(sample.values).items() <= RIGHT.items() for sample in samples)


@pytest.mark.parametrize("late_for", [1, 10**6])
@pytest.mark.parametrize("slow_request", [2, 3])
def test_a_gateway_passes_a_late_reply_on_under_the_next_id(profile, slow_request, late_for):
    """Either once, or from then on, each reply goes out for the request after its own."""
    numbers, owed = count(), []

    def gateway(unit, address):
        number = next(numbers)
        owed.append(reply(unit, address))
        if number == slow_request:
            return [bytes([unit, 0x83, 11])]
        return [owed.pop(0 if number <= slow_request + late_for else -1)]

    with device("tcp", gateway) as connect, Watch(a=analyzer(profile, connect, **QUICK)) as watch:
        watch.failure_with("did not answer the gateway")
        watch.next_samples(5)
    assert none_wrong(watch.samples)
    assert watch.samples[-1].values == RIGHT


@pytest.mark.parametrize(("scheme", "code"), [("tcp", 4), ("tcp", 6), ("socket", 5)])
def test_the_reply_that_follows_a_refusal_is_not_the_next_requests(
    profile, monkeypatch, scheme, code
):
    monkeypatch.setattr(exchange, "LONGEST_WAIT_S", 0.5)
    numbers, owed = count(), []

    def unit(unit, address):
        owed.append(reply(unit, address))
        if next(numbers) == 6:
            yield bytes([unit, 0x83, code])
            if scheme == "tcp":
                return
            time.sleep(0.05)
        yield owed.pop(0)
        owed.clear()

    with device(scheme, unit) as connect, Watch(a=analyzer(profile, connect, **QUICK)) as watch:
        watch.next_samples(7)
    assert none_wrong(watch.samples)


def test_a_gateway_is_asked_once_again_when_the_trouble_is_over(profile, monkeypatch):
    monkeypatch.setattr(modbus_tcp, "LONGEST_WAIT_S", 0)
    asked = []

    def gateway(unit, address):
        asked.append(address)
        return [bytes([unit, 0x83, 11]) if len(asked) == 1 else reply(unit, address)]

    with device("tcp", gateway) as connect:
        with Watch(a=analyzer(profile, connect, **QUICK | {"timeout_s": PATIENT_S})) as watch:
            watch.next_samples(5)
        assert all(one != other for one, other in pairwise(asked[-5:]))


@pytest.mark.parametrize("quiet_requests", [0, 6, 7])
def test_a_second_master_is_named_and_its_replies_are_never_ours(profile, caplog, quiet_requests):
    numbers = count(-quiet_requests)

    def server(unit, address):
        if (number := next(numbers)) >= 0 and number % 3 == 0:
            yield reply(unit, 50)
            time.sleep(0.005)
        yield reply(unit, address)

    with device("socket", server) as connect:
        with Watch(a=analyzer(profile, connect, interval_s=0.01, timeout_s=PATIENT_S)) as watch:
            samples = watch.next_samples(5)
        assert all(sample.values == RIGHT for sample in watch.samples)
    assert "another master" in samples[-1].note
    assert caplog.text.count("another master") == 1


@pytest.mark.parametrize("scheme", ["tcp", "socket"])
def test_a_device_that_hangs_up_after_each_of_two_requests(profile, scheme):
    with device(scheme, lambda *asked: [reply(*asked)], hangs_up=True) as connect:
        with Watch(a=analyzer(profile, connect, interval_s=0.01, timeout_s=PATIENT_S)) as watch:
            samples = watch.next_samples(4)
        assert ([sample.values for sample in samples], watch.failures) == ([RIGHT] * 4, [])


def test_transaction_id_0_is_named_and_can_be_accepted(profile):
    def answer(unit, address):
        return [reply(unit, address)]

    asked, answered = sent("0001 0000 0006 01 03 0000 0001"), "0000 0000 0005 01 03 02 0023"
    with pytest.raises(BadReply, match=r"transaction id 0, .* ignore_transaction_id = true"):
        play(analyzer(profile, framing="tcp"), asked, received(answered), SILENCE)
    answer.transaction = bytes(2)
    with device("tcp", answer) as connect:
        settings = analyzer(profile, connect, ignore_transaction_id=True, timeout_s=PATIENT_S)
        assert read_once(settings).values == RIGHT


def test_a_transaction_id_that_stays_at_the_first_is_named(profile):
    def answer(unit, address):
        return [reply(unit, address)]

    answer.transaction = b"\0\1"
    with device("tcp", answer) as connect, Watch(a=analyzer(profile, connect, **QUICK)) as watch:
        watch.failure_with("transaction id 1,")


@pytest.mark.parametrize("scheme", ["tcp", "socket"])
@pytest.mark.parametrize(("silent_at", "left"), [(0, "co_ppm"), (10, "o2_pct")])
def test_a_request_met_with_silence_costs_only_its_value(
    profile, monkeypatch, scheme, silent_at, left
):
    monkeypatch.setattr(exchange, "LONGEST_WAIT_S", 0.05)
    with device(scheme, lambda unit, at: [reply(unit, at)] * (at != silent_at)) as connect:
        with Watch(a=analyzer(profile, connect, **QUICK)) as watch:
            samples = watch.next_samples(5)
        assert [known(sample.values) for sample in samples] == [{left: RIGHT[left]}] * 5
    assert f"holding {silent_at}: no answer within 0.2 s" in samples[-1].note


def test_a_unit_that_waits_out_a_late_reply_leaves_the_link_to_its_neighbour(profile):
    asked = []

    def bus(unit, address):
        asked.append((unit, address))
        return [reply(unit, address)] * (asked != [(1, 0)])

    with device("socket", bus) as connect:
        units = {n: analyzer(profile, connect, unit=u, **QUICK) for n, u in (("a", 1), ("b", 2))}
        with Watch(**units) as watch:
            watch.next_samples()
    second_try = asked.index((1, 0), 1)
    assert (2, 0) in asked[second_try : asked.index((1, 10))]
    assert none_wrong(watch.samples)


def test_a_neighbours_long_time_out_does_not_make_a_unit_stale(profile):
    units = {"a": analyzer(profile), "b": analyzer(profile, unit=2, timeout_s=10)}
    units["c"] = analyzer(profile, unit=3, stale_after_s=2)
    allow_for_neighbours(group_by_link(units))
    assert (units["a"].stale_after_s, units["c"].stale_after_s) == (22, 2)


def test_faults_that_differ_in_their_bytes_are_of_one_kind(profile):
    def cause(data):
        with pytest.raises(BadReply) as raised:
            play(analyzer(profile), sent("01 03 0000 0001 840A"), received(data), SILENCE)
        return str(raised.value)

    garbled, other, gateways = cause("9F 22 E0"), cause(b"xyz!"), cause("0001 0000 0003 01 83 02")
    assert garbled != other
    assert kind_of(garbled) == kind_of(other) != kind_of(gateways)
    assert "needs tcp://" in gateways


def test_a_unit_that_answers_is_polled_between_the_time_outs_of_dead_ones(profile):
    asked = []

    def bus(unit, address):
        asked.append(unit)
        return [reply(unit, address)] * (unit == 1)

    with device("tcp", bus) as connect:
        keys = QUICK | {"timeout_s": 0.1}
        units = {f"u{n}": analyzer(profile, connect, unit=n, **keys) for n in (2, 3, 4, 1)}
        units["u1"] = analyzer(profile, connect, interval_s=0.01, timeout_s=PATIENT_S)
        with Watch(**units) as watch:
            watch.failure_with("no answer", 6)
    assert all(1 in pair for pair in pairwise(asked[asked.index(1) :]))


@pytest.mark.parametrize(
    ("name", "values", "status", "air_ratio"),
    [
        ("hargassner-b", {"flame": 0, "o2_pct": 1}, "off", None),
        ("eta", {"flame": 0, "o2_pct": 1}, "off", None),
        ("probe.toml", {"air_ratio_measured": 1.2}, "ok", 1.2),
    ],
)
def test_an_idle_boiler_and_a_lambda_probe_through_check(
    tmp_path, monkeypatch, name, values, status, air_ratio
):
    monkeypatch.chdir(tmp_path)
    write_profile(tmp_path, 'channels.air_ratio = { address = 0, type = "float32" }')
    options = {"interval_s": 0.15} if name == "hargassner-b" else {}
    with serve(name, Fixed(flue_temp_c=90, **values), **options) as simulator:
        table = simulator.settings | {"timeout_s": PATIENT_S, "stale_after_s": PATIENT_S}
        (tmp_path / "site.toml").write_text(site_text("wood", {"a": table}), encoding="utf-8")
        result = CliRunner().invoke(orsat, ["check", "site.toml", "--json"])
    (shown,) = json.loads(result.stdout)["analyzers"]
    assert (shown["status"], shown["derived"].get("air_ratio")) == (
        status,
        pytest.approx(air_ratio),
    )
