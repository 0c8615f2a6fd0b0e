import time

import pytest

from orsat.analysis.errors import OrsatError
from orsat.storage import read_summaries, read_trend
from orsat.storage.readings import retention
from orsat.storage.readings.ingest import add_readings, store
from orsat.storage.readings.retention import Retention
from orsat.storage.readings.rows import to_columns
from orsat.storage.schema import DAY_MS, HOUR_MS, MINUTE_MS
from orsat.storage.writing.writer import Writer
from tests.storage.conftest import on_sqlite
from tests.storage.making import T0, make_readings, make_site, numbered, sql, stored
from tests.support.tools import wait_for


def keeping(folder, **days):
    return Retention(make_site(folder, **days).storage)


def prune(policy, database, day, days_running=None):
    """With the wall clock at `day`, and the monotonic clock at `days_running` or in step."""
    monotonic_ms = round((day if days_running is None else days_running) * DAY_MS)
    while policy.prune_some(database, T0 + round(day * DAY_MS), monotonic_ms):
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


@on_sqlite
def test_a_clock_that_jumps_ahead_is_not_believed_for_a_day(database, tmp_path):
    add_days(database, 3)
    policy = keeping(tmp_path, retention_days=30)
    prune(policy, database, 3)
    prune(policy, database, 9000, days_running=3.1)
    restarted = keeping(tmp_path, retention_days=30)
    prune(restarted, database, 9000.1, days_running=0)
    prune(restarted, database, 9001.0, days_running=0.9)
    assert stored(database) == [0, 1, 2]
    prune(restarted, database, 9001.2, days_running=1.1)
    assert stored(database) == []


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
    monkeypatch.setattr("orsat.storage.writing.committer._UPKEEP_EVERY_S", 0)
    now_ms = time.time_ns() // 10**6
    add_readings(database, make_readings([now_ms - 40 * DAY_MS], co_ppm=0))
    writer = Writer(make_site(tmp_path, retention_days=30))
    writer.start()
    try:
        for number in (1, 2):
            writer.put(make_readings([now_ms + number], co_ppm=number, time_uncertain=True))
            wait_for(lambda n=number: stored(database)[-1] == n, "the reading")
        assert stored(database) == [0, 1, 2]
        writer.put(make_readings([now_ms + 3], co_ppm=3))
        wait_for(lambda: stored(database) == [1, 2, 3], "pruning")
    finally:
        writer.stop()


def test_minute_summaries_cannot_be_kept_shorter_than_readings(tmp_path):
    with pytest.raises(OrsatError, match="minute_retention_days"):
        make_site(tmp_path, retention_days=30, minute_retention_days=7)
