"""CPU per reading of the whole daemon, beside modpoll, which only polls and publishes."""

import json
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import psutil

from tests.support.daemon import DaemonProcess
from tests.support.mosquitto import Mosquitto, Subscriber
from tests.support.tools import orsat, wait_for

from .figure import Figure
from .load_source import QUANTITIES, LoadSource

MODPOLL = "modpoll==1.6.0"
WINDOW_S = 60  # one round of minute summaries


class Cost(NamedTuple):
    cpu_us: float
    rss_mib: float


def measure(folder):
    with Mosquitto(folder) as broker:
        peer = _modpoll(folder, broker)
        small, _ = _orsat(folder / "small", broker, 200)
        large, missed = _orsat(folder / "large", broker, 2000)
    ratio, growth = small.cpu_us / peer.cpu_us, large.cpu_us / small.cpu_us
    yield Figure(
        "200 units: CPU per reading, to modpoll's",
        f"{ratio:.2f} × ({small.cpu_us:.0f} µs and {small.rss_mib:.0f} MiB; "
        f"modpoll {peer.cpu_us:.0f} µs and {peer.rss_mib:.0f} MiB)",
        "at most 0.5 ×",
        ratio <= 0.5,
    )
    yield Figure(
        "2000 units: CPU per reading, to that at 200",
        f"{growth:.2f} × ({large.cpu_us:.0f} µs and {large.rss_mib:.0f} MiB), "
        f"{missed} polls missed",
        "at most 1.2 ×, none missed",
        growth <= 1.2 and not missed,
    )


def _cost(pid, source, broker):
    """Over a window that starts once readings are being published."""
    with Subscriber(broker, "+/+/+/#") as heard:
        wait_for(lambda: len(heard.messages) > source.units, "published readings", 120)
    time.sleep(5)
    process = psutil.Process(pid)
    cpu_s, served = sum(process.cpu_times()[:2]), source.served
    time.sleep(WINDOW_S)
    cpu_s, served = sum(process.cpu_times()[:2]) - cpu_s, source.served - served
    return Cost(cpu_s / served * 1e6, process.memory_info().rss / 2**20)


def _orsat(folder, broker, units):
    folder.mkdir()
    with LoadSource(units) as source:
        site = source.write_site(folder, broker.port)
        with DaemonProcess(site) as daemon:
            cost = _cost(daemon.process.pid, source, broker)
        status = json.loads(orsat("status", site, "--json", expect=1).stdout)
        with closing(sqlite3.connect(folder / "orsat.db")) as database:
            (stored,) = database.execute(
                "SELECT count(efficiency_net_pct) FROM readings"
            ).fetchone()
        under_way = source.served - stored  # each link may have had one poll open at the stop
        assert 0 <= under_way <= len(source.ports), (
            f"{source.served} served, {stored} analysed and stored"
        )
        assert status["mqtt"]["readings_dropped"] == 0, status["mqtt"]
    return cost, sum(one["missed"] + one["failures"] for one in status["analyzers"].values())


def _modpoll(folder, broker):
    references = "".join(f"ref,{name},{2 * at},float32,r\n" for at, name in enumerate(QUANTITIES))
    (folder / "modpoll.csv").write_text(
        "".join(
            f"device,a{unit},{unit}\npoll,holding_register,0,16,BE_BE\n{references}"
            for unit in range(1, 201)
        )
    )
    program = _install_modpoll()
    with LoadSource(200) as source:
        command = [program, "--daemon", "--config", folder / "modpoll.csv", "--rate", "1"]
        command += ["--tcp", "127.0.0.1", "--tcp-port", str(source.ports[0]), "--interval", "0"]
        command += ["--mqtt-host", "127.0.0.1", "--mqtt-port", str(broker.port)]
        command += ["--mqtt-version", "5.0", "--loglevel", "ERROR"]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            try:
                return _cost(process.pid, source, broker)
            finally:
                process.kill()


def _install_modpoll():
    """It pins an older pymodbus, so it gets an environment of its own."""
    home = Path(sys.prefix) / "peers" / "modpoll"
    if not (home / "bin" / "modpoll").exists():
        subprocess.run([sys.executable, "-m", "venv", home], check=True)
        subprocess.run([home / "bin" / "pip", "install", "--quiet", MODPOLL], check=True)
    return home / "bin" / "modpoll"
