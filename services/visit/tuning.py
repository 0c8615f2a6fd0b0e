"""CO against O2 at one load: where CO breaks away, and the O2 to leave.

The method and the ceiling for gas are those of the tune-up procedures listed in docs/visit.md.
"""

from collections.abc import Iterable
from math import ceil, log
from typing import Literal, NamedTuple

import numpy as np

from ...analysis.fuels.fuel import Kind
from ...inspection.measuring.log import TimeSeries
from ...inspection.measuring.windows import Windows

Dot = tuple[float, float]  # dry O2 in %, and CO in ppm

_DWELL_S = 8
_CALM_O2_PCT = 0.2
_DOTS_APART_PCT = 0.2
_CO_NOISE_PPM, _CO_NOISE_SHARE = 5, 0.1
_LEAST_CLIMB_PPM = 50
_NEVER_CLEAN_PPM = {"gas": 400, "liquid": 400, "solid": 2000}


class TuningAdvice(NamedTuple):
    # clean: CO has not climbed yet. dirty: it is high at every O2.
    # narrow: with this margin, CO is high again from too much air.
    state: Literal["empty", "clean", "dirty", "found", "narrow"]
    limit_ppm: float | None = None  # above it, CO has broken away
    break_o2_pct: float | None = None
    leave_o2_pct: float | None = None


def dwell_dots(readings: TimeSeries, since_ms: int) -> list[Dot]:
    """One dot for each moment at which the air had been left alone, oldest first.

    A CO cell is slower than an O2 cell, so CO that is still falling belongs to an earlier setting.
    """
    if not len(readings.firing):
        return []
    windows = Windows(readings, _DWELL_S)
    o2_pct, co_ppm = windows.mean("o2_dry_pct"), windows.mean("co_ppm")
    newest_ppm = readings.column("co_ppm")[readings.firing]
    usable = (
        windows.full
        & (windows.time_ms >= since_ms)
        & (abs(windows.drift("o2_dry_pct")) <= _CALM_O2_PCT)
        & (windows.drift("co_ppm") >= -np.fmax(_CO_NOISE_PPM, _CO_NOISE_SHARE * co_ppm))
        & np.isfinite(o2_pct + co_ppm)
    )
    rising = windows.drift("co_ppm") > np.fmax(_CO_NOISE_PPM, _CO_NOISE_SHARE * co_ppm)
    co_ppm = np.where(rising, np.fmax(co_ppm, newest_ppm), co_ppm)
    return list(zip(o2_pct[usable].tolist(), co_ppm[usable].tolist(), strict=True))


def with_dots(sweep: Iterable[Dot], newer: Iterable[Dot]) -> list[Dot]:
    """By rising O2. A dot replaces an older one at the same O2, unless only noise parts them."""
    steps = {_step(dot): dot for dot in sweep}
    for step, dot in {_step(dot): dot for dot in map(_rounded, newer)}.items():
        old_ppm = steps[step][1] if step in steps else -np.inf
        if abs(dot[1] - old_ppm) > max(_CO_NOISE_PPM, _CO_NOISE_SHARE * dot[1]):
            steps[step] = dot
    return sorted(steps.values())


def _rounded(dot: Dot) -> Dot:
    return round(dot[0], 2), round(max(dot[1], 0), 0)


def _step(dot: Dot) -> int:
    return round(100 * dot[0]) // round(100 * _DOTS_APART_PCT)


def advise_o2(sweep: Iterable[Dot], kind: Kind, margin_pct: float) -> TuningAdvice:
    """CO has broken away at twice its lowest level and at least 50 ppm above it."""
    dots = sorted(sweep, reverse=True)
    if not dots:
        return TuningAdvice("empty")
    cleanest = min(range(len(dots)), key=lambda index: dots[index][1])
    lowest_ppm = dots[cleanest][1]
    limit_ppm = min(lowest_ppm + max(lowest_ppm, _LEAST_CLIMB_PPM), _NEVER_CLEAN_PPM[kind])
    if lowest_ppm >= limit_ppm:
        return TuningAdvice("dirty", limit_ppm)
    # From the clean dot with most air, since a late CO cell can show a clean one past the break.
    start = next(index for index, dot in enumerate(dots) if dot[1] <= limit_ppm)
    dirty = next((i for i in range(start, len(dots)) if dots[i][1] > limit_ppm), None)
    if dirty is None:
        return TuningAdvice("clean", limit_ppm)
    break_pct = _tenth_above(_crossing(dots[dirty - 1], dots[dirty], limit_ppm))
    leave_pct = _tenth_above(break_pct + margin_pct)
    too_airy = start > 0 and leave_pct > dots[start][0]
    return TuningAdvice("narrow" if too_airy else "found", limit_ppm, break_pct, leave_pct)


def _crossing(clean: Dot, dirty: Dot, limit_ppm: float) -> float:
    """Between two dots CO is taken to grow by a constant factor, which errs towards more air."""
    clean_ppm = max(clean[1], _CO_NOISE_PPM)
    share = log(limit_ppm / clean_ppm) / log(dirty[1] / clean_ppm)
    return clean[0] + share * (dirty[0] - clean[0])


def _tenth_above(o2_pct: float) -> float:
    return ceil(round(10 * o2_pct, 6)) / 10
