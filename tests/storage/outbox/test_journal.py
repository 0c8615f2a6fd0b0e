import json
import os
import sqlite3
from contextlib import closing
from dataclasses import asdict, replace

from orsat.config.language import Translator
from orsat.monitoring.alarms.states import AlarmStates, Cause
from orsat.storage.outbox import journal as journal_module
from orsat.storage.outbox.journal import Journal
from orsat.storage.outbox.losses import Losses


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


def test_an_event_costs_one_sync_and_the_file_does_not_grow_for_ever(tmp_path, monkeypatch):
    monkeypatch.setattr(journal_module, "_GROWTH_BYTES", 5000)
    (event,), journal, syncs = events(1), Journal(tmp_path, ["broker"]), []
    monkeypatch.setattr(os, "fsync", syncs.append)
    for position in range(1, 101):
        journal.append([replace(event, sequence=position)])
        for destination in ("database", "broker"):
            journal.confirm(destination, position)
        assert position > 5 or len(syncs) == position
    assert (tmp_path / "alarms.journal").stat().st_size < 7000
    again = Journal(tmp_path, ["broker", "notify:new"])
    assert [again.count_waiting(name) for name in ("database", "broker", "notify:new")] == [0, 0, 0]
    again.append([replace(event, sequence=50)])
    assert again.newest()["b1", "a0"].sequence == 100, "an older state does not win"


def test_a_flipped_bit_costs_at_most_one_event_and_is_reported(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: None)
    made = events(4)
    Journal(tmp_path, ["broker"]).append(made)
    whole = (tmp_path / "alarms.journal").read_bytes()
    for at in range(9, len(whole), 37):
        folder = tmp_path / str(at)
        folder.mkdir()
        (folder / "alarms.journal").write_bytes(flipped(whole, at))
        journal = Journal(folder, ["broker"])
        kept = waiting(journal, "broker")
        assert len(kept) >= 3 and kept == [event for event in made if event in kept]
        assert journal.count_waiting("database") == len(kept)
        if len(kept) < 4:
            assert next(folder.glob("*.damaged-*")).name in Losses(folder).recent()


def flipped(content, at):
    return content[:at] + bytes([content[at] ^ 2]) + content[at + 1 :]


def write_first_release_journal(path, made):
    """The broker lacks the last three events, and the database the last two."""
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.executescript("""
            PRAGMA synchronous = OFF;
            CREATE TABLE waiting (position INTEGER PRIMARY KEY, event TEXT NOT NULL);
            CREATE TABLE newest (boiler TEXT, alarm TEXT, event TEXT, PRIMARY KEY (boiler, alarm));
            CREATE TABLE delivered (destination TEXT PRIMARY KEY, position INTEGER NOT NULL);
            INSERT INTO delivered VALUES ('broker', 1), ('database', 2);
            PRAGMA user_version = 1;
        """)
        for position, event in enumerate(made, start=1):
            text = json.dumps(asdict(event))
            connection.execute("INSERT INTO newest VALUES ('b1', ?, ?)", (event.alarm, text))
            if position > 1:
                connection.execute("INSERT INTO waiting VALUES (?, ?)", (position, text))


def test_the_first_release_s_journal_drains(tmp_path):
    write_first_release_journal(tmp_path / "alarms.db", made := events(4))
    for _ in range(2):
        journal = Journal(tmp_path, ["broker", "notify:new"])
        assert (waiting(journal, "broker"), waiting(journal, "database")) == (made[1:], made[2:])
        assert waiting(journal, "notify:new") == []
        assert list(journal.newest().values()) == made
    assert [path.name for path in tmp_path.iterdir()] == ["alarms.journal"]


def test_no_flipped_bit_in_the_first_release_s_journal_stops_a_start(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: None)
    write_first_release_journal(tmp_path / "sound.db", made := events(4))
    whole = (tmp_path / "sound.db").read_bytes()
    places = [*range(0, 110, 3), 4096, 8192, *range(3700, 4096, 31), *range(7000, 8192, 97)]
    for at in places:
        folder = tmp_path / str(at)
        folder.mkdir(exist_ok=True)
        (folder / "alarms.db").write_bytes(flipped(whole, at))
        journal = Journal(folder)
        assert sum(event in journal.newest().values() for event in made) >= 3
        assert sum(event in waiting(journal, "database") for event in made[2:]) >= 1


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
