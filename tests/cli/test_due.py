"""`orsat due`: each duty's own dates, danger in every list, and fleets."""

import json
from pathlib import Path

import pytest

from orsat.analysis.errors import OrsatError
from orsat.config.site import load_site
from orsat.storage.records.inspections import add_inspection
from orsat.storage.sql.database import open_database
from tests.cli.test_records import inspect_on, make_site
from tests.inspection.making import YESTERDAY, run, run_json

WATER = ["--water-in", "60", "--water-out", "75", "--draught", "-10"]
RITE = 'rules = "es-rite"\ncommissioned_on = 2015-01-01\n'


def dates(site):
    return {due["duty"]: (due["last_on"], due["due_on"]) for due in run_json("due", site)}


def test_a_routine_pass_leaves_the_official_inspection_where_it_was(tmp_path):
    site = make_site(tmp_path, RITE)
    inspect_on(site, "2020-02-01", *WATER, "--duty", "inspection")
    routine = inspect_on(site, "2025-06-01", *WATER)
    assert [due["duty"] for due in routine["next_due"]] == [routine["duty"]] == ["measurement"]
    # RITE IT 3.4.1, IT 4.3.1 and IT 4.3.3
    assert dates(site) == {
        "inspection": ("2020-02-01", "2024-02-01"),
        "measurement": ("2025-06-01", "2025-09-01"),
        "installation": (None, "2030-01-01"),
    }
    assert [record["duty"] for record in run_json("records", site)] == ["inspection", "measurement"]
    with pytest.raises(OrsatError, match="did you mean 'inspection'"):
        inspect_on(site, "2025-06-01", "--duty", "inspectoin")


def test_frances_external_check_is_a_duty_of_its_own(tmp_path):
    site = make_site(tmp_path, 'rules = "fr-r224"\nlast_on = { external = 2021-01-10 }')
    site.write_text(site.read_text().replace("= 100", "= 900"))
    inspect_on(site, "2025-06-01", "--flue-temp", 120, "--value", "radiation_loss_pct=1")
    assert dates(site) == {
        "external": ("2021-01-10", "2024-01-10"),
        "operator": ("2025-06-01", "2025-09-01"),
    }


@pytest.mark.parametrize("table", [None, 'rules = "es-rite"'])
def test_a_duty_never_done_is_overdue_once_the_records_span_its_interval(tmp_path, table):
    site = make_site(tmp_path, table)
    inspect_on(site, "2019-03-01", *WATER, "--rules", "es-rite")
    assert dates(site)["inspection"] == (None, "2023-03-01")


def test_records_of_the_first_release_count_for_the_routine_duty_unless_in_the_future(tmp_path):
    site = make_site(tmp_path, RITE)
    document = json.loads(
        (Path(__file__).parents[1] / "inspection/record_format_1.json").read_bytes()
    )
    with open_database(load_site(site), create=True) as database:
        for time_ms in (1_735_732_800_000, 4_102_444_800_000):  # 2025-01-01 and 2100
            add_inspection(
                database,
                boiler="b1",
                rules="es-rite",
                time_ms=time_ms,
                verdict="pass",
                document=document,
            )
    assert dates(site)["measurement"] == ("2025-01-01", "2025-04-01")
    assert dates(site)["inspection"] == (None, "2019-01-01")


@pytest.mark.parametrize(
    ("rules", "input_kw", "due_on"),
    [
        ("eu-mcpd", 3000, "2030-01-01"),
        ("eu-mcpd", 9000, "2025-01-01"),
        ("de-44bimschv", 3000, "2025-01-01"),
        ("de-1bimschv", 110, "2010-03-22"),
    ],
)
def test_nothing_falls_due_before_its_law_binds(tmp_path, rules, input_kw, due_on):
    table = f'rules = "{rules}"\nrated_input_kw = {input_kw}\ncommissioned_on = 2001-05-01'
    assert dates(make_site(tmp_path, table)) == {"measurement": (None, due_on)}


def test_every_list_carries_danger_until_a_later_verdict(tmp_path):
    site = make_site(tmp_path, RITE)
    inspect_on(site, "2025-01-01", "--co", 5000, "--rules", "good-practice")
    inspect_on(site, "2025-01-02", "--o2", 20.9)
    assert {due["danger"] for due in run_json("due", site)} == {True}
    assert [record["danger"] for record in run_json("records", site)] == [True, False]
    assert "PELIGRO" in run("due", site, "--lang", "es").stdout
    assert "PERIGO" in run("records", site, "--lang", "pt").stdout
    inspect_on(site, "2025-01-03", *WATER)
    assert {due["danger"] for due in run_json("due", site)} == {False}


def test_a_fleets_file_covers_every_site_with_danger_first(tmp_path):
    storage = f'[storage]\nurl = "sqlite:///{(tmp_path / "all.db").as_posix()}"\n'
    for name, day, co_ppm in (("north", "2020-01-01", 40), ("south", YESTERDAY, 5000)):
        (site := tmp_path / f"{name}.toml").write_text(
            f'[site]\nid = "{name}"\n{storage}[boilers.b1]\nfuel = "natural-gas"\n'
        )
        inspect_on(site, day, "--co", co_ppm)
    (fleet := tmp_path / "fleet.toml").write_text(f'[site]\nid = "fleet"\n{storage}')
    listed = [(due["site"], due["danger"], due["overdue"]) for due in run_json("due", fleet)]
    assert listed == [("south", True, True), ("north", False, True)]
    assert run("due", fleet).stdout.startswith("Site")
    assert [due["site"] for due in run_json("due", site)] == ["south"]
