"""Opening: addresses, secrets, formats and migrations."""

import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import inspect

from orsat.analysis.errors import OrsatError
from orsat.config import load_site
from orsat.storage import (
    DatabaseAway,
    DatabaseRefused,
    migrate,
    open_database,
    read_alarm_events,
    read_readings,
)
from orsat.storage.errors import NewerDatabase, NoDatabase
from orsat.storage.readings.ingest import add_readings
from orsat.storage.records.alarms import add_alarm_events
from orsat.storage.records.documents import get_document, put_document
from orsat.storage.schema import metadata
from orsat.storage.writing.writer import Writer
from tests.storage.conftest import on_servers, on_sqlite
from tests.storage.making import make_event, make_site, numbered, sql, stored
from tests.support.databases import PASSWORD
from tests.support.tools import free_port


def types_differ(context, _found, wanted, found_type, _wanted_type):
    """MariaDB calls a long TEXT a LONGTEXT. None leaves the rest to Alembic."""
    long_text = getattr(wanted.type.dialect_impl(context.dialect), "length", 0) == 2**28
    return str(found_type).split()[0] != "LONGTEXT" if long_text else None


def test_the_migrations_build_the_schema_that_the_registry_gives(database):
    with database.connect() as connection:
        context = MigrationContext.configure(connection, opts={"compare_type": types_differ})
        assert compare_metadata(context, metadata) == []
        for name, table in metadata.tables.items():
            key = inspect(connection).get_pk_constraint(name)["constrained_columns"]
            assert key == table.primary_key.columns.keys()


def test_the_known_formats_are_the_migrations():
    scripts = ScriptDirectory(Path(migrate.__file__).with_name("migrations"))
    assert tuple(script.revision for script in scripts.walk_revisions())[::-1] == migrate.FORMATS


@on_sqlite
def test_sqlite_is_set_to_survive_a_power_cut(database):
    assert sql(database, "PRAGMA journal_mode") == [("wal",)]
    assert sql(database, "PRAGMA synchronous") == [(2,)]  # FULL


def test_reading_creates_nothing(site, tmp_path):
    with pytest.raises(NoDatabase, match="no data yet"):
        open_database(site)
    assert [path.name for path in tmp_path.iterdir()] == ["site.toml"]


def test_a_relative_path_starts_at_the_site_file_whatever_its_letters(tmp_path):
    folder = tmp_path / "sala nº 1 #2 100%"
    open_database(make_site(folder, "sqlite:///data/x.db"), create=True).close()
    assert (folder / "data" / "x.db").stat().st_size > 0


OPEN = """
import sys, alembic.command
from orsat.config import load_site
from orsat.storage import open_database
site = load_site(sys.argv[1])
print(flush=True), input()
open_database(site, create=True).close()
"""


def test_several_processes_create_one_database_at_once(site, tmp_path):
    command = [sys.executable, "-c", OPEN, tmp_path / "site.toml"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    processes = [subprocess.Popen(command, **pipes) for _ in range(3)]
    for process in processes:
        process.stdout.readline()
    for process in processes:
        process.stdin.write(b"\n")
    for process in processes:
        process.communicate()
    assert [process.returncode for process in processes] == [0, 0, 0]
    with open_database(site) as database:
        assert sql(database, "SELECT * FROM alembic_version") == [(migrate.FORMATS[-1],)]


def test_a_migration_that_was_cut_short_is_finished(database, site, own_tables):
    sql(database, "DELETE FROM alembic_version")
    sql(database, "DROP TABLE summary_hour")
    with open_database(site, create=True) as again:
        assert add_readings(again, numbered(0, 1)) == 1


def test_a_newer_format_is_refused_also_by_those_already_connected(database, site, own_tables):
    sql(database, "UPDATE alembic_version SET version_num = '9999'")
    for attempt in (
        lambda: open_database(site, create=True),
        lambda: add_readings(database, numbered(0, 1)),
        Writer(site).start,
    ):
        with pytest.raises(NewerDatabase, match=r"9999.*newer version"):
            attempt()
    assert stored(database) == sql(database, "SELECT * FROM sites") == []


@on_sqlite
def test_a_newer_file_keeps_every_byte(database, site):
    sql(database, "UPDATE alembic_version SET version_num = '9999'")
    with database.connect() as connection:
        connection.exec_driver_sql("PRAGMA journal_mode = DELETE")
    before = database.address.file.read_bytes()
    with pytest.raises(NewerDatabase):
        Writer(site).start()
    assert database.address.file.read_bytes() == before


def test_the_tables_of_another_program_are_not_adopted(database, site, own_tables):
    sql(database, "DROP TABLE alembic_version")
    with pytest.raises(DatabaseRefused, match="another program"):
        open_database(site, create=True)


@on_servers
def test_a_wrong_password_is_said_and_not_shown(url, tmp_path):
    site = make_site(tmp_path, url.replace(PASSWORD, "wrong-word"))
    with pytest.raises(DatabaseAway, match=r"(?i)password") as caught:
        open_database(site)
    assert "wrong-word" not in f"{caught.value}{site!r}{site.description()}"


@on_servers
def test_a_dead_node_is_passed_over(url, server, tmp_path):
    dead = url.replace(f":{server.port}/", f":{free_port()}/")
    with open_database(make_site(tmp_path, dead, fallback_urls=[url]), create=True) as database:
        assert add_readings(database, numbered(0, 1)) == 1


@pytest.mark.parametrize(
    ("url", "words"),
    [
        ("orsat.db", "starts with sqlite:///"),
        ("oracle://u:hunter2@127.0.0.1/x", "starts with sqlite:///"),
        ("sqlite://", "must name a file"),
        ("sqlite://orsat.db", "must name a file"),
        ("sqlite:///.", "unable to open"),
        ("sqlite:///site.toml/x.db", "cannot be created"),
        ("postgresql://u:a@hunter2@127.0.0.1:{port}/x", "%40"),
        ("postgresql://u:hunter2/x", "cannot be read"),
        ("postgres://u:hunter2@127.0.0.1:{port}/x", "refused"),
        ("postgresql://u@127.0.0.1:{port}/x?password=hunter2", "refused"),
        ("mysql://u:hunter2@127.0.0.1:{port}/x", "refused"),
        ("mariadb://u:hunter2@127.0.0.1:{port}/x?colour=red", "colour"),
        ("mariadb://u:hunter2@127.0.0.1:{port}/x?connect_timeout=soon", "soon"),
        ("mariadb://u:hunter2@127.0.0.1:{port}", "name the database"),
        ("mariadb+nothing://u:hunter2@127.0.0.1:{port}/x", "mariadb://"),
    ],
)
def test_a_bad_url_gets_its_cause_without_its_password(url, words, tmp_path):
    with pytest.raises(OrsatError, match=words) as caught:
        open_database(make_site(tmp_path, url.format(port=free_port())), create=True)
    assert "hunter2" not in str(caught.value)


@pytest.mark.parametrize(
    ("scheme", "module", "extra"),
    [("postgresql", "psycopg", "postgres"), ("mariadb", "pymysql", "mariadb")],
)
def test_a_missing_driver_names_the_extra(scheme, module, extra, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(DatabaseRefused, match=rf"orsat\[{extra}\]"):
        Writer(make_site(tmp_path, f"{scheme}://127.0.0.1:{free_port()}/x")).start()


def test_the_url_can_come_from_the_environment(tmp_path, monkeypatch):
    (tmp_path / "site.toml").write_text('[site]\nid = "a"\n[storage]\nurl = { env = "ORSAT_URL" }')
    monkeypatch.setenv("ORSAT_URL", "sqlite:///secret.db")
    open_database(load_site(tmp_path / "site.toml"), create=True).close()
    assert (tmp_path / "secret.db").exists()


@pytest.mark.parametrize("kind", ["postgres"])
def test_a_database_in_latin1_keeps_every_letter(server, tmp_path):
    server.sql("CREATE DATABASE orsat_latin OWNER orsat ENCODING 'LATIN1' TEMPLATE template0")
    text = "O₂ bajo, λ 🔥 en León \\\\u2082 \\u00e9"
    with open_database(make_site(tmp_path, server.url("orsat_latin")), create=True) as database:
        add_alarm_events(database, [make_event(1, message=text, message_values={"name": text})])
        add_readings(database, numbered(0, 1, reason=text))
        put_document(database, "customer", "O₂", text)
        (event,) = read_alarm_events(database)
        assert event.message == event.message_values["name"] == text
        assert next(read_readings(database)).reason == [text]
        assert get_document(database, "customer", "O₂").document == text
        assert sql(database, "SELECT strpos(message, 'León') > 0 FROM alarm_events") == [(True,)]


@pytest.mark.parametrize("kind", ["postgres"])
@pytest.mark.parametrize("option", ["", "?prepare_threshold=None"])
def test_nothing_is_left_in_a_session_that_a_pooler_may_swap(database, url, tmp_path, option):
    with open_database(make_site(tmp_path, url + option)) as pooled:
        for number in range(7):
            add_readings(pooled, numbered(2 * number, 2))
        assert sql(pooled, "SHOW lock_timeout") == [("10s",)]
        with closing(pooled.engine.raw_connection()) as session:
            left = "SELECT COUNT(*), current_setting('lock_timeout') FROM pg_prepared_statements"
            assert session.cursor().execute(left).fetchall() == [(0, "0")]


@on_servers
def test_ssl_true_means_encrypted_or_not_at_all(database, url, tmp_path):
    with pytest.raises(DatabaseAway, match="SSL"):  # the test's servers have none
        open_database(make_site(tmp_path, f"{url}?ssl=true"))
    open_database(make_site(tmp_path, f"{url}?ssl=false")).close()
    with pytest.raises(DatabaseRefused, match="perhaps"):
        open_database(make_site(tmp_path, f"{url}?ssl=perhaps"))


@pytest.mark.parametrize("kind", ["postgres"])
def test_a_read_only_node_is_passed_over_but_can_be_read(database, url, tmp_path):
    standby = f"{url}?options=-cdefault_transaction_read_only%3Don"
    with open_database(make_site(tmp_path, standby, fallback_urls=[url])) as both:
        assert add_readings(both, numbered(0, 1)) == 1
    with open_database(make_site(tmp_path, standby)) as alone:
        assert stored(alone) == [0]
        with pytest.raises(DatabaseAway, match="read-only"):
            add_readings(alone, numbered(1, 1))
