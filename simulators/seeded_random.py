"""Seeded randomness that can be looked up at any time, in any order."""

from zlib import crc32

import numpy as np

from ..analysis.arrays import Floats


class SeededRandom:
    """Each named stream gives the same number for the same seed and slot."""

    def __init__(self, seed: int) -> None:
        self._seed = seed

    def uniform(self, stream: str, slots: Floats) -> Floats:
        """Between 0 and 1, by the mixing steps of SplitMix64."""
        start = np.uint64(crc32(f"{self._seed} {stream}".encode()) << 32)
        bits = (np.floor(slots).astype(np.int64).astype(np.uint64) + start) * 0x9E3779B97F4A7C15
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB
        return np.asarray((((bits ^ (bits >> 31)) >> 12) + 0.5) / 2.0**52)

    def normal(self, stream: str, slots: Floats) -> Floats:
        radius = np.sqrt(-2 * np.log(self.uniform(stream, slots)))
        return np.asarray(radius * np.cos(2 * np.pi * self.uniform(f"{stream} angle", slots)))

    def wander(self, stream: str, slots: Floats, ramp: float = 1.0) -> Floats:
        """A new normal value each slot, reached smoothly within that share of the slot."""
        before, after = self.normal(stream, slots - 1), self.normal(stream, slots)
        progress = np.minimum(slots % 1 / ramp, 1)
        return np.asarray(before + (after - before) * progress**2 * (3 - 2 * progress))
