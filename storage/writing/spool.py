"""Readings that wait for the database: a bounded queue in files, and in memory if the disk fails.

A segment file is a run of records. Each is `_HEADER` and then the columns as compressed JSON. A
record torn by a power cut fails its checksum and costs only itself.
"""

import errno
import os
import re
import struct
import threading
import zlib
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import orjson

from ..readings.rows import Columns, joined, row_count

_MARK = b"ORS1"
_HEADER = struct.Struct("<4sIII")  # mark, readings, length and CRC-32 of what follows
_NAME = re.compile(r"(\d+)(?:-(\d+))?\.spool")  # number, and readings once the file is complete
_SEGMENT_BYTES = 256 * 2**10
_SEGMENT_READINGS = 4000
MEMORY_LIMIT_BYTES = 16 * 2**20


@dataclass(eq=False)
class Segment:
    """What is stored in one commit and then deleted."""

    path: Path | None  # None while the disk takes nothing
    readings: int = 0
    size_bytes: int = 0
    content: bytearray = field(default_factory=bytearray)


class Spool:
    """One thread appends while another takes the oldest."""

    def __init__(self, folder: Path, limit_bytes: int) -> None:
        self.error: str | None = None
        self.readings = 0
        self.disk_bytes = 0
        self.memory_bytes = 0
        self.dropped = 0
        self._folder = folder
        self._limit_bytes = limit_bytes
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
            path = self._folder / name[0]
            readings = int(name[2] or sum(count for count, _ in _records(_content(path))))
            self._segments.append(Segment(path))
            self._account(self._segments[-1], readings, path.stat().st_size)

    def append(self, columns: Columns) -> None:
        """On return the rows are on disk, or else in memory with `error` saying why."""
        payload = zlib.compress(orjson.dumps(columns, option=orjson.OPT_SERIALIZE_NUMPY), 1)
        readings = row_count(columns)
        record = _HEADER.pack(_MARK, readings, len(payload), zlib.crc32(payload)) + payload
        with self._lock:
            try:
                self._move_memory_to_disk()
                self._append_to_disk(record, readings)
                self.error = None
            except OSError as error:
                self.error = f"{self._folder}: cannot spool readings: {error.strerror}"
                self._append_to_memory(record, readings)
            self._keep_within_limits()

    def save_memory(self) -> None:
        """Give the disk another chance."""
        with self._lock, suppress(OSError):
            self._move_memory_to_disk()
            self.error = None

    def oldest(self) -> Columns | None:
        """The rows of the oldest segment, which stays until `release`. None if there is none."""
        while True:
            with self._lock:
                if not self._segments:
                    return None
                segment = self._lent = self._segments[0]
                if segment is self._open:
                    self._seal()
                content = _content(segment.path) if segment.path else bytes(segment.content)
                records = list(_records(content))
                damaged = max(0, segment.readings - sum(count for count, _ in records))
                self.dropped += damaged
                self._account(segment, -damaged, 0)
            if records:
                return joined([orjson.loads(zlib.decompress(payload)) for _, payload in records])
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
            _append_durably(segment.path, record)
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
        path = self._folder / f"{self._last_number:012}{count}.spool"
        try:
            _append_durably(path, content)
        except OSError:
            path.unlink(missing_ok=True)
            raise
        _sync_folder(self._folder)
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
        if segment.path:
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


def _append_durably(path: Path, content: bytes) -> None:
    with path.open("ab") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _sync_folder(folder: Path) -> None:
    with suppress(OSError):  # Windows cannot open a folder, and has no need to
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _content(path: Path) -> bytes:
    """Empty for a file that is gone or on a bad sector. Other errors pass, and are retried."""
    try:
        return path.read_bytes()
    except OSError as error:
        if error.errno in (errno.ENOENT, errno.EIO):
            return b""
        raise


def _records(content: bytes) -> Iterator[tuple[int, bytes]]:
    """The count of readings and the payload of each sound record."""
    start = content.find(_MARK)
    while 0 <= start <= len(content) - _HEADER.size:
        _, readings, length, checksum = _HEADER.unpack_from(content, start)
        payload = content[start + _HEADER.size : start + _HEADER.size + length]
        sound = length > 0 and zlib.crc32(payload) == checksum
        if sound:
            yield readings, payload
        start = content.find(_MARK, start + (_HEADER.size + length if sound else 1))
