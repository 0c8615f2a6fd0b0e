"""Alarm events on local disk, until each destination has them, and each alarm's newest event.

The file holds events and the destinations' positions, in the order they came. When it has grown,
it is written anew with only what is still needed. Memory holds the same, so a full disk delays
no alert.
"""

import json
import logging
import os
import threading
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict
from itertools import islice, takewhile
from pathlib import Path
from typing import Any, NamedTuple

from ...analysis.messages import msg
from ...analysis.readings.records import AlarmEvent
from ..disk import append_to, replace_file, set_aside
from .losses import Losses
from .old_journal import OldJournal, read_old_journal
from .records import pack, read_records

log = logging.getLogger(__name__)

MAX_WAITING_EVENTS = 20_000
_GROWTH_BYTES = 256 * 2**10


class Entry(NamedTuple):
    position: int  # rises, with a gap where an event was damaged
    event: AlarmEvent


class Journal:
    """The destination "database" is always there. A new one starts at the end."""

    def __init__(
        self, state_dir: Path, destinations: Iterable[str] = (), losses: Losses | None = None
    ) -> None:
        self.error: str | None = None  # why the disk does not have everything
        self.dropped = 0
        self._path = state_dir / "alarms.journal"
        self._losses = losses or Losses(state_dir)
        self._lock = threading.Lock()
        self._waiting: deque[Entry] = deque()
        self._newest: dict[tuple[str, str], AlarmEvent] = {}
        self._end = 0
        self._delivered = dict.fromkeys(("database", *destinations), 0)
        self._room_bytes = 0  # that may be appended before the file is written anew
        self._damaged = False
        self._old: OldJournal | None = None
        if os.path.lexists(self._path):
            self._load()
        if os.path.lexists(state_dir / "alarms.db"):
            self._take_over(read_old_journal(state_dir / "alarms.db"))
        self._forget_delivered()
        self._write_anew()

    def newest(self) -> dict[tuple[str, str], AlarmEvent]:
        """Each alarm's event with the highest sequence, by boiler and alarm."""
        with self._lock:
            return dict(self._newest)

    def append(self, events: Sequence[AlarmEvent]) -> None:
        """On return they are on disk, or else in memory with `error` saying why."""
        with self._lock:
            entries = [Entry(self._end + 1 + at, event) for at, event in enumerate(events)]
            for entry in entries:
                self._add(entry)
            self._forget_delivered()
            self._write(b"".join(map(_event_record, entries)), sync=True)

    def waiting(
        self, destination: str, after: int = 0, most: int = MAX_WAITING_EVENTS
    ) -> list[Entry]:
        """The oldest events that the destination has not confirmed, past position `after`."""
        with self._lock:
            start = len(self._waiting) - self._count_past(max(after, self._delivered[destination]))
            some = start < len(self._waiting)
            return list(islice(self._waiting, start, start + most)) if some else []

    def count_waiting(self, destination: str) -> int:
        with self._lock:
            return self._count_past(self._delivered[destination])

    def confirm(self, destination: str, position: int) -> None:
        """The destination has everything up to here. A power cut may make it get some again."""
        with self._lock:
            self._delivered[destination] = position
            self._forget_delivered()
            self._write(self._positions_record(), sync=False)

    def retry(self) -> None:
        """Write what a full disk refused."""
        with self._lock:
            if self.error:
                self._write_anew()

    def _count_past(self, position: int) -> int:
        if self._waiting and self._end - self._waiting[0].position < len(self._waiting):  # no gaps
            return max(0, min(self._end - position, len(self._waiting)))
        return sum(1 for _ in takewhile(lambda e: e.position > position, reversed(self._waiting)))

    def _add(self, entry: Entry) -> None:
        """An entry at position 0 waits for nobody."""
        if entry.position > self._end:
            self._end = entry.position
            self._waiting.append(entry)
        key = (entry.event.boiler, entry.event.alarm)
        if key not in self._newest or entry.event.sequence >= self._newest[key].sequence:
            self._newest[key] = entry.event

    def _forget_delivered(self) -> None:
        everywhere = min(self._delivered.values())
        while self._waiting and self._waiting[0].position <= everywhere:
            self._waiting.popleft()
        while len(self._waiting) > MAX_WAITING_EVENTS:
            self._waiting.popleft()
            self.dropped += 1

    def _load(self) -> None:
        texts, damaged = read_records(self._path)
        delivered: dict[str, int] | None = None
        for record in map(json.loads, texts):
            if "event" in record:
                self._add(Entry(record["position"], AlarmEvent(**record["event"])))
            else:
                delivered = record["delivered"]
        if delivered:
            self._end = max(self._end, *delivered.values())
            self._delivered = {name: delivered.get(name, self._end) for name in self._delivered}
        self._damaged = damaged or not delivered

    def _take_over(self, old: OldJournal) -> None:
        end = self._end
        for event in old.newest:
            self._add(Entry(0, event))
        for event in old.waiting:
            self._add(Entry(self._end + 1, event))
        for name, position in self._delivered.items():
            if position == end:
                self._delivered[name] = end + old.delivered.get(name, len(old.waiting))
        self._old = old

    def _write(self, records: bytes, sync: bool) -> None:
        self._room_bytes -= len(records)
        if self.error or self._room_bytes < 0 or not self._path.exists():
            self._write_anew()
            return
        try:
            append_to(self._path, records, sync=sync)
        except OSError as error:
            self._failed(error)

    def _write_anew(self) -> None:
        try:
            aside = replace_file(self._path, self._all_records(), keep_old=self._damaged)
            self._room_bytes = _GROWTH_BYTES + self._path.stat().st_size
            self.error, self._damaged = None, False
            if aside:
                self._losses.report_damage(aside)
            self._retire_old()
        except OSError as error:
            self._failed(error)

    def _retire_old(self) -> None:
        old, self._old = self._old, None
        if old and old.damaged:
            self._losses.report_damage(set_aside(old.path))
        elif old:
            old.path.unlink()
            Path(f"{old.path}-journal").unlink(missing_ok=True)

    def _all_records(self) -> Iterator[bytes]:
        yield self._positions_record()
        yield from (_event_record(Entry(0, event)) for event in self._newest.values())
        yield from map(_event_record, self._waiting)

    def _positions_record(self) -> bytes:
        return _record({"delivered": self._delivered})

    def _failed(self, error: OSError) -> None:
        if not self.error:
            log.error("Alarm events are held in memory only: %s: %s", self._path, error)
        self.error = msg("the alarm journal cannot be written: {cause}", cause=error.strerror)


def _event_record(entry: Entry) -> bytes:
    return _record({"position": entry.position, "event": asdict(entry.event)})


def _record(content: dict[str, Any]) -> bytes:
    return pack(json.dumps(content, default=float).encode())  # unlike orjson, it keeps a NaN
