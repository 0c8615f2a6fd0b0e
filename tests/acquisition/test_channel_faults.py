"""A channel's trouble costs only that channel, and above the range is at least full scale."""

from contextlib import closing, suppress
from math import inf

import pytest

from orsat.acquisition.errors import NoAnswer
from orsat.acquisition.polling import polled_analyzer
from orsat.acquisition.polling.polled_analyzer import analyzers_on_one_link
from orsat.simulators import Fixed, serve
from orsat.simulators.instruments.input_modules import Loop
from tests.acquisition.drivers.test_modbus import over_tcp
from tests.acquisition.drivers.test_modbus_instruments import rtu
from tests.acquisition.rig import Watch, analyzer, known, play, reading, received, write_profile

CO_FIRST = (Loop("co_ppm", 0, 2000), Loop("o2_pct", 0, 25), Loop("room_co_ppm", 0, 400))
FLUE = {"o2_pct": 3.5, "co_ppm": 1000, "room_co_ppm": 200, "co2_pct": 9.8}


@pytest.mark.parametrize("module", ["waveshare-ai8", "moxa-e1240"])
def test_one_loop_of_a_module(module):
    flue = Fixed(**FLUE)
    with (
        serve(module, flue, loops=CO_FIRST) as simulator,
        Watch(a=reading(simulator, interval_s=0.01)) as watch,
    ):
        simulator.inject("loop-current", 20.8)
        over = watch.sample_where(lambda sample: sample.at_least)
        simulator.heal()
        del flue.values["o2_pct"]
        broken = watch.sample_where(lambda one: one.channel_states and not one.at_least)
    assert (over.state, over.at_least) == ("ok", {"co_ppm": 2000})
    assert known(over.values) == {"o2_pct": 3.5, "room_co_ppm": 200}
    assert (broken.state, broken.channel_states) == ("ok", {"o2_pct": "fault"})
    assert known(broken.values) == {"co_ppm": 1000, "room_co_ppm": 200}


@pytest.mark.parametrize(
    ("channel", "raw", "least"),
    [
        ("scale = 0.001, range = [0, 2000]", 20500, 2000),  # where a transmitter saturates
        ("scale = 0.001, range = [0, 0.5], unit = '%'", 20800, 5000),
        ("scale = 0.001, range = [2000, 0]", 3700, 2000),
        ("scale = 0.001, range = [2000, 0]", 20800, None),
        ("scale = 0.001, range = [0, 2000]", 22000, None),  # a failure signal
        ("over_range = [0x7FFF]", 0x7FFF, inf),
        ("over_range = [0x7FFF], full_scale = 4000", 0x7FFF, 4000),
        ("full_scale = 4000", 4100, 4100),
        ("full_scale = 4000", 3999, None),
    ],
)
def test_numbers_above_the_range(tmp_path, channel, raw, least):
    report = over_tcp(tmp_path, f'type = "int16", {channel}', f"{raw:04x}", "co_ppm")
    assert report.at_least.get("co_ppm") == least


@pytest.mark.parametrize(
    ("text", "least"), [(">4000", 4000), ("OVER", inf), ("++++", inf), ("<5", None), ("--", None)]
)
def test_text_above_the_range(tmp_path, text, least):
    profile = write_profile(tmp_path, 'channels.co_ppm.after = ["CO"]', "lines")
    report = play(analyzer(profile), received(f"CO;{text}\n".encode()))
    assert (known(report.values), report.at_least.get("co_ppm")) == ({}, least)


@pytest.mark.parametrize(("high_word", "values"), [(0x4080, {}), (0x4140, {"co_ppm": 1000})])
def test_a_moxa_in_mode_1_asks_for_mode_4_and_gives_no_zero(high_word, values):
    """The floats 4.0 and 12.0 start with these words."""
    channels = {"co_ppm": {"input": 0, "range": [0, 2000]}}
    report = play(
        analyzer("moxa-e1240", basis="dry", channels=channels),
        *(*rtu(3, 24, [1]), *rtu(3, 40, [0x4000, 0])),
        *(*rtu(4, 8, [high_word, 0]), *rtu(4, 60, [0])),
    )
    assert known(report.values) == values
    assert "use mode 4" in report.notes[0]


def test_a_fuji_warms_up_after_a_silence_but_not_after_lost_polls(monkeypatch):
    with serve("fuji-zpa", Fixed(**FLUE)) as fuji:
        (polled,) = analyzers_on_one_link({"a": reading(fuji)})

        def state_after(silences):
            with monkeypatch.context() as patch:
                patch.setattr(polled.link, "_read", lambda _: None)
                patch.setattr(polled.link, "_write", lambda _: None)
                patch.setattr(polled.driver.exchange, "expect_late_reply", lambda *_: None)
                for _ in range(silences):
                    with suppress(NoAnswer):
                        polled.read()
            return polled.read().state

        with closing(polled.link):
            assert [state_after(count) for count in (0, 2, 3, 0)] == ["ok"] * 2 + ["warming"] * 2
            monkeypatch.setattr(polled_analyzer, "monotonic", lambda: polled.powered_at + 91)
            assert state_after(0) == "ok"
