"""Hourly rows and alarm spells, as reports read them, on every database."""

import pytest

from orsat.storage.readings.hours import read_hours
from orsat.storage.readings.ingest import add_readings
from orsat.storage.records.alarm_spells import read_alarm_spells
from orsat.storage.records.alarms import add_alarm_events
from tests.storage.making import T0, make_event, make_readings, sql


def test_an_hour_keeps_its_minutes_and_its_mean_by_heat_however_it_was_summed(database):
    times = [T0, T0 + 59 * 60_000]
    add_readings(database, make_readings(times, heat_input_kw=[1, 3], efficiency_net_pct=[80, 90]))
    for statement in ("SELECT 1", "UPDATE summary_hour SET minutes = NULL"):
        sql(database, statement)
        rows = read_hours(database, "b1", ["efficiency_net_pct"], [], T0, None)
        assert rows.minutes.tolist() == [2**59 + 1]
        assert rows.by_heat("efficiency_net_pct") == pytest.approx([(80 + 3 * 90) / 4])


def test_spells_are_cut_to_the_period(database):
    ended = {"event": "cleared", "active": False}
    events = [make_event(1), make_event(20, event="acknowledged"), make_event(30, **ended)]
    add_alarm_events(database, [*events, make_event(40), make_event(90, **ended)])
    spells = read_alarm_spells(database, "b1", T0 + 10, T0 + 50)
    assert [spell[-3:] for spell in spells] == [(T0 + 10, T0 + 30, False), (T0 + 40, T0 + 50, True)]
