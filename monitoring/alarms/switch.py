"""An alarm that follows a yes-or-no condition."""

from .delay import DelayedFlag
from .rules import AlarmRule
from .states import AlarmStates, Cause


class Switch:
    __slots__ = ("_analyzer", "_key", "_message_key", "_priority", "_states", "flag")

    def __init__(
        self, kind: str, rule: AlarmRule, states: AlarmStates, analyzer: str | None = None
    ) -> None:
        self._states = states
        self._key = (rule.boiler, rule.name)
        self._message_key = f"alarm.{kind}"
        self._priority = rule.settings.priority
        self._analyzer = analyzer
        self.flag = DelayedFlag(rule.settings, on=False)

    @property
    def at_rest(self) -> bool:
        """Neither active nor about to be."""
        return self._states.condition(self._key) is None and self.flag.changing_since_s is None

    def follow(self, condition: bool, now_s: float, time_ms: int, /, **said: str | float) -> None:
        """`said` fills the blanks of the message."""
        self.flag.on = self._states.condition(self._key) is not None
        if not self.flag.follow(condition, now_s):
            return
        if not condition:
            self._states.end_condition(self._key, time_ms)
            return
        if self._analyzer:
            said["analyzer"] = self._analyzer
        cause = Cause(self._priority, self._message_key, said, self._analyzer)
        self._states.set_condition(self._key, cause, time_ms)
