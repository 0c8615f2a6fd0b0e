"""An analyzer's table, its profile, and what the site file changes in that profile."""

import re
import tomllib

import pytest

from orsat.analysis.errors import OrsatError
from orsat.config import load_site
from orsat.config.analyzer import group_by_link
from orsat.config.profile_file import load_profile, shipped_profiles
from orsat.config.site import site_from_description
from tests.acquisition.rig import analyzer, write_profile
from tests.support.tools import ROOT

HEAD = '[site]\nid = "plant"\n[boilers.b1]\nfuel = "natural-gas"\n'
O2 = '[channels.o2_pct]\ntable = "holding"\naddress = 0\ntype = "float32"\norder = "ABCD"\n'
PROBE = 'profile = "probe.toml"\nconnect = "tcp://127.0.0.1:5020"\n'


def site_with(folder, *tables):
    text = "".join(f'[analyzers.a{n}]\nboiler = "b1"\n{keys}\n' for n, keys in enumerate(tables))
    (folder / "site.toml").write_text(HEAD + text, encoding="utf-8")
    return load_site(folder / "site.toml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_profile_beside_the_site_file_is_loaded_once_however_it_was_saved(tmp_path, encoding):
    text = f'protocol = "modbus"\nbasis = "wet"\ntitle = "Sonda nº 1"\n{O2}'.replace("\n", "\r\n")
    (tmp_path / "probe.toml").write_bytes(text.encode(encoding))
    site = site_with(tmp_path, PROBE, PROBE + "unit = 2\nbasis = 'dry'")
    first, second = site.analyzers.values()
    assert first.instrument is second.instrument
    assert (first.instrument.title, first.basis, second.basis) == ("Sonda nº 1", "wet", "dry")
    assert site_from_description(site.description()).analyzers["a0"].basis == "wet"


def test_the_site_file_wins_over_the_profiles_defaults():
    settings = analyzer("servomex-4000-modbus", baud=9600)
    assert (settings.baud, settings.unit, settings.pause_s) == (9600, 30, 0.05)


@pytest.mark.parametrize(
    ("connect", "keys", "seconds"),
    [
        ("tcp://127.0.0.1", {}, 4),
        ("tcp://127.0.0.1", {"interval_s": 10, "timeout_s": 2}, 32),
        ("socket://127.0.0.1:4001", {}, 6),  # with the two quiet periods of a lost reply
        ("tcp://127.0.0.1", {"stale_after_s": 0.5}, 0.5),
    ],
)
def test_how_long_a_value_stays_fresh(connect, keys, seconds):
    assert analyzer("sim-probe", connect, **keys).stale_after_s == seconds


@pytest.mark.parametrize(
    ("channels", "addresses"),
    [
        ({}, {"o2_pct": 0, "co_ppm": 7, "co2_pct": 14}),
        ({"co_ppm": False, "o2_pct": {"offset": 0.1}}, {"o2_pct": 0, "co2_pct": 14}),
        ({"no_ppm": {"input": "I2"}}, {"no_ppm": 7}),
    ],
)
def test_naming_an_input_replaces_the_profiles_channels_and_other_keys_adjust(channels, addresses):
    profile = analyzer("servomex-4000-modbus", channels=channels).instrument
    assert {name: channel.address for name, channel in profile.channels.items()} == addresses


def test_accuracy_is_a_number_or_a_table():
    stated = {"o2_pct": 0.2, "co_ppm": {"absolute": 10, "relative_pct": 5}}
    accuracy = analyzer("sim-probe", accuracy=stated).accuracy
    assert (accuracy["o2_pct"].absolute, accuracy["co_ppm"].relative_pct) == (0.2, 5)


SERIAL = '\nconnect = "/dev/ttyUSB9"\n'
LOOP = 'profile = "waveshare-ai8"' + SERIAL


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("", "basis is required"),
        (SERIAL, "profile is required"),
        ('profile = "oxy_lc"', "did you mean 'oxy-lc'"),
        ('profile = "absent.toml"', "absent.toml: cannot be read"),
        ('profile = "oxy-lc"\nbaudrate = 1', "did you mean 'baud'"),
        ('profile = "oxy-lc"\nunit = 0' + SERIAL, "broadcast address"),
        ('profile = "oxy-lc"\nunit = 256', "unit: should be less than or equal to 255"),
        ('profile = "oxy-lc"\nconnect = "10.1.1.1:502"', "write tcp://10.1.1.1:502"),
        ('profile = "oxy-lc"\nconnect = "tpc://h:502"', "did you mean 'tcp'"),
        ('profile = "oxy-lc"\nconnect = "socket://h"', "socket://HOST:PORT"),
        ('profile = "oxy-lc"\nconnect = "tcp://h:99999"', "out of range"),
        ('profile = "oxy-lc"\nconnect = "http://h"', "does not run over http"),
        ('profile = "oxy-lc"\noptions.ordre = "CDAB"', "did you mean 'order'"),
        ('profile = "oxy-lc"\nchannels.o2 = {}', "unknown quantity 'o2'"),
        ('profile = "oxy-lc"\nchannels.o2_pct = 3', "should be a table"),
        ('profile = "testo-300"' + SERIAL, "http://HOST:PORT"),
        ('profile = "ultramat-23"\nunit = 13' + SERIAL, "from 1 to 12"),
        ('profile = "fuji-zpa"' + SERIAL, "channels is required"),
        ('profile = "ak"\nchannels.o2_pct.input = 1' + SERIAL, "o2_pct.unit is required"),
        (LOOP + "channels.o2_pct.input = 1", "range = [0, 25]"),
        (LOOP + "channels.o2_pct.input = 0", "unknown input '0'; choose from 1, 2"),
        (LOOP + "channels.o2_pct = { input = 1, range = [0, 25] }", "basis is required"),
    ],
)
def test_a_mistake_in_the_table_is_named(tmp_path, keys, words):
    with pytest.raises(OrsatError, match=rf"site\.toml: analyzers\.a0.*{re.escape(words)}"):
        site_with(tmp_path, keys)


@pytest.mark.parametrize(
    ("protocol", "text", "words"),
    [
        ("modbuss", O2, "did you mean 'modbus'"),
        ("modbus", O2.replace("address", "adress"), "did you mean 'address'"),
        ("modbus", O2.replace("o2_pct", "o2_pc"), "did you mean 'o2_pct'"),
        ("modbus", O2.replace("o2_pct", "excess_air_pct"), "unknown quantity"),
        ("modbus", O2.replace('type = "float32"', ""), "type is required"),
        ("modbus", O2.replace("= 0", "= 65535"), "past the last register"),
        ("modbus", O2.replace("= 0", "= 400001"), "400001 is holding 0"),
        ("modbus", O2.replace("= 0", "= 300011"), "300011 is input 10"),
        ("modbus", O2.replace("= 0", "= 70000"), "65535"),
        ("modbus", O2 + "values = [1]", "only flame takes a condition"),
        ("modbus", O2.replace("holding", "coil"), "single bits"),
        ("modbus", O2 + 'unit = "°F"', "o2_pct cannot be read from '°F'"),
        ("modbus", O2 + "scale = 0", "scale cannot be 0"),
        ("modbus", "channels = 3", "channels should be a table"),
        ("lines", "channels.o2_pct = {}", "give the place of the value"),
        ("lines", "channels.o2_pct.field = 1", "give field_count"),
        ("lines", 'decimal_mark = ","', "both decimal_mark and a separator"),
        ("lines", 'pattern = "("', "regular expression"),
    ],
)
def test_a_mistake_in_a_profile_is_named_with_its_file(tmp_path, protocol, text, words):
    write_profile(tmp_path, text, protocol)
    with pytest.raises(OrsatError, match=rf"probe\.toml: .*{re.escape(words)}"):
        site_with(tmp_path, PROBE)


def test_two_names_of_one_port_are_one_link(tmp_path):
    (tmp_path / "by-id").symlink_to(tmp_path / "port")
    analyzers = {
        name: analyzer("oxy-lc", str(tmp_path / name)) for name in ("port", "by-id", "other")
    }
    assert [list(link) for link in group_by_link(analyzers)] == [["port", "by-id"], ["other"]]


@pytest.mark.parametrize(
    ("other", "words"), [("servomex-4000-modbus", "differ in baud"), ("servomex-5200", "to itself")]
)
def test_analyzers_that_cannot_share_a_link(other, words):
    with pytest.raises(OrsatError, match=words):
        group_by_link({"a": analyzer("oxy-lc"), "b": analyzer(other)})


@pytest.mark.parametrize("name", shipped_profiles())
def test_each_shipped_profiles_example_and_every_input_is_valid(name):
    profile = load_profile(name, ROOT)
    example = tomllib.loads(profile.example.replace("HOST", "127.0.0.1").replace("PORT", "80"))
    assert analyzer(name, **example).instrument.title
    for input_ in profile.inputs:
        channel = {"input": input_, "range": [0, 25], "unit": "%"}
        assert load_profile(name, ROOT, channels={"o2_pct": channel}).channels.keys() == {"o2_pct"}


def test_the_manuals_profiles_are_valid(tmp_path):
    manual = (ROOT / "docs" / "profiles.md").read_text(encoding="utf-8")
    examples = re.findall(r"```toml\n(protocol.*?)```", manual, re.DOTALL)
    assert len(examples) == 3
    for text in examples:
        (tmp_path / "probe.toml").write_text(text, encoding="utf-8")
        assert "o2_pct" in load_profile("probe.toml", tmp_path).channels
