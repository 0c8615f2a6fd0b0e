"""Measuring one load point from a live analyzer, until it has been steady for long enough."""

from collections.abc import Generator
from contextlib import suppress
from dataclasses import replace
from queue import Empty, SimpleQueue
from time import monotonic

from ...acquisition.polling.poller import Poller
from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...analysis.readings.records import Sample
from ...inspection.measuring.live import Guide, Progress
from ...inspection.measuring.stretch import Demand, Stretch
from .request import PointRequest
from .setting import Setting
from .sources import live_log

_FIRST_ANSWER_S = 20


class LivePoint:
    """The link is open only while `follow` runs."""

    def __init__(self, setting: Setting, demand: Demand) -> None:
        if setting.instrument is None or not setting.instrument.connect:
            raise OrsatError(
                msg("--live needs --site with a connected analyzer, or --profile and --connect")
            )
        self._setting, self._instrument, self._demand = setting, setting.instrument, demand
        self._stretch: Stretch | None = None
        self.samples: list[Sample] = []
        self.failure: str = msg("no answer")

    def follow(self, timeout_s: float) -> Generator[Progress | str, None, None]:
        """The progress after each sample, or why there was none."""
        inbox: SimpleQueue[Sample | str] = SimpleQueue()
        analyzers = {self._setting.analyzer: self._instrument}
        poller = Poller(analyzers, inbox.put, lambda _, cause: inbox.put(cause))
        whole_s = timeout_s + self._demand.wait_s + self._demand.average_s
        first_answer_s = min(whole_s, _FIRST_ANSWER_S + self._instrument.stale_after_s)
        guide, started = Guide(self._demand), monotonic()
        poller.start()
        try:
            while not self._stretch and monotonic() - started < (
                whole_s if self.samples else first_answer_s
            ):
                with suppress(Empty):
                    news = inbox.get(timeout=0.5)
                    if isinstance(news, str):
                        self.failure = news
                        yield news
                        continue
                    self.samples.append(news)
                    if inbox.empty():  # on a slow machine, catch up first
                        progress = guide.follow(live_log(self._setting, self.samples))
                        self._stretch = progress.stretch
                        yield progress
        finally:
            poller.stop()

    def measured(self, point: PointRequest) -> PointRequest:
        """The point with what there is so far."""
        stretch = self._stretch
        return replace(point, samples=self.samples, stretch=stretch, cut_short=not stretch)
