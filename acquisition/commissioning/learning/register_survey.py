"""Find which registers of a unit can be read, despite holes, refusals and silence."""

import struct
from collections import deque
from collections.abc import Callable, Iterator
from itertools import product
from time import monotonic

from ....config.modbus_profile import ModbusTable
from ...drivers.modbus_wire import Span

Words = dict[tuple[ModbusTable, int], int]
Fetch = Callable[[Span], bytes | None]  # None where the unit refuses or stays silent

TABLES: tuple[ModbusTable, ...] = ("holding", "input")
USUAL_STARTS = (0, 1, 100, 1000, 256, 4096, 200, 2000, 3000, 4000, 5000, 8192, 30000, 40000)
MOST_REGISTERS = 6000
_END = 0x10000
_LARGEST_READ = 64
_HOLE = 21  # registers beside a block, where the next one often starts
_BLANK_RUN = 24
_ALWAYS_READ = 256  # up to here, a run of blanks does not end a block


def likely_addresses() -> Iterator[int]:
    """Where makers start their blocks, the likeliest first. Manuals are often one off."""
    yield from USUAL_STARTS
    yield from range(64)
    for step, end in ((1000, _END), (4096, _END), (100, 2100), (256, 4096)):
        yield from (start + off for start in range(0, end, step) for off in (0, 1))
    yield from range(64, 128)
    yield from range(128, 512, 2)
    yield from range(500, 1300, 10)
    yield from (start + off for start in range(2100, 10_000, 100) for off in (0, 1))
    yield from range(4096, _END, 256)


def near_usual_starts() -> Iterator[int]:
    """A block's first registers may be left out."""
    return (start + off for off in range(2, 16) for start in USUAL_STARTS)


def other_addresses() -> Iterator[int]:
    """All the rest, coarse before fine, since a block is seldom one register long."""
    starts = (*range(4096, _END, 4096), *range(1000, _END, 1000), *range(500, 10_000, 100))
    yield from (start + off for start in starts for off in range(2, 16))
    for step, end in ((2, 1024), (10, 10_000), (100, _END), (8, _END), (4, _END), (1, _END)):
        yield from range(0, end, step)


class RegisterSurvey:
    """`spans` are the reads that worked."""

    def __init__(self, fetch: Fetch) -> None:
        self._fetch = fetch
        self._tried: set[Span] = set()
        self.spans: list[Span] = []
        self.size = 0  # registers in the spans
        self._words: Words = {}
        self._may_join = True

    def explore(self, address: int, sizes: tuple[int, ...], deadline: float) -> None:
        """Try the address in both tables, and follow each block that it strikes."""
        waiting = deque(Span(table, address, size) for table, size in product(TABLES, sizes))
        while waiting and monotonic() < deadline and self.size < MOST_REGISTERS:
            waiting += self._follow(waiting.popleft())

    def _follow(self, first: Span) -> list[Span]:
        """Read on from a first read that works. Returns what to try beside the block."""
        if not self._read(first):
            return []
        table, start, least = first
        end, size, growing = start + least, 8, True
        while size >= least and (table, end) not in self._words and self.size < MOST_REGISTERS:
            size = next((n for n in range(size) if (table, end + n) in self._words), size)
            if not self._read(Span(table, end, size)):
                size, growing = size // 2, False  # the block's end, or the unit's limit on a read
                continue
            end += size
            if (
                end > _ALWAYS_READ
                and end - start > _BLANK_RUN
                and self._blank(table, end - _BLANK_RUN, end)
            ):
                break
            size = min(2 * size, _LARGEST_READ) if growing else size
        if self._blank(table, start, max(end, start + _BLANK_RUN)):  # some units answer any address
            self._forget(Span(table, start, end - start))
            return []
        beside = (*range(end, end + _HOLE), *range(start - 1, start - _HOLE, -1))
        # Some units refuse half of a 32-bit value.
        return [
            Span(table, at, count)
            for count in (1, 2)
            for at in beside
            if count == 1 or at % 2 == start % 2
        ]

    def _read(self, span: Span) -> bool:
        table, address, size = span
        if span in self._tried or not 0 <= address <= _END - size:
            return False
        if any((table, address + offset) in self._words for offset in range(size)):
            return False
        self._tried.add(span)
        if (data := self._fetch(span)) is None:
            return False
        self.spans.append(span)
        self.size += size
        self._words |= words_of(span, data)
        return True

    def _forget(self, blank: Span) -> None:
        """Reading blanks at every look would take long on a slow line."""
        while (
            self.spans
            and self.spans[-1].table == blank.table
            and 0 <= self.spans[-1].address - blank.address < blank.size
        ):
            self.size -= self.spans.pop().size

    def _blank(self, table: ModbusTable, start: int, end: int) -> bool:
        return {self._words.get((table, at)) for at in range(start, end)} in ({0}, {0xFFFF})

    def span_with(self, table: ModbusTable, address: int) -> Span:
        return next(s for s in self.spans if s.table == table and 0 <= address - s.address < s.size)

    def read_singly(self, span: Span) -> None:
        """For a unit that closes up the holes in a long read, so that later values shift."""
        singles = (Span(span.table, span.address + offset, 1) for offset in range(span.size))
        self.spans.remove(span)
        self.spans += [single for single in singles if self._fetch(single) is not None]
        self._may_join = False

    def join_spans(self) -> None:
        """Read neighbours together where the unit allows, so that no float is torn in two."""
        joined: list[Span] = []
        for span in sorted(self.spans):
            last = joined[-1] if joined and self._may_join else None
            if last and (last.table, last.address + last.size) == span[:2]:
                both = Span(last.table, last.address, last.size + span.size)
                if both.size <= 2 * _LARGEST_READ - 4 and self._fetch(both) is not None:
                    joined[-1] = both
                    continue
            joined.append(span)
        self.spans = joined


def words_of(span: Span, data: bytes) -> Words:
    numbers = struct.unpack(f">{span.size}H", data)
    return {(span.table, span.address + offset): word for offset, word in enumerate(numbers)}
