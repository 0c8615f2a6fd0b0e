"""Find when a probe and a dry reference saw the same steady flue, and compare them."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import permutations
from math import hypot, sqrt
from typing import NamedTuple

import numpy as np

from ..analysis.arrays import Floats, Mask
from ..analysis.errors import OrsatError
from ..analysis.readings.boiler import Boiler
from ..analysis.toolbox.uncertainty import TYPICAL_ACCURACY, Limit
from ..config.site import Site
from ..storage.schema import MINUTE_MS
from .firing import SURROUNDINGS, dry_o2, lent
from .minutes import DAY_MINUTES, Minutes
from .results import ProbeComparison
from .statistics import inliers, median, rounded_up, student_t

LEAST_MINUTES = 3
LONGEST_VISIT_MINUTES = 360  # two instruments that stay together are compared day by day
_PAUSE_MINUTES = 60  # a longer one ends a visit
_NEAR_MINUTES = 5
_STEADY_PCT_PER_MINUTE = 0.5
_CONVERSION_SHARE = 0.007  # of the O2: what ±30 points of air humidity do to wet against dry
_PROBE_LIMIT = Limit(0.1)
_WETTEST_PCT = 70
_USUAL_MOISTURE_ERROR_PCT = 10


class Chunk(NamedTuple):
    """The logs reach a margin beyond `start` and `end`, which are in minutes since 1970."""

    start: float
    end: float
    logs: Mapping[str, Minutes]
    sources: Mapping[str, str]

    def holds(self, times: Floats) -> Mask:
        return (times >= self.start) & (times < self.end)


def visits_in(
    chunk: Chunk, site: Site, boiler: Boiler, portables: set[str]
) -> Iterator[ProbeComparison]:
    for names in permutations(chunk.logs, 2):
        probe, reference = (chunk.logs[name] for name in names)
        wet = bool(probe.wet.any())
        is_checked = wet or (names[1] in portables and names[0] not in portables)
        if is_checked and len(probe.time) and len(reference.time) and not reference.wet.any():
            pairs = _pairs(probe, reference, chunk)
            pairs["probe_dry"] = dry_o2(boiler, pairs["probe"], wet, pairs)
            both = np.flatnonzero(np.isfinite(pairs["probe_dry"] - pairs["reference"]))
            for rows in _spells(pairs["time"][both], chunk):
                chosen = {name: values[both[rows]] for name, values in pairs.items()}
                yield _compare(names, chosen, site, boiler, wet)


def _pairs(probe: Minutes, reference: Minutes, chunk: Chunk) -> dict[str, Floats]:
    """Both O2 values at the times of whichever reports less often."""
    sparser = max(probe, reference, key=lambda log: log.cadence)
    times = sparser.time
    columns = lent(SURROUNDINGS, sparser, chunk.logs, chunk.sources)
    return columns | {
        "time": times,
        "probe": probe.at(_steady_o2(probe), times, _NEAR_MINUTES),
        "reference": reference.at(_steady_o2(reference), times, _NEAR_MINUTES),
    }


def _steady_o2(log: Minutes) -> Floats:
    """While O2 moves, the slower instrument would seem to be wrong."""
    o2_pct = log.values("o2_pct")
    moving = np.abs(np.diff(o2_pct)) > _STEADY_PCT_PER_MINUTE * np.diff(log.time)
    return np.where(np.append(moving, False) | np.append(False, moving), np.nan, o2_pct)


def _spells(times: Floats, chunk: Chunk) -> Iterator[Mask]:
    """The rows of each visit that begins in this chunk."""
    spell = np.cumsum(np.diff(times, prepend=-np.inf) > _PAUSE_MINUTES)
    for rows in (spell == number for number in np.unique(spell)):
        is_long = np.ptp(times[rows]) >= LONGEST_VISIT_MINUTES - _PAUSE_MINUTES
        days = times // DAY_MINUTES
        for part in [rows & (days == day) for day in np.unique(days[rows])] if is_long else [rows]:
            if part.sum() >= LEAST_MINUTES and chunk.holds(times[part][:1]).all():
                yield part


def _compare(
    names: tuple[str, ...], pairs: dict[str, Floats], site: Site, boiler: Boiler, wet: bool
) -> ProbeComparison:
    gaps = pairs["probe_dry"] - pairs["reference"]
    kept = inliers(gaps, 0.05) | (len(gaps) <= LEAST_MINUTES + 1)
    count = int(kept.sum())
    probe_pct, reference_pct = (float(pairs[k][kept].mean()) for k in ("probe_dry", "reference"))
    # Neighbouring minutes are not independent, so two count as one.
    scatter = student_t(count - 1) * float(gaps[kept].std(ddof=1)) / sqrt(count / 2)
    limit = _limit(site, names[1], TYPICAL_ACCURACY.o2_pct).at(reference_pct)
    uncertainty = hypot(scatter, limit, wet * _CONVERSION_SHARE * reference_pct)
    moisture = None
    if wet and boiler.fuel.kind == "solid":
        offsets = _offsets_by_moisture(boiler, {k: v[kept] for k, v in pairs.items()})
        both_pct = hypot(uncertainty, _limit(site, names[0], _PROBE_LIMIT).at(probe_pct))
        moisture = _moisture(offsets, both_pct)
        if moisture is None:  # the fault is the probe's, and the fuel's water blurs its size
            stated = boiler.fuel.moisture_pct
            ends = np.interp([stated, stated + _USUAL_MOISTURE_ERROR_PCT], *offsets)
            uncertainty = hypot(uncertainty, ends[1] - ends[0])
    return ProbeComparison(
        probe=names[0],
        portable=names[1],
        since_ms=int(pairs["time"][0]) * MINUTE_MS,
        until_ms=int(pairs["time"][-1] + 1) * MINUTE_MS,
        minutes=count,
        probe_dry_o2_pct=round(probe_pct, 2),
        portable_dry_o2_pct=round(reference_pct, 2),
        offset_pct=round(probe_pct - reference_pct, 2) + 0.0,
        uncertainty_pct=rounded_up(uncertainty, 2),
        moisture_pct=round(moisture[0], 1) if moisture else None,
        moisture_uncertainty_pct=rounded_up(moisture[1], 1) if moisture else None,
    )


def _limit(site: Site, analyzer: str, otherwise: Limit) -> Limit:
    stated = site.analyzers[analyzer].accuracy.get("o2_pct") if analyzer in site.analyzers else None
    return Limit(stated.absolute, stated.relative_pct) if stated else otherwise


def _offsets_by_moisture(boiler: Boiler, pairs: dict[str, Floats]) -> tuple[Floats, Floats]:
    """Moistures, and the offset that the probe would have at each. It rises with moisture."""
    usual = {name: np.array([median(pairs[name])]) for name in SURROUNDINGS}
    probe_pct, offsets = pairs["probe"].mean(keepdims=True), {}
    for moisture_pct in np.arange(0, _WETTEST_PCT + 1, 2.5):
        try:
            wetter = replace(boiler, fuel=boiler.fuel.with_moisture(moisture_pct))
        except OrsatError:  # so wet that it would not burn
            break
        offset = dry_o2(wetter, probe_pct, True, usual)[0] - pairs["reference"].mean()
        if np.isfinite(offset):
            offsets[moisture_pct] = offset
    return np.array(list(offsets)), np.array(list(offsets.values()))


def _moisture(curve: tuple[Floats, Floats], o2_error_pct: float) -> tuple[float, float] | None:
    """The moisture that explains the gap, and its uncertainty.

    None if no moisture does, or if any would: saturated gas says nothing of the fuel.
    """
    moistures, offsets = curve
    if np.ptp(offsets) < 2 * o2_error_pct or not offsets[0] <= 0 <= offsets[-1]:
        return None
    low, best, high = np.interp([-o2_error_pct, 0, o2_error_pct], offsets, moistures)
    return float(best), float(max(best - low, high - best))
