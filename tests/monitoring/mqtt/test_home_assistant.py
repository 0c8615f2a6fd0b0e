import re
import time

from orsat.analysis.quantities import MEASURED
from orsat.analysis.readings.records import Sample
from orsat.config import load_site
from orsat.monitoring.mqtt.home_assistant import Discovery
from tests.support.daemon import DaemonProcess
from tests.support.mosquitto import Message, Subscriber
from tests.support.tools import wait_for

# From components/sensor/const.py of Home Assistant 2026.12.2; 2025.7 took only ppm for CO.
UNITS_OF_CLASS = {
    "temperature": {"°C", "°F", "K"},
    "carbon_monoxide": {"ppm"},
    "pressure": {"mPa", "Pa", "hPa", "kPa", "bar", "cbar", "mbar", "mmHg", "inHg", "psi"},
}
SETTINGS = "home_assistant = true\nhome_assistant_delay_s = 0.2"


def check_device(message):
    assert re.fullmatch(r"homeassistant/device/[a-zA-Z0-9_-]+/config", message.topic)
    device = message.json
    assert device["device"]["identifiers"] and device["origin"]["name"]
    assert device["availability_topic"] == "orsat/plant/status"
    components = device["components"].values()
    assert len({component["unique_id"] for component in components}) == len(components)
    for component in components:
        assert component["state_topic"].startswith("orsat/plant/b1/")
        if component["platform"] == "sensor" and "device_class" in component:
            assert component["unit_of_measurement"] in UNITS_OF_CLASS[component["device_class"]]
    return device["components"]


def test_every_quantity_has_a_unit_that_its_class_accepts(room):
    class Recorder(list):
        def subscribe(self, topic):
            pass

        def publish(self, topic, payload):
            self.append(Message(topic, payload, 0, False))

    site, sent = load_site(room.write_site(1883, SETTINGS)), Recorder()
    sample = Sample("stack", "b1", "wet", 0, time.monotonic(), dict.fromkeys(MEASURED, 1.0))
    Discovery(site, site.mqtt, sent).before_reading(sample, b"{}")
    components = check_device(*sent)
    assert components.keys() > MEASURED.keys()
    assert "device_class" not in components["o2_pct"] | components["co2_pct"]


def test_discovery_comes_before_the_state_and_again_after_a_birth(room, broker):
    room.set_co(250)
    with Subscriber(broker, "#") as heard, DaemonProcess(room.write_site(broker.port, SETTINGS)):
        wait_for(lambda: len(heard.on("/config")) == 2, "the analyzer and the alarms")
        topics = [message.topic for message in heard.messages]
        assert topics.index("orsat/plant/b1/readings/stack") > min(
            topics.index(message.topic) for message in heard.on("/config")
        )
        platforms = {c["platform"] for m in heard.on("/config") for c in check_device(m).values()}
        assert platforms == {"sensor", "binary_sensor"}
        broker.publish("homeassistant/status", "online")
        wait_for(lambda: len(heard.on("/config")) == 4, "discovery again")
