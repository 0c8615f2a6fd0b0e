"""Alarm events on local disk, until both the broker and the database have them.

It is a SQLite file of its own, so alarms keep their state while the database is away. Memory
holds a copy of all that waits, so a full disk delays no alert.
"""

import json
import logging
import sqlite3
import threading
import time
from collections import deque
from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import asdict
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...analysis.readings.records import AlarmEvent

log = logging.getLogger(__name__)

FORMAT = 1
MAX_WAITING_EVENTS = 20_000

Destination = str

_SCHEMA = f"""
BEGIN;
CREATE TABLE waiting (position INTEGER PRIMARY KEY, event TEXT NOT NULL);
CREATE TABLE newest (boiler TEXT, alarm TEXT, event TEXT NOT NULL, PRIMARY KEY (boiler, alarm));
CREATE TABLE delivered (destination TEXT PRIMARY KEY, position INTEGER NOT NULL);
PRAGMA user_version = {FORMAT};
COMMIT;
"""


class Entry(NamedTuple):
    position: int  # counts up by one
    event: AlarmEvent


class Journal:
    def __init__(self, state_dir: Path, destinations: Iterable[str] = ()) -> None:
        self.error: str | None = None  # why the disk does not have everything
        self.dropped = 0
        self._path = state_dir / "alarms.db"
        self._lock = threading.Lock()
        self._waiting: deque[Entry] = deque()
        self._newest: dict[tuple[str, str], AlarmEvent] = {}
        self._unsaved_newest: dict[tuple[str, str], AlarmEvent] = {}
        self._end = self._saved_end = 0
        self._delivered: dict[Destination, int] = dict.fromkeys(("database", *destinations), 0)
        self._load()

    def newest(self) -> dict[tuple[str, str], AlarmEvent]:
        """Each alarm's newest event, by boiler and alarm."""
        with self._lock:
            return dict(self._newest)

    def append(self, events: Sequence[AlarmEvent]) -> None:
        with self._lock:
            for event in events:
                self._end += 1
                self._waiting.append(Entry(self._end, event))
                key = (event.boiler, event.alarm)
                self._newest[key] = self._unsaved_newest[key] = event
            while len(self._waiting) > MAX_WAITING_EVENTS:
                self._waiting.popleft()
                self.dropped += 1
            self._save()

    def waiting(
        self, destination: Destination, after: int = 0, most: int = MAX_WAITING_EVENTS
    ) -> list[Entry]:
        """The oldest events that the destination has not confirmed, past position `after`."""
        with self._lock:
            count = min(self._end - max(after, self._delivered[destination]), len(self._waiting))
            start = len(self._waiting) - count
            return list(islice(self._waiting, start, start + most)) if count > 0 else []

    def count_waiting(self, destination: Destination) -> int:
        with self._lock:
            return min(self._end - self._delivered[destination], len(self._waiting))

    def confirm(self, destination: Destination, position: int) -> None:
        """The destination has everything up to this position."""
        with self._lock:
            self._delivered[destination] = position
            everywhere = min(self._delivered.values())
            while self._waiting and self._waiting[0].position <= everywhere:
                self._waiting.popleft()
            self._save()

    def retry(self) -> None:
        """Write what a full disk refused."""
        with self._lock:
            if self.error:
                self._save()

    def _open(self) -> sqlite3.Connection:
        self._path.parent.mkdir(parents=True, exist_ok=True)
        connection = sqlite3.connect(self._path, timeout=0.2)
        try:
            found = connection.execute("PRAGMA user_version").fetchone()[0]
            if found > FORMAT:
                raise OrsatError(
                    msg("{path} was written by a newer Orsat; upgrade this one", path=self._path)
                )
            connection.execute("PRAGMA journal_mode = TRUNCATE")
            connection.execute("PRAGMA synchronous = FULL")
            if found == 0:
                connection.executescript(_SCHEMA)
        except BaseException:
            connection.close()
            raise
        return connection

    def _load(self) -> None:
        try:
            with closing(self._open()) as connection:
                waiting = connection.execute("SELECT * FROM waiting ORDER BY position").fetchall()
                newest = _events(text for (text,) in connection.execute("SELECT event FROM newest"))
                delivered = dict(connection.execute("SELECT * FROM delivered").fetchall())
                events = _events(text for _, text in waiting)
        except (OSError, sqlite3.OperationalError) as error:
            if self._path.exists() and self._path.stat().st_size:  # going on would overwrite it
                raise OrsatError(
                    msg("{path} cannot be read: {error}", path=self._path, error=error)
                ) from None
            self._failed(error)
            return
        except (sqlite3.DatabaseError, json.JSONDecodeError, TypeError) as error:
            aside = self._path.rename(f"{self._path}.damaged-{time.time_ns()}")
            log.error("The alarm journal is damaged (%s) and was set aside as %s", error, aside)
            return
        self._waiting.extend(map(Entry, (position for position, _ in waiting), events))
        self._newest = {(event.boiler, event.alarm): event for event in newest}
        self._end = self._saved_end = max([0, *delivered.values(), *(p for p, _ in waiting[-1:])])
        self._delivered = {name: delivered.get(name, self._end) for name in self._delivered}

    def _save(self) -> None:
        oldest = self._waiting[0].position if self._waiting else self._end + 1
        unsaved = islice(self._waiting, max(0, self._saved_end + 1 - oldest), None)
        try:
            with closing(self._open()) as connection, connection:
                connection.executemany(
                    "INSERT OR REPLACE INTO waiting VALUES (?, ?)",
                    [(position, json.dumps(asdict(event))) for position, event in unsaved],
                )
                connection.executemany(
                    "INSERT OR REPLACE INTO newest VALUES (?, ?, ?)",
                    [(*key, json.dumps(asdict(e))) for key, e in self._unsaved_newest.items()],
                )
                connection.execute("DELETE FROM waiting WHERE position < ?", (oldest,))
                connection.execute("DELETE FROM delivered")
                connection.executemany(
                    "INSERT INTO delivered VALUES (?, ?)", self._delivered.items()
                )
        except (OSError, sqlite3.Error) as error:
            self._failed(error)
        else:
            self._saved_end, self._unsaved_newest, self.error = self._end, {}, None

    def _failed(self, error: Exception) -> None:
        self.error = f"the alarm journal cannot be written: {error}"
        log.error("Alarm events are held in memory only: %s", self.error)


def _events(texts: Iterable[str]) -> list[AlarmEvent]:
    return [AlarmEvent(**json.loads(text)) for text in texts]
