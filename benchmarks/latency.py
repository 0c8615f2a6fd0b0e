"""From the reply that crosses a limit to the alert at a subscriber, among 200 units."""

import json
import time

import numpy as np
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from tests.support.daemon import DaemonProcess
from tests.support.mosquitto import Mosquitto
from tests.support.tools import wait_for

from .figure import Figure
from .load_source import SPIKE_CO_PPM, LoadSource

ALERTS = 600
_RULE = f'[alarms.spike]\nquantity = "co_ppm"\nabove = {SPIKE_CO_PPM - 1}'


def measure(folder):
    arrivals = {}

    def on_message(_client, _data, message):
        arrived_s = time.monotonic()  # one clock for all processes
        if json.loads(message.payload)["event"] == "raised":
            arrivals.setdefault(message.topic.split("/")[2], []).append(arrived_s)

    # 37 is prime to 200, so the spikes visit every place in the round of polls.
    with Mosquitto(folder) as broker, LoadSource(200, spike_every=37) as source:
        client = Client(CallbackAPIVersion.VERSION2)
        client.on_message = on_message
        client.connect("127.0.0.1", broker.port)
        client.subscribe("orsat/bench/+/alarms/spike", qos=1)
        client.loop_start()
        with DaemonProcess(source.write_site(folder, broker.port, _RULE)):
            spikes = [source.spikes.get(timeout=30) for _ in range(ALERTS)]
            wait_for(lambda: sum(map(len, arrivals.values())) >= ALERTS, "the last alert")
        client.disconnect()
        client.loop_stop()
    delays_ms = [(arrivals[f"b{unit}"].pop(0) - sent_s) * 1000 for unit, sent_s in spikes]
    median, p99 = np.percentile(delays_ms, [50, 99])
    yield Figure(
        "Reply to alert at a subscriber, 200 units",
        f"99th percentile {p99:.0f} ms, median {median:.0f} ms, of {ALERTS} alerts",
        "under 100 ms",
        bool(p99 < 100),
    )
