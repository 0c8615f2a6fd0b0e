"""The tests of the doubts that need the recent past: values that are held, frozen or stuck.

Each row is judged by the rows before it alone, so a file gives what the live stream gave, wherever
its blocks end.
"""

from collections.abc import Mapping
from math import inf, nan
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Mask, Values
from . import doubts
from .doubts import Doubt
from .flows import BurnerSignals
from .records import Samples

LOOK_BACK_MS = 4 * 24 * 3_600_000  # longer than any limit below

_MINUTE_S, _HOUR_S = 60, 3600
_LOAD_MOVES_PCT, _FLOW_MOVES_SHARE, _TEMPERATURE_MOVES_K = 15.0, 0.25, 10.0
_SHUT_OFF_SHARE = 0.03  # of the flow while firing; an hour's mean may hold a few seconds of firing
# Any unrelated numbers: with them, one sum changes whenever any gas does.
_WEIGHTS = {
    "o2_pct": 1.0,
    "co2_pct": 2.718281828,
    "air_ratio_measured": 1.732050808,
    "co_ppm": 0.3141592654,
    "no_ppm": 0.1414213562,
    "nox_ppm": 0.5772156649,
}
_FOUND = (doubts.HELD, doubts.NO_FUEL, doubts.FROZEN, doubts.UNCHANGED, doubts.FLUE_UNCHANGED)
_HELD, _NO_FUEL, _FROZEN, _UNCHANGED, _FLUE_UNCHANGED, _LONG = (1 << n for n in range(6))


class Repeats(NamedTuple):
    """What the past says of a batch's rows."""

    doubts: dict[Doubt, Mask]
    long_unchanged: Values  # for so long that one contradiction shows the values to be frozen


class _Values(NamedTuple):
    time_s: float
    gas: float
    flue_c: float
    fine: bool  # O2 has more digits than a steady flame could keep still
    idle: bool
    load_pct: float
    flow: float
    water_in_c: float
    water_out_c: float


class _Run:
    """Rows in which a value has stayed the same, and what the boiler did meanwhile."""

    __slots__ = ("_start", "fired_as", "load_moved", "repeats", "seconds", "water_moved")

    def __init__(self, start: _Values) -> None:
        self._start = start
        self.fired_as = None if start.idle else start
        self.repeats, self.seconds = 0, 0.0
        self.load_moved = self.water_moved = False

    def extend(self, row: _Values) -> None:
        self.repeats += 1
        self.seconds = abs(row.time_s - self._start.time_s)  # some files run backwards
        if row.idle:  # a stop is no proof: many analyzers hold their values through it
            return
        first = self.fired_as = self.fired_as or row
        self.load_moved |= abs(row.load_pct - first.load_pct) > _LOAD_MOVES_PCT or (
            abs(row.flow - first.flow) > _FLOW_MOVES_SHARE * max(row.flow, first.flow)
        )
        self.water_moved |= (
            abs(row.water_in_c - first.water_in_c) > _TEMPERATURE_MOVES_K
            or abs(row.water_out_c - first.water_out_c) > _TEMPERATURE_MOVES_K
        )

    def lasted(self, seconds: float, repeats: int) -> bool:
        return self.seconds >= seconds and self.repeats >= repeats


class _Track:
    """One analyzer's last row, and the runs that it is part of."""

    __slots__ = ("both", "firing_flow", "flue", "gas", "idle_rows", "last")

    def __init__(self, row: _Values) -> None:
        self.last = row
        self.idle_rows = int(row.idle)
        self.firing_flow = nan
        self.gas: _Run | None = None
        self.flue: _Run | None = None
        self.both: _Run | None = None

    def follow(self, row: _Values) -> int:
        last, self.last = self.last, row
        self.idle_rows = self.idle_rows + 1 if row.idle else 0
        same_gas, same_flue = row.gas == last.gas, row.flue_c == last.flue_c
        self.gas = _extended(self.gas, last, row) if same_gas else None
        self.flue = _extended(self.flue, last, row) if same_flue else None
        self.both = _extended(self.both, last, row) if same_gas and same_flue else None
        if not last.idle:
            # The row before a stop may itself be mostly a stop, so a small flow counts for little.
            before = self.firing_flow / 2
            self.firing_flow = before if before > last.flow else last.flow
        if row.idle:
            shut_off = row.load_pct <= 0 and row.flow < _SHUT_OFF_SHARE * self.firing_flow
            flowing = row.flow >= _SHUT_OFF_SHARE * self.firing_flow
            return _HELD if self._held(flowing) else _NO_FUEL if shut_off else 0
        return self._frozen(row) | self._stuck(row) if same_gas or same_flue else 0

    def _held(self, flowing: bool) -> bool:
        """Unchanged ever since the load fell to zero, or for longer than a flame would be."""
        gas, flue, both = self.gas, self.flue, self.both
        if gas and (gas.repeats >= self.idle_rows - 1 or not 0 < gas.seconds < 5 * _MINUTE_S):
            return True
        if both and both.seconds >= _MINUTE_S:
            return True
        # A held gas value may still creep, as the sample in the analyzer goes stale.
        return bool(flue and flue.seconds >= 45 * _MINUTE_S and not flowing)

    def _frozen(self, row: _Values) -> int:
        run = self.both
        if run is None or run.seconds < 30 * _MINUTE_S:
            return 0
        if run.repeats >= 2 and (run.load_moved or run.water_moved):
            return _FROZEN
        fine = row.fine or row.flue_c % 1 != 0
        unwatched = row.load_pct != row.load_pct and row.flow != row.flow
        if unwatched and run.lasted((2 if fine else 24) * _HOUR_S, 4 if fine else 12):
            return _FROZEN
        return _LONG | _UNCHANGED * run.lasted((2 if fine else 72) * _HOUR_S, 4)

    def _stuck(self, row: _Values) -> int:
        """The gases alone, or the flue temperature alone."""
        gas, flue, found = self.gas, self.flue, 0
        if gas and gas.lasted(30 * _MINUTE_S, 4) and not (self.both and self.both.lasted(0, 4)):
            if row.fine:
                found = _FROZEN if gas.load_moved or gas.seconds >= 2 * _HOUR_S else _UNCHANGED
            elif gas.lasted((12 if gas.load_moved else 72) * _HOUR_S, 12):
                found = _UNCHANGED  # O2 trim can hold a coarse figure still for a long time
        if flue and flue.load_moved and flue.lasted(6 * _HOUR_S, 6):
            found |= _FLUE_UNCHANGED
        return found


def _extended(run: _Run | None, last: _Values, row: _Values) -> _Run:
    run = run or _Run(last)
    run.extend(row)
    return run


class RecentPast:
    """What `derive` remembers of each analyzer. Give it one stream's blocks, in their order."""

    def __init__(self) -> None:
        self._tracks: dict[tuple[str, str], _Track] = {}

    def follow(self, samples: Samples, columns: Mapping[str, Floats]) -> Repeats:
        """`columns` are the samples' values, with those that they borrowed."""
        tracks, found = self._tracks, [0] * len(samples)
        keys = zip(samples.boiler, samples.analyzer, strict=True)
        rows = zip(keys, samples.state, _rows(samples, columns), strict=True)
        for place, (key, state, row) in enumerate(rows):
            if state != "ok":  # an instrument may hold its values while it calibrates
                continue
            if track := tracks.get(key):
                found[place] = track.follow(row)
            else:
                tracks[key] = _Track(row)
        if not any(found):
            return Repeats({}, np.False_)
        bits = np.array(found)
        by_doubt = {doubt: bits & 1 << n > 0 for n, doubt in enumerate(_FOUND)}
        return Repeats(by_doubt, bits & _LONG > 0)


def _rows(samples: Samples, columns: Mapping[str, Floats]) -> "map[_Values]":
    missing = np.full(len(samples), nan)

    def column(name: str) -> Floats:
        return columns.get(name, missing)

    gas: Values = np.zeros(len(samples))
    for name in filter(columns.__contains__, _WEIGHTS):
        gas = gas + _WEIGHTS[name] * np.where(abs(columns[name]) < inf, columns[name], 0.0)
    o2_pct = column("o2_pct")
    has_gas = ~np.isnan(np.fmax(np.fmax(o2_pct, column("co2_pct")), column("air_ratio_measured")))
    demand = BurnerSignals.of({**columns, "flame": column("flame")})
    lists = (
        samples.time_ms / 1000,
        np.where(has_gas, gas, nan),
        np.where(has_gas, column("flue_temp_c"), nan),
        abs(20 * o2_pct - np.round(20 * o2_pct)) > 1e-3,
        demand.idle | (column("flame") < 0.5),
        column("load_pct"),
        missing if np.ndim(demand.flow) == 0 else demand.flow,
        column("water_in_temp_c"),
        column("water_out_temp_c"),
    )
    return map(_Values._make, zip(*(values.tolist() for values in lists), strict=True))
