"""The simulated boiler room: one boiler, two analyzers, a site file and some history."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal

import numpy as np

from ...analysis.readings.derive import derive
from ...config.site import Site, site_boilers
from ...simulators import SimulatedBoiler, serve
from ...simulators.site_text import BOILER, site_text
from ...storage.clock import now_ms
from ...storage.readings.ingest import add_readings
from ...storage.sql.database import open_database
from ..language import read_site

PROBE, PORTABLE = "stack-probe", "portable"
_INTERVAL_S = 0.5
_HISTORY_S = 3 * 86400

_MORE_TABLES = """
[mqtt]
port = {broker_port}

[web]
port = {web_port}

[alarms.co-high]
delay_s = 1  # the default waits longer, to let a light-off pass
off_delay_s = 1
"""


@contextmanager
def simulated_room(
    boiler: SimulatedBoiler, folder: Path, broker_port: int, web_port: int
) -> Iterator[Site]:
    """The site of a wet probe on Modbus TCP and a dry portable on a serial line."""
    serial_line: Literal["pty", "tcp"] = "pty" if os.name == "posix" else "tcp"
    with (
        serve("sim-probe", boiler) as probe,
        serve("sim-portable", boiler, link=serial_line, interval_s=_INTERVAL_S) as portable,
    ):
        analyzers = {
            PROBE: {**probe.settings, "interval_s": _INTERVAL_S},
            PORTABLE: {**portable.settings, "portable": True},
        }
        more = _MORE_TABLES.format(broker_port=broker_port, web_port=web_port)
        site_file = folder / "site.toml"
        site_file.write_text(site_text(boiler.fuel.name, analyzers) + more, encoding="utf-8")
        site = read_site(site_file)
        _store_history(site)
        yield site


def _store_history(site: Site) -> None:
    """Simulated days of normal firing, so that the dashboard has trends to show."""
    start_ms = now_ms() - _HISTORY_S * 1000
    seconds = np.arange(0.0, _HISTORY_S, 30)
    samples = SimulatedBoiler("normal").samples(PROBE, BOILER, "wet", start_ms, seconds)
    with open_database(site, create=True) as database:
        add_readings(database, derive(samples, site_boilers(site)))
