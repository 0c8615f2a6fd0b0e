"""Each alarm's ISA-18.2 state, and the events that change it."""

import uuid
from dataclasses import dataclass, field, replace
from typing import Any

from ...analysis.readings.records import AlarmEvent, EventKind, Priority
from ...config.language import Translator

MAX_SHELVE_S = 30 * 86400
MOST_PRESSING_FIRST = ("high", "medium", "low")
_CLOCK_STEP_MS = 2000

Key = tuple[str, str]  # boiler and alarm


def is_more_pressing(priority: Priority, other: Priority) -> bool:
    return MOST_PRESSING_FIRST.index(priority) < MOST_PRESSING_FIRST.index(other)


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


def _over(alarm: str, ended: Cause) -> Cause:
    """It keeps what raised the alarm, for whoever reads it next morning."""
    if was := ended.message_values.get("cause"):
        said = {"alarm": alarm, "cause": was}
        return Cause(ended.priority, "alarm.over-with-cause", said, ended.analyzer)
    return Cause(ended.priority, "alarm.over", {"alarm": alarm}, ended.analyzer)


class AlarmStates:
    """Turns conditions and operators' requests into events. It has no clock and no lock."""

    def __init__(self, translator: Translator) -> None:
        self._translator = translator
        self._sequence = 0
        self._unread: list[AlarmEvent] = []
        self._conditions: dict[Key, Cause] = {}
        self._shelved_for_s: dict[Key, float] = {}  # counted down, whatever the clock does
        self._shelved_earlier: set[Key] = set()  # by an earlier run: only the clock knows when
        self.newest: dict[Key, AlarmEvent] = {}
        self.raised_ms: dict[Key, int] = {}

    def restore(self, event: AlarmEvent, now_ms: int) -> None:
        """Take up an alarm's state from its newest event, in place of any that it had."""
        key = (event.boiler, event.alarm)
        self.newest[key], self.raised_ms[key] = event, event.time_ms
        self._sequence = max(self._sequence, event.sequence)
        self._conditions.pop(key, None)
        self._forget_shelving(key)
        if event.active:
            self._conditions[key] = Cause(**{k: getattr(event, k) for k in Cause.__match_args__})
        if event.shelved_until_ms is not None:
            set_back = now_ms < event.time_ms - _CLOCK_STEP_MS
            self._shelved_for_s[key] = 0 if set_back else (event.shelved_until_ms - now_ms) / 1000
            self._shelved_earlier.add(key)

    def take_events(self) -> list[AlarmEvent]:
        events, self._unread = self._unread, []
        return events

    def condition(self, key: Key) -> Cause | None:
        """What keeps the alarm active, shelved or not."""
        return self._conditions.get(key)

    def active(self) -> list[Key]:
        return list(self._conditions)

    def set_condition(self, key: Key, cause: Cause, time_ms: int) -> None:
        if key in self._conditions:
            self._conditions[key] = cause
        else:
            self.raise_anew(key, cause, time_ms)

    def raise_anew(self, key: Key, cause: Cause, time_ms: int) -> None:
        """Even if it is active. A shelving holds, unless it was of a less pressing alarm."""
        self._conditions[key] = cause
        if key not in self._shelved_for_s or is_more_pressing(
            cause.priority, self.newest[key].priority
        ):
            self._raise(key, cause, time_ms)

    def end_condition(self, key: Key, time_ms: int, cause: Cause | None = None) -> None:
        ended = self._conditions.pop(key, None)
        if ended and self.newest[key].active:
            cause = cause or _over(key[1], ended)
            self._follow(key, "cleared", time_ms, active=False, **self._said(key, cause))

    def withdraw(self, key: Key, time_ms: int, cause: Cause | None = None) -> None:
        """End an alarm that nothing is left to judge. Nobody need acknowledge that."""
        newest = self.newest[key]
        self._conditions.pop(key, None)
        shelved = self._shelved_for_s.get(key, 0) > 0
        self._forget_shelving(key)
        if newest.active or shelved or not newest.acknowledged:
            said = self._said(
                key, cause or Cause(newest.priority, "alarm.removed", {"alarm": key[1]})
            )
            ended = {"active": False, "acknowledged": True, "shelved_until_ms": None}
            self._follow(key, "cleared", time_ms, None, None, **ended, **said)

    def acknowledge(self, key: Key, time_ms: int, user: str | None, comment: str | None) -> None:
        if key in self.newest and not self.newest[key].acknowledged:
            self._follow(key, "acknowledged", time_ms, user, comment, acknowledged=True)

    def shelve(
        self, key: Key, time_ms: int, until_ms: int, user: str | None, comment: str | None
    ) -> None:
        """Raise nothing until then. A time that has passed ends a shelving."""
        until_ms = min(until_ms, time_ms + MAX_SHELVE_S * 1000)
        if key not in self.newest or self.newest[key].shelved_until_ms == until_ms:
            return
        if until_ms > time_ms:
            self._shelved_earlier.discard(key)
            self._shelved_for_s[key] = (until_ms - time_ms) / 1000
            self._note_shelving(key, time_ms, until_ms, user, comment)
        elif key in self._shelved_for_s:
            self._note_shelving(key, time_ms, None, user, comment)
            self._end_shelving(key, time_ms)

    def pass_time(self, elapsed_s: float, time_ms: int) -> None:
        """End the shelvings that have run out, by the count or by the clock."""
        for key in list(self._shelved_for_s):
            newest = self.newest[key]
            by_clock_ms = (newest.shelved_until_ms or 0) - time_ms
            left_s = self._shelved_for_s[key] = self._shelved_for_s[key] - elapsed_s
            if left_s <= 0 or by_clock_ms <= 0:
                self._end_shelving(key, time_ms)
            elif by_clock_ms - left_s * 1000 > _CLOCK_STEP_MS:  # set back: say the true end
                until_ms = time_ms + round(left_s * 1000)
                self._note_shelving(key, time_ms, until_ms, newest.user, newest.comment)
            elif left_s * 1000 - by_clock_ms > _CLOCK_STEP_MS:
                self._shelved_for_s[key] = by_clock_ms / 1000

    def distrust_clock(self, time_ms: int) -> None:
        """With a wrong clock, nobody can say how much of an earlier run's shelving is left."""
        for key in list(self._shelved_earlier):
            self._end_shelving(key, time_ms)

    def _end_shelving(self, key: Key, time_ms: int) -> None:
        """It leaves no end time behind, which a clock that is set back would revive."""
        self._forget_shelving(key)
        if key in self._conditions:
            self._raise(key, self._conditions[key], time_ms)
        elif self.newest[key].shelved_until_ms is not None:
            self._note_shelving(key, time_ms, None, None, None)

    def _forget_shelving(self, key: Key) -> None:
        self._shelved_for_s.pop(key, None)
        self._shelved_earlier.discard(key)

    def _note_shelving(
        self, key: Key, time_ms: int, until_ms: int | None, user: str | None, comment: str | None
    ) -> None:
        cause = self._conditions.get(key)
        changes = {"acknowledged": True, "active": cause is not None}
        if cause:  # it may have come back, unannounced, since the newest event
            changes |= self._said(key, cause)
        self._follow(key, "shelved", time_ms, user, comment, shelved_until_ms=until_ms, **changes)

    def _said(self, key: Key, cause: Cause) -> dict[str, Any]:
        try:
            message = self._translator.text(cause.message_key, **cause.message_values)
        except (KeyError, OSError):  # restored, and worded by another version
            message = self.newest[key].message if key in self.newest else key[1]
        return {name: getattr(cause, name) for name in Cause.__match_args__} | {"message": message}

    def _identity(self, time_ms: int) -> dict[str, Any]:
        # Starting from the time keeps the order even after the journal was lost with its disk.
        self._sequence = max(self._sequence + 1, time_ms)
        return {"id": str(uuid.uuid4()), "sequence": self._sequence, "time_ms": time_ms}

    def _raise(self, key: Key, cause: Cause, time_ms: int) -> None:
        self._forget_shelving(key)
        self.raised_ms[key] = time_ms
        details = self._identity(time_ms) | self._said(key, cause)
        self._record(
            AlarmEvent(
                boiler=key[0],
                alarm=key[1],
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
