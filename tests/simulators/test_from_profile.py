"""The simulator that is made from a profile, on profiles that it was not written for."""

import random

import pytest

from orsat.analysis.errors import OrsatError
from orsat.config.modbus_profile import STRUCT_CODES
from orsat.config.profile_file import shipped_profiles
from orsat.simulators import Fixed, serve
from tests.acquisition.rig import read_once, reading, write_profile

FLUE = {"o2_pct": 3.5, "co_ppm": 120, "co2_pct": 9.75, "flue_temp_c": 150, "air_temp_c": 20}
FLUE |= {"nox_ppm": 32, "no_ppm": 30, "so2_ppm": 4, "draught_pa": -18, "load_pct": 60, "flame": 1}


def read(path, state=None, **options):
    with serve(str(path), Fixed(**FLUE), **options) as simulator:
        if state:
            simulator.inject("state", state)
        return read_once(reading(simulator, pause_s=0))


@pytest.mark.parametrize(
    "name",
    [
        *("fuji-zpa", "moxa-e1240", "oxy-lc", "servomex-4000-modbus", "waveshare-ai8"),
        *("servomex-4000", "servomex-5200", "sim-portable"),
    ],
)
def test_profiles_that_have_a_simulator_of_their_own(name):
    options = (
        {"interval_s": 0.02} if name in ("servomex-4000", "servomex-5200", "sim-portable") else {}
    )
    report = read(shipped_profiles()[name], **options)
    assert (report.state, report.notes) == ("ok", [])
    assert report.values == pytest.approx({name: FLUE[name] for name in report.values})
    assert read(shipped_profiles()[name], "fault", **options).state == "fault"


def test_made_up_register_maps(tmp_path):
    chance = random.Random(5)
    for _ in range(8):
        lines = ["channels.flame = { address = 90, values = [4, 5, 7] }"]
        for number, quantity in enumerate(("o2_pct", "co_ppm", "flue_temp_c")):
            scaling = chance.choice(["scale = 0.1", f"exponent_address = {number * 9 + 5}"])
            lines.append(
                f"channels.{quantity} = {{ address = {number * 9}, {scaling}, "
                f"type = '{chance.choice(list(STRUCT_CODES))}', "
                f"order = '{chance.choice(['ABCD', 'CDAB', 'BADC', 'DCBA'])}' }}"
            )
        report = read(write_profile(tmp_path, "\n".join(lines)))
        assert report.values == {"flame": 1, "o2_pct": 3.5, "co_ppm": 120, "flue_temp_c": 150}


@pytest.mark.parametrize("form", ["", "field_count = 2", 'request = "READ\\r"'])
def test_made_up_lines(tmp_path, form):
    text = f"""{form}
        separators = "=;"
        decimal_mark = ","
        channels.o2_pct = {{ after = ["O2"], suffix = "%" }}
        channels.flue_temp_c = {{ after = ["T"], unit = "°F" }}
        channels.flame = {{ after = ["ST"], matches = "RUN" }}"""
    report = read(write_profile(tmp_path, text, "lines"), interval_s=0.15)
    assert report.values == {"o2_pct": 3.5, "flue_temp_c": 150, "flame": 1}


@pytest.mark.parametrize(
    ("protocol", "text", "words"),
    [
        ("lines", 'pattern = "A.*"\nchannels.o2_pct.field = 2', "give a sample_line"),
        ("modbus", "", "list its channels"),
        ("thermox", "channels.o2_pct.location = 8", "only Modbus and text-line"),
    ],
)
def test_what_cannot_be_served_is_named(tmp_path, protocol, text, words):
    with pytest.raises(OrsatError, match=words):
        read(write_profile(tmp_path, text, protocol))
