"""Number the rows that share a time, in whatever order they come, in bounded memory."""

from typing import IO

import numpy as np

from .stamps import Integers


class Occurrences:
    """Earlier times wait in `scratch`, and are read again only if the log steps back over them."""

    def __init__(self, scratch: IO[bytes]) -> None:
        self._scratch = scratch
        self._blocks: list[tuple[int, int, int, int]] = []  # first and last time, position, size

    def number(self, time_ms: Integers) -> Integers:
        """For each time, how many earlier rows had it too."""
        order = np.argsort(time_ms, kind="stable")
        times = time_ms[order]
        counts = np.arange(len(times)) - np.searchsorted(times, times)
        for first_ms, last_ms, position, size in self._blocks:
            if first_ms <= times[-1] and times[0] <= last_ms:
                self._scratch.seek(position)
                earlier = np.frombuffer(self._scratch.read(size), np.int64)
                counts += np.searchsorted(earlier, times, "right") - np.searchsorted(earlier, times)
        self._blocks.append((int(times[0]), int(times[-1]), self._scratch.seek(0, 2), times.nbytes))
        self._scratch.write(times.tobytes())
        numbers = np.empty_like(time_ms)
        numbers[order] = counts
        return numbers
