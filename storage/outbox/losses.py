"""What was damaged or refused. Such a thing is over at once, yet somebody must hear of it."""

import logging
import threading
import time
from pathlib import Path

from ...analysis.messages import joined, msg
from .records import read_note, write_note

log = logging.getLogger(__name__)

SHOWN_FOR_S = 600.0
_MOST_SHOWN = 3


class Losses:
    """Each is a storage failure for ten minutes of running, also across a restart."""

    def __init__(self, state_dir: Path) -> None:
        self.damaged = 0  # files, since the start
        self.set_aside: str | None = None  # the last of them
        self._path = state_dir / "losses.note"
        self._lock = threading.Lock()
        self._shown: list[str] = read_note(self._path) or []
        self._until_s = time.monotonic() + SHOWN_FOR_S

    def report(self, what: str) -> None:
        log.error("%s", what)
        with self._lock:
            self._until_s = time.monotonic() + SHOWN_FOR_S
            if what not in self._shown:
                self._shown = [*self._shown, what][-_MOST_SHOWN:]
                write_note(self._path, self._shown)

    def report_damage(self, aside: Path) -> None:
        self.damaged += 1
        self.set_aside = str(aside)
        self.report(
            msg("a damaged file is set aside as {file}; what was sound in it is in use", file=aside)
        )

    def recent(self) -> str | None:
        if self._shown and time.monotonic() >= self._until_s:
            with self._lock:
                self._shown = []
                write_note(self._path, [])
        return joined(shown) if (shown := self._shown) else None
