"""`orsat report`, from files of known flows and gaps. Expected totals are plain arithmetic."""

import json
import subprocess
from datetime import UTC, datetime, timedelta
from math import sin

import pytest
from click.testing import CliRunner
from sqlalchemy import delete, update

from orsat.analysis import analyze, find_fuel
from orsat.analysis.errors import OrsatError
from orsat.cli.main import orsat
from orsat.config import load_site
from orsat.config.language import Translator
from orsat.monitoring.alarms.states import AlarmStates, Cause
from orsat.services.report import monthly_mail
from orsat.storage.records.alarms import add_alarm_events
from orsat.storage.records.sites import save_site
from orsat.storage.schema import BY_HEAT, HOUR_MS, MINUTE_MS, SUMMARY_TABLES, readings
from orsat.storage.sql.database import open_database
from tests.support.tools import require_program

GAS, OIL = find_fuel("methane"), find_fuel("gas-oil")
KWH_NM3, OIL_KWH_KG = GAS.kg_nm3 * GAS.net_mj_kg / 3.6, OIL.net_mj_kg / 3.6
START = datetime(2026, 1, 1, tzinfo=UTC)
SITE = """
[site]
id = "{id}"
timezone = "{zone}"
[analyzers.stack]
boiler = "b1"
basis = "dry"
[analyzers.meter]
boiler = "b1"
basis = "dry"
[boilers.b1]
name = "No. <1> & co"
fuel = "methane"
air_temp_c = 20
"""
PRICE = "fuel_price_per_kwh = 0.05\n"


def run(*arguments):
    result = CliRunner().invoke(orsat, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def make_site(folder, more=PRICE, zone="UTC", id="plant"):
    path = folder / f"{id}.toml"
    path.write_text(SITE.format(id=id, zone=zone) + more, encoding="utf-8")
    return path


def load(site, rows, analyzer="stack"):
    """`rows` gives each minute since the start its values."""
    names = list(dict.fromkeys(name for values in rows.values() for name in values))
    lines = [",".join(["time", *names])]
    for minute, values in rows.items():
        time = (START + timedelta(minutes=minute)).isoformat()
        lines.append(",".join([time, *(str(values.get(name, "")) for name in names)]))
    site.with_name("log.csv").write_text("\n".join(lines), encoding="utf-8")
    run("import", site, site.with_name("log.csv"), "--analyzer", analyzer)


def report(site, *options):
    return json.loads(run("report", site, "--json", *(options or ("--month", "2026-01"))))


def firing(minute, flue_c=150, **more):
    """A little unrest, or it would be a frozen analyzer."""
    return {"o2_pct": 3 + 0.001 * sin(minute), "flue_temp_c": flue_c, **more}


def efficiency(flue_c, fuel=GAS):
    return analyze(fuel, o2_pct=3, flue_temp_c=flue_c, air_temp_c=20).efficiency_net_pct


def change(site, *statements):
    with open_database(load_site(site)) as database:
        for statement in statements:
            database.write(lambda connection, s=statement: connection.execute(s))


STOPPED = {"o2_pct": 20.9, "flue_temp_c": 40, "fuel_flow_m3_h": 0}
PRUNE = delete(readings), delete(SUMMARY_TABLES[MINUTE_MS])


@pytest.fixture
def cycling(tmp_path):
    """Two days at 2 minutes with a gap of 4 h. Each hour: 20 min off, 20 low and 20 high."""
    site, rows = make_site(tmp_path), {}
    for minute in (*range(0, 600, 2), *range(840, 2880, 2)):
        low, high = firing(minute, 120, fuel_flow_m3_h=30), firing(minute, 240, fuel_flow_m3_h=120)
        rows[minute] = (STOPPED, low, high)[minute % 60 // 20]
    load(site, rows)
    return site


def test_known_flows_and_gaps_give_plain_totals_whatever_retention_has_left(cycling):
    kwh = 44 * (30 + 120) / 3 * KWH_NM3
    net_pct = (30 * efficiency(120) + 120 * efficiency(240)) / 150
    expected = {
        "heat_input_kwh": kwh,
        "cost": 0.05 * kwh,
        "co2_kg": 44 * 50 * 44.01 / 22.414,  # a mole of CO2 for each of methane
        "firing_hours": 44 * 2 / 3,
        "coverage_pct": 100 * 44 / 744,
        "efficiency_net_pct": net_pct,
        "starts": 44,
    }
    hours = SUMMARY_TABLES[HOUR_MS]
    older = update(hours).values(minutes=None, **{f"{name}_by_heat": None for name in BY_HEAT})
    with open_database(load_site(cycling)) as database, database.connect() as connection:
        kept = [row._asdict() for row in connection.execute(hours.select())]
    # As stored; as an older version summed the hours; and with only the hours left.
    for statements in ((), [older], [delete(hours), hours.insert().values(kept), *PRUNE]):
        change(cycling, *statements)
        got = report(cycling)
        assert {key: got[key] for key in expected} == pytest.approx(expected, rel=2e-4)
    assert got["fuels"][0]["amount"] == pytest.approx(44 * 50)
    assert got["losses"][0]["cost"] == pytest.approx(0.05 * kwh * (1 - net_pct / 100), rel=1e-3)
    assert list(got["heat_input_kwh_by_date"].values())[:3] == pytest.approx(
        [20 * 50 * KWH_NM3, 24 * 50 * KWH_NM3, None]
    )
    assert (got["previous"]["coverage_pct"], got["previous"]["heat_input_kwh"]) == (0, None)
    change(cycling, older)  # an older version's hours, with nothing finer
    got = report(cycling)
    assert (got["heat_input_kwh"], got["starts"]) == (pytest.approx(kwh), None)


def test_people_get_the_same_in_words_on_paper_and_by_mail(cycling):
    states, hour_ms = AlarmStates(Translator("en")), 3_600_000
    cause, start_ms = Cause("high", "finding.too_little", {}), int(START.timestamp() * 1000)
    for first, last in ((-1, 2), (10, 11)):  # the first began in December
        states.set_condition(("b1", "co-high"), cause, start_ms + first * hour_ms)
        states.end_condition(("b1", "co-high"), start_ms + last * hour_ms)
    with open_database(load_site(cycling)) as database:
        add_alarm_events(database, states.take_events())
        (mail,) = monthly_mail(load_site(cycling), database, 2026, 1)
    assert "Firing time (h): 29.3" in mail.body and mail.pdf.startswith(b"%PDF")
    assert "co-high (high): 1" in mail.body
    pdf = cycling.with_name("report.pdf")
    text = run("report", cycling, "--month", "01/2026", "--lang", "es", "--pdf", pdf)
    paper = subprocess.check_output([require_program("pdftotext"), "-layout", pdf, "-"], text=True)
    for shown in (" ".join(text.split()), " ".join(paper.split())):
        assert "No. <1> & co" in shown and "44,0 h" in shown
        assert "co-high (alta) 1 3,0 1" in shown
    with pytest.raises(OrsatError, match="would be overwritten"):
        run("report", cycling, "--pdf", cycling)


def test_a_month_is_the_sites_own_and_an_hourly_log_covers_its_hours(tmp_path):
    site = make_site(tmp_path, zone="Asia/Kolkata")  # its months start at 18:30 UTC
    load(site, {m: firing(m, fuel_flow_m3_h=100) for m in range(-1440, 1440, 60)})
    got = report(site)
    assert (got["firing_hours"], got["previous"]["firing_hours"]) == (29.5, 18.5)
    assert got["heat_input_kwh"] == pytest.approx(2950 * KWH_NM3)
    assert got["starts_are_lower_bound"]


def test_the_meter_counts_while_the_analyzer_is_dead_and_no_heat_counts_twice(tmp_path):
    site = make_site(tmp_path)
    dead = {"o2_pct": 0, "flue_temp_c": 0}
    load(site, {m: firing(m) if m < 360 else dead for m in range(0, 600, 10)})
    load(site, {m: {"fuel_flow_m3_h": 100} for m in range(0, 600, 5)}, "meter")
    got = report(site)
    assert (got["heat_input_kwh"], got["firing_hours"]) == pytest.approx((1000 * KWH_NM3, 10))
    assert got["efficiency_net_pct"] == pytest.approx(efficiency(150), abs=0.01)
    assert got["efficiency_coverage_pct"] == pytest.approx(60)


def test_each_fuel_has_its_own_price_also_when_both_burn_or_the_analyzer_is_dead(tmp_path):
    prices = "prices = { methane = { per_m3 = 0.5 }, gas-oil = { per_kg = 1.2 } }"
    site = make_site(tmp_path, f'other_fuels = ["gas-oil"]\n{prices}')
    flows = [(100, 0)] * 9 + [(0, 60)] * 9 + [(50, 30)] * 6 + [(0, 60)] * 6
    rows = {
        10 * n: firing(n, fuel_flow_m3_h=gas, fuel_flow_kg_h=oil)
        | ({"o2_pct": 0} if n > 23 else {})
        for n, (gas, oil) in enumerate(flows)
    }
    load(site, rows)
    got = report(site)
    amounts = {use["fuel"]: use["amount"] for use in got["fuels"]}
    assert amounts == pytest.approx({"methane": 200, "gas-oil": 180}, rel=2e-3)
    assert got["cost"] == pytest.approx(200 * 0.5 + 180 * 1.2, rel=2e-3)


def test_with_no_meter_the_load_gives_an_estimate_and_with_no_rating_nothing(tmp_path):
    site = make_site(tmp_path, "rated_kw = 1000")
    load(site, {m: firing(m, load_pct=50) for m in range(0, 600, 10)})
    got = report(site)
    assert got["heat_input_kwh"] == pytest.approx(5000 / efficiency(150) * 100, rel=1e-4)
    assert (got["heat_from"], got["cost"]) == ("load", None)
    got = report(make_site(tmp_path))
    assert (got["heat_input_kwh"], got["co2_kg"], got["firing_hours"]) == (None, None, 10)


def test_a_burner_of_one_rate_needs_only_its_rating(tmp_path):
    site = make_site(tmp_path, "rated_kw = 200\nload_pct = 100")
    load(site, {m: firing(m) if m < 180 else {"o2_pct": 20.9} for m in range(0, 600, 10)})
    assert report(site)["heat_input_kwh"] == pytest.approx(600 / efficiency(150) * 100, rel=1e-4)


def test_validated_means_follow_the_worked_example_and_the_rules_of_validity(tmp_path):
    site = make_site(tmp_path, "permit = { nox_mg_nm3 = 100, o2_reference_pct = 3 }")
    one_ppm = analyze(GAS, o2_pct=3, nox_ppm=1)

    def hours(first, mg_nm3, minutes=60):
        return {
            m: firing(m, nox_ppm=mg / one_ppm.nox_mg_nm3, fuel_flow_m3_h=100)
            for hour, mg in enumerate(mg_nm3, first)
            for m in range(60 * hour, 60 * hour + minutes, 3)
        }

    rows = hours(0, [80, 100, 130]) | dict.fromkeys(range(180, 1440, 3), STOPPED)
    rows |= hours(24, [250], minutes=45) | hours(25, [900], minutes=42) | hours(28, [150] * 20)
    rows |= hours(52, [50] * 20)  # the second day has 3 invalid hours, and the third has 4
    load(site, rows)
    got = report(site, "--since", "2026-01-01", "--until", "2026-01-04")
    (nox,) = got["emissions"]
    # Worked for Spain's rules: at a limit of 100, hourly 80, 100 and 130 validate to 64, 80, 110.
    validated = [hour["validated"] for hour in nox["hourly"]]
    assert validated[:5] == pytest.approx([64, 80, 110, 230, 130], abs=0.02)
    days = [254 / 3, (230 + 20 * 130) / 21]
    assert [day["validated"] for day in nox["daily"]] == pytest.approx([*days, None], abs=0.02)
    assert nox["monthly"][0]["validated"] == pytest.approx(sum(days) / 2, abs=0.02)
    assert (nox["lost_days"], nox["availability_pct"]) == (1, pytest.approx(100 * 44 / 51))
    assert list(nox["exceedances"].values()) == [22, 1, 1, 1]
    mg_hours = 310 + 0.75 * 250 + 0.7 * 900 + 20 * 150 + 20 * 50  # before any deduction
    dry_nm3_h = 100 * (2 / 0.2095 - 1) * 20.95 / 17.95
    assert nox["mass_kg"] == pytest.approx(mg_hours * dry_nm3_h / 1e6, rel=3e-3)
    fired_h = 3 + 0.75 + 0.7 + 40  # of 65.45 h that the readings cover, out of 72
    assert nox["unmeasured_mass_kg"] == pytest.approx(nox["mass_kg"] * (72 / (fired_h + 21) - 1))
    assert "not a certified" in got["notice"]

    site = make_site(tmp_path, "permit = {nox_mg_nm3=100, o2_reference_pct=6, normal_temp_c=25}")
    first = report(site)["emissions"][0]["hourly"][0]
    assert first["mean"] == pytest.approx(80 * 15 / 18 * 273.15 / 298.15, abs=0.02)


def test_a_fleet_is_ranked_by_money_to_be_saved(tmp_path):
    for name, rise_c in (("clean", 0), ("sooty", 40), ("dusty", 20)):
        site, minutes = make_site(tmp_path, id=name), range(0, 14_400, 120)
        flue_c = {m: 150 + rise_c * m / 14_400 + sin(m) for m in minutes}
        load(site, {m: firing(m, flue_c[m], fuel_flow_m3_h=100) for m in minutes})
        with open_database(load_site(site)) as database:
            save_site(database, load_site(site))
    fleet = tmp_path / "fleet.toml"
    fleet.write_text('[site]\nid = "office"', encoding="utf-8")
    ranked = report(fleet)["boilers"]
    assert [each["site"] for each in ranked] == ["sooty", "dusty", "clean"]
    year_eur = 100 * KWH_NM3 * 8766 * 0.05  # and 20 °C of flue are about 1 % of the fuel
    savings = [each["saving_per_year"] for each in ranked]
    assert savings == pytest.approx([0.02 * year_eur, 0.01 * year_eur, 0], rel=0.1)
    assert report(fleet, "--month", "2026-01", "--site", "dusty")["saving_per_year"] == savings[1]
    for options, cause in [
        (["--boiler", "b1"], "name one with --site"),
        (["--boiler", "b2"], "no site of this database"),
        (["--month", "2026-13"], "is not a month"),
        (["--month", "2026-01", "--since", "2026-01-05"], "not both"),
        (["--until", "2026-01-05"], "needs a start"),
        (["--since", "2026-02-01", "--until", "2026-01-01"], "must end after"),
        (["--since", "1990-01-01"], "longer than the limit"),
    ]:
        with pytest.raises(OrsatError, match=cause):
            report(fleet, *options)
