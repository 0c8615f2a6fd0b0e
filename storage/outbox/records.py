"""The one format of the daemon's own files: a run of checksummed records of compressed JSON.

Damage costs only the record that it hits. A last record that a power cut left unfinished is no
damage: nobody had been told that it was safe.
"""

import errno
import logging
import struct
import zlib
from pathlib import Path
from typing import Any, NamedTuple

import orjson

from ..disk import SECTOR_BYTES, replace_file

log = logging.getLogger(__name__)

_MARK = b"ORS1"
_HEADER = struct.Struct("<4sIII")  # mark, rows, length and CRC-32 of what follows
_PASSING_ERRORS = (errno.EMFILE, errno.ENFILE, errno.ENOMEM)


class FileRecords(NamedTuple):
    texts: list[bytes]
    damaged: bool


def pack(text: bytes, rows: int = 1, whole_sectors: bool = False) -> bytes:
    payload = zlib.compress(text, 1)
    if whole_sectors:  # zlib ignores what follows its stream
        payload += b" " * (-(_HEADER.size + len(payload)) % SECTOR_BYTES)
    return _HEADER.pack(_MARK, rows, len(payload), zlib.crc32(payload)) + payload


def read_records(path: Path) -> FileRecords:
    """A file that cannot be read is damaged. Raises `OSError` only if trying again will help."""
    try:
        return unpack(path.read_bytes())
    except OSError as error:
        if error.errno in _PASSING_ERRORS:
            raise
        return FileRecords([], damaged=True)


def unpack(content: bytes) -> FileRecords:
    texts, damaged, start = [], False, 0
    while start < len(content):
        end = _end_if_sound(content, start)
        sound = end > 0
        end = end or _next_sound(content, start + 1)
        try:
            # The payload has a checksum of its own, so it outlives damage to its header.
            texts.append(zlib.decompress(content[start + _HEADER.size : end]))
            damaged |= not sound
        except zlib.error:
            damaged |= end < len(content) or not _is_unfinished(content[start:])
        start = end
    return FileRecords(texts, damaged)


def _end_if_sound(content: bytes, start: int) -> int:
    if start + _HEADER.size > len(content):
        return 0
    mark, _, length, checksum = _HEADER.unpack_from(content, start)
    end: int = start + _HEADER.size + length
    whole = mark == _MARK and length > 0 and end <= len(content)
    return end if whole and zlib.crc32(content[end - length : end]) == checksum else 0


def _next_sound(content: bytes, start: int) -> int:
    while (start := content.find(_MARK, start)) >= 0:
        if _end_if_sound(content, start):
            return start
        start += 1
    return len(content)


def _is_unfinished(tail: bytes) -> bool:
    written = tail.rstrip(b"\0")  # a file may have grown before its content reached the disk
    if len(written) < _HEADER.size:
        return _MARK.startswith(written[: len(_MARK)])
    mark, _, length, _ = _HEADER.unpack_from(written)
    return bool(mark == _MARK and len(written) < _HEADER.size + length)


def write_note(path: Path, note: Any) -> bool:
    """Keep a small JSON value, twice over so that it outlives damage. False if the disk fails."""
    try:
        replace_file(path, [pack(orjson.dumps(note))] * 2)
    except OSError as error:
        log.debug("%s cannot be written: %s", path, error)
        return False
    return True


def read_note(path: Path) -> Any:
    """None if there is none."""
    texts = read_records(path).texts
    return orjson.loads(texts[0]) if texts else None
