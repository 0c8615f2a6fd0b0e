"""Where the live screen's samples come from."""

import threading
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterator

from ...acquisition.polling.poller import Poller
from ...analysis.readings.records import Sample, Samples
from ...config.analyzer import AnalyzerSettings
from ...storage.clock import now_ms
from ...storage.readings.queries import read_readings
from ...storage.sql.database import Database

_MOST_SAMPLES = 20_000


class Feed(ABC):
    stale_after_s: float
    failure = ""  # why the last poll gave nothing

    @abstractmethod
    def recent(self, span_s: float) -> list[Sample]:
        """Oldest first."""

    def close(self) -> None:  # noqa: B027 (most hold nothing open)
        """Let go of the instrument."""


class PolledFeed(Feed):
    """The technician's own analyzer. It goes on polling while no browser looks."""

    def __init__(self, settings: AnalyzerSettings) -> None:
        self.stale_after_s = settings.stale_after_s
        self._samples: deque[Sample] = deque(maxlen=_MOST_SAMPLES)
        self._lock = threading.Lock()
        self._poller = Poller({"analyzer": settings}, self._take, self._fail)
        self._poller.start()

    def _take(self, sample: Sample) -> None:
        with self._lock:
            # After the clock is set back, what came before would pass for the newest.
            if self._samples and sample.time_ms < self._samples[-1].time_ms:
                self._samples.clear()
            self._samples.append(sample)
        self.failure = ""

    def _fail(self, _analyzer: str, cause: str) -> None:
        self.failure = cause

    def recent(self, span_s: float) -> list[Sample]:
        since_ms = now_ms() - 1000 * span_s
        with self._lock:
            return [sample for sample in self._samples if sample.time_ms >= since_ms]

    def close(self) -> None:
        self._poller.stop()


class StoredFeed(Feed):
    """One of a site's analyzers, as its daemon stores it."""

    def __init__(self, database: Database, name: str, boiler: str, stale_after_s: float) -> None:
        self.stale_after_s = stale_after_s
        self._database, self._name, self._boiler = database, name, boiler

    def recent(self, span_s: float) -> list[Sample]:
        blocks = read_readings(
            self._database,
            boiler=self._boiler,
            analyzer=self._name,
            since_ms=now_ms() - round(1000 * span_s),
            until_ms=now_ms() + round(1000 * self.stale_after_s),
        )
        return [sample for block in blocks for sample in _rows_of(block.samples)]


def _rows_of(samples: Samples) -> Iterator[Sample]:
    columns = {name: column.tolist() for name, column in samples.measured.items()}
    for row, time_ms in enumerate(samples.time_ms.tolist()):
        yield Sample(
            analyzer=samples.analyzer[row],
            boiler=samples.boiler[row],
            basis=samples.basis[row],
            time_ms=time_ms,
            monotonic_s=0,
            values={name: column[row] for name, column in columns.items()},
            state=samples.state[row],
            note=samples.note[row],
            borrowed=samples.borrowed[row],
        )
