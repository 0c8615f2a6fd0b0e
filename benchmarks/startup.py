"""`orsat calc`, beside importing numpy."""

import subprocess
import sys
from functools import partial
from pathlib import Path
from statistics import median

from .figure import Figure, seconds_of

_READING = ("--fuel", "natural-gas", "--o2", "3", "--co", "40", "--flue-temp", "180")


def measure(folder):
    commands = (
        [Path(sys.executable).with_name("orsat"), "calc", *_READING, "--air-temp", "20"],
        [sys.executable, "-c", "import numpy"],
    )
    run = partial(subprocess.run, check=True, capture_output=True, cwd=folder)
    rounds = [[seconds_of(partial(run, command)) for command in commands] for _ in range(21)]
    calc_s, numpy_s = map(median, zip(*rounds, strict=True))
    yield Figure(
        "`orsat calc`, to importing numpy",
        f"{calc_s / numpy_s:.1f} × ({calc_s * 1000:.0f} and {numpy_s * 1000:.0f} ms)",
        "at most 3 ×",
        calc_s <= 3 * numpy_s,
    )
