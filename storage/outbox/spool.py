"""Readings that wait for the database: a bounded queue in files, or in memory if need be."""

import re
import threading
import time
from collections import deque
from contextlib import suppress
from dataclasses import dataclass, field
from math import inf
from pathlib import Path

import orjson

from ...analysis.messages import msg
from ..disk import append_to, set_aside, sync_folder
from ..readings.rows import Columns, joined, row_count
from .losses import Losses
from .records import FileRecords, pack, read_records, unpack

_NAME = re.compile(r"(\d+)(?:-(\d+))?\.spool")  # number, and readings once the file is complete
_SEGMENT_BYTES = 256 * 2**10
_SEGMENT_READINGS = 4000
MEMORY_LIMIT_BYTES = 16 * 2**20


@dataclass(eq=False)
class Segment:
    """What is stored in one commit and then deleted."""

    path: Path | None  # None while the disk takes nothing
    begun_s: float = field(default_factory=time.monotonic)
    readings: int = 0
    size_bytes: int = 0
    content: bytearray = field(default_factory=bytearray)
    damaged: bool = False


class Spool:
    """One thread appends while another takes the oldest."""

    def __init__(self, folder: Path, limit_bytes: int, losses: Losses) -> None:
        self.error: str | None = None
        self.readings = 0
        self.disk_bytes = 0
        self.memory_bytes = 0
        self.dropped = 0
        self.spare_the_disk = False  # set while pruning needs the last of its room
        self._folder = folder
        self._limit_bytes = limit_bytes
        self._losses = losses
        self._lock = threading.Lock()
        self._segments: deque[Segment] = deque()
        self._open: Segment | None = None
        self._lent: Segment | None = None
        self._last_number = 0
        with suppress(OSError):  # a folder that cannot be used is reported by the first append
            self._find_segments()

    def _find_segments(self) -> None:
        names = [match for p in self._folder.iterdir() if (match := _NAME.fullmatch(p.name))]
        for name in sorted(names, key=lambda name: int(name[1])):
            self._last_number = int(name[1])
            segment = Segment(path := self._folder / name[0], begun_s=-inf)
            self._segments.append(segment)
            with suppress(OSError):  # it is reported when its turn comes
                readings = int(name[2] or sum(map(row_count, _parts(read_records(path)))))
                self._account(segment, readings, path.lstat().st_size)

    def append(self, columns: Columns, whole_sectors: bool = False) -> None:
        """On return the rows are on disk, or else in memory with `error` saying why.

        `whole_sectors` takes a little more room, and writes far less to the disk.
        """
        readings = row_count(columns)
        record = pack(
            orjson.dumps(columns, option=orjson.OPT_SERIALIZE_NUMPY), readings, whole_sectors
        )
        with self._lock:
            try:
                if self.spare_the_disk:
                    self._append_to_memory(record, readings)
                else:
                    self._move_memory_to_disk()
                    self._append_to_disk(record, readings)
                    self.error = None
            except OSError as error:
                self.error = msg(
                    "{folder}: cannot spool readings: {cause}",
                    folder=self._folder,
                    cause=error.strerror,
                )
                self._append_to_memory(record, readings)
            self._keep_within_limits()

    def save_memory(self) -> None:
        """Give the disk another chance."""
        with self._lock, suppress(OSError):
            if not self.spare_the_disk:
                self._move_memory_to_disk()
                self.error = None

    def is_due(self, after_s: float) -> bool:
        """Whether rows have waited this long, fill a commit or are only in memory."""
        with self._lock:
            if not self._segments:
                return False
            first = self._segments[0]
            waited_s = time.monotonic() - first.begun_s
            return first is not self._open or not first.path or waited_s >= after_s

    def oldest(self) -> Columns | None:
        """The rows of the oldest segment, which stays until `release`. None if there is none."""
        while True:
            with self._lock:
                if not self._segments:
                    return None
                segment = self._lent = self._segments[0]
                if segment is self._open:
                    self._seal()
                path, content = segment.path, bytes(segment.content)
            records = read_records(path) if path else unpack(content)
            parts = _parts(records)
            with self._lock:
                lost = segment.readings - sum(map(row_count, parts))
                segment.damaged |= records.damaged or lost > 0
                self.dropped += max(0, lost)
                self._account(segment, -lost, 0)
            if parts:
                return joined(parts)
            self.release()

    def release(self) -> None:
        """The rows that `oldest` gave are in the database."""
        with self._lock:
            if self._lent:
                self._remove(self._lent)
            self._lent = None
            if not self.memory_bytes:
                self.error = None

    def _has_room(self, segment: Segment) -> bool:
        size_limit = min(_SEGMENT_BYTES, self._limit_bytes // 8)
        return segment.size_bytes < size_limit and segment.readings < _SEGMENT_READINGS

    def _append_to_disk(self, record: bytes, readings: int) -> None:
        segment = self._open
        if segment and segment.path and self._has_room(segment):
            append_to(segment.path, record)
        else:
            segment = self._begin(Segment(self._new_file(record, "")))
        self._account(segment, readings, len(record))

    def _append_to_memory(self, record: bytes, readings: int) -> None:
        segment = self._open
        if not segment or segment.path or not self._has_room(segment):
            segment = self._begin(Segment(None))
        segment.content += record
        self._account(segment, readings, len(record))

    def _move_memory_to_disk(self) -> None:
        for segment in self._segments if self.memory_bytes else ():
            if segment.path is None:
                segment.path = self._new_file(bytes(segment.content), f"-{segment.readings}")
                segment.content = bytearray()
                self.memory_bytes -= segment.size_bytes
                self.disk_bytes += segment.size_bytes
                if segment is self._open:
                    self._open = None

    def _new_file(self, content: bytes, count: str) -> Path:
        self._folder.mkdir(parents=True, exist_ok=True)
        self._last_number += 1
        path = self._folder / f"{self._last_number:012}.spool"
        path.touch(exist_ok=False)
        try:
            append_to(path, content)
            path = path.rename(path.with_stem(path.stem + count))
        except OSError:
            path.unlink(missing_ok=True)
            raise
        sync_folder(self._folder)
        return path

    def _begin(self, segment: Segment) -> Segment:
        self._seal()
        self._segments.append(segment)
        self._open = segment
        return segment

    def _seal(self) -> None:
        """Put the count in the name, so that a start need not read a large spool."""
        segment, self._open = self._open, None
        if segment and segment.path:
            counted = segment.path.with_stem(f"{segment.path.stem}-{segment.readings}")
            with suppress(OSError):
                segment.path = segment.path.rename(counted)

    def _keep_within_limits(self) -> None:
        while (on_disk := self.disk_bytes > self._limit_bytes) or (
            self.memory_bytes > MEMORY_LIMIT_BYTES
        ):
            spare = (s for s in self._segments if bool(s.path) == on_disk and s is not self._lent)
            if (oldest := next(spare, None)) is None:
                return
            self.dropped += oldest.readings
            self._remove(oldest)

    def _remove(self, segment: Segment) -> None:
        self._segments.remove(segment)
        self._account(segment, -segment.readings, -segment.size_bytes)
        if segment is self._open:
            self._open = None
        if segment.path and segment.damaged:
            self._losses.report_damage(set_aside(segment.path))
        elif segment.path:
            with suppress(OSError):  # if it stays, its rows are only offered again
                segment.path.unlink()

    def _account(self, segment: Segment, readings: int, size_bytes: int) -> None:
        segment.readings += readings
        segment.size_bytes += size_bytes
        self.readings += readings
        if segment.path:
            self.disk_bytes += size_bytes
        else:
            self.memory_bytes += size_bytes


def _parts(records: FileRecords) -> list[Columns]:
    return [orjson.loads(text) for text in records.texts]
