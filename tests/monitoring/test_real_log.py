"""Four months of a real boiler, through Modbus and the daemon, into SQLite and Mosquitto."""

import csv
import subprocess
from statistics import median

from tests.support.daemon import DaemonProcess, exported
from tests.support.mosquitto import Subscriber
from tests.support.tools import ORSAT, require_sample, wait_for

NOTHING_WAITS = "[alarms.invalid]\ndelay_s = 0\noff_delay_s = 0\n"


def test_a_replayed_plant_log_is_stored_and_agrees_with_the_plants_own_efficiency(tmp_path, broker):
    log = require_sample("gas_boiler_hourly.csv")
    replay = [*ORSAT, "simulate", "--replay", log, "--row-per-poll", "--interval", "0.002"]
    site = tmp_path / "site.toml"
    with site.open("w") as file, subprocess.Popen(replay, stdout=file) as simulator:
        try:
            wait_for(lambda: "connect" in site.read_text(), "the simulator's site file")
            site.write_text(f"{site.read_text()}\n[mqtt]\nport = {broker.port}\n{NOTHING_WAITS}")
            with Subscriber(broker, "orsat/+/+/alarms/+") as heard, DaemonProcess(site):
                assert simulator.wait(150) == 0
        finally:
            simulator.kill()
    assert any(m.topic.endswith("-invalid") and m.json["active"] for m in heard.messages)

    with log.open(encoding="utf-8") as file:
        pairs = list(zip(csv.DictReader(file), exported(site), strict=True))
    dead = [ours for plant, ours in pairs if plant[" B-2 Exhaust O2, %"] == "0"]
    assert len(dead) == 17  # counted in the file
    assert not any(ours["efficiency_gross_pct"] for ours in dead)
    gaps = [
        abs(float(ours["efficiency_gross_pct"]) - float(plant[" B-2 Efficiency, %"]))
        for plant, ours in pairs
        if ours["efficiency_gross_pct"]
    ]
    print(f"{len(pairs)} rows, {len(dead)} dead, {len(gaps)} firing; median gap {median(gaps):.3f}")
    assert len(gaps) > 1000
    assert median(gaps) < 0.5
