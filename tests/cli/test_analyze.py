import csv
import io
import json
import subprocess
from statistics import median

import pytest
from click.testing import CliRunner

from orsat.analysis.errors import OrsatError
from orsat.cli.commands.analyze import command
from tests.analysis.reference import FOLDER, TOLERANCES
from tests.support.tools import ORSAT, orsat, require_sample


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


@pytest.fixture
def analyze(tmp_path):
    def run(text, *options):
        (tmp_path / "log.csv").write_text(text, encoding="utf-8")
        arguments = [str(tmp_path / "log.csv"), *options]
        return CliRunner().invoke(command, arguments, catch_exceptions=False)

    return run


def test_the_reference_states_match_row_for_row():
    fuels = ("--fuels", FOLDER / "fuels.toml")
    found = rows_of(orsat("analyze", FOLDER / "readings.csv", *fuels, "--format", "csv").stdout)
    expected = rows_of((FOLDER / "expected.csv").read_text())
    assert len(found) == len(expected) == 240
    for number, (ours, theirs) in enumerate(zip(found, expected, strict=True)):
        assert ours["status"] == "ok"
        for name, value in theirs.items():
            near = pytest.approx(float(value), **TOLERANCES[name])
            assert float(ours[name]) == near, (number, name)


def test_a_real_boilers_log_agrees_with_its_own_efficiency():
    path = require_sample("gas_boiler_hourly.csv")
    done = orsat("analyze", path, "--fuel", "natural-gas", "--air-temp", 20, "--format", "csv")
    pairs = list(zip(rows_of(done.stdout), rows_of(path.read_text("utf-8")), strict=True))
    gaps = [
        abs(float(ours["efficiency_gross_pct"]) - float(plant[" B-2 Efficiency, %"]))
        for ours, plant in pairs
        if ours["status"] == "ok"
    ]
    assert len(gaps) > 2000 and median(gaps) < 0.5
    dead = [ours for ours, _ in pairs if float(ours["o2_pct"]) == 0]
    assert dead and not any(ours["efficiency_gross_pct"] for ours in dead)


LOG = """time,o2_pct,co_ppm,flue_temp_c
2026-01-31 10:00,3,40,180
2026-01-31 10:01,20.9,0,25
2026-01-31 10:02,24,0,180
2026-01-31 10:03,3,40,----
later,----,----,----
"""


def test_one_row_out_for_each_row_in(analyze):
    done = analyze(LOG, "--fuel", "methane", "--air-temp", "20", "--format", "csv")
    rows = rows_of(done.stdout)
    assert [row["status"] for row in rows[:4]] == ["ok", "off", "invalid", "ok"]
    assert [bool(row["efficiency_net_pct"]) for row in rows] == [True, False, False, False, False]
    assert [bool(row["reason"]) for row in rows] == [False, True, True, True, True]
    assert rows[3]["excess_air_pct"] == rows[0]["excess_air_pct"]
    assert [rows[0]["time"], rows[4]["time"]] == ["2026-01-31T10:00:00.000", ""]
    assert "assumed to be dry" in done.stderr and "line 5 '----'" in done.stderr


def test_json_and_csv_hold_the_same(analyze):
    options = ("--fuel", "methane", "--air-temp", "20")
    as_json = json.loads(analyze(LOG, *options, "--json").stdout)
    as_csv = rows_of(analyze(LOG, *options, "--format", "csv").stdout)
    for one, other in zip(as_json, as_csv, strict=True):
        assert one == {
            name: cell if isinstance(one[name], str) else float(cell) if cell else None
            for name, cell in other.items()
        }


def test_the_table_is_for_people(analyze):
    lines = analyze(LOG, "--fuel", "methane", "--air-temp", "20").stdout.splitlines()
    assert "Excess air %" in lines[0] and len(lines) == 6
    assert lines[1].split()[:5] == ["2026-01-31", "10:00:00", "ok", "3.00", "40"]


def test_a_doubtful_date_is_shown_as_written(analyze):
    done = analyze("Time,O2 %\n4/12/2015 14:33,3\n", "--fuel", "methane", "--json")
    assert json.loads(done.stdout)[0]["time"] == "4/12/2015 14:33"
    assert "--date-order" in done.stderr


def test_a_wet_reading_has_more_excess_air(analyze):
    dry, wet = (
        json.loads(analyze("o2_pct\n3\n", "--fuel", "methane", "--basis", basis, "--json").stdout)[
            0
        ]
        for basis in ("dry", "wet")
    )
    assert dry["o2_dry_pct"] == wet["o2_wet_pct"] == 3
    assert wet["excess_air_pct"] > dry["excess_air_pct"] + 3


@pytest.mark.parametrize(
    ("options", "fuels"),
    [
        ((), ["propane", "natural-gas", "'=mystery", ""]),
        (("--fuel", "lpg"), ["propane", "lpg", "lpg", "lpg"]),
        (("--fuel", "lpg", "--map", "fuel="), ["lpg"] * 4),
    ],
)
def test_fuel_as_a_column(analyze, options, fuels):
    done = analyze(
        "fuel,o2_pct\npropane,3\nErdgas,3\n=mystery,3\n,3\n", *options, "--format", "csv"
    )
    rows = rows_of(done.stdout)
    assert [row["fuel"] for row in rows] == fuels
    known = [True, True, bool(options), bool(options)]
    assert [row["status"] == "ok" for row in rows] == [bool(r["air_ratio"]) for r in rows] == known


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ((), "give the fuel with --fuel"),
        (("--fuel", "methan"), "did you mean 'methane'"),
        (("--fuel", "methane", "--map", "o2_pct"), "write it as in"),
        (("--fuel", "methane", "--timezone", "Mars"), "unknown time zone"),
        (("--fuel", "methane", "--air-temp", "nan"), "air_temp_c"),
    ],
)
def test_mistakes_are_named(analyze, options, cause):
    with pytest.raises(OrsatError, match=cause):
        analyze(LOG, *options)


def test_an_unknown_fuel_in_the_first_row_costs_only_that_row(analyze):
    rows = json.loads(analyze("fuel,o2_pct\nmystery,3\npropane,3\n", "--json").stdout)
    assert [row["status"] for row in rows] == ["invalid", "ok"]


def test_a_missing_file_is_exit_code_2(tmp_path):
    done = orsat("analyze", tmp_path / "absent.csv", "--fuel", "methane", expect=2)
    assert "absent.csv: cannot be read" in done.stderr and not done.stdout


def test_a_header_alone_gives_no_rows(analyze):
    assert json.loads(analyze("time,o2_pct\n", "--fuel", "methane", "--json").stdout) == []


def test_from_a_pipe_into_a_reader_that_stops_early():
    arguments = ["analyze", "/dev/stdin", "--fuel", "methane", "--format", "csv"]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*ORSAT, *arguments], **pipes) as process:
        process.stdin.write(b"o2_pct\n" + b"3\n" * 20_000)
        process.stdin.close()
        assert process.stdout.readline().startswith(b"fuel,basis,status")
        process.stdout.close()
        said = process.stderr.read()
    assert b"Traceback" not in said and b"Error" not in said
