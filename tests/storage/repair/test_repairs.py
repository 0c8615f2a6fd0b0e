"""The writer on a damaged file, and on a real disk that is full."""

import shutil
import sqlite3
import time
from contextlib import ExitStack, closing

import pytest

from orsat.storage import open_database
from orsat.storage.child_process import run_in_child
from orsat.storage.errors import DatabaseAway
from orsat.storage.outbox.losses import Losses
from orsat.storage.readings.ingest import add_readings, store
from orsat.storage.readings.rows import to_columns
from orsat.storage.records.documents import get_document, put_document
from orsat.storage.repair import repairs, salvage
from orsat.storage.repair.full_disk import keep_reserve, make_room
from orsat.storage.schema import DAY_MS
from tests.storage.conftest import on_sqlite, until
from tests.storage.making import make_readings, make_site, numbered, sql, stored
from tests.storage.test_frozen_formats import FROZEN
from tests.support.disks import LoopDisk, NoLoopDevice
from tests.support.tools import wait_for

NOW_MS = time.time_ns() // 10**6
OLD_MS = NOW_MS - 100 * DAY_MS


@pytest.fixture
def in_process(monkeypatch):
    monkeypatch.setattr(repairs, "run_urgently", lambda job, *arguments: job(*arguments))


@on_sqlite
@pytest.mark.parametrize("room", [True, False])
def test_a_bad_page_among_rows_that_are_due_costs_nothing_else(
    database, tmp_path, start, in_process, monkeypatch, room
):
    times = [*range(OLD_MS, OLD_MS + 600 * 60_000, 60_000), NOW_MS]
    add_readings(database, make_readings(times, co_ppm=range(601), note=[f"n{t}" for t in times]))
    put_document(database, "customer", "c", "kept")
    database.close()
    content = bytearray((file := database.address.file).read_bytes())
    start_of_page = content.index(f"n{times[200]}".encode()) // 4096 * 4096
    content[start_of_page : start_of_page + 4096] = bytes(4096)
    file.write_bytes(content)
    if not room:
        monkeypatch.setattr("orsat.storage.repair.salvage.free_bytes", lambda _: 0)
    writer = start(make_site(tmp_path, retention_days=30))
    writer.put(make_readings([NOW_MS + 1], co_ppm=601))
    words = "damaged file is set aside" if room else "MB more free room"
    until(writer, stored=1, damaged=int(room), error=lambda error: words in (error or ""))
    since_ms = None if room else times[400]
    wait_for(lambda: stored(database, since_ms=since_ms) == [600, 601], "pruning")
    assert get_document(database, "customer", "c").document == "kept"
    assert sql(database, "SELECT SUM(readings) FROM summary_hour WHERE co_ppm_min < 600") == [
        (600,)
    ]


@on_sqlite
@pytest.mark.parametrize("text", [b"only a report reads this", b"co_ppm DOUBLE"])
def test_damage_that_no_commit_runs_into_is_found(site, database, start, in_process, text):
    put_document(database, "customer", "c", "only a report reads this")
    first = start(site)
    until(first, tried=True)
    first.stop()
    database.close()
    content = bytearray((file := database.address.file).read_bytes())
    at = content.index(text)
    content[at if b"DOUBLE" in text else at // 4096 * 4096] ^= 2
    file.write_bytes(content)
    writer = start(site)
    writer.put(make_readings([NOW_MS], co_ppm=1))
    until(writer, damaged=1, stored=1)
    assert stored(database) == [1]


@on_sqlite
def test_a_damaged_log_outlasts_a_reader_that_comes_before_its_repair(
    database, tmp_path, start, monkeypatch
):
    site = make_site(crashed := tmp_path / "crashed")
    for number in range(3):
        add_readings(database, numbered(number, 1))
    shutil.copy(tmp_path / "orsat.db", crashed)
    log = bytearray((tmp_path / "orsat.db-wal").read_bytes())
    log[200] ^= 1  # in the first frame
    (crashed / "orsat.db-wal").write_bytes(log)

    def after_a_reader(job, *arguments):
        with closing(sqlite3.connect(crashed / "orsat.db")) as reader:
            reader.execute("SELECT * FROM sqlite_master").fetchall()
        return job(*arguments)

    monkeypatch.setattr(repairs, "run_urgently", after_a_reader)
    until(start(site), damaged=1, connected=True)
    with open_database(site) as repaired:
        assert stored(repaired) == [0, 1, 2]


def crash_within_a_checkpoint(database, folder):
    """A full disk let the file take its first page, but not grow. Then a bit of the log flips."""
    file = database.address.file

    def checkpoint(mode):
        with database.connect() as connection:
            connection.exec_driver_sql(f"PRAGMA wal_checkpoint({mode})")

    checkpoint("TRUNCATE")
    size = file.stat().st_size
    for start in range(0, 300, 100):
        store(database, to_columns([numbered(start, 100)]), live=True)
    log = bytearray(file.with_name("orsat.db-wal").read_bytes())
    log[200] ^= 1  # in the first frame
    checkpoint("PASSIVE")
    (folder / "orsat.db").write_bytes(file.read_bytes()[:size])
    (folder / "orsat.db-wal").write_bytes(log)


@on_sqlite
@pytest.mark.parametrize("has_room", [True, False])
def test_a_damaged_log_is_kept_beside_a_half_written_file(
    database, tmp_path, in_process, monkeypatch, has_room
):
    site = make_site(crashed := tmp_path / "crashed")
    crash_within_a_checkpoint(database, crashed)
    losses = Losses(site.state_dir)
    repair = repairs.Repairs(site, file := crashed / "orsat.db", None, losses)
    with monkeypatch.context() as disk:
        if not has_room:
            disk.setattr(salvage, "free_bytes", lambda _: 0)
        assert repair.run() == has_room
    if not has_room:
        assert "more free room" in repair.error
        salvage.salvage(file, file.stat().st_ino)
    with open_database(site) as repaired:
        assert stored(repaired) == list(range(300))


@pytest.fixture
def disk(tmp_path):
    with ExitStack() as stack:
        try:
            yield stack.enter_context(LoopDisk(tmp_path / "disk", 48))
        except NoLoopDevice as refusal:
            pytest.skip(str(refusal))


def first_release_s_file(disk, log_is_stuck):
    """12 MB of old readings, and a disk that filled up while the release wrote."""
    file = disk.folder / "orsat.db"
    with closing(sqlite3.connect(file, isolation_level=None)) as connection:
        frozen = (FROZEN / "format_1.sql").read_text(encoding="utf-8")
        connection.executescript(f"PRAGMA synchronous = OFF; {frozen}; PRAGMA journal_mode = WAL")
        names = "site, analyzer, tiebreak, boiler, basis, status, reason, state, time_uncertain"
        add = (
            "WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n LIMIT ?)"
            f" INSERT INTO readings (time_ms, co_ppm, note, {names}, fuel, method, assumed)"
            f" SELECT ? + 1000 * i, ?, ?, {names}, fuel, method, assumed"
            " FROM n, (SELECT * FROM readings ORDER BY time_ms LIMIT 1)"
        )
        connection.execute(add, (30_000, OLD_MS, 0, "x" * 300))
        connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        connection.execute(add, (1000, NOW_MS - DAY_MS, 7, "x" * 300))
        if log_is_stuck:
            disk.fill()
    disk.fill()
    assert file.with_name("orsat.db-wal").exists() == log_is_stuck
    assert shutil.disk_usage(disk.folder).free == 0


@pytest.mark.parametrize("log_is_stuck", [False, True])
def test_a_disk_that_is_full_to_the_last_byte_is_pruned(disk, tmp_path, start, log_is_stuck):
    first_release_s_file(disk, log_is_stuck)
    site = make_site(tmp_path, f"sqlite:///{disk.folder / 'orsat.db'}", retention_days=30)
    writer = start(site)
    writer.put(make_readings([NOW_MS], co_ppm=8))
    until(writer, stored=1, tried=True, error=None)
    writer.stop()
    with open_database(site) as database:
        assert stored(database, since_ms=OLD_MS) == [7] * 1000 + [8]
        assert sql(database, "PRAGMA integrity_check") == [("ok",)]


def test_the_reserve_lets_a_full_disk_be_pruned_while_others_have_the_file_open(disk, tmp_path):
    site = make_site(tmp_path, f"sqlite:///{disk.folder / 'orsat.db'}", max_size_mb=1)
    with open_database(site, create=True) as dashboard:
        keep_reserve(file := dashboard.address.file)
        times = range(OLD_MS, OLD_MS + 10**6, 200)
        add_readings(dashboard, make_readings(times, co_ppm=range(5000), note="x" * 1000))
        disk.fill()
        late = make_readings(range(NOW_MS, NOW_MS + 3000), co_ppm=5000, note="y" * 1000)
        with pytest.raises(DatabaseAway, match="full"):
            for _ in range(4):  # the log has some room of its own
                late.samples.time_ms[:] += 3000
                store(dashboard, to_columns([late]), live=True)
        assert stored(dashboard)[0] == 0
        run_in_child(make_room, site, file)
        assert stored(dashboard)[0] > 4000
        assert add_readings(dashboard, make_readings([NOW_MS], co_ppm=8)) == 1
