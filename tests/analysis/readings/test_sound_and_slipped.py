"""How often the doubts cry wolf, and how many slips they catch. `pytest -s` prints the figures."""

from itertools import chain

import numpy as np

from orsat.analysis.readings.doubts import doubts_in

from .plants import OFTEN_UNSEEN, SLIPS, readings_of, sound_plants


def doubted(readings):
    return np.array([bool(doubts_in(reason)) for reason in readings.reason])


def test_sound_plants_of_every_fuel_are_hardly_ever_doubted():
    readings = readings_of(sound_plants(seed=1, of_each=3))
    wolves = doubted(readings)
    print(f"\n{wolves.sum()} of {len(wolves)} sound readings doubted: {wolves.mean():.3%}")
    assert np.isfinite(readings.derived["efficiency_net_pct"]).mean() > 0.999
    assert wolves.mean() < 0.001, {readings.reason[row] for row in np.flatnonzero(wolves)}


def test_nearly_every_slip_that_matters_is_caught():
    plants, counts = sound_plants(seed=2), {}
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
    assert caught >= 0.93 * mattered
    caught, mattered = np.sum([n for name, n in counts.items() if name not in OFTEN_UNSEEN], axis=0)
    print(f"without {OFTEN_UNSEEN}: {caught} of {mattered}, {caught / mattered:.1%}")
    assert caught >= 0.95 * mattered
