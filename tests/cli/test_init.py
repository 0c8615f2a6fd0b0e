import re

from orsat.cli.service import load_service_site
from tests.support.tools import orsat


def test_the_file_loads_also_with_its_commented_examples_switched_on(tmp_path):
    orsat("init", "--id", 'Fábrica "1"', "--timezone", "America/Sao_Paulo", cwd=tmp_path)
    path = tmp_path / "site.toml"
    site = load_service_site(path)
    assert (site.id, site.storage.retention_days) == ('Fábrica "1"', 90)
    text = path.read_text(encoding="utf-8")
    path.write_text(re.sub(r"^# (\[|\w+ = )", r"\1", text, flags=re.M), encoding="utf-8")
    site = load_service_site(path)
    assert site.mqtt and site.fuels and site.alarms


def test_it_overwrites_nothing_and_writes_no_bad_file(tmp_path):
    (tmp_path / "site.toml").write_text("mine")
    assert "exists already" in orsat("init", cwd=tmp_path, expect=2).stderr
    assert "'wood'" in orsat("init", "new.toml", "--fuel", "wod", cwd=tmp_path, expect=2).stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
