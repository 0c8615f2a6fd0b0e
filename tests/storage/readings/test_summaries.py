from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from math import nan
from statistics import fmean
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from pytest import approx
from sqlalchemy import event

from orsat.analysis.readings.doubts import DOUBTS, unusable
from orsat.storage import read_summaries, read_trend
from orsat.storage.readings.ingest import add_readings, store
from orsat.storage.readings.rows import to_columns
from orsat.storage.readings.summarize import refresh_all_summaries, refresh_some_summaries
from orsat.storage.readings.trends import read_local_days
from orsat.storage.schema import DAY_MS, HOUR_MS, MINUTE_MS, SUMMARY_TABLES
from tests.storage.conftest import on_sqlite
from tests.storage.making import T0, make_readings, numbered, sql


def by_hand(rows, step_ms):
    """Time, mean, minimum, maximum and count of the stack's usable O2, in plain Python."""
    buckets = defaultdict(list)
    for time_ms, analyzer, status, o2 in rows:
        if analyzer == "stack" and status == "ok" and -1 <= o2 <= 25:
            buckets[time_ms // step_ms * step_ms].append(o2)
    return np.array(
        [(t - T0, fmean(v), min(v), max(v), len(v)) for t, v in sorted(buckets.items())]
    )


def from_api(database, step_ms):
    found = read_summaries(database, ["o2_pct"], step_ms, analyzer="stack")
    statistics = (found.mean, found.min, found.max, found.count)
    table = np.column_stack([found.time_ms - T0, *(column["o2_pct"] for column in statistics)])
    return table[table[:, 4] > 0]


def from_table(database, step_ms):
    columns = f"time_ms - {T0}, o2_pct_mean, o2_pct_min, o2_pct_max, o2_pct_count"
    where = "analyzer = 'stack' AND status = 'ok' AND o2_pct_count > 0"
    table = SUMMARY_TABLES[step_ms].name
    return np.array(sql(database, f"SELECT {columns} FROM {table} WHERE {where} ORDER BY 1"))


def test_summaries_are_right_after_late_rows_and_wherever_a_refresh_is_cut_short(database):
    random = np.random.default_rng(5)
    moments = [T0 + hours * HOUR_MS for hours in (0, 1, 24, 900)] + [0]  # 0: around 1970
    times = random.choice(moments, 600) + random.choice(240_000, 600, replace=False) - 120_000
    rows = []
    for steps, chosen in zip([0, 1, 99, 0, 3, 5], np.split(times, 6), strict=True):
        given = {
            "analyzer": random.choice(["stack", "visit"], 100).tolist(),
            "status": random.choice(["ok", "ok", "ok", "off", "fault"], 100).tolist(),
            "o2_pct": np.where(random.random(100) < 0.1, nan, random.uniform(-3, 28, 100)).tolist(),
        }
        rows += zip(chosen.tolist(), *given.values(), strict=True)
        store(database, to_columns([make_readings(chosen, **given)]), live=False)
        for _ in range(steps):
            if not refresh_some_summaries(database):
                break
        for step_ms in (5000, MINUTE_MS, 2 * HOUR_MS, DAY_MS):
            assert from_api(database, step_ms) == approx(by_hand(rows, step_ms), rel=1e-12)
    refresh_all_summaries(database)
    for step_ms in SUMMARY_TABLES:
        assert from_table(database, step_ms) == approx(by_hand(rows, step_ms), rel=1e-12)


def test_an_import_leaves_the_tables_fresh(database):
    add_readings(database, numbered(0, 30))
    add_readings(database, numbered(30, 60, efficiency_net_pct=90))
    columns = "readings, co_ppm_mean, efficiency_net_pct_count, o2_pct_mean, o2_pct_count"
    assert sql(database, f"SELECT {columns} FROM summary_hour") == [(90, 44.5, 60, None, 0)]
    assert sql(database, "SELECT * FROM stale_summaries") == []


def test_imports_into_the_same_minute_at_once_miss_nothing(database):
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda n: add_readings(database, numbered(5 * n, 10)), range(9)))
    for table in SUMMARY_TABLES.values():
        assert sql(database, f"SELECT readings, co_ppm_mean FROM {table.name}") == [(50, 24.5)]


def test_a_period_that_is_still_filling_waits(database):
    store(database, to_columns([numbered(0, 90)]), live=True)
    while refresh_some_summaries(database, filling_ms=T0 + 90_000):
        pass
    assert sql(database, "SELECT time_ms FROM summary_minute") == [(T0,)]
    assert sql(database, "SELECT time_ms FROM summary_hour") == []
    assert read_summaries(database, [], HOUR_MS, boiler="b1").rows.tolist() == [90]


def test_a_stop_does_not_put_air_into_the_mean_of_the_flue_gas(database):
    add_readings(
        database,
        make_readings(
            [T0, T0 + 1, T0 + 2, T0 + MINUTE_MS],
            status=["ok", "off", "calibrating", "off"],
            o2_pct=[3, 20.9, 0.5, 20.8],
            load_pct=[80, 0, 80, 0],
        ),
    )
    minutes = read_summaries(database, ["o2_pct"], MINUTE_MS)
    assert minutes.max["o2_pct"] == approx([3, nan], nan_ok=True)
    counts = (minutes.rows, minutes.ok_rows, minutes.off_rows, minutes.wet_rows)
    assert np.array(counts).tolist() == [[3, 1], [1, 0], [1, 1], [0, 0]]
    trend = read_trend(database, ["o2_pct", "load_pct"], T0, T0 + HOUR_MS, max_points=60)
    assert trend.mean["o2_pct"].tolist() == [3, 20.8]
    assert (trend.min["o2_pct"][0], trend.max["o2_pct"][0]) == (3, 20.9)
    assert trend.mean["load_pct"].tolist() == [40, 0]


def test_a_trend_keeps_a_gap_and_a_spike_but_not_slow_polling(database):
    seconds = [*range(0, 100, 10), *range(400, 500, 10)]
    add_readings(database, make_readings([T0 + 1000 * s for s in seconds], co_ppm=[9] * 19 + [900]))
    trend = read_trend(database, ["co_ppm"], T0, T0 + 600_000, analyzer="stack")
    assert trend.mean["co_ppm"] == approx([9] * 10 + [nan] + [9] * 9 + [900], nan_ok=True)
    assert read_trend(database, ["co_ppm"], T0, T0 + 365 * DAY_MS).max["co_ppm"].tolist() == [900]
    assert len(read_trend(database, ["co_ppm"], 0, 1000)) == 0


@on_sqlite
def test_a_trend_keeps_to_its_point_limit(database):
    random = np.random.default_rng(2)
    times = np.unique(np.geomspace(1, 400 * DAY_MS, 300).astype(int))
    add_readings(database, make_readings(T0 + times, co_ppm=1))
    for _ in range(60):
        since, span = random.integers(0, 9999), int(10 ** random.uniform(1, 11))
        limit = int(random.integers(2, 50))
        trend = read_trend(
            database, ["co_ppm"], T0 + int(since), T0 + int(since) + span, max_points=limit
        )
        assert len(trend) <= limit
        assert trend.rows.sum() >= ((times >= since) & (times < since + span)).sum()


@on_sqlite
def test_a_year_is_drawn_from_day_summaries_alone(database):
    add_readings(database, numbered(0, 10))
    statements = []
    event.listen(database.engine, "before_cursor_execute", lambda *call: statements.append(call[2]))
    assert read_trend(database, ["co_ppm"], T0, T0 + 365 * DAY_MS).rows.tolist() == [10]
    assert [text for text in statements if "co_ppm" in text and "summary_utc_day" not in text] == []


@pytest.mark.parametrize(
    ("zone", "day", "hours"),  # the changes of 2026, from the IANA database
    [
        ("Europe/Madrid", date(2026, 3, 29), 23),
        ("Europe/Madrid", date(2026, 10, 25), 25),
        ("America/Santiago", date(2026, 9, 6), 23),  # it has no midnight
        ("Australia/Lord_Howe", date(2026, 4, 5), 24.5),
    ],
)
def test_the_day_the_clocks_change_has_its_true_length(database, zone, day, hours):
    start_ms = T0 + ((day - date(2026, 1, 1)).days - 2) * DAY_MS
    add_readings(database, make_readings(range(start_ms, start_ms + 5 * DAY_MS, HOUR_MS // 2)))
    before, after = day.replace(day=day.day - 1), day.replace(day=day.day + 1)
    days = read_local_days(database, [], ZoneInfo(zone), before, after)
    assert (days.rows / 2).tolist() == [24, hours, 24]


def test_a_value_that_cannot_be_true_is_in_no_summary(database):
    doubts = [
        doubt for doubt in DOUBTS.values() if doubt.status == "ok" and "range" not in doubt.id
    ]
    reasons = [f"a remark; {doubt.sentence}" for doubt in doubts]
    times = [T0 + number * MINUTE_MS for number in range(len(doubts))]
    names = ["flue_temp_c", "air_temp_c", "h2o_pct", "o2_pct"]
    add_readings(database, make_readings(times, reason=reasons, **dict.fromkeys(names, 9)))
    for step_ms in (1000, MINUTE_MS):
        counts = read_summaries(database, names, step_ms).count
        for name in names:
            assert counts[name].tolist() == [name not in unusable(reason) for reason in reasons]
