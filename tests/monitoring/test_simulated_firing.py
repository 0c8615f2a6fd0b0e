"""The default alarms on the boiler model."""

import numpy as np
import pytest

from orsat.analysis import analyze
from orsat.analysis.readings.records import Sample
from orsat.monitoring.alarms.defaults import default_limits
from orsat.simulators import SimulatedBoiler

from .bench import SITE, START_MS, Bench

WET_PROBE = SITE.replace('basis = "dry"', 'basis = "wet"\ninterval_s = {interval_s}')


def judge(boiler, seconds, interval_s):
    bench = Bench(base=WET_PROBE.format(interval_s=interval_s))
    times_s = np.arange(0.0, seconds, interval_s)
    measured = boiler.measure("wet", times_s)
    for row, values in enumerate(np.array(list(measured.values())).T.tolist()):
        now_s = row * interval_s
        values = dict(zip(measured, values, strict=True))
        bench.pipeline.put(Sample("stack", "b1", "wet", START_MS + now_s * 1000, now_s, values))
        if row % 2000 == 0:
            bench.pipeline.work()
    bench.pipeline.work()
    return bench, measured


@pytest.mark.parametrize("seed", [1, 2])
def test_a_week_of_normal_firing_raises_nothing(seed):
    bench, measured = judge(SimulatedBoiler("normal", seed=seed), 7 * 86400, interval_s=5)
    assert (np.diff(measured["flame"]) > 0).sum() >= 7, "the week has stops"
    assert np.ptp(measured["load_pct"][measured["flame"] > 0]) > 40, "and load changes"
    assert bench.alarms.health.report(0)["stack"]["last_ms"] > START_MS + 6.9 * 86400e3
    assert bench.history() == set()


def test_air_starvation_raises_the_co_alarm_within_its_delay_and_two_polls():
    boiler = SimulatedBoiler("air-starvation")
    bench, measured = judge(boiler, 60, interval_s=1)
    rule = dict(default_limits("gas", condensing=False))["co-high"]
    air_free = analyze(boiler.fuel, basis="wet", **measured)["co_air_free_ppm"]
    crossed_s = np.argmax(air_free > rule.curve[0][1])
    assert "co-high" in bench.history()
    raised = next(event for event in bench.events if event.alarm == "co-high")
    assert 0 <= (raised.time_ms - START_MS) / 1000 - crossed_s - rule.delay_s <= 2
