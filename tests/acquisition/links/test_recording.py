"""`--record`, and a recording as a test."""

import pytest

from orsat.acquisition.links import recording
from orsat.acquisition.links.replay import replay
from orsat.analysis.errors import OrsatError
from orsat.simulators import Fixed, serve
from tests.acquisition.rig import Watch, analyzer, reading

# Recordings that users hold must replay for ever. The frames are those of the Fuji manual.
FIRST_FORMAT = """\
{"orsat_recording": 1}
{"s": 0.0, "link": 1, "poll": "a"}
{"s": 0.001, "link": 1, "opened": ""}
{"s": 0.002, "link": 1, "sent": "01 04 00 0c 00 03 70 08"}
{"s": 0.02, "link": 1, "received": "01 04 06 04 b0 00 02 00 00 81 0e"}
{"s": 0.5, "link": 1, "poll": "a"}
{"s": 0.5, "link": 1, "sent": "01 04 00 0c 00 03 70 08"}
{"s": 0.52, "link": 1, "received": "01 04 06 04 b0 00"}
{"s": 0.54, "link": 1, "received": "02 00 00 81 0d"}
{"s": 1.5, "link": 1, "poll": "a"}
{"s": 1.5, "link": 1, "sent": "01 04 00 0c 00 03 70 08"}
{"s": 1.52, "link": 1, "rec"""


def fuji(channel):
    channels = {"o2_pct": {"input": channel, "status": []}}
    return {"a": analyzer("fuji-zpa", options={"status": []}, channels=channels)}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "wire.jsonl"


def test_a_recording_that_a_power_cut_ended_replays(path):
    path.write_text(FIRST_FORMAT)
    damaged, sound = replay(path, fuji(5))
    assert "CRC is wrong" in damaged.error
    assert sound.sample.values == {"o2_pct": 12}


def test_a_profile_that_asks_for_something_else_is_told_so(path):
    path.write_text(FIRST_FORMAT)
    assert "where the recording has 01 04 00 0C" in next(replay(path, fuji(4))).error


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "not a recording"),
        (FIRST_FORMAT.replace("81 0e", "zz"), "line 5 is not an event"),
        (FIRST_FORMAT.replace('"a"', '"b"'), "unknown analyzer 'b'"),
    ],
)
def test_a_bad_recording_is_refused(path, text, words):
    path.write_text(text)
    with pytest.raises(OrsatError, match=words):
        list(replay(path, fuji(5)))


@pytest.mark.parametrize("framing", ["tcp", "rtu"])
def test_a_replay_has_the_same_failures_and_samples_in_the_same_order(path, framing):
    flue = Fixed(o2_pct=3.5)
    with serve("sim-probe", {1: flue, 2: flue}, framing=framing) as bus:
        keys = {"interval_s": 0.02, "timeout_s": 0.1}
        analyzers = {"a": reading(bus, **keys), "b": reading(bus, unit=2, **keys)}
        bus.inject("late-reply", 0.15, times=1, unit=1)
        with Watch(path, **analyzers) as watch:
            watch.next_samples(2)
            bus.inject("unplugged")
            watch.failure_with("refused")
            bus.heal()
            watch.next_samples(2)
    outcomes = list(replay(path, analyzers))
    sampled = [outcome.analyzer for outcome in outcomes if outcome.sample]
    failed = [outcome.analyzer for outcome in outcomes if outcome.error]
    assert sampled[: len(watch.samples)] == [sample.analyzer for sample in watch.samples]
    assert failed[: len(watch.failures)] == [name for name, _ in watch.failures]
    assert "127.0.0.1" not in path.read_text()


def test_a_full_recording_ends_and_polling_goes_on(path, monkeypatch):
    monkeypatch.setattr(recording, "MAX_RECORDING_BYTES", 1000)
    with (
        serve("sim-probe", Fixed()) as probe,
        Watch(path, a=reading(probe, interval_s=0.01)) as watch,
    ):
        watch.next_samples(20)
    assert 500 < path.stat().st_size <= 1000


def test_another_file_is_never_overwritten(path):
    path.write_text("[site]")
    with pytest.raises(OrsatError, match="is not a recording"):
        Watch(path, **fuji(5))
    assert path.read_text() == "[site]"
