"""Each analyzer's newest reading from memory, since the database may be `commit_s` behind."""

from itertools import repeat

from ...analysis.readings.records import Readings
from .rows import Columns, joined, take, to_columns, to_readings


class NewestReadings:
    """One thread puts, and any may ask."""

    def __init__(self) -> None:
        self._batches: dict[str, Readings] = {}  # by analyzer, the last that it was in

    def put(self, batch: Readings) -> None:
        self._batches.update(zip(batch.samples.analyzer, repeat(batch)))

    def over(self, stored: Readings) -> Readings:
        """What `read_latest` gave, with these in place of its older rows."""
        newest: dict[tuple[str, str], tuple[Columns, int]] = {}
        sources = [(stored, None), *_by_batch(self._batches.copy())]
        for batch, analyzers in sources:
            columns = to_columns([batch])
            for row, key in enumerate(zip(columns["boiler"], columns["analyzer"], strict=True)):
                if analyzers is None or key[1] in analyzers:
                    newest[key] = (columns, row)
        rows = [take(columns, [row]) for _, (columns, row) in sorted(newest.items())]
        return to_readings(joined(rows)) if rows else stored


def _by_batch(batches: dict[str, Readings]) -> list[tuple[Readings, set[str]]]:
    grouped: dict[int, tuple[Readings, set[str]]] = {}
    for analyzer, batch in batches.items():
        grouped.setdefault(id(batch), (batch, set()))[1].add(analyzer)
    return list(grouped.values())
