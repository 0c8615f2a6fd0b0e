"""The simulators' bytes against frames captured from real units or printed in manuals."""

import json
import random
import struct
from datetime import UTC, datetime

import pytest

from orsat.simulators import Fixed
from orsat.simulators.instruments import INSTRUMENTS
from orsat.simulators.instruments.base import SimulatedChannel
from tests.simulators.wire import exchange, rtu
from tests.support.tools import require_sample

hexes = bytes.fromhex


def make(name, values=None, state=None, **options):
    instrument = INSTRUMENTS[name](Fixed(**(values or {})), **options)
    if state:
        instrument.faults.inject("state", state, None, None)
    return instrument


def registers(instrument, function, start, count):
    reply = exchange(instrument, rtu(f"{instrument.unit:02X}{function:02X}{start:04X}{count:04X}"))
    return list(struct.unpack(f">{count}H", reply[3:-2]))


def captured_ultramat():
    """The unit of github.com/duzydamian/GasAnalyzer, Analyzes/zapytania_i_odpowiedzi.txt."""
    values = {"co_ppm": 0, "co2_pct": 0.6, "hc_ppm": 0, "o2_pct": 20.76, "pressure_kpa": 97.8}
    shown = (("co_ppm", 1), ("co2_pct", 1), ("hc_ppm", 2), ("o2_pct", 2))
    channels = tuple(SimulatedChannel(quantity, "%", decimals) for quantity, decimals in shown)
    return make("ultramat-23", values, unit=10, channels=channels)


@pytest.mark.parametrize(
    ("request_", "answer"),
    [
        (
            "10 01 A0 E0 6B 02 10 03 38 94",
            "10 01 E0 A0 00 04 6B 02 30 2E 30 00 0A 00 02 00 30 2E 36 00 0A 00 03 00"
            "30 2E 30 30 00 0A 00 04 00 32 30 2E 37 36 00 0A 00 0C 00"
            "39 37 38 00 23 00 64 00 10 03 40 11",
        ),
        (
            "10 01 A3 E0 6B 01 10 03 C8 A7",
            "10 01 E0 A3 00 04 6B 01 32 30 2E 37 36 00 0A 00 0C 00 10 03 91 55",
        ),
        ("10 01 A4 E0 6B 01 10 03 C9 10", "10 01 E0 A4 20 04 43 45 10 03 28 B0"),
    ],
)
def test_ultramat_repeats_the_captures(request_, answer):
    assert exchange(captured_ultramat(), hexes(request_)) == hexes("10 06" + answer)


def test_ultramat_refuses_a_bad_crc_and_ignores_other_channels():
    assert exchange(captured_ultramat(), hexes("10 01 A0 E0 6B 02 10 03 38 95")) == hexes("10 15")
    assert exchange(captured_ultramat(), hexes("10 01 30 D0 6B 01 10 03 95 C0")) is None


def test_ultramat_doubles_10_in_address_and_state():
    instrument = make("ultramat-23", state="calibrating")
    answer = exchange(instrument, hexes("10 06 10 01 10 10 D0 6B 02 10 03 24 5A"))
    assert answer.startswith(hexes("10 06 10 01 D0 10 10 10 10 0E 6B 02"))


def test_fuji_repeats_the_registers_of_a_real_zpa():
    """Values from fujilib's docs/protocol-findings.md."""
    instrument = make("fuji-zpa", {"co2_pct": -0.10, "co_ppm": -70, "o2_pct": 20.18})
    assert exchange(instrument, hexes("01 04 00 00 00 09 30 0C")) == hexes(
        "01 04 12 FF F6 00 02 00 00 FF F9 00 03 00 00 07 E2 00 02 00 00 54 99"
    )


def test_fuji_repeats_the_manual():
    instrument = make(
        "fuji-zpa", {"o2_pct": 12}, channels=(SimulatedChannel("o2_pct", "%", 2),) * 5
    )
    assert exchange(instrument, hexes("01 04 00 0C 00 03 70 08")) == hexes(
        "01 04 06 04 B0 00 02 00 00 81 0D"
    )


@pytest.mark.parametrize(
    ("asked", "refusal"),
    [
        ("0400C20001", "8402"),
        ("0400C00004", "8403"),
        ("0400000041", "8403"),
        ("0100000001", "8102"),
    ],
)
def test_fuji_refuses_as_a_real_unit_did(asked, refusal):
    assert exchange(make("fuji-zpa"), rtu("01" + asked)) == rtu("01" + refusal)


def test_fuji_freezes_during_a_hold():
    instrument = make("fuji-zpa", {"co2_pct": 9, "co_ppm": 0, "o2_pct": 3})
    assert registers(instrument, 4, 6, 1) == [300]
    instrument.source.values["o2_pct"] = 5
    instrument.faults.inject("hold", None, None, None)
    assert registers(instrument, 4, 6, 1) + registers(instrument, 4, 0xAD, 1) == [300, 1]
    instrument.faults.heal()
    assert registers(instrument, 4, 6, 1) + registers(instrument, 4, 0xAD, 1) == [500, 0]


@pytest.mark.parametrize(
    ("time", "o2", "checksum"), [("09:17:58", 20.379, "2A36"), ("09:18:00", 20.378, "2A29")]
)
def test_servomex_4000_repeats_the_captured_lines(time, o2, checksum):
    """servomexlib, tests/fixtures/captures/continuous_4100_live_5ch.bin."""
    instrument = make("servomex-4000", {"o2_pct": o2, "co_ppm": 840, "co2_pct": 0.247})
    line = instrument.line(instrument.look(), datetime.fromisoformat(f"2020-10-06T{time}Z"))
    assert line.decode() == (
        f" 06-10-20;{time};  ;S1S1S1S1;05;I1;Oxygen;{o2}; % ;    ;  ; ; ;I2;CO    ; 0.084; % ;"
        "    ;  ; ; ;I3;CO2   ; 0.247; % ;    ;  ; ; ;E1;||||||;   0.0; mA;    ;  ; ; ;"
        f"E2;||||||;   0.0; mA;    ;  ; ; ;{checksum};\r\n"
    )


def test_servomex_4000_on_modbus():
    instrument = make("servomex-4000-modbus", {"o2_pct": 20.379}, state="warming")
    assert exchange(instrument, hexes("1E 04 00 00 00 07 B3 A7")) == hexes(
        "1E 04 0E 41 A3 08 31 4F 78 79 67 65 6E 20 25 20 00 49 88"
    )
    assert registers(instrument, 4, 0, 70)[16:19] == [0x434F, 0x8220, 0x2020]
    assert exchange(instrument, rtu("1E 02 0000 0008")) == rtu("1E 02 01 08")
    assert exchange(instrument, rtu("1E 08 0000 1234")) == rtu("1E 08 0000 1234")


@pytest.mark.parametrize(("multiexact", "tail"), [(False, ""), (True, " ; ;")])
def test_servomex_5200_repeats_the_manuals(multiexact, tail):
    instrument = make("servomex-5200", {"o2_pct": 20.3}, gases=("O2",), multiexact=multiexact)
    line = instrument.line(instrument.look(), datetime(2005, 1, 19, 14, 50, 25, tzinfo=UTC))
    assert line.decode() == f"19/01/05 ; 14:50:25 ; O2 ; 20.3 ; %{tail}\r\n"


def test_oxy_lc_takes_its_register_numbers_as_addresses():
    instrument = make("oxy-lc", {"o2_pct": 3.5})
    assert exchange(instrument, hexes("01 04 75 31 00 01 7A 09")) == hexes("01 04 02 01 5E 39 58")
    assert exchange(instrument, hexes("01 04 75 34 00 01 6A 08")) == hexes("01 04 02 00 02 38 F1")
    assert exchange(instrument, rtu("01 04 0000 0001")) == rtu("01 84 02")
    assert exchange(instrument, hexes("01 10 9C 41 00 01 02 00 01 34 88")) == rtu("01 90 01")


@pytest.mark.parametrize(
    ("rule", "checksum"), [("neither", b"D4"), ("with-a", b"D0"), ("without-a", b"8F")]
)
def test_thermox_repeats_the_manual_under_each_checksum_rule(rule, checksum):
    instrument = make("thermox-2000", {"o2_pct": 20.9}, unit=0, reply_checksum=rule)
    assert exchange(instrument, b">00F080E\r") == b"A20.9 %O2" + checksum + b"\r"


def test_thermox_checks_requests():
    instrument = make("thermox-2000", unit=0xFE)
    assert exchange(instrument, b">FEF0836\r") == b"N02\r"  # the manual's misprint
    assert exchange(instrument, b">FEF0536\r") == b"N05\r"
    assert exchange(instrument, b">FEB??\r") == b"N01\r"
    assert exchange(instrument, b">FEC??\r") == b"A\r"
    assert exchange(instrument, b">00CA3\r") is None


def test_waveshare_repeats_the_vendors_frame_with_open_loops():
    assert exchange(make("waveshare-ai8"), hexes("01 04 00 00 00 08 F1 CC")) == hexes(
        "01 04 10" + "00" * 16 + "55 2C"
    )


@pytest.mark.parametrize(
    ("o2", "state", "microamps"),
    [(12.5, None, 12000), (40, None, 20500), (-3, None, 3800), (5, "fault", 3500)],
)
def test_loops_follow_namur_ne_43(o2, state, microamps):
    assert registers(make("waveshare-ai8", {"o2_pct": o2}, state), 4, 0, 1) == [microamps]


def test_moxa_e1240_shows_its_word_order_in_the_threshold():
    assert registers(make("moxa-e1240"), 3, 40, 2) == [0x4000, 0]
    assert registers(make("moxa-e1240", order="CDAB"), 3, 40, 2) == [0, 0x4000]


def test_moxa_e1240_flags_over_range_and_burn_out():
    instrument = make("moxa-e1240", {"o2_pct": 40})
    assert registers(instrument, 4, 0, 2) == [0xFFFF, 0]
    assert registers(instrument, 4, 60, 2) == [2, 1]


def test_moxa_e1262_gives_signed_tenths_and_floats():
    instrument = make("moxa-e1262", {"flue_temp_c": 150.5, "air_temp_c": -2})
    assert registers(instrument, 4, 2048, 4) == [0, 1505, 0xFFFF, 0xFFEC]
    assert registers(instrument, 4, 2064, 2) == [0x4316, 0x8000]


def test_ak_answers_as_the_manuals_describe():
    instrument = make("ak", {"co_ppm": 12, "o2_pct": 3.5})
    assert exchange(instrument, b"\x02 AKON K0\x03") == b"\x02 AKON 0 12.0 # 35000\x03"
    assert exchange(instrument, b"\x02 AKON K3\x03") == b"\x02 AKON 0 35000\x03"
    assert exchange(instrument, b"\x02 AXYZ K0\x03") == b"\x02 ???? 0\x03"
    warming = make("ak", state="warming", maker="cai")
    assert exchange(warming, b"\x02 ASTZ K0\x03") == b"\x02_ASTZ 0 SREM STBY\x03"


def test_testo_channels_match_the_vendors_sample():
    sample = json.loads(require_sample("testo300_ambient_air.json").read_text("utf-8-sig"))
    values = {"o2_pct": 20.8, "co_ppm": 0, "no_ppm": 0, "draught_pa": 10.8, "air_temp_c": 26.6}
    reply = exchange(make("testo-300", values), b"GET /data HTTP/1.1\r\nHost: x\r\n\r\n")
    theirs = {channel["type"]["xmlid"]: channel for channel in sample["channels"]}
    ours = json.loads(reply.partition(b"\r\n\r\n")[2])["channels"]
    assert len(ours) == 7
    for channel in ours:
        real = theirs[channel["type"]["xmlid"]]
        assert (channel["type"], channel["unit"]) == (real["type"], real["unit"])
        for key in ("description", "exponent", "value"):
            assert channel["values"][0][key] == pytest.approx(real["values"][0][key])


def test_modbus_ascii_checks_and_adds_the_lrc():
    instrument = make("oxy-lc", {"o2_pct": 3.5}, framing="ascii")
    assert exchange(instrument, b":01047531000154\r\n") == b":010402015E9A\r\n"
    assert exchange(instrument, b":01047531000155\r\n") is None


REQUESTS = [
    rtu("01 04 0000 0002"),
    hexes("0001 0000 0006 01 03 0000 0002"),
    b":010400000002F9\r\n",
    b">01F080F\r",
    b"\x02 AKON K0\x03",
    b"GET /data HTTP/1.1\r\n\r\n",
    hexes("10 01 10 10 D0 6B 02 10 03 24 5A"),
    hexes("FF FF FF FF FF 02 81 00 00 83"),
    b"#01\r",
]


@pytest.mark.parametrize("name", INSTRUMENTS)
@pytest.mark.parametrize("value", [3.0, float("nan"), float("-inf"), 1e300])
def test_damaged_requests_and_wild_values_break_nothing(name, value):
    rng = random.Random(name)
    values = dict.fromkeys(("o2_pct", "co_ppm", "co2_pct", "no_ppm", "flue_temp_c"), value)
    modbus = hasattr(INSTRUMENTS[name], "framing")
    said = []
    for options in [{"framing": f} for f in ("tcp", "rtu", "ascii")] if modbus else [{}]:
        instrument = make(name, values, unit=1, **options)
        for _ in range(60 if modbus else 100):
            request = bytearray(rng.choice(REQUESTS))
            for _ in range(rng.randrange(3)):
                at = rng.randrange(len(request))
                request[at : at + 1] = rng.randbytes(rng.randrange(3))
            said.append(exchange(instrument, request) or instrument.unasked())
    assert any(said) or name == "servomex-5200"  # which is silent without a value
