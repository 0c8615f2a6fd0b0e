"""Samples and boilers for the tests of `derive`."""

from orsat.analysis import Boiler, find_fuel
from orsat.analysis.readings.derive import derive
from orsat.analysis.readings.records import Sample, Samples

GAS = find_fuel("natural-gas")
FIRING = {"o2_pct": 3.0, "co_ppm": 40.0, "flue_temp_c": 180.0, "air_temp_c": 20.0}


def sample(values, basis="dry", boiler="b1", **more):
    return Sample("stack", boiler, basis, 0, 0.0, dict(values), **more)


def derive_one(values, boiler=None, **more):
    """The figures, status, reason and assumptions of one sample, as a dict."""
    return row(derive(Samples.of([sample(values, **more)]), {"b1": boiler or Boiler(GAS)}), 0)


def row(readings, index):
    """Missing figures are left out."""
    figures = {name: column[index] for name, column in readings.derived.items()}
    words = {name: getattr(readings, name)[index] for name in ("status", "reason", "assumed")}
    return {name: value for name, value in figures.items() if value == value} | words
