"""A boiler room's database, filled as the daemon would fill it, and dashboards over it."""

import json
from contextlib import ExitStack

from click.testing import CliRunner

from orsat.analysis.readings.derive import derive
from orsat.analysis.readings.records import Sample, Samples
from orsat.cli.main import orsat
from orsat.config import load_site
from orsat.config.language import Translator
from orsat.config.site import site_boilers
from orsat.monitoring.alarms.states import AlarmStates, Cause
from orsat.storage.clock import now_ms
from orsat.storage.readings.ingest import add_readings
from orsat.storage.records.alarms import add_alarm_events, finish_request, pending_requests
from orsat.storage.records.sites import save_heartbeat, save_site
from orsat.storage.sql.database import open_database
from orsat.web.server import Dashboard

from .client import Client

# By hand, for methane in air at 20 °C and 50 % humidity: 2 (λ − 1) = 0.03 (1 + 9.658 λ), so
# λ = 1.187; the gas is 17.1 % water, so dry O2 is 3.62 % and air-free CO 58 ppm.
FIRING = {"o2_pct": 3.0, "co_ppm": 40.0, "flue_temp_c": 180.0}
LOG = "Fecha;O2 (%);CO (ppm);T. humos [°C]\n" + "".join(
    f"15/01/2026 10:0{minute};3,{minute};20;150\n" for minute in range(3)
)
LOG_STARTS_MS = 1_768_467_600_000  # 10:00 in Madrid
MARKUP = """<img src=x onerror=alert(1)>/</b>"'&?#%\\"""
SITE = """
[site]
id = {site}
timezone = "Europe/Madrid"
[boilers.{boiler}]
fuel = "methane"
air_temp_c = 20
inspection = {{ rules = "good-practice", last_on = 2020-01-01 }}
[analyzers.{probe}]
boiler = {boiler}
basis = "wet"
stale_after_s = 600
[analyzers.visit]
boiler = {boiler}
basis = "dry"
portable = true
stale_after_s = 600
[analyzers.thermocouple]
boiler = {boiler}
basis = "dry"
stale_after_s = 600
"""


def health(**changes):
    return {
        "running": True,
        "healthy": True,
        "started_ms": now_ms(),
        "mqtt": {"configured": True, "connected": True, "alarms_pending": 0},
        "storage": {"error": None, "connected": True, "stored": 9, "spooled": 4, "dropped": 1},
        "queue": {"dropped": 2},
        "analyzers": {"stack": {"online": True, "error": None, "polls": 12, "failures": 1}},
    } | changes


class Room(ExitStack):
    def __init__(self, folder, site="plant", boiler="b1", probe="stack", create=True, more=""):
        super().__init__()
        self.boiler, self.probe = boiler, probe
        self.file = folder / "site.toml"
        self.text = SITE.format(
            site=json.dumps(site), boiler=json.dumps(boiler), probe=json.dumps(probe)
        )
        self.text += more
        self.site = self._load()
        self._states = AlarmStates(Translator("en"))
        if create:
            self.database = self.enter_context(open_database(self.site, create=True))
            save_site(self.database, self.site)

    def _load(self, more=""):
        self.file.write_text(self.text + more, encoding="utf-8")
        return load_site(self.file)

    def serve(self, web="", port=0, health=None):
        self.dashboard = Dashboard(self._load(f"[web]\nport = {port}\n{web}"), health)
        self.dashboard.start()
        self.callback(self.dashboard.stop)
        return Client(self.dashboard.url)

    def sample(self, analyzer=None, age_s=0, time_ms=None, state="ok", borrowed=None, **values):
        analyzer = analyzer or self.probe
        time_ms = time_ms or now_ms() - round(age_s * 1000)
        basis = self.site.analyzers[analyzer].basis
        return Sample(analyzer, self.boiler, basis, time_ms, 0, values, state, borrowed=borrowed)

    def store(self, samples):
        add_readings(self.database, derive(Samples.of(samples), site_boilers(self.site)))

    def measure(self, analyzer=None, **keywords):
        self.store([self.sample(analyzer, **keywords)])

    def beat(self, age_s=0, **changes):
        save_heartbeat(self.database, now_ms() - age_s * 1000, health(**changes))

    def raise_alarm(self, alarm="co-high", priority="high"):
        values = {"label_key": "quantity.co_air_free_ppm", "value": 412.5, "limit": 400}
        values |= {"unit": "ppm"}
        cause = Cause(priority, "alarm.above", values, self.probe, "co_air_free_ppm", 412.5, 400)
        self._states.set_condition((self.boiler, alarm), cause, now_ms())
        self._journal()

    def clear_alarm(self, alarm="co-high"):
        self._states.end_condition((self.boiler, alarm), now_ms())
        self._journal()

    def requests(self):
        return pending_requests(self.database)

    def take_requests(self):
        for ask in self.requests():
            key = ask.boiler, ask.alarm
            if ask.action == "shelve":
                self._states.shelve(key, now_ms(), ask.until_ms, ask.user, ask.comment)
            else:
                self._states.acknowledge(key, now_ms(), ask.user, ask.comment)
            self._states.pass_time(0, now_ms())
            self._journal()
            finish_request(self.database, ask.id)

    def _journal(self):
        add_alarm_events(self.database, self._states.take_events())

    def inspect(self, *more):
        values = ["--o2", "3", "--co", "20", "--flue-temp", "150", "--air-temp", "20"]
        arguments = ["inspect", "--site", str(self.file), "--boiler", self.boiler, *values, *more]
        done = CliRunner().invoke(orsat, arguments, catch_exceptions=False)
        assert done.exit_code == 0, done.output
