"""A boiler that burns gas or oil, from its files and its switch to the database."""

from itertools import pairwise

import pytest
from pytest import approx

from orsat.analysis import OrsatError, find_fuel
from orsat.analysis.readings.records import Sample
from orsat.config import load_site
from orsat.monitoring.fuel_switches import read_switches
from orsat.monitoring.pipeline import Pipeline
from orsat.storage import open_database
from orsat.web.server import Dashboard
from tests.analysis.commands import as_json, printed
from tests.storage.making import sql
from tests.support.tools import require_sample
from tests.web.client import Client

GAS_OR_OIL = 'fuel = "natural-gas"\nother_fuels = ["gasóleo"]'
FIRING = {"o2_pct": 3.0, "flue_temp_c": 180.0}


def site_file(folder, boiler=GAS_OR_OIL):
    path = folder / "site.toml"
    path.write_text(
        f'[site]\nid = "plant"\n[web]\nport = 0\n[boilers.b1]\nair_temp_c = 20\n{boiler}\n'
        '[analyzers.stack]\nboiler = "b1"\nbasis = "dry"\n',
        encoding="utf-8",
    )
    return path


def stored(path, columns):
    with open_database(load_site(path)) as database:
        return sql(database, f"SELECT {columns} FROM readings ORDER BY time_ms")


def live(site, switches=None, **values):
    """One sample through a daemon's pipeline that has just started."""
    batches = []
    pipeline = Pipeline(site, [lambda _, readings: batches.append(readings)])
    if switches is not None:
        pipeline.set_switches(switches)
    pipeline.put(Sample("stack", "b1", "dry", 0, 0.0, FIRING | values))
    pipeline.work()
    return batches[0]


@pytest.mark.parametrize(
    ("values", "fuel", "heat_kw", "other_pct"),
    [
        # The gas has 10.17 kWh per Nm³, and the oil 11.86 per kg and 0.85 kg per litre.
        ({"fuel_number": 2, "fuel_flow_kg_h": 50}, "gas-oil", 593, 100),
        ({"fuel_flow_m3_h": 140, "fuel_flow_kg_h": 0.2}, "natural-gas", 1424, 0),
        ({"fuel_flow_m3_h": 0, "fuel_flow_l_h": 100}, "gas-oil", 1008, 100),
        ({"fuel_flow_m3_h": 140, "fuel_flow_kg_h": 50}, "natural-gas+gas-oil", 2017, 29.4),
    ],
)
def test_the_signal_or_the_running_flow_tells_the_fuel(tmp_path, values, fuel, heat_kw, other_pct):
    readings = live(load_site(site_file(tmp_path)), **values)
    assert (readings.fuel, readings.reason) == ([fuel], [""])
    assert readings.derived["heat_input_kw"][0] == approx(heat_kw, abs=1)
    assert readings.derived["other_fuel_pct"][0] == approx(other_pct, abs=0.1)


def test_a_fuel_that_the_boiler_lacks_is_invalid_and_an_untold_one_is_said(tmp_path):
    site = load_site(site_file(tmp_path))
    assert live(site, fuel_number=3).status == ["invalid"]
    assert "first fuel" in live(site).assumed[0]


def test_the_switch_reaches_the_readings_and_outlasts_the_database(tmp_path):
    site = load_site(site_file(tmp_path))
    site.state_dir.mkdir(parents=True)
    with open_database(site, create=True) as database:
        dashboard = Dashboard(site, None)
        dashboard.start()
        try:
            client = Client(dashboard.url)
            assert client.post("/api/v1/fuel", {"boiler": "b1", "fuel": "coal"}).status == 400
            assert client.post("/api/v1/fuel", {"boiler": "b1", "fuel": "diesel"}).status == 200
            state = client.api("fuel", boiler="b1", lang="es")
        finally:
            dashboard.stop()
        assert (state["switch"]["fuel"], state["fuels"][1]["label"]) == ("gas-oil", "Gasóleo")
        assert live(site, read_switches(database)).fuel == ["gas-oil"]
    assert live(site).fuel == ["gas-oil"]
    assert live(site, fuel_flow_m3_h=100).fuel == ["natural-gas"]


def test_a_files_fuel_column_is_kept_by_recompute(tmp_path):
    path, log = site_file(tmp_path), tmp_path / "log.csv"
    log.write_text(
        "time,fuel,o2_pct,flue_temp_c\n"
        "2026-01-01 10:00,natural-gas,3,180\n2026-01-01 10:01,Gasóleo,3,180\n",
        encoding="utf-8",
    )
    printed("import", path, log, "--analyzer", "stack")
    rows = stored(path, "fuel, efficiency_gross_pct")
    assert rows == [("natural-gas", approx(83.6, abs=0.05)), ("gas-oil", approx(87.0, abs=0.2))]
    assert as_json("recompute", path)["changed"] == 0
    site_file(tmp_path, 'fuel = "gas-oil"\nother_fuels = ["algerian-gas"]')
    printed("recompute", path)
    assert stored(path, "fuel") == [("algerian-gas",), ("gas-oil",)]


def test_a_real_boilers_stops_are_off_on_import_and_after_any_recompute(tmp_path):
    path = site_file(tmp_path, 'fuel = "natural-gas"')
    printed("import", path, require_sample("gas_boiler_hourly.csv"), "--analyzer", "stack")
    rows = stored(path, "status, load_pct, o2_pct, flue_temp_c")
    held = [row for before, row in pairwise(rows) if not row[1] and row[2:] == before[2:]]
    assert len(held) > 800
    assert {row[0] for row in held} == {"off"}
    assert {status for status, load_pct, *_ in rows if load_pct} == {"ok"}
    assert as_json("recompute", path, "--since", "2021-03-20")["changed"] == 0


@pytest.mark.parametrize(
    ("price", "fuel", "per_net_kwh"),
    [
        ("natural-gas = { per_kwh_gross = 0.09 }", "natural-gas", 0.09 * 40.56 / 36.61),
        ("natural-gas = { per_m3 = 1, m3_temp_c = 20 }", "natural-gas", 293.15 / 273.15 / 10.17),
        ("diesel = { per_litre = 1.1 }", "gas-oil", 1.1 / 0.85 / 11.856),
        ("gas-oil = { per_tonne = 900 }", "gas-oil", 0.9 / 11.856),
    ],
)
def test_prices_as_on_the_bill(tmp_path, price, fuel, per_net_kwh):
    site = load_site(site_file(tmp_path, f"{GAS_OR_OIL}\n[boilers.b1.prices]\n{price}"))
    assert site.boiler("b1").price_per_net_kwh(find_fuel(fuel)) == approx(per_net_kwh, rel=1e-3)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("prices.gas-oil.per_m3 = 1", "not a gas"),
        ("prices.coal.per_kg = 1", "has no fuel 'coal'"),
        ("prices.gas-oil = { per_kg = 1, per_litre = 1 }", "exactly one"),
        ('confirmed_doubts = ["o2-zero"]', "cannot be confirmed"),
    ],
)
def test_mistakes_in_the_site_file(tmp_path, keys, cause):
    with pytest.raises(OrsatError, match=cause):
        load_site(site_file(tmp_path, f"{GAS_OR_OIL}\n{keys}"))
