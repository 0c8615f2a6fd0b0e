"""The Thermox on the frames that its manuals print."""

import pytest

from orsat.acquisition.errors import BadReply, Refused
from tests.acquisition.rig import analyzer, known, play, received, sent

ASK_O2 = sent(b">00F080E\r")
PRINTED_REPLY = received(b"A20.9 %O2D4\r")  # sums to D0 with the A and to 8F without


def o2_only(rule="either", **keys):
    return analyzer(
        "thermox-2000", options={"status": [], "reply_checksum": rule}, **{"unit": 0} | keys
    )


def reply(data):
    return received(b"A%s%02X\r" % (data, sum(data) % 256))


@pytest.mark.parametrize(
    ("rule", "accepted"), [("either", "D0 8F"), ("with-a", "D0"), ("without-a", "8F")]
)
@pytest.mark.parametrize("checksum", ["D0", "8F", "D4"])
def test_the_checksum_rule_is_a_setting(rule, accepted, checksum):
    events = ASK_O2, received(f"A20.9 %O2{checksum}\r".encode())
    if checksum in accepted:
        assert play(o2_only(rule), *events).values == {"o2_pct": 20.9}
    else:
        with pytest.raises(BadReply, match='reply_checksum = "read-twice"'):
            play(o2_only(rule), *events)


def test_the_printed_reply_counts_once_it_comes_twice_alike():
    damaged = received(b"A10.9 %O2D4\r")
    events = (ASK_O2, damaged, ASK_O2, PRINTED_REPLY, ASK_O2, PRINTED_REPLY)
    assert play(o2_only("read-twice"), *events).values == {"o2_pct": 20.9}
    with pytest.raises(BadReply, match="alike"):
        play(o2_only("read-twice"), *(ASK_O2, damaged, ASK_O2, PRINTED_REPLY) * 2)


def test_the_tm2000s_printed_request_and_a_refusal():
    settings = o2_only(unit=0xFE, channels={"o2_pct": {"location": 5}})
    with pytest.raises(Refused, match="parameter out of range"):
        play(settings, sent(b">FEF0536\r"), received(b"N05\r"))


@pytest.mark.parametrize(
    ("flags", "messages", "state"),
    [
        (b"01", b"00000001", "ok"),
        (b"00", b"00000400", "warming"),
        (b"00", b"00000000", "warming"),
        (b"05", b"00000000", "calibrating"),
        (b"01", b"20000000", "calibrating"),
        (b"00", b"01000400", "fault"),
    ],
)
def test_flags(flags, messages, state):
    report = play(
        analyzer("thermox-2000", unit=0),
        *(sent(b">00F0006\r"), reply(flags), sent(b">00F0107\r"), reply(messages)),
        *(ASK_O2, reply(b"3.25 %O2")),
    )
    assert (report.state, report.values) == (state, {"o2_pct": 3.25})


def test_a_reply_of_flags_is_not_taken_for_oxygen():
    assert known(play(o2_only(), ASK_O2, reply(b"01")).values) == {}
