"""`probe-offset` and `fuel-moisture`: two readings of the same visits."""

from collections.abc import Sequence
from datetime import tzinfo

import numpy as np

from ..analysis.fuels.fuel import Fuel
from ..storage.schema import DAY_MS
from .results import ProbeComparison, Result, Sentence, cannot_tell, local_date, say, too_vague
from .visits import LEAST_MINUTES

_PROBE_TOLERANCE_PCT = 0.1  # what a good probe may be off by, beyond the comparison's own doubt
_TOO_VAGUE_O2_PCT, _TOO_VAGUE_MOISTURE_PCT = 1.0, 15  # a ± that could hide a fault that matters
_LEAST_DRIFT_DAYS = 14
_MONTH_MS = 30.44 * DAY_MS


def probe_offset(
    visits: Sequence[ProbeComparison], history: Sequence[ProbeComparison], fuel: Fuel, zone: tzinfo
) -> Result:
    """Judges each probe by its latest visit, and speaks of the worst."""
    if not visits:
        return cannot_tell("probe-offset", "visit.none", minutes=LEAST_MINUTES)
    latest = {visit.probe: visit for visit in visits}.values()
    visit = max(latest, key=lambda each: abs(each.offset_pct) - each.uncertainty_pct)
    if _fuel_differs(visit, fuel):
        return cannot_tell("probe-offset", "probe.or_moisture", offset=visit.offset_pct)
    found = abs(visit.offset_pct) > visit.uncertainty_pct + _PROBE_TOLERANCE_PCT
    if not found and visit.uncertainty_pct > _TOO_VAGUE_O2_PCT:
        return too_vague("probe-offset", visit.offset_pct, visit.uncertainty_pct)
    headline = say(
        f"probe.{'agrees' if not found else 'high' if visit.offset_pct > 0 else 'low'}",
        probe=visit.probe,
        portable=visit.portable,
        date=local_date(visit.since_ms, zone),
        offset=abs(visit.offset_pct) if found else visit.offset_pct,
        uncertainty=visit.uncertainty_pct,
    )
    drift, told = _drift([each for each in history if each.probe == visit.probe], visit, zone)
    return Result(
        id="probe-offset",
        verdict="found" if found else "clear",
        sentences=[headline, *told],
        value=visit.offset_pct,
        uncertainty=visit.uncertainty_pct,
        evidence=visit.model_dump(exclude_none=True) | {"drift_pct_per_month": drift},
    )


def fuel_moisture(visits: Sequence[ProbeComparison], fuel: Fuel, zone: tzinfo) -> Result:
    if not visits:
        return cannot_tell("fuel-moisture", "visit.none", minutes=LEAST_MINUTES)
    visit = visits[-1]
    if visit.moisture_pct is None or visit.moisture_uncertainty_pct is None:
        return cannot_tell("fuel-moisture", "moisture.unexplained")
    found = _fuel_differs(visit, fuel)
    if not found and visit.moisture_uncertainty_pct > _TOO_VAGUE_MOISTURE_PCT:
        return too_vague("fuel-moisture", visit.moisture_pct, visit.moisture_uncertainty_pct)
    stated = round(fuel.moisture_pct, 1)
    sentences = [
        say(
            "moisture.differs" if found else "moisture.agrees",
            date=local_date(visit.since_ms, zone),
            moisture=visit.moisture_pct,
            uncertainty=visit.moisture_uncertainty_pct,
            stated=stated,
        )
    ]
    if found:
        real_mj_kg = fuel.with_moisture(visit.moisture_pct).net_mj_kg
        sentences += [
            say("moisture.heat", real=round(real_mj_kg, 1), stated=round(fuel.net_mj_kg, 1)),
            say("moisture.or_probe", offset=visit.offset_pct),
        ]
    return Result(
        id="fuel-moisture",
        verdict="found" if found else "clear",
        sentences=sentences,
        value=visit.moisture_pct,
        uncertainty=visit.moisture_uncertainty_pct,
        evidence=visit.model_dump() | {"stated_moisture_pct": stated},
    )


def _fuel_differs(visit: ProbeComparison, fuel: Fuel) -> bool:
    if visit.moisture_pct is None or visit.moisture_uncertainty_pct is None:
        return False
    return abs(visit.moisture_pct - fuel.moisture_pct) > visit.moisture_uncertainty_pct


def _drift(
    history: Sequence[ProbeComparison], last: ProbeComparison, zone: tzinfo
) -> tuple[float | None, list[Sentence]]:
    """The least-squares slope over the probe's visits up to `last`, in points a month."""
    visits = [visit for visit in history if visit.since_ms <= last.since_ms]
    first = visits[0]
    if last.since_ms - first.since_ms < _LEAST_DRIFT_DAYS * DAY_MS:
        return None, []
    months = [(visit.since_ms - first.since_ms) / _MONTH_MS for visit in visits]
    slope = round(float(np.polyfit(months, [visit.offset_pct for visit in visits], 1)[0]), 2) + 0.0
    return slope, [
        say("probe.drift", visits=len(visits), date=local_date(first.since_ms, zone), drift=slope)
    ]
