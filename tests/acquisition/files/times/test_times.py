"""Spellings of time, day or month first, and the changes of the clock."""

import random
from collections import Counter
from datetime import UTC, datetime, timedelta
from io import BytesIO
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from orsat.acquisition.files.times.occurrences import Occurrences

MADRID = ZoneInfo("Europe/Madrid")  # in 2025: forward on 30 March, back on 26 October


def log_of(*stamps, heading="Time"):
    return f"{heading};o2_pct\n" + "".join(f"{stamp};3.5\n" for stamp in stamps)


@pytest.mark.parametrize(
    "stamp",
    [
        *("2026-01-31T14:05:00", "2026/1/31 14:05", "31/01/2026 14:05", "1/31/2026 2:05 PM"),
        *("31.01.26 14:05:00", "31/1/26 2:05:00 p. m.", "31-Jan-2026 14:05", "31 ene 2026 14:05"),
        *("Jan 31, 2026 2:05 pm", "Sat, 31 Jan 2026 14:05:00 GMT", "31 de janeiro de 2026 14h05"),
        *("20260131140500", "20260131T140500Z", "14:05:00 31/01/2026", "Sat Jan 31 14:05:00 2026"),
        *("2026-01-31T19:35:00+05:30", "2026-01-31 09:05:00 -0500", "2026-01-31 15:05 CET"),
        *("1769868300", "1769868300000", "46053,586806", " 2026-01-31 14.05.00,000 "),
    ],
)
def test_spellings(read, stamp):
    assert read(log_of(stamp)).times == ["2026-01-31T14:05:00"]


def test_random_instants_read_back(read):
    chance = random.Random(2)
    start = datetime(2001, 1, 1, tzinfo=UTC)
    moments = [start + timedelta(milliseconds=chance.randrange(2 * 10**12)) for _ in range(500)]
    expected = [f"{m:%Y-%m-%dT%H:%M:%S.%f}"[:-3].removesuffix(".000") for m in moments]
    for spelling in ("%m/%d/%Y %I:%M:%S.%f %p", "%d.%m.%y %H:%M:%S,%f", "%d %B %Y %H:%M:%S.%f"):
        assert read(log_of(*(f"{m:{spelling}}" for m in moments))).times == expected


def test_date_and_time_apart(read):
    log = read("Uhrzeit;O2 %;Datum\n23:59:30;3;01.02.2026\n0:00:30;3;02.02.2026\n;3;02.02.2026")
    assert log.times == ["2026-02-01T23:59:30", "2026-02-02T00:00:30", "NaT"]


@pytest.mark.parametrize(
    ("stamps", "heading", "first"),
    [
        (["4/12/2015 10:00"] * 9000 + ["4/13/2015 10:00"], "Time", "2015-04-12"),
        (["4/12/2015 10:00", "13/12/2015 10:00"], "Time", "2015-12-04"),
        (["4/11/2015 23:00", "4/12/2015 0:00"], "Time", "2015-04-11"),
        (["4/11/2015 23:00", "5/11/2015 0:00"], "Time", "2015-11-04"),
        (["4/12/2015 10:00"], "Date (MM/DD/YYYY)", "2015-04-12"),
        (["4.12.2015 10:00"], "Time", "2015-12-04"),
        (["4/4/2015 10:00"], "Time", "2015-04-04"),
    ],
)
def test_the_file_settles_day_or_month_first(read, stamps, heading, first):
    log = read(log_of(*stamps, heading=heading))
    assert log.log.dated and log.times[0][:10] == first


@pytest.mark.parametrize("stamps", [["4/12/2015 10:00"], ["1/1/2015", "1/2/2015"], ["19-01-25"]])
def test_or_else_the_order_is_in_doubt(read, stamps):
    log = read(log_of(*stamps)).log
    assert not log.dated and "--date-order" in log.time_doubt
    assert read(log_of(*stamps), date_order="dmy").log.dated


def test_an_unreadable_time_is_counted_and_not_stored(read):
    log = read(
        log_of("2026-01-31 10:00", "2026-02-30 10:00", "2026-01-31 25:00", "2026-01-31 11:00")
    )
    assert log.times[1:3] == ["NaT", "NaT"]
    assert "unreadable times: 2 (line 3 '2026-02-30 10:00'" in log.problems
    assert [len(samples) for samples in log.log.samples("a", "b", "dry")] == [2]


def test_clock_and_elapsed_times_need_a_start(read):
    start = datetime.fromisoformat("2026-01-31T23:59")
    expected = ["2026-01-31T22:59:00", "2026-01-31T23:01:00"]
    for text in (log_of("23:59", "00:01"), log_of(0, 120, heading="Time (s)")):
        assert "--start" in read(text).log.time_doubt
        assert read(text, start=start, zone=MADRID).times == expected


@pytest.mark.parametrize(("heading", "hour"), [("Time (UTC)", 10), ("Date Time, GMT-07:00", 17)])
def test_a_heading_may_give_the_offset(read, heading, hour):
    log = read(log_of("2026-01-31 10:00", heading=heading), zone=MADRID)
    assert log.times == [f"2026-01-31T{hour}:00:00"]


@pytest.mark.parametrize("step_s", [1, 60, 900, 1800, 3600])
@pytest.mark.parametrize("direction", [1, -1])
def test_the_repeated_hour_is_told_by_the_order(read, step_s, direction):
    start = datetime(2025, 10, 25, 22, 30, tzinfo=UTC)
    moments = [start + timedelta(seconds=s) for s in range(0, 4 * 3600 + 1, step_s)][::direction]
    log = read(log_of(*(f"{m.astimezone(MADRID):%Y-%m-%d %H:%M:%S}" for m in moments)), zone=MADRID)
    assert log.times == [f"{moment:%Y-%m-%dT%H:%M:%S}" for moment in moments]
    assert "occurs twice in Europe/Madrid" in log.problems


def test_the_skipped_hour_is_said_and_marked(read):
    log = read(log_of("2025-03-30 01:30", "2025-03-30 02:30", "2025-03-30 04:30"), zone=MADRID)
    assert [time[11:16] for time in log.times] == ["00:30", "01:30", "02:30"]
    assert log.column("time_uncertain") == [False, True, False]
    assert "--timezone" in log.problems


def test_rows_that_share_a_time_are_numbered_in_any_order():
    chance = np.random.default_rng(3)
    occurrences, seen = Occurrences(BytesIO()), Counter()
    for _ in range(30):
        times = chance.integers(0, 40, 25) + chance.integers(0, 200)
        expected = []
        for time in times.tolist():
            expected.append(seen[time])
            seen[time] += 1
        assert occurrences.number(times).tolist() == expected


@pytest.mark.parametrize("clock", ["09.30.05", "09.00.00"])  # the first could be a date
def test_a_time_of_day_with_dots_is_joined_to_its_date(read, clock):
    log = read(f"Data;Ora;O2 %\n15.03.26;{clock};3,1\n")
    assert log.times == [f"2026-03-15T{clock.replace('.', ':')}"]


@pytest.mark.parametrize(
    "cells", ["2026-03-15;093005", "15/03/2026;9", "15/03/2026;0.25", "46096;09:30:05"]
)
def test_rows_are_not_put_at_midnight_for_want_of_a_readable_time_of_day(read, cells):
    text = f"Date;Time;O2 %\n{cells};3\n"
    log = read(text).log
    assert not log.dated and "--map time=1" in log.time_doubt
    assert read(text, mapping={"time": "1"}).log.dated
