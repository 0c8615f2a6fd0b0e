"""The recent past of each analyzer, for the doubts that one reading cannot show.

Each row is judged by the rows before it alone, so a file gives what the live stream gave, wherever
its blocks end.
"""

from collections.abc import Iterable, Mapping
from itertools import repeat
from math import inf, nan
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, Mask, Values, highest, lowest, missing, some, unless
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
_Places = range | list[int]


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
        table = [samples.time_ms / 1000, *_table(columns)]
        places = _places_to_follow(samples, table)
        rows = map(TrackRow._make, zip(*[_listed(c, places) for c in table], strict=False))
        expected = 0
        for place, row in zip(places, rows, strict=True):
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


def _places_to_follow(samples: Samples, table: list[Values]) -> _Places:
    """Of one analyzer's long block: its ends, its stops and its long runs, each from its start."""
    size = len(samples)
    labels = (samples.boiler, samples.analyzer, samples.state)
    if size < _LONG_BLOCK or any(len(set(label)) > 1 for label in labels):
        return range(size)
    places = np.arange(size)
    time_s, gas, flue_c, _, idle, *_ = np.broadcast_arrays(*table)
    matters, since = idle | (places == size - 1), places - 2
    for values in (gas, flue_c):
        start = np.maximum.accumulate(np.where(values == np.roll(values, 1), 0, places))
        matters |= (start == 0) | (abs(time_s - time_s[start]) >= SHORTEST_S)
        since = np.minimum(since, start)
    needed_from = np.minimum.accumulate(np.where(matters, since, size)[::-1])[::-1]
    return list(np.flatnonzero(needed_from <= places).tolist())


def _table(columns: Mapping[str, Floats]) -> list[Values]:
    """For each field of `TrackRow` but the time: a column, or one value for every row."""
    gas: Values = 0.0
    for name in filter(columns.__contains__, _WEIGHTS):
        values = columns[name]
        if not -inf < lowest(values) <= highest(values) < inf:
            values = np.where(np.isfinite(values), values, 0.0)
        gas = gas + _WEIGHTS[name] * values
    o2_pct, flue_c = columns.get("o2_pct", nan), columns.get("flue_temp_c", nan)
    if some(no_gas := missing(o2_pct)):
        for name in columns.keys() & {"co2_pct", "air_ratio_measured"}:
            no_gas = no_gas & np.isnan(columns[name])
        gas, flue_c = unless(no_gas, gas), unless(no_gas, flue_c)
    signals = BurnerSignals.of(columns)
    idle = signals.idle | (signals.flame < 0.5)
    water_c = (columns.get(name, nan) for name in ("water_in_temp_c", "water_out_temp_c"))
    return [gas, flue_c, o2_pct, idle, signals.load_pct, signals.flow, *water_c]


def _listed(values: Values, places: _Places) -> Iterable[Any]:
    if not isinstance(values, np.ndarray):
        return repeat(values.item() if isinstance(values, np.generic) else values)
    return list((values if isinstance(places, range) else values[places]).tolist())
