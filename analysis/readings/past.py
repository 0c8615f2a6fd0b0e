"""The recent past of each analyzer, for the doubts that one reading cannot show.

Each row is judged by the rows before it alone, so a file gives what the live stream gave, wherever
its blocks end.
"""

from collections.abc import Mapping
from math import inf, nan
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Mask, Values
from .doubts import Doubt
from .flows import BurnerSignals
from .records import Samples
from .track import FOUND, LONG, SHORTEST_S, Track, TrackRow

LOOK_BACK_MS = 4 * 24 * 3_600_000  # longer than any limit of a track
_LONG_BLOCK = 100  # rows; fewer are quicker to follow than to sift
# Any unrelated numbers: with them, one sum changes whenever any gas does.
_WEIGHTS = {
    "o2_pct": 1.0,
    "co2_pct": 2.718281828,
    "air_ratio_measured": 1.732050808,
    "co_ppm": 0.3141592654,
    "no_ppm": 0.1414213562,
    "nox_ppm": 0.5772156649,
}


class Repeats(NamedTuple):
    """What the past says of a batch's rows."""

    doubts: dict[Doubt, Mask]
    long_unchanged: Values  # for so long that one contradiction shows the values to be frozen


class RecentPast:
    """What `derive` remembers of each analyzer. Give it one stream's blocks, in their order."""

    def __init__(self) -> None:
        self._tracks: dict[tuple[str, str], Track] = {}

    def follow(self, samples: Samples, columns: Mapping[str, Floats]) -> Repeats:
        """`columns` are the samples' values, with those that they borrowed."""
        tracks, found = self._tracks, {}
        table = _table(samples, columns)
        places = _places_to_follow(samples, table)
        rows = map(TrackRow._make, zip(*(c[places].tolist() for c in table), strict=True))
        expected = 0
        for place, row in zip(places.tolist(), rows, strict=True):
            key, after_a_gap = (samples.boiler[place], samples.analyzer[place]), place > expected
            expected = place + 1
            if samples.state[place] != "ok":  # an instrument may hold values while it calibrates
                continue
            if after_a_gap or key not in tracks:
                tracks[key] = Track(row)
            elif bits := tracks[key].follow(row):
                found[place] = bits
        if not found:
            return Repeats({}, np.False_)
        by_row = np.zeros(len(samples), dtype=np.int64)
        by_row[list(found)] = list(found.values())
        by_doubt = {doubt: by_row & 1 << n > 0 for n, doubt in enumerate(FOUND)}
        return Repeats(by_doubt, by_row & LONG > 0)


def _places_to_follow(samples: Samples, table: list[Values]) -> NDArray[np.intp]:
    """Of one analyzer's long block: its ends, its stops and its long runs, each from its start."""
    size = len(samples)
    places = np.arange(size)
    labels = (samples.boiler, samples.analyzer, samples.state)
    if size < _LONG_BLOCK or any(len(set(label)) > 1 for label in labels):
        return places
    time_s, gas, flue_c, _, idle, *_ = table
    matters, since = idle | (places == size - 1), places - 2
    for values in (gas, flue_c):
        start = np.maximum.accumulate(np.where(values == np.roll(values, 1), 0, places))
        matters |= (start == 0) | (abs(time_s - time_s[start]) >= SHORTEST_S)
        since = np.minimum(since, start)
    needed_from = np.minimum.accumulate(np.where(matters, since, size)[::-1])[::-1]
    return np.flatnonzero(needed_from <= places)


def _table(samples: Samples, columns: Mapping[str, Floats]) -> list[Values]:
    """A column for each field of `TrackRow`."""
    missing = np.full(len(samples), nan)

    def column(name: str) -> Floats:
        return columns.get(name, missing)

    gas: Values = np.zeros(len(samples))
    for name in filter(columns.__contains__, _WEIGHTS):
        gas = gas + _WEIGHTS[name] * np.where(abs(columns[name]) < inf, columns[name], 0.0)
    o2_pct = column("o2_pct")
    has_gas = ~np.isnan(np.fmax(np.fmax(o2_pct, column("co2_pct")), column("air_ratio_measured")))
    demand = BurnerSignals.of({**columns, "flame": column("flame")})
    return [
        samples.time_ms / 1000,
        np.where(has_gas, gas, nan),
        np.where(has_gas, column("flue_temp_c"), nan),
        abs(20 * o2_pct - np.round(20 * o2_pct)) > 1e-3,
        demand.idle | (column("flame") < 0.5),
        column("load_pct"),
        missing if np.ndim(demand.flow) == 0 else demand.flow,
        column("water_in_temp_c"),
        column("water_out_temp_c"),
    ]
