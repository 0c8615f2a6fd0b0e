"""Text lines: the Servomex profiles on captured and printed lines, and the profile language."""

import pytest

from orsat.acquisition.errors import BadReply, NoAnswer
from tests.acquisition.drivers.frames import SERVOMEX_LINES
from tests.acquisition.rig import (
    SILENCE,
    Transcript,
    analyzer,
    known,
    play,
    received,
    sent,
    state_of,
    write_profile,
)


@pytest.mark.parametrize("ending", [b"\r\n", b"\n", b"\r"])
def test_captured_servomex_4000_lines_give_one_sample_each(ending):
    wire = Transcript(analyzer("servomex-4000"))
    first = wire.poll(received(b"".join(SERVOMEX_LINES).replace(b"\r\n", ending)))
    assert (first.values, first.state) == (
        {"o2_pct": 20.379, "co_ppm": 840, "co2_pct": 0.247},
        "ok",
    )
    stamped = wire.polled.sample(first)
    second = wire.polled.sample(wire.poll())
    assert second.values["o2_pct"] == 20.378
    assert (second.time_ms, second.tiebreak) == (stamped.time_ms, stamped.tiebreak + 1)


def changed(old, new):
    body = SERVOMEX_LINES[0][1:-7].replace(old, new, 1)
    return received(b" %s%04X;\r\n" % (body, sum(body)))


@pytest.mark.parametrize(
    ("old", "new", "state", "quantities"),
    [
        (b"58;  ;", b"58;F ;", "fault", "o2_pct co_ppm co2_pct"),
        (b"58;  ;", b"58; M;", "ok", "o2_pct co_ppm co2_pct"),
        (b"S1S1S1S1", b"S1C2S1S1", "calibrating", "o2_pct co_ppm co2_pct"),
        (b"; ; ;I2", b"; ;W;I2", "warming", "co_ppm co2_pct"),
        (b";  ; ; ;I3", b";F ; ; ;I3", "ok", "o2_pct co2_pct"),
        (b";  ; ; ;I2", b";F ; ; ;I2", "fault", "co_ppm co2_pct"),
        (b" 0.084", b"******", "ok", "o2_pct co2_pct"),
        (b"CO2   ", b"CO    ", "ok", "o2_pct"),  # two channels of one name: neither is guessed
        (b"CO2   ", b"CO\x82   ", "ok", "o2_pct co_ppm co2_pct"),
    ],
)
def test_servomex_4000_flags(old, new, state, quantities):
    report = play(analyzer("servomex-4000"), changed(old, new))
    assert (state_of(report), " ".join(known(report.values))) == (state, quantities)


def test_servomex_4000_inputs_chosen_in_the_site_file():
    channels = {"no_ppm": {"input": "I2"}, "flue_temp_c": {"input": "E1", "range": [0, 400]}}
    report = play(analyzer("servomex-4000", channels=channels), changed(b"   0.0", b"  12.0"))
    assert report.values == {"no_ppm": 840, "flue_temp_c": 200}


@pytest.mark.parametrize(
    ("line", "values", "state"),
    [
        ("19/01/05 ; 14:50:25 ; O2 ; 20.3 ; %", {"o2_pct": 20.3}, "ok"),  # the 5200's manual
        ("19/01/05 ; 14:50:25 ; O2 ; 20.3 ; % ; ;", {"o2_pct": 20.3}, "ok"),  # the MultiExact's
        ("19/01/05 ; 14:50:25 ; CO2 ; 9.1 ; % ; O2 ; 4 ; %", {"o2_pct": 4, "co2_pct": 9.1}, "ok"),
        ("19/01/05 ; 14:50:25 ; O2 ; 4 ; % ; SO2 ; 9 ; ppm", {"o2_pct": 4}, "ok"),
        ("19/01/05 ; 14:50:25 ; O2 ; 20.3 ; % ; S ;", {"o2_pct": 20.3}, "calibrating"),
        ("19/01/05 ; 14:50:25 ; O2 ; 20.3 ; % ; F ;", {}, "fault"),
    ],
)
def test_servomex_5200_lines(line, values, state):
    report = play(analyzer("servomex-5200"), received(f"{line}\r\n".encode()))
    assert (known(report.values), report.state) == (values, state)


@pytest.mark.parametrize(
    ("profile", "line", "values"),
    [
        ("field_count = 2\nchannels.co_ppm.field = 2", "x, 1.25e3", {"co_ppm": 1250}),
        ('separators = " "\nchannels.co_ppm.after = ["co"]', "  O2 3   CO   -2", {"co_ppm": -2}),
        ('separators = "\\t"\nfield_count = 3\nchannels.co_ppm.field = 3', "\t\t7", {"co_ppm": 7}),
        (
            'separators = "=;"\ndecimal_mark = ","\nchannels.o2_pct.after = ["O2"]',
            "O₂=3,5",
            {"o2_pct": 3.5},
        ),
        ('separators = "=;"\ndecimal_mark = ","\nchannels.co_ppm.after = ["CO"]', "CO=1.250", {}),
        (
            'channels.flue_temp_c = { after = ["T"], unit_field = 1 }',
            "T;356;°F",
            {"flue_temp_c": 180},
        ),
        ('channels.flue_temp_c = { after = ["T"], unit_field = 1 }', "T;356;ppm", {}),
        *(
            ('channels.co_ppm.after = ["CO"]', f"CO;{text}", {})
            for text in ("", "----", ">100", "nan", "1_0", "1e999", "1 2", "١٢")
        ),
    ],
)
def test_fields_and_numbers(tmp_path, profile, line, values):
    settings = analyzer(write_profile(tmp_path, profile, "lines"))
    report = play(settings, received(f"{line}\n".encode()))
    assert known(report.values) == values
    assert bool(report.notes) == (not values)


@pytest.fixture
def bare_numbers(tmp_path):
    return write_profile(tmp_path, "field_count = 1\nchannels.co_ppm.field = 1", "lines")


def test_neither_head_nor_tail_of_a_broken_line_is_a_reading(bare_numbers):
    wire = Transcript(analyzer(bare_numbers))
    assert wire.poll(("discarded", b"99\n12"), received(b"50\n1300\n")).values == {"co_ppm": 1300}
    with pytest.raises(BadReply, match="'12' came with no line end"):
        wire.poll(received(b"12"), SILENCE)
    assert wire.poll(received(b"50\n1310\n")).values == {"co_ppm": 1310}
    with pytest.raises(BadReply, match="noise"):
        wire.poll(received(b"\xff250\n"))
    with pytest.raises(NoAnswer, match="no line within 4 s"):
        wire.poll(SILENCE)


def test_a_polled_line(bare_numbers):
    wire = Transcript(analyzer(bare_numbers, options={"request": "CO?\r"}))
    report = wire.poll(
        ("discarded", b"1\r\n"), sent(b"CO?\r"), received(b"\n12"), received(b"50\r")
    )
    assert report.values == {"co_ppm": 1250}
    with pytest.raises(BadReply, match="incomplete"):
        wire.poll(sent(b"CO?\r"), received(b"12"), SILENCE)
