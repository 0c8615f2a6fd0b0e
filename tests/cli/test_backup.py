import json
import threading
from itertools import count

import pytest
from click.testing import CliRunner

from orsat.analysis.errors import OrsatError
from orsat.cli.main import orsat
from orsat.storage import open_database
from orsat.storage.readings.ingest import add_readings, store
from orsat.storage.readings.rows import to_columns
from orsat.storage.records.alarms import add_alarm_events
from orsat.storage.records.inspections import add_inspection
from orsat.storage.schema import metadata, writers
from tests.storage.conftest import database, kind, on_sqlite, server, servers, site, url
from tests.storage.making import T0, make_event, make_site, numbered, sql, stored

__all__ = ["database", "kind", "server", "servers", "site", "url"]  # fixtures


def backup(*arguments):
    done = CliRunner().invoke(orsat, ["backup", *map(str, arguments)], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done


def everything(database):
    with database.connect() as connection:
        tables = (table for table in metadata.tables.values() if table is not writers)
        return {table.name: set(connection.execute(table.select())) for table in tables}


def test_a_backup_restores_to_the_same_rows(database, server, tmp_path):
    add_readings(database, numbered(0, 1500, o2_pct=1 / 3, time_uncertain=True, note="ñ🔥"))
    add_readings(database.for_site("other"), numbered(0, 5))
    add_alarm_events(database, [make_event(1)])
    add_inspection(database, boiler="b1", rules="r", time_ms=T0, verdict="pass", document={"λ": 1})
    done = backup(tmp_path / "site.toml", tmp_path / "copy.db")
    assert "1505 readings, 1 alarm events, 1 inspections" in done.stdout
    assert "--restore" in done.stderr
    with pytest.raises(OrsatError, match="already has data of site 'other'"):
        backup(tmp_path / "site.toml", tmp_path / "copy.db", "--restore")
    new = make_site(tmp_path / "new", server.new_database() if server else "sqlite:///new.db")
    backup(tmp_path / "new" / "site.toml", tmp_path / "copy.db", "--restore")
    with open_database(new) as restored:
        assert everything(restored) == everything(database)
    assert [path.name for path in tmp_path.glob("*copy*")] == ["copy.db"]


def test_a_backup_made_during_writes_is_of_one_instant(database, tmp_path):
    add_readings(database, numbered(0, 10))
    done = threading.Event()

    def write():
        for first in count(10, 10):
            store(database, to_columns([numbered(first, 10)]), live=True)
            if done.wait(0.002):
                return

    thread = threading.Thread(target=write)
    thread.start()
    try:
        made = json.loads(backup(tmp_path / "site.toml", tmp_path, "--json").stdout)
    finally:
        done.set()
        thread.join()
    with open_database(make_site(tmp_path / "copy", f"sqlite:///{made['file']}")) as copy:
        total = made["rows"]["readings"]
        assert stored(copy) == list(range(total))
        assert sql(copy, "SELECT time_ms FROM latest_readings") == [(T0 + 1000 * (total - 1),)]


@on_sqlite
@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["orsat.db", "--force"], "the database itself"),
        (["site.toml"], "--force"),
        (["nowhere/copy.db"], "no such folder"),
        (["--restore"], "needs the backup"),
        (["absent.db", "--restore"], "no such backup"),
        (["site.toml", "--restore"], "no database"),
    ],
)
def test_a_mistake_is_named(database, tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(OrsatError, match=words):
        backup("site.toml", *arguments)


@on_sqlite
def test_a_damaged_database_does_not_replace_a_good_backup(database, tmp_path):
    add_readings(database, numbered(0, 2000))
    backup(tmp_path / "site.toml", tmp_path / "copy.db")
    good = (tmp_path / "copy.db").read_bytes()
    database.close()
    database.address.file.write_bytes(good[:-40_960] + b"\xa5" * 40_960)
    with pytest.raises(OrsatError, match="damaged"):
        backup(tmp_path / "site.toml", tmp_path / "copy.db", "--force")
    assert (tmp_path / "copy.db").read_bytes() == good
