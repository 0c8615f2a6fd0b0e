"""Each alarm's ISA-18.2 state, and the events that change it."""

import uuid
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from ...analysis.readings.records import AlarmEvent, EventKind, Priority
from ...config.language import Translator

MAX_SHELVE_S = 30 * 86400
MOST_PRESSING_FIRST = ("high", "medium", "low")

Key = tuple[str, str]  # boiler and alarm


@dataclass(frozen=True, slots=True)
class Cause:
    """Why an alarm is raised or cleared."""

    priority: Priority
    message_key: str
    message_values: dict[str, str | float] = field(default_factory=dict)
    analyzer: str | None = None
    quantity: str | None = None
    value: float | None = None
    limit: float | None = None


class AlarmStates:
    """Turns conditions and operators' requests into events. It has no clock and no lock."""

    def __init__(self, translator: Translator) -> None:
        self._translator = translator
        self._sequence = 0
        self._unread: list[AlarmEvent] = []
        self._conditions: dict[Key, Cause] = {}
        self._shelved_for_s: dict[Key, float] = {}  # counted down, so a clock step changes nothing
        self.newest: dict[Key, AlarmEvent] = {}

    def restore(self, event: AlarmEvent, now_ms: int) -> None:
        """Take up an alarm's state from its newest event."""
        key = (event.boiler, event.alarm)
        self.newest[key] = event
        self._sequence = max(self._sequence, event.sequence)
        if event.active:
            self._conditions[key] = Cause(**{k: getattr(event, k) for k in Cause.__match_args__})
        if event.shelved_until_ms is not None:
            self._shelved_for_s[key] = (event.shelved_until_ms - max(now_ms, event.time_ms)) / 1000

    def take_events(self) -> list[AlarmEvent]:
        events, self._unread = self._unread, []
        return events

    def condition(self, key: Key) -> Cause | None:
        """What keeps the alarm active, shelved or not."""
        return self._conditions.get(key)

    def active(self) -> list[Key]:
        return list(self._conditions)

    def set_condition(self, key: Key, cause: Cause, time_ms: int) -> None:
        if key not in self._conditions and key not in self._shelved_for_s:
            self._raise(key, cause, time_ms)
        self._conditions[key] = cause

    def end_condition(self, key: Key, time_ms: int, cause: Cause | None = None) -> None:
        ended = self._conditions.pop(key, None)
        if ended and self.newest[key].active:
            cause = cause or Cause(ended.priority, "alarm.over", {"alarm": key[1]}, ended.analyzer)
            self._follow(key, "cleared", time_ms, active=False, **self._said(cause))

    def withdraw(self, key: Key, time_ms: int) -> None:
        """End an alarm whose rule is gone. Nobody need acknowledge that."""
        if self._conditions.pop(key, None):
            cause = Cause(self.newest[key].priority, "alarm.removed", {"alarm": key[1]})
            said = self._said(cause)
            self._follow(key, "cleared", time_ms, active=False, acknowledged=True, **said)

    def acknowledge(self, key: Key, time_ms: int, user: str | None, comment: str | None) -> None:
        if key in self.newest and not self.newest[key].acknowledged:
            self._follow(key, "acknowledged", time_ms, user, comment, acknowledged=True)

    def shelve(
        self, key: Key, time_ms: int, until_ms: int, user: str | None, comment: str | None
    ) -> None:
        """Raise nothing until then. A time that has passed ends a shelving."""
        until_ms = min(max(until_ms, time_ms), time_ms + MAX_SHELVE_S * 1000)
        if key not in self.newest or self.newest[key].shelved_until_ms == until_ms:
            return
        if until_ms == time_ms and key not in self._shelved_for_s:
            return
        self._shelved_for_s[key] = (until_ms - time_ms) / 1000
        cause = self._conditions.get(key)
        changes = {"acknowledged": True, "active": cause is not None}
        if cause:  # it may have come back, unannounced, since the newest event
            changes |= self._said(cause)
        self._follow(key, "shelved", time_ms, user, comment, shelved_until_ms=until_ms, **changes)

    def pass_time(self, elapsed_s: float, time_ms: int) -> None:
        """End the shelvings that have run out; what still holds is raised again."""
        for key in list(self._shelved_for_s):
            self._shelved_for_s[key] -= elapsed_s
            if self._shelved_for_s[key] <= 0:
                del self._shelved_for_s[key]
                if key in self._conditions:
                    self._raise(key, self._conditions[key], time_ms)

    def _said(self, cause: Cause) -> dict[str, Any]:
        message = self._translator.text(cause.message_key, **cause.message_values)
        return asdict(cause) | {"message": message}

    def _identity(self, time_ms: int) -> dict[str, Any]:
        # Starting from the time keeps the order even after the journal was lost with its disk.
        self._sequence = max(self._sequence + 1, time_ms)
        return {"id": str(uuid.uuid4()), "sequence": self._sequence, "time_ms": time_ms}

    def _raise(self, key: Key, cause: Cause, time_ms: int) -> None:
        boiler, alarm = key
        details = self._identity(time_ms) | self._said(cause)
        self._record(
            AlarmEvent(
                boiler=boiler,
                alarm=alarm,
                event="raised",
                active=True,
                acknowledged=False,
                **details,
            )
        )

    def _follow(
        self,
        key: Key,
        kind: EventKind,
        time_ms: int,
        user: str | None = None,
        comment: str | None = None,
        **changes: Any,
    ) -> None:
        changes |= self._identity(time_ms)
        self._record(replace(self.newest[key], event=kind, user=user, comment=comment, **changes))

    def _record(self, event: AlarmEvent) -> None:
        self.newest[event.boiler, event.alarm] = event
        self._unread.append(event)
