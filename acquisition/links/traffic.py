"""What the units of one link have seen on it besides their own answers."""

from math import inf
from time import monotonic

_OWED_FOR_S = 30.0
_OTHER_MASTER_FOR_S = 600.0


class Traffic:
    def __init__(self) -> None:
        self.has_neighbours = False  # other units can be polled while one waits
        self.reply_is_astray = False  # a gateway may pass it to whoever asks next
        self.slowest_reply_s = 0.0
        self.late_reply_at: dict[int, float] = {}  # by unit
        self._owed: dict[int, tuple[int, float]] = {}  # by unit: how many replies, until when
        self._other_master_until = -inf

    @property
    def has_other_master(self) -> bool:
        return monotonic() < self._other_master_until

    def owe_reply(self, unit: int) -> None:
        self._owed[unit] = self._owed_by(unit) + 1, monotonic() + _OWED_FOR_S

    def overhear_reply(self, unit: int) -> None:
        """A sound reply that nobody here waits for is late, or else another master's."""
        if owed := self._owed_by(unit):
            self._owed[unit] = owed - 1, monotonic() + _OWED_FOR_S
            self.late_reply_at[unit] = monotonic()
        else:
            self._other_master_until = monotonic() + _OTHER_MASTER_FOR_S

    def _owed_by(self, unit: int) -> int:
        count, until = self._owed.get(unit, (0, 0.0))
        return count if monotonic() < until else 0
