"""Read the first release's alarm journal, a SQLite file, as far as it is sound."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import TypeAdapter

from ...analysis.readings.records import AlarmEvent


class OldJournal(NamedTuple):
    path: Path
    newest: list[AlarmEvent]
    waiting: list[AlarmEvent]
    delivered: dict[str, int]  # how many of those waiting each destination has
    damaged: bool


def read_old_journal(path: Path) -> OldJournal:
    checker, faults = TypeAdapter(AlarmEvent), list[Exception]()

    def rows(query: str) -> Iterator[Any]:
        try:
            with closing(sqlite3.connect(path, timeout=0.2)) as connection:
                connection.text_factory = bytes
                yield from connection.execute(query)
        except (sqlite3.Error, ValueError) as error:
            faults.append(error)

    def event_of(text: Any) -> AlarmEvent | None:
        try:
            event = AlarmEvent(**(fields := json.loads(text)))
            checker.validate_python(fields)
        except (ValueError, TypeError) as error:
            faults.append(error)
            return None
        return event

    if list(rows("SELECT 1 FROM sqlite_master LIMIT 1")) == [] and not faults:
        return OldJournal(path, [], [], {}, damaged=False)  # a start that never got further
    newest = [event for (text,) in rows("SELECT event FROM newest") if (event := event_of(text))]
    numbered = rows("SELECT position, event FROM waiting ORDER BY position")
    waiting = {position: event for position, text in numbered if (event := event_of(text))}
    positions = dict(rows("SELECT destination, position FROM delivered"))
    delivered = {
        name: sum(position <= last for position in waiting)
        for name in ("database", "broker")
        if isinstance(last := positions.get(name.encode()), int)
    }
    events = list(waiting.values())
    checks = [*rows("PRAGMA quick_check(1)"), *rows("PRAGMA user_version")]
    if not faults and checks == [(b"ok",), (1,)] and "database" in delivered:
        return OldJournal(path, newest, events, delivered, damaged=False)

    # The database ignores an event that it has, so it can be offered all that the bytes show.
    found = {event.id: event for text in _texts_in(path) if (event := event_of(text))}
    known = {event.id for event in events}
    more = sorted((e for e in found.values() if e.id not in known), key=lambda e: e.sequence)
    delivered = {"database": 0, "broker": len(more) + delivered.get("broker", 0)}
    return OldJournal(path, newest, more + events, delivered, damaged=True)


def _texts_in(path: Path) -> Iterator[str]:
    content, start = "", '{"id": '
    with suppress(OSError):
        content = path.read_bytes().decode("latin-1")
    for part in content.split(start)[1:]:
        with suppress(ValueError):
            yield (start + part)[: json.JSONDecoder().raw_decode(start + part)[1]]
