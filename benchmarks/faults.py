"""Numbered samples through random kills and outages of daemon, broker, database and link.

    python -m benchmarks.faults --faults 200 --seed 1

The instrument counts its replies, and its CO is high for every other run of numbers. So the
database can be checked against what was sent, and the alarm journal against the database.
"""

import random
import socketserver
import sqlite3
import struct
import sys
import tempfile
import threading
import time
from bisect import bisect_right
from collections import Counter
from contextlib import ExitStack, suppress
from datetime import datetime
from itertools import pairwise
from pathlib import Path

import click

from tests.support.daemon import DaemonProcess, exported
from tests.support.databases import MariaDb, Postgres
from tests.support.mosquitto import Mosquitto, Subscriber
from tests.support.relay import Relay
from tests.support.tools import wait_for

from .load_source import profile_text

LOSS_WINDOW_S = 1.0
_NUMBER = "fuel_flow_m3_h"  # any quantity with room for the count
_SITE = """
[site]
id = "plant"
[storage]
url = "{url}"
[mqtt]
port = {broker_port}
keepalive_s = 2
[boilers.b1]
fuel = "natural-gas"
[analyzers.stack]
boiler = "b1"
profile = "counter.toml"
connect = "tcp://127.0.0.1:{link_port}"
interval_s = 0.02
timeout_s = 5
[alarms.co]
quantity = "co_ppm"
above = 100
"""


def _is_high(number):
    return number // 17 % 2 == 1


class Instrument(socketserver.ThreadingTCPServer):
    daemon_threads = True

    def __init__(self):
        super().__init__(("127.0.0.1", 0), None)
        self.sent_s = []  # when each number went out
        self.unplugged = False
        self._lock = threading.Lock()

    def finish_request(self, link, _address):
        with suppress(OSError):
            while (request := link.recv(12)) and not self.unplugged:
                with self._lock:
                    number = len(self.sent_s)
                    self.sent_s.append(time.monotonic())
                body = struct.pack(">3f", number, 3 + number % 5 / 100, 200 * _is_high(number))
                link.sendall(request[:4] + b"\0\x0f" + request[6:8] + b"\x0c" + body)


class Plant:
    """Each `break_` method starts an outage and gives the function that ends it."""

    def __init__(self, folder, server, stack):
        self.killed_s = []
        self.messages = []
        self.server = server and stack.enter_context(server())
        self.instrument = stack.enter_context(Instrument())
        threading.Thread(target=self.instrument.serve_forever, daemon=True).start()
        stack.callback(self.instrument.shutdown)
        self.broker = stack.enter_context(Mosquitto(folder))
        self.network = stack.enter_context(Relay(self.broker.port))
        self._listening = stack.enter_context(ExitStack())
        self._listen()
        (folder / "counter.toml").write_text(profile_text([_NUMBER, "o2_pct", "co_ppm"]))
        self.site_file = folder / "site.toml"
        self.site_file.write_text(
            _SITE.format(
                url=self.server.new_database() if server else "sqlite:///orsat.db",
                broker_port=self.network.port,
                link_port=self.instrument.server_address[1],
            )
        )
        self.daemon = stack.enter_context(DaemonProcess(self.site_file))

    def _listen(self):
        self.heard = self._listening.enter_context(Subscriber(self.broker, "orsat/+/+/alarms/+"))

    def break_daemon(self, _rng):
        assert self.daemon.running, self.daemon.log
        self.daemon.kill()
        self.killed_s.append(time.monotonic())
        return self.daemon.start

    def break_link(self, _rng):
        self.instrument.unplugged = True
        return lambda: setattr(self.instrument, "unplugged", False)

    def break_broker(self, rng):
        if rng.random() < 0.5:  # bytes vanish one way, and then the connection drops
            setattr(self.network, rng.choice(["pass_requests", "pass_replies"]), False)
            return lambda: (self.network.cut(), self.network.open())
        # The subscriber first gets what the broker has taken on: losing that is not our fault.
        self.network.cut()
        self.heard.catch_up()
        self.messages += self.heard.messages
        self._listening.close()
        self.broker.kill()
        return lambda: (self.broker.start(), self._listen(), self.network.open())

    def break_database(self, rng):
        if not self.server:
            intruder = sqlite3.connect(self.site_file.with_name("orsat.db"), timeout=60)
            intruder.execute("BEGIN EXCLUSIVE")
            return intruder.close
        if rng.random() < 0.5:
            self.server.freeze()
            return self.server.thaw
        self.server.kill()
        return self.server.start

    def heard_ids(self):
        """In the order of first arrival."""
        messages = self.messages + self.heard.messages
        return list(dict.fromkeys(message.json["id"] for message in messages if message.payload))


def run(folder, faults, seed, server=None):
    """Counts of what was done, and counts of what went wrong."""
    rng, done = random.Random(seed), Counter()
    with ExitStack() as stack:
        plant = Plant(folder, server, stack)
        parts, menders = ["daemon", "link", "broker", "database"], {}
        while done.total() < faults:
            time.sleep(rng.uniform(0.1, 1.2))
            # Outages overlap, but the parts that produce readings are mostly up.
            urgent = [part for part in ("daemon", "link") if part in menders]
            part = rng.choice(parts + urgent * 4)
            if part in menders:
                menders.pop(part)()
            else:
                menders[part] = getattr(plant, f"break_{part}")(rng)
                done[part] += 1
        for mend in menders.values():
            mend()
        _settle(plant)
        readings, events = exported(plant.site_file), exported(plant.site_file, "--alarms")
        counts = {f"outages of the {part}": done[part] for part in parts}
        counts |= {"readings": len(readings), "alarm events": len(events)}
        return counts, _audit(plant, readings, events)


def _settle(plant):
    """Stop once the daemon has had the time to empty its spool and its journal."""
    mended = datetime.now().astimezone()
    wait_for(lambda: _newest_alert(plant) > mended, "the broker to be joined", 120)
    plant.instrument.unplugged = True
    wait_for(
        lambda: _newest_number(plant) == len(plant.instrument.sent_s) - 1, "the spool to empty", 120
    )
    plant.daemon.stop()
    plant.heard.catch_up()


def _newest_alert(plant):
    times = [message.json["time"] for message in plant.heard.messages if message.payload]
    return datetime.fromisoformat(max(times, default="2000-01-01T00:00+00:00"))


def _newest_number(plant):
    return max((float(row[_NUMBER]) for row in exported(plant.site_file)), default=0)


def _audit(plant, readings, events):
    sent_s = plant.instrument.sent_s

    def excused(number):
        # The instrument may also answer a request just after the kill.
        return any(-0.5 < at_s - sent_s[number] <= LOSS_WINDOW_S for at_s in plant.killed_s)

    stored = Counter(round(float(row[_NUMBER])) for row in readings)
    co = [event for event in events if event["alarm"] == "co"]
    co_times = [datetime.fromisoformat(event["time"]) for event in co]

    def alarm_agrees(row):
        number = round(float(row[_NUMBER]))
        count = bisect_right(co_times, datetime.fromisoformat(row["time"]))
        active = count > 0 and co[count - 1]["event"] == "raised"
        return active == _is_high(number) or excused(number)

    stored_ids, heard_ids = [event["id"] for event in events], plant.heard_ids()
    turns = [event["event"] for event in co]
    return {
        "readings lost beyond the window": sum(
            number not in stored and not excused(number) for number in range(len(sent_s))
        ),
        "readings doubled": stored.total() - len(stored),
        "alarm events lost": len(set(stored_ids) ^ set(heard_ids)),
        "alarm events out of order": sum(
            a != b for a, b in zip(stored_ids, heard_ids, strict=False)
        ),
        "alarm events doubled": sum(a == b for a, b in pairwise(turns)),
        "readings that the alarm journal contradicts": sum(
            not alarm_agrees(row) for row in readings
        ),
    }


@click.command(help=__doc__)
@click.option("--faults", type=click.IntRange(1, 2000), default=200, show_default=True)
@click.option("--seed", default=1, show_default=True)
@click.option(
    "--database", type=click.Choice(["sqlite", "postgres", "mariadb"]), default="postgres"
)
def main(faults, seed, database):
    server = {"postgres": Postgres, "mariadb": MariaDb}.get(database)
    with tempfile.TemporaryDirectory(prefix="orsat-faults-") as folder:
        done, wrong = run(Path(folder), faults, seed, server)
    for name, count in (done | wrong).items():
        click.echo(f"{count:8} {name}")
    sys.exit(any(wrong.values()))


if __name__ == "__main__":
    main()
