"""Workbooks, testo's JSON and ZIV XML, in fixtures of our own and in other people's files."""

import gzip
import json
import sys
import zipfile
from datetime import date, datetime, time
from io import BytesIO
from math import isnan
from pathlib import Path

import pytest

from orsat.acquisition.files.formats.tjf import latest_values
from orsat.acquisition.files.fuel_names import fuel_named
from orsat.analysis.errors import OrsatError
from orsat.analysis.readings.channel_notes import over_range
from tests.support.tools import require_sample

from ..reading import Read
from .workbooks import ods, xlsx


def test_a_workbook_with_notes_before_its_table(read):
    rows = [
        ["Caldeira 2"],
        [],
        [None, "Data", "Hora", "O2", "CO (ppm)", "T. gases (°C)"],
        [None, date(2026, 2, 1), time(0, 0), 0.035, 1.234, "180,5"],
        [None, date(2026, 2, 1), time(0, 1), 3.6, "#N/A", 181],
    ]
    log = read(xlsx([("D4", "0.0%"), ("D5", '0.0"%"')], Notes=[["O2 was low"]], Log=rows))
    assert log.values == {
        "o2_pct": [3.5, 3.6],
        "co_ppm": [1.234, None],
        "flue_temp_c": [180.5, 181],
    }
    assert log.times == ["2026-02-01T00:00:00", "2026-02-01T00:01:00"]
    assert "sheet 'Log'" in log.notes and "row 5 '#N/A'" in log.problems


def test_two_sheets_of_readings_need_a_choice(read):
    moment = datetime.fromisoformat("2026-02-01T10:00")
    book = xlsx(
        one=[["time", "o2_pct", "co_ppm"], [moment, 3, 1]], two=[["time", "o2_pct"], [moment, 4]]
    )
    with pytest.raises(OrsatError, match="--sheet"):
        read(book)
    assert read(book, sheet="two").values == {"o2_pct": [4]}


def test_xls_and_ods_read_as_xlsx_does(read):
    rows = [
        ["Caldeira 2"],
        [],
        ["", "Hora", "O2 (%)", "CO (ppm)"],
        ["", datetime.fromisoformat("2026-02-01T23:59:30"), 3.125, 1234],
        ["", datetime.fromisoformat("2026-02-02T00:00:00"), 3.6, "OVER"],
    ]
    xls = Path(__file__).with_name("two_sheets.xls").read_bytes()  # the same, written by xlwt
    for book in (xls, *(make(Notes=[["O2 was low"]], Log=rows) for make in (ods, xlsx))):
        log = read(book)
        assert log.values == {"o2_pct": [3.125, 3.6], "co_ppm": [1234, None]}
        assert log.times == ["2026-02-01T23:59:30", "2026-02-02T00:00:00"]
        assert "sheet 'Log'" in log.notes and "row 5 'OVER'" in log.problems


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux limits a process's memory")
def test_a_small_ods_that_stands_for_a_vast_sheet_is_refused(read):
    cell = '<table:table-cell table:number-columns-repeated="90" office:value-type="float"'
    cell += ' office:value="1"/>'
    vast = f'<table:table-row table:number-rows-repeated="1000000">{cell}</table:table-row>'
    with pytest.raises(OrsatError, match="limit of 512 MiB"):
        read(ods(Log=[["o2_pct"], vast]))


def rewritten(book, part, change):
    with zipfile.ZipFile(BytesIO(book)) as old:
        with zipfile.ZipFile(saved := BytesIO(), "w", zipfile.ZIP_DEFLATED) as new:
            for name in old.namelist():
                new.writestr(name, change(old.read(name)) if part in name else old.read(name))
        return saved.getvalue()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda xml: xml[:-40], "not a readable xlsx"),
        (lambda xml: xml + b" " * 2**25, "200 times"),
        (lambda xml: b'<!DOCTYPE x [<!ENTITY e "3">]>' + xml, "not a readable xlsx"),
    ],
)
def test_a_damaged_or_hostile_workbook_is_refused(read, change, cause):
    with pytest.raises(OrsatError, match=cause):
        read(rewritten(xlsx(log=[["o2_pct"], [3]]), "sheet1", change))


def channel(name, unit, *values, key="xmlid"):
    stamped = [{"value": v, "timeStamp": f"2026-02-01T10:00:0{n}"} for n, v in enumerate(values)]
    return {"type": {key: name}, "unit": {"name": unit}, "values": stamped}


def tjf(*channels, fuel="Erdgas\0"):
    properties = [{"name": "Fuel", "description": fuel}]
    return json.dumps({"channels": channels, "properties": properties}).encode()


SERIES = tjf(
    channel("O2", "%", 3.0999999046325684, 3.125),
    channel("CO_Dil", "mg/kWh", 70, 71),
    channel("CO_Dil", "ppm", 40, 4294967295),
    channel("CO_Dil", "mg/m³", 55, 56),
    channel("CO_Norm", "ppm", 47, 48),
    channel("CO2", "%", 10, 10),
    channel("T_Flue", "°F", 356, 374),
    channel("P_Draft", "mbar", -0.1, -0.2),
)


@pytest.mark.parametrize("content", [SERIES, b"\xef\xbb\xbf" + SERIES, gzip.compress(SERIES)])
def test_tjf_gives_what_was_measured_and_no_more(read, content):
    log = read(content)
    assert log.values == {
        "o2_pct": [3.1, 3.125],
        "co_ppm": [40, None],
        "flue_temp_c": [180, 190],
        "draught_pa": [-10, -20],
    }
    assert log.times == ["2026-02-01T10:00:00", "2026-02-01T10:00:01"]
    assert log.log.first_fuel == "Erdgas"


def test_the_drivers_view_of_tjf_is_its_last_moment():
    values = latest_values(SERIES)
    assert isnan(values.pop("co_ppm"))
    assert values == {"o2_pct": 3.125, "flue_temp_c": 190, "draught_pa": -20}


@pytest.mark.parametrize(
    "status", ["overrange", "underrange", "invalid", "empty"]
)  # testo's schema
def test_a_value_with_a_status_is_no_number(read, status):
    co = channel("CO_Dil", "ppm", 9, 9, 0)
    co["values"][-1]["status"] = status
    document = tjf(channel("O2", "%", 0.1, 0.2, 0.1), co)  # a rich flame, not a fraction
    log, is_over = read(document), status == "overrange"
    assert log.values == {"o2_pct": [0.1, 0.2, 0.1], "co_ppm": [9, 9, None]}
    assert ("co_ppm" in over_range(log.column("note")[-1])) == is_over
    assert str(latest_values(document)["co_ppm"]) == ("inf" if is_over else "nan")


@pytest.mark.parametrize(
    "names", ["FT AT", "Tstack Tamb", "AT VT", "TH TA", "TF TA"]
)  # testo's channel table
def test_old_tjf_in_each_language(names):
    flue, air = (
        channel(n, "°C", v, key="name") for n, v in zip(names.split(), (150, 20), strict=True)
    )
    assert latest_values(tjf(flue, air)) == {"flue_temp_c": 150, "air_temp_c": 20}


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        (b'{"errors": [{"description": "No data", "name": "TjfError_X"}]}', "No data .TjfError_X"),
        (b'{"channels": [', "not valid JSON"),
        (b'{"channels": [3]}', "not laid out as testo"),
        (b'{"a": ' + b"[" * 100_000, "not valid JSON"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_tjf(read, document, cause):
    for reader in (read, latest_values):
        with pytest.raises(OrsatError, match=cause):
            reader(document)


ZIV = """<?xml version="1.0" encoding="ISO-8859-1"?>
<SingleResult xmlns="urn:ZIV-schema"><Fireplace FireplaceNumber="0">
<Fuel FuelId="FUEL_LIGHT_OIL"><Name>Heizöl EL</Name><CO2Max>15.4</CO2Max></Fuel>
<OilGasMeasurement><Date>2026-02-01</Date><Time>10:00:00</Time>
<O2 Unit="UNIT_VOL_PERCENT" Error="ERR_NONE">3.125</O2>
<CO_Dil Unit="UNIT_PPM" Error="ERR_OVER">0</CO_Dil>
<CO_Norm Unit="UNIT_MG_KWH" Error="ERR_NONE">80</CO_Norm>
<T_Flue Unit="UNIT_DEG_F" Error="ERR_NONE">356</T_Flue>
<P_Draft Unit="UNIT_HPA" Error="ERR_NONE">-0.12</P_Draft>
</OilGasMeasurement></Fireplace></SingleResult>"""


def test_ziv(read):
    log = read(ZIV.encode("latin-1"))
    assert log.values == {
        "o2_pct": [3.125],
        "co_ppm": [None],
        "flue_temp_c": [180],
        "draught_pa": [-12],
    }
    assert (log.times, log.log.first_fuel) == (["2026-02-01T10:00:00"], "Heizöl EL")


def test_xml_entities_are_off(read):
    with pytest.raises(OrsatError, match="entities"):
        read(ZIV.replace("?>", '?><!DOCTYPE x [<!ENTITY e "3">]>').replace("3.125", "&e;"))


@pytest.mark.parametrize(
    ("name", "fuel"),
    [("Heizöl EL", "gas-oil"), ("Natural Gas", "natural-gas"), ("GLP", "lpg"), ("Gas", None),
     ("Test gas", None), ("HO", None), ("", None)],
)  # fmt: skip
def test_fuel_names(name, fuel):
    assert getattr(fuel_named(name, {}), "name", None) == fuel


# The first row of each, as the file itself shows it.
SAMPLES = {
    "testo330_natgas.tjf": (
        "2016-12-19T08:40:18.061",
        "o2_pct=19.1 co_ppm=0 flue_temp_c=35.1 air_temp_c=23.9 draught_pa=0",
    ),
    "testo300_ambient_air.json": (
        "2020-06-18T13:56:14",
        "o2_pct=20.8 co_ppm=0 no_ppm=0 flue_temp_c= air_temp_c=26.6 draught_pa=10.8",
    ),
    "testo_app_ziv2_simulator.xml": (
        "2018-07-11T11:21:32",
        "o2_pct=4.2 co_ppm=35 flue_temp_c=127.3 air_temp_c=21.5",
    ),
    "testo350_log.txt": (
        None,  # 4/12/2015 throughout
        "o2_pct=20.94 co2_pct=0.66 co_ppm=0.2 no_ppm=8 no2_ppm=1 so2_ppm=0 flue_temp_c=30.8"
        " air_temp_c=25.7 pressure_kpa=96",
    ),
    "gas_boiler_hourly.csv": (
        "2021-01-01T00:00:00",
        "o2_pct=2.988999999 co2_pct=10.75530553 co_ppm=5.8275 nox_ppm=23.51777778"
        " flue_temp_c=110.1555556 load_pct=30.93833333 water_in_temp_c=89.43655479"
        " water_out_temp_c=99.55 meter_flow_m3_h=783.6528138",
    ),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_other_peoples_files(name):
    log = Read(require_sample(name))
    when, values = SAMPLES[name]
    pairs = (pair.split("=") for pair in values.split())
    expected = {quantity: float(value) if value else None for quantity, value in pairs}
    assert {quantity: column[0] for quantity, column in log.values.items()} == expected
    assert (log.times[0] if log.log.dated else None) == when


def test_testos_error_document():
    with pytest.raises(OrsatError, match="Keine Messergebnisse vorhanden"):
        Read(require_sample("testo330i_error.tjf"))


def stored(kind, time_ms, shown, fuel="Erdgas"):
    """One line of a testo 300's QR code. A channel is its name, unit and value."""
    channels = [
        {
            "type": {"name": name},
            "unit": {"name": unit},
            "values": [
                {"timeStamp": str(time_ms)}
                | ({"status": "invalid"} if value is None else {"value": value})
            ],
        }
        for name, unit, value in shown
    ]
    head = {"timeStamp": "1700009999000", "type": {"name": kind}, "device": [{"name": "testo 300"}]}
    properties = {"fuelName": fuel, "co2MaxValue": "11,9"}
    return json.dumps(head | {"properties": properties, "channels": channels}, ensure_ascii=False)


def test_the_qr_code_of_a_testo_300(read):
    """The first values are those of the sample in github.com/Zendrow/Testo300-qrcode."""
    air = [("O₂", "%", 20.6), ("CO", "ppm", 1), ("Zug", "mbar", 0.001), ("VT", "°C", 23.8)]
    lines = [
        stored("Abgas", 1700000000000, [*air, ("AT", "°C", None), ("λ", "", None)]),
        stored("Differenzdruck", 1700000100000, [("Δp", "Pa", 3)], fuel=""),
        stored(
            "1. BImSchV",
            1700000200000,
            [("O₂ Ø", "%", 3.5), ("ATØ", "°C", 150), ("Zug", "Pa", -12)],
        ),
    ]
    log = read(gzip.compress("\n".join(lines).encode()))
    assert log.values == {
        "o2_pct": [20.6, 3.5],
        "co_ppm": [1, None],
        "draught_pa": [0.1, -12],
        "air_temp_c": [23.8, None],
        "flue_temp_c": [None, 150],
    }
    assert log.times == ["2023-11-14T22:13:20", "2023-11-14T22:16:40"]
    with pytest.raises(OrsatError, match="different fuels"):
        read("\n".join([lines[0], stored("Abgas", 1700000300000, air, "Heizöl")]).encode())
