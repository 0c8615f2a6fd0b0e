"""Places that may hold a value, and what they held while the user looked at the display."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from ....analysis.arrays import Floats
from ..display import Display
from .scalings import Scaling


class Place(Protocol):
    """A register read in one way, or a field of a line."""

    @property
    def home(self) -> Hashable:
        """The same for all the ways of reading one number."""

    @property
    def encoding(self) -> Hashable:
        """What a maker keeps the same from one value to the next."""

    @property
    def step(self) -> float:
        """Between two raw numbers; zero for a float."""


class Look(NamedTuple):
    """The display, and a few readings of every place: one row for each, NaN where there is none."""

    display: Display
    raw: Floats


class Match(NamedTuple):
    """A place and a scaling that gave the displayed value at every look."""

    place: Place
    scaling: Scaling
    raw: Sequence[Floats]  # at each look
    error: float  # the worst, in units of what rounding explains; up to 1 is a close fit
    offsets: Sequence[float]  # of its mean from the display at each look, in last digits
    exact: bool

    @property
    def values(self) -> list[Floats]:
        return [raw * self.scaling.gain + self.scaling.shift for raw in self.raw]

    @property
    def distance(self) -> float:
        return max(map(abs, self.offsets))

    @property
    def mean_distance(self) -> float:
        return sum(map(abs, self.offsets)) / len(self.offsets)

    @property
    def close(self) -> bool:
        return self.error <= 1

    @property
    def moves(self) -> bool:
        """Whether it changed within a look, as a set point does not."""
        return any(np.ptp(raw) > 0 for raw in self.raw)

    @property
    def went_both_ways(self) -> bool:
        """Whether it has risen and fallen, as a minimum or a maximum does not."""
        raw = np.concatenate(self.raw)
        # A float read with its neighbour's low word flickers by up to this, whatever it holds.
        flicker = 0.0 if self.place.step else abs(raw[1:]) / 128
        return bool((np.diff(raw) > flicker).any() and (np.diff(raw) < -flicker).any())
