"""Undoing an import leaves every table as if it had never been."""

import pytest

from orsat.analysis.errors import OrsatError
from orsat.storage.readings.imports import ImportWriter, read_imports, undo_import
from orsat.storage.readings.ingest import add_readings
from orsat.storage.schema import DAY_MS, HOUR_MS, MINUTE_MS
from tests.storage.conftest import on_sqlite
from tests.storage.making import T0, make_readings, sql

TABLES = ("readings", "latest_readings", "summary_minute", "summary_hour", "summary_utc_day")


def contents(database):
    tables = (*TABLES, "stale_summaries", "imports")
    return {table: sorted(sql(database, f"SELECT * FROM {table}"), key=str) for table in tables}


def take(database, offsets_ms, co_ppm):
    writer = ImportWriter(database, "stack", "b1", "log.csv")
    writer.add(make_readings([T0 + offset for offset in offsets_ms], co_ppm=co_ppm))
    writer.close(finished=True)
    return writer


def test_undo_leaves_what_the_daemon_recorded_and_its_summaries(database):
    add_readings(database, make_readings([T0, T0 + 1000, T0 + HOUR_MS], co_ppm=[1, 2, 3]))
    add_readings(database, make_readings([T0 + 500], co_ppm=9, analyzer="other"))
    before = contents(database)
    # The daemon's own key, its minute, its hour, its day, the next day, and one far ahead.
    assert take(database, [0, 500, MINUTE_MS, 2 * HOUR_MS, DAY_MS, 400 * DAY_MS], 700).added == 5
    assert all(contents(database)[table] != before[table] for table in TABLES)
    (entry,) = read_imports(database)
    assert (entry.readings, entry.first_ms, entry.finished) == (5, T0, True)
    undo_import(database, entry)
    assert contents(database) == before


@on_sqlite
@pytest.mark.parametrize("pruned", [TABLES[:1], ("readings", "summary_minute")])
def test_an_import_can_be_undone_after_its_readings_were_pruned(database, pruned):
    add_readings(database, make_readings([T0], co_ppm=1))
    take(database, [HOUR_MS, HOUR_MS + MINUTE_MS, DAY_MS], 700)
    for table in pruned:
        sql(database, f"DELETE FROM {table}")
    undo_import(database, read_imports(database)[0])
    for table in ("summary_hour", "summary_utc_day"):
        assert sql(database, f"SELECT time_ms, readings, co_ppm_max FROM {table}") == [(T0, 1, 1)]


@on_sqlite
def test_a_summary_that_outlived_the_daemons_readings_survives_import_and_undo(database):
    add_readings(database, make_readings([T0], co_ppm=1))
    sql(database, "DELETE FROM readings")
    take(database, [1000, 2000], 700)
    undo_import(database, read_imports(database)[0])
    for table in TABLES[2:]:
        assert sql(database, f"SELECT readings, co_ppm_max FROM {table}") == [(1, 1)]


@on_sqlite
def test_an_import_that_is_undone_while_it_runs_stops(database):
    writer = ImportWriter(database, "stack", "b1", "log.csv")
    writer.add(make_readings([T0], co_ppm=1))
    undo_import(database, read_imports(database)[0])
    with pytest.raises(OrsatError, match="undone while it ran"):
        writer.add(make_readings([T0 + 1000], co_ppm=1))
    assert not any(contents(database).values())
