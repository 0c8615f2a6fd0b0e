"""The tests of the doubts about one analyzer's values that are held, frozen or stuck."""

from math import nan
from typing import NamedTuple

from . import doubts

_MINUTE_S, _HOUR_S = 60, 3600
# A flue must follow so many points of load, or kelvin of water, within so long.
_PROOFS = ((15.0, 10.0, 30 * _MINUTE_S), (8.0, 6.0, 6 * _HOUR_S), (3.0, 4.0, 24 * _HOUR_S))
_PER_FLOW = 0.6  # a share of the present flow is more than that of the full load
_SHUT_OFF_SHARE = 0.03  # of the flow while firing; an hour's mean may hold a few seconds of firing
_FIRING_SHARE = 0.3
SHORTEST_S = 30 * _MINUTE_S  # while the burner fires, a shorter run means nothing
FOUND = (doubts.HELD, doubts.NO_FUEL, doubts.FROZEN, doubts.UNCHANGED, doubts.FLUE_UNCHANGED)
_HELD, _NO_FUEL, _FROZEN, _UNCHANGED, _FLUE_UNCHANGED, LONG = (1 << n for n in range(6))


class TrackRow(NamedTuple):
    time_s: float
    gas: float
    flue_c: float
    o2_pct: float
    idle: bool
    load_pct: float
    flow: float
    water_in_c: float
    water_out_c: float

    @property
    def fine(self) -> bool:
        """Whether O2 has more digits than a steady flame could keep still."""
        return 1e-3 < 20 * self.o2_pct % 1 < 1 - 1e-3


class _Run:
    """Rows in which a value has stayed the same, and what the boiler did meanwhile."""

    __slots__ = ("_start", "fired_as", "load_pct", "repeats", "seconds", "water_k")

    def __init__(self, start: TrackRow) -> None:
        self._start = start
        self.fired_as = None if start.idle else start
        self.repeats, self.seconds = 0, 0.0
        self.load_pct = self.water_k = 0.0  # how far each has strayed

    def extend(self, row: TrackRow) -> None:
        self.repeats += 1
        self.seconds = abs(row.time_s - self._start.time_s)  # some files run backwards
        if row.idle:  # a stop is no proof: many analyzers hold their values through it
            return
        first = self.fired_as = self.fired_as or row
        flow_pct = 100 * abs(row.flow - first.flow) / (max(row.flow, first.flow) or nan)
        # `max` keeps its first argument against a NaN.
        self.load_pct = max(self.load_pct, abs(row.load_pct - first.load_pct), flow_pct * _PER_FLOW)
        in_k, out_k = row.water_in_c - first.water_in_c, row.water_out_c - first.water_out_c
        self.water_k = max(self.water_k, abs(in_k), abs(out_k))

    @property
    def load_moved(self) -> bool:
        return self.load_pct > _PROOFS[0][0]

    def lasted(self, seconds: float, repeats: int) -> bool:
        return self.seconds >= seconds and self.repeats >= repeats


class Track:
    """One analyzer's last row, and the runs that it is part of."""

    __slots__ = ("both", "firing_flow", "flue", "gas", "idle_rows", "last")

    def __init__(self, row: TrackRow) -> None:
        self.last = row
        self.idle_rows = int(row.idle)
        self.firing_flow = nan if row.idle else row.flow
        self.gas: _Run | None = None
        self.flue: _Run | None = None
        self.both: _Run | None = None

    def follow(self, row: TrackRow) -> int:
        last, self.last = self.last, row
        self.idle_rows = self.idle_rows + 1 if row.idle else 0
        same_gas, same_flue = row.gas == last.gas, row.flue_c == last.flue_c
        self.gas = _extended(self.gas, last, row) if same_gas else None
        self.flue = _extended(self.flue, last, row) if same_flue else None
        self.both = _extended(self.both, last, row) if same_gas and same_flue else None
        if not row.idle:  # the row before a stop may be mostly a stop itself, so two count
            self.firing_flow = last.flow if last.flow > row.flow else row.flow
        if row.o2_pct <= 0 and row.idle and row.flow > _FIRING_SHARE * self.firing_flow:
            return 0  # a dead analyzer holds nothing, and the meter shows a flame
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

    def _frozen(self, row: TrackRow) -> int:
        run = self.both
        if run is None or run.seconds < SHORTEST_S:
            return 0
        for load_pct, water_k, seconds in _PROOFS:
            if (run.load_pct > load_pct or run.water_k > water_k) and run.lasted(seconds, 2):
                return _FROZEN
        fine = row.fine or row.flue_c * 2 % 1 != 0
        if row.fine and (run.load_pct or run.water_k) and run.lasted(2 * _HOUR_S, 4):
            return _FROZEN
        unwatched = row.load_pct != row.load_pct and row.flow != row.flow
        if unwatched and run.lasted((2 if fine else 24) * _HOUR_S, 4 if fine else 12):
            return _FROZEN
        return LONG | _UNCHANGED * run.lasted((2 if fine else 72) * _HOUR_S, 4)

    def _stuck(self, row: TrackRow) -> int:
        """The gases alone, or the flue temperature alone."""
        gas, flue, found = self.gas, self.flue, 0
        if gas and gas.lasted(SHORTEST_S, 4) and not (self.both and self.both.lasted(0, 4)):
            if row.fine:
                found = _FROZEN if gas.load_moved or gas.seconds >= 2 * _HOUR_S else _UNCHANGED
            elif gas.lasted((12 if gas.load_moved else 72) * _HOUR_S, 12):
                found = _UNCHANGED  # O2 trim can hold a coarse figure still for a long time
        if flue and flue.load_moved and flue.lasted(6 * _HOUR_S, 6):
            found |= _FLUE_UNCHANGED
        return found


def _extended(run: _Run | None, last: TrackRow, row: TrackRow) -> _Run:
    run = run or _Run(last)
    run.extend(row)
    return run
