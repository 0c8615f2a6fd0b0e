"""`excess-air`: for each band of load, how far the O2 runs above what burns clean."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import hypot, sqrt
from typing import Any, NamedTuple

import numpy as np

from ..analysis.readings.boiler import Boiler
from ..analysis.readings.calculate import analyze
from .co_onset import Onset, co_onset
from .firing import Firing, no_load
from .minutes import DAY_MINUTES
from .results import Result, Sentence, cannot_tell, say, too_vague
from .savings import Costing
from .statistics import median, rounded_up, spread

_ID = "excess-air"
_LOAD_BAND_PCT, _FLUE_BAND_C = 20, 25
_LEAST_IN_A_BAND = 20
_WORTH_SAYING_PCT = 0.75  # points above both the set point and what is usual for the fuel
_ONE_BAND_PCT, _ONE_BAND_SHARE = 1.5, 0.1
_RESOLUTION_PCT = 0.2
_PINNED_PCT, _PINNED_SHARE = 1.0, 0.75  # from clean to dirty O2, in bands that burn this share


class _Practice(NamedTuple):
    """Rules of thumb in dry O2, and the air-free CO that is never called clean. No legal limits."""

    lowest_advice_pct: float
    usual_pct: float
    least_margin_pct: float
    never_clean_ppm: float


_PRACTICE = {
    "gas": _Practice(2.0, 3.0, 0.5, 200),
    "liquid": _Practice(2.5, 3.7, 0.5, 200),
    "solid": _Practice(5.0, 8.0, 1.0, 1500),
}


@dataclass(frozen=True)
class _Band:
    by: str  # the quantity that stands for the load
    low: float
    high: float
    firing: Firing
    share: float  # of the fuel burnt
    onset: Onset
    margin_pct: float
    set_point_pct: float
    as_read_pct: float  # the set point as the analyzer shows it

    @property
    def o2_pct(self) -> float:
        return median(self.firing["o2_pct"])

    @property
    def surplus_pct(self) -> float:
        return max(self.o2_pct - self.set_point_pct, 0)

    @property
    def scatter_pct(self) -> float:
        hours = len(np.unique(self.firing["time"] // 60))
        return hypot(_RESOLUTION_PCT, 2.5 * spread(self.firing["o2_pct"]) / sqrt(hours))

    @property
    def untried_pct(self) -> float | None:
        """From the lowest clean O2 down to where CO climbed. It can only add to the surplus."""
        clean, dirty, _ = self.onset
        return None if dirty is None else clean - dirty

    @property
    def uncertainty_pct(self) -> float:
        return hypot(self.scatter_pct, self.untried_pct or 0)


def excess_air(firing: Firing, costing: Costing) -> Result:
    practice = _PRACTICE[costing.boiler.fuel.kind]
    if len(firing) < _LEAST_IN_A_BAND:
        return cannot_tell(_ID, "too_little")
    if not np.isfinite(firing["co_ppm"]).any():
        return cannot_tell(_ID, "air.no_co")
    bands = list(_bands(firing, costing.boiler, practice))
    if not bands:
        return cannot_tell(_ID, "air.not_clean" if firing.with_load() else no_load("air", firing))
    shares = [band.share for band in bands]
    surplus = round(sum(band.share * band.surplus_pct for band in bands), 1)
    uncertainty = rounded_up(np.average([b.uncertainty_pct for b in bands], weights=shares), 1)
    o2_pct = round(float(np.average([band.o2_pct for band in bands], weights=shares)), 1)
    evidence = {
        "minutes": len(firing),
        "hours": round(sum(band.firing.hours for band in bands), 1),
        "bands": [_evidence(band) for band in bands],
    }
    figures: dict[str, Any] = {"value": surplus, "uncertainty": uncertainty, "evidence": evidence}
    if _is_wasteful(bands, practice, firing["time"][-1]):
        saving, cost = costing.saving(firing, _fuel_share(bands, costing))
        sentences = [_headline(bands, surplus, uncertainty), *_advice(bands), *cost]
        return Result(id=_ID, verdict="found", sentences=sentences, saving=saving, **figures)
    untried = sum(
        band.share * (band.o2_pct - practice.usual_pct)
        for band in bands
        if band.onset.dirty_pct is None
    )
    if untried >= _ONE_BAND_PCT:
        untold = say("air.untried", o2=o2_pct)
        return Result(id=_ID, verdict="cannot_tell", sentences=[untold], evidence=evidence)
    if sum(shares) < 0.5:
        return cannot_tell(_ID, "air.not_clean")
    if np.average([band.scatter_pct for band in bands], weights=shares) > _ONE_BAND_PCT:
        return too_vague(_ID, surplus, uncertainty)
    return Result(id=_ID, verdict="clear", sentences=[say("air.fine", o2=o2_pct)], **figures)


def _bands(firing: Firing, boiler: Boiler, practice: _Practice) -> Iterator[_Band]:
    """With no load, the flue temperature stands in for it, and CO must be seen to climb."""
    if loaded := firing.with_load():
        firing, by, width, origin = loaded, "load_pct", _LOAD_BAND_PCT, 0.0
        weights = firing[by]
        index = np.minimum(np.ceil(firing[by] / width) - 1, 100 // width - 1)
    elif firing.has("flue_temp_c"):
        by, width = "flue_temp_c", _FLUE_BAND_C
        firing = firing.where(np.isfinite(firing[by]))
        weights, origin = np.ones(len(firing)), round(median(firing[by]) - width / 2)
        index = (firing[by] - origin) // width
    else:
        return
    for number in np.unique(index).tolist():
        band = firing.where(index == number)
        with_co = band.where(np.isfinite(band["co_ppm"]))
        if len(with_co) < _LEAST_IN_A_BAND:
            continue
        onset = co_onset(with_co["o2_pct"], with_co["co_ppm"], practice.never_clean_ppm)
        if onset is None or (onset.dirty_pct is None and not loaded):
            continue
        margin = _margin_pct(band, onset, practice)
        set_point = max(rounded_up(onset.clean_pct + margin, 1), practice.lowest_advice_pct)
        share, low = float(weights[index == number].sum() / weights.sum()), origin + number * width
        as_read = _as_read_pct(set_point, band, boiler)
        yield _Band(by, low, low + width, band, share, onset, margin, set_point, as_read)


def _as_read_pct(dry_pct: float, band: Firing, boiler: Boiler) -> float:
    wet_pct = analyze(boiler, o2_pct=dry_pct, flue_temp_c=median(band["flue_temp_c"]))["o2_wet_pct"]
    return rounded_up(wet_pct, 1) if band["wet"].any() and np.isfinite(wet_pct) else dry_pct


def _margin_pct(band: Firing, onset: Onset, practice: _Practice) -> float:
    """Twice the O2's own unrest, between one and two least margins; two if CO never climbed."""
    least = practice.least_margin_pct
    unrest = spread(np.diff(band["o2_pct"])) / sqrt(2)
    return 2 * least if onset.dirty_pct is None else min(max(2 * unrest, least), 2 * least)


def _is_wasteful(bands: Sequence[_Band], practice: _Practice, end: float) -> bool:
    """Over the period, and still in its last week: the burner may have been tuned since."""
    for since in (-np.inf, end - 7 * DAY_MINUTES):
        recent = [band.firing["o2_pct"][band.firing["time"] > since] for band in bands]
        over = [
            (band.share, max(median(o2_pct) - max(band.set_point_pct, practice.usual_pct), 0))
            for band, o2_pct in zip(bands, recent, strict=True)
            if len(o2_pct)
        ]
        in_all = sum(share * points for share, points in over) >= _WORTH_SAYING_PCT
        if not (in_all or any(s >= _ONE_BAND_SHARE and p >= _ONE_BAND_PCT for s, p in over)):
            return False
    return True


def _fuel_share(bands: Sequence[_Band], costing: Costing) -> float:
    """At the same flue temperature. Less air also cools the flue, which would add a little."""
    efficiency = costing.efficiency_pct
    return sum(
        band.share * (1 - efficiency(band.firing) / efficiency(band.firing, band.surplus_pct))
        for band in bands
    )


def _headline(bands: Sequence[_Band], surplus: float, uncertainty: float) -> Sentence:
    """Where the CO's onset was not pinned down, the surplus is only a lower bound."""
    pinned = [b for b in bands if b.untried_pct is not None and b.untried_pct <= _PINNED_PCT]
    if sum(band.share for band in pinned) < _PINNED_SHARE:
        return say("air.at_least", surplus=surplus)
    return say("air.found", surplus=surplus, uncertainty=uncertainty)


def _advice(bands: Sequence[_Band]) -> Iterator[Sentence]:
    advised = [band for band in bands if band.surplus_pct > band.scatter_pct]
    for band in advised:
        yield say(
            "air.band" if band.as_read_pct >= band.set_point_pct else "air.band_wet",
            by_key=f"finding.air.by.{band.by}",
            low=band.low,
            high=band.high,
            unit="%" if band.by == "load_pct" else "°C",
            now=round(band.o2_pct, 1),
            advised=band.set_point_pct,
            wet=band.as_read_pct,
        )
    if any(band.onset.dirty_pct is None for band in advised):
        yield say("air.no_onset")
    yield say("air.care")


def _evidence(band: _Band) -> dict[str, Any]:
    clean, dirty, clean_below_ppm = band.onset
    return {
        band.by: [band.low, band.high],
        "minutes": len(band.firing),
        "fuel_share_pct": round(100 * band.share, 1),
        "dry_o2_pct": round(band.o2_pct, 2),
        "lowest_clean_dry_o2_pct": round(clean, 2),
        "co_starts_dry_o2_pct": None if dirty is None else round((clean + dirty) / 2, 2),
        "clean_below_co_air_free_ppm": round(clean_below_ppm),
        "margin_pct": round(band.margin_pct, 2),
        "set_point_dry_o2_pct": band.set_point_pct,
        "set_point_as_read_pct": band.as_read_pct,
        "uncertainty_pct": rounded_up(band.uncertainty_pct, 2),
    }
