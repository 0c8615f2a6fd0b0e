"""The writer through outages, locks, crashes and a full disk, on real databases."""

import json
import logging
import subprocess
import sys
import time
from contextlib import contextmanager

import psutil
import pytest
from sqlalchemy import Connection, exc

from orsat.storage import open_database, read_latest
from orsat.storage.errors import NewerDatabase, NoDatabase, SecondDaemon
from orsat.storage.outbox.records import read_records
from orsat.storage.schema import metadata
from orsat.storage.writing import lease
from orsat.storage.writing import writer as writer_module
from orsat.storage.writing.writer import Writer
from tests.storage.conftest import on_servers, on_sqlite, until
from tests.storage.making import T0, make_readings, make_site, numbered, sql, stored
from tests.support.databases import PASSWORD
from tests.support.tools import ROOT, wait_for


def holds_exactly(site, count):
    with open_database(site) as database:
        wait_for(lambda: len(stored(database)) >= count, f"{count} readings", timeout_s=60)
        return stored(database) == list(range(count))


@contextmanager
def write_locked(database):
    with database.transaction() as connection:
        connection.exec_driver_sql("UPDATE writers SET turn = turn + 1")
        yield


def test_a_stop_stores_and_summarises_what_was_put(site, database, start):
    writer = start(site)
    until(writer, connected=True)
    writer.put(numbered(0, 60, o2_pct=3))
    writer.put(numbered(60, 30, flue_temp_c=180))
    until(writer, stored=90, spooled=0)
    writer.put(numbered(90, 10))
    writer.stop()
    assert holds_exactly(site, 100)
    columns = "readings, o2_pct_count, flue_temp_c_count"
    assert sql(database, f"SELECT {columns} FROM summary_hour") == [(100, 60, 30)]


def test_a_long_read_holds_nothing_up_and_a_lock_loses_nothing(site, database, start):
    writer = start(site)
    with database.connect() as reader:
        if database.address.file:
            reader.exec_driver_sql("BEGIN")
        reader.exec_driver_sql("SELECT * FROM readings").all()
        writer.put(numbered(0, 10))
        until(writer, stored=10, spooled=0)
    with write_locked(database):
        writer.put(numbered(10, 10))
        # A commit that is late is spooled as well, so the first ten may wait there too.
        until(
            writer,
            spooled=lambda count: count in (10, 20),
            error=lambda error: "lock" in (error or "").lower(),
        )
    until(writer, spooled=0, error=None)
    assert holds_exactly(site, 20)


@on_servers
@pytest.mark.parametrize("fault", ["stop", "kill"])
def test_a_server_that_is_absent_and_then_goes_away_loses_nothing(
    site, server, start, fault, caplog
):
    server.stop()
    writer = start(site)
    writer.put(numbered(0, 10))
    until(writer, spooled=10, connected=False, error=bool)
    server.start()
    until(writer, stored=10, error=None)
    for number in range(10, 30):
        writer.put(numbered(number, 1))
        time.sleep(0.01)
    getattr(server, fault)()
    writer.put(numbered(30, 10))
    until(writer, spooled=lambda count: count >= 10, error=bool)
    server.start()
    assert holds_exactly(site, 40)
    assert "readings wait in the spool" in caplog.text
    assert PASSWORD not in caplog.text


@on_servers
def test_readings_reach_the_spool_while_the_server_hangs(
    site, database, server, start, monkeypatch
):
    monkeypatch.setattr(writer_module, "_HUNG_AFTER_S", 0.3)
    writer = start(site)
    until(writer, connected=True)
    server.freeze()
    try:
        writer.put(numbered(0, 10))
        until(writer, spooled=10, error=lambda error: "does not answer" in (error or ""))
    finally:
        server.thaw()
    until(writer, spooled=0, error=None)
    assert holds_exactly(site, 10)


@pytest.mark.parametrize("landed", [False, True])
def test_a_commit_of_unknown_outcome_lands_once(site, database, start, monkeypatch, landed):
    writer = start(site)
    until(writer, connected=True)
    commit, failures = Connection.commit, []

    def failing_once(connection):
        has_rows = connection.exec_driver_sql("SELECT COUNT(*) FROM readings").scalar()
        if landed or failures or not has_rows:
            commit(connection)
        if has_rows and not failures:
            failures.append(exc.InterfaceError("COMMIT", None, Exception("connection lost")))
            raise failures[0]

    monkeypatch.setattr(Connection, "commit", failing_once)
    writer.put(numbered(0, 10))
    until(writer, commits=bool, spooled=0, error=None)
    assert failures
    assert holds_exactly(site, 10)


def test_a_clock_set_back_overwrites_nothing_and_the_latest_is_the_last_measured(
    site, database, start
):
    writer = start(site)
    writer.put(make_readings([T0, T0 + 1000], co_ppm=[0, 3]))
    until(writer, stored=2)
    for _ in range(2):
        writer.put(make_readings([T0, T0], co_ppm=[1, 2]))
    until(writer, stored=4, spooled=0)
    assert stored(database) == [0, 1, 2, 3]
    assert read_latest(database).columns["co_ppm"].tolist() == [2]


def test_a_row_that_is_refused_is_put_aside_and_blocks_nothing(site, database, start, own_tables):
    if database.address.file:
        refuse = "WHEN NEW.co_ppm < 0 BEGIN SELECT RAISE(ABORT, 'no'); END"
        sql(database, f"CREATE TRIGGER picky BEFORE INSERT ON readings {refuse}")
    else:
        sql(database, "ALTER TABLE readings ADD CHECK (co_ppm >= 0)")
    writer = start(site)
    for batch in (numbered(0, 5), numbered(-1, 1), numbered(5, 5)):
        writer.put(batch)
    until(writer, stored=10, rejected=bool, spooled=0, connected=True)
    assert "rejected.jsonl" in writer.health()["error"]
    assert holds_exactly(site, 10)
    line = (site.state_dir / "rejected.jsonl").read_text().splitlines()[0]
    assert json.loads(line)["co_ppm"] == -1


@on_sqlite
@pytest.mark.parametrize("first_page", [0, 1])
def test_a_damaged_file_is_set_aside_whole_and_reported(site, database, start, first_page):
    database.close()
    file = database.address.file
    damaged = file.read_bytes()[: 4096 * first_page].ljust(file.stat().st_size, b"\xa5")
    file.write_bytes(damaged)
    writer = start(site)
    writer.put(numbered(0, 10))
    until(writer, stored=10)
    (aside,) = (path for path in file.parent.glob("orsat.db.damaged-*") if path.name[-1].isdigit())
    assert aside.read_bytes() == damaged
    assert str(aside) in writer.health()["error"]
    assert stored(database) == list(range(10))


def test_a_database_that_has_vanished_is_not_made_again(site, database, start, own_tables):
    writer = start(site)
    writer.put(numbered(0, 5))
    until(writer, stored=5, spooled=0)
    if file := database.address.file:
        database.close()
        (away := file.with_name("away")).mkdir()
        for path in file.parent.glob("orsat.db*"):
            path.rename(away / path.name)
        (site.state_dir / "database.note").unlink()  # as if it were on the same disk
    else:
        with database.transaction() as connection:
            metadata.drop_all(connection)
            connection.exec_driver_sql("DROP TABLE alembic_version")
    for restarts in (0, 1):
        writer.put(numbered(5 + 5 * restarts, 5))
        until(writer, spooled=5 + 5 * restarts, error=lambda error: "vanished" in (error or ""))
        writer.stop()
        with pytest.raises(NoDatabase, match="vanished"):
            open_database(site, create=True)
        if restarts and file:
            for path in away.iterdir():
                path.rename(file.with_name(path.name))
        elif restarts:
            (site.state_dir / "database.note").unlink()  # as the error advises
        writer = start(site)
    until(writer, stored=10, error=None)
    assert stored(database) == list(range(0 if file else 5, 15))


@on_sqlite
def test_a_lasting_failure_of_the_summaries_stays_reported_and_blocks_no_reading(
    site, database, start
):
    sql(database, "ALTER TABLE summary_hour RENAME COLUMN co_ppm_max TO other")
    writer = start(site)
    writer.put(numbered(0, 1))
    until(writer, error=lambda error: "co_ppm_max" in (error or ""))
    for number in range(1, 9):
        writer.put(numbered(number, 1))
        wait_for(lambda n=number: _failing(writer)["stored"] > n, "the reading")
    sql(database, "ALTER TABLE summary_hour RENAME COLUMN other TO co_ppm_max")
    until(writer, error=None)


def _failing(writer):
    health = writer.health()
    assert health["error"]
    return health


@on_sqlite
def test_with_commit_s_readings_wait_on_disk_and_a_stop_stores_them(tmp_path, database, start):
    site = make_site(tmp_path, commit_s=3600)
    writer = start(site)
    writer.put(numbered(0, 1))
    until(writer, stored=1, spooled=0)
    for number in range(1, 4):
        writer.put(numbered(number, 1))
        until(writer, spooled=number, commits=1, error=None)
    (path,) = (site.state_dir / "spool").iterdir()
    assert len(read_records(path).texts) == 3
    writer.stop()
    assert stored(database) == [0, 1, 2, 3]

    writer = start(make_site(tmp_path, commit_s=2.3))
    for number in (4, 5):
        writer.put(numbered(number, 1))
        assert holds_exactly(site, number + 1)


def test_a_second_daemon_is_refused_from_any_folder_but_another_site_is_not(
    site, database, url, start, tmp_path, monkeypatch
):
    monkeypatch.setattr(lease, "SILENCE_S", 2)
    first = start(site)
    until(first, connected=True)
    elsewhere = make_site(tmp_path / "elsewhere", url)
    for twin in (site, elsewhere):
        with pytest.raises(SecondDaemon, match="already running for site 'plant'"):
            start(twin)
    until(start(make_site(tmp_path, url, site_id="Plant")), connected=True)
    first.put(numbered(0, 1))
    until(first, stored=1)
    first.stop()
    until(start(elsewhere), connected=True)


@on_servers
def test_a_daemon_that_was_replaced_while_cut_off_gives_way(site, database, start, monkeypatch):
    monkeypatch.setattr(lease, "SILENCE_S", 1)
    writer = start(site)
    until(writer, connected=True)

    def beat_as_another():
        sql(database, "UPDATE writers SET daemon = 'box:/srv 1', beat = beat + 1")
        return writer.fatal

    beat_as_another()
    writer.put(numbered(0, 1))
    assert "box:/srv" in str(wait_for(beat_as_another, "the refusal"))
    assert stored(database) == []
    until(writer, spooled=1)


@on_servers
def test_the_lease_of_a_dead_machine_is_taken_over(site, database, start, monkeypatch):
    monkeypatch.setattr(lease, "SILENCE_S", 0.1)
    sql(database, "INSERT INTO writers VALUES ('plant', 1, 'box:/srv 1', 7, NULL)")
    start(site).put(numbered(0, 1))
    assert holds_exactly(site, 1)


@on_sqlite
def test_a_newer_format_found_later_is_fatal_and_readings_are_kept(site, database, start):
    writer = start(site)
    until(writer, connected=True)
    sql(database, "UPDATE alembic_version SET version_num = '9999'")
    writer.put(numbered(0, 3))
    until(writer, spooled=3, error=bool)
    assert isinstance(writer.fatal, NewerDatabase)


@on_sqlite
def test_commits_follow_the_flush_interval_and_not_the_readings(site, database):
    writer = Writer(site)
    writer.start()
    began_s = time.monotonic()
    for number in range(200):
        writer.put(numbered(number, 1))
        time.sleep(0.005)
    until(writer, stored=200)
    writer.stop()
    flushes = (time.monotonic() - began_s) / writer_module.FLUSH_EVERY_S + 2
    assert writer.health()["commits"] <= 2 * flushes  # a slow commit is repeated from the spool
    assert writer_module.FLUSH_EVERY_S + writer_module._COMMIT_WAIT_S < 0.9


def test_an_error_that_repeats_is_logged_once(tmp_path, start, caplog):
    writer = start(make_site(tmp_path, "sqlite:///site.toml/impossible.db"))
    for number in range(5):
        writer.put(numbered(number, 1))
        until(writer, spooled=number + 1, error=bool)
    assert [record.levelno for record in caplog.records] == [logging.WARNING]


CHILD = """
import json, sys
from orsat.config import load_site
from orsat.storage.writing.writer import Writer
from tests.storage.making import numbered
writer = Writer(load_site(sys.argv[1]))
writer.start()
for line in sys.stdin:
    writer.put(numbered(*json.loads(line)))
    print(json.dumps(writer.health()), flush=True)
"""


class WriterProcess(subprocess.Popen):
    def __init__(self, folder):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        command = [sys.executable, "-c", CHILD, folder / "site.toml"]
        super().__init__(command, cwd=ROOT, text=True, **pipes)

    def put(self, first, count):
        print([first, count], file=self.stdin, flush=True)
        return json.loads(self.stdout.readline())

    def health(self):
        return self.put(0, 0)


def test_kill_9_while_the_database_is_locked_loses_nothing(site, database, start, tmp_path):
    with WriterProcess(tmp_path) as child:
        child.put(0, 10)
        until(child, stored=10, spooled=0)
        with write_locked(database):
            child.put(10, 10)
            until(child, spooled=10)
            child.kill()
            child.wait()
    start(site)
    assert holds_exactly(site, 20)
    if database.address.file:
        assert sql(database, "PRAGMA integrity_check") == [("ok",)]


@on_sqlite
@pytest.mark.skipif(sys.platform != "linux", reason="limits another process's file size")
def test_with_the_disk_full_readings_wait_in_memory_and_writing_resumes(site, database, tmp_path):
    with WriterProcess(tmp_path) as child:
        child.put(0, 10)
        until(child, stored=10, spooled=0)
        process = psutil.Process(child.pid)
        usual = process.rlimit(psutil.RLIMIT_FSIZE)
        process.rlimit(psutil.RLIMIT_FSIZE, (20, usual[1]))  # every write is cut short
        child.put(10, 10)
        until(child, spooled=10, connected=False, error=lambda e: "cannot spool" in (e or ""))
        process.rlimit(psutil.RLIMIT_FSIZE, usual)
        until(child, spooled=0, dropped=0, error=None)
        assert holds_exactly(site, 20)
