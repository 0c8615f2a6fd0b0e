"""`analyzer-health`: firing that an analyzer failed to see, and O2 and CO2 drifting apart.

Which readings are believable was settled when they were stored. This only adds them up.
"""

from datetime import tzinfo
from math import sqrt
from typing import Any, NamedTuple

import numpy as np

from ..analysis.arrays import Floats, Mask
from ..analysis.fuels.fuel import Fuel
from ..analysis.properties.air import AIR
from ..storage.schema import DAY_MS
from .hourly.operation import Operation
from .results import Result, Sentence, cannot_tell, local_date, say
from .statistics import median, rounded_up, spread

_ID = "analyzer-health"
_LOST_SHARE, _LEAST_LOST_H = 0.05, 2
_LONG_SPELL_H, _STILL_FAILED_H = 24, 6  # of firing; either is a finding whatever the share
_ROUTINE = ("warming", "calibrating")
_ZERO_O2_PCT = 0.2
_WEEK_DAYS = 7
_DRIFT_SHARE = {"gas": 0.03, "liquid": 0.03, "solid": 0.05}  # of the CO2max
_MOST_O2_PCT = 14  # nearer to air, the CO2max that follows is mostly noise


class _Verdict(NamedTuple):
    found: list[Sentence]
    calm: list[Sentence]
    evidence: dict[str, Any]


def analyzer_health(operation: Operation, fuel: Fuel, zone: tzinfo) -> Result:
    """Speaks of every fixed gas analyzer. The figures are those of the worst."""
    rows = operation.rows
    measures_gas = (rows.share("o2_pct") > 0) | (rows.share("co2_pct") > 0)
    others = np.isin(rows.analyzer, rows.analyzer[(rows.status == "ok") & ~measures_gas])
    of_gas = set(rows.analyzer[measures_gas | ~others].tolist())
    verdicts = [
        _joined(_failures(operation, name, zone), _drift(operation, name, fuel, zone))
        for name in operation.watchers
        if name in of_gas
    ]
    if not verdicts or operation.maybe_firing_h.sum() < _LEAST_LOST_H:
        return cannot_tell(_ID, "health.too_little", hours=_LEAST_LOST_H)
    verdicts.sort(key=lambda each: (bool(each.found), each.evidence["lost_hours"]), reverse=True)
    found = [sentence for each in verdicts for sentence in each.found]
    worst = verdicts[0].evidence
    return Result(
        id=_ID,
        verdict="found" if found else "clear",
        sentences=found or [sentence for each in verdicts for sentence in each.calm],
        value=worst["lost_pct"],
        uncertainty=rounded_up(100 / max(worst["hours"], 1), 1),  # an hour
        evidence=worst,
    )


def _joined(first: _Verdict, second: _Verdict) -> _Verdict:
    found, calm = first.found + second.found, first.calm + second.calm
    return _Verdict(found, calm, first.evidence | second.evidence)


def _failures(operation: Operation, name: str, zone: tzinfo) -> _Verdict:
    rows, own = operation.rows, operation.rows.analyzer == name
    sound_h = operation.by_hour(operation.analysed_h("o2_dry_pct"), own)
    failed = own & ((rows.status != "off") | (operation.firing_share > 0.5))
    failed_h = operation.by_hour(operation.row_h, failed) - sound_h
    # A short warm-up or calibration is no failure, but one that fills the hour is.
    routine_h = operation.by_hour(operation.row_h, own & np.isin(rows.status, _ROUTINE))
    failed_h -= np.where(sound_h > routine_h, routine_h, 0)
    lost_h = np.clip(operation.maybe_firing_h - sound_h, 0, np.maximum(failed_h, 0))
    lost, whole = float(lost_h.sum()), float((lost_h + sound_h).sum())
    share_pct = round(100 * lost / whole, 1) if whole else 0.0
    kinds = {kind: float(lost_h[hours].sum()) for kind, hours in _kinds(operation, failed).items()}
    evidence = {"analyzer": name, "hours": round(whole, 1), "lost_hours": round(lost, 1)}
    evidence |= {f"{kind}_hours": round(hours, 1) for kind, hours in kinds.items()}
    evidence |= {"lost_pct": share_pct}

    # A spell lasts until an hour that is mostly sound. A stop does not end it.
    spell = np.cumsum(sound_h > lost_h)
    spells_h = np.bincount(spell, lost_h * (lost_h >= sound_h))
    still_failed = spells_h[-1] >= _STILL_FAILED_H
    much = lost >= max(_LOST_SHARE * whole, _LEAST_LOST_H) or spells_h.max() >= _LONG_SPELL_H
    if not (much or still_failed):
        calm = say("health.fine", analyzer=name, share=round(100 - share_pct, 1))
        return _Verdict([], [calm], evidence)

    def dates(number: int) -> dict[str, str]:
        times_ms = operation.time_ms[(spell == number) & (lost_h >= sound_h) & (lost_h > 0)]
        return {"since": local_date(times_ms[0], zone), "until": local_date(times_ms[-1], zone)}

    firing_known = operation.firing_h.sum() >= 0.95 * operation.maybe_firing_h.sum()
    key = "health.lost" if firing_known else "health.lost_unknown"
    said = [say(key, analyzer=name, lost=round(lost), hours=round(whole), share=share_pct)]
    said += [say(f"health.{kind}", hours=round(h)) for kind, h in kinds.items() if h >= 1]
    if spells_h.max() >= _STILL_FAILED_H and spells_h.argmax() != spell[-1]:
        said.append(say("health.longest", **dates(int(spells_h.argmax()))))
    if still_failed:
        said.append(say("health.still", **dates(int(spell[-1]))))
    return _Verdict(said, [], evidence | {"still_failed": bool(still_failed)})


def _kinds(operation: Operation, failed: Mask) -> dict[str, Mask]:
    """The hours by the way in which the O2 failed."""
    rows = operation.rows
    refused = failed & (rows.status != "ok") & (rows.share("o2_pct") > 0)
    low, high = np.full((2, len(operation.time_ms)), np.nan)
    np.fmin.at(low, operation.hour_of_row[refused], rows["o2_pct_min"][refused])
    np.fmax.at(high, operation.hour_of_row[refused], rows["o2_pct_max"][refused])
    dead = ~(high > _ZERO_O2_PCT)
    as_before, as_after = np.diff(low, prepend=np.nan) == 0, np.diff(low, append=np.nan) == 0
    frozen = ~dead & (low == high) & (as_before | as_after)
    return {"dead": dead, "frozen": frozen, "refused": ~dead & ~frozen}


def _drift(operation: Operation, name: str, fuel: Fuel, zone: tzinfo) -> _Verdict:
    """The first week's CO2max against the week that lies furthest from it."""
    days, levels = _daily_co2_max(operation, name)
    if len(days) < 2 * _WEEK_DAYS:
        return _Verdict([], [], {})
    weeks = np.median(np.lib.stride_tricks.sliding_window_view(levels, _WEEK_DAYS), axis=1)
    later = _WEEK_DAYS + int(np.abs(weeks[_WEEK_DAYS:] - weeks[0]).argmax())
    first, furthest = round(float(weeks[0]), 1), round(float(weeks[later]), 1)
    uncertainty = rounded_up(3 * spread(np.diff(levels)) / sqrt(_WEEK_DAYS), 2)
    evidence = {"co2_max_pct": [first, furthest], "co2_max_uncertainty_pct": uncertainty}
    if abs(weeks[later] - weeks[0]) <= _DRIFT_SHARE[fuel.kind] * weeks[0] + uncertainty:
        return _Verdict([], [say("health.in_step", co2_max=first)], evidence)
    since, until = (local_date((days[n] + 0.5) * DAY_MS, zone) for n in (0, later + _WEEK_DAYS - 1))
    said = [
        say("health.drift", analyzer=name, first=first, last=furthest, since=since, until=until)
    ]
    if abs(weeks[-1] - weeks[0]) < abs(weeks[later] - weeks[0]) / 2:
        said.append(say("health.drift_back", last=round(float(weeks[-1]), 1)))
    return _Verdict(said, [], evidence)


def _daily_co2_max(operation: Operation, name: str) -> tuple[Floats, Floats]:
    """The CO2 that the gas would hold with no O2 left. One fuel always gives the same."""
    rows = operation.rows
    o2_pct, co2_pct = rows["o2_pct_mean"], rows["co2_pct_mean"]
    paired = (rows.analyzer == name) & (rows.status == "ok") & (o2_pct < _MOST_O2_PCT)
    paired &= (rows.share("o2_pct") == rows.share("co2_pct")) & (co2_pct > 0)
    paired &= ~operation.on_other_fuel[operation.hour_of_row]
    co2_max = co2_pct[paired] / (1 - o2_pct[paired] / (100 * AIR.o2))
    days, firsts = np.unique(rows.time_ms[paired] // DAY_MS, return_index=True)
    levels = [median(day) for day in np.split(co2_max, firsts[1:])] if len(days) else []
    return days.astype(np.float64), np.array(levels)
