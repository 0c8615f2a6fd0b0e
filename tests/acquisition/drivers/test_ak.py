"""The AK protocol on the replies that its manuals print. They print no AKON reply."""

from math import inf

import pytest

from orsat.acquisition.errors import BadReply, Refused
from tests.acquisition.rig import analyzer, known, play, received, sent

CHANNELS = {"o2_pct": {"input": 1, "unit": "ppm"}, "co_ppm": {"input": 2, "unit": "ppm"}}
BOTH = {"o2_pct": 3.5, "co_ppm": 41.5}


def poll(
    state="ASTZ 0 SREM SMGA",
    values="AKON 0 3.5E+4 41.5",
    errors=None,
    failing=None,
    channels=CHANNELS,
    **options,
):
    events = [sent(b"\2 ASTZ K0\3"), received(f"\2 {state}\3".encode())]
    events += [sent("02 20 41 4B 4F 4E 20 4B 30 03"), received(f"\2_{values}\3".encode())]
    if errors:
        events += [sent(b"\2 ASTF K0\3"), received(f"\2 {errors}\3".encode())]
    if failing:
        events += [sent(b"\2 ASTA K0\3"), received(f"\2 {failing}\3".encode())]
    return play(analyzer("ak", basis="dry", channels=channels, options=options), *events)


@pytest.mark.parametrize(
    ("words", "state"),
    [
        ("SMAN SMGA SARA", "ok"),
        ("SREM STBY", "fault"),  # printed in the manual
        ("SREM SATK", "calibrating"),
        ("SREM SNGA", "calibrating"),
        ("SREM SXYZ", "fault"),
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


@pytest.mark.parametrize(
    ("words", "state", "channel_states"),
    [
        ("K1 SREM SMGA K2 SREM SEGA", "ok", {"co_ppm": "calibrating"}),
        ("K1 SREM SNGA K2 SREM SMGA", "ok", {"o2_pct": "calibrating"}),
        ("SREM SMGA SARE SREM SEGA SARA", "ok", {"co_ppm": "calibrating"}),
        ("KV SREM STBY K1 SREM SMGA K2 SREM SMGA K3 SREM STBY", "ok", {}),
        ("K1 SREM SMGA K3 SREM SEGA", "ok", {"co_ppm": "calibrating"}),
        ("K1 # K2 SREM SMGA", "ok", {"o2_pct": "fault"}),
        ("KV SREM SATK K1 SREM SMGA K2 SREM SMGA", "calibrating", {}),
    ],
)
def test_each_listed_channel_has_its_own_state(words, state, channel_states):
    report = poll(state=f"ASTZ 0 {words}")
    assert (report.state, report.channel_states) == (state, channel_states)
    assert known(report.values) == {q: BOTH[q] for q in BOTH if q not in channel_states}


def test_all_channels_on_span_gas_are_a_calibration():
    report = poll(state="ASTZ 0 K1 SREM SEGA K2 SREM SEGA")
    assert (report.state, report.values) == ("calibrating", BOTH)


@pytest.mark.parametrize(
    ("values", "failing", "state", "usable", "at_least"),
    [
        ("35000 3000", "K1", "ok", {"co_ppm": 3000}, {}),
        ("35000 41.5", "K3", "ok", BOTH, {}),
        ("35000 #5200", "K2", "ok", {"o2_pct": 3.5}, {"co_ppm": 5200}),
        ("35000 41.5", "NA", "fault", BOTH, {}),
    ],
)
def test_an_error_costs_the_channel_that_has_it(values, failing, state, usable, at_least):
    listed = "ASTZ 1 K1 SREM SMGA K2 SREM SMGA K3 SREM STBY"
    report = poll(listed, f"AKON 1 {values}", "ASTF 1 5", f"ASTA 1 {failing}")
    assert (report.state, known(report.values), report.at_least) == (state, usable, at_least)


def test_only_a_marked_number_above_zero_is_above_the_range():
    assert poll(values="AKON 0 35000 #5200").at_least == {"co_ppm": 5200}
    assert poll(values="AKON 0 # #-60").at_least == {}


def test_a_cai_names_the_channel_by_the_number_of_its_error():
    channels = {q: keys | {"input": f"cai-{keys['input']}"} for q, keys in CHANNELS.items()}
    report = poll(values="AKON 2 35000 #", errors="ASTF 2 1 24", channels=channels)
    assert (report.channel_states, report.at_least) == ({"o2_pct": "fault"}, {"co_ppm": inf})
