"""The AK protocol on the replies that its manuals print. They print no AKON reply."""

import pytest

from orsat.acquisition.errors import BadReply, Refused
from tests.acquisition.rig import analyzer, known, play, received, sent

CHANNELS = {"o2_pct": {"input": 1, "unit": "ppm"}, "co_ppm": {"input": 2, "unit": "ppm"}}
BOTH = {"o2_pct": 3.5, "co_ppm": 41.5}


def poll(state="ASTZ 0 SREM SMGA", values="AKON 0 3.5E+4 41.5", errors=None, **options):
    events = [sent(b"\2 ASTZ K0\3"), received(f"\2 {state}\3".encode())]
    events += [sent("02 20 41 4B 4F 4E 20 4B 30 03"), received(f"\2_{values}\3".encode())]
    if errors:
        events += [sent(b"\2 ASTF K0\3"), received(f"\2 {errors}\3".encode())]
    return play(analyzer("ak", basis="dry", channels=CHANNELS, options=options), *events)


@pytest.mark.parametrize(
    ("words", "state"),
    [
        ("SMAN SMGA SARA", "ok"),
        ("SREM STBY", "fault"),  # printed in the manual
        ("SREM SATK", "calibrating"),
        ("SREM SNGA", "fault"),
    ],
)
def test_only_sample_gas_is_ok(words, state):
    report = poll(state=f"ASTZ 0 {words}")
    assert (report.state, report.values) == (state, BOTH)


@pytest.mark.parametrize(
    ("items", "values"),
    [
        ("35000\r\n41.5 123456", BOTH),
        ("35000 #", {"o2_pct": 3.5}),
        ("#35000 41.5", {"co_ppm": 41.5}),
    ],
)
def test_values_and_their_marks(items, values):
    assert known(poll(values=f"AKON 0 {items}").values) == values


def test_errors_are_a_fault_unless_declared_harmless():
    failing = {"values": "AKON 7 35000 41.5", "errors": "ASTF 7 14 34"}
    assert poll(**failing, harmless_errors=[14]).notes == ["the analyzer reports errors 14 34"]
    assert poll(**failing, harmless_errors=[14]).state == "fault"
    assert poll(**failing, harmless_errors=[14, 34]).state == "ok"


@pytest.mark.parametrize(
    ("reply", "error", "words"),
    [
        ("AKON 0 BS", Refused, "busy"),
        ("AKON 0 3 NA", Refused, "not available"),
        ("???? 0", Refused, "does not know AKON"),
        ("AKON 0 41.5", BadReply, "only 1 values"),
    ],
)
def test_refusals_are_never_values(reply, error, words):
    with pytest.raises(error, match=words):
        poll(values=reply)


def test_a_reply_that_lost_a_value_does_not_shift_the_rest():
    with pytest.raises(BadReply, match="2 values, not 3"):
        poll(values="AKON 0 41.5 123456", value_count=3)
