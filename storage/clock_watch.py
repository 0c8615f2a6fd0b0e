"""Whether the wall clock can be believed. Readings, pruning and summaries all go by this.

It remembers the highest certain time: in a note on the local disk and, through the heartbeat, in
the database and its backups. Imported readings have no say in it.
"""

import threading
import time
from dataclasses import asdict, dataclass
from math import inf
from pathlib import Path

from sqlalchemy import select

from .clock import now_ms
from .outbox.records import read_note, write_note
from .records.sites import read_heartbeat
from .schema import DAY_MS, writers
from .sql.database import Database

STEP_S = 2.0
_STEP_MS = round(STEP_S * 1000)
_LONGEST_BELIEVED_GAP_MS = 2 * DAY_MS
_TRIAL_MS = DAY_MS  # a clock that went far is believed once it has gone on from there this long
_SAVE_EVERY_S = 60.0
_TIMESYNC = Path("/run/systemd/timesync")
_HARDWARE_CLOCK = Path("/sys/class/rtc/rtc0/since_epoch")
_YEAR_2020_S = 1_577_836_800


def boot_id() -> str:
    """Differs after each boot, and between boxes cloned from one card."""
    try:
        return Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    except OSError:
        return ""


def _is_synchronised() -> bool:
    return (_TIMESYNC / "synchronized").exists()


def _time_is_made_up() -> bool:
    """As on a box with no clock chip, or one with no battery, until something sets its clock."""
    if _is_synchronised():
        return False
    try:
        return int(_HARDWARE_CLOCK.read_text()) < _YEAR_2020_S
    except (OSError, ValueError):
        return _TIMESYNC.is_dir()  # elsewhere, as in a container, the host keeps the time


@dataclass
class _Memory:
    certain_ms: int = 0
    trial_since_ms: int | None = None  # when the clock was first seen far from `certain_ms`
    seen_ms: int = 0
    boot: str = ""
    offset_s: float = 0.0  # of the wall clock from the monotonic one
    was_set: bool = False  # in that boot


class ClockWatch:
    """Any thread may ask."""

    def __init__(self, state_dir: Path) -> None:
        self._path = state_dir / "clock.note"
        self._lock = threading.Lock()
        memory = self._memory = _Memory(**read_note(self._path) or {})
        boot, offset_s = boot_id(), now_ms() / 1000 - time.monotonic()
        moved = abs(offset_s - memory.offset_s) >= STEP_S
        memory.was_set = bool(boot) and boot == memory.boot and (memory.was_set or moved)
        memory.boot, memory.offset_s = boot, offset_s
        self._made_up = not memory.was_set and _time_is_made_up()
        self._remembers = memory.certain_ms > 0
        self._consulted = False
        self._overruled = False  # the clock was set in this run, and what is stored is outdated
        self._step_s = 0.0
        self._save_at_s = -inf

    def consult(self, database: Database) -> None:
        """Learn the highest certain time of the runs that wrote to this database."""
        stored_ms = _stored_time_ms(database)
        with self._lock:
            if stored_ms and not self._overruled:
                own_ms = self._memory.certain_ms if self._remembers else 0
                self._memory.certain_ms = max(own_ms, stored_ms)
            self._consulted = self._remembers = True

    @property
    def uncertain(self) -> bool:
        return self._look()[1]

    @property
    def certain_ms(self) -> int:
        return self._memory.certain_ms

    def pruning_time_ms(self) -> int | None:
        """It is surely this late. None while ages cannot be told."""
        time_ms, uncertain = self._look()
        return None if uncertain or not self._consulted else min(time_ms, self.certain_ms)

    def step_s(self) -> float:
        """How far the clock has jumped since the last call; zero for mere drift."""
        self._look()
        with self._lock:
            step_s, self._step_s = self._step_s, 0.0
        return step_s

    def save(self, at_once: bool = False) -> None:
        """Call it often; it writes each minute, and after a step."""
        if at_once or time.monotonic() >= self._save_at_s:
            self._look()
            self._save_at_s = time.monotonic() + _SAVE_EVERY_S
            write_note(self._path, asdict(self._memory))

    def _look(self) -> tuple[int, bool]:
        with self._lock:
            before_s, time_ms = time.monotonic(), now_ms()
            if time.monotonic() - before_s < STEP_S / 2:  # a pause here would look like a step
                self._notice_step(time_ms, time_ms / 1000 - before_s)
            self._made_up = self._made_up and _time_is_made_up()
            if not self._made_up:
                self._follow(time_ms)
            return time_ms, self._made_up or time_ms < self._memory.certain_ms - _STEP_MS

    def _notice_step(self, time_ms: int, offset_s: float) -> None:
        memory = self._memory
        step_s, memory.offset_s = offset_s - memory.offset_s, offset_s
        if abs(step_s) < STEP_S:
            return
        self._step_s, self._save_at_s, self._made_up = step_s, -inf, False
        memory.was_set = True
        # A step from a certain time is somebody setting the clock, unless it goes far back.
        was_behind = memory.seen_ms < memory.certain_ms - _STEP_MS
        doubtful = time_ms < memory.certain_ms - (_STEP_MS if was_behind else DAY_MS)
        memory.trial_since_ms = time_ms if doubtful else None
        if not doubtful:
            memory.certain_ms, self._overruled = min(memory.certain_ms, time_ms), True

    def _follow(self, time_ms: int) -> None:
        memory = self._memory
        since_ms = memory.trial_since_ms
        if since_ms is not None and time_ms < since_ms - _STEP_MS:
            memory.trial_since_ms = None
        elif since_ms is not None and time_ms - since_ms > _TRIAL_MS:
            if since_ms > memory.certain_ms or time_ms < memory.certain_ms:
                memory.certain_ms = min(memory.seen_ms, time_ms)
            memory.trial_since_ms, self._overruled = None, True
        memory.seen_ms = time_ms
        ahead_ms = time_ms - memory.certain_ms
        if not memory.certain_ms or -_STEP_MS <= ahead_ms <= _LONGEST_BELIEVED_GAP_MS:
            memory.certain_ms, memory.trial_since_ms = max(memory.certain_ms, time_ms), None
        elif memory.trial_since_ms is None and (ahead_ms > 0 or _is_synchronised()):
            memory.trial_since_ms, self._save_at_s = time_ms, -inf


def _stored_time_ms(database: Database) -> int | None:
    if (heartbeat := read_heartbeat(database)) is None:
        return None
    if (certain_ms := heartbeat.health.get("certain_ms")) is not None:
        return certain_ms
    # The first release believed any later time, unless it had pruned.
    with database.connect() as connection:
        pruned = select(writers.c.pruned_ms).where(writers.c.site == database.site_id)
        return max(heartbeat.time_ms, connection.scalar(pruned) or now_ms())
