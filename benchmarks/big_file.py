"""`orsat analyze` on long CSV files, beside pandas reading and writing the same shapes."""

import subprocess
import time

import numpy as np
import pandas as pd
import psutil

from tests.support.tools import ORSAT

from .figure import Figure, seconds_of

MILLION = 1_000_000


def measure(folder):
    log, result = folder / "log.csv", folder / "result.csv"
    _write_log(log, millions=1)
    short_s, short_mib = _analyze(log, result, MILLION)
    table = pd.read_csv(result, low_memory=False)
    peer_s = seconds_of(lambda: (pd.read_csv(log), table.to_csv(result, index=False)))
    _write_log(log, millions=10)
    long_s, long_mib = _analyze(log, result, 10 * MILLION)
    yield Figure(
        "`orsat analyze`, ten million rows to one million",
        f"{long_s / short_s:.1f} × the time ({long_s:.0f} and {short_s:.1f} s), "
        f"{long_mib / short_mib:.2f} × the memory ({long_mib:.0f} and {short_mib:.0f} MiB)",
        "time in proportion (at most 12 ×), memory flat (at most 1.2 ×)",
        long_s <= 12 * short_s and long_mib <= 1.2 * short_mib,
    )
    yield Figure(
        "`orsat analyze`, a million rows, to pandas reading and writing the same shapes",
        f"{short_s / peer_s:.2f} × the time (pandas {peer_s:.1f} s)",
        "none",
        None,
    )


def _write_log(path, millions):
    rng = np.random.default_rng(0)
    ranges = {"o2_pct": (1, 9), "co_ppm": (0, 500), "flue_temp_c": (90, 300), "air_temp_c": (0, 35)}
    for block in range(millions):
        seconds = np.arange(block * MILLION, (block + 1) * MILLION)
        columns = {"time": np.datetime_as_string(np.datetime64("2025-01-01T00:00:00") + seconds)}
        columns |= {name: rng.uniform(*ends, MILLION).round(2) for name, ends in ranges.items()}
        pd.DataFrame(columns).to_csv(
            path, index=False, header=not block, mode="a" if block else "w"
        )


def _analyze(log, result, rows):
    """Wall time and peak memory."""
    command = [*ORSAT, "analyze", log, "--fuel", "natural-gas", "--format", "csv"]
    started_s, peak_bytes = time.perf_counter(), 0
    with result.open("wb") as output:
        process = psutil.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        while process.poll() is None:
            peak_bytes = max(peak_bytes, process.memory_info().rss)
            time.sleep(0.02)
    elapsed_s = time.perf_counter() - started_s
    with result.open("rb") as output:
        assert process.returncode == 0 and sum(1 for _ in output) == rows + 1
    return elapsed_s, peak_bytes / 2**20
