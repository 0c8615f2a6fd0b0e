"""`orsat probe`."""

import json
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

from orsat.acquisition.commissioning import probing
from orsat.analysis.errors import OrsatError
from orsat.cli.commands.probe import command
from orsat.simulators import Fixed, serve
from tests.support.tools import free_port

FLUE = Fixed(o2_pct=3.5, co_ppm=229.01)
PATIENT = ("--timeout", 20)


def probe(*arguments, expect=0):
    result = CliRunner().invoke(command, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == expect, result.output
    return json.loads(result.stdout) if "--json" in arguments else " ".join(result.output.split())


def test_lists_ports_with_the_names_that_survive_replugging(tmp_path, monkeypatch):
    device = tmp_path.resolve() / "ttyUSB0"
    (tmp_path / "usb-FTDI").symlink_to(device)
    found = SimpleNamespace(device=str(device), description="FT232R")
    monkeypatch.setattr(probing, "comports", lambda: [found])
    monkeypatch.setattr(probing, "_STABLE_NAMES", tmp_path)
    assert f"{device} FT232R {tmp_path / 'usb-FTDI'}" in probe()


@pytest.mark.parametrize("instrument", ["sim-probe", "oxy-lc"])
def test_a_scan_finds_units_that_answer_or_refuse(instrument):
    with serve(instrument, {2: FLUE, 30: FLUE}) as bus:
        answers = probe(bus.connect, "--units", "2-3,30", "--timeout", 1, "--json")
        assert "no unit answered" in probe(bus.connect, "--units", "9", expect=1)
    assert [(answer["unit"], answer["present"]) for answer in answers] == [(2, True), (30, True)]


def test_registers_in_every_decoding_show_an_address_that_is_one_off():
    with serve("sim-probe", FLUE) as simulator:
        simulator.inject("address-shift", 1)
        simulator.inject("word-order", "CDAB")
        asked = (simulator.connect, "--address", 2, "--count", 1, *PATIENT)
        rows, text = probe(*asked, "--json")["registers"], probe(*asked)
    assert [(row["address"], row["asked"]) for row in rows] == [
        (1, False),
        (2, True),
        (3, False),
        (4, False),
    ]
    assert (rows[2]["hex"], rows[2]["float32"]["CDAB"]) == ("028F", 229.01)  # 4365028F
    assert (rows[2]["uint32"]["CDAB"], rows[0]["float32"]["CDAB"]) == (0x4365028F, 3.5)
    assert "float32 ABCD CDAB BADC DCBA" in text
    assert "229.01" in text


def test_a_unit_that_gives_one_register_at_a_time_is_read_so():
    with serve("oxy-lc", FLUE) as simulator:
        asked = (simulator.connect, "--table", "input", *PATIENT)
        rows = probe(*asked, "--address", 30001, "--count", 4, "--json")["registers"]
        assert "illegal" in probe(*asked, "--address", 0, expect=1)
    assert (rows[0]["address"], rows[0]["uint16"], rows[3]["uint16"]) == (30001, 350, 2)


def test_listening_sends_nothing():
    with serve("sim-portable", FLUE, interval_s=0.05) as portable:
        assert "'OK,3.50," in probe(portable.connect, "--listen", 1)
    with serve("sim-probe", FLUE) as silent:
        assert "nothing was sent" in probe(silent.connect, "--listen", 0.1, expect=1)
        assert not silent.requests


def test_a_closed_port_is_exit_code_1():
    assert "refused" in probe(f"tcp://127.0.0.1:{free_port()}", expect=1)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [(["--units", "5-1"], "--units"), (["--units", "300"], "--units"), (["--baud", 1], "baud")],
)
def test_a_bad_option_is_named(arguments, words):
    with pytest.raises(OrsatError, match=words):
        probe(f"tcp://127.0.0.1:{free_port()}", *arguments)
