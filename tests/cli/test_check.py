"""`orsat check`."""

import json
import socket

import pytest
from click.testing import CliRunner

from orsat.analysis import OrsatError, analyze
from orsat.cli.commands.check import command
from orsat.simulators import Fixed, serve
from orsat.simulators.site_text import site_text
from tests.support.tools import free_port, orsat

FLUE = Fixed(o2_pct=3.5, co_ppm=40, co2_pct=8.5, flue_temp_c=150, air_temp_c=20, flame=1)
PATIENT = {"timeout_s": 20}


@pytest.fixture
def site(tmp_path):
    def write(more="", **analyzers):
        path = tmp_path / "site.toml"
        path.write_text(site_text("methane", analyzers) + more, encoding="utf-8")
        return path

    return write


def check(*arguments, expect=0):
    result = CliRunner().invoke(command, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == expect, result.output
    return json.loads(result.stdout) if "--json" in arguments else " ".join(result.stdout.split())


def test_shows_plan_raw_values_and_figures_with_a_borrowed_temperature(site, tmp_path):
    with serve("oxy-lc", FLUE) as probe, serve("moxa-e1262", FLUE) as module:
        path = site(
            stack=probe.settings | PATIENT, temps=module.settings | PATIENT, visit={"basis": "dry"}
        )
        text, document = check(path), check(path, "--json")
    assert "Plan Modbus RTU, unit 1: read input 30001" in text
    assert "o2_pct 3.50 % raw 350" in text
    assert "Not read, having no `connect`: visit" in text
    stack = document["analyzers"][0]
    assert (document["ok"], stack["values"], stack["raw"]) == (
        True,
        {"o2_pct": 3.5},
        {"o2_pct": 350},
    )
    expected = analyze("methane", basis="wet", o2_pct=3.5, flue_temp_c=150, air_temp_c=20)
    assert stack["derived"]["efficiency_net_pct"] == pytest.approx(expected.efficiency_net_pct)
    assert "temps" in stack["assumed"]
    assert [file.name for file in tmp_path.iterdir()] == ["site.toml"]


def test_silence_gets_a_likely_cause_and_exit_code_1_unless_portable(site):
    with serve("oxy-lc", FLUE) as probe:
        absent = probe.settings | {"unit": 9, "timeout_s": 0.1}
        text = check(site(stack=absent), expect=1)
        assert "Absent no answer" in check(site(stack=absent | {"portable": True}))
    assert "FAILED no answer within 0.1 s" in text
    assert "its address is not unit = 9" in text
    assert "Modbus TCP gateway, which needs tcp://" in text


def test_a_wrong_word_order_points_to_the_probe_command(site):
    with serve("sim-probe", FLUE) as probe:
        probe.inject("word-order", "BADC")
        text = check(site(stack=probe.settings | PATIENT))
    assert "Not plausible: o2_pct" in text
    assert f"orsat probe {probe.connect} --unit 1" in text


def test_a_recording_is_replayed_with_no_instrument(site, tmp_path):
    with serve("ultramat-23", FLUE) as analyzer:
        path = site(stack=analyzer.settings | PATIENT)
        live = check(path, "--json", "--record", tmp_path / "wire.jsonl")
    assert live["analyzers"][0]["values"]["o2_pct"] == 3.5
    assert (
        check(path, "--json", "--replay", tmp_path / "wire.jsonl")["analyzers"] == live["analyzers"]
    )


def test_says_whether_database_and_broker_are_reachable_and_shows_no_password(site):
    with socket.create_server(("127.0.0.1", 0)) as broker:
        url = f"postgresql://orsat:hunter2@127.0.0.1:{free_port()}/plant"
        path = site(f'[storage]\nurl = "{url}"\n[mqtt]\nport = {broker.getsockname()[1]}\n')
        document = check(path, "--json", expect=1)  # a port that only listens is no broker
    assert [service["reachable"] for service in document["services"]] == [False, False]
    assert "hunter2" not in json.dumps(document)


def test_a_bad_alarm_is_exit_code_2(site):
    done = orsat("check", site("[alarms.co-hihg]\nabove = 300\n"), expect=2)
    assert "site.toml" in done.stderr
    assert "co-hihg" in done.stderr


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ('[web]\nhost = "0.0.0.0"', "set web.password"),
        ('[web]\npassword = { file = "absent.secret" }', "absent.secret"),
        ('[mqtt]\nport = {port}\nca_file = "absent.crt"', "ca_file cannot be used"),
    ],
)
def test_refuses_what_the_daemon_would_refuse(site, table, words):
    with pytest.raises(OrsatError, match=words):
        check(site(table.replace("{port}", str(free_port()))))
