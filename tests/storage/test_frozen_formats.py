"""What the first release stored must open for ever. The files in frozen/ never change."""

import re
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from orsat.analysis.readings.records import Borrowed
from orsat.config.site import site_from_description
from orsat.storage import open_database, read_alarm_events, read_readings, read_summaries
from orsat.storage.backup import restore
from orsat.storage.records.alarms import pending_requests
from orsat.storage.records.findings import read_findings
from orsat.storage.records.inspections import read_inspection
from orsat.storage.records.sites import read_heartbeat, read_sites
from orsat.storage.schema import HOUR_MS
from orsat.storage.sql.address import address_of
from orsat.storage.writing.writer import Writer
from tests.storage.making import T0, make_site, sql, stored
from tests.support.tools import ROOT, wait_for

FROZEN = Path(__file__).with_name("frozen")


@pytest.fixture
def old_file(tmp_path):
    with closing(sqlite3.connect(tmp_path / "old.db")) as connection:
        connection.executescript((FROZEN / "format_1.sql").read_text(encoding="utf-8"))
    return tmp_path / "old.db"


def test_a_database_of_format_1_opens(old_file, tmp_path):
    with open_database(make_site(tmp_path, "sqlite:///old.db")) as database:
        (found,) = read_readings(database)
        assert found.status == ["ok", "ok", "off", "ok"]
        assert found.samples.basis == ["wet", "wet", "wet", "dry"]
        assert found.samples.note[1] == "célula NO fría"
        assert found.samples.borrowed[0] == {"flue_temp_c": Borrowed(180.5, "thermo", "dry")}
        assert found.samples.time_uncertain == [False, False, False, True]
        assert read_summaries(database, ["co_ppm"], HOUR_MS).mean["co_ppm"].tolist() == [60]
        assert [(e.alarm, e.limit) for e in read_alarm_events(database)] == [("co-high", 400)]
        assert pending_requests(database)[0].user == "Test Technician"
        assert site_from_description(read_sites(database)["plant"]).boiler("b1").fuel == "methane"
        assert read_heartbeat(database) == (T0, {"running": False})
        assert read_inspection(database, 1)[1] == {"note": "λ"}
        assert read_findings(database)[0].document == {"value": 12.5}


def test_a_backup_and_a_spool_of_format_1_land_in_any_database(old_file, site):
    restore(old_file, address_of(site.storage), site.id)
    shutil.copytree(FROZEN, site.state_dir / "spool")
    writer = Writer(site)
    writer.start()
    wait_for(lambda: writer.health()["stored"], "the spooled reading")
    writer.stop()
    with open_database(site) as database:
        assert stored(database, "o2_pct") == [3, 4, 20.9, 5, 6]
        manual = (ROOT / "docs" / "storage.md").read_text(encoding="utf-8")
        answers = [sql(database, query) for query in re.findall(r"```sql\n(.*?)```", manual, re.S)]
        assert [len(rows) for rows in answers] == [4, 2]
