"""mbpoll, a Modbus client built on libmodbus, reads the simulators."""

import re
import subprocess

import pytest

from orsat.simulators import Fixed, serve
from tests.support.tools import require_program

FLUE = Fixed(o2_pct=3.25, co_ppm=42, co2_pct=9.5, nox_ppm=30, flue_temp_c=151.5)


def mbpoll(simulator, arguments):
    if simulator.connect.startswith("tcp:"):
        where = ["-p", simulator.connect.rpartition(":")[2], "127.0.0.1"]
    else:
        where = ["-m", "rtu", "-P", "none", simulator.connect]
    command = [require_program("mbpoll"), "-1", "-0", "-o", "10", *arguments.split(), *where]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    return [float(value) for value in re.findall(r"^\[\d+\]:\s+(\S+)", done.stdout, re.MULTILINE)]


@pytest.mark.parametrize("link", ["tcp", "pty"])
def test_the_probe(link):
    require_program("mbpoll")
    with serve("sim-probe", FLUE, link=link) as probe:
        for table in (3, 4):
            assert mbpoll(probe, f"-B -t {table}:float -r 0 -c 5") == [3.25, 42, 9.5, 30, 151.5]


def test_floats_with_the_low_word_first():
    with serve("moxa-e1262", FLUE, order="CDAB") as module:
        assert mbpoll(module, "-t 3:float -r 2064") == [151.5]


def test_discrete_inputs():
    require_program("mbpoll")
    with serve("servomex-4000-modbus", FLUE, link="pty") as analyzer:
        analyzer.inject("state", "calibrating")
        assert mbpoll(analyzer, "-a 30 -t 1 -r 8 -c 4") == [0, 0, 1, 0]
