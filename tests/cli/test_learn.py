"""`orsat learn` and `orsat check --shows`, through the wire of simulated instruments."""

import io
import json
import socket
import sys
import threading
from contextlib import contextmanager, suppress

import pytest
from click.testing import CliRunner

from orsat.acquisition.commissioning.learning import line_search, modbus_instrument, text_instrument
from orsat.analysis import OrsatError
from orsat.cli.main import orsat
from orsat.simulators import Fixed, serve
from orsat.simulators.site_text import site_text
from tests.acquisition.commissioning.wired_unit import WiredUnit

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


@pytest.fixture(autouse=True)
def short_search(monkeypatch):
    """The usual starts alone, and no waiting for a slow display."""
    monkeypatch.setattr(modbus_instrument, "likely_addresses", list)
    monkeypatch.setattr(modbus_instrument, "sleep", lambda _: None)
    monkeypatch.setattr(text_instrument, "_REPLY_S", 0.1)


class Typist(io.BytesIO):
    """Standard input. The instrument's values change before each line is typed."""

    def __init__(self, instrument, states):
        super().__init__()
        self.instrument, self.states = instrument, iter(states)

    def read1(self, size=-1):
        if not size or not (state := next(self.states, None)):
            return b""
        self.instrument.values = state
        return " ".join(words(state)).encode() + b"\n"

    read = read1


def learn(folder, connect, instrument, *options):
    """Up to three looks. Then the profile must read values that it never saw."""
    arguments = ("--shows", *words(STATES[0]), "--basis", "wet", "--out", folder / "learnt.toml")
    done = run("learn", connect, *arguments, *options, input=Typist(instrument, STATES[1:]))
    instrument.values = UNSEEN
    assert values_read(folder, connect) == pytest.approx(UNSEEN)
    return done.stderr, (folder / "learnt.toml").read_text(encoding="utf-8")


def test_one_look_gives_a_commented_profile_and_only_reads_are_sent(tmp_path):
    flue = Fixed(**STATES[0])
    with serve("sim-probe", flue) as probe:
        said, profile = learn(tmp_path, probe.connect, flue)
        assert {request[7] for request in probe.requests} <= {3, 4}
    assert "Unit 1 answers" in said
    assert "# The display showed 3.52." in profile


def test_two_places_that_fit_get_no_profile_until_they_part(tmp_path):
    flue, out = Fixed(o2_pct=3.52, co2_pct=3.52), tmp_path / "learnt.toml"
    with serve("sim-probe", flue) as probe:
        arguments = (probe.connect, "--shows", "o2_pct=3,52", "--basis", "wet", "--out", out)
        done = run("learn", *arguments, expect=1, input="o2_pct=3.52\n")
        assert "2 places fit" in done.stderr and not out.exists()
        run("learn", *arguments, input=Typist(flue, [{"o2_pct": 6.87}]))
    assert "address = 0" in out.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("habits", "key"),
    [
        ({"unit": 2, "gateway_s": 0}, "unit = 2"),
        ({"no_transaction_id": True}, "ignore_transaction_id = true"),
        ({"pairs_only": True, "code": "i"}, 'type = "int32"'),
        ({"closes_up": True, "code": "h"}, "address = 104"),
    ],
)
def test_odd_units(habits, key, tmp_path):
    unit = WiredUnit(STATES[0], **habits)
    with unit.on_a_socket() as connect:
        assert key in learn(tmp_path, connect, unit)[1]


@pytest.mark.skipif(sys.platform == "win32", reason="no pseudo-terminals")
def test_the_speed_is_found_behind_an_adapter_that_echoes(tmp_path, monkeypatch):
    monkeypatch.setattr(line_search, "SLOW_REPLY_S", 0.1)
    unit = WiredUnit(STATES[0], framing="rtu", baud=19200, echoes=True)
    with unit.on_a_terminal() as connect:
        profile = learn(tmp_path, connect, unit, "--unit", 1, "--parity", "none")[1]
    assert "baud = 19200" in profile and "echo = true" in profile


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
                while not stop.wait(0.05):
                    text = template.format(*flue.values.values())
                    client.sendall((text.replace(".", ",") if "DECIMAL" in text else text).encode())

    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(0.02)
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
        '{{"o2":{0},"co":{1},"t":{2}}}\n',
        "T{2}\tO{0}\tC{1}\r",
    ],
)
def test_lines_of_text(template, tmp_path):
    flue = Fixed(**STATES[0])
    with streaming(template, flue) as connect:
        learn(tmp_path, connect, flue)


def test_headings_and_lines_that_lost_their_start_are_not_read_as_records(tmp_path):
    flue = Fixed(**STATES[0])
    template = "ACME 300 v2\r\n" + "{0} {1} {2} 17\r\n" * 2 + "{1} {2} 17\r\n"
    with streaming(template, flue) as connect:
        assert "field_count = 4" in learn(tmp_path, connect, flue)[1]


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
