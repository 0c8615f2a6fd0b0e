"""Real SQLite files with real damage. Only what was itself damaged may be lost."""

import random
import shutil
import sqlite3
from contextlib import closing

import pytest

from orsat.storage import open_database
from orsat.storage.errors import DatabaseAway, NewerDatabase
from orsat.storage.readings.ingest import add_readings
from orsat.storage.readings.summarize import refresh_all_summaries
from orsat.storage.records.alarms import add_alarm_events
from orsat.storage.records.documents import put_document
from orsat.storage.repair import salvage as salvage_module
from orsat.storage.repair.salvage import finish_swap, salvage
from orsat.storage.repair.write_ahead_log import _frames, read_log
from orsat.storage.schema import MINUTE_MS, metadata
from orsat.storage.sql.engines import inode_of
from tests.storage.making import T0, make_event, make_readings, make_site, numbered, sql, stored

PAGE = 4096


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    """An empty file, and one with rows of each size, some of them deleted."""
    folder = tmp_path_factory.mktemp("sound")
    open_database(site := make_site(folder), create=True).close()
    shutil.copy(folder / "orsat.db", folder / "empty.db")
    with open_database(site) as database:
        times = range(T0, T0 + 100 * MINUTE_MS, 10_000)
        add_readings(database, make_readings(times, co_ppm=range(600), o2_pct=3.3, note="λ"))
        add_alarm_events(database, [make_event(number) for number in range(60)])
        put_document(database, "draft", "large", {"logo": "añ" * 9000})
        with database.transaction() as connection:
            connection.exec_driver_sql("PRAGMA secure_delete = OFF")
            connection.exec_driver_sql("DELETE FROM readings WHERE co_ppm < 120")
    return folder


@pytest.fixture
def file(originals, tmp_path, monkeypatch):
    def quickly(address, *_, **__):
        shutil.copy(originals / "empty.db", address.file)
        return sqlite3.connect(":memory:")

    monkeypatch.setattr(salvage_module, "open_address", quickly)
    monkeypatch.setattr("os.fsync", lambda _: None)
    return shutil.copy(originals / "orsat.db", tmp_path / "orsat.db")


def query(file, statement):
    with closing(sqlite3.connect(file)) as connection:
        return connection.execute(statement).fetchall()


def rows_of(file):
    tables = set(metadata.tables) - {"stale_summaries"}
    return {(name, *row) for name in tables for row in query(file, f"SELECT * FROM {name}")}


def overwrite(file, at, content):
    with file.open("r+b") as opened:
        opened.seek(at)
        opened.write(content)


def repaired(file):
    aside = salvage(file, inode_of(file))
    assert query(file, "PRAGMA integrity_check") == [("ok",)]
    return aside


def test_a_bad_page_costs_at_most_the_rows_on_it(file):
    sound, before = file.read_bytes(), rows_of(file)
    roots = [root for (root,) in query(file, "SELECT rootpage FROM sqlite_master WHERE rootpage")]
    rng = random.Random(1)
    for number in [*roots[2:16:2], *rng.sample(range(2, len(sound) // PAGE), 14)]:
        file.write_bytes(sound)
        page = sound[(number - 1) * PAGE :][:PAGE]
        overwrite(file, (number - 1) * PAGE, rng.choice([bytes(PAGE), rng.randbytes(PAGE)]))
        damaged = file.read_bytes()
        assert repaired(file).read_bytes() == damaged
        after = rows_of(file)
        # A page's kind and its count of rows are in its header; a large row spills onto others.
        most = int.from_bytes(page[3:5]) if page[0] == 13 else page[0] == 0
        assert len(before - after) <= most, number
        assert {row for row in after - before if row[0] != "readings"} == set(), number


@pytest.mark.parametrize("written_since", [False, True])
def test_a_pointer_into_another_table_costs_nothing(file, written_since):
    roots = dict(query(file, "SELECT name, rootpage FROM sqlite_master"))
    last_leaf_of_events = file.read_bytes()[(roots["alarm_events"] - 1) * PAGE + 8 :][:4]
    before = rows_of(file)
    overwrite(file, (roots["readings"] - 1) * PAGE + 8, last_leaf_of_events)
    if written_since:
        with closing(sqlite3.connect(file)) as connection, connection:
            row = list(min(row for row in before if row[0] == "readings")[1:])
            row[1] = 5
            names = ", ".join(c[1] for c in query(file, "PRAGMA table_info(readings)"))
            marks = ", ".join("?" * len(row))
            insert = f"INSERT INTO readings (rowid, {names}) VALUES (9999, {marks})"
            connection.execute(insert, row)
        before.add(("readings", *row))
    repaired(file)
    assert rows_of(file) == before


@pytest.mark.parametrize("text", [b"SQLite format", b"CREATE TABLE alarm_events", b"co_ppm DOUBLE"])
def test_damage_to_the_header_or_the_schema_costs_nothing(file, text):
    before = rows_of(file)
    overwrite(file, file.read_bytes().index(text), b"\xff")
    repaired(file)
    assert rows_of(file) == before


def test_without_its_first_page_every_row_is_still_found(file):
    before = rows_of(file)
    overwrite(file, 0, bytes(PAGE))
    repaired(file)
    assert rows_of(file) >= before


def test_lost_summaries_are_built_again(file, tmp_path):
    before = query(file, "SELECT * FROM summary_hour ORDER BY time_ms")
    (root,) = query(file, "SELECT rootpage FROM sqlite_master WHERE name = 'summary_hour'")[0]
    overwrite(file, (root - 1) * PAGE, bytes(PAGE))
    repaired(file)
    with open_database(make_site(tmp_path)) as database:
        refresh_all_summaries(database)
    assert query(file, "SELECT * FROM summary_hour ORDER BY time_ms") == before


def test_a_flipped_bit_in_the_log_does_not_undo_later_commits(file, tmp_path):
    (crashed := tmp_path / "crashed").mkdir()
    with open_database(make_site(tmp_path)) as database:
        for number in range(4):
            add_readings(database, numbered(9000 + number, 1))
        wanted = stored(database)
        for name in ("orsat.db", "orsat.db-wal"):
            shutil.copy(tmp_path / name, crashed)
    log, file = crashed / "orsat.db-wal", crashed / "orsat.db"
    whole = log.read_bytes()
    for torn in (whole, whole[:-5000], whole[:-9000] + bytes(4000) + whole[-5000:]):
        log.write_bytes(torn)
        assert not read_log(file).damaged
    for at in (1, 17, 33, 41, 49, 2000):
        log.write_bytes(whole[:at] + bytes([whole[at] ^ 4]) + whole[at + 1 :])
        assert read_log(file).damaged
    log.write_bytes(whole[:49] + bytes([whole[49] ^ 4]) + whole[50:])  # the first frame's checksum
    assert [frame.sound for frame in _frames(log)[1][:3]] == [False, True, True]
    log.write_bytes(whole[:2000] + bytes([whole[2000] ^ 4]) + whole[2001:])
    repaired(file)
    with open_database(make_site(crashed)) as database:
        assert stored(database) == wanted


def test_with_no_room_for_a_copy_the_file_stays_in_use(file, monkeypatch):
    monkeypatch.setattr(salvage_module, "free_bytes", lambda _: 1000)
    before = file.read_bytes()
    with pytest.raises(DatabaseAway, match="MB more free room"):
        salvage(file, inode_of(file))
    assert file.read_bytes() == before


def test_a_newer_format_is_not_repaired_but_a_flipped_format_is(file, tmp_path):
    sound = file.read_bytes()
    with open_database(make_site(tmp_path)) as database:
        sql(database, "UPDATE alembic_version SET version_num = '0003'")
    with pytest.raises(NewerDatabase):
        salvage(file, inode_of(file))
    file.write_bytes(sound.replace(b"\x02\x150002", b"\x02\x150003", 1))
    repaired(file)
    assert query(file, "SELECT * FROM alembic_version") == [("0002",)]


def test_a_swap_that_a_power_cut_interrupted_is_finished(file):
    file.rename(file.with_name(".orsat.db.repaired"))
    assert finish_swap(file)
    assert query(file, "SELECT COUNT(*) FROM alarm_events") == [(60,)]
