import json

import pytest

from orsat.analysis.readings.records import Borrowed
from orsat.storage.clock import now_ms
from orsat.storage.records.sites import save_site
from tests.storage.making import sql
from tests.support.databases import Postgres
from tests.support.tools import wait_for

from .room import FIRING, MARKUP, Room, health

IN_AIR = {"o2_pct": 20.9, "co_ppm": 0.0, "flue_temp_c": 21.0}
OLD = {"age_s": 3600}


def only_site(client):
    [site] = client.api("status")["sites"]
    return site


def live(client):
    [boiler] = only_site(client)["boilers"]
    return next(a for a in boiler["analyzers"] if a["id"] == boiler["live_analyzer"])


def test_live_values_carry_their_basis_and_leave_out_what_is_impossible(room):
    room.measure(o2_pct=3.0, co_ppm=40.0, flue_temp_c=3276.7)
    reading = live(room.serve())["reading"]
    assert (reading["basis"], reading["status"], reading["stale"]) == ("wet", "ok", False)
    assert reading["values"]["air_ratio"] == pytest.approx(1.187, abs=0.001)
    assert reading["values"]["o2_dry_pct"] == pytest.approx(3.62, abs=0.01)
    assert not {"flue_temp_c", "efficiency_net_pct"} & reading["values"].keys()


def test_a_borrowed_value_names_its_lender(room):
    room.measure("thermocouple", flue_temp_c=180.0)
    room.measure(o2_pct=3.0, borrowed={"flue_temp_c": Borrowed(180.0, "thermocouple", "dry")})
    analyzer = live(room.serve())
    assert analyzer["id"] == "stack"
    assert analyzer["reading"]["borrowed"] == {
        "flue_temp_c": {"value": 180.0, "analyzer": "thermocouple", "basis": "dry"}
    }


@pytest.mark.parametrize(
    ("probe", "portable", "shown"),
    [
        (FIRING, FIRING, "stack"),
        (FIRING, IN_AIR, "stack"),
        (IN_AIR, IN_AIR, "stack"),
        (FIRING | OLD, IN_AIR, "stack"),
        (FIRING | OLD, FIRING | {"age_s": 1800}, "stack"),
        ({"state": "warming"}, IN_AIR, "stack"),
        (FIRING | OLD, FIRING, "visit"),
        ({"state": "fault"}, FIRING, "visit"),
    ],
)
def test_a_portable_stands_in_only_from_the_flue_and_for_a_silent_probe(
    room, probe, portable, shown
):
    room.measure(**probe)
    room.measure("visit", **portable)
    room.measure("thermocouple", flue_temp_c=180.0)
    assert live(room.serve())["id"] == shown


def test_with_no_fixed_probe_the_portable_is_shown_rather_than_a_thermocouple(room):
    room.measure("visit", **FIRING, **OLD)
    room.measure("thermocouple", flue_temp_c=180.0)
    assert live(room.serve())["id"] == "visit"


@pytest.mark.parametrize(("age_s", "stale"), [(300, False), (610, True), (-3600, True)])
def test_a_reading_too_old_or_from_the_future_is_stale(room, age_s, stale):
    room.measure(age_s=age_s, **FIRING)
    assert live(room.serve())["reading"]["stale"] is stale


def test_only_a_running_daemon_is_believed_about_its_analyzers(room):
    room.measure(**FIRING)
    client = room.serve()
    assert only_site(client)["daemon"]["state"] == "never"
    for beat, state, online in [
        ({}, "running", True),
        ({"healthy": False}, "unhealthy", True),
        ({"running": False}, "stopped", None),
        ({"age_s": 120}, "silent", None),
    ]:
        room.beat(**beat)
        assert (only_site(client)["daemon"]["state"], live(client)["online"]) == (state, online)


def test_a_fleet_is_learnt_from_the_database_and_one_odd_site_costs_only_itself(room, tmp_path):
    with Room(tmp_path, site=MARKUP, boiler="a/b") as other:
        other.measure(**FIRING)
    newer = json.dumps({"site": {"id": "zz", "colour": "red"}})
    sql(room.database, f"INSERT INTO sites (site, description) VALUES ('zz', '{newer}')")
    client = room.serve()
    home, far, odd = client.api("status")["sites"]
    assert (home["id"], home["boilers"][0]["live_analyzer"]) == ("plant", None)
    assert (far["id"], far["boilers"][0]["id"]) == (MARKUP, "a/b")
    assert far["boilers"][0]["analyzers"][0]["reading"]["values"]["o2_pct"] == 3
    assert "colour" in odd["error"]
    assert [site["id"] for site in client.api("status", site=MARKUP)["sites"]] == [MARKUP]
    reply = client.get("/api/v1/status", site="plnat")
    assert (reply.status, "did you mean 'plant'" in reply.error) == (404, True)


def test_a_site_file_with_no_boilers_only_points_at_the_database(room):
    room.text = '[site]\nid = "office"\n'
    assert only_site(room.serve())["id"] == "plant"


def test_it_starts_with_no_database_and_joins_one_that_appears(tmp_path):
    with Room(tmp_path, create=False) as early:
        client = early.serve()
        assert only_site(client)["boilers"][0]["live_analyzer"] is None
        assert client.get("/healthz").status == 503
        assert not (tmp_path / "orsat.db").exists()
        with Room(tmp_path) as room:
            save_site(room.database, room.site)
            room.measure(**FIRING)
        assert live(client)["id"] == "stack"
        assert client.get("/healthz").status == 200


def test_an_unusable_database_is_said_and_the_daemon_still_reports(tmp_path):
    (tmp_path / "orsat.db").write_bytes(b"not a database" * 100)
    with Room(tmp_path, create=False) as room:
        client = room.serve(health=health)
        reply = client.get("/api/v1/status")
        assert (reply.status, "orsat.db" in reply.error) == (503, True)
        lines = client.get("/metrics").body.decode().splitlines()
        assert "orsat_database_up 0.0" in lines
        assert 'orsat_storage_spooled_readings{site="plant"} 4.0' in lines


def test_a_database_server_may_go_and_come_back(tmp_path):
    with Postgres() as postgres:
        storage = f'[storage]\nurl = "{postgres.new_database()}"\n'
        with Room(tmp_path, more=storage) as room:
            room.measure(**FIRING)
            client = room.serve()
            period = {"since_ms": now_ms() - 60_000, "until_ms": now_ms() + 1}
            assert client.get("/api/v1/readings.csv", **period).body.count(b"\n") == 2
            trend = client.api("trend", analyzer="stack", quantity="o2_pct", **period)
            assert trend["quantities"]["o2_pct"]["mean"] == [3]
            postgres.stop()
            assert client.get("/api/v1/status").status == client.get("/healthz").status == 503
            postgres.start()
            wait_for(lambda: client.get("/healthz").status == 200, "the database")
            assert live(client)["id"] == "stack"


def test_healthz_follows_the_daemon(room):
    now = health()
    client = room.serve(health=lambda: now)
    assert client.get("/healthz").status == 200
    now["healthy"] = False
    reply = client.get("/healthz")
    assert (reply.status, reply.json) == (503, {"healthy": False})


def test_metrics_escape_names_and_leave_out_stale_and_faulty_values(tmp_path):
    with Room(tmp_path, boiler='a"b\\') as room:
        room.measure(**FIRING)
        room.measure("visit", **FIRING, **OLD)
        room.measure("thermocouple", state="fault", flue_temp_c=999.0)
        room.raise_alarm()
        room.beat()
        lines = room.serve().get("/metrics").body.decode().splitlines()
    whose = r'site="plant",boiler="a\"b\\"'
    assert [line for line in lines if line.startswith(("orsat_o2_pct", "orsat_flue_temp"))] == [
        f'orsat_o2_pct{{{whose},analyzer="stack",basis="wet"}} 3.0',
        f'orsat_flue_temp_c{{{whose},analyzer="stack"}} 180.0',
    ]
    assert f'orsat_alarm_active{{{whose},alarm="co-high",priority="high"}} 1.0' in lines
    assert 'orsat_readings_dropped_total{site="plant"} 3.0' in lines
    assert lines.count("# TYPE orsat_analyzer_polls_total counter") == 1
