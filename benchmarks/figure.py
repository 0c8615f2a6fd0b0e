"""One measured figure beside its target."""

import time
from typing import NamedTuple


class Figure(NamedTuple):
    work: str
    measured: str
    target: str
    met: bool | None  # None where a figure is only reported


def seconds_of(job):
    started_s = time.perf_counter()
    job()
    return time.perf_counter() - started_s
