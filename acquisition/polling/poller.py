"""Poll every analyzer at its own rate, with one thread for each link."""

import heapq
import logging
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import count
from math import inf
from pathlib import Path
from time import monotonic

from ...analysis.messages import msg
from ...analysis.readings.records import Sample
from ...config.analyzer import AnalyzerSettings, group_by_link
from ..errors import Postponed, ReadError
from ..links.link import Stopped
from ..links.recording import Recorder
from .polled_analyzer import PolledAnalyzer, analyzers_on_one_link

_FIRST_RETRY_S = 0.5
_MAX_RETRY_S = 3.0
_DEAD_AFTER_FAILURES = 2
_DEAD_UNITS_SHARE = 0.2  # of a link's time, while any other unit on it answers
_REOPEN_AFTER_SILENCE_S = 5.0
_STUCK_AFTER_S = 60.0
_STOP_WAIT_S = 2.0
_HEAD_START_S = 0.0005  # that a link gets over the next, for each of its units

log = logging.getLogger(__name__)


class Poller:
    """The callbacks come from the links' threads. Analyzers with no `connect` are ignored."""

    def __init__(
        self,
        analyzers: Mapping[str, AnalyzerSettings],
        on_sample: Callable[[Sample], None],
        on_failure: Callable[[str, str], None],
        record: Path | None = None,
    ) -> None:
        links = [analyzers_on_one_link(sharers) for sharers in group_by_link(analyzers)]
        self._threads = [
            _LinkThread(polled_analyzers, on_sample, on_failure) for polled_analyzers in links
        ]
        self._recorder = Recorder(record, [thread.link for thread in self._threads])

    def start(self, powered_at: float = -inf) -> None:
        """`powered_at` is the monotonic time at which the site's power came back, if it failed."""
        # Busy links that poll at the same instant fight for the interpreter, at thrice the cost.
        start, offset_s = monotonic(), 0.0
        for thread in self._threads:
            for polled in thread.polled_analyzers:
                polled.powered_at = powered_at
            thread.first_poll_at = start + offset_s % 1
            thread.start()
            offset_s += _HEAD_START_S * len(thread.polled_analyzers)

    def stop(self) -> None:
        """No callback starts after this returns, even if a link is still trying to connect."""
        for thread in self._threads:
            thread.link.stopping.set()
        deadline = monotonic() + _STOP_WAIT_S
        for thread in self._threads:
            if thread.is_alive():
                thread.join(max(0.0, deadline - monotonic()))
        self._recorder.close()

    @property
    def alive(self) -> bool:
        """Whether every link's thread runs and none is stuck."""
        return all(thread.is_alive() and not thread.is_stuck() for thread in self._threads)

    def counters(self) -> dict[str, dict[str, int]]:
        """For each analyzer: polls made, those that failed, and those a busy link left out."""
        return {
            one.name: {"polls": one.polls, "failures": one.failures, "missed": one.missed}
            for thread in self._threads
            for one in thread.polled_analyzers
        }


class _LinkThread(threading.Thread):
    def __init__(
        self,
        polled_analyzers: list[PolledAnalyzer],
        on_sample: Callable[[Sample], None],
        on_failure: Callable[[str, str], None],
    ) -> None:
        self.polled_analyzers = polled_analyzers
        self.link = polled_analyzers[0].link
        super().__init__(name=f"link {self.link.name}", daemon=True)
        self.first_poll_at = 0.0
        self._on_sample = on_sample
        self._on_failure = on_failure
        self._longest_timeout_s = max(one.analyzer.timeout_s for one in polled_analyzers)
        self._answering = len(polled_analyzers)
        self._next_probe_at = 0.0
        self._last_poll_failed = False
        self.link.traffic.has_neighbours = len(polled_analyzers) > 1
        self._reported: set[type[Exception]] = set()

    def is_stuck(self) -> bool:
        return monotonic() - self.link.awake_at > _STUCK_AFTER_S + self._longest_timeout_s

    def run(self) -> None:
        try:
            with suppress(Stopped):
                self._keep_schedule()
        finally:
            self.link.close()

    def _keep_schedule(self) -> None:
        link = self.link
        releases = (
            self.polled_analyzers[0].analyzer.release_after_poll
            and not self.polled_analyzers[0].streams
        )
        turn = count()  # among equal times, the one that has waited longest goes first
        start = max(self.first_poll_at, monotonic())
        schedule = [(start, next(turn), polled) for polled in self.polled_analyzers]
        while True:
            due, _, polled = schedule[0]
            if releases and due > link.opened_at:
                link.close()
            if due > (now := monotonic()):
                link.wait_until(due)
                now = monotonic()
            if self._must_give_way(polled, now):
                due = self._next_probe_at
            elif self._last_poll_failed and polled.failures_in_a_row and _one_waits(schedule, now):
                due = now  # time-outs in a row would make the units that answer look dead
            else:
                due = self._take_turn(polled, due, now)
            heapq.heapreplace(schedule, (due, next(turn), polled))

    def _take_turn(self, polled: PolledAnalyzer, due: float, now: float) -> float:
        """Poll, and give the time of the next."""
        try:
            answered = self._poll(polled)
        except Postponed:
            return polled.driver.exchange.quiet_until
        self._last_poll_failed = not answered
        return self._next_slot(polled, due, now) if answered else self._next_try(polled, now)

    def _poll(self, polled: PolledAnalyzer) -> bool:
        """Whether it gave a sample."""
        try:
            report = polled.read()
            sample, cause = polled.sample(report), report.failure
        except Postponed:
            raise
        except ReadError as error:
            sample, cause = None, str(error)
        except Exception as error:
            self._log_once(error)
            self.link.close()
            sample, cause = None, msg("the driver failed: {error}", error=repr(error))
        if self.link.stopping.is_set():
            raise Stopped
        polled.polls += 1
        try:
            if sample is None or cause:
                polled.failures += 1
                self._on_failure(polled.name, cause)
            if sample is not None:
                self._on_sample(sample)
        except Exception as error:
            self._log_once(error)
        return sample is not None

    def _must_give_way(self, polled: PolledAnalyzer, now: float) -> bool:
        dead = polled.failures_in_a_row >= _DEAD_AFTER_FAILURES
        return dead and self._answering > 0 and now < self._next_probe_at

    def _next_slot(self, polled: PolledAnalyzer, due: float, started: float) -> float:
        """Slots that have passed are counted and left out, so there is never a burst."""
        if polled.failures_in_a_row:
            polled.failures_in_a_row = 0
            self._answering += 1
            due = started
        if polled.streams:
            return started
        interval_s = polled.analyzer.interval_s
        missed = int((started - due) / interval_s)
        polled.missed += missed
        return due + (missed + 1) * interval_s

    def _next_try(self, polled: PolledAnalyzer, started: float) -> float:
        now = monotonic()
        self._answering -= polled.failures_in_a_row == 0
        polled.failures_in_a_row += 1
        if polled.failures_in_a_row >= _DEAD_AFTER_FAILURES:
            self._next_probe_at = started + (now - started) / _DEAD_UNITS_SHARE
        listening = polled.streams and self.link.is_open
        self._close_if_silent(now)
        if listening:
            return now  # a stream must not be left unread
        first_s = min(polled.analyzer.interval_s, _FIRST_RETRY_S)
        back_off_s = min(first_s * 2 ** min(polled.failures_in_a_row - 1, 16), _MAX_RETRY_S)
        return max(now + back_off_s, polled.driver.exchange.quiet_until)

    def _close_if_silent(self, now: float) -> None:
        """A connection whose peer has gone, or a port that was replaced, may give no error."""
        silent_s = now - max(self.link.heard_at, self.link.opened_at)
        if silent_s > _REOPEN_AFTER_SILENCE_S + 2 * self._longest_timeout_s:
            self.link.close()

    def _log_once(self, error: Exception) -> None:
        if type(error) not in self._reported:
            self._reported.add(type(error))
            log.error("unexpected error on %s; polling goes on", self.link.name, exc_info=error)


def _one_waits(schedule: list[tuple[float, int, PolledAnalyzer]], now: float) -> bool:
    """Whether a unit that answered its last poll is overdue."""
    return any(due < now and not polled.failures_in_a_row for due, _, polled in schedule)
