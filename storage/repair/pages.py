"""Read a SQLite file page by page, as sqlite.org/fileformat2.html describes it.

SQLite gives up at the first bad page, and Python's copy of it has no `.recover`. Closing any
handle of a file drops all of a process's locks on it, so the daemon does this in a child.
"""

import struct
from collections.abc import Iterator
from contextlib import ExitStack
from functools import lru_cache
from pathlib import Path
from typing import Any, Self

from .write_ahead_log import PAGE_BYTES, log_of, read_log

_TABLE_INTERIOR, _TABLE_LEAF = 5, 13
_MOST_LOCAL_BYTES = PAGE_BYTES - 35
_LEAST_LOCAL_BYTES = (PAGE_BYTES - 12) * 32 // 255 - 23
_FIXED_SIZES = (0, 1, 2, 3, 4, 6, 8, 8, 0, 0)  # by serial type
_DOUBLE = struct.Struct(">d")

UNREADABLE = (ValueError, IndexError, struct.error)


class PageFile(ExitStack):
    """The pages as of the last commit. One that cannot be read is all zeros."""

    def __init__(self, file: Path) -> None:
        super().__init__()
        self.logged = read_log(file)
        self.count = self.logged.page_count or file.stat().st_size // PAGE_BYTES
        self.walked: set[int] = set()
        self._file = self.enter_context(file.open("rb", buffering=0))
        if self.logged.offsets:
            self._log = self.enter_context(log_of(file).open("rb", buffering=0))

    def __enter__(self) -> Self:
        return self

    def page(self, number: int) -> bytes:
        logged_at = self.logged.offsets.get(number)
        source = self._log if logged_at else self._file
        try:
            source.seek(logged_at or (number - 1) * PAGE_BYTES)
            return source.read(PAGE_BYTES).ljust(PAGE_BYTES, b"\0")
        except OSError:
            return bytes(PAGE_BYTES)

    def leaves(self, root: int) -> Iterator[int | None]:
        """A table's leaf pages in order, with None where the tree is broken."""
        waiting, seen = [root], set()
        while waiting:
            number = waiting.pop()
            page, start = self.page(number), _start_of(number)
            if number in seen or page[start] not in (_TABLE_INTERIOR, _TABLE_LEAF):
                yield None
                continue
            seen.add(number)
            self.walked.add(number)
            if page[start] == _TABLE_LEAF:
                yield number
            else:
                places = [*_cells(page, start, 12), start + 8]
                waiting += (int.from_bytes(page[at : at + 4]) for at in reversed(places))

    def free_pages(self) -> set[int]:
        """Those whose content means nothing. The pages that list them are not among them."""
        free: set[int] = set()
        lists: set[int] = set()
        number = int.from_bytes(self.page(1)[32:36])
        while 1 < number <= self.count and number not in lists:
            lists.add(number)
            number, count, *listed = struct.unpack(f">{PAGE_BYTES // 4}I", self.page(number))
            free.update(listed[:count])
        return free - lists

    def stray_leaves(self) -> list[int]:
        """Leaf pages that are not free, and that no tree walked so far has led to."""
        skipped = self.walked | self.free_pages()
        others = (number for number in range(2, self.count + 1) if number not in skipped)
        return [number for number in others if self.page(number)[0] == _TABLE_LEAF]

    def records(self, leaf: int) -> Iterator[bytes]:
        """Each row's record; empty for one that cannot be put together."""
        page = self.page(leaf)
        for at in _cells(page, _start_of(leaf), 8):
            try:
                yield self._record(page, at)
            except UNREADABLE:
                yield b""

    def _record(self, page: bytes, at: int) -> bytes:
        size, at = _varint(page, at)
        _, at = _varint(page, at)
        if size <= _MOST_LOCAL_BYTES:
            return page[at : at + size]
        if size > self.count * PAGE_BYTES:
            return b""
        local = _LEAST_LOCAL_BYTES + (size - _LEAST_LOCAL_BYTES) % (PAGE_BYTES - 4)
        local = local if local <= _MOST_LOCAL_BYTES else _LEAST_LOCAL_BYTES
        record, following = bytearray(page[at : at + local]), page[at + local : at + local + 4]
        while len(record) < size and 1 < (number := int.from_bytes(following)) <= self.count:
            page = self.page(number)
            record += page[4 : 4 + size - len(record)]
            following = page[:4]
        return bytes(record)


def _start_of(number: int) -> int:
    return 100 if number == 1 else 0  # past the file's header


def _cells(page: bytes, start: int, header_bytes: int) -> tuple[int, ...]:
    count = min(int.from_bytes(page[start + 3 : start + 5]), PAGE_BYTES // 6)
    return struct.unpack_from(f">{count}H", page, start + header_bytes)


def _varint(content: bytes, at: int) -> tuple[int, int]:
    """The number, and where it ends."""
    number = 0
    for end in range(at, at + 8):
        number = number << 7 | content[end] & 0x7F
        if content[end] < 0x80:
            return number, end + 1
    return number << 8 | content[at + 8], at + 9


def serial_types(record: bytes) -> tuple[int, ...]:
    """How each value is stored: 0 is NULL, 7 a float, odd from 13 text, and below 10 an integer."""
    return _serial_types(record[: _varint(record, 0)[0]])


@lru_cache(maxsize=4096)
def _serial_types(header: bytes) -> tuple[int, ...]:
    types, (_, at) = [], _varint(header, 0)
    while at < len(header):
        serial_type, at = _varint(header, at)
        types.append(serial_type)
    return tuple(types)


def values_of(record: bytes) -> list[Any]:
    """Raises one of `UNREADABLE` for a record that is not whole."""
    values: list[Any] = []
    at = _varint(record, 0)[0]
    for kind in serial_types(record):
        end = at + (_FIXED_SIZES[kind] if kind < 12 else (kind - 12) // 2)
        if kind == 0:
            values.append(None)
        elif kind == 7:
            values.append(_DOUBLE.unpack_from(record, at)[0])
        elif kind >= 12:
            values.append(record[at:end].decode())
        else:
            values.append(kind - 8 if kind > 7 else int.from_bytes(record[at:end], signed=True))
        at = end
    if at != len(record):
        raise ValueError(at)
    return values
