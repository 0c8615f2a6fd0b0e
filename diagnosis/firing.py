"""The minutes of settled firing, with every analyzer's values side by side on the dry basis."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from math import isfinite

import numpy as np

from ..analysis.arrays import Floats, Mask
from ..analysis.properties.air import ROOM_AIR_C
from ..analysis.readings.boiler import Boiler
from ..analysis.readings.calculate import analyze
from ..analysis.readings.reading import DEMAND
from .minutes import DAY_MINUTES, Minutes, minutes_since

SURROUNDINGS = ("flue_temp_c", "air_temp_c", "air_rh_pct", "pressure_kpa")
WATER = ("water_in_temp_c", "water_out_temp_c")
QUANTITIES = ("o2_pct", "co_ppm", *SURROUNDINGS, *DEMAND, *WATER)
_LIGHT_OFF_MINUTES = 2  # the flue still holds purge air and the puff of CO


@dataclass(frozen=True)
class Firing:
    """Columns: `QUANTITIES` with O2 dry and CO air-free, and four more.

    `time` and `lit_for` are in minutes, `hours` is the time that a row stands for, and `wet` is 1
    where O2 was measured on that basis.
    """

    columns: dict[str, Floats]

    def __len__(self) -> int:
        return len(self["time"])

    def __getitem__(self, name: str) -> Floats:
        return self.columns.get(name, np.empty(0))

    @property
    def hours(self) -> float:
        return float(self["hours"].sum())

    @property
    def days(self) -> float:
        """From the first minute to the last."""
        return float(np.ptp(self["time"])) / DAY_MINUTES

    def having(self, name: str) -> "Firing":
        return self.where(np.isfinite(self[name]))

    def where(self, chosen: Mask) -> "Firing":
        return Firing({name: values[chosen] for name, values in self.columns.items()})

    def has(self, name: str) -> bool:
        """Whether enough minutes have the value that the others can be left out."""
        return bool(np.isfinite(self[name]).sum() > 0.3 * len(self))

    def with_load(self) -> "Firing | None":
        """The minutes of known `load_pct`, for which a fuel flow may stand in.

        Zero is left out: a burner that fires at a recorded zero has an unknown load.
        """
        name = next((n for n in DEMAND if self.has(n) and (self[n] > 0).any()), None)
        if name is None:
            return None
        known = self.where(self[name] > 0)
        full = 100 if name == "load_pct" else np.percentile(known[name], 99)
        return Firing(known.columns | {"load_pct": 100 * known[name] / full})

    def thinned(self, most: int) -> "Firing":
        """Evenly fewer minutes. Those with CO are thinned apart, since they may be one visit's."""
        chosen, hours = np.zeros(len(self), dtype=bool), self["hours"].copy()
        with_co = np.isfinite(self["co_ppm"])
        for group in map(np.flatnonzero, (with_co, ~with_co)):
            chosen[group[np.linspace(0, len(group) - 1, min(most, len(group))).astype(int)]] = True
            hours[group] *= max(len(group) / most, 1)
        return Firing(self.columns | {"hours": hours}).where(chosen)


def no_load(question: str, firing: Firing) -> str:
    """The key of the sentence that says why there is no load to go by."""
    return "load_zero" if any(map(firing.has, DEMAND)) else f"{question}.no_load"


def joined(parts: Sequence[Firing]) -> Firing:
    """In order of time."""
    if not parts:
        return Firing({})
    order = np.argsort(np.concatenate([part["time"] for part in parts]))
    names = parts[0].columns
    return Firing({name: np.concatenate([part[name] for part in parts])[order] for name in names})


def by_day(firing: Firing, values: Floats) -> tuple[Floats, list[Floats]]:
    """The days since 1970 that have minutes, and the values of each."""
    days, firsts = np.unique(firing["time"] // DAY_MINUTES, return_index=True)
    return days, np.split(values, firsts[1:])


def lent(
    names: Iterable[str], to: Minutes, logs: Mapping[str, Minutes], sources: Mapping[str, str]
) -> dict[str, Floats]:
    """Each quantity from the analyzer that is its source, at the times of `to`."""
    reach = max(3, to.cadence / 2 + 1)
    columns = {name: np.full(len(to.time), np.nan) for name in names}
    for name in columns.keys() & sources.keys():
        log = logs[sources[name]]
        columns[name] = log.at(log.values(name), to.time, reach)
    return columns


def dry_o2(
    boiler: Boiler, o2_pct: Floats, wet: Mask | bool, around: Mapping[str, Floats]
) -> Floats:
    """The flue temperature matters: below the dew point a wet probe sees less water."""
    surroundings = {name: around[name] for name in SURROUNDINGS}
    figures = analyze(boiler, basis="wet", o2_pct=o2_pct, **surroundings)  # type: ignore[arg-type]
    return np.where(wet, figures["o2_dry_pct"], o2_pct)


def _believable_flue_c(boiler: Boiler, o2_pct: Floats, columns: Mapping[str, Floats]) -> Floats:
    """Missing where the list of doubts gives it no efficiency, with all analyzers' values seen."""
    known = {name: columns[name] for name in (*SURROUNDINGS, *WATER)}
    if not isfinite(boiler.defaults.air_temp_c):
        boiler = replace(boiler, air_temp_c=ROOM_AIR_C)
    figures = analyze(boiler, o2_pct=o2_pct, **known)  # type: ignore[arg-type]
    return np.where(np.isfinite(figures["flue_loss_pct"]), columns["flue_temp_c"], np.nan)


def settled_firing(
    boiler: Boiler, logs: Mapping[str, Minutes], sources: Mapping[str, str], stops: Floats
) -> Firing:
    """`stops` are the minutes in which any fixed analyzer saw the burner off."""
    probe = logs[sources["o2_pct"]]
    columns = lent(QUANTITIES, probe, logs, sources)
    o2_pct = dry_o2(boiler, columns["o2_pct"], probe.wet, columns)
    dry_share = analyze(boiler, o2_pct=o2_pct)["o2_wet_pct"] / np.maximum(o2_pct, 1e-9)
    co_is_wet = "co_ppm" in sources and logs[sources["co_ppm"]].wet.any()
    co_dry_ppm = columns["co_ppm"] / np.where(co_is_wet & (dry_share > 0), dry_share, 1)
    lit_for = minutes_since(np.union1d(stops, probe.stopped), probe.time)
    firing = Firing(
        columns
        | {
            "time": probe.time,
            "lit_for": lit_for,
            "hours": probe.hours,
            "flue_temp_c": _believable_flue_c(boiler, o2_pct, columns),
            "o2_pct": o2_pct,
            "co_ppm": analyze(boiler, o2_pct=o2_pct, co_ppm=co_dry_ppm)["co_air_free_ppm"],
            "wet": probe.wet.astype(float),
        }
    )
    return firing.where(np.isfinite(o2_pct) & (lit_for > _LIGHT_OFF_MINUTES))
