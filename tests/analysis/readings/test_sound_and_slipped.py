"""How often the doubts cry wolf, and how many slips they catch. `pytest -s` prints the figures."""

import os
from itertools import chain

import numpy as np
import pytest

from orsat.analysis.readings.doubts import doubts_in

from .plants import SLIPS, readings_of, sound_plants

# The limits were set with seeds 1 and 2. Others: ORSAT_SEEDS="101 102" pytest -s ...
SEEDS = [int(seed) for seed in os.environ.get("ORSAT_SEEDS", "101").split()]


def doubted(readings):
    return np.array([bool(doubts_in(reason)) for reason in readings.reason])


@pytest.mark.parametrize("seed", SEEDS)
def test_sound_plants_of_every_fuel_are_hardly_ever_doubted(seed):
    readings = readings_of(sound_plants(seed, of_each=3))
    wolves = doubted(readings)
    print(f"\n{wolves.sum()} of {len(wolves)} sound readings doubted: {wolves.mean():.3%}")
    assert np.isfinite(readings.derived["efficiency_net_pct"]).mean() > 0.999
    assert wolves.mean() < 0.001, {readings.reason[row] for row in np.flatnonzero(wolves)}


@pytest.mark.parametrize("seed", SEEDS)
def test_nearly_every_slip_that_matters_is_caught(seed):
    plants, counts = sound_plants(seed), {}
    cases = [[slip(plant) for plant in plants] for slip in SLIPS.values()]
    truth, logs = (readings_of(side, rows=2) for side in zip(*chain(*cases), strict=True))
    true_pct, logged_pct, doubts = (
        column.reshape(len(SLIPS), -1)
        for column in (
            *(each.derived["efficiency_net_pct"] for each in (truth, logs)),
            doubted(logs),
        )
    )
    for number, name in enumerate(SLIPS):
        moved = logged_pct[number] - true_pct[number]
        # A slip that costs the figure has moved it too.
        matters = np.isfinite(true_pct[number]) & ~(abs(moved) <= 2)
        found = doubts[number][matters]
        print(f"{name}: {found.sum()} of {len(found)}")
        counts[name] = found.sum(), len(found)
    caught, mattered = np.sum(list(counts.values()), axis=0)
    print(f"all: {caught} of {mattered}, {caught / mattered:.1%}")
    assert caught >= 0.95 * mattered
