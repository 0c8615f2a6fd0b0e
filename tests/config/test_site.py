from pathlib import Path

import pytest

from orsat.analysis import OrsatError
from orsat.cli.service import load_service_site
from orsat.config import load_site
from orsat.config.site import site_from_description

SITE = """
[site]
id = "fábrica"
timezone = "Europe/Madrid"
[mqtt]
username = "orsat"
password = "hunter2"
[fuels.our-gas]
mole_pct = { CH4 = 92, C2H6 = 5, N2 = 3 }
[boilers.b1]
fuel = "our-gas"
[analyzers.stack]
boiler = "b1"
profile = "sim-probe"
connect = "tcp://127.0.0.1:502"
"""


def load(tmp_path, text, encoding="utf-8", newline="\n"):
    (tmp_path / "site.toml").write_text(text, encoding=encoding, newline=newline)
    return load_site(tmp_path / "site.toml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_file_saved_by_notepad_loads(tmp_path, encoding):
    assert load(tmp_path, SITE, encoding, newline="\r\n").id == "fábrica"


@pytest.mark.parametrize(
    ("right", "wrong", "words"),
    [
        ("timezone", "timezoen", "site: unknown key 'timezoen'; did you mean 'timezone'"),
        ("[boilers.b1]", "[boiler.b1]", "unknown key 'boiler'; did you mean 'boilers'"),
        ("Madrid", "Madird", "did you mean 'Europe/Madrid'"),
        ('fuel = "our-gas"', 'fuel = "naturl-gas"', "boilers.b1: .*'natural-gas'"),
        ('boiler = "b1"', 'boiler = "b2"', "analyzers.stack.boiler: unknown boiler 'b2'"),
        ('id = "fábrica"', "", "site.id is required"),
        ('id = "fábrica"', 'id = "a\\nb"', "printable"),
        ('id = "fábrica"', "id = fábrica", "not valid TOML.*line 3"),
        ("CH4 = 92", "CH4 = 9.2", "fuels.our-gas"),
        ('username = "orsat"', "", "a password needs a username"),
    ],
)
def test_a_mistake_names_the_file_the_key_and_the_cure(tmp_path, right, wrong, words):
    with pytest.raises(OrsatError, match=f"site.toml: .*{words}") as error:
        load(tmp_path, SITE.replace(right, wrong))
    assert "hunter2" not in str(error.value)


def test_secrets_are_looked_up_on_use_and_never_shown(tmp_path, monkeypatch):
    site = load(tmp_path, SITE)
    assert site.mqtt.password.reveal() == "hunter2"
    assert "hunter2" not in repr(site) + str(site.description())

    password = load(tmp_path, SITE.replace('"hunter2"', '{ env = "ORSAT_TEST_PW" }')).mqtt.password
    with pytest.raises(OrsatError, match="ORSAT_TEST_PW"):
        password.reveal()
    monkeypatch.setenv("ORSAT_TEST_PW", "from env")
    assert password.reveal() == "from env"

    (tmp_path / "secret").write_text("from file\n")
    from_file = load(tmp_path, SITE.replace('"hunter2"', '{ file = "secret" }'))
    assert from_file.mqtt.password.reveal() == "from file"


def test_the_stored_description_reads_back_without_links(tmp_path):
    site = load(tmp_path, SITE)
    assert "127.0.0.1" not in str(site.description())
    again = site_from_description(site.description())
    assert (again.boilers, again.fuels, again.zone) == (site.boilers, site.fuels, site.zone)
    assert again.analyzers["stack"].basis == "wet"


def test_a_site_file_profile_and_rule_pack_of_the_first_release_load():
    site = load_service_site(Path(__file__).with_name("format_1") / "site.toml")
    assert site.analyzers["stack"].instrument.channels.keys() == {"o2_pct", "air_temp_c"}
    assert site.alarms["co-high"].curve == [(0, 1500)]
    assert site.storage.retention_days == 30
