"""How much longer a year's report takes than a month's.

Run as `python -m benchmarks.report`. SQLite holds two years of one analyzer: December at a reading
a minute, and the rest at one in 20 minutes, since only its hourly summaries are read.
"""

import time

import numpy as np

from orsat.services.report import AskedPeriod, boiler_report
from tests.diagnosis.plant import DAY, START_MS, history, log, stored

ROUNDS = 3


def main():
    rng = np.random.default_rng(0)
    (early, slow), (late, quick) = history(rng, 699, 1200), history(rng, 31, 60)
    logs = [
        log("panel", times - 365 * DAY, fuel_flow_m3_h=columns["load_pct"], **columns)
        for times, columns in ((early, slow), (late + 699 * DAY, quick))
    ]
    periods = {
        "month": AskedPeriod("2026-12"),
        "year": AskedPeriod(None, START_MS, START_MS + 365_000 * DAY),
    }
    cpu_s = {name: [] for name in periods}
    with stored(*logs) as (site, database):
        for _ in range(ROUNDS):
            for name, period in periods.items():
                start_s = time.process_time()
                boiler_report(site, database, "b1", period, "en")
                cpu_s[name].append(time.process_time() - start_s)
    month_s, year_s = (min(each) for each in cpu_s.values())
    print(f"month {month_s:.2f} s, year {year_s:.2f} s of CPU: {year_s / month_s:.2f} times")


if __name__ == "__main__":
    main()
