"""Faults that users of other loggers met in the field, injected into the simulators."""

import os
from itertools import pairwise
from math import isnan

import pytest

from orsat.acquisition.errors import BadReply, LinkError, NoAnswer, Refused
from orsat.simulators import Fixed, serve
from tests.acquisition.rig import Watch, analyzer, known, read_once, reading, write_profile
from tests.support.tools import wait_for

posix = pytest.mark.skipif(os.name != "posix", reason="needs pseudo-terminals")
PTY = pytest.param("pty", marks=posix)
FLUE = {
    **{"o2_pct": 3.5, "co_ppm": 1250, "co2_pct": 9.75, "nox_ppm": 30},
    **{"flue_temp_c": 150, "air_temp_c": 20, "load_pct": 60, "flame": 1},
}
QUICK = {"interval_s": 0.01}
IMPATIENT = {"interval_s": 0.01, "timeout_s": 0.15}
FRAMINGS = ["tcp", "rtu", "ascii"]


@pytest.fixture
def flue():
    return Fixed(**FLUE)


@pytest.fixture
def two_alike_requests(tmp_path):
    text = 'every_channel.type = "float32"\nchannels.o2_pct.address = 0\n'
    return write_profile(tmp_path, text + "channels.flue_temp_c.address = 8")


@pytest.mark.parametrize(
    ("link", "late_s"), [pytest.param("pty", 0.22, marks=posix), ("tcp", 0.38)]
)
def test_a_late_rtu_reply_is_never_the_next_requests_value(flue, two_alike_requests, link, late_s):
    """The first delay ends within the quiet period, the second after it."""
    with serve("sim-probe", flue, link=link, framing="rtu") as probe:
        settings = reading(probe, profile=two_alike_requests, **IMPATIENT)
        with Watch(a=settings) as watch:
            for count in (1, 2):
                watch.next_samples()
                probe.inject("late-reply", late_s, times=1)
                watch.failure_with("no answer", count)
            watch.next_samples(3)
    assert all(sample.values == {"o2_pct": 3.5, "flue_temp_c": 150} for sample in watch.samples)


def test_a_late_tcp_reply_does_not_shift_the_later_ones(flue, two_alike_requests):
    with serve("sim-probe", flue) as probe:
        probe.inject("late-reply", 0.25, times=1)
        with Watch(a=reading(probe, profile=two_alike_requests, **IMPATIENT)) as watch:
            watch.next_samples(5)
    assert watch.failures
    assert all(sample.values == {"o2_pct": 3.5, "flue_temp_c": 150} for sample in watch.samples)


@pytest.mark.parametrize("framing", FRAMINGS)
@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("wrong-unit", "unit 2, not 1"),
        ("wrong-function", "function 4, not 3"),
        ("wrong-count", "byte count 36, not 34"),
    ],
)
def test_a_reply_to_something_else_is_rejected_and_counted(flue, framing, fault, words):
    with serve("sim-probe", flue, framing=framing) as probe:
        probe.inject(fault)
        with Watch(a=reading(probe, **IMPATIENT)) as watch:
            watch.failure_with(words)
    assert not watch.samples
    assert watch.poller.counters()["a"]["failures"] == len(watch.failures)


@pytest.mark.parametrize("framing", ["rtu", "ascii"])
@pytest.mark.parametrize("how", ["whole", "split", "joined"])
def test_an_adapter_that_echoes(flue, framing, how):
    with serve("sim-probe", flue, framing=framing) as probe:
        probe.inject("echo", how)
        assert read_once(reading(probe, echo=True)).values == FLUE
        with pytest.raises(BadReply, match="set echo = true"):
            read_once(reading(probe))
        probe.heal()
        with pytest.raises(BadReply, match="remove echo = true"):
            read_once(reading(probe, echo=True))


@pytest.mark.parametrize("framing", ["tcp", "rtu"])
def test_a_dead_unit_does_not_starve_its_bus_and_rejoins(flue, framing):
    with serve("sim-probe", {1: flue, 2: flue, 3: flue}, framing=framing) as bus:
        bus.inject("silent", unit=2)
        units = {f"u{unit}": reading(bus, unit=unit, **IMPATIENT) for unit in (1, 2, 3)}
        with Watch(**units) as watch:
            wait_for(lambda: watch.poller.counters()["u2"]["failures"] >= 3, "three probes", 60)
            counters, asked = watch.poller.counters(), list(bus.requests)
            bus.heal()
            watch.next_samples(3, "u2")
    probes = sum(request[6 if framing == "tcp" else 0] == 2 for request in asked)
    assert probes <= counters["u2"]["failures"] + 1  # one request, so one time-out, for each probe
    assert min(counters["u1"]["polls"], counters["u3"]["polls"]) > 2 * probes


def test_a_slow_device_that_needs_rest(flue, two_alike_requests):
    with serve("sim-probe", flue, framing="rtu") as probe:
        probe.inject("needs-rest", 0.1)
        probe.inject("late-reply", 0.8, times=1)
        settings = reading(probe, profile=two_alike_requests, pause_s=0.1, **QUICK)
        with Watch(a=settings) as watch:
            watch.next_samples(3)
        assert not watch.failures
        probe.inject("needs-rest", 60)
        with pytest.raises(NoAnswer):
            read_once(reading(probe, **IMPATIENT))


@posix
def test_a_reply_that_pauses_at_any_byte(flue, two_alike_requests):
    with serve("sim-probe", flue, link="pty") as probe:
        probe.inject("split-reply")
        with Watch(a=reading(probe, profile=two_alike_requests, **QUICK)) as watch:
            samples = watch.next_samples(5)  # ten replies, with eight places to pause
    assert not watch.failures
    assert all(sample.values == {"o2_pct": 3.5, "flue_temp_c": 150} for sample in samples)


@pytest.mark.parametrize("link", [PTY, "tcp"])
@pytest.mark.parametrize("instrument", ["sim-probe", "sim-portable"])
def test_a_replugged_link_resumes_by_itself(flue, link, instrument):
    options = QUICK if instrument == "sim-portable" else {}
    with serve(instrument, flue, link=link, **options) as simulator:
        simulator.inject("unplugged")
        with Watch(a=reading(simulator, quiet_s=0.1, **QUICK)) as watch:
            for _ in range(2):
                watch.failures.clear()
                watch.failure_with("no such device" if link == "pty" else "refused")
                simulator.heal()
                watch.next_samples(2)
                simulator.inject("unplugged")
            watch.failures.clear()
            watch.failure_with("cannot")
            assert not watch.poller._threads[0].link.is_open
            assert watch.poller.alive


@posix
def test_a_port_has_one_owner(flue):
    with serve("sim-probe", {1: flue, 2: flue}, link="pty") as bus:
        with Watch(a=reading(bus, **QUICK)) as watch:
            watch.next_samples()
            with pytest.raises(LinkError, match="busy"):
                read_once(reading(bus, unit=2))
        assert {request[0] for request in bus.requests} == {1}
        assert read_once(reading(bus, unit=2)).values == FLUE
        bus.inject("port-busy")
        with pytest.raises(LinkError, match="busy"):
            read_once(reading(bus))


@pytest.mark.parametrize("fault", ["babble", "cut-off"])
def test_a_line_with_no_end_is_never_a_reading(flue, fault):
    """Cut off, the line's last field is the 12 of 1250."""
    with serve("sim-portable", flue, interval_s=0.05) as portable:
        portable.inject(fault)
        with Watch(a=reading(portable, stale_after_s=0.3)) as watch:
            watch.failure_with("no line end", 2)
            assert not watch.samples
            portable.heal()
            watch.next_samples(2)
    assert {sample.values["co_ppm"] for sample in watch.samples} == {1250}


def test_a_gateway_that_takes_one_client_and_is_deaf_at_first(flue):
    with serve("sim-probe", {1: flue, 2: flue}) as gateway:
        gateway.inject("one-connection")
        with Watch(a=reading(gateway, **QUICK), b=reading(gateway, unit=2, **QUICK)) as watch:
            watch.next_samples(5, "b")
        assert (gateway.connections, watch.failures) == (1, [])
    with serve("sim-probe", {1: flue, 2: flue}) as gateway:
        gateway.inject("deaf", 0.05)
        keys = {"pause_after_connect_s": 0.4, "release_after_poll": True, "interval_s": 0.6}
        keys["timeout_s"] = 2
        with Watch(a=reading(gateway, **keys), b=reading(gateway, unit=2, **keys)) as watch:
            watch.next_samples(3, "b")
        assert 3 <= gateway.connections < len(watch.samples) + len(watch.failures)


@pytest.mark.parametrize("framing", FRAMINGS)
def test_an_illegal_address_costs_only_its_value(flue, framing):
    with serve("sim-probe", flue, framing=framing) as probe:
        probe.inject("hole", 2)
        report = read_once(reading(probe))
    assert known(report.values) == {name: FLUE[name] for name in FLUE if name != "co_ppm"}
    assert report.state == "ok"
    assert report.notes == ["co_ppm: holding 2-3 refused: exception 2, illegal address"]


def test_a_hole_in_a_bridged_gap_costs_nothing_and_all_refused_is_a_failure(
    flue, two_alike_requests
):
    with serve("sim-probe", flue) as probe:
        probe.inject("hole", 4)
        bridged = reading(probe, profile=two_alike_requests, options={"max_gap": 6})
        assert read_once(bridged).values == {"o2_pct": 3.5, "flue_temp_c": 150}
        probe.inject("hole", 0)
        with pytest.raises(Refused, match="holding 0-1 refused"):
            read_once(reading(probe, profile=two_alike_requests, channels={"flue_temp_c": False}))


@pytest.mark.parametrize("order", ["CDAB", "BADC", "DCBA"])
def test_another_word_order_is_a_setting(flue, two_alike_requests, order):
    with serve("sim-probe", flue) as probe:
        probe.inject("word-order", order)
        settings = reading(probe, profile=two_alike_requests, options={"order": order})
        assert read_once(settings).values == {"o2_pct": 3.5, "flue_temp_c": 150}


@pytest.mark.parametrize(("sent", "expected"), [("CDAB", "ABCD"), ("ABCD", "CDAB")])
def test_moxas_disputed_word_order_never_passes_as_a_reading(flue, sent, expected):
    with serve("moxa-e1240", flue, order=sent) as moxa:
        wrong = read_once(reading(moxa, options={"order": expected}))
        right = read_once(reading(moxa, options={"order": sent}))
    assert (wrong.state, right.state) == ("fault", "ok")
    assert "wrong word order" in "; ".join(wrong.notes)
    assert right.values == {"o2_pct": 3.5, "flue_temp_c": 150}


@pytest.mark.parametrize("fault", ["sentinel", "nan", "infinity"])
def test_no_value_is_null_with_a_reason_and_costs_only_itself(flue, fault):
    with serve("sim-probe", flue) as probe:
        probe.inject(fault, "co_ppm")
        report = read_once(reading(probe, channels={"co_ppm": {"scale": 0.1}}))
    assert isnan(report.values.pop("co_ppm"))
    assert report.values == {name: FLUE[name] for name in FLUE if name != "co_ppm"}
    assert (report.state, report.notes[0][:28]) == ("ok", "co_ppm: the instrument sent ")


@pytest.mark.parametrize("module", ["waveshare-ai8", "moxa-e1240"])
@pytest.mark.parametrize("current_ma", [0, 3.5, 22])
def test_a_fault_current_is_a_fault_and_no_value(flue, module, current_ma):
    with serve(module, flue) as simulator:
        simulator.inject("loop-current", current_ma)
        report = read_once(reading(simulator))
    assert (report.state, report.channel_states) == ("ok", {"o2_pct": "fault"})
    assert (known(report.values), report.at_least) == ({"flue_temp_c": 150}, {})


def test_a_held_reading_does_not_pass_as_a_live_one(flue):
    with serve("fuji-zpa", flue) as fuji:
        fuji.inject("hold")
        assert read_once(reading(fuji)).state == "calibrating"


@pytest.mark.parametrize("instrument", ["sim-probe", "sim-portable"])
def test_a_silent_instrument_gives_no_more_samples(flue, instrument):
    options = QUICK if instrument == "sim-portable" else {}
    with serve(instrument, flue, **options) as simulator:
        with Watch(a=reading(simulator, **IMPATIENT)) as watch:
            watch.next_samples(3)
            simulator.inject("silent")
            watch.failures.clear()
            watch.failure_with("within", 2)
            count = len(watch.samples)
            watch.failure_with("within", 4)
        assert len(watch.samples) == count
    stamps = [(sample.time_ms, sample.tiebreak) for sample in watch.samples]
    assert all(earlier < later for earlier, later in pairwise(stamps))


def test_a_unit_that_is_not_there_gives_no_answer(flue):
    with serve("sim-probe", flue) as probe, pytest.raises(NoAnswer, match=r"within 0\.15 s"):
        read_once(analyzer("sim-probe", probe.connect, unit=9, **IMPATIENT))
