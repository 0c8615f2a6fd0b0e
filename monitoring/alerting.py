"""A site's alarms, with the ways in which they reach people: MQTT and notifications."""

import time
from collections.abc import Callable, Sequence
from typing import TypedDict

from ..analysis.readings.records import Readings, Sample
from ..config.site import Site
from ..storage.health import MqttHealth, NotifyHealth
from ..storage.outbox.journal import Journal
from .alarms.judge import Alarms
from .alarms.rules import notify_failure
from .alarms.shared import SharedAlarms
from .mqtt.alarm_delivery import BROKER
from .mqtt.publisher import Publisher
from .notify.notifier import Notifier, notify_destination
from .pipeline import Consumer
from .worker import Worker


class DeliveryHealth(TypedDict):
    mqtt: MqttHealth
    notify: dict[str, NotifyHealth]


def alarm_destinations(site: Site) -> list[str]:
    """Those for which the journal keeps events, beside the database."""
    return [*([BROKER] if site.mqtt else []), *map(notify_destination, site.notify)]


class Alerting:
    """Making it checks the rules. `open` takes up the stored states and makes the parts."""

    def __init__(self, site: Site, review_prefixes: Sequence[str] = ()) -> None:
        self.alarms = Alarms(site, time.monotonic(), review_prefixes)
        self.consumers: list[Consumer] = [self._judge]
        self.parts: dict[str, Worker] = {}
        self._site = site
        self._publisher: Publisher | None = None
        self._notifiers: list[Notifier] = []

    def open(self, journal: Journal, on_events: Callable[[], None] = lambda: None) -> None:
        site = self._site
        if site.mqtt:
            self.parts["mqtt"] = self._publisher = Publisher(site, site.mqtt, journal, self.alarms)
            self.consumers.append(self._publisher.put)
        self._notifiers = [Notifier(site, target, journal) for target in site.notify]
        self.parts |= {notify_destination(each.target): each for each in self._notifiers}

        def wake() -> None:
            if self._publisher:
                self._publisher.wake()
            on_events()

        self.shared = SharedAlarms(self.alarms, journal, wake)

    def _judge(self, rows: Sequence[Sample], readings: Readings) -> None:
        with self.shared.turn() as alarms:
            alarms.judge(rows, readings)

    def tick(self, now_s: float, time_ms: int) -> None:
        """What happens with no reading. It takes its own turn at the alarms."""
        with self.shared.turn() as alarms:
            alarms.tick(now_s, time_ms)
            if self._publisher and self._publisher.tried:
                error = self._publisher.error
                alarms.follow("mqtt-failure", bool(error), now_s, time_ms, cause=error or "")
            for notifier in self._notifiers:
                if notifier.tried:
                    error, target = notifier.error or "", notifier.target
                    said = {"cause": error, "target": target}
                    alarms.follow(notify_failure(target), bool(error), now_s, time_ms, **said)

    def health(self) -> DeliveryHealth:
        return {
            "mqtt": self._publisher.health() if self._publisher else {"configured": False},
            "notify": {each.target: each.health() for each in self._notifiers},
        }
