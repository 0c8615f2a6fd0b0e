"""A one-year trend beside a one-hour trend, over a real year of 1 Hz rows, through the HTTP API.

It needs about 12 GB of disk.
"""

import json
from functools import partial
from statistics import median
from urllib.request import urlopen

import numpy as np

from orsat.analysis.readings.derive import derive
from orsat.config import load_site
from orsat.config.site import site_boilers
from orsat.simulators import SimulatedBoiler
from orsat.storage.readings.ingest import add_readings
from orsat.storage.records.sites import save_site
from orsat.storage.sql.database import open_database
from orsat.web.server import Dashboard

from .figure import Figure, seconds_of

START_MS = 1_735_689_600_000  # 2025-01-01
YEAR_S, HOUR_S = 365 * 86400, 3600
_SITE = """
[site]
id = "bench"
[web]
port = 0
[boilers.b1]
fuel = "natural-gas"
[analyzers.stack]
boiler = "b1"
basis = "wet"
"""


def measure(folder):
    (folder / "site.toml").write_text(_SITE)
    site = load_site(folder / "site.toml")
    boiler, boilers = SimulatedBoiler("normal"), site_boilers(site)
    with open_database(site, create=True) as database:
        save_site(database, site)
        for start_s in range(0, YEAR_S, 6 * HOUR_S):
            seconds = np.arange(start_s, start_s + 6 * HOUR_S)
            add_readings(
                database, derive(boiler.samples("stack", "b1", "wet", START_MS, seconds), boilers)
            )

    dashboard = Dashboard(site)
    dashboard.start()
    try:
        spans = [partial(_trend, dashboard.url, span_s) for span_s in (YEAR_S, HOUR_S)]
        rounds = [[seconds_of(span) for span in spans] for _ in range(15)]
    finally:
        dashboard.stop()
    year_s, hour_s = map(median, zip(*rounds, strict=True))
    yield Figure(
        "A one-year trend over a year of 1 Hz rows, to a one-hour trend",
        f"{year_s / hour_s:.1f} × ({year_s * 1000:.0f} and {hour_s * 1000:.0f} ms)",
        "at most 3 ×",
        year_s <= 3 * hour_s,
    )


def _trend(url, span_s):
    until_ms = START_MS + YEAR_S * 1000
    query = "analyzer=stack&quantity=o2_pct&quantity=co_ppm&quantity=flue_temp_c"
    with urlopen(
        f"{url}api/v1/trend?{query}&since_ms={until_ms - span_s * 1000}&until_ms={until_ms}"
    ) as reply:
        assert len(json.load(reply)["time_ms"]) > 100
