"""The reader's checks on itself: lines, columns, units against values, and time against time."""

from datetime import timedelta, timezone
from zoneinfo import ZoneInfo

import pytest

from orsat.acquisition.files.tables.table import FoundTable
from orsat.analysis.errors import OrsatError


def timed(header, *rows):
    return f"Time,{header}\n" + "".join(f"2024-01-14 10:0{n},{row}\n" for n, row in enumerate(rows))


def test_every_line_is_read_or_skipped_with_its_reason(read):
    text = 'Plant 2\n2024-01-14 09:59,3,\n\nTime,O2 %,Remark\n2024-01-14 10:00,3,"two\nlines"\n'
    log = read(text + "Time,O2 %,Remark\nlater,4,\n# moved\n").log
    list(log.samples("a", "b", "dry"))
    assert (log.account.total, log.account.read) == (9, 2)
    assert log.account.skipped == {
        "title and header": 2,
        "lines above the header that look like readings": 1,
        "empty lines": 1,
        "repeated headers": 1,
        "lines that are no readings": 1,
        "unreadable times": 1,
    }
    assert "look like readings, skipped: 1 (line 2 " in log.problems[0]


def test_a_line_that_is_lost_uncounted_stops_the_reading(read, monkeypatch):
    monkeypatch.setattr(FoundTable, "_is_data", lambda *_: False)
    with pytest.raises(OrsatError, match=r"do not add up.* 3 in all, 1 read, 1 skipped"):
        read(timed("O2 %", "3", "----"))


def test_every_column_is_named_as_taken_or_left_out(read):
    header = "O2 %,O2 setpoint %,Widget,Stack,Pump status,Smoke,Boiler,CO [°C]"
    log = read(timed(header, *(f"3,4,5,north,Fault,0.01{n},65.5,30" for n in (1, 2, 3))))
    assert list(log.values) == ["o2_pct"] and log.log.text_columns == []
    left_out = "".join(line for line in log.log.notes if line.startswith("left out"))
    assert all(f"'{heading}'" in left_out for heading in header.split(",")[1:])


@pytest.mark.parametrize(
    ("header", "cells", "advice"),
    [
        ("O2", "0.209 0.041", "say --unit o2_pct=fraction"),
        ("O2 (%)", "0.209 0.041 0.042", "say --unit o2_pct=fraction"),
        ("O2 (mol/mol)", "3.1 3.2 20.9", "say --unit o2_pct=%"),
        ("CO (ppm)", "0.00003 0.00004 0.00002", "say --unit co_ppm=fraction"),
        ("CO2", "93100 92200", "say --unit co2_pct=ppm"),
        ("Stack (K)", "150 151 152", "say --unit flue_temp_c=C or --unit flue_temp_c=F"),
    ],
)
def test_only_units_that_the_values_allow_are_offered(read, header, cells, advice):
    with pytest.raises(OrsatError) as refusal:
        read(timed(header, *cells.split()))
    assert str(refusal.value).endswith(advice)


def test_an_option_cannot_make_a_fraction_a_hundred_times_too_small(read):
    rows = ("0.209", "0.041", "0.042")
    with pytest.raises(OrsatError, match="o2_pct=fraction"):
        read(timed("x", *rows), mapping={"o2_pct": "x"})
    with pytest.raises(OrsatError, match="the file says mol/mol"):
        read(timed("O2 mol/mol", *rows), units={"o2_pct": "%"})
    assert read(timed("O2", *rows), units={"o2_pct": "fraction"}).values["o2_pct"][0] == 20.9
    assert "unlikely" in read(timed("O2 %", *rows), units={"o2_pct": "%"}).notes


def test_a_minor_column_in_a_wrong_unit_is_left_out(read):
    log = read(timed("O2 %,Pabs (Pa)", "3,948", "3,949", "3,950"))
    assert list(log.values) == ["o2_pct"] and "--unit pressure_kpa=hPa" in log.notes


def test_units_that_contradict_each_other_or_change_midway_are_refused(read):
    with pytest.raises(OrsatError, match="two units, ppm or %"):
        read("O2 %,CO (ppm)\n%,%\n3,0.5\n")
    with pytest.raises(OrsatError, match="line 5 starts another table, with '°F'"):
        read("O2,Flue\n%,°C\n3,150\nO2,Flue\n%,°F\n3,302\n")


def test_a_unit_and_a_basis_beside_the_value_count_row_by_row(read):
    rows = ("7,vol-%,wet,120,ppm,wet", "7,vol-%,wet,0.5,vol-%,wet", "7,vol-%,wet,3,furlong,wet")
    log = read(timed("O2,Unit,Compensation,CO,Unit,Compensation", *rows))
    assert (log.values["co_ppm"], log.log.basis) == ([120, 5000, None], "wet")


@pytest.mark.parametrize(
    ("under", "first", "readings"),
    [
        ("-;-;rpm", "2024-05-14 10:00", 1),
        ("[-];[-];[-]", "2024-05-14 10:00", 1),
        ("s;-;-", "5", 1),
        ("4;-;-", "5", 2),
        ("2024-05-14 09:59;-;-", "2024-05-14 10:00", 2),
    ],
)
def test_dashes_under_the_header_are_a_reading_only_with_a_time(read, under, first, readings):
    assert (
        read(f"Time;O2 [%];Fan\n{under}\n{first};3;900\n").values["o2_pct"] == [None, 3][-readings:]
    )


def test_a_header_behind_a_comment_mark_in_columns_of_spaces(read):
    log = read("# units: s % degC\n# time O2 Tflue\n0 3.1 150\n1 3.2 151\n")
    assert log.values == {"o2_pct": [3.1, 3.2], "flue_temp_c": [150, 151]}


def test_an_outdoor_at_beside_a_water_vt_is_neither_flue_nor_air(read):
    assert list(read(timed("AT °C,VT °C,O2 %", *["4.5,45,8"] * 3)).values) == ["o2_pct"]


def test_times_that_disagree_are_a_doubt_and_times_that_agree_settle_one(read):
    rows = ("2024-05-14 10:00,1600000000,3", "2024-05-14 10:01,1600000060,3")
    text = "Time,Timestamp,O2 %\n" + "\n".join(rows)
    assert "--map time=1 or --map time=2" in read(text).log.time_doubt
    assert read(text, mapping={"time": "2"}).times[0] == "2020-09-13T12:26:40"
    log = read("Time,Unix,O2 %\n04/05/2024 10:00,1712311200,3\n04/05/2024 10:01,1712311260,3\n")
    assert log.log.dated and log.times[0] == "2024-04-05T10:00:00"


def test_a_time_that_cannot_be_read_or_believed_is_said(read):
    assert "'Time' holds no readable time; write 'Monday'" in read("Time,O2 %\nMonday,3\n").notes
    assert "--unit time=s" in read("Time,O2 %\n0,3\n5,3\n").notes
    assert read("Time,O2 %\n0,3\n5,3\n", units={"time": "min"}).times[1].endswith("00:05:00")
    log = read("Time,O2 %\n1970-01-01 00:00:09,3\n2188-01-01 00:00:00,3\n")
    assert "before 1990" in log.problems and "in the future" in log.problems


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Time", "2024-01-14 09:00:00 America/Chicago"),
        ("Time", "2024-01-14T10:00:00 New_York"),
        ("Time", "2024-01-14T15:00:00Z UTC"),
        ("Time", "2024-01-14 10:00:00 -0500 EST"),
        ("Time", "2024-01-14 12:00 BRT"),
        ("Time", "Sun Jan 14 2024 16:00:00 GMT+0100 (Central European Standard Time)"),
        ("Date,Time", "2024-01-14,07:00:00 AM PST"),
        ("Date,Time (EST)", "2024-01-14,10:00"),
        ("Time,TZ", "2024-01-14 16:00,Europe/Madrid"),
    ],
)
def test_a_zone_may_be_named(read, header, cells):
    log = read(f"{header},O2 %\n{cells},3\n", zone=ZoneInfo("Asia/Tokyo"))
    assert log.log.dated and log.times == ["2024-01-14T15:00:00"]


def test_a_zone_of_several_meanings_needs_the_users(read):
    text = "Time,O2 %\n2024-01-14 09:00 CST,3\n"
    assert "'CST'" in read(text, zone=ZoneInfo("Europe/Madrid")).log.time_doubt
    for zone in (ZoneInfo("America/Chicago"), timezone(timedelta(hours=-6))):
        assert read(text, zone=zone).times == ["2024-01-14T15:00:00"]
