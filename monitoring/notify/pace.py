"""When the next notification is due. It has no clock of its own."""

from collections import deque
from collections.abc import Iterable, Sequence
from math import inf

from ...analysis.readings.records import AlarmEvent
from ..alarms.states import Key

QUIET_S = 6.0  # the alarms of one event have different delays, and are waited for
LONGEST_GATHERING_S = 15.0
FLOOD_MESSAGES, FLOOD_S = 6, 600.0
DIGEST_EVERY_S = 300.0


def key_of(event: AlarmEvent) -> Key:
    return event.boiler, event.alarm


class Pace:
    def __init__(self, repeat_s: float) -> None:
        self._repeat_s = repeat_s or inf
        self._first_news_s: float | None = None
        self._last_news_s = -inf
        self._last_news_id: str | None = None
        self._sent_s: deque[float] = deque(maxlen=FLOOD_MESSAGES)
        self._flooded = False
        self._told_s: dict[Key, float] = {}

    def news_is_due(self, news: Sequence[AlarmEvent], now_s: float) -> bool:
        if not news:
            return False
        if news[-1].id != self._last_news_id:
            self._last_news_id, self._last_news_s = news[-1].id, now_s
        if self._first_news_s is None:
            self._first_news_s = now_s
        gathered_s = min(self._last_news_s + QUIET_S, self._first_news_s + LONGEST_GATHERING_S)
        if now_s < gathered_s:
            return False
        if not self._flooded or now_s - self._sent_s[-1] >= DIGEST_EVERY_S:
            return True
        return any(self._cannot_wait(event, now_s) for event in news)

    def _cannot_wait(self, event: AlarmEvent, now_s: float) -> bool:
        """A flood must not hold back a high alarm that is no part of it."""
        is_new = now_s - self._told_s.get(key_of(event), -inf) > FLOOD_S
        return is_new and event.event == "raised" and event.priority == "high"

    def reminders(
        self, unanswered: Sequence[AlarmEvent], now_s: float, time_ms: int
    ) -> list[AlarmEvent]:
        """Those that are due, with those that soon would be, so that they come as one."""
        since_s = [
            now_s - self._told_s[key]
            if (key := key_of(event)) in self._told_s
            else self._since_raised_s(event, now_s, time_ms)
            for event in unanswered
        ]
        if max(since_s, default=0) < self._repeat_s:
            return []
        return [e for e, s in zip(unanswered, since_s, strict=True) if s >= self._repeat_s / 2]

    def _since_raised_s(self, event: AlarmEvent, now_s: float, time_ms: int) -> float:
        """An earlier run told of it, as far as we know when it was raised."""
        since_s = max(0.0, (time_ms - event.time_ms) / 1000)
        self._told_s[key_of(event)] = now_s - since_s
        return since_s

    def note_sent(
        self, news: Sequence[AlarmEvent], reminders: Iterable[AlarmEvent], now_s: float
    ) -> None:
        self._told_s.update(dict.fromkeys(map(key_of, (*news, *reminders)), now_s))
        if news:
            goes_on = self._flooded and now_s - self._sent_s[-1] < FLOOD_S
            self._first_news_s = None
            self._sent_s.append(now_s)
            many = len(self._sent_s) == FLOOD_MESSAGES and now_s - self._sent_s[0] < FLOOD_S
            self._flooded = many or (goes_on and len(news) > 2)
