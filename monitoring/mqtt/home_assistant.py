"""Home Assistant device discovery: a device for each analyzer, and one for a boiler's alarms.

Written from the schema of Home Assistant 2026.12; not tried against a running one.
"""

import logging
import re
import time
import zlib
from collections.abc import Iterable
from math import ceil, inf
from typing import Any

import orjson
from paho.mqtt.client import MQTTMessage

from ...analysis.quantities import MEASURED, QUANTITIES
from ...analysis.readings.records import Sample
from ...config.language import Translator
from ...config.mqtt import MqttSettings
from ...config.site import Site
from ..alarms.states import Key
from .connection import Connection
from .messages import HEADLINE_QUANTITIES, alarm_topic, reading_topic, status_topic

log = logging.getLogger(__name__)

_SUBSCRIBES_WITHIN_S = 2.0
_GIVE_A_BALANCE = {"o2_pct", "co2_pct", "air_ratio_measured"}
# Home Assistant refuses a unit outside its device class, so the rest go without one.
_CLASS_OF_UNIT = {"°C": "temperature", "Pa": "pressure", "kPa": "pressure"}
_CLASS_OF_QUANTITY = dict.fromkeys(("co_ppm", "room_co_ppm", "co_air_free_ppm"), "carbon_monoxide")


def _identifier(*names: str) -> str:
    """Only the letters that discovery allows; the checksum keeps apart names that fold alike."""
    checksum = zlib.crc32("\0".join(names).encode())
    return re.sub(r"[^a-zA-Z0-9_-]", "_", "_".join(("orsat", *names, f"{checksum:08x}")))


def discovery_topic(settings: MqttSettings, device: str) -> str:
    return f"{settings.home_assistant_prefix}/device/{device}/config"


def _value_template(name: str) -> str:
    """`None` makes the sensor unknown, which keeps span gas and faults out of its statistics."""
    quantity = QUANTITIES[name]
    plausible = f" and {quantity.low:g} <= v <= {quantity.high:.0f}" if name in MEASURED else ""
    return (
        f"{{% set v = value_json.get('{name}') %}}{{{{ v if v is number{plausible} "
        f"and '{name}' not in value_json.get('unusable', []) else None }}}}"
    )


class Discovery:
    """Belongs to one connection, so every new connection announces everything again."""

    def __init__(
        self, site: Site, settings: MqttSettings, connection: Connection, alarms: Iterable[Key]
    ) -> None:
        self._site = site
        self._settings = settings
        self._connection = connection
        self._translator = Translator(site.site.language)
        self._measured: dict[str, set[str]] = {}
        self._newest: dict[str, tuple[Sample, bytes]] = {}
        self._alarms: dict[str, set[str]] = {}
        self._repeat_at_s = self._states_at_s = inf
        # Its birth topic does not follow the prefix, unless somebody has set it so as well.
        self._birth_topics = {"homeassistant/status", f"{settings.home_assistant_prefix}/status"}
        for topic in self._birth_topics:
            connection.subscribe(topic)
        for boiler, alarm in alarms:
            self._alarms.setdefault(boiler, set()).add(alarm)
        for boiler in self._alarms:
            self._announce_alarms(boiler)

    def hear(self, message: MQTTMessage) -> bool:
        """Whether it is Home Assistant's own. Just after its start, that ignores what comes."""
        if message.topic not in self._birth_topics:
            return False
        if message.payload == b"online":
            self._repeat_at_s = time.monotonic() + self._settings.home_assistant_delay_s
        return True

    def before_reading(self, sample: Sample, payload: bytes) -> None:
        self._newest[sample.analyzer] = (sample, payload)
        measured = self._measured.setdefault(sample.analyzer, set())
        if not measured.issuperset(sample.values):
            measured.update(sample.values)
            self._announce_analyzer(sample)

    def before_event(self, key: Key) -> None:
        """An alarm of a review has no rule, so it is known only from its first event."""
        boiler, alarm = key
        if alarm not in self._alarms.setdefault(boiler, set()):
            self._alarms[boiler].add(alarm)
            self._announce_alarms(boiler)

    def advance(self) -> bool:
        """Whether Home Assistant has had time to subscribe to what was last announced."""
        now_s = time.monotonic()
        if now_s >= self._repeat_at_s:
            self._repeat_at_s = inf
            self._announce_again()
        if now_s < self._states_at_s:
            return False
        self._states_at_s = inf
        return True

    def _announce_again(self) -> None:
        for boiler in self._alarms:
            self._announce_alarms(boiler)
        for sample, payload in self._newest.values():
            self._announce_analyzer(sample)
            if time.monotonic() - sample.monotonic_s <= self._fresh_s(sample):
                topic = reading_topic(self._site.id, sample.boiler, sample.analyzer)
                self._connection.publish(topic, payload)

    def _fresh_s(self, sample: Sample) -> float:
        return self._site.analyzers[sample.analyzer].stale_after_s + self._settings.readings_every_s

    def _announce_analyzer(self, sample: Sample) -> None:
        measured = self._measured[sample.analyzer]
        derived = HEADLINE_QUANTITIES if measured & _GIVE_A_BALANCE else ()
        components = {name: self._sensor(name, sample) for name in (*sorted(measured), *derived)}
        components["status"] = {
            "name": self._translator.text("common.status_label"),
            "value_template": "{{ value_json.get('status') }}",
        }
        for component in components.values():
            component["platform"] = "sensor"
            component["state_topic"] = reading_topic(self._site.id, sample.boiler, sample.analyzer)
            component["expire_after"] = ceil(self._fresh_s(sample))
        self._announce((sample.boiler, sample.analyzer), components)

    def _sensor(self, name: str, sample: Sample) -> dict[str, Any]:
        quantity, label = QUANTITIES[name], self._translator.label(name)
        if quantity.on_basis:  # the derived figures hold an "O₂, wet" and an "O₂, dry" too
            basis = self._translator.text(f"common.basis.{sample.basis}")
            label = self._translator.text("alarm.as-measured", label=label, basis=basis)
        sensor = {
            "name": label,
            "value_template": _value_template(name),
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
        topic = discovery_topic(self._settings, device)
        self._states_at_s = time.monotonic() + _SUBSCRIBES_WITHIN_S
        # Retained, it would leave ghosts.
        if not self._connection.publish(topic, orjson.dumps(document)):
            log.warning("The broker takes no message as large as the discovery of %s", device)
