"""On- and off-delay."""

from ...config.alarm import AlarmSettings


class DelayedFlag:
    """Follows a condition once it has held, or stayed away, for the whole delay."""

    __slots__ = ("_settings", "changing_since_s", "on")

    def __init__(self, settings: AlarmSettings, on: bool) -> None:
        self._settings = settings
        self.on = on
        self.changing_since_s: float | None = None

    def follow(self, condition: bool, now_s: float) -> bool:
        """Whether this call turned the flag."""
        if condition == self.on:
            self.changing_since_s = None
            return False
        if self.changing_since_s is None:
            self.changing_since_s = now_s
        delay_s = self._settings.delay_s if condition else self._settings.off_delay_s
        if now_s - self.changing_since_s < delay_s:
            return False
        self.on, self.changing_since_s = condition, None
        return True
