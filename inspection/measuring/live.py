"""Following a live analyzer until the burner has been steady for as long as the rules ask."""

from typing import Literal, NamedTuple

import numpy as np

from .log import Mask, TimeSeries
from .stretch import Demand, Stretch, describe
from .windows import Windows, seconds_since_start

SETTLE_S = 60
_RESTART_UNREST = 1.5  # more than it takes to begin, so that noise does not restart the average
_CO_RISE_PPM, _CO_RISE_SHARE = 15, 0.15

Stage = Literal["off", "warming", "fault", "starting", "settling", "averaging", "done"]


class Progress(NamedTuple):
    stage: Stage
    share: float = 0  # of this stage
    stretch: Stretch | None = None


class Guide:
    """Shown the growing log after each sample, says what the technician is waiting for."""

    def __init__(self, demand: Demand) -> None:
        self._demand = demand
        self._settle_s = min(SETTLE_S, demand.average_s)
        self._settled_row: int | None = None

    def follow(self, log: TimeSeries) -> Progress:
        progress = self._progress(log)
        if progress.stage not in ("averaging", "fault"):  # one bad poll is only a gap
            self._settled_row = None
        return progress

    def _progress(self, log: TimeSeries) -> Progress:
        if log.status[-1] in ("warming", "calibrating"):
            return Progress("warming")
        if log.status[-1] != "ok" or not len(log.firing):
            return Progress("off" if log.status[-1] == "off" else "fault")
        recent = Windows(log, self._settle_s)
        running_s = seconds_since_start(log, recent)[-1] + recent.seconds[-1] - log.cadence_s
        if running_s < self._demand.wait_s:
            return Progress("starting", running_s / self._demand.wait_s)
        allowed = 1 if self._settled_row is None else _RESTART_UNREST
        if (
            not recent.full[-1]
            or recent.unrest(self._demand.slack)[-1] > allowed
            or co_rises(recent)[-1]
        ):
            return Progress("settling", min(recent.seconds[-1] / self._settle_s, 1))
        if self._settled_row is None:
            self._settled_row = int(recent.last[-1])
        return self._averaging(log, self._settled_row)

    def _averaging(self, log: TimeSeries, settled_row: int) -> Progress:
        average = Windows(log, self._demand.average_s)
        complete = average.full[-1] and average.first[-1] >= settled_row
        if complete and average.unrest(self._demand.slack)[-1] <= 1:
            return Progress("done", 1, describe(log, self._demand, average, int(average.last[-1])))
        elapsed_s = (average.time_ms[-1] - average.time_ms[settled_row]) / 1000
        return Progress("averaging", min(elapsed_s / self._demand.average_s, 0.99))


def co_rises(windows: Windows) -> Mask:
    """A CO cell is slow: an average taken while it still climbs would read too low."""
    allowed_ppm = np.fmax(_CO_RISE_PPM, _CO_RISE_SHARE * windows.mean("co_ppm"))
    rising: Mask = windows.drift("co_ppm") > allowed_ppm
    return rising
