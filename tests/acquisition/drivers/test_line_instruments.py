"""Shipped text-line profiles on captured and printed lines, and records of several lines."""

from math import inf

import pytest

from orsat.acquisition.errors import BadReply, NoAnswer
from tests.acquisition.drivers.frames import ADAM_REPLY, HARGASSNER_LINE
from tests.acquisition.rig import (
    SILENCE,
    Transcript,
    analyzer,
    known,
    play,
    received,
    sent,
    write_profile,
)

FIRING = {"flame": 1, "o2_pct": 10.1, "flue_temp_c": 91.3, "load_pct": 30}
FIRING |= {"water_out_temp_c": 67.4, "water_in_temp_c": 64.5}


@pytest.mark.parametrize(
    ("old", "new", "changes"),
    [
        (b"", b"", {}),
        (b"pm ", b"z 12:00:01 Kessel Aus\r\npm ", {}),
        (b" E 21", b" 0 0 0 E 21", {}),
        (b" 24209 ", b" 2\xff\0\x9309 ", {}),
        (b"pm 7 10.1", b"pm 1 1.0", {"flame": 0, "o2_pct": 1}),
    ],
)
def test_the_captured_hargassner_line(old, new, changes):
    report = play(analyzer("hargassner-b"), received(HARGASSNER_LINE.replace(old, new, 1)))
    assert (report.values, report.notes) == (FIRING | changes, [])


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (HARGASSNER_LINE.replace(b"9.0 67.4", b"9.0\x9367.4"), "has noise"),
        (HARGASSNER_LINE[:90] + b"\n", "fewer than 100"),
    ],
)
def test_a_hargassner_line_whose_fields_may_have_moved_is_refused(line, words):
    with pytest.raises(BadReply, match=words):
        play(analyzer("hargassner-b"), received(line))


@pytest.mark.parametrize(
    ("layout", "places"),  # state, O2, flue, water out, water in, load
    [("a", (1, 2, 6, 4, 24, 9)), ("c", (3, 4, 12, 6, 8, 25)), ("d", (23, 3, 2, 1, 49, 27))],
)
def test_the_other_hargassner_layouts(layout, places):
    shown = dict(zip(places, ("7", "10.1", "91.3", "67.4", "64.5", "30"), strict=True))
    line = " ".join(["pm", *(shown.get(place, "55") for place in range(1, 158))])
    assert play(analyzer(f"hargassner-{layout}"), received(f"{line}\n".encode())).values == FIRING


def test_the_noted_adam_reply_and_a_negative_current():
    channels = {
        "o2_pct": {"input": 0, "range": [0, 16]},
        "co_ppm": {"input": 7, "range": [0, 1600]},
    }
    wire = Transcript(analyzer("adam-4017", basis="dry", unit=26, channels=channels))
    report = wire.poll(sent(b"#1A\r"), received(ADAM_REPLY))
    assert report.values == {"o2_pct": 4.074, "co_ppm": 1066.8}
    report = wire.poll(sent(b"#1A\r"), received(ADAM_REPLY.replace(b"+08.074", b"-00.002")))
    assert (known(report.values), report.channel_states) == (
        {"co_ppm": 1066.8},
        {"o2_pct": "fault"},
    )
    with pytest.raises(BadReply, match="form"):
        wire.poll(sent(b"#1A\r"), received(b"?1A\r"))


@pytest.mark.parametrize(
    ("first", "diagnosis", "values", "at_least"),
    [
        ("+0152.3", "00", {"flue_temp_c": 152.3}, {}),
        ("+0152.3", "01", {}, {}),
        ("-0000", "00", {}, {}),
        ("+9999", "00", {}, {"flue_temp_c": inf}),
    ],
)
def test_adam_thermocouples(first, diagnosis, values, at_least):
    channels = {"flue_temp_c": {"input": 0}, "air_temp_c": {"input": 1}}
    report = play(
        analyzer("adam-4018-plus", channels=channels),
        *(sent(b"#01\r"), received(f">{first}{'-0005.0' * 7}\r".encode())),
        *(sent(b"$01B\r"), received(f"!01{diagnosis}\r".encode())),
    )
    assert (known(report.values), report.at_least) == (values | {"air_temp_c": -5}, at_least)


@pytest.mark.parametrize(
    ("profile", "line", "o2_pct", "state"),
    [
        ("teledyne-3000", "ST, 0.00 PPM, RA-LO 0-100 PPM, AL-1 DISABLED, AL-2 ON,", 0, "ok"),
        ("teledyne-3000", "ST, 3500 PPM, RA-HI 0-1 %, AL-1 ON,", 0.35, "ok"),
        ("teledyne-3000", "ST, 3.52%, RA-HI 0-25 %,", 3.52, "ok"),
        ("luminox", "O 0210.3 T +21.5 P 1013 % 020.76 e 0000", 20.76, "ok"),
        ("luminox", "O 0210.3 T +21.5 P 1013 % 020.76 e 0002", 20.76, "fault"),
        ("luminox", "O 0210.3 T +21.5 P ---- % ------ e 0000", None, "ok"),
    ],
)
def test_printed_lines(profile, line, o2_pct, state):
    report = play(analyzer(profile, basis="dry"), received(f"{line}\r\n".encode()))
    assert (known(report.values).get("o2_pct"), report.state) == (o2_pct, state)


def test_silence_is_explained_where_it_may_be_a_calibration():
    with pytest.raises(NoAnswer, match="sends nothing during self-test, zero and span"):
        play(analyzer("teledyne-3000", basis="dry"), SILENCE)


LABELLED = """separators = "= "
channels = { o2_pct.after = ["O2"], co_ppm.after = ["CO"], flue_temp_c.after = ["T"] }
status = [{ matches = "^Low power", state = "fault", note = "low supply" }]
"""
RECORD = {"o2_pct": 3.5, "co_ppm": 934, "flue_temp_c": 180}


def test_a_record_of_several_lines_is_one_reading(tmp_path):
    wire = Transcript(analyzer(write_profile(tmp_path, LABELLED, "lines")))
    lines = [received(line) for line in (b"12:00\n", b"O2=3.5\nCO=9", b"34\nX=1\n", b"T=180\n")]
    assert [wire.poll(*lines).values for _ in range(2)] == [RECORD] * 2
    short = wire.poll(received(b"O2=4\nT=170\nO2=3.5\n"))
    assert known(short.values) == {"o2_pct": 4, "flue_temp_c": 170}
    assert wire.poll(received(b"CO=934\nT=180\n")).values == RECORD
    assert wire.poll(received(b"Low power.\n")).state == "fault"


def test_a_reply_of_several_lines_is_one_reading(tmp_path):
    wire = Transcript(analyzer(write_profile(tmp_path, 'request = "?"\n' + LABELLED, "lines")))
    assert (
        wire.poll(sent(b"?"), received(b"O2=3.5\nC"), received(b"O=934 T=180\n")).values == RECORD
    )


@pytest.mark.parametrize(
    ("channel", "line", "values"),
    [
        ('o2_pct = { after = ["O2"], suffix = "%" }', "O2;3.52%", {"o2_pct": 3.52}),
        ('flue_temp_c = { prefix = "T", suffix = "C" }', "TA20C;T180.5C", {"flue_temp_c": 180.5}),
        ('flue_temp_c = { prefix = "T", suffix = "C" }', "T356F", {}),
        ('flame = { after = ["ST"], matches = "^RUN" }', "ST;RUNNING", {"flame": 1}),
        ('flame = { after = ["ST"], matches = "^RUN" }', "ST;IDLE", {"flame": 0}),
        ('flame = { after = ["uA"], above = 2 }', "uA;2.5", {"flame": 1}),
    ],
)
def test_text_around_numbers_and_the_flame(tmp_path, channel, line, values):
    settings = analyzer(write_profile(tmp_path, f"channels.{channel}", "lines"))
    assert known(play(settings, received(f"{line}\n".encode())).values) == values
