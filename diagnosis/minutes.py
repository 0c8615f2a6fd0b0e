"""One analyzer's readings minute by minute, whatever its own cadence."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..analysis.arrays import Floats, Mask
from ..storage.readings.trends import Summaries
from ..storage.schema import MINUTE_MS
from .statistics import median

DAY_MINUTES = 1440
_GAP_IN_CADENCES = 2.5


@dataclass
class Minutes:
    """Only minutes that hold readings are present. A whole hour may stand in as its first."""

    summaries: Summaries

    @cached_property
    def time(self) -> Floats:
        """In minutes since 1970."""
        return self.summaries.time_ms / MINUTE_MS

    @cached_property
    def cadence(self) -> float:
        """The usual minutes from one to the next."""
        return median(np.diff(self.time)) if len(self.time) > 1 else 1.0

    @cached_property
    def hours(self) -> Floats:
        """The time that each stands for."""
        return np.full(len(self.time), min(self.cadence, 60) / 60)

    @cached_property
    def sound(self) -> Mask:
        """Every reading of the minute is `ok`."""
        return np.asarray(self.summaries.ok_rows == self.summaries.rows)

    @cached_property
    def wet(self) -> Mask:
        return self.summaries.wet_rows > 0

    @cached_property
    def stopped(self) -> Floats:
        """The times of minutes in which the burner was off at some moment."""
        return self.time[self.summaries.off_rows > 0]

    def values(self, quantity: str) -> Floats:
        """Missing in a minute that is not sound."""
        return np.where(self.sound, self.summaries.mean[quantity], np.nan)

    def at(self, values: Floats, times: Floats, reach: float) -> Floats:
        """One of our columns at another analyzer's times.

        It is interpolated between neighbours, if the nearer is within `reach` minutes. A gap in
        the log is never bridged.
        """
        if not len(self.time):
            return np.full(len(times), np.nan)
        last = len(self.time) - 1
        before = np.clip(np.searchsorted(self.time, times, side="right") - 1, 0, last)
        after = np.minimum(np.searchsorted(self.time, times), last)
        past, ahead = times - self.time[before], self.time[after] - times
        gap = past + ahead
        usable = (past >= 0) & (ahead >= 0) & (np.minimum(past, ahead) <= reach)
        usable &= gap <= _GAP_IN_CADENCES * min(self.cadence, 60)
        between = values[before] + (values[after] - values[before]) * past / np.maximum(gap, 1)
        return np.where(usable, between, np.nan)


def minutes_since(events: Floats, times: Floats) -> Floats:
    """From the latest of these sorted events at or before each time; infinite if none."""
    earlier = np.concatenate([[-np.inf], events])
    return np.asarray(times - earlier[np.searchsorted(events, times, side="right")])
