"""Lists with a line for each value. The headings are those of each program's own export."""

from zoneinfo import ZoneInfo

import pytest

from orsat.analysis.errors import OrsatError


def test_home_assistant_lists_changes_by_entity(read):
    log = read(
        "entity_id,state,last_changed\n"
        "sensor.boiler_o2,3.1,2025-01-01T10:00:00.023Z\n"
        "sensor.boiler_o2,3.2,2025-01-01T10:01:00.100Z\n"
        "sensor.boiler_o2,unavailable,2025-01-01T10:02:00.000Z\n"
        "sensor.boiler_o2,3.4,2025-01-01T12:00:00.000Z\n"
        "sensor.abgastemperatur,140,2025-01-01T10:00:00.500Z\n"
        "sensor.outdoor_temperature,3,2025-01-01T10:00:00.000Z\n"
    )
    assert log.values == {"o2_pct": [3.1, 3.2, None, 3.4], "flue_temp_c": [140, 140, 140, None]}
    assert (log.log.account.read, log.log.account.skipped["tags that are left out"]) == (5, 1)


def test_wincc_has_validity_and_a_count_that_settles_its_dates(read):
    log = read(
        '"VarName";"TimeString";"VarValue";"Validity";"Time_ms"\n'
        '"DB_Kessel.O2_Ist";"04/05/2024 10:00:00";3,1;1;45416416666,6667\n'
        '"DB_Kessel.Abgastemp";"04/05/2024 10:00:01";140,5;1;45416416678,2407\n'
        '"DB_Kessel.O2_Ist";"04/05/2024 10:01:00";0;0;45416417361,1111\n'
        '"$RT_OFF$";"04/05/2024 10:06:00";0;2;45416420833,3333\n'
    )
    assert log.values == {"o2_pct": [3.1, None], "flue_temp_c": [140.5, None]}
    assert log.log.dated and log.times == ["2024-05-04T10:00:00", "2024-05-04T10:01:00"]


def test_a_plants_own_tags_are_mapped_and_a_bad_quality_is_no_value(read):
    text = "DateTime,TagName,Value,Quality\n"
    text += "2024-05-14 10:00,AIT101.PV,3.1,192\n2024-05-14 10:01,AIT101.PV,0,24\n"
    with pytest.raises(OrsatError, match=r"'AIT101\.PV'.*--map"):
        read(text)
    assert read(text, mapping={"o2_pct": "AIT101.PV"}).values == {"o2_pct": [3.1, None]}


def test_two_boilers_in_one_list_are_not_mixed(read):
    text = "time,boiler,parameter,value,unit\n"
    text += "2024-05-14 10:00,B1,O2,3.1,%\n2024-05-14 10:00,B2,O2,4.1,%\n"
    with pytest.raises(OrsatError, match="could be 'B1 O2"):
        read(text)
    assert read(text, mapping={"o2_pct": "B2 O2"}).values == {"o2_pct": [4.1]}


def test_a_list_needs_no_header_and_a_gap_stays_a_gap(read):
    log = read("10:00:00,CO ppm,12\n10:00:01,O2 %,3.1\n10:00:02,O2 %,3.2\n10:00:02,CO ppm,14\n")
    assert log.values == {"o2_pct": [None, 3.1, 3.2], "co_ppm": [12, None, 14]}


def test_each_tag_passes_through_the_repeated_hour_by_itself(read):
    clocks = ("01:30", "02:00", "02:30", "02:00", "02:30", "03:00")
    lines = (
        f"{tag},2025-10-26 {c},{n}\n" for tag in ("O2 %", "CO ppm") for n, c in enumerate(clocks, 1)
    )
    log = read("Tag,Time,Value\n" + "".join(lines), zone=ZoneInfo("Europe/Madrid"))
    assert log.values["o2_pct"] == log.values["co_ppm"] == [1, 2, 3, 4, 5, 6]
    assert [time[11:16] for time in log.times] == [
        "23:30",
        "00:00",
        "00:30",
        "01:00",
        "01:30",
        "02:00",
    ]
