"""Logs of a second boiler that shares no code, curve or noise with `orsat.simulators`."""

import tempfile
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from orsat.analysis.readings.derive import derive
from orsat.analysis.readings.records import Samples
from orsat.config.site import load_site, site_boilers
from orsat.diagnosis import diagnose
from orsat.storage.readings.ingest import add_readings
from orsat.storage.sql.database import open_database

START_MS = 1_767_225_600_000  # 2026-01-01 UTC
HOUR, DAY = 3600, 86_400
SITE = """
[site]
id = "test"
[boilers.b1]
fuel = "{fuel}"
rated_kw = 1000
air_temp_c = 20
fuel_price_per_kwh = 0.05
[analyzers.probe]
boiler = "b1"
basis = "wet"
[analyzers.panel]
boiler = "b1"
basis = "dry"
[analyzers.visit]
boiler = "b1"
basis = "dry"
portable = true
"""


def log(analyzer, times_s, **columns):
    count = len(times_s)
    return Samples(
        analyzer=[analyzer] * count,
        boiler=["b1"] * count,
        basis=["wet" if analyzer == "probe" else "dry"] * count,
        time_ms=START_MS + np.round(np.asarray(times_s) * 1000).astype(np.int64),
        measured={name: np.zeros(count) + values for name, values in columns.items()},
        state=["ok"] * count,
        note=[""] * count,
        borrowed=[None] * count,
        tiebreak=[0] * count,
        time_uncertain=[False] * count,
    )


@contextmanager
def stored(*logs, fuel="methane"):
    """The site and its database, holding these logs."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "site.toml")
        path.write_text(SITE.format(fuel=fuel), encoding="utf-8")
        site = load_site(path)
        with open_database(site, create=True) as database:
            for samples in logs:
                add_readings(database, derive(samples, site_boilers(site)))
            yield site, database


def results(*logs, fuel="methane"):
    with stored(*logs, fuel=fuel) as (site, database):
        return {result.id: result for result in diagnose(site, database, "b1").results}


def wet_o2(dry_pct, wood_moisture_pct=None, air_water=0.0117):
    """By hand, for methane or for wood of C 50.5, H 6.1 and O 42.7 % when dry.

    `air_water` is mol per mol of dry air; the default is that of 50 % at 20 °C.
    """
    carbon, water, oxygen = 1, 2, 2
    if wood_moisture_pct is not None:
        carbon, formed = 505 / 12.011, 61 / 2.016
        oxygen = carbon + formed / 2 - 427 / 31.999
        water = formed + 1000 / 18.015 * wood_moisture_pct / (100 - wood_moisture_pct)
    dry = (carbon + oxygen * 79.05 / 20.95) / (1 - dry_pct / 20.95)
    return dry_pct * dry / (dry + water + air_water * (dry - carbon + oxygen))


def drift(rng, times_s, memory_s):
    """First-order autoregressive noise of unit variance."""
    values, keep = rng.normal(size=len(times_s)), np.exp(-np.diff(times_s) / memory_s)
    for index, share in enumerate(keep):
        values[index + 1] = share * values[index] + np.sqrt(1 - share**2) * values[index + 1]
    return values


def history(rng, days, step_s, *, o2=3.0, dips=False, fouling_c=0.0, season_pct=0.0):
    """Times and columns of a modulating boiler whose CO passes 35 ppm at `onset(load)`."""
    times = np.arange(0, days * DAY, step_s, dtype=float)
    progress = times / times[-1]
    load = 55 + 15 * np.sin(2 * np.pi * times / DAY) + 12 * drift(rng, times, 3 * HOUR)
    load = np.clip(load + season_pct * (progress - 0.5), 15, 100)
    o2_pct = o2 + 1.2 * (1 - load / 100) + 0.25 * drift(rng, times, HOUR)
    if dips:
        o2_pct = np.where(rng.random(len(times)) < 0.25, rng.uniform(1, o2_pct), o2_pct)
    co_ppm = 10 + 25 * np.exp(np.minimum((onset(load) - o2_pct) / 0.35, 5))
    weather_c = 1.5 * drift(rng, times, DAY)
    flue_c = 110 + 9 * np.sqrt(load) + 3 * o2_pct + fouling_c * progress + weather_c
    noise = rng.normal(size=(4, len(times)))
    return times, {
        "o2_pct": o2_pct + 0.05 * noise[0],
        "co_ppm": co_ppm * (1 - o2_pct / 20.95) * np.exp(0.15 * noise[1]),
        "flue_temp_c": flue_c + noise[2],
        "load_pct": load + 0.5 * noise[3],
    }


def onset(load_pct):
    return 2.4 - 0.008 * load_pct


def visit(rng, *, offset=0.0, moisture=None, start_s=0, minutes=10, steps_s=(5, 2), o2=None):
    """A probe's log and a portable's, which starts and ends in air, lags and is a little off."""
    seconds = np.arange(-1200, minutes * 60 + 1200, 10.0)
    level = o2 or (rng.uniform(3, 6) if moisture is None else rng.uniform(7, 10))
    flue = level + 0.2 * drift(rng, seconds, 200)
    probe_s = np.arange(seconds[0], seconds[-1], steps_s[0])
    probe = wet_o2(np.interp(probe_s, seconds, flue) + offset, moisture, rng.uniform(0.005, 0.02))
    portable_s = np.arange(-120, minutes * 60 + 120, steps_s[1], dtype=float)
    in_air = np.where(portable_s > minutes * 60, 1, np.exp(-np.maximum(portable_s, 0) / 12))
    dry = np.interp(portable_s - 20, seconds, flue) + rng.normal(0, 0.1)
    dry += in_air * (20.9 - dry) + rng.normal(0, 0.04, len(dry))
    return (
        log("probe", start_s + probe_s, o2_pct=probe + rng.normal(0, 0.05, len(probe))),
        log("visit", start_s + portable_s, o2_pct=dry.round(1), flue_temp_c=180),
    )


def cycling(rng, per_hour, hours, step_s, start_s=0):
    """O2 alone, which goes to air in each stop; and the true starts an hour."""
    cycles = 3600 / per_hour * rng.uniform(0.7, 1.3, int(2 * per_hour * hours) + 2)
    edges = np.cumsum(np.column_stack([0.6 * cycles, 0.4 * cycles]))
    times = np.arange(0, hours * HOUR, step_s, dtype=float)
    off = np.searchsorted(edges, times) % 2 == 1
    o2_pct = np.where(off, 20.6, 3.0) + rng.normal(0, 0.05, len(times))
    return log("probe", start_s + times, o2_pct=o2_pct), (edges[1::2] < times[-1]).sum() / hours
