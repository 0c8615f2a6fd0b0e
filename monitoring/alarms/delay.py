"""On- and off-delay."""

from math import inf

from ...config.alarm import AlarmSettings


class DelayedFlag:
    """Follows a condition once it has been seen, or seen absent, for the whole delay.

    A gap of over `fresh_s` between two looks pauses the delay: it counts as one `poll_s`.
    A `cumulative` on-delay runs backwards while the condition is absent, and does not start
    again, so a condition that holds most of the time gets there in the end.
    """

    __slots__ = (
        "_cumulative",
        "_fresh_s",
        "_poll_s",
        "delay_s",
        "elapsed_s",
        "looked_s",
        "off_delay_s",
        "on",
    )

    def __init__(
        self,
        settings: AlarmSettings,
        fresh_s: float = inf,
        poll_s: float = 0.0,
        *,
        cumulative: bool = False,
    ) -> None:
        self._fresh_s, self._poll_s, self._cumulative = fresh_s, poll_s, cumulative
        self.delay_s, self.off_delay_s = settings.delay_s, settings.off_delay_s
        self.on = False
        self.elapsed_s: float | None = None  # of the delay that is running
        self.looked_s = -inf

    def set(self, on: bool) -> None:
        self.on, self.elapsed_s = on, None

    def follow(self, condition: bool, now_s: float) -> bool:
        """Whether this call turned the flag."""
        step_s, self.looked_s = now_s - self.looked_s, now_s
        if step_s > self._fresh_s:
            step_s = self._poll_s
        if condition == self.on:
            left_s = (self.elapsed_s or 0.0) - step_s
            runs_back = self._cumulative and not self.on and self.elapsed_s and left_s >= 0
            self.elapsed_s = left_s if runs_back else None
            return False
        self.elapsed_s = 0.0 if self.elapsed_s is None else self.elapsed_s + step_s
        if self.elapsed_s < (self.delay_s if condition else self.off_delay_s):
            return False
        self.set(condition)
        return True
