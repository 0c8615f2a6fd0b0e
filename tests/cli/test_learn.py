"""`orsat learn` and `orsat check --shows`, through the wire of simulated instruments."""

import json
import socket
import threading
from contextlib import contextmanager, suppress

import pytest
from click.testing import CliRunner

from orsat.analysis import OrsatError
from orsat.cli.main import orsat
from orsat.services.learn import Learning, read_shows
from orsat.simulators import Fixed, serve
from orsat.simulators.site_text import site_text

STATES = [
    {"o2_pct": 3.52, "co_ppm": 137, "flue_temp_c": 181.4},
    {"o2_pct": 6.87, "co_ppm": 21, "flue_temp_c": 142.9},
    {"o2_pct": 2.13, "co_ppm": 312, "flue_temp_c": 203.6},
]
UNSEEN = {"o2_pct": 11.48, "co_ppm": 64, "flue_temp_c": 97.3}


def words(state):
    return [f"{name}={value}" for name, value in state.items()]


def run(*arguments, expect=0, **options):
    result = CliRunner().invoke(orsat, list(map(str, arguments)), catch_exceptions=False, **options)
    assert result.exit_code == expect, result.output
    return result


def site_with(folder, **analyzer):
    path = folder / "site.toml"
    path.write_text(site_text("methane", {"a": analyzer | {"timeout_s": 20}}), encoding="utf-8")
    return path


def values_read(folder, connect):
    site = site_with(folder, profile="learnt.toml", connect=connect)
    return json.loads(run("check", site, "--json").stdout)["analyzers"][0]["values"]


def test_one_look_gives_a_commented_profile_and_only_reads_are_sent(tmp_path):
    flue, out = Fixed(**STATES[0]), tmp_path / "learnt.toml"
    with serve("sim-probe", flue, unit=3) as probe:
        done = run(
            "learn", probe.connect, "--shows", *words(STATES[0]), "--basis", "wet", "--out", out
        )
        assert {request[7] for request in probe.requests} <= {3, 4}
        flue.values = UNSEEN
        assert values_read(tmp_path, probe.connect) == pytest.approx(UNSEEN)
    assert "Unit 3 answers" in done.stderr
    assert "# The display showed 3.52." in out.read_text(encoding="utf-8")


def test_two_places_that_fit_get_no_profile_until_they_part(tmp_path):
    flue, out = Fixed(o2_pct=3.52, co2_pct=3.52), tmp_path / "learnt.toml"
    with serve("sim-probe", flue) as probe:
        arguments = (
            "learn",
            probe.connect,
            "--shows",
            "o2_pct=3,52",
            "--basis",
            "wet",
            "--out",
            out,
        )
        done = run(*arguments, expect=1, input="o2_pct=3.52\n")
        assert "2 places fit" in done.stderr and not out.exists()
        with Learning(probe.connect) as learning:
            assert not learning.look(read_shows(["o2_pct=3.52"])).done
            flue.values = {"o2_pct": 6.87, "co2_pct": 3.52}
            assert learning.look(read_shows(["o2_pct=6.87"])).done
            assert "address = 0" in learning.profile_text("wet")


def test_the_basis_is_asked_in_plain_words_and_other_files_are_not_overwritten(tmp_path):
    arguments = ("learn", "tcp://127.0.0.1:1", "--shows", "o2_pct=3.5", "--out")
    with pytest.raises(OrsatError, match="--basis dry or --basis wet"):
        run(*arguments, tmp_path / "p.toml")
    (tmp_path / "site.toml").write_text("[site]")
    with pytest.raises(OrsatError, match="no learnt profile"):
        run(*arguments, tmp_path / "site.toml")


@contextmanager
def streaming(template, flue):
    """An instrument of a few lines of code, which shares none with Orsat."""
    stop = threading.Event()

    def send(server):
        while not stop.is_set():
            with suppress(OSError), server.accept()[0] as client:
                while not stop.wait(0.1):
                    text = template.format(*flue.values.values())
                    client.sendall((text.replace(".", ",") if "DECIMAL" in text else text).encode())

    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(0.2)
        thread = threading.Thread(target=send, args=(server,))
        thread.start()
        try:
            yield f"socket://127.0.0.1:{server.getsockname()[1]}"
        finally:
            stop.set()
            thread.join()


@pytest.mark.parametrize(
    "template",
    [
        "OK,{0},17,{2},{1}\r\n",
        "DECIMAL;12:30:05;{2};{0};{1}\n",
        "O2={0}% CO={1}ppm TG={2}°C\r\n",
        "O2   {0} %\r\nCO   {1} ppm\r\nT-gas  {2} C\r\n",
        "T{2}\tO{0}\tC{1}\r",
    ],
)
def test_lines_of_text(template, tmp_path):
    flue = Fixed(**STATES[0])
    with streaming(template, flue) as connect:
        run(
            "learn",
            connect,
            "--shows",
            " ".join(words(STATES[0])),
            "--basis",
            "dry",
            "--out",
            tmp_path / "learnt.toml",
        )
        flue.values = UNSEEN
        assert values_read(tmp_path, connect) == pytest.approx(UNSEEN)


@pytest.mark.parametrize(
    ("channel", "shown", "slip"),
    [
        ({"o2_pct": {"order": "CDAB"}}, "o2_pct=3.52", 'order = "ABCD"'),
        ({"flue_temp_c": {"address": 9}}, "flue_temp_c=181.4", "off by one: set address = 8"),
        ({"co_ppm": {"scale": 0.1}}, "co_ppm=137", "multiply it by 10"),
        ({}, "flue_temp_c=83.0", "sends °F"),
        ({}, "flue_temp_c=358.5", "the display is in °F"),
        ({}, "o2_pct=4.25", "dry basis"),
        ({}, "so2_ppm=12", "no such channel"),
    ],
)
def test_check_names_the_slip(channel, shown, slip, tmp_path):
    with serve("sim-probe", Fixed(**STATES[0])) as probe:
        site = site_with(tmp_path, **probe.settings)
        assert (
            "DIFFERS" not in run("check", site, "--shows", "o2_pct=3,5", "flue_temp_c=358F").stdout
        )
        changes = "".join(
            f"channels.{name}.{key} = {json.dumps(value)}\n"
            for name, keys in channel.items()
            for key, value in keys.items()
        )
        site.write_text(site.read_text() + changes)
        assert slip in run("check", site, "--shows", shown, expect=1).stdout
