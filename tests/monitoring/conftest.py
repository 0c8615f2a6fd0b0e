"""A boiler room for the real daemon: a probe whose values the test sets, and Mosquitto."""

import pytest

from orsat.simulators import Fixed, serve
from tests.support.daemon import exported
from tests.support.mosquitto import Mosquitto

SITE = """
[site]
id = "plant"
[boilers.b1]
fuel = "natural-gas"
[analyzers.stack]
boiler = "b1"
profile = "sim-probe"
connect = "{connect}"
interval_s = 0.05
timeout_s = 3
"""
CO_ALARM = '[alarms.co]\nquantity = "co_ppm"\nabove = 200\n'


class CountingFlue(Fixed):
    """Clean flue gas, whose NOx is the number of the poll."""

    def __init__(self):
        gases = {"o2_pct": 2.5, "co_ppm": 20, "co2_pct": 8.4}
        super().__init__(**gases, flue_temp_c=160, air_temp_c=20, load_pct=70, flame=1)
        self.polls = 0

    def next_poll(self):
        self.polls += 1

    def look(self, basis):
        return self.values | {"nox_ppm": self.polls}


class Room:
    def __init__(self, folder, flue, probe):
        self.flue, self.probe = flue, probe
        self.site_file = folder / "site.toml"

    def write_site(self, broker_port=None, mqtt="", more=CO_ALARM):
        broker = f"[mqtt]\nport = {broker_port}\n{mqtt}\n" if broker_port else ""
        self.site_file.write_text(SITE.format(connect=self.probe.connect) + broker + more)
        return self.site_file

    def assert_each_poll_stored_once(self):
        """But for one that was still under way when the daemon stopped."""
        numbers = sorted(round(float(row["nox_ppm"])) for row in exported(self.site_file))
        polls = list(range(1, self.flue.polls + 1))
        assert numbers in (polls, polls[:-1])

    def set_co(self, co_ppm):
        self.flue.values = self.flue.values | {"co_ppm": co_ppm}


@pytest.fixture
def room(tmp_path):
    flue = CountingFlue()
    with serve("sim-probe", flue) as probe:
        yield Room(tmp_path, flue, probe)


@pytest.fixture
def broker(tmp_path):
    with Mosquitto(tmp_path) as running:
        yield running
