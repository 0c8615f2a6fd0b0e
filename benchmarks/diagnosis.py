"""How often each fault is found, and how often its true size lies within the stated uncertainty.

Run as `python -m benchmarks.diagnosis [SEEDS [FIRST]]`. Every trial goes through a SQLite
database. `model` is Orsat's simulator; `plant` is a second boiler that shares no code with it.
"""

import sys

import numpy as np

from orsat.cli.output import figure, print_table
from tests.diagnosis.trials import FAULTY, HEALTHY, run


def row(trial, seeds):
    outcomes = run(trial, seeds)
    found = [outcome for outcome in outcomes if outcome.found]
    errors = np.array([outcome.error for outcome in found] or [np.nan])
    return (
        trial.__name__.replace("_", " "),
        f"{len(found)}/{len(seeds)}" if trial in FAULTY else "",
        f"{sum(outcome.covered for outcome in found)}/{len(found)}" if found else "",
        figure(errors.mean(), 2),
        figure(errors.std(), 2),
        figure(np.median([outcome.uncertainty for outcome in found] or np.nan), 2),
        str(sum(bool(outcome.false_findings) for outcome in outcomes)),
    )


def main(count=100, first=1000):
    rows = [row(trial, range(first, first + count)) for trial in (*FAULTY, *HEALTHY)]
    header = ("Trial", "Found", "Within ±", "Bias", "Scatter", "Median ±", "With a false finding")
    print_table(rows, header, right=range(1, len(header)))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
