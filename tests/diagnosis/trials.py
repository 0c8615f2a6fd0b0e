"""Seeded boilers with a fault of known size, or none. The tests and the benchmark share them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from orsat.simulators import SimulatedBoiler
from orsat.simulators.scenarios import SCENARIOS
from tests.diagnosis import plant
from tests.diagnosis.plant import DAY, HOUR, START_MS


class Outcome(NamedTuple):
    found: bool
    error: float  # the value less the truth
    uncertainty: float
    false_findings: list[str]

    @property
    def covered(self):
        return abs(self.error) <= self.uncertainty


def judge(results, fault=None, truth=0.0):
    others = [name for name, r in results.items() if r.verdict == "found" and name != fault]
    if fault is None or results[fault].verdict != "found":
        return Outcome(False, np.nan, np.nan, others)
    return Outcome(True, results[fault].value - truth, results[fault].uncertainty, others)


def simulated(rng, scenario, **changes):
    return SimulatedBoiler(replace(SCENARIOS[scenario], **changes), seed=rng.integers(10**9))


def probe_log(boiler, seconds, step_s, start_s=0):
    return boiler.samples("probe", "b1", "wet", START_MS, start_s + np.arange(0, seconds, step_s))


def simulated_visit(rng, boiler, start_s=0):
    """6 to 20 minutes, with a portable whose own error has a deviation of 0.1 points."""
    times = start_s + 600 + np.arange(0, 60 * rng.integers(6, 21), 5)
    portable = boiler.samples("visit", "b1", "dry", START_MS, times)
    portable.measured["o2_pct"] += rng.normal(0, 0.1)
    return probe_log(boiler, HOUR, rng.choice([2, 10, 60]), start_s), portable


def some_offset(rng):
    return rng.choice([-1, 1]) * rng.uniform(0.6, 1.5)


def model_offset(rng):
    offset = some_offset(rng)
    logs = simulated_visit(rng, simulated(rng, "probe-offset", probe_offset_pct=offset))
    return judge(plant.results(*logs, fuel="natural-gas"), "probe-offset", offset)


def model_moisture(rng):
    moisture = rng.uniform(38, 55)
    logs = simulated_visit(rng, simulated(rng, "wet-fuel", moisture_pct=moisture))
    return judge(plant.results(*logs, fuel="wood"), "fuel-moisture", moisture)


def true_surplus(result, onset):
    """The median O2 of each band less the true onset at its middle and the stated margin."""
    return sum(
        band["fuel_share_pct"] / 100 * (band["dry_o2_pct"] - band["margin_pct"])
        - band["fuel_share_pct"] / 100 * onset(np.mean(band["load_pct"]))
        for band in result.evidence.get("bands", [])
    )


def model_onset(load_pct):
    """The model's CO is 29 ppm above its clean level at this air ratio; as dry O2 of methane."""
    ratio = 1.07 + 0.08 * (1 - load_pct / 100) ** 2
    return 200 * (ratio - 1) / (2 * ratio / 0.2095 - 1)


def model_excess_air(rng):
    boiler = simulated(rng, "excess-air", extra_air_ratio=rng.uniform(0.15, 0.4), fuel="methane")
    results = plant.results(probe_log(boiler, 7 * DAY, 127))
    assert results.pop("co").verdict == "found"  # this scenario starves the flame every five hours
    return judge(results, "excess-air", true_surplus(results["excess-air"], model_onset))


def model_fouling(rng):
    days, rise_c = rng.integers(10, 60), rng.uniform(12, 40)
    boiler = simulated(rng, "fouling", fouling_c_per_day=rise_c / days)
    samples = probe_log(boiler, days * DAY, rng.choice([1200, 3600]))
    return judge(plant.results(samples, fuel="natural-gas"), "fouling", rise_c)


def model_cycling(rng):
    rate = rng.uniform(6, 15)
    samples = probe_log(simulated(rng, "short-cycling", starts_per_hour=rate), 6 * HOUR, 15)
    return judge(plant.results(samples, fuel="natural-gas"), "short-cycling", rate)


def model_healthy(rng):
    fuel = str(rng.choice(["natural-gas", "gas-oil", "wood"]))
    boiler = simulated(rng, "normal", fuel=fuel)
    logs = probe_log(boiler, 10 * DAY, 600), *simulated_visit(rng, boiler, 10 * DAY)
    return judge(plant.results(*logs, fuel=fuel))


def plant_visit(rng, **fault):
    steps_s = rng.choice([1, 10, 60]), rng.choice([1, 5, 30, 60])
    return plant.visit(rng, minutes=rng.integers(8, 21), steps_s=steps_s, **fault)


def plant_offset(rng):
    offset = some_offset(rng)
    return judge(plant.results(*plant_visit(rng, offset=offset)), "probe-offset", offset)


def plant_moisture(rng):
    moisture = rng.uniform(38, 55)
    logs = plant_visit(rng, moisture=moisture)
    return judge(plant.results(*logs, fuel="wood"), "fuel-moisture", moisture)


def plant_history(rng, **fault):
    """An O2-only wet probe, with the rest on another analyzer; load grows or falls by season."""
    days, step_s = [(10, 600), (30, 1800), (60, 3600)][rng.integers(3)]
    times, columns = plant.history(rng, days, step_s, season_pct=rng.uniform(-30, 30), **fault)
    probe = plant.log("probe", times, o2_pct=plant.wet_o2(columns.pop("o2_pct")))
    return plant.results(probe, plant.log("panel", times + 7, **columns))


def plant_excess_air(rng):
    results = plant_history(rng, o2=rng.uniform(4.5, 8), dips=True)
    return judge(results, "excess-air", true_surplus(results["excess-air"], plant.onset))


def plant_fouling(rng):
    rise_c = rng.uniform(15, 40)
    return judge(plant_history(rng, fouling_c=rise_c), "fouling", rise_c)


def plant_cycling(rng):
    samples, rate = plant.cycling(rng, rng.uniform(6, 15), 6, rng.choice([10, 30, 60]))
    return judge(plant.results(samples), "short-cycling", rate)


def plant_healthy(rng):
    outcomes = [
        judge(plant_history(rng, o2=rng.uniform(2.2, 3.0))),
        judge(plant.results(*plant_visit(rng))),
        judge(plant.results(*plant_visit(rng, moisture=20), fuel="wood")),
        judge(plant.results(plant.cycling(rng, rng.uniform(0.5, 3), 12, 60)[0])),
    ]
    return Outcome(False, np.nan, np.nan, [name for o in outcomes for name in o.false_findings])


FAULTY = (
    *(model_offset, model_moisture, model_excess_air, model_fouling, model_cycling),
    *(plant_offset, plant_moisture, plant_excess_air, plant_fouling, plant_cycling),
)
HEALTHY = (model_healthy, plant_healthy)


def run(trial, seeds):
    return [trial(np.random.default_rng([seed, *trial.__name__.encode()])) for seed in seeds]
