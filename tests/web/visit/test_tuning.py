import random

import numpy as np
import pytest

from orsat.analysis.fuels.catalogue import find_fuel
from orsat.analysis.readings.boiler import Boiler
from orsat.analysis.readings.derive import derive
from orsat.analysis.readings.records import Sample, Samples
from orsat.inspection.measuring.log import collect
from orsat.inspection.measuring.stretch import Demand
from orsat.services.visit.steadiness import steadiness_of
from orsat.services.visit.tuning import advise_o2, dwell_dots, with_dots

BOILER = Boiler(find_fuel("natural-gas"))


def log_of(o2_pct, co_ppm):
    """A sample a second, with the noise of a portable."""
    noise = random.Random(1)
    rows = [
        {"o2_pct": noise.gauss(o2, 0.02), "co_ppm": noise.gauss(co, 0.7), "flue_temp_c": 170.0}
        for o2, co in zip(o2_pct, co_ppm, strict=True)
    ]
    samples = [Sample("a", "b", "dry", 1000 * s, s, row) for s, row in enumerate(rows)]
    return collect([derive(Samples.of(samples), {"b": BOILER})])


def lagged(values, seconds):
    shown = [values[0]]
    for value in values[1:]:
        shown.append(shown[-1] + (value - shown[-1]) * (1 - np.exp(-1 / seconds)))
    return shown


@pytest.mark.parametrize(
    ("dots", "expected"),
    [
        ([], ("empty", None, None)),
        ([(6, 10), (4, 12), (3, 30)], ("clean", None, None)),
        ([(6, 900), (4, 700), (3, 1500)], ("dirty", None, None)),
        # By hand: the limit is 60 ppm, halfway from 12 to 300 on a scale of factors.
        ([(6, 10), (3, 12), (2, 300)], ("found", 2.5, 3.5)),
        # Too much air makes CO too, and a late cell shows a clean dot past the break.
        ([(9, 200), (6, 10), (3, 12), (2, 300), (1.6, 8)], ("found", 2.6, 3.6)),
        ([(4, 200), (3, 12), (2, 300)], ("narrow", 2.5, 3.5)),
    ],
)
def test_where_co_breaks_away(dots, expected):
    advice = advise_o2(dots, "gas", 1.0)
    assert (advice.state, advice.break_o2_pct, advice.leave_o2_pct) == expected


@pytest.mark.parametrize("seed", range(20))
def test_the_advised_o2_burns_clean_on_any_burner_despite_a_slow_co_cell(seed):
    dice = random.Random(seed)
    knee_pct, width_pct = dice.uniform(1.5, 5), dice.uniform(0.15, 0.5)
    clean_ppm, step_pct = dice.uniform(2, 40), dice.uniform(0.3, 0.8)

    def true_co(o2_pct):
        return clean_ppm + 50 * np.exp((knee_pct - o2_pct) / width_pct)

    settings = [knee_pct + dice.uniform(2.5, 4)]
    while true_co(settings[-1]) < 200:
        settings.append(settings[-1] - step_pct)
    o2_pct = np.repeat([*settings, settings[-1] + 2], dice.randint(30, 50))
    log = log_of(lagged(o2_pct, 5), lagged(true_co(o2_pct), dice.uniform(8, 15)))
    advice = advise_o2(with_dots([], dwell_dots(log, 0)), "gas", 1.0)
    assert advice.state == "found"
    assert advice.break_o2_pct == pytest.approx(knee_pct, abs=0.5)
    assert true_co(advice.leave_o2_pct) < clean_ppm + 10


@pytest.mark.parametrize(
    ("then", "silent_s", "stage", "offered"),
    [
        ([], 0, "steady", True),
        ([(4.0, 10)] * 6, 0, "settling", False),  # the air screw was turned
        ([(6.0, 90)] * 6, 0, "settling", False),  # CO has started to climb
        ([(9, 8), (15, 4), *[(20.9, 0)] * 20], 0, "off", True),  # the probe was pulled out
        ([*[(3.0, 10)] * 12, *[(20.9, 0)] * 5], 0, "off", False),  # turned, then pulled out
        ([], 60, "lost", True),
        ([], 200, "lost", False),
    ],
)
def test_a_steady_minute_is_offered_only_while_it_is_of_this_setting(
    then, silent_s, stage, offered
):
    log = log_of(*zip(*[(6.0, 10)] * 90, *then, strict=True))
    seen = steadiness_of(log, Demand(60), log.time_ms[-1] + 1000 * silent_s, not silent_s)
    assert (seen.stage, bool(seen.keepable and seen.keepable.steady)) == (stage, offered)
    if offered:
        assert seen.keepable.means["o2_dry_pct"] == pytest.approx(6, abs=0.06)
