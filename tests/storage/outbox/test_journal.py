import sqlite3
from contextlib import closing

import pytest

from orsat.analysis import OrsatError
from orsat.config.language import Translator
from orsat.monitoring.alarms.states import AlarmStates, Cause
from orsat.storage.outbox import journal as journal_module
from orsat.storage.outbox.journal import Journal


def events(count):
    states = AlarmStates(Translator("en"))
    for number in range(count):
        states.set_condition(("b1", f"a{number}"), Cause("low", "alarm.silent"), 1000)
    return states.take_events()


def waiting(journal, destination):
    return [entry.event for entry in journal.waiting(destination)]


def test_each_destination_goes_on_from_its_own_place_after_a_restart(tmp_path):
    made, journal = events(5), Journal(tmp_path, ["broker"])
    journal.append(made[:4])
    journal.confirm("broker", 1)
    journal.confirm("database", 3)
    journal = Journal(tmp_path, ["broker"])
    journal.append(made[4:])
    assert (waiting(journal, "broker"), waiting(journal, "database")) == (made[1:], made[3:])
    assert list(journal.newest().values()) == made


def test_past_the_limit_the_oldest_events_go_and_are_counted(tmp_path, monkeypatch):
    monkeypatch.setattr(journal_module, "MAX_WAITING_EVENTS", 3)
    made, journal = events(5), Journal(tmp_path, ["broker"])
    journal.append(made)
    assert journal.dropped == 2
    assert waiting(Journal(tmp_path, ["broker"]), "broker") == made[2:]


def test_events_wait_in_memory_until_the_disk_takes_them(tmp_path):
    (tmp_path / "state").touch()  # a file where the folder should be
    made, journal = events(2), Journal(tmp_path / "state", ["broker"])
    journal.append(made)
    assert journal.error
    assert waiting(journal, "broker") == made
    (tmp_path / "state").unlink()
    journal.retry()
    assert journal.error is None
    assert waiting(Journal(tmp_path / "state", ["broker"]), "broker") == made


def test_a_damaged_journal_is_set_aside(tmp_path):
    (tmp_path / "alarms.db").write_bytes(b"not a database" * 99)
    Journal(tmp_path).append(events(1))
    assert next(tmp_path.glob("alarms.db.damaged-*")).read_bytes() == b"not a database" * 99
    assert len(Journal(tmp_path).newest()) == 1


def test_a_newer_journal_is_refused_untouched(tmp_path):
    with closing(sqlite3.connect(tmp_path / "alarms.db")) as connection:
        connection.execute("PRAGMA user_version = 2")
    before = (tmp_path / "alarms.db").read_bytes()
    with pytest.raises(OrsatError, match="newer"):
        Journal(tmp_path)
    assert (tmp_path / "alarms.db").read_bytes() == before


def test_format_1_opens(tmp_path):
    event = (
        '{"id": "e1", "sequence": 7, "time_ms": 5, "boiler": "b1", "alarm": "co",'
        ' "event": "raised", "active": true, "acknowledged": false,'
        ' "priority": "high", "message": "m",'
        ' "message_key": "alarm.silent", "message_values": {}, "analyzer": "stack",'
        ' "quantity": "co_ppm", "value": 9.0, "limit": 8.0, "shelved_until_ms": null,'
        ' "user": null, "comment": null}'
    )
    with closing(sqlite3.connect(tmp_path / "alarms.db")) as connection:
        connection.executescript(f"""
            CREATE TABLE waiting (position INTEGER PRIMARY KEY, event TEXT NOT NULL);
            CREATE TABLE newest (boiler TEXT, alarm TEXT, event TEXT, PRIMARY KEY (boiler, alarm));
            CREATE TABLE delivered (destination TEXT PRIMARY KEY, position INTEGER NOT NULL);
            INSERT INTO waiting VALUES (3, '{event}');
            INSERT INTO newest VALUES ('b1', 'co', '{event}');
            INSERT INTO delivered VALUES ('broker', 2), ('database', 3);
            PRAGMA user_version = 1;
        """)
    journal = Journal(tmp_path, ["broker"])
    assert [event.id for event in waiting(journal, "broker")] == ["e1"]
    assert waiting(journal, "database") == []
    assert journal.newest()["b1", "co"].value == 9
