"""Modbus profiles that are data alone, on registers set by hand from their sources' tables."""

import struct
import tomllib

import pytest

from orsat.acquisition.drivers import modbus_map
from orsat.acquisition.links.link import Link
from orsat.acquisition.polling.polled_analyzer import PolledAnalyzer
from orsat.analysis.errors import OrsatError
from orsat.config.profile_file import load_profile
from orsat.simulators.instruments.base import crc16
from tests.acquisition.rig import analyzer, known, state_of
from tests.support.tools import ROOT


class Registers(Link):
    """A unit on RTU whose words are by function and address. Others read zero."""

    def __init__(self, words):
        super().__init__("registers")
        self.words, self.requests, self._reply = words, [], b""

    _open = _close = lambda self: None

    def _write(self, request):
        self.requests.append(request.hex(" ").upper())
        _, function, start, count = struct.unpack(">BBHH", request[:6])
        held = [self.words.get(function, {}).get(start + at, 0) & 0xFFFF for at in range(count)]
        data = struct.pack(f">{count}H", *held)
        if function == 2:
            data = sum(bit << at for at, bit in enumerate(held)).to_bytes(-(-count // 8), "little")
        self._reply = request[:2] + bytes([len(data)]) + data

    def _read(self, wait_s):
        reply, self._reply = self._reply, b""
        return reply + crc16(reply) if reply else None


def polled(name, function, words, discrete=(), **keys):
    example = tomllib.loads(load_profile(name, ROOT).example) | keys
    example.pop("connect", None)
    link = Registers({function: words, 2: dict.fromkeys(discrete, 1)})
    return PolledAnalyzer("a", analyzer(name, pause_s=0, **example), link)


def at(address, value, order=1):
    return dict(enumerate(struct.unpack(">2H", struct.pack(">f", value))[::order], address))


FROELING = {0: 150, 1: 132, 3: 85, 9: 254, 14: 80, 18: 41, 4001: 3}
KWB = {8197: 712, 8198: 2, 8203: 1, 8207: 655, 8208: 4, 8214: 85, 8231: 1204, 8232: 2}
SOLA = {7: 712, 8: 0x8000 + 455, 11: 0x8100, 14: -52, 41: 1, 48: 1, 49: 2, 51: 1, 193: 6000}
LAMTEC = {2: 655, 3: 0x1110, 9: 352}
GA700 = {0: 2, 4: 128, 12: 3, 16: 137} | at(2, 3.5) | at(14, 41.5)
SCS = {10: 1} | at(12, 285.8) | at(14, 133.9) | at(16, 3.5)
CASES = [
    ("froeling-3200", 4, FROELING, "ok", "flame=1 o2_pct=8.5 flue_temp_c=132 air_temp_c=20.5"),
    ("froeling-3200", 4, FROELING, "ok", "water_out_temp_c=75 water_in_temp_c= load_pct=80"),
    ("froeling-3200", 4, FROELING | {4001: 19, 3: 10}, "ok", "flame=0 o2_pct=1"),
    ("froeling-3200", 4, FROELING | {4001: -1}, "ok", "flame= o2_pct= flue_temp_c=132"),
    ("kwb-comfort-4", 4, KWB, "ok", "flame=1 o2_pct=8.5 flue_temp_c=120.4 load_pct=65.5"),
    ("kwb-comfort-4", 4, KWB | {8232: 0, 8208: 5}, "ok", "flame=0 flue_temp_c= water_in_temp_c="),
    ("solarfocus", 4, {2400: 2700, 2401: 9999, 2421: 85}, "ok", "o2_pct=8.5 water_out_temp_c="),
    ("honeywell-sola", 3, SOLA, "ok", "flame=1 load_pct=45.5 flue_temp_c=-5.2 water_in_temp_c="),
    ("honeywell-sola", 3, SOLA | {8: 3000}, "ok", "load_pct=50 water_out_temp_c=71.2"),
    ("lochinvar", 4, {0: 0x80, 8: 1670, 9: 9321, 11: 45}, "ok", "flame=1 water_out_temp_c=75"),
    ("lochinvar", 4, {0: 0x7F, 9: 9321, 10: 1400}, "ok", "flame=0 flue_temp_c=60 water_in_temp_c="),
    ("siemens-lmv5", 3, {0: 60, 10: 1002, 15: 35}, "ok", "flame=1 load_pct= o2_pct=3.5"),
    ("lamtec-bt300", 3, LAMTEC, "ok", "flame=1 load_pct=65.5 o2_pct=3.52"),
    ("lamtec-bt300", 3, LAMTEC | {10: 0x1000}, "fault", "flame=1 o2_pct="),
    ("lamtec-bt300", 3, {a + 1: word for a, word in LAMTEC.items()}, "fault", ""),
    ("sitrans-sl", 4, {2: 128} | at(3, 3.5), "ok", "o2_pct=3.5"),
    ("sitrans-sl", 4, {2: 0} | at(3, 3.5), "fault", ""),
    ("siprocess-ga700", 3, GA700, "ok", "o2_pct=3.5 co_ppm=41.5"),
    ("siprocess-ga700", 3, GA700 | {16: 0}, "ok", "o2_pct=3.5 co_ppm="),
    ("siprocess-ga700", 3, GA700 | {12: 4}, "ok", "co_ppm="),  # it is CO2
    ("siprocess-ga700", 3, GA700 | {4: 0x100 + 79}, "warming", "o2_pct= co_ppm=41.5"),
    ("scs-900uv", 4, SCS, "ok", "o2_pct=3.5 so2_ppm=100 no_ppm=100 nox_ppm="),
    ("scs-900uv", 4, SCS | {10: 0x4001}, "fault", "o2_pct= no_ppm=100"),
    ("scs-900uv", 4, SCS | {10: 4}, "calibrating", ""),
    ("yokogawa-ir202", 4, {0: 415, 1: 1, 2: 1, 3: 350, 4: 2}, "ok", "co_ppm=41.5 o2_pct=3.5"),
    ("teledyne-t300", 4, at(18, 41.5) | at(100, 3.5), "ok", "co_ppm=41.5 o2_pct=3.5"),
    ("thermo-42i", 3, at(0, 30.1, -1) | at(4, 32.2, -1), "ok", "no_ppm=30.1 nox_ppm=32.2"),
    ("thermo-43i", 3, at(0, 14.3, -1), "ok", "so2_ppm=14.3"),
]


@pytest.mark.parametrize(("name", "function", "words", "state", "shows"), CASES)
def test_registers_mean_what_the_source_says(name, function, words, state, shows):
    report = polled(name, function, words).read()
    expected = {q: float(n) if n else None for q, n in (word.split("=") for word in shows.split())}
    assert {q: known(report.values).get(q) for q in expected} == expected
    assert state_of(report) == state


@pytest.mark.parametrize(
    ("name", "request_"),
    [
        ("froeling-3200", "02 04 00 00 00 13 B1 F4"),
        ("sitrans-sl", "01 04 00 00 00 05 30 09"),
        ("scs-900uv", "01 04 00 0A 00 0C D0 0D"),
        ("honeywell-sola", "01 03 00 07 00 08 F5 CD"),
    ],
)
def test_the_first_request_is_the_one_worked_out_by_hand(name, request_):
    unit = polled(name, 4, {})
    unit.read()
    assert unit.link.requests[0] == request_


def test_a_teledyne_on_span_gas_and_a_sola_above_its_range():
    assert polled("teledyne-t300", 4, {}, discrete=[16, 18]).read().state == "calibrating"
    hot = polled("honeywell-sola", 3, SOLA | {14: 0x8300, 51: 4}).read()
    assert hot.at_least == {"flue_temp_c": 130}


def test_a_counter_that_stands_still_is_a_fault(monkeypatch):
    unit, states = polled("sitrans-sl", 4, words := {2: 128}), []
    for now_s, words[1] in ((0, 7), (59, 7), (61, 7), (62, 8)):
        monkeypatch.setattr(modbus_map, "monotonic", lambda now_s=now_s: now_s)
        states.append(unit.read().state)
    assert states == ["ok", "ok", "fault", "ok"]


@pytest.mark.parametrize(
    ("name", "keys", "words"),
    [
        ("sitrans-sl", {"options": {"order": "CDAB"}}, "leave channels.o2_pct.unit open"),
        ("thermo-42i", {"channels": {"no2_ppm": False}}, "no_ppm.unit, channels.nox_ppm.unit open"),
    ],
)
def test_what_the_sources_leave_open_must_be_stated(name, keys, words):
    with pytest.raises(OrsatError, match=words):
        analyzer(name, basis="dry", **keys)
