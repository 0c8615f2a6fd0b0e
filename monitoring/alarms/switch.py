"""An alarm that follows a yes-or-no condition."""

from math import inf

from .delay import DelayedFlag
from .rules import AlarmRule
from .states import AlarmStates, Cause


class Switch:
    __slots__ = ("_analyzer", "_key", "_kind", "_priority", "_states", "flag")

    def __init__(
        self,
        rule: AlarmRule,
        states: AlarmStates,
        analyzer: str | None = None,
        fresh_s: float = inf,
        poll_s: float = 0.0,
    ) -> None:
        self._states = states
        self._key = (rule.boiler, rule.name)
        self._kind = rule.kind
        self._priority = rule.settings.priority
        self._analyzer = analyzer
        self.flag = DelayedFlag(rule.settings, fresh_s, poll_s, cumulative=True)

    @property
    def cause(self) -> Cause | None:
        """What keeps it active, if it is."""
        return self._states.condition(self._key)

    @property
    def at_rest(self) -> bool:
        """Neither active nor about to be."""
        return self.cause is None and self.flag.elapsed_s is None

    def follow(self, condition: bool, now_s: float, time_ms: int, /, **said: str | float) -> bool:
        """Whether this call turned it. `said` fills the blanks of the message."""
        if self.flag.on != (self.cause is not None):  # its state was taken up from a store
            self.flag.set(not self.flag.on)
        if not self.flag.follow(condition, now_s):
            return False
        if condition:
            self.raise_now(time_ms, **said)
        else:
            self._states.end_condition(self._key, time_ms)
        return True

    def raise_now(self, time_ms: int, /, **said: str | float) -> None:
        """With no delay, and again if it is active already."""
        if self._analyzer:
            said["analyzer"] = self._analyzer
        key = "alarm.disk-filling" if "days" in said else f"alarm.{self._kind}"
        self._states.raise_anew(
            self._key, Cause(self._priority, key, said, self._analyzer), time_ms
        )
