"""Alarm events, requests, sites, inspections and findings."""

from concurrent.futures import ThreadPoolExecutor
from math import nan

import pytest

from orsat.analysis.errors import OrsatError
from orsat.storage import read_alarm_events
from orsat.storage.records import alarms
from orsat.storage.records.findings import read_findings, save_findings
from orsat.storage.records.inspections import add_inspection, list_inspections, read_inspection
from orsat.storage.records.sites import read_heartbeat, read_sites, save_heartbeat, save_site
from tests.storage.making import T0, make_event, sql


def test_an_event_delivered_twice_is_stored_once_and_whole(database):
    full = make_event(
        2**50, alarm="ñ" * 160, analyzer="🔥", quantity="co_ppm", value=0.1, limit=400.0
    )
    shelved = make_event(
        1, event="shelved", shelved_until_ms=T0, user="Test Technician", comment="%"
    )
    alarms.add_alarm_events(database, [full, shelved])
    alarms.add_alarm_events(database, [full, make_event(2, value=nan), full])
    assert list(read_alarm_events(database)) == [shelved, make_event(2), full]
    assert list(read_alarm_events(database.for_site("other"))) == []


def test_events_keep_their_order_across_pages_whatever_the_clock_did(database, monkeypatch):
    monkeypatch.setattr(alarms, "_EVENTS_PER_QUERY", 2)
    events = [make_event(n // 3, id=f"e{n}", time_ms=T0 - n) for n in range(7)]
    alarms.add_alarm_events(database, events[::-1])
    assert list(read_alarm_events(database)) == events
    assert list(read_alarm_events(database, newest_first=True, limit=5)) == events[:1:-1]
    assert list(read_alarm_events(database, since_ms=T0 - 2, until_ms=T0)) == events[1:3]


def test_the_state_of_an_alarm_is_its_last_event_by_sequence(database):
    cleared = make_event(3, event="cleared", active=False, time_ms=0)
    other = make_event(2, boiler="B1")
    alarms.add_alarm_events(database, [make_event(1), other, cleared])
    assert alarms.read_alarm_states(database) == [other, cleared]
    assert alarms.read_alarm_states(database, boiler="b1") == [cleared]


def test_requests_made_at_once_all_wait_until_finished(database):
    def shelve(number):
        return alarms.add_request(database, "shelve", "b1", "co-high", until_ms=number, user="u")

    with ThreadPoolExecutor(4) as pool:
        assert sorted(pool.map(shelve, range(8))) == list(range(1, 9))
    alarms.finish_request(database, 1, refusal="no such alarm")
    assert [request.id for request in alarms.pending_requests(database)] == list(range(2, 9))
    assert alarms.find_request(database, 1).refusal == "no such alarm"
    assert alarms.find_request(database.for_site("other"), 1) is None


def test_a_site_describes_itself_and_its_daemon(database, site):
    assert read_heartbeat(database) is None
    for time_ms in (1, 2):
        save_site(database, site)
        save_heartbeat(database, time_ms, {"running": time_ms == 1})
    assert read_sites(database) == {"plant": site.description()}
    assert read_heartbeat(database) == (2, {"running": False})


RECORD = {"boiler": "b1", "rules": "es-rite", "time_ms": T0, "verdict": "fail"}


def test_a_correction_is_a_new_record_and_tampering_shows(database):
    document = {"text": "λ'\"\0" * 200_000}
    assert add_inspection(database, **RECORD, document=document) == 1
    assert add_inspection(database, **RECORD, document={}, corrects=1) == 2
    assert [(r.id, r.corrects) for r in list_inspections(database)] == [(1, None), (2, 1)]
    assert read_inspection(database, 1)[1] == document
    sql(database, "UPDATE inspections SET document = '[]' WHERE id = 2")
    with pytest.raises(OrsatError, match="altered"):
        read_inspection(database, 2)


def test_a_record_that_makes_no_sense_is_refused(database):
    add_inspection(database, **RECORD | {"boiler": "b2"}, document={})
    for changes, words in [
        ({"corrects": 1}, "is of boiler 'b2'"),
        ({"corrects": 10**30}, "no inspection record"),
        ({"document": {"text": "x" * 2**23}}, "limit of 7 MiB"),
    ]:
        with pytest.raises(OrsatError, match=words):
            add_inspection(database, **RECORD | {"document": {}} | changes)
    assert len(list_inspections(database)) == 1


def test_a_finding_keeps_its_first_time_until_it_is_cured(database):
    save_findings(database, "b1", 1, {"fouling": {"value": 1}, "air-leak": {}})
    save_findings(database, "b1", 2, {"fouling": {"value": 2}})
    save_findings(database, "b2", 2, {})
    assert [finding.document for finding in read_findings(database)] == [{"value": 2}]
    save_findings(database, "b1", 3, {"fouling": {}, "air-leak": {}})
    found = [(f.id, f.first_ms, f.time_ms) for f in read_findings(database, boiler="b1")]
    assert found == [("air-leak", 3, 3), ("fouling", 1, 3)]
