"""What every driver must do, held against the simulator of each shipped profile."""

import os
import re
from contextlib import contextmanager, suppress

import pytest

from orsat.acquisition.drivers import BUILT_IN, make_driver
from orsat.acquisition.errors import ReadError
from orsat.acquisition.links.replay import replay
from orsat.config.profile_file import shipped_profiles
from orsat.simulators import Fixed, serve
from orsat.simulators.instruments import INSTRUMENTS
from tests.acquisition.rig import Watch, known, read_once, reading

FLUE = {
    **{"o2_pct": 3.5, "co_ppm": 120, "co2_pct": 9.8, "no_ppm": 30, "nox_ppm": 32, "flame": 1},
    **{"flue_temp_c": 120, "air_temp_c": 20, "load_pct": 60, "draught_pa": -18, "pressure_kpa": 99},
    **{"water_out_temp_c": 75, "water_in_temp_c": 60, "no2_ppm": 2, "so2_ppm": 14},
}
QUICK = {"interval_s": 0.02, "pause_s": 0}
# Where the protocol has no word for a state, the reading is still not `ok`.
STATES_TOLD = {
    "ak": {"warming": "fault"},
    "waveshare-ai8": {"warming": "fault", "calibrating": "fault"},
    "moxa-e1240": {"warming": "fault", "calibrating": "fault"},
    "fuji-zpa": {"warming": "calibrating"},
    "servomex-5200": {"warming": "calibrating"},
    "hart": {"warming": "fault", "calibrating": "fault"},
    "luminox": {"warming": "fault", "calibrating": "fault"},
    "sitrans-sl": {"warming": "fault", "calibrating": "fault"},
    "scs-900uv": {"warming": "fault"},
}
WITH_STATES = (*STATES_TOLD, "oxy-lc", "servomex-4000", "servomex-4000-modbus", "sim-portable")
WITH_STATES += ("sim-probe", "siprocess-ga700", "thermox-2000", "ultramat-23")
# Bad wiring meets the drivers, so one profile of each kind stands for those made of data alone.
OF_EACH_KIND = (*(n for n in WITH_STATES if n not in ("luminox", "sitrans-sl", "scs-900uv")), "eta")
OF_EACH_KIND += ("moxa-e1262", "testo-300", "adam-4018-plus", "hargassner-b")
OVER_HTTP = ("testo-300", "eta")

every_profile = pytest.mark.parametrize("name", shipped_profiles())
every_kind = pytest.mark.parametrize("name", OF_EACH_KIND)


@contextmanager
def simulated(name, link="tcp", **options):
    if name == "servomex-5200":
        options["multiexact"] = True  # the model that tells its state
    if hasattr(INSTRUMENTS[name], "interval_s"):
        options["interval_s"] = QUICK["interval_s"]
    with serve(name, Fixed(**FLUE), link=link, **options) as simulator:
        yield simulator


def is_true(values):
    return bool(values) and values == pytest.approx({name: FLUE[name] for name in values})


def test_the_suite_covers_every_driver():
    protocols = set()
    for name in shipped_profiles():
        with simulated(name) as simulator:
            settings = reading(simulator)
            assert make_driver(settings).plan()
            assert (simulator.connections, simulator.requests) == (0, [])
            assert not settings.instrument.tried_on_hardware
            assert settings.instrument.evidence
        protocols.add(settings.instrument.protocol)
    assert protocols == set(BUILT_IN)


@every_profile
def test_recovers_the_flue_and_so_does_a_replay_of_its_recording(name, tmp_path):
    with simulated(name) as simulator:
        settings = reading(simulator, **QUICK)
        with Watch(tmp_path / "wire.jsonl", a=settings) as watch:
            watch.next_samples(3)
    assert not watch.failures
    for sample in watch.samples:
        assert is_true(sample.values), sample
        assert (sample.state, sample.note) == ("ok", "")
    replayed = [one.sample.values for one in replay(tmp_path / "wire.jsonl", {"a": settings})]
    assert replayed[:3] == [sample.values for sample in watch.samples[:3]]


@pytest.mark.skipif(os.name != "posix", reason="needs pseudo-terminals")
@pytest.mark.parametrize("name", [name for name in shipped_profiles() if name not in OVER_HTTP])
def test_reads_over_a_serial_port(name):
    with simulated(name, "pty") as simulator:
        assert is_true(read_once(reading(simulator, **QUICK)).values)


@pytest.mark.parametrize("name", WITH_STATES)
def test_what_the_instrument_says_of_itself_is_the_samples_state(name):
    with simulated(name) as simulator:
        for state in ("warming", "calibrating", "fault"):
            simulator.inject("state", state)
            report = read_once(reading(simulator, **QUICK))
            assert report.state == STATES_TOLD.get(name, {}).get(state, state)
            assert report.notes


@every_profile
def test_a_missing_value_is_never_a_number_that_counts(name):
    with simulated(name) as simulator:
        read = reading(simulator).instrument.channels or ["o2_pct"]
        quantity = next(q for q in ("o2_pct", "flue_temp_c", "no_ppm", "so2_ppm") if q in read)
        simulator.inject("nan", quantity)
        report = read_once(reading(simulator, **QUICK))
    assert report.notes
    assert report.state == "fault" or quantity not in known(report.values)


@every_kind
def test_survives_bad_wiring_with_no_wrong_value(name):
    with simulated(name) as simulator:
        settings = reading(simulator, timeout_s=0.1, quiet_s=0.05, **QUICK)
        with Watch(a=settings) as watch:
            for fault in ("split-reply", "noise", "bad-checksum", "cut-off", "silent"):
                if simulator.can_have(fault):
                    simulator.inject(fault, times=1)
                    watch.next_samples(2)
            assert watch.poller.alive
    assert not [cause for _, cause in watch.failures if "the driver failed" in cause]
    assert all(is_true(sample.values) for sample in watch.samples)


@every_kind
@pytest.mark.parametrize("fault", ["silent", "babble"])
def test_gives_up_by_its_deadline(name, fault):
    with simulated(name) as simulator:
        simulator.inject(fault)
        with pytest.raises(ReadError):
            read_once(reading(simulator, timeout_s=0.06, stale_after_s=0.06))


@every_profile
def test_only_reads(name):
    """Modbus 1-4, ELAN's k, Thermox's F, AK's A, HART's 0-3, ADAM's # and B, HTTP's GET."""
    with simulated(name) as simulator:
        settings = reading(simulator, **QUICK)
        with suppress(ReadError):
            simulator.inject("state", "fault")
            read_once(settings)
    only_reads = {
        "modbus": lambda request: request[7 if "tcp:" in simulator.connect else 1] in (1, 2, 3, 4),
        "elan": lambda request: b"k\2" in request,
        "thermox": lambda request: request[2:3] == b"F",
        "ak": lambda request: request[1:2] == b"A",
        "testo": lambda request: request.startswith(b"GET "),
        "eta": lambda request: request.startswith(b"GET "),
        "hart": lambda request: request[-3] in (0, 1, 3),
        "lines": lambda request: re.fullmatch(rb"#01\r|\$01B\r", request),
    }[settings.instrument.protocol]
    assert bool(simulator.requests) != settings.instrument.streams
    assert all(map(only_reads, simulator.requests))
