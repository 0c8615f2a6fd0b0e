"""The minutes of settled firing, with every analyzer's values side by side on the dry basis."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..analysis.arrays import Floats
from ..analysis.readings.boiler import Boiler
from ..analysis.readings.calculate import analyze
from ..analysis.readings.reading import DEMAND
from .minutes import Minutes, minutes_since
from .statistics import Mask

SURROUNDINGS = ("flue_temp_c", "air_temp_c", "air_rh_pct", "pressure_kpa")
WATER = ("water_in_temp_c", "water_out_temp_c")
QUANTITIES = ("o2_pct", "co_ppm", *SURROUNDINGS, *DEMAND, *WATER)
_LIGHT_OFF_MINUTES = 2  # the flue still holds purge air and the puff of CO


@dataclass(frozen=True)
class Firing:
    """Columns: `QUANTITIES` with O2 dry and CO air-free, and three more.

    `time` and `lit_for` are in minutes, and `wet` is 1 where O2 was measured on that basis.
    """

    columns: dict[str, Floats]

    def __len__(self) -> int:
        return len(self["time"])

    def __getitem__(self, name: str) -> Floats:
        return self.columns.get(name, np.empty(0))

    def where(self, chosen: Mask) -> "Firing":
        return Firing({name: values[chosen] for name, values in self.columns.items()})

    def has(self, name: str) -> bool:
        """Whether enough minutes have the value that the others can be left out."""
        return bool(np.isfinite(self[name]).sum() > 0.3 * len(self))

    def with_load(self) -> "Firing | None":
        """The minutes of known `load_pct`, for which a fuel flow may stand in.

        Zero is left out: some analyzers hold their last values while the burner is idle.
        """
        name = next(filter(self.has, DEMAND), None)
        if name is None:
            return None
        known = self.where(self[name] > 0)
        if not len(known):
            return None
        full = 100 if name == "load_pct" else np.percentile(known[name], 99)
        return Firing(known.columns | {"load_pct": 100 * known[name] / full})

    def thinned(self, most: int) -> "Firing":
        """Evenly fewer minutes. Those with CO are thinned apart, since they may be one visit's."""
        chosen = np.zeros(len(self), dtype=bool)
        with_co = np.isfinite(self["co_ppm"])
        for group in map(np.flatnonzero, (with_co, ~with_co)):
            chosen[group[np.linspace(0, len(group) - 1, min(most, len(group))).astype(int)]] = True
        return self.where(chosen)


def joined(parts: Sequence[Firing]) -> Firing:
    names = parts[0].columns if parts else ()
    return Firing({name: np.concatenate([part[name] for part in parts]) for name in names})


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
            "o2_pct": o2_pct,
            "co_ppm": analyze(boiler, o2_pct=o2_pct, co_ppm=co_dry_ppm)["co_air_free_ppm"],
            "wet": probe.wet.astype(float),
        }
    )
    return firing.where(np.isfinite(o2_pct) & (lit_for > _LIGHT_OFF_MINUTES))
