"""`short-cycling`: count the burner's starts, and find the spells in which they crowd."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import hypot, sqrt

import numpy as np

from ..analysis.arrays import Floats, Mask
from ..storage.readings.trends import Integers
from .minutes import DAY_MINUTES, Minutes
from .results import Result, cannot_tell, say, too_vague
from .statistics import median, rounded_up, student_t

_TOO_MANY_PER_HOUR = 5
_SPELL_CYCLES, _LEAST_CYCLES = 10, 5
_SHARE_OF_PERIOD, _MINUTES_OF_LAST_DAY = 0.1, 120  # either makes the spells a finding
_SLOWEST_CADENCE_MINUTES = 2  # a slower log could miss every stop
_LEAST_MINUTES = 60
_ID = "short-cycling"


@dataclass
class Starts:
    """What one analyzer saw of the burner. Times are in minutes since 1970."""

    times: list[Floats] = field(default_factory=list)
    blurred: int = 0  # starts so brief or so close that others like them were probably missed
    watched_minutes: float = 0
    closely_watched_minutes: float = 0
    last: float = 0

    def add(self, log: Minutes, own: Mask) -> None:
        told = sum(log.summaries.count[name] for name in ("o2_pct", "co2_pct", "flame"))
        self._add(log, own, np.greater(told, 0), log.summaries.off_rows)

    def add_load(self, log: Minutes, own: Mask) -> None:
        """Takes a load of zero for a stop."""
        summaries = log.summaries
        lit, dipped = summaries.max["load_pct"] > 0, summaries.min["load_pct"] <= 0
        self._add(log, own, lit, summaries.off_rows + dipped * np.where(lit, 1, summaries.ok_rows))

    def _add(self, log: Minutes, own: Mask, lit: Mask, off_rows: Integers) -> None:
        known = lit | (off_rows > 0)
        if not (known & own).any():
            return
        starts, blurred = _starts(lit[known], off_rows[known])
        mine = own[known][starts]
        self.times.append(log.time[known][starts][mine])
        self.blurred += int(blurred[mine].sum())
        minutes = (known & own).sum() * min(log.cadence, 60)
        self.watched_minutes += minutes
        self.closely_watched_minutes += minutes * (log.cadence <= _SLOWEST_CADENCE_MINUTES)
        self.last = log.time[known & own][-1]

    def __len__(self) -> int:
        return sum(map(len, self.times))


def _starts(lit: Mask, off_rows: Integers) -> tuple[list[int], Mask]:
    """The fewest starts that explain the minutes: one that is both lit and off holds a change."""
    starts, blurred = [], []
    burning: bool | None = None
    seen_off = changes_in_a_row = 0
    for index, (any_lit, off) in enumerate(zip(lit.tolist(), off_rows.tolist(), strict=True)):
        changes_in_a_row = changes_in_a_row + 1 if any_lit and off else 0
        now = not burning if changes_in_a_row else any_lit
        seen_off += off
        if now and burning is False:
            starts.append(index)
            blurred.append(seen_off == 1 or changes_in_a_row > 3)
        burning, seen_off = now, 0 if now else seen_off
    return starts, np.array(blurred, dtype=bool)


def count_starts(lit: Mask, off: Mask) -> int:
    """From the flags of successive minutes. Only those that may hold a change are looked at."""
    lit, off = lit[lit | off], off[lit | off]
    state = lit + 2 * off
    telling = (lit & off) | (np.diff(state, prepend=0) != 0)
    return len(_starts(lit[telling], off[telling].astype(np.int64))[0])


def short_cycling(
    seen: Mapping[str, Starts], by_load: Mapping[str, Starts], *, stops_are_seen: bool
) -> Result:
    """A load that another instrument logs speaks where the analyzer shows no stop at all.

    `stops_are_seen` is whether the flame or air in the flue showed any stop, and not only the load.
    """
    stopped = any(map(len, seen.values()))
    if not stopped and not any(map(len, by_load.values())):
        return _judge(seen)
    result = _judge(seen if stopped else by_load)
    if result.verdict == "cannot_tell" or (stopped and stops_are_seen):
        return result
    return result.model_copy(update={"sentences": [*result.sentences, say("cycling.by_load")]})


def _judge(by_analyzer: Mapping[str, Starts]) -> Result:
    watchers = {name: each for name, each in by_analyzer.items() if each.watched_minutes}
    if not watchers:
        return cannot_tell(_ID, "cycling.no_signal")
    name = max(watchers, key=lambda n: (len(watchers[n]), watchers[n].closely_watched_minutes))
    starts = watchers[name]
    times = np.concatenate(starts.times)
    hours = starts.watched_minutes / 60
    evidence = {"analyzer": name, "starts": len(times), "hours": round(hours, 1)}
    crowded = _crowded(times)
    cycles = np.diff(times)[crowded]
    lately = cycles[times[1:][crowded] > starts.last - DAY_MINUTES].sum()
    if cycles.sum() >= _SHARE_OF_PERIOD * starts.watched_minutes or lately >= _MINUTES_OF_LAST_DAY:
        return _finding(cycles, starts, evidence)
    if starts.closely_watched_minutes < max(_LEAST_MINUTES, starts.watched_minutes / 2):
        return cannot_tell(_ID, "cycling.too_slow", minutes=_SLOWEST_CADENCE_MINUTES)
    rate = round(len(times) / hours, 1)
    uncertainty = rounded_up(2 * sqrt(len(times) + 1) / hours, 1)
    if uncertainty > _TOO_MANY_PER_HOUR / 2 and rate + uncertainty > _TOO_MANY_PER_HOUR:
        return too_vague(_ID, rate, uncertainty)
    return Result(
        id=_ID,
        verdict="clear",
        sentences=[say("cycling.calm", rate=rate, hours=round(hours))],
        value=rate,
        uncertainty=uncertainty,
        evidence=evidence,
    )


def _crowded(times: Floats) -> Mask:
    """Which cycles, from one start to the next, lie in a run of cycles that is too quick."""
    cycles = np.diff(times)
    run = min(_SPELL_CYCLES, len(cycles))
    if run < _LEAST_CYCLES:
        return np.zeros(len(cycles), dtype=bool)
    quick = times[run:] - times[:-run] <= run * 60 / _TOO_MANY_PER_HOUR
    crowded = np.convolve(quick, np.ones(run)) > 0
    return crowded & (cycles <= 4 * median(cycles[crowded]))  # not the calm at a spell's edge


def _finding(cycles: Floats, starts: Starts, evidence: Mapping[str, object]) -> Result:
    rate = 60 / float(cycles.mean())
    hours = round(float(cycles.sum()) / 60, 1)
    scatter = student_t(len(cycles) - 1) * float(cycles.std(ddof=1)) / sqrt(len(cycles))
    missed = starts.blurred / len(starts)
    uncertainty = rounded_up(rate * hypot(scatter / cycles.mean(), 1 / len(cycles), missed), 1)
    sentences = [say("cycling.found", rate=round(rate, 1), uncertainty=uncertainty, hours=hours)]
    if missed > 0.2:
        sentences.append(say("cycling.at_least"))
    return Result(
        id=_ID,
        verdict="found",
        sentences=sentences,
        value=round(rate, 1),
        uncertainty=uncertainty,
        evidence={**evidence, "cycling_hours": hours, "cycle_minutes": round(median(cycles), 1)},
    )
