"""The size of a SQLite file through five simulated years under `max_size_mb`.

Four analyzers at 1 Hz would give 630 million readings, so the site is small and so is its limit:
one analyzer, twenty minutes a day. Readings and minute summaries both outgrow it. Storing,
summarising and pruning are the daemon's own code, run once a simulated week.
"""

import numpy as np

from orsat.analysis.readings.derive import derive
from orsat.analysis.readings.records import Sample, Samples
from orsat.config import load_site
from orsat.config.site import site_boilers
from orsat.storage import open_database
from orsat.storage.readings.ingest import add_readings
from orsat.storage.readings.retention import Retention
from orsat.storage.schema import DAY_MS, MINUTE_MS

from .figure import Figure
from .load_source import FLUE

LIMIT_MB = 50
START_MS = 1_577_836_800_000  # 2020-01-01
_WEEKS = 5 * 52 + 1
_SITE = f"""
[site]
id = "bench"
[storage]
max_size_mb = {LIMIT_MB}
[boilers.b1]
fuel = "natural-gas"
[analyzers.a1]
boiler = "b1"
basis = "wet"
"""


def firing(site, analyzer, times_ms):
    rng, boiler = np.random.default_rng(times_ms[0]), site.analyzers[analyzer].boiler
    columns = [rng.normal(*pair, len(times_ms)).tolist() for pair in FLUE.values()]
    samples = [
        Sample(analyzer, boiler, "wet", time_ms, 0.0, dict(zip(FLUE, values, strict=True)))
        for time_ms, *values in zip(times_ms, *columns, strict=True)
    ]
    return derive(Samples.of(samples), site_boilers(site))


def measure(folder):
    (folder / "site.toml").write_text(_SITE)
    site, sizes_mb = load_site(folder / "site.toml"), []
    retention, offsets = Retention(site.storage), range(0, 20 * MINUTE_MS, 6000)
    with open_database(site, create=True) as database:
        for week in range(_WEEKS):
            days = range(START_MS + 7 * week * DAY_MS, START_MS + 7 * (week + 1) * DAY_MS, DAY_MS)
            add_readings(database, firing(site, "a1", [d + ms for d in days for ms in offsets]))
            while retention.prune_some(database, days.stop):
                pass
            sizes_mb.append(sum(path.stat().st_size for path in folder.glob("orsat.db*")) / 1e6)
        with database.connect() as connection:
            readings, minutes, hours = (
                connection.exec_driver_sql(f"SELECT COUNT(*) FROM {table}").scalar()
                for table in ("readings", "summary_minute", "summary_hour")
            )
    by_year = ", ".join(f"{size:.1f}" for size in sizes_mb[52::52])
    yield Figure(
        f"The database with its log, through five years under max_size_mb = {LIMIT_MB}",
        f"at most {max(sizes_mb):.1f} MB; by year {by_year}; days left of readings "
        f"{readings / len(offsets):.0f}, of minutes {minutes / 20:.0f}, of hours {hours}",
        f"at most {LIMIT_MB} MB, with every hour",
        max(sizes_mb) <= LIMIT_MB and hours == 7 * _WEEKS,
    )
