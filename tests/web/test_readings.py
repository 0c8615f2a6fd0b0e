import csv
import io
import random
import threading
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlencode
from urllib.request import urlopen

import psutil
import pytest
from openpyxl import Workbook

from orsat.storage.schema import DAY_MS, HOUR_MS
from orsat.web.routes import imports, readings
from tests.storage.making import T0, stored
from tests.support.tools import wait_for

from .room import FIRING, LOG, LOG_STARTS_MS, MARKUP, Room

A_DAY = {"since_ms": T0, "until_ms": T0 + DAY_MS}
TREND = {"analyzer": "stack", "quantity": "co_ppm", **A_DAY}


def upload(client, body, headers=(), **query):
    return client.send("POST", "/api/v1/imports", body, headers, **{"analyzer": "visit"} | query)


def test_a_trend_keeps_a_peak_and_marks_a_gap(room):
    seconds = [*range(0, 3600, 10), *range(3 * 3600, 4 * 3600, 10)]
    room.store(
        [
            room.sample(time_ms=T0 + 1000 * s, o2_pct=3.0, co_ppm=5000.0 if s == 1230 else 10.0)
            for s in seconds
        ]
    )
    client = room.serve()
    trend = client.api("trend", **TREND)
    co = trend["quantities"]["co_ppm"]
    assert (trend["basis"], max(filter(None, co["max"]))) == ("wet", 5000)
    gaps = [time_ms for time_ms, mean in zip(trend["time_ms"], co["mean"], strict=True) if not mean]
    assert gaps == [T0 + HOUR_MS]
    year = client.api("trend", **TREND | {"until_ms": T0 + 365 * DAY_MS})
    assert year["quantities"]["co_ppm"]["max"] == [5000]
    assert client.api("trend", **TREND | {"analyzer": "visit"})["time_ms"] == []


def test_limits_and_mistakes_in_a_query_are_named(room):
    client = room.serve()
    for changes, cause in [
        ({"until_ms": T0 + 3661 * DAY_MS}, "limit of 3660 days"),
        ({"until_ms": T0}, "after since_ms"),
        ({"since_ms": "yesterday"}, "since_ms"),
        ({"points": 2001}, "2000"),
        ({"quantity": ["co_ppm"] * 9}, "at most 8"),
        ({"quantity": "co_pmm"}, "did you mean 'co_ppm'"),
        ({"analyzer": "stak"}, "did you mean 'stack'"),
    ]:
        reply = client.get("/api/v1/trend", **TREND | changes)
        assert (reply.status, cause in reply.error) == (400, True), reply.error
    reply = client.get("/api/v1/readings.csv", since_ms=T0, until_ms=T0 + 368 * DAY_MS)
    assert (reply.status, "limit of 367 days" in reply.error) == (400, True)


def test_odd_query_values_never_fail_the_server(room):
    room.measure(**FIRING)
    client, rng = room.serve(), random.Random(1)
    odd = ["", "0", "-1", "1e400", "nan", "9" * 30, "\0", MARKUP, "' OR 1=1 --", "é" * 300, "b1"]
    routes = {
        "/api/v1/trend": TREND | {"points": 10, "site": "plant"},
        "/api/v1/alarms/events": {"boiler": "b1", "limit": 5, "lang": "es", **A_DAY},
        "/api/v1/inspections": {"boiler": "b1", "lang": "pt"},
        "/ui/triangle": {"boiler": "b1", "site": "plant"},
    }
    for path, query in routes.items():
        assert client.get(path, **query).status == 200
        for _ in range(25):
            changed = query | {rng.choice(list(query)): rng.choice(odd)}
            assert client.get(path, **changed).status in (200, 400, 404), changed


def test_a_slow_query_holds_up_neither_live_values_nor_a_write(room, monkeypatch):
    started, release, read_trend = threading.Event(), threading.Event(), readings.read_trend

    def slow_trend(database, *arguments, **keywords):
        with database.connect() as connection:
            connection.exec_driver_sql("BEGIN")
            connection.exec_driver_sql("SELECT count(*) FROM readings").all()
            started.set()
            release.wait(120)
        return read_trend(database, *arguments, **keywords)

    monkeypatch.setattr(readings, "read_trend", slow_trend)
    client = room.serve()
    with ThreadPoolExecutor() as pool:
        slow = pool.submit(client.api, "trend", **TREND)
        assert started.wait(60)
        room.measure(**FIRING)
        assert client.api("status")["sites"][0]["boilers"][0]["live_analyzer"] == "stack"
        room.raise_alarm()
        asked = client.post("/api/v1/alarms/acknowledge", {"boiler": "b1", "alarm": "co-high"})
        assert (asked.status, slow.done()) == (202, False)
        release.set()


def test_a_download_is_the_export_and_holds_no_formula(tmp_path):
    with Room(tmp_path, boiler="=1+1/é") as room:
        room.store([room.sample(time_ms=T0 + n * 1000, **FIRING) for n in range(-1, 5000)])
        reply = room.serve().get("/api/v1/readings.csv", boiler=room.boiler, **A_DAY)
    rows = list(csv.DictReader(io.StringIO(reply.body.decode("utf-8-sig"))))
    assert len(rows) == 5000
    assert (rows[0]["time"], float(rows[0]["o2_pct"])) == ("2026-01-01T01:00:00.000+01:00", 3)
    assert not rows[0]["boiler"].startswith("=")
    assert reply.headers["Content-Disposition"].endswith("''plant-_1_1_%C3%A9.csv")


def test_a_download_that_is_given_up_leaves_no_process(room):
    room.store([room.sample(time_ms=T0 + n * 1000, **FIRING) for n in range(40_000)])
    client = room.serve()

    def jobs():
        return [c for c in psutil.Process().children() if c.pid not in others]

    others = {child.pid for child in psutil.Process().children()}
    with urlopen(f"{client.url}api/v1/readings.csv?{urlencode(A_DAY)}") as download:
        assert download.read(4) and len(jobs()) == 1
    wait_for(lambda: not jobs(), "the job to end")


def test_an_upload_makes_the_first_database_and_twice_adds_nothing(tmp_path):
    with Room(tmp_path, create=False, more="[storage]\nretention_days = 1\n") as room:
        client = room.serve()
        reply = client.get("/api/v1/readings.csv", **A_DAY)
        assert (reply.status, "no data yet" in reply.error) == (503, True)
        first, second = (upload(client, LOG.encode("cp1252")).json for _ in range(2))
        assert (first["added"], second["added"], second["already_stored"]) == (3, 0, 3)
        assert "retention_days = 1" in first["problems"][-1]
        assert first["first_ms"] == LOG_STARTS_MS
        assert any("T. humos" in note for note in first["notes"])
        assert client.api("status")["sites"][0]["boilers"][0]["live_analyzer"] == "visit"


def test_a_doubtful_workbook_is_refused_until_the_doubt_is_settled(room):
    book, file = Workbook(), io.BytesIO()
    for row in [("time", "O2 (%)", "x1"), ("04/12/2025 10:00", 3.5, 302)]:
        book.active.append(row)
    book.save(file)
    client = room.serve()
    reply = upload(client, file.getvalue(), name="día.xlsx")
    assert (reply.status, reply.error.startswith("día.xlsx: ")) == (400, True)
    assert "--date-order" in reply.error
    options = {"date_order": "dmy", "map": "flue_temp_c=x1", "unit": "flue_temp_c=F"}
    done = upload(client, file.getvalue(), timezone="UTC", **options).json
    assert done["first_ms"] == 1_764_842_400_000  # 2025-12-04T10:00Z
    assert stored(room.database, "flue_temp_c") == [pytest.approx(150)]


def test_an_upload_past_the_limit_is_refused_unread(room, monkeypatch):
    client = room.serve()
    reply = upload(client, None, {"Content-Length": str(imports.MAX_UPLOAD_BYTES + 1)})
    assert (reply.status, "64 MiB" in reply.error) == (413, True)
    monkeypatch.setattr(imports, "MAX_UPLOAD_BYTES", 1024)
    assert upload(client, iter([b"x" * 1000, b"x" * 1000])).status == 413  # of no stated length
    assert upload(client, b"x", {"Content-Type": "multipart/form-data"}).status == 415
    assert "unknown analyzer" in upload(client, b"x", analyzer="nobody").error
