import time

import pytest

from orsat.analysis.errors import OrsatError
from orsat.storage import clock_watch, read_summaries, read_trend
from orsat.storage.readings import retention
from orsat.storage.readings.ingest import add_readings, store
from orsat.storage.readings.retention import Retention
from orsat.storage.readings.rows import to_columns
from orsat.storage.readings.summarize import refresh_all_summaries
from orsat.storage.records.alarms import add_alarm_events
from orsat.storage.room import used_bytes
from orsat.storage.schema import DAY_MS, HOUR_MS, MINUTE_MS
from orsat.storage.writing.writer import Writer
from tests.storage.conftest import on_sqlite
from tests.storage.making import T0, make_event, make_readings, make_site, numbered, sql, stored
from tests.support.tools import wait_for


def keeping(folder, **days):
    return Retention(make_site(folder, **days).storage)


def prune(policy, database, day):
    while policy.prune_some(database, None if day is None else T0 + round(day * DAY_MS)):
        pass


def add_days(database, count):
    add_readings(
        database, make_readings([T0 + n * DAY_MS for n in range(count)], co_ppm=range(count))
    )


@on_sqlite
def test_nothing_is_deleted_unless_the_site_file_says(database, tmp_path):
    add_days(database, 3)
    prune(keeping(tmp_path), database, 9000)
    assert stored(database) == [0, 1, 2]


def test_summaries_outlive_readings_and_other_sites_are_left_alone(database, tmp_path, monkeypatch):
    monkeypatch.setattr(retention, "_ROWS_PER_DELETE", 2)
    add_days(database, 10)
    add_days(database.for_site("other"), 10)
    prune(keeping(tmp_path, retention_days=2, minute_retention_days=5), database, 10)
    assert stored(database) == [8, 9]
    assert len(stored(database.for_site("other"))) == 10
    for step_ms, first in ((MINUTE_MS, 5), (HOUR_MS, 0)):
        means = read_summaries(database, ["co_ppm"], step_ms).mean["co_ppm"]
        assert means.tolist() == list(range(first, 10))
    for day, step_ms in ((9, 1000), (6, MINUTE_MS), (1, HOUR_MS)):
        trend = read_trend(database, ["co_ppm"], T0 + day * DAY_MS, T0 + day * DAY_MS + MINUTE_MS)
        assert (trend.step_ms, trend.mean["co_ppm"].tolist()) == (step_ms, [day])


def test_importing_into_a_pruned_period_spoils_no_summary(database, tmp_path):
    add_readings(database, numbered(0, 120))
    prune(keeping(tmp_path, retention_days=1), database, 5)
    add_readings(database, numbered(0, 10))
    add_readings(database, numbered(0, 5, analyzer="visit"))
    rows = sql(database, "SELECT analyzer, readings, co_ppm_mean FROM summary_hour ORDER BY 1")
    assert rows == [("stack", 120, 59.5), ("visit", 5, 2)]


@on_sqlite
def test_rows_of_uncertain_age_or_not_yet_summarised_are_kept(database, tmp_path):
    add_readings(database, make_readings([0, 1], co_ppm=[1, 2], time_uncertain=[True, False]))
    store(database, to_columns([make_readings([T0], co_ppm=3)]), live=True)
    prune(keeping(tmp_path, retention_days=1), database, 5)
    assert stored(database) == [1, 3]


@pytest.mark.parametrize("uncertain", [False, True])
def test_readings_that_fall_into_a_pruned_period_overwrite_no_summary(
    database, tmp_path, uncertain
):
    def summaries():
        return [sql(database, f"SELECT time_ms, readings, co_ppm_mean FROM {t}") for t in tables]

    tables = ["summary_minute", "summary_hour", "summary_utc_day"]
    add_readings(database, numbered(0, 30))
    before = summaries()
    prune(keeping(tmp_path, retention_days=1), database, 5)
    # An uncertain clock runs on into a minute that had no summary.
    for first in range(0, 120 if uncertain else 60, 20):
        times = [T0 + 1000 * second + ms for second in range(first, first + 20) for ms in (1, 2)]
        batch = make_readings(times, co_ppm=900, time_uncertain=uncertain)
        store(database, to_columns([batch]), live=True)
        refresh_all_summaries(database)
    assert [sorted(rows)[:1] for rows in summaries()] == before


@pytest.mark.parametrize("kind", ["sqlite", "postgres"])
def test_the_size_limit_takes_readings_then_minutes_and_never_records(database, tmp_path):
    def count(table):
        return sql(database, f"SELECT COUNT(*) FROM {table}")[0][0]

    add_alarm_events(database, [make_event(1)])
    times = range(T0, T0 + 1500 * MINUTE_MS, MINUTE_MS // 4)
    values = dict.fromkeys(("o2_pct", "co2_pct", "flue_temp_c", "air_ratio", "flue_loss_pct"), 3.3)
    add_readings(database, make_readings(times, co_ppm=range(6000), **values))
    limit_mb = used_bytes(database) / 1e6 * 0.9
    prune(keeping(tmp_path, max_size_mb=limit_mb), database, None)
    left = stored(database)
    assert 0.8 * limit_mb < used_bytes(database) / 1e6 < limit_mb
    assert 2000 < len(left) < 6000 and left == list(range(6000 - len(left), 6000))
    assert count("summary_minute") == 1500

    add_readings(database, make_readings(range(T0 - 1500 * MINUTE_MS, T0, MINUTE_MS), **values))
    prune(keeping(tmp_path, max_size_mb=1), database, None)
    assert used_bytes(database) < 1e6
    assert stored(database)[-100:] == list(range(5900, 6000)), "the newest stay"
    assert 0 < count("summary_minute") < 1500
    assert (count("summary_hour"), count("alarm_events")) == (50, 1)


@on_sqlite
def test_under_retention_the_file_levels_off(database, tmp_path):
    policy, pages = keeping(tmp_path, retention_days=2, minute_retention_days=2), []
    for day in range(8):
        add_readings(database, numbered(day * 86_400, 2000, o2_pct=3.3))
        prune(policy, database, day + 1)
        pages.append(sql(database, "PRAGMA page_count")[0][0])
    assert pages[7] - pages[3] < (pages[1] - pages[0]) / 2


@on_sqlite
def test_the_writer_prunes_only_while_the_clock_is_certain(database, tmp_path, monkeypatch):
    monkeypatch.setattr("orsat.storage.writing.upkeep._UPKEEP_EVERY_S", 0.01)
    monkeypatch.setattr(clock_watch, "_TIMESYNC", tmp_path)
    monkeypatch.setattr(clock_watch, "_HARDWARE_CLOCK", tmp_path / "absent")
    now_ms = time.time_ns() // 10**6
    add_readings(database, make_readings([now_ms - 40 * DAY_MS, now_ms], co_ppm=[0, 1]))
    writer = Writer(make_site(tmp_path, retention_days=30))
    writer.start()
    try:
        wait_for(lambda: writer.health()["tried"], "a round of pruning")
        assert stored(database) == [0, 1]
        (tmp_path / "synchronized").touch()
        wait_for(lambda: stored(database) == [1], "pruning")
    finally:
        writer.stop()


def test_minute_summaries_cannot_be_kept_shorter_than_readings(tmp_path):
    with pytest.raises(OrsatError, match="minute_retention_days"):
        make_site(tmp_path, retention_days=30, minute_retention_days=7)
