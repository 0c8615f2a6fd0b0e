"""The way of a live sample: join, analyse in batches, then hand to each consumer."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence

from ..analysis.readings.derive import derive
from ..analysis.readings.join import Joiner, Lender
from ..analysis.readings.past import RecentPast
from ..analysis.readings.records import Readings, Sample, Samples
from ..config.site import Site, site_boilers
from .fuel_switches import FuelSwitches

log = logging.getLogger(__name__)

MAX_WAITING_SAMPLES = 50_000
MAX_BATCH = 2000
GATHER_S = 0.025  # a batch costs about as much as twenty samples, and an alert waits this long

Consumer = Callable[[Sequence[Sample], Readings], None]


def site_joiner(site: Site) -> Joiner:
    return Joiner(
        {
            name: Lender(
                a.boiler, a.stale_after_s, a.portable, site.boilers[a.boiler].off_above_o2_pct
            )
            for name, a in site.analyzers.items()
            if a.connect
        }
    )


class Pipeline:
    """Any thread may `put`; one thread calls `work`."""

    def __init__(self, site: Site, consumers: Sequence[Consumer]) -> None:
        self.dropped = 0
        self._joiner = site_joiner(site)
        self._boilers = site_boilers(site)
        self._past = RecentPast()
        self._switches = FuelSwitches(site.state_dir)
        self._consumers = consumers
        self._waiting: deque[Sample] = deque()
        self._arrived = threading.Event()

    @property
    def waiting(self) -> int:
        return len(self._waiting)

    def set_switches(self, by_boiler: dict[str, str]) -> None:
        """The fuels that operators have chosen, as the database has them."""
        self._switches.set(by_boiler)

    def put(self, sample: Sample) -> None:
        if len(self._waiting) >= MAX_WAITING_SAMPLES:
            self.dropped += 1
            return
        self._waiting.append(sample)
        if not self._arrived.is_set():
            self._arrived.set()

    def gather(self, timeout_s: float) -> None:
        """Wait for a sample, and then a moment for those that come with it."""
        if self._arrived.wait(timeout_s):
            time.sleep(GATHER_S)

    def work(self, time_uncertain: bool = False) -> None:
        """Pass on everything that waits now."""
        self._arrived.clear()
        rows = [self._waiting.popleft() for _ in range(len(self._waiting))]
        for start in range(0, len(rows), MAX_BATCH):
            self._pass_on(rows[start : start + MAX_BATCH], time_uncertain)

    def _pass_on(self, rows: list[Sample], time_uncertain: bool) -> None:
        try:
            for sample in rows:
                sample.time_uncertain = time_uncertain
                self._joiner.lend(sample)
            readings = derive(Samples.of(rows), self._boilers, self._past, self._switches.by_boiler)
        except Exception:
            self._isolate(rows, time_uncertain)
            return
        for consume in self._consumers:
            try:
                consume(rows, readings)
            except Exception:  # one consumer's mistake must not starve the others
                log.exception("A batch of readings could not be handled")

    def _isolate(self, rows: list[Sample], time_uncertain: bool) -> None:
        """A sample that breaks the analysis, as an outside driver's might, costs only itself."""
        if len(rows) == 1:
            self.dropped += 1
            log.exception("A sample of %s could not be analysed", rows[0].analyzer)
            return
        self._pass_on(rows[: len(rows) // 2], time_uncertain)
        self._pass_on(rows[len(rows) // 2 :], time_uncertain)
