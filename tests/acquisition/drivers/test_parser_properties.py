"""Every frame parser on split, truncated and corrupted input. Seeded, and with no waiting."""

import random
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

import pytest

from orsat.acquisition.errors import ReadError
from orsat.acquisition.links.link import Stopped
from orsat.acquisition.links.replay import ReplayLink
from orsat.acquisition.polling.polled_analyzer import PolledAnalyzer
from tests.acquisition.drivers import frames
from tests.acquisition.drivers.test_hart import IDENTITY, VARIABLES
from tests.acquisition.drivers.test_modbus_instruments import fuji_values_only
from tests.acquisition.drivers.test_testo import DOCUMENT, whole
from tests.acquisition.rig import SILENCE, analyzer, known

ROUNDS = 300


class Case(NamedTuple):
    settings: object
    frame: bytes
    o2_pct: float
    has_checksum: bool
    earlier: tuple[bytes, ...] = ()  # sound replies to the poll's first requests


def fuji(framing):
    return fuji_values_only(frames.FUJI_CHANNELS).model_copy(update={"framing": framing})


FUJI_BODY = bytes.fromhex(frames.FUJI_REPLY)[:-2]
FUJI_ASCII = b":%s%02X\r\n" % (FUJI_BODY.hex().upper().encode(), -sum(FUJI_BODY) % 256)
CASES = {
    "modbus-rtu": Case(fuji("rtu"), bytes.fromhex(frames.FUJI_REPLY), 20.18, True),
    "modbus-ascii": Case(fuji("ascii"), FUJI_ASCII, 20.18, True),
    "modbus-tcp": Case(fuji("tcp"), b"\0\1\0\0\0\x15" + FUJI_BODY, 20.18, False),
    "elan": Case(
        analyzer("ultramat-23", unit=10, options={"host_address": 0xE0}),
        bytes.fromhex(frames.ELAN_MEASURING),
        20.76,
        True,
    ),
    "thermox": Case(
        analyzer("thermox-2000", options={"status": [], "reply_checksum": "with-a"}),
        b"A20.9 %O2D0\r",
        20.9,
        True,
    ),
    "servomex-4000": Case(analyzer("servomex-4000"), frames.SERVOMEX_LINES[0][:-1], 20.379, True),
    "servomex-5200": Case(
        analyzer("servomex-5200"), b"19/01/05 ; 14:50:25 ; O2 ; 20.3 ; %\r", 20.3, False
    ),
    "ak": Case(
        analyzer("ak", basis="dry", channels={"o2_pct": {"input": 1, "unit": "%"}}),
        b"\2 AKON 0 3.55\3",
        3.55,
        False,
        earlier=(b"\2 ASTZ 0 SREM SMGA\3",),
    ),
    "hart": Case(analyzer("hart"), bytes.fromhex(VARIABLES), 3.5, True, earlier=(IDENTITY,)),
    "adam": Case(
        analyzer("adam-4017", basis="dry", channels={"o2_pct": {"input": 0, "range": [0, 16]}}),
        frames.ADAM_REPLY,
        4.074,
        False,
    ),
    "testo": Case(analyzer("testo-300", "http://127.0.0.1:9"), whole(DOCUMENT)[1], 3.5, False),
}
every_parser = pytest.mark.parametrize("case", CASES.values(), ids=CASES)


class AnyRequest(ReplayLink):
    def _write(self, data):
        """The transcript tests hold the requests; here only replies matter."""


def values_from(case, *chunks):
    """Empty on a `ReadError`. Any other exception fails the test, and so does waiting on."""
    link = AnyRequest()
    replies = [("received", chunk) for chunk in (*case.earlier, *chunks) if chunk]
    link.load([("opened", b""), *replies, SILENCE, SILENCE])
    try:
        with suppress(ReadError):
            return known(PolledAnalyzer("a", case.settings, link).read().values)
    except Stopped:
        pytest.fail("the driver went on waiting after its deadline")
    return {}


def in_pieces(data, chance):
    cuts = sorted(chance.choices(range(len(data) + 1), k=chance.randrange(6)))
    return [data[start:end] for start, end in pairwise([0, *cuts, len(data)])]


@every_parser
def test_a_frame_split_anywhere_reads_the_same(case):
    frame, chance = case.frame, random.Random(1)
    expected = values_from(case, frame)
    assert expected["o2_pct"] == case.o2_pct
    splits = [[frame[:cut], frame[cut:]] for cut in range(len(frame))]
    splits += [[bytes([byte]) for byte in frame], *(in_pieces(frame, chance) for _ in range(50))]
    for chunks in splits:
        assert values_from(case, *chunks) == expected


@every_parser
def test_a_truncated_frame_gives_no_value(case):
    for length in range(len(case.frame)):
        assert values_from(case, case.frame[:length]) == {}


@every_parser
def test_no_flipped_bit_crashes_or_gets_past_a_checksum(case):
    expected = values_from(case, case.frame)
    for bit in range(8 * len(case.frame)):
        damaged = bytearray(case.frame)
        damaged[bit // 8] ^= 1 << bit % 8
        values = values_from(case, bytes(damaged))
        # A checksum does not cover a separator after it, or the case of a hex digit.
        assert not case.has_checksum or values in ({}, expected), damaged


@every_parser
def test_bytes_changed_lost_or_added_neither_crash_nor_get_past_a_checksum(case):
    expected, chance = values_from(case, case.frame), random.Random(2)
    for _ in range(ROUNDS):
        at = chance.randrange(len(case.frame))
        middle = chance.randbytes(chance.randrange(2))
        damaged = case.frame[:at] + middle + case.frame[at + chance.randrange(2) :]
        values = values_from(case, *in_pieces(damaged, chance))
        assert not case.has_checksum or values in ({}, expected), damaged


@every_parser
def test_noise_gives_no_value(case):
    chance = random.Random(3)
    for _ in range(ROUNDS):
        assert values_from(case, *in_pieces(chance.randbytes(chance.randrange(300)), chance)) == {}


@every_parser
def test_the_start_of_a_frame_repeated_without_end_gives_no_value(case):
    for length in (1, 2, 3, 5, len(case.frame) // 2):
        assert values_from(case, case.frame[:length] * (8192 // length)) == {}


@pytest.mark.parametrize("name", ["modbus-rtu", "modbus-ascii", "elan", "ak"])
def test_a_frame_is_found_behind_noise(name):
    case, chance = CASES[name], random.Random(4)
    for _ in range(ROUNDS):
        noise = chance.randbytes(chance.randrange(1, 40)) + case.frame[: chance.randrange(4)]
        assert values_from(case, noise + case.frame).get("o2_pct") == case.o2_pct
