"""The thread of one `[notify]` table. Events wait in the journal until they have been sent."""

import logging
import time

from ...analysis.readings.records import AlarmEvent
from ...config.site import Site
from ...storage.clock import now_ms
from ...storage.health import NotifyHealth
from ...storage.outbox.journal import Journal
from ..alarms.states import is_more_pressing
from ..worker import Worker
from .pace import Pace
from .sending import Attempts, Notification
from .wording import compose

log = logging.getLogger(__name__)

_ROUND_S = 0.5
_QUICK_RETRIES_S = (2.0, 4.0)  # within one child process, which takes seconds to start
_FIRST_PAUSE_S, _LONGEST_PAUSE_S = 5.0, 60.0
_STOP_WAIT_S = 2.0


def notify_destination(target: str) -> str:
    """Its name in the journal."""
    return f"notify:{target}"


class Notifier(Worker):
    def __init__(self, site: Site, target: str, journal: Journal) -> None:
        super().__init__(notify_destination(target), _STOP_WAIT_S)
        self.target = target
        self.tried = False  # until then, having no error says nothing
        self.error: str | None = None
        self._site = site
        self._settings = site.notify[target]
        self._destination = notify_destination(target)
        self._journal = journal
        self._pace = Pace(self._settings.repeat_min * 60)
        self._attempts: Attempts | None = None
        self._sent = 0

    def stop(self) -> None:
        super().stop()
        if self._attempts:
            self._attempts.close()

    def health(self) -> NotifyHealth:
        waiting = self._journal.count_waiting(self._destination)
        return {"error": self.error, "waiting": waiting, "sent": self._sent}

    def _run(self) -> None:
        pause_s = 0.0
        while not self._stopping.wait(pause_s or _ROUND_S):
            try:
                self._round()
            except Exception as error:
                self.error, self.tried = repr(error), True
                log.exception("A notification could not be made")
            pause_s = min(max(pause_s * 2, _FIRST_PAUSE_S), _LONGEST_PAUSE_S) if self.error else 0

    def _round(self) -> None:
        entries = self._journal.waiting(self._destination)
        news = [event for _, event in entries if self._is_news(event)]
        unanswered = [
            event
            for event in self._journal.newest().values()
            if event.active and not event.acknowledged and self._is_pressing(event)
        ]
        now_s = time.monotonic()
        if news and not self._pace.news_is_due(news, now_s):
            return
        reminders = self._pace.reminders(unanswered, now_s, now_ms())
        if news or reminders:
            if not self._send(compose(self._site, news, reminders)):
                return
            self._sent += 1
            self._pace.note_sent(news, reminders, time.monotonic())
        elif self.error or not self.tried:  # a bad URL is found before an alarm needs it
            self._send(None)
        if entries:
            self._journal.confirm(self._destination, entries[-1].position)

    def _is_news(self, event: AlarmEvent) -> bool:
        return event.event in ("raised", "cleared") and self._is_pressing(event)

    def _is_pressing(self, event: AlarmEvent) -> bool:
        return not is_more_pressing(self._settings.min_priority, event.priority)

    def _send(self, notification: Notification | None) -> bool:
        self._attempts = attempts = Attempts(self._settings, notification, _QUICK_RETRIES_S)
        for failure in attempts:
            if self._stopping.is_set():
                return False
            self.error, self.tried = failure, True
            log.warning("Notifications to %s fail: %s", self.target, failure)
        if attempts.succeeded:
            self.error, self.tried = None, True
            if notification:
                log.info("Notified %s: %s", self.target, notification.title, extra={"fold": False})
        return attempts.succeeded
