"""`orsat alarms` and `orsat status` over a database that no daemon is writing."""

import json

import pytest
from click.testing import CliRunner

from orsat.analysis import OrsatError
from orsat.cli.commands import alarms, status
from orsat.config import load_site
from orsat.storage.clock import now_ms
from orsat.storage.records.alarms import add_alarm_events
from orsat.storage.records.sites import save_heartbeat, save_site
from orsat.storage.sql.database import open_database
from tests.monitoring.bench import SITE, Bench


@pytest.fixture
def site_file(tmp_path):
    path = tmp_path / "site.toml"
    path.write_text(SITE)
    with open_database(load_site(path), create=True) as database:
        add_alarm_events(database, Bench().run(11, stack={"co_ppm": 500}).states.take_events())
    return path


def run(module, *arguments):
    return CliRunner().invoke(module.command, list(map(str, arguments)), catch_exceptions=False)


def test_a_misspelt_name_is_not_taken_for_all_being_well(site_file):
    assert "unacknowledged" in run(alarms, site_file, "list", "co-high", "--boiler", "b1").stdout
    assert "No alarm needs" in run(alarms, site_file, "--boiler", "site").stdout
    with pytest.raises(OrsatError, match="unknown boiler 'B1'"):
        run(alarms, site_file, "--boiler", "B1")
    with pytest.raises(OrsatError, match="did you mean 'co-high'"):
        run(alarms, site_file, "list", "co-hihg")


def test_a_dead_daemon_does_not_look_alive_when_the_clock_has_gone_back(site_file):
    site = load_site(site_file)
    with open_database(site) as database:
        save_site(database, site)
        save_heartbeat(database, now_ms() + 3_600_000, {"running": True, "healthy": True})
    result = run(status, site_file, "--json")
    assert (result.exit_code, json.loads(result.stdout)["running"]) == (1, False)
