"""`orsat import`, and `orsat export` of what it stored."""

import csv
import io
import json
import sqlite3
from contextlib import closing

import pytest
from click.testing import CliRunner

from orsat.acquisition.files.formats.grid import BLOCK_ROWS
from orsat.analysis.errors import OrsatError
from orsat.analysis.readings.derive import derive
from orsat.analysis.readings.records import AlarmEvent, Borrowed, Sample, Samples
from orsat.cli.main import orsat
from orsat.config import load_site
from orsat.config.site import site_boilers
from orsat.storage import open_database
from orsat.storage.readings.ingest import add_readings
from orsat.storage.records.alarms import add_alarm_events

SITE = """
[site]
id = "plant"
timezone = "Europe/Madrid"
[storage]
url = "sqlite:///orsat.db"
[boilers.b1]
fuel = "natural-gas"
air_temp_c = 20
[boilers."@b;2"]
fuel = "gas-oil"
[analyzers.visit]
boiler = "b1"
basis = "dry"
[analyzers."=1+1"]
boiler = "@b;2"
basis = "wet"
"""


class Plant:
    def __init__(self, folder):
        folder.mkdir()
        self.folder, self.site = folder, folder / "site.toml"
        self.site.write_text(SITE)

    def run(self, command, *arguments):
        return CliRunner().invoke(
            orsat, [command, str(self.site), *arguments], catch_exceptions=False
        )

    def take(self, text, *options, analyzer="visit"):
        path = self.folder / "log.csv"
        path.write_text(text, encoding="utf-8")
        return json.loads(
            self.run("import", str(path), "--analyzer", analyzer, "--json", *options).stdout
        )

    def export(self, *options):
        return self.run("export", "--format", "csv", *options).stdout

    def rows(self, *options):
        return list(csv.DictReader(io.StringIO(self.export(*options))))


@pytest.fixture
def plant(tmp_path):
    return Plant(tmp_path / "one")


def log_of(*rows):
    return "Fecha;O2 (%);T. humos [°C]\n" + "".join(f"2026-01-31 {row};180\n" for row in rows)


def test_twice_or_overlapping_adds_nothing_twice(plant):
    rows = ("10:00;3,1", "10:00;3,2", "10:01;3,3", "10:00;3,4", "10:02;3,5")
    assert plant.take(log_of(*rows[:3]))["added"] == 3
    assert plant.take(log_of(*rows[:3]))["added"] == 0
    longer = plant.take(log_of(*rows))
    assert (longer["added"], longer["already_stored"]) == (2, 3)
    stored = plant.rows()
    assert [row["o2_pct"] for row in stored] == ["3.1", "3.2", "3.4", "3.3", "3.5"]
    assert stored[0]["time"] == "2026-01-31T10:00:00.000+01:00"
    assert all(row["efficiency_net_pct"] and row["fuel"] == "natural-gas" for row in stored)


def test_both_passes_of_the_repeated_hour_are_kept(plant):
    outcome = plant.take("time,o2_pct\n" + "".join(f"2025-10-26 0{h}:00,3\n" for h in (1, 2, 2, 3)))
    hours = [row["time"][11:13] + row["time"][-6:] for row in plant.rows()]
    assert hours == ["01+02:00", "02+02:00", "02+01:00", "03+01:00"]
    assert "occurs twice" in outcome["problems"][0]


@pytest.mark.parametrize(
    ("text", "remedy"),
    [("o2_pct\n3\n", "--map time="), ("time,o2_pct\n4/12/2015 10:00,3\n", "--date-order")],
)
def test_no_sure_date_no_database(plant, text, remedy):
    with pytest.raises(OrsatError, match=remedy):
        plant.take(text)
    assert not (plant.folder / "orsat.db").exists()


def test_a_failure_midway_says_what_is_stored(plant):
    rows = "".join(f"{1769850000 + second},3\n" for second in range(BLOCK_ROWS + 100))
    with pytest.raises(OrsatError, match="starts another table") as failure:
        plant.take(f"time,O2 %\n{rows}time,CO ppm\n")
    stored = len(plant.rows())
    assert stored > 0 and f"Rows stored before that: {stored} " in str(failure.value)
    assert plant.take(f"time,O2 %\n{rows}")["added"] == BLOCK_ROWS + 100 - stored


def test_an_export_imports_again_unchanged(plant, tmp_path):
    def sample(time_ms, values, **more):
        return Sample("=1+1", "@b;2", "wet", 1769850000_000 + time_ms, 0, values, **more)

    lent = {
        name: Borrowed(value, "pt100", "dry")
        for name, value in (("flue_temp_c", 180.25), ("air_temp_c", 20.0))
    }
    samples = [
        sample(123, {"o2_pct": 0.1 + 2.2, "co_ppm": 9999.0, "draught_pa": -12.5}, borrowed=lent),
        sample(123, {"o2_pct": 3.0}, tiebreak=1, state="calibrating", note='-zero, "gas"\nflows'),
        sample(2000, {"flue_temp_c": 170.0}),
        sample(3000, {"o2_pct": 35.0}, time_uncertain=True),
    ]
    site = load_site(plant.site)
    with open_database(site, create=True) as database:
        add_readings(database, derive(Samples.of(samples), site_boilers(site)))
    plant.take(log_of("10:00;3,1", "10:01;----", "10:02;20,9"))
    exported = plant.export()

    copy = Plant(tmp_path / "copy")
    assert [copy.take(exported, analyzer=name)["added"] for name in ("=1+1", "visit")] == [4, 3]
    assert copy.export() == exported
    assert plant.take(exported)["added"] == 0
    texts = [cell for row in plant.rows() for name, cell in row.items() if name != "draught_pa"]
    assert "'=1+1" in texts and not any(cell.startswith(("=", "@", "-", "+")) for cell in texts)


def test_an_export_for_a_spanish_excel_imports_again_unchanged(plant, tmp_path):
    plant.take(log_of("10:00:00.250;3,125", "10:01:00;----"))
    done = plant.run("export", "--format", "csv", "--decimal", "comma")
    assert done.stdout_bytes.startswith(b"\xef\xbb\xbflocal_time;time;")
    text = done.stdout_bytes.decode("utf-8-sig")
    first = next(csv.DictReader(io.StringIO(text), delimiter=";"))
    assert (first["local_time"], first["o2_pct"]) == ("2026-01-31 10:00:00", "3,125")
    copy = Plant(tmp_path / "copy")
    copy.take(text)
    assert copy.export() == plant.export()


def test_a_file_of_several_boilers_is_not_mixed(plant):
    with pytest.raises(OrsatError, match="2 boilers"):
        plant.take("time,Boiler,O2 %\n2026-01-31 10:00,A,3\n2026-01-31 10:00,B,4\n")


def test_rows_that_retention_will_delete_are_said(plant):
    old = "time,o2_pct\n2001-01-31 10:00,3\n"
    assert not plant.take(old)["problems"]
    plant.site.write_text(SITE.replace("[storage]", "[storage]\nretention_days = 90"))
    assert "retention_days = 90" in plant.take(old)["problems"][0]


def test_export_chooses_by_name_and_period(plant):
    plant.take(log_of("10:00;3", "10:01;4", "10:02;5"))
    plant.take(log_of("10:01;6"), analyzer="=1+1")

    def o2(*options):
        return [float(row["o2_pct"]) for row in plant.rows(*options)]

    assert o2("--boiler", "b1") == [3, 4, 5]
    assert o2("--analyzer", "=1+1") == [6]
    assert o2("--since", "2026-01-31T10:01", "--until", "2026-01-31T10:02") == [6, 4]
    assert plant.export("--since", "2027-01-01").startswith("time,boiler,analyzer,basis,status,")
    assert json.loads(plant.run("export", "--json").stdout)[1]["analyzer"] == "=1+1"
    assert "2026-01-31 10:02:00" in plant.run("export").stdout
    with pytest.raises(OrsatError, match="did you mean 'visit'"):
        plant.export("--analyzer", "visits")


def test_export_does_not_wait_for_a_writer(plant):
    plant.take(log_of("10:00;3"))
    with closing(sqlite3.connect(plant.folder / "orsat.db")) as writer:
        writer.execute("BEGIN IMMEDIATE")
        assert len(plant.rows()) == 1


def test_export_of_alarm_events(plant):
    event = AlarmEvent(
        "e1", 1, 1769850000_000, "b1", "co-high", "raised", True, False, "high", "=CO, high",
        "k", {}, analyzer="visit", quantity="co_ppm", value=512.5, limit=400,
    )  # fmt: skip
    with open_database(load_site(plant.site), create=True) as database:
        add_alarm_events(database, [event])
    (row,) = plant.rows("--alarms")
    assert (row["time"], row["event"]) == ("2026-01-31T10:00:00.000+01:00", "raised")
    assert (row["active"], row["value"], row["message"]) == ("true", "512.5", "'=CO, high")
    (record,) = json.loads(plant.run("export", "--alarms", "--json").stdout)
    assert (record["active"], record["limit"], record["message"]) == (True, 400, "=CO, high")
    assert not plant.rows("--alarms", "--analyzer", "=1+1")
    assert "co-high" in plant.run("export", "--alarms").stdout
