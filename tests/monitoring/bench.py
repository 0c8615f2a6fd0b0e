"""The real pipeline and alarms, on a clock that the test moves."""

import tomllib
from pathlib import Path

from orsat.analysis.readings.records import Sample
from orsat.config.site import Site
from orsat.config.table import validate
from orsat.monitoring.alarms.judge import Alarms
from orsat.monitoring.pipeline import Pipeline

START_MS = 1_800_000_000_000
CLEAN = {"co_ppm": 20.0, "flue_temp_c": 160.0}
AIR = {"o2_pct": 20.9, "co_ppm": 0.0, "flue_temp_c": 22.0}

SITE = """
[site]
id = "plant"
[boilers.b1]
fuel = "natural-gas"
air_temp_c = 20
[analyzers.stack]
boiler = "b1"
profile = "sim-probe"
basis = "dry"
connect = "tcp://127.0.0.1:1"
[analyzers.visit]
boiler = "b1"
profile = "sim-portable"
connect = "socket://127.0.0.1:2"
portable = true
stale_after_s = 4
"""


def make_site(more="", base=SITE):
    return validate(Site, tomllib.loads(base + more), Path("site.toml"))


class Bench:
    def __init__(self, more="", base=SITE, earlier=None):
        """With `earlier`, this is that bench after a restart."""
        self.site = make_site(more, base)
        self.now_s = earlier.now_s if earlier else 0.0
        self.alarms = Alarms(self.site, self.now_s, ["finding-"])
        self.pipeline = Pipeline(self.site, [self.alarms.judge])
        self.events = []
        if earlier:
            self.alarms.restore(list(earlier.states.newest.values()), self.now_s, self.time_ms)

    @property
    def states(self):
        return self.alarms.states

    @property
    def time_ms(self):
        return START_MS + round(self.now_s * 1000)

    def run(self, seconds, state="ok", **values_by_analyzer):
        """Each named analyzer reports once a second. O2 wavers about 3 % unless it is given."""
        for left_s in reversed(range(seconds)):
            self.now_s += 1
            for name, values in values_by_analyzer.items():
                values = {"o2_pct": 3 + self.now_s % 2 / 100} | CLEAN | values
                note = "a channel has no value" if any(v != v for v in values.values()) else ""
                self.pipeline.put(
                    Sample(name, "b1", "dry", self.time_ms, self.now_s, values, state, note)
                )
            if seconds < 60 or left_s % 50 == 0:  # a batch costs as much as fifty samples
                self.pipeline.work()
                self.alarms.tick(self.now_s, self.time_ms)
        return self

    def history(self, alarm=None):
        """What has happened to one alarm, or with no name, which alarms were raised."""
        self.events += self.states.take_events()
        if alarm is None:
            return {event.alarm for event in self.events if event.event == "raised"}
        return [event.event for event in self.events if event.alarm == alarm]

    def newest(self, alarm):
        return self.states.newest["b1", alarm]
