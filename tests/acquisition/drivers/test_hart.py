"""HART on a third party's test frames, and on frames built by the manual's rules."""

import struct
from functools import reduce
from operator import xor

import pytest

from orsat.acquisition.errors import BadReply, Refused
from tests.acquisition.drivers.frames import HART_IDENTIFY, HART_REQUEST_DAMAGED
from tests.acquisition.rig import Transcript, analyzer, known, play, received, sent, state_of

READ = sent("FF FF FF FF FF 82 9A 00 00 00 01 03 00 1A")
VARIABLES = """FF FF FF FF FF 86 9A 00 00 00 01 03 15 00 00 40 C7 AE 14 39 40 60 00 00
    20 44 2F 00 00 24 42 16 00 00 14"""  # 6.24 mA, 3.5 %, 700 °C, 37.5 mV


def frame(head, content):
    body = bytes.fromhex(head) + bytes([len(content)]) + content
    return b"\xff\xff" + body + bytes([reduce(xor, body)])


IDENTITY = frame("06 80 00", bytes.fromhex("0000 FE 1A 00 05 05 01 01 01 00 000001"))
IDENTIFY = sent(HART_IDENTIFY), received(IDENTITY)


def variables(status=0, current_ma=6.24, code=57, value=3.5, start="86"):
    return frame(
        f"{start} 9A00000001 03", struct.pack(">BBfBf", 0, status, current_ma, code, value)
    )


def test_the_id_is_asked_for_once_and_the_cell_temperature_is_not_read():
    wire = Transcript(analyzer("hart"))
    assert wire.poll(*IDENTIFY, READ, received(VARIABLES)).values == {"o2_pct": 3.5}
    assert wire.poll(READ, received(VARIABLES)).values == {"o2_pct": 3.5}


def test_a_request_that_arrived_damaged():
    with pytest.raises(BadReply, match=r"got the request damaged \(status 88\)"):
        play(analyzer("hart"), sent(HART_IDENTIFY), received(HART_REQUEST_DAMAGED))


def test_an_echo_and_a_burst_are_passed_by():
    heard = READ[1] + variables(value=9, start="81") + variables()
    assert play(analyzer("hart"), *IDENTIFY, READ, received(heard)).values == {"o2_pct": 3.5}


@pytest.mark.parametrize(
    ("keys", "state", "o2_pct", "at_least"),
    [
        ({"code": 149}, "ok", 3.5, {}),
        ({"code": 139, "value": 35_000}, "ok", 3.5, {}),
        ({"code": 32, "value": 700}, "ok", None, {}),  # a temperature
        ({"value": float("nan")}, "ok", None, {}),
        ({"status": 0x80}, "fault", 3.5, {}),
        ({"status": 0x68}, "ok", 3.5, {}),  # changed, restarted, current fixed
        ({"status": 0x01, "current_ma": 3.8}, "fault", None, {}),
        ({"status": 0x05, "current_ma": 20.5, "value": 25}, "ok", None, {"o2_pct": 25}),
    ],
)
def test_units_and_status(keys, state, o2_pct, at_least):
    report = play(analyzer("hart"), *IDENTIFY, READ, received(variables(**keys)))
    assert (state_of(report), known(report.values).get("o2_pct")) == (state, o2_pct)
    assert report.at_least == at_least


def test_command_1_stands_in_for_command_3_and_busy_is_named():
    wire, first = Transcript(analyzer("hart")), sent("FF FF FF FF FF 82 9A 00 00 00 01 01 00 18")
    unknown = received(frame("86 9A00000001 03", b"\x40\0"))
    value = received(frame("86 9A00000001 01", struct.pack(">HBf", 0, 57, 3.5)))
    assert wire.poll(*IDENTIFY, READ, unknown, first, value).values == {"o2_pct": 3.5}
    with pytest.raises(Refused, match="command 1 refused: busy"):
        wire.poll(first, received(frame("86 9A00000001 01", b"\x20\0")))
