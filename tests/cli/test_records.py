"""Stored inspections, their corrections, and what falls due from them."""

import subprocess
import sys
from datetime import date

import pytest

from orsat.analysis.errors import OrsatError
from orsat.config.site import load_site
from orsat.inspection.due import inspections_due
from orsat.storage.errors import DatabaseAway
from orsat.storage.sql.database import open_database
from tests.inspection.making import run, run_json, write_log
from tests.inspection.rules.test_packs import OWN

SITE = '[site]\nid = "s"\n[boilers.b1]\nfuel = "natural-gas"\nrated_kw = 100\n'


def make_site(folder, inspection=None):
    table = "" if inspection is None else f"[boilers.b1.inspection]\n{inspection}"
    (folder / "site.toml").write_text(SITE + table)
    return folder / "site.toml"


def inspect_on(site, day, *more):
    values = ["--o2", "3", "--co", "40", "--flue-temp", "180", "--air-temp", "20"]
    return run_json("inspect", "--site", site, "--date", day, *values, *more)


def due_dates(site):
    return [(due["rules"], due["due_on"]) for due in run_json("due", site)]


def test_a_record_prints_the_same_when_its_rules_and_boiler_are_gone(tmp_path):
    (pack := tmp_path / "ours.toml").write_text(OWN)
    site, first, again = (
        make_site(tmp_path, 'rules = "ours.toml"'),
        tmp_path / "1.pdf",
        tmp_path / "2.pdf",
    )
    made = run_json("inspect", "--site", site, write_log(tmp_path / "log.csv"), "--pdf", first)
    assert sum(made["points"][0]["samples"]["averaged"]) == 60
    assert made["rules"]["pack"]["checks"][0]["limits"][0]["at_most"] == 30
    pack.unlink()
    site.write_text('[site]\nid = "s"\ntimezone = "Asia/Tokyo"\n')
    assert run_json("records", site, made["id"], "--pdf", again) == made
    assert again.read_bytes() == first.read_bytes()


def test_a_correction_is_a_new_record_that_points_to_the_old(tmp_path):
    site = make_site(tmp_path)
    wrong = inspect_on(site, "2025-06-01")
    right = inspect_on(site, "2025-01-06", "--corrects", 1)
    assert (right["id"], right["corrects"], right["previous"]) == (2, 1, None)
    assert run_json("records", site, 1) == wrong
    assert {r["id"]: r["corrected_by"] for r in run_json("records", site)} == {1: 2, 2: None}
    assert "corrected by record 2" in run("records", site, 1).stderr
    assert due_dates(site) == [("good-practice", "2026-01-06")]
    for record, message in ((1, "already corrects"), (9, "no inspection record 9")):
        with pytest.raises(OrsatError, match=message):
            inspect_on(site, "2025-01-06", "--corrects", record)


def test_the_change_is_since_the_last_earlier_inspection(tmp_path):
    site = make_site(tmp_path)
    for day, flue_c in (("2023-01-01", 140), ("2024-01-01", 160), ("2026-01-01", 200)):
        inspect_on(site, day, "--flue-temp", flue_c)
    previous = inspect_on(site, "2025-01-01")["previous"]
    change = previous["changes"]["flue_temp_c"]
    assert (previous["date"], change["before"]["value"], change["now"]["value"]) == (
        "2024-01-01",
        160,
        180,
    )
    assert inspect_on(site, "2025-02-01", "--no-store")["id"] is None
    assert len(run_json("records", site)) == 4


def test_a_database_that_fails_at_the_end_does_not_cost_the_report(tmp_path, monkeypatch):
    def fail(*_):
        raise DatabaseAway("gone")

    monkeypatch.setattr("orsat.services.inspect.store_record", fail)
    with pytest.raises(DatabaseAway):
        inspect_on(make_site(tmp_path), "2025-01-01", "--pdf", tmp_path / "a.pdf")
    assert (tmp_path / "a.pdf").exists() and (tmp_path / "a.json").exists()


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        (None, []),
        ("last_on = 2020-01-31", [("good-practice", "2021-01-31")]),
        ('rules = "de-1bimschv"\ncommissioned_on = 2024-05-01', [("de-1bimschv", "2024-05-29")]),
        (
            'rules = ["it-dpr74", "es-rite"]\nlast_on = 2024-05-01\ncommissioned_on = 2022-01-01',
            [
                *(("es-rite", day) for day in ("2024-08-01", "2026-01-01", "2037-01-01")),
                ("it-dpr74", None),
            ],
        ),
        (
            'rules = "it-dpr74"\nlast_on = 2024-05-01\ninterval_months = 24',
            [("it-dpr74", "2026-05-01")],
        ),
        ('rules = "eu-mcpd"\nlast_on = 2020-01-01', [("eu-mcpd", None)]),
    ],
)
def test_due_dates_need_no_database(tmp_path, table, expected):
    assert due_dates(make_site(tmp_path, table)) == expected
    assert [path.name for path in tmp_path.iterdir()] == ["site.toml"]


def test_only_a_pass_starts_a_new_interval(tmp_path):
    site = make_site(tmp_path, 'rules = "de-1bimschv"\nlast_on = 2018-05-01')
    assert "OVERDUE" in run("due", site).stdout
    steps = [
        ("2024-01-01", ["--o2", "20.9"], "2020-12-31"),
        ("2024-02-01", ["--co", "3000"], "2024-03-14"),
        ("2024-03-01", [], "2026-12-31"),
    ]
    for day, change, due_on in steps:
        inspect_on(site, day, *change)
        assert due_dates(site) == [("de-1bimschv", due_on)]
    with open_database(load_site(site)) as database:
        for today, overdue in ((date(2026, 12, 31), False), (date(2027, 1, 1), True)):
            assert inspections_due(load_site(site), database, today)[0].overdue == overdue


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ('rules = "es-rte"', "did you mean 'es-rite'"),
        ('rules = "absent.toml"', "cannot be read"),
        ('rules = "de-1bimschv"\nfacts = { burnr = "atomising" }', "did you mean 'burner'"),
    ],
)
def test_a_mistake_in_the_inspection_table_is_named(tmp_path, table, message):
    with pytest.raises(OrsatError, match=rf"boilers\.b1\.inspection.*{message}"):
        run("due", make_site(tmp_path, table))


def test_the_daemon_can_ask_what_is_due_without_the_reports_libraries():
    code = "import sys, orsat.inspection.due; print({'matplotlib', 'reportlab'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-P", "-c", code], text=True).strip() == "set()"
