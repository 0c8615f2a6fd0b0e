"""The ULTRAMAT 23 on frames captured from a real unit."""

import pytest

from orsat.acquisition.errors import BadReply, Refused
from orsat.simulators.instruments.base import crc16
from tests.acquisition.drivers import frames
from tests.acquisition.rig import SILENCE, analyzer, known, play, received, sent

CONFIRM = "10 06"
IN_AIR = {"o2_pct": 20.76, "co_ppm": 0, "co2_pct": 0.6, "hc_ppm": 0, "pressure_kpa": 97.8}


def poll(*incoming, **keys):
    settings = analyzer("ultramat-23", unit=10, options={"host_address": 0xE0}, **keys)
    return play(settings, sent(frames.ELAN_REQUEST), *incoming, sent(CONFIRM))


def frame(content):
    framed = b"\x10\x01" + content.replace(b"\x10", b"\x10\x10") + b"\x10\x03"
    return received(framed + crc16(framed))


def test_captured_answer():
    report = poll(received(CONFIRM), received(frames.ELAN_MEASURING))
    assert (report.values, report.state, report.notes) == (IN_AIR, "ok", [])


def test_captured_answer_with_the_maintenance_switch_on():
    report = poll(received(CONFIRM), received(frames.ELAN_IN_MAINTENANCE))
    assert (report.values["o2_pct"], report.state) == (20.78, "calibrating")
    assert report.notes == ["maintenance switch on", "function check"]


def test_broadcasts_and_answers_to_others_are_passed_by():
    broadcast = frame(b"\xf0\xa0\0\4k\2" + b"1.00\0\x0a\0\x0c\0")
    others = received(frames.ELAN_OTHER_COMPONENT)
    assert poll(broadcast, others, received(frames.ELAN_MEASURING)).values == IN_AIR


@pytest.mark.parametrize(
    ("states", "state"),
    [
        (b"\x15\x01", "warming"),  # as captured from a unit that was warming up
        (b"\x01\x04", "fault"),
        (b"\x10\x10", "calibrating"),  # both bytes are doubled on the wire
        (b"\x00\x03", "fault"),
        (b"\x42\x04", "ok"),  # a limit alarm must not hide the very reading that caused it
    ],
)
def test_states(states, state):
    report = poll(frame(b"\xe0\xa0" + states + b"k\2" + b"3.5\0\x0b\0\2\0"))
    assert (report.state, report.values) == (state, {"co_ppm": 35_000})  # the manual's 3.5 vol%


def test_a_gas_measured_twice_must_be_chosen():
    answer = frame(b"\xe0\xa0\0\4k\2" + b"99\0\2\0\2\0" + b"0.5\0\x0a\0\2\0")
    assert known(poll(answer).values) == {}
    assert poll(answer, channels={"co_ppm": {"occurrence": 2}}).values == {"co_ppm": 5000}


def test_a_refusal_is_named():
    with pytest.raises(Refused, match="unknown component"):
        poll(frame(b"\xe0\xa0\x20\4CE"))


def test_the_address_of_channel_1_is_doubled_and_another_channel_is_pointed_out():
    with pytest.raises(BadReply, match="channel 10 is sending; check unit"):
        play(
            analyzer("ultramat-23"),
            sent("10 01 10 10 D0 6B 02 10 03 24 5A"),
            received(frames.ELAN_MEASURING),
            SILENCE,
        )
