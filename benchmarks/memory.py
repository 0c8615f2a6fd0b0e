"""The daemon's memory with 4 analyzers and the dashboard in use, over a simulated month.

It is the real daemon on real sockets, but its wall clock runs fast. Polls come some seconds of
that clock apart, and the periodic reviews are hastened to match. The short-lived child process
that runs diagnosis is reported apart.
"""

import sys
import time
from statistics import median
from urllib.error import URLError
from urllib.request import Request, urlopen

import psutil

from tests.support.daemon import DaemonProcess
from tests.support.mosquitto import Mosquitto
from tests.support.tools import free_port, wait_for

from .figure import Figure
from .load_source import SPIKE_CO_PPM, LoadSource

DAYS = 30
SPEED = 5000
POLLED_EVERY_S = 10
_FAST_DAEMON = f"""
import time
real_ns, zero_ns = time.time_ns, int(__import__("sys").argv.pop(1))
time.time_ns = lambda: zero_ns + (real_ns() - zero_ns) * {SPEED}
from orsat.cli import main, service
from orsat.storage import clock_watch

clock_watch.STEP_S = 1e9
service.REVIEWS = [review._replace(first_after_s=5, every_s=20) for review in service.REVIEWS]
main.main()
"""
_TABLES = f"""
[storage]
retention_days = 7
[alarms.spike]
quantity = "co_ppm"
above = {SPIKE_CO_PPM - 1}
"""


def measure(folder):
    port, zero_ns, rss_mib, child_mib = free_port(), time.time_ns(), [], 0
    command = [sys.executable, "-P", "-c", _FAST_DAEMON, str(zero_ns)]
    with Mosquitto(folder) as broker, LoadSource(4, spike_every=2001) as source:
        tables = f"{_TABLES}[web]\nport = {port}"
        site = source.write_site(folder, broker.port, tables, POLLED_EVERY_S / SPEED)
        with DaemonProcess(site, command) as daemon:
            wait_for(lambda: _has_database(port), "the database", 90)
            end_s = time.monotonic() + DAYS * 86400 / SPEED
            while time.monotonic() < end_s:
                time.sleep(1)
                now_ms = (zero_ns + (time.time_ns() - zero_ns) * SPEED) // 10**6
                _browse(port, now_ms, span_s=(3600, 86400, DAYS * 86400)[len(rss_mib) % 3])
                process = psutil.Process(daemon.process.pid)
                rss_mib.append(_rss_mib(process))
                child_mib = max([child_mib, *map(_rss_mib, process.children())])
        readings = source.served
    weeks = [median(rss_mib[len(rss_mib) * n // 4 : len(rss_mib) * (n + 1) // 4]) for n in range(4)]
    yield Figure(
        "Memory, 4 analyzers and the dashboard, over a simulated month",
        f"peak {max(rss_mib):.0f} MiB; by week {', '.join(f'{week:.1f}' for week in weeks)}; "
        f"{readings} readings; a child process for diagnosis, briefly, {child_mib:.0f} MiB",
        "under 100 MiB, not growing (last two weeks within 1 MiB)",
        max(rss_mib) < 100 and weeks[3] - weeks[2] < 1,
    )


def _has_database(port):
    try:
        urlopen(f"http://127.0.0.1:{port}/api/v1/alarms/events").close()
    except URLError:
        return False
    return True


def _rss_mib(process):
    try:
        return process.memory_info().rss / 2**20
    except psutil.NoSuchProcess:
        return 0


def _browse(port, now_ms, span_s):
    period = f"since_ms={now_ms - span_s * 1000}&until_ms={now_ms}"
    trend = f"api/v1/trend?analyzer=a1&quantity=excess_air_pct&quantity=co_ppm&{period}"
    for path in ("", "static/plotly.js", "api/v1/status", "metrics", trend):
        request = Request(f"http://127.0.0.1:{port}/{path}", headers={"Accept-Encoding": "gzip"})
        with urlopen(request) as reply:
            reply.read()
