"""`orsat import --dry-run`, remembered choices, and `orsat imports`."""

import json
import sqlite3
from contextlib import closing
from datetime import UTC, datetime

import pytest

from orsat.analysis.errors import OrsatError

from .test_import import SITE, Plant, log_of


@pytest.fixture
def plant(tmp_path):
    return Plant(tmp_path / "one")


def dump(plant):
    """Every table, but for the moments at which things were stored."""
    with closing(sqlite3.connect(plant.folder / "orsat.db")) as database:
        database.execute("UPDATE imports SET stored_ms = 0")
        database.execute("UPDATE documents SET time_ms = 0")
        return sorted(database.iterdump())


def listed(plant):
    return json.loads(plant.run("imports", "--json").stdout)


DOUBTFUL = "Time,O2 %,Flue temp\n04/05/2026 10:00,3.1,350\n04/05/2026 11:30,3.2,351\n"
RIGHT = ("--date-order", "dmy", "--unit", "flue_temp_c=F")


def test_import_undo_and_import_again_is_one_right_import(plant, tmp_path):
    once = Plant(tmp_path / "once")
    once.take(DOUBTFUL, *RIGHT)
    wrong = plant.take(DOUBTFUL, "--date-order", "mdy", "--unit", "flue_temp_c=C")
    assert "deleted: 2" in plant.run("imports", "--undo", str(wrong["import"])).stdout
    assert listed(plant) == plant.rows() == []
    with pytest.raises(OrsatError, match="has no unit"):  # the wrong choices are forgotten
        plant.take(DOUBTFUL)
    plant.take(DOUBTFUL, *RIGHT)
    assert dump(plant) == dump(once)


def test_each_import_that_added_something_is_listed(plant):
    assert "No file" in plant.run("imports").stdout
    rows = ("10:00;3,1", "10:01;3,2", "10:02;3,3")
    numbers = [plant.take(log_of(*rows[:count]))["import"] for count in (2, 2, 3)]
    assert numbers == [1, None, 2]
    assert [(entry["name"], entry["readings"]) for entry in listed(plant)] == [
        ("log.csv", 2),
        ("log.csv", 1),
    ]
    assert "2026-01-31 10:02" in plant.run("imports").stdout
    assert "import 2 (log.csv) overlaps" in plant.run("imports", "--undo", "1").stderr
    assert [row["o2_pct"] for row in plant.rows()] == ["3.3"]
    with pytest.raises(OrsatError, match="no import 1"):
        plant.run("imports", "--undo", "1")


def test_a_dry_run_shows_columns_and_rows_and_makes_no_database(plant):
    shown = plant.take(DOUBTFUL, *RIGHT, "--dry-run")
    assert [column["meaning"] for column in shown["columns"]] == ["time", "o2_pct", "flue_temp_c"]
    assert shown["first_rows"][0]["values"]["flue_temp_c"] == pytest.approx(176.667, abs=1e-3)
    assert shown["chart"]["values"]["o2_pct"] == [3.1, 3.2]
    arguments = (str(plant.folder / "log.csv"), "--analyzer", "visit", "--dry-run")
    text = plant.run("import", *arguments, *RIGHT).stdout
    assert "2026-05-04 11:30:00" in text and "176.7" in text and "Nothing was stored" in text
    with pytest.raises(OrsatError, match=r"(?s)--unit flue_temp_c=F.*--date-order"):
        plant.run("import", *arguments)
    assert not (plant.folder / "orsat.db").exists()


def test_options_are_remembered_where_the_next_file_needs_them(plant):
    plant.take(DOUBTFUL, *RIGHT)
    later = plant.take(DOUBTFUL.replace("04/05", "06/05"))
    assert "--unit flue_temp_c=F --date-order dmy" in later["notes"][0]
    plant.take(DOUBTFUL.replace("04/05", "05/27"))  # this file's own dates win
    assert [row["time"][5:10] for row in plant.rows()][::2] == ["05-04", "05-06", "05-27"]
    assert {row["flue_temp_c"][:3] for row in plant.rows()} == {"176", "177"}
    for text, more in ((DOUBTFUL.replace("Flue", "Stack"), ()), (DOUBTFUL, ("--fresh",))):
        with pytest.raises(OrsatError, match="has no unit"):
            plant.take(text, *more)


def test_a_typed_option_does_not_change_a_later_file_that_needs_none(plant):
    plant.take(log_of("10:00;3"), "--timezone", "UTC")
    plant.take(log_of("15:00;3"))
    assert [row["time"][11:16] for row in plant.rows()] == ["11:00", "15:00"]


def test_a_date_in_the_future_is_warned_of(plant):
    outcome = plant.take(f"time,o2_pct\n{datetime.now(UTC).year + 1}-12-31 10:00,3\n")
    assert any(line.startswith("warning: ") and "future" in line for line in outcome["problems"])


FUELS = "time,Fuel,O2 %\n2026-01-31 10:00,Erdgas,3\n2026-01-31 10:01,Gasóleo,3\n"


def test_a_files_fuel_chooses_among_the_boilers_or_is_refused(plant):
    with pytest.raises(OrsatError, match=r"'Gasóleo' is not one of .* --map fuel="):
        plant.take(FUELS)
    assert not (plant.folder / "orsat.db").exists()
    plant.site.write_text(SITE.replace('"natural-gas"', '"methane"\nother_fuels = ["gas-oil"]'))
    plant.take(FUELS)
    assert [(row["fuel"], row["status"]) for row in plant.rows()] == [
        ("methane", "ok"),
        ("gas-oil", "ok"),
    ]


def test_a_frozen_analyzer_is_caught_across_blocks(plant, monkeypatch, tmp_path):
    rows = (f"{1769850000 + 600 * n},3.1234,11.7,180.3,{30 + n % 2 * 50}\n" for n in range(60))
    text = "time,o2_pct,co_ppm,flue_temp_c,load_pct\n" + "".join(rows)
    whole = Plant(tmp_path / "whole").take(text)["statuses"]
    monkeypatch.setattr("orsat.acquisition.files.formats.delimited.BLOCK_ROWS", 2)
    assert plant.take(text)["statuses"] == whole and whole["invalid"] > 30
