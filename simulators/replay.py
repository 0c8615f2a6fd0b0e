"""A recorded log as the flue that an instrument looks at."""

import time
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ..analysis.errors import OrsatError
from ..analysis.readings.records import Basis, Samples
from .source import Source

_LONGEST_ROW_S = 3600.0
_GAP_IN_ROWS = 3.0  # a longer wait than so many of the one before is a gap in the log


class _Row(NamedTuple):
    time_s: float
    values: dict[str, float]


class Replay(Source):
    """Shows values as recorded, whatever the instrument's basis, and ends after the last row.

    With no `speed`, each poll gets the next row. With one, the log's clock starts at the first
    poll, and nothing has a value during a gap in the log.
    """

    def __init__(self, blocks: Iterable[Samples], speed: float | None = None) -> None:
        self._rows = _rows(blocks)
        self._speed = speed
        self._shown: _Row | None = None
        self._next = next(self._rows, None)
        self._started: tuple[float, float] | None = None  # by our clock, and by the log's
        self._step_s = _LONGEST_ROW_S
        self.rows_passed = 0
        self.ended = self._next is None
        self.error: OrsatError | None = None  # why it ended early

    def next_poll(self) -> None:
        if self._speed is None:
            self.ended = self._next is None
            self._advance()

    def look(self, basis: Basis) -> dict[str, float] | None:
        in_gap = self._speed is not None and self._catch_up(self._speed)
        if self.ended or self._shown is None:
            return None
        return {} if in_gap else self._shown.values

    def _catch_up(self, speed: float) -> bool:
        """Move to the row of this moment, and tell whether that row is already too old."""
        if self._started is None and self._next is not None:
            self._started = time.monotonic(), self._next.time_s
        if self._started is None:
            return False
        log_s = self._started[1] + (time.monotonic() - self._started[0]) * speed
        while self._next is not None and self._next.time_s <= log_s:
            self._advance()
        age_s = log_s - self._shown.time_s if self._shown else 0
        self.ended = self._next is None and age_s > self._step_s
        return age_s > _GAP_IN_ROWS * self._step_s

    def _advance(self) -> None:
        if self._next is None:
            return
        if self._shown is not None and self._next.time_s > self._shown.time_s:
            self._step_s = min(self._next.time_s - self._shown.time_s, 2 * self._step_s)
        self._shown = self._next
        self.rows_passed += 1
        try:
            self._next = next(self._rows, None)
        except OrsatError as error:
            self._next, self.error = None, error


def _rows(blocks: Iterable[Samples]) -> Iterator[_Row]:
    """Rows in which the instrument was not measuring have no values."""
    for block in blocks:
        columns = {name: values.tolist() for name, values in block.measured.items()}
        for index, time_ms in enumerate(block.time_ms.tolist()):
            names = columns if block.state[index] == "ok" else ()
            yield _Row(time_ms / 1000, {name: columns[name][index] for name in names})
