"""Alarms that come from looking over the stored record now and then."""

import logging
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from ..analysis.errors import OrsatError
from ..config.site import Site
from ..storage.clock import now_ms
from ..storage.errors import DatabaseAway
from .alarms.shared import SharedAlarms
from .alarms.states import Cause
from .worker import Worker

log = logging.getLogger(__name__)

_RETRY_S = 10.0

Findings = Iterable[tuple[str, Mapping[str, Cause]]]  # a boiler, and all that is wrong with it


class Review(NamedTuple):
    prefix: str  # of the alarms' names
    first_after_s: float
    every_s: float
    find: Callable[[Site], Findings]


class Reviewer(Worker):
    def __init__(self, site: Site, shared_alarms: SharedAlarms, reviews: Sequence[Review]) -> None:
        super().__init__("reviews", stop_wait_s=1)
        self._site = site
        self._shared_alarms = shared_alarms
        self._reviews = reviews

    def _run(self) -> None:
        due_s = {review: time.monotonic() + review.first_after_s for review in self._reviews}
        while not self._stopping.wait(0.5):
            for review in [review for review in due_s if due_s[review] <= time.monotonic()]:
                wait_s = review.every_s
                try:
                    self._hold(review)
                except DatabaseAway:
                    wait_s = _RETRY_S
                except Exception as error:
                    unexpected = not isinstance(error, OrsatError)
                    log.error("No %s* alarms: %s", review.prefix, error, exc_info=unexpected)
                due_s[review] = time.monotonic() + wait_s

    def _hold(self, review: Review) -> None:
        for boiler, causes in review.find(self._site):
            if self._stopping.is_set():
                return
            with self._shared_alarms.turn() as alarms:
                alarms.review(boiler, review.prefix, causes, now_ms())
