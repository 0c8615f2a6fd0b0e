"""`co`: how often CO is high, and at which load and O2."""

from collections.abc import Iterator
from datetime import tzinfo
from math import sqrt
from typing import Any

import numpy as np

from ..analysis.fuels.fuel import Fuel
from ..config.danger import DANGER_LEVELS, HIGH_CO_AIR_FREE_PPM
from ..storage.schema import MINUTE_MS
from .firing import Firing
from .results import Result, Sentence, cannot_tell, local_date, say
from .statistics import median, rounded_up

_ID = "co"
_LEAST_ROWS, _LEAST_HIGH_ROWS = 20, 3
_OFTEN_PCT, _LONG_H = 1.0, 24
_LOAD_GAP_PCT, _GROUP_SHARE = 15, 0.15
_O2_APART_PCT = 0.15


def high_co(firing: Firing, fuel: Fuel, zone: tzinfo) -> Result:
    if len(firing) < _LEAST_ROWS:
        return cannot_tell(_ID, "too_little")
    firing = firing.having("co_ppm")
    if len(firing) < _LEAST_ROWS:
        return cannot_tell(_ID, "co.not_measured")
    limit_ppm = HIGH_CO_AIR_FREE_PPM[fuel.kind]
    danger_ppm = DANGER_LEVELS[fuel.kind].co_air_free_ppm
    high = firing.where(firing["co_ppm"] > limit_ppm)
    share_pct = 100 * high.hours / firing.hours
    peak_ppm = round(float(firing["co_ppm"].max()))
    separate_hours = len(np.unique(high["time"] // 60))
    figures: dict[str, Any] = {
        "value": round(share_pct, 1),
        "uncertainty": rounded_up(2 * share_pct / sqrt(max(separate_hours, 1)), 1),
    }
    evidence = {"hours": round(firing.hours, 1), "high_hours": round(high.hours, 1)}
    evidence |= {"limit_co_air_free_ppm": limit_ppm, "peak_co_air_free_ppm": peak_ppm}
    dangerous = (high["co_ppm"] > danger_ppm).sum() >= _LEAST_HIGH_ROWS
    often = len(high) >= _LEAST_HIGH_ROWS and (share_pct >= _OFTEN_PCT or high.hours >= _LONG_H)
    if not (often or dangerous):
        usual_ppm = round(median(firing["co_ppm"]))
        said = [say("co.fine", usual=usual_ppm, peak=peak_ppm, limit=limit_ppm)]
        return Result(id=_ID, verdict="clear", sentences=said, evidence=evidence, **figures)
    places = list(_places(firing, limit_ppm))
    told = {"limit": limit_ppm, "hours": round(high.hours, 1), "peak": peak_ppm}
    where = places[0] if "low" in places[0] else {"o2": places[0]["o2"]}
    said = [say("co.found" if "low" in where else "co.found_no_load", **told, **where)]
    said += [say("co.also", **place) for place in places[1:]]
    said += _advice(places[0])
    said.append(say("co.last", date=local_date(high["time"][-1] * MINUTE_MS, zone)))
    where_found = [
        {"load_pct": [place.get("low"), place.get("high")], "dry_o2_pct": place["o2"]}
        for place in places
    ]
    return Result(
        id=_ID,
        verdict="found",
        sentences=said,
        evidence=evidence | {"places": where_found},
        **figures,
    )


def _places(firing: Firing, limit_ppm: float) -> Iterator[dict[str, float]]:
    """Each range of load in which CO is high, the commonest first, with its O2."""
    loaded = firing.with_load()
    if loaded is None or (loaded["co_ppm"] > limit_ppm).sum() < _LEAST_HIGH_ROWS:
        yield _o2_levels(firing, limit_ppm)
        return
    loads = np.sort(loaded["load_pct"][loaded["co_ppm"] > limit_ppm])
    groups = np.split(loads, np.flatnonzero(np.diff(loads) > _LOAD_GAP_PCT) + 1)
    for number, group in enumerate(sorted(groups, key=len, reverse=True)):
        if number == 0 or len(group) >= max(_GROUP_SHARE * len(loads), _LEAST_HIGH_ROWS):
            low, high = np.percentile(group, [10, 90], method="nearest").tolist()
            within = loaded.where((loaded["load_pct"] >= low) & (loaded["load_pct"] <= high))
            yield {"low": round(low), "high": round(high), **_o2_levels(within, limit_ppm)}


def _o2_levels(firing: Firing, limit_ppm: float) -> dict[str, float]:
    is_high = firing["co_ppm"] > limit_ppm
    levels = {"o2": firing["o2_pct"][is_high], "clean_o2": firing["o2_pct"][~is_high]}
    return {name: round(median(values), 1) for name, values in levels.items() if len(values)}


def _advice(place: dict[str, float]) -> list[Sentence]:
    gap_pct = place.get("clean_o2", place["o2"]) - place["o2"]
    if abs(gap_pct) < _O2_APART_PCT:
        return [say("co.check_burner")]
    return [say("co.short_of_air" if gap_pct > 0 else "co.much_air", o2=place["clean_o2"])]
