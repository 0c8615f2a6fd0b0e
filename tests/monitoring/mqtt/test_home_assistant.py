import re
import time

from orsat.analysis.quantities import MEASURED
from orsat.analysis.readings.records import Sample
from orsat.config import load_site
from orsat.monitoring.mqtt.home_assistant import Discovery
from tests.support.mosquitto import Message, Subscriber
from tests.support.tools import wait_for

from ..running import running

# From components/sensor/const.py of Home Assistant 2026.12.2; 2025.7 took only ppm for CO.
UNITS_OF_CLASS = {
    "temperature": {"°C", "°F", "K"},
    "carbon_monoxide": {"ppm"},
    "pressure": {"mPa", "Pa", "hPa", "kPa", "bar", "cbar", "mbar", "mmHg", "inHg", "psi"},
}
SETTINGS = "home_assistant = true\nhome_assistant_delay_s = 0.2"


def check_device(message, prefix="homeassistant"):
    assert re.fullmatch(rf"{prefix}/device/[a-zA-Z0-9_-]+/config", message.topic)
    device = message.json
    assert device["device"]["identifiers"] and device["origin"]["name"]
    assert device["availability_topic"] == "orsat/plant/status"
    components = device["components"].values()
    assert len({component["unique_id"] for component in components}) == len(components)
    assert len({component["name"] for component in components}) == len(components)
    for component in components:
        assert component["state_topic"].startswith(("orsat/plant/b1/", "orsat/plant/site/alarms/"))
        if component["platform"] == "sensor" and "device_class" in component:
            assert component["unit_of_measurement"] in UNITS_OF_CLASS[component["device_class"]]
    return device["components"]


def test_every_quantity_has_a_unit_that_its_class_accepts(room):
    class Recorder(list):
        def subscribe(self, topic):
            pass

        def publish(self, topic, payload):
            self.append(Message(topic, payload, 0, False))
            return True

    site, sent = load_site(room.write_site(1883, SETTINGS)), Recorder()
    sample = Sample("stack", "b1", "wet", 0, time.monotonic(), dict.fromkeys(MEASURED, 1.0))
    Discovery(site, site.mqtt, sent, []).before_reading(sample, b"{}")
    components = check_device(*sent)
    assert components.keys() > MEASURED.keys()
    assert "device_class" not in components["o2_pct"] | components["co2_pct"]


def test_every_rule_is_announced_before_its_state_and_again_after_a_birth(room, broker):
    site_file = room.write_site(broker.port, SETTINGS + '\nhome_assistant_prefix = "house"')
    with Subscriber(broker, "#") as heard, running(site_file):
        wait_for(lambda: heard.on("/readings/stack"), "a reading")
        topics = [message.topic for message in heard.messages]
        devices = heard.on("/config")
        assert len(devices) == 3, "the analyzer, the boiler's alarms and the site's"
        assert topics.index("orsat/plant/b1/readings/stack") > topics.index(devices[-1].topic)
        components = [c for m in devices for c in check_device(m, "house").values()]
        alarms = {c["name"] for c in components if c["platform"] == "binary_sensor"}
        assert alarms > {"co", "co-very-high", "stack-offline", "storage-failure"}
        assert not heard.events("co")
        broker.publish("homeassistant/status", "online")
        wait_for(lambda: len(heard.on("/config")) == 6, "discovery again")


def test_span_gas_and_impossible_values_are_marked_for_the_templates(room, broker):
    def next_with(status):
        return wait_for(
            lambda: [m.json for m in heard.on("/readings/stack") if m.json["status"] == status],
            status,
        )[0]

    with Subscriber(broker, "#") as heard, running(room.write_site(broker.port, SETTINGS)):
        assert "unusable" not in next_with("ok")
        room.probe.inject("state", "calibrating")
        assert "co_ppm" in next_with("calibrating")["unusable"]
        room.probe.heal()
        room.flue.values |= {"o2_pct": 655.35}
        assert "o2_pct" in next_with("invalid")["unusable"]
    template = check_device(heard.on("/config")[-1])["o2_pct"]["value_template"]
    assert "-1 <= v <= 25 and 'o2_pct' not in value_json.get('unusable', [])" in template


def test_with_nothing_retained_the_states_follow_the_announcement(room, broker):
    room.set_co(250)
    site_file = room.write_site(broker.port, SETTINGS + "\nretain = false")
    with Subscriber(broker, "#") as heard, running(site_file):
        raised = heard.wait_for_event("co", "raised")
        heard.messages.clear()
        broker.publish("homeassistant/status", "online")
        wait_for(lambda: len(heard.on("/config")) >= 3, "discovery again")
        wait_for(lambda: raised in heard.events("co") and heard.on("plant/status"), "the states")
