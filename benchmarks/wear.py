"""Bytes written a day by four analyzers at 1 Hz on SQLite, with `commit_s = 30` and without."""

import sqlite3
import time
from contextlib import ExitStack, closing

import psutil

from orsat.config import load_site
from orsat.storage import open_database
from orsat.storage.readings.ingest import add_readings
from orsat.storage.readings.retention import Retention
from orsat.storage.schema import DAY_MS
from tests.support.daemon import DaemonProcess
from tests.support.mosquitto import Mosquitto

from .figure import Figure
from .five_years import START_MS, firing
from .load_source import LoadSource

WINDOW_S = 120
READINGS_A_DAY = 4 * 86_400
_SETTINGS = {"with": "commit_s = 30\nretention_days = 1", "without": "retention_days = 1"}


def measure(folder):
    with ExitStack() as stack:
        broker, pids = stack.enter_context(Mosquitto(folder)), {}
        for name, settings in _SETTINGS.items():
            (folder / name).mkdir()
            source = stack.enter_context(LoadSource(4))
            site = source.write_site(folder / name, broker.port, f"[storage]\n{settings}")
            site.write_text(site.read_text().replace('"bench"', f'"{name}"'))
            pids[name] = stack.enter_context(DaemonProcess(site)).process.pid
        time.sleep(5)
        for name in pids:
            _checkpoint_bytes(folder / name)
        before = {name: _written(pid) for name, pid in pids.items()}
        time.sleep(WINDOW_S)
        written = {name: _written(pid) - before[name] for name, pid in pids.items()}
        daily_gb = {
            name: (written[name] + _checkpoint_bytes(folder / name)) * 86_400 / WINDOW_S / 1e9
            for name in pids
        }
    assert all(daily_gb.values()), f"{folder} is in memory; set TMPDIR to a folder on a disk"
    yield Figure(
        "Written a day by 4 analyzers at 1 Hz, with commit_s = 30",
        f"{daily_gb['with']:.2f} GB ({daily_gb['without']:.2f} GB without the key)",
        "under 0.9 GB",
        daily_gb["with"] < 0.9,
    )
    pruning_gb = _pruning_bytes_a_reading(folder / "with") * READINGS_A_DAY / 1e9
    yield Figure("Written a day besides, once it prunes", f"{pruning_gb:.2f} GB", "none", None)


def _written(pid=None):
    return psutil.Process(pid).io_counters().write_bytes


def _checkpoint_bytes(folder):
    """The daemon moves its log into the file less often than once a window, so we do it."""
    before = _written()
    with closing(sqlite3.connect(folder / "orsat.db", timeout=30)) as connection:
        connection.execute("PRAGMA wal_checkpoint(FULL)")
    return _written() - before


def _pruning_bytes_a_reading(folder):
    site, count = load_site(folder / "site.toml"), 40_000
    with open_database(site) as database:
        add_readings(database, firing(site, "a1", range(START_MS, START_MS + 1000 * count, 1000)))
        _checkpoint_bytes(folder)
        before, retention = _written(), Retention(site.storage)
        while retention.prune_some(database, START_MS + 9 * DAY_MS):
            pass
        _checkpoint_bytes(folder)
        return (_written() - before) / count
