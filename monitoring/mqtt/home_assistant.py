"""Home Assistant device discovery: a device for each analyzer, and one for a boiler's alarms.

Written from the schema of Home Assistant 2026.12; not tried against a running one.
"""

import re
import time
import zlib
from collections.abc import Iterable
from math import ceil
from typing import Any

import orjson

from ...analysis.quantities import QUANTITIES
from ...analysis.readings.records import Sample
from ...config.language import Translator
from ...config.mqtt import MqttSettings
from ...config.site import Site
from .connection import Connection
from .messages import HEADLINE_QUANTITIES, alarm_topic, reading_topic, status_topic

# Home Assistant refuses a unit outside its device class, so the rest go without one.
_CLASS_OF_UNIT = {"°C": "temperature", "Pa": "pressure", "kPa": "pressure"}
_CLASS_OF_QUANTITY = dict.fromkeys(("co_ppm", "room_co_ppm", "co_air_free_ppm"), "carbon_monoxide")


def _identifier(*names: str) -> str:
    """Only the letters that discovery allows; the checksum keeps apart names that fold alike."""
    checksum = zlib.crc32("\0".join(names).encode())
    return re.sub(r"[^a-zA-Z0-9_-]", "_", "_".join(("orsat", *names, f"{checksum:08x}")))


class Discovery:
    """Belongs to one connection, so every new connection announces everything again."""

    def __init__(self, site: Site, settings: MqttSettings, connection: Connection) -> None:
        self.birth_topic = f"{settings.home_assistant_prefix}/status"
        self._site = site
        self._settings = settings
        self._connection = connection
        self._translator = Translator(site.site.language)
        self._measured: dict[str, set[str]] = {}
        self._newest: dict[str, tuple[Sample, bytes]] = {}
        self._alarms: dict[str, set[str]] = {}
        self._repeat_at_s: float | None = None
        connection.subscribe(self.birth_topic)

    def note_birth(self) -> None:
        """Home Assistant has started, but ignores what comes at once."""
        self._repeat_at_s = time.monotonic() + self._settings.home_assistant_delay_s

    def before_reading(self, sample: Sample, payload: bytes) -> None:
        self._newest[sample.analyzer] = (sample, payload)
        measured = self._measured.setdefault(sample.analyzer, set())
        if not measured.issuperset(sample.values):
            measured.update(sample.values)
            self._announce_analyzer(sample)

    def advance(self, alarms: Iterable[tuple[str, str]]) -> None:
        """An alarm is announced once it has had an event, since only then it has a state."""
        changed = set()
        for boiler, alarm in alarms:
            if alarm not in self._alarms.setdefault(boiler, set()):
                self._alarms[boiler].add(alarm)
                changed.add(boiler)
        if self._repeat_at_s is not None and time.monotonic() >= self._repeat_at_s:
            self._repeat_at_s = None
            changed = set(self._alarms)
            self._repeat_analyzers()
        for boiler in changed:
            self._announce_alarms(boiler)

    def _repeat_analyzers(self) -> None:
        for sample, payload in self._newest.values():
            self._announce_analyzer(sample)
            fresh_s = self._site.analyzers[sample.analyzer].stale_after_s
            if time.monotonic() - sample.monotonic_s <= fresh_s:
                topic = reading_topic(self._site.id, sample.boiler, sample.analyzer)
                self._connection.publish(topic, payload)

    def _announce_analyzer(self, sample: Sample) -> None:
        measured = self._measured[sample.analyzer]
        derived = HEADLINE_QUANTITIES if measured & {"o2_pct", "co2_pct"} else ()
        components = {name: self._sensor(name, sample) for name in (*sorted(measured), *derived)}
        components["status"] = {"name": self._translator.text("common.status_label")}
        for name, component in components.items():
            component["platform"] = "sensor"
            component["state_topic"] = reading_topic(self._site.id, sample.boiler, sample.analyzer)
            component["value_template"] = f"{{{{ value_json.get('{name}') }}}}"
            component["expire_after"] = ceil(self._site.analyzers[sample.analyzer].stale_after_s)
        self._announce((sample.boiler, sample.analyzer), components)

    def _sensor(self, name: str, sample: Sample) -> dict[str, Any]:
        quantity, label = QUANTITIES[name], self._translator.label(name)
        if quantity.on_basis:
            label += ", " + self._translator.text(f"common.basis.{sample.basis}")
        sensor = {
            "name": label,
            "state_class": "measurement",
            "suggested_display_precision": quantity.decimals,
            "unit_of_measurement": quantity.unit or None,
            "device_class": _CLASS_OF_QUANTITY.get(name) or _CLASS_OF_UNIT.get(quantity.unit),
        }
        return {key: value for key, value in sensor.items() if value is not None}

    def _announce_alarms(self, boiler: str) -> None:
        components = {
            _identifier(alarm): {
                "platform": "binary_sensor",
                "name": alarm,
                "device_class": "problem",
                "state_topic": alarm_topic(self._site.id, boiler, alarm),
                "value_template": "{{ 'ON' if value_json.active else 'OFF' }}",
            }
            for alarm in sorted(self._alarms[boiler])
        }
        self._announce((boiler,), components)

    def _announce(self, names: tuple[str, ...], components: dict[str, dict[str, Any]]) -> None:
        device = _identifier(self._site.id, *names)
        document = {
            "device": {"identifiers": [device], "name": " ".join((self._site.id, *names))},
            "origin": {"name": "Orsat"},
            "availability_topic": status_topic(self._site.id),
            "components": {
                name: component | {"unique_id": f"{device}_{name}"}
                for name, component in components.items()
            },
        }
        topic = f"{self._settings.home_assistant_prefix}/device/{device}/config"
        self._connection.publish(topic, orjson.dumps(document))  # retained, it would leave ghosts
