"""A log that says a repeating problem once, then counts it."""

import logging
import os
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass

FOLD_S = 600.0
_MOST_REMEMBERED = 5000


@dataclass(slots=True)
class _Repeats:
    record: logging.LogRecord
    until_s: float
    count: int = 0


class FoldingHandler(logging.StreamHandler):  # type: ignore[type-arg]
    """Holds back a line that was written in the last ten minutes, then says how often it came.

    A record with `extra={"fold": False}` is always written. Records with one `extra={"kind": ...}`
    count as one line, however their texts differ.
    """

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        super().__init__()
        self._clock = clock
        self._seen: dict[Hashable, _Repeats] = {}  # oldest first

    def emit(self, record: logging.LogRecord) -> None:
        now_s, text = self._clock(), record.getMessage()
        self._summarise(now_s)
        kind = getattr(record, "kind", None) or text
        if kind in self._seen:
            self._seen[kind].count += 1
            return
        super().emit(record)
        if getattr(record, "fold", True):
            bare = logging.LogRecord(record.name, record.levelno, "", 0, text, None, None)
            self._seen[kind] = _Repeats(bare, now_s + FOLD_S)

    def close(self) -> None:
        self._summarise(float("inf"), again=False)
        super().close()

    def _summarise(self, now_s: float, again: bool = True) -> None:
        while self._seen:
            kind, repeats = next(iter(self._seen.items()))
            if now_s < repeats.until_s and len(self._seen) < _MOST_REMEMBERED:
                return
            del self._seen[kind]
            if repeats.count:
                record = repeats.record
                summary = f"Repeated {repeats.count} times: {record.getMessage()}"
                super().emit(
                    logging.LogRecord(record.name, record.levelno, "", 0, summary, None, None)
                )
                if again:
                    self._seen[kind] = _Repeats(record, now_s + FOLD_S)


def log_to_stderr(verbose: bool = False) -> None:
    handler = FoldingHandler()
    stamp = "" if "JOURNAL_STREAM" in os.environ else "%(asctime)s "  # journald adds its own
    handler.setFormatter(logging.Formatter(f"{stamp}%(levelname)-7s %(message)s", "%Y-%m-%d %X"))
    logging.raiseExceptions = False  # a log on a full disk must not print tracebacks
    logging.getLogger().addHandler(handler)
    logging.getLogger("orsat").setLevel(logging.DEBUG if verbose else logging.INFO)
