"""What the first release stored must open for ever. The files in frozen/ never change."""

import re
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from alembic import command
from alembic.config import Config
from sqlalchemy import inspect

from orsat.analysis.readings.records import Borrowed
from orsat.config.site import site_from_description
from orsat.storage import (
    Database,
    migrate,
    open_database,
    read_alarm_events,
    read_readings,
    read_summaries,
)
from orsat.storage.backup import back_up, restore
from orsat.storage.records.alarms import pending_requests
from orsat.storage.records.documents import list_documents, put_document
from orsat.storage.records.findings import read_findings
from orsat.storage.records.inspections import read_inspection
from orsat.storage.records.sites import read_heartbeat, read_sites
from orsat.storage.schema import HOUR_MS, metadata
from orsat.storage.sql.address import address_of
from orsat.storage.sql.engines import engine_for
from orsat.storage.writing.writer import Writer
from tests.storage.making import T0, sql, stored
from tests.support.tools import ROOT, wait_for

FROZEN = Path(__file__).with_name("frozen")


@pytest.fixture
def old_file(tmp_path):
    with closing(sqlite3.connect(tmp_path / "old.db")) as connection:
        connection.executescript((FROZEN / "format_1.sql").read_text(encoding="utf-8"))
    return tmp_path / "old.db"


def load_format_1(old_file, site):
    """The frozen rows in the first release's own tables, on any kind of database."""
    address = address_of(site.storage)
    if address.file:
        shutil.copy(old_file, address.file)
        return
    scripts = str(Path(migrate.__file__).with_name("migrations"))
    database = Database(address, engine_for(address), site.id)
    with database, database.transaction() as connection, closing(sqlite3.connect(old_file)) as old:
        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", scripts)
        command.upgrade(config, "0001")
        for name in set(inspect(connection).get_table_names()) - {"alembic_version"}:
            rows = old.execute(f"SELECT * FROM {name}")
            names = [column[0] for column in rows.description]
            for row in rows:
                values = dict(zip(names, row, strict=True))
                connection.execute(metadata.tables[name].insert().values(values))


def version_of(site):
    with open_database(site) as database, database.connect() as connection:
        return connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()


def test_a_database_of_format_1_is_read_as_it_is_and_migrated_by_a_write(old_file, site, tmp_path):
    load_format_1(old_file, site)
    with open_database(site) as reader, open_database(site) as writer:
        check_rows(reader)
        assert list_documents(reader, "draft") == []
        assert back_up(reader, tmp_path / "copy.db")["readings"] == 4
        assert version_of(site) == "0001"
        put_document(writer, "draft", "a", 1)
        assert version_of(site) == migrate.FORMATS[-1]
        check_rows(reader)
        assert len(list_documents(reader, "draft")) == 1


def check_rows(database):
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
    before = old_file.read_bytes()
    restore(old_file, address_of(site.storage), site.id)
    assert old_file.read_bytes() == before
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
