"""A summary whose parts were pruned is the only copy, and is sealed before new rows join it."""

from collections.abc import Sequence
from operator import itemgetter

from sqlalchemy import Connection, bindparam, select, update

from ..schema import readings, stale_summaries
from .summarize import FINER, LEVELS, Periods, mark_periods, periods_of

_PERIODS_PER_QUERY = 1440
_MARKS_BETWEEN = select(stale_summaries.c.period_ms, stale_summaries.c.time_ms).where(
    stale_summaries.c.site == bindparam("site"),
    stale_summaries.c.time_ms.between(bindparam("since"), bindparam("until")),
)


def expect_readings(
    connection: Connection, site: str, times_ms: Sequence[int], time_uncertain: bool
) -> None:
    """Mark the periods of readings that are about to be inserted, and seal what they would spoil.

    Readings of a clock that cannot be believed leave an hour or day alone once its own are gone.
    """
    marks = periods_of(times_ms)
    span = {"site": site, "since": min(marks, key=itemgetter(1))[1], "until": max(times_ms)}
    marks -= set(map(tuple, connection.execute(_MARKS_BETWEEN, span)))
    for period_ms in FINER:
        starts = sorted(start for period, start in marks if period == period_ms)
        for first in range(0, len(starts), _PERIODS_PER_QUERY):
            periods = Periods(connection, site, period_ms, starts[first:][:_PERIODS_PER_QUERY])
            if summarised := periods.counts(LEVELS[period_ms]):
                parts = periods.counts(LEVELS[FINER[period_ms]])
                pruned = {key for key, count in summarised.items() if parts.get(key, 0) < count}
                if time_uncertain:
                    pruned |= summarised.keys() - periods.counts(readings).keys()
                periods.change(update(LEVELS[period_ms]).values(sealed=1), pruned)
    mark_periods(connection, site, marks)
