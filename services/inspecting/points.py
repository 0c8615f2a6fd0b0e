"""The load points of an inspection: telling them apart, and their typed values."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from statistics import fmean

import numpy as np

from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...analysis.quantities import find_quantity
from ...inspection.measuring.measurement import Taken
from ...inspection.measuring.stretch import Demand, find_stretch
from ...inspection.quantities import TYPED
from .numbers import TypedNumbers
from .request import PointRequest

MAX_POINTS = 6
_LOADS_APART_PCT = 20


def check_points(points: Sequence[PointRequest]) -> None:
    """Refuses what is wrong whatever is measured."""
    if not 0 < len(points) <= MAX_POINTS:
        raise OrsatError(msg("an inspection has 1 to {most} load points", most=MAX_POINTS))
    if len({(point.load, point.phase) for point in points}) < len(points):
        raise OrsatError(
            msg(
                "two load points have the same name; tell them apart by {names}",
                names="high, part, low, before, after",
            )
        )


def with_typed(taken: Taken, point: PointRequest, numbers: TypedNumbers) -> Taken:
    typed = {
        name: numbers.quantity(find_quantity(name, TYPED).name, value)
        for name, value in point.values.items()
    }
    smoke = tuple(numbers.quantity("smoke_number", sample) for sample in point.smoke)
    if smoke and "smoke_number" in typed:
        raise OrsatError(msg("{name} is given twice", name="smoke_number"))
    if smoke:
        typed["smoke_number"] = fmean(smoke)
    return replace(taken, typed=typed, smoke_samples=smoke)


def high_and_low(taken: Taken, demand: Demand) -> list[Taken]:
    """Both fires of a log whose load shows them, or else the point as it is."""
    if taken.log is None or taken.load:
        return [taken]
    low = replace(taken, load="low", stretch=find_stretch(taken.log, demand, "low"))
    if _load_pct(taken) - _load_pct(low) >= _LOADS_APART_PCT:
        return [replace(taken, load="high"), low]
    return [taken]


def check_distinct(taken: Sequence[Taken]) -> None:
    """Points of one log must be different stretches of it."""
    for one, other in combinations(taken, 2):
        too_alike = one.load != other.load and abs(_load_pct(one) - _load_pct(other)) < 1
        if too_alike or _times(one) & _times(other) or not _told_apart(one, other):
            raise OrsatError(
                msg(
                    "the log does not tell '{one}' from '{other}'; give each --point its "
                    "own since=TIME and until=TIME",
                    one=_words(one),
                    other=_words(other),
                )
            )


def _words(taken: Taken) -> str:
    return ",".join(filter(None, (taken.load, taken.phase)))


def _told_apart(one: Taken, other: Taken) -> bool:
    """Within one period, only the load can; which stretch came before an adjustment is unknown."""
    same_period = one.log and other.log and np.array_equal(one.log.time_ms, other.log.time_ms)
    return not same_period or one.phase == other.phase


def _times(taken: Taken) -> set[int]:
    if taken.log is None or taken.stretch is None:
        return set()
    return set(taken.log.time_ms[taken.stretch.rows].tolist())


def _load_pct(taken: Taken) -> float:
    if taken.log is None or taken.stretch is None:
        return np.nan
    return float(taken.log.column("load_pct")[taken.stretch.rows].mean())
