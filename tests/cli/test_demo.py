import json
import subprocess

import pytest

from tests.support.tools import ORSAT, orsat


def test_two_oxygen_values_give_one_excess_air_and_a_co_alert_comes_through_the_broker():
    readings = {"wet": [], "dry": []}
    command = [*ORSAT, "demo", "--json", "--duration", "120"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as demo:
        for message in map(json.loads, demo.stdout):
            if message["topic"].endswith("/alarms/co-high"):
                break
            if "basis" in message:
                readings[message["basis"]].append(message)
        demo.terminate()
        demo.stdout.read()
    assert demo.returncode == 0
    assert (message["event"], message["quantity"]) == ("raised", "co_air_free_ppm")
    # The burner is steady while O2 is at its highest, before the air runs short.
    wet, dry = (max(rows, key=lambda row: row["o2_pct"]) for rows in readings.values())
    assert dry["o2_pct"] - wet["o2_pct"] > 0.3
    # The model's O2 noise is worth a few tenths of a point; a mistaken basis, about four.
    assert dry["excess_air_pct"] == pytest.approx(wet["excess_air_pct"], abs=1)


def test_it_shows_a_table_and_ends_by_itself():
    done = orsat("demo", "--duration", 4)
    assert "Excess air" in done.stdout
    assert "Dashboard  http://127.0.0.1:" in done.stderr
