"""Live values from real links: the technician's own analyzer, and a daemon's."""

import time

import pytest

from orsat.simulators.simulator import serve
from orsat.simulators.source import Fixed
from tests.web.room import Room

from .technician import Technician

DEMO = False
FLUE = {"o2_pct": 3.52, "co_ppm": 37, "flue_temp_c": 152.3, "air_temp_c": 21, "draught_pa": -18}


def eventually(ask, holds):
    while not holds(answer := ask()):  # the test's own time limit ends a failure
        time.sleep(0.05)
    return answer


def test_an_analyzer_is_read_over_its_link_and_a_lost_cable_blanks_the_screen(app):
    flue = Fixed(**FLUE)
    with serve("sim-portable", flue, interval_s=0.05) as analyzer:
        assert "sim-portable" in [one["name"] for one in app("analyzer")["profiles"]]
        assert "list" in app.refused("analyzer", {"profile": "x.toml", "connect": analyzer.connect})
        app("analyzer", {"profile": "sim-portable", "connect": analyzer.connect})
        visit = app.new_visit(source="live")

        def look(holds):
            return eventually(lambda: visit("live", {}), holds)

        seen = look(lambda seen: seen["values"])
        assert (seen["values"]["o2_dry_pct"], seen["can_keep"]) == (pytest.approx(3.52), False)
        assert "not enough" in visit.refused("draft/keep", {"load": "high", "phase": "after"})
        flue.values = FLUE | {"o2_pct": 0.8, "co_ppm": 4000}
        look(lambda seen: seen["dangers"])
        analyzer.inject("unplugged")
        assert look(lambda seen: seen["failure"])["values"] == {}
        analyzer.heal()
        look(lambda seen: seen["values"])

        shows = {"o2_pct": "0,8", "flue_temp_c": "306"}
        o2, flue_temp = app("match", {"shows": shows})["findings"]
        assert o2["matches"] and not flue_temp["matches"] and "°F" in flue_temp["slip"]


def test_an_analyzer_that_is_not_listed_is_learnt_and_becomes_his(app):
    flue = Fixed(**FLUE)
    with serve("sim-portable", flue, interval_s=0.05) as analyzer:
        instrument = {"title": "../Mi portátil", "basis": "dry", "connect": analyzer.connect}
        for o2_pct, co_ppm in ((3.52, 37), (5.14, 64), (6.87, 93)):
            flue.values = FLUE | {"o2_pct": o2_pct, "co_ppm": co_ppm}
            shows = {"o2_pct": str(o2_pct), "co_ppm": str(co_ppm)}
            app("learn", {"instrument": instrument, "shows": shows})
            lesson = eventually(lambda: app("learn"), lambda one: one["state"] != "working")
            if lesson["state"] != "again":
                break
            instrument = None
        assert lesson["state"] == "done", lesson
        assert app("analyzer")["connection"]["profile"] == "profiles/Mi-portátil.toml"
        visit = app.new_visit(source="live")
        seen = eventually(lambda: visit("live", {}), lambda seen: seen["values"])
        assert seen["values"]["co_ppm"] == co_ppm


def test_a_daemons_dashboard_inspects_with_its_own_analyzers_and_has_no_customers(tmp_path):
    with Room(tmp_path) as room:
        client = room.serve()
        visit = Technician(client.url, site="plant", boiler="b1")
        assert client.get("/visit").status == 200
        for path, body in (("customers", None), ("analyzer", {}), ("learn", {})):
            assert visit.request(path, body).status == 404
        assert visit("draft/start", {})["analyzer"] == "stack"
        values = {"co_ppm": 40.0, "flue_temp_c": 180.0, "air_temp_c": 20.0}
        room.store(
            [room.sample(age_s=s, o2_pct=3 + s % 3 / 100, **values) for s in range(90, 0, -1)]
        )
        (point,) = visit.keep()["points"]
        assert point["values"]["o2_dry_pct"] == pytest.approx(3.63, abs=0.02)  # as in room.py
        number = visit("draft/close", {})["record"]
        (listed,) = client.api("inspections")["records"]
        assert (listed["id"], listed["verdict"]) == (number, "pass")


def test_a_kept_minute_hides_no_climbing_co_no_lost_cable_and_no_new_danger(tmp_path):
    with Room(tmp_path) as room:
        room.text = room.text.replace("stale_after_s = 600", "stale_after_s = 45")
        visit = Technician(room.serve().url, site="plant", boiler="b1")
        visit("draft/start", {})

        def store(ages_s, **values):
            rest = {"co_ppm": 10.0, "flue_temp_c": 180.0, "air_temp_c": 20.0} | values
            room.store([room.sample(age_s=s, o2_pct=3 + s % 3 / 100, **rest) for s in ages_s])

        store(range(150, 60, -1))
        assert "stopped measuring" in visit.keep()["question"]
        store([59], flame=0.0, room_co_ppm=400.0)
        assert not visit("live", {})["can_keep"]
        for age_s in range(58, -12, -2):
            store([age_s], co_ppm=70.0 - age_s)
        assert "still moving" in visit.keep()["question"]
        visit.keep(anyway=True)
        assert "unsteady" in [one["doubt"] for one in visit.result["blockers"]]
