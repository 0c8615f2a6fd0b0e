"""Notice when the wall clock jumps, or cannot be believed."""

import time
from pathlib import Path

from ..storage.clock import now_ms

STEP_S = 2.0
_TIMESYNC = Path("/run/systemd/timesync")
_HARDWARE_CLOCK = Path("/sys/class/rtc/rtc0")


def _awaits_first_sync() -> bool:
    """A box with no hardware clock starts at a made-up time, until systemd-timesyncd sets it."""
    return (
        _TIMESYNC.is_dir()
        and not (_TIMESYNC / "synchronized").exists()
        and not _HARDWARE_CLOCK.exists()
    )


class ClockWatch:
    def __init__(self) -> None:
        self._offset_s = now_ms() / 1000 - time.monotonic()
        self._not_before_ms = 0
        self._unsynchronised = _awaits_first_sync()

    @property
    def uncertain(self) -> bool:
        return self._unsynchronised or now_ms() < self._not_before_ms

    def has_been(self, time_ms: int) -> None:
        """A record of an earlier run carries this time, so it should be later by now."""
        self._not_before_ms = max(self._not_before_ms, time_ms - round(STEP_S * 1000))

    def step_s(self) -> float:
        """How far the clock has jumped since the last call; zero for mere drift."""
        self._unsynchronised = self._unsynchronised and _awaits_first_sync()
        before_s = time.monotonic()
        wall_s = now_ms() / 1000
        if time.monotonic() - before_s > STEP_S / 2:  # a pause in between would look like a step
            return 0.0
        step_s, self._offset_s = wall_s - before_s - self._offset_s, wall_s - before_s
        if abs(step_s) < STEP_S:
            return 0.0
        self._not_before_ms = 0  # somebody has set the clock
        return step_s
