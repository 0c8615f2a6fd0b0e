import json
from math import nan

import pytest
from click.testing import CliRunner

from orsat.analysis.errors import OrsatError
from orsat.analysis.readings.derive import derive
from orsat.analysis.readings.records import Borrowed
from orsat.cli.main import orsat
from orsat.config.site import site_boilers
from orsat.storage import open_database
from orsat.storage.readings.ingest import add_readings
from tests.storage.conftest import database, kind, on_sqlite, server, servers, site, url
from tests.storage.making import make_site, numbered, sql

__all__ = ["database", "kind", "server", "servers", "site", "url"]  # fixtures

SAMPLES = numbered(
    0,
    5,
    o2_pct=[3, 5, 20.9, 4, nan],
    basis=["wet", "dry", "dry", "dry", "dry"],
    state=["ok", "ok", "ok", "warming", "ok"],
    note=["", "no NO cell", "", "", "O2 gave no value"],
    borrowed=[{"flue_temp_c": Borrowed(180.0, "thermo", "dry")}] * 2 + [None] * 3,
).samples


def recompute(folder, *arguments):
    command = ["recompute", str(folder / "site.toml"), "--json", *arguments]
    return json.loads(CliRunner().invoke(orsat, command, catch_exceptions=False).stdout)


def test_after_a_fuel_is_corrected_all_is_as_if_it_had_been_right(
    database, site, server, url, tmp_path
):
    add_readings(database, derive(SAMPLES, site_boilers(site)))
    assert recompute(tmp_path) == {"readings": 5, "changed": 0, "unknown_boilers": []}
    make_site(tmp_path, url, fuel="wood")
    assert recompute(tmp_path)["changed"] == 5
    other_url = server.new_database() if server else "sqlite:///right.db"
    right_site = make_site(tmp_path / "right", other_url, fuel="wood")
    with open_database(right_site, create=True) as right:
        add_readings(right, derive(SAMPLES, site_boilers(right_site)))
        for table in ("readings", "summary_minute", "summary_hour", "summary_utc_day"):
            query = f"SELECT * FROM {table} ORDER BY time_ms, basis, status"
            assert sql(database, query) == sql(right, query)
    assert sql(database, "SELECT COUNT(efficiency_net_pct) FROM readings") == [(2,)]


@on_sqlite
def test_only_the_period_asked_for_and_known_boilers_change(database, tmp_path):
    boilers = ["b1", "gone", "b1", "b1"]
    add_readings(database, numbered(0, 4, boiler=boilers, o2_pct=20.9, air_ratio=9))
    found = recompute(tmp_path, "--until", "2026-01-01T00:00:03")
    assert found == {"readings": 2, "changed": 2, "unknown_boilers": ["gone"]}
    rows = sql(database, "SELECT status, air_ratio FROM readings ORDER BY time_ms")
    assert rows == [("off", None), ("ok", 9)] * 2


def test_mistakes_are_named_and_create_nothing(tmp_path):
    make_site(tmp_path)
    with pytest.raises(OrsatError, match="did you mean 'b1'"):
        recompute(tmp_path, "--boiler", "b11")
    with pytest.raises(OrsatError, match="no data yet"):
        recompute(tmp_path)
    assert not (tmp_path / "orsat.db").exists()
