"""The daemon with its instrument, broker, database and disk, and the ways to break each."""

import sqlite3
import threading
import time
from contextlib import ExitStack, suppress

from benchmarks.load_source import profile_text
from tests.support.disks import LoopDisk, NoLoopDevice
from tests.support.mosquitto import Mosquitto, Subscriber
from tests.support.relay import Relay

from .daemon import ForkedDaemon
from .flips import Damage
from .instrument import QUANTITIES, Instrument

_SITE = """
[site]
id = "plant"
state_dir = "disk/state"
[storage]
url = "{url}"
{retention}
{commit}
[mqtt]
port = {broker_port}
keepalive_s = 2
readings = false
[boilers.b1]
fuel = "natural-gas"
[analyzers.stack]
boiler = "b1"
profile = "counter.toml"
connect = "tcp://127.0.0.1:{link_port}"
interval_s = 0.05
timeout_s = 5
[alarms.co]
quantity = "co_ppm"
above = 100
"""


class Plant:
    """Each fault is a method. One that lasts gives the function that ends it."""

    def __init__(self, folder, server, stack, rng):
        self.killed_s = []
        self.unsynced_writes_lost = 0
        self.damage = Damage()
        self.menders = {}
        self._rng = rng
        self._messages = []
        self._folder = folder / "disk"
        try:
            self.disk = stack.enter_context(LoopDisk(self._folder, 160))
        except NoLoopDevice:
            self.disk = None
        self.server = server and stack.enter_context(server())
        self._url = self.server.new_database() if server else "sqlite:///disk/orsat.db"
        self.instrument = stack.enter_context(Instrument())
        threading.Thread(target=self.instrument.serve_forever, daemon=True).start()
        stack.callback(self.instrument.shutdown)
        self._broker = stack.enter_context(Mosquitto(folder))
        self._network = stack.enter_context(Relay(self._broker.port))
        self._listening = stack.enter_context(ExitStack())
        self._listen()
        (folder / "counter.toml").write_text(profile_text(QUANTITIES))
        self.site_file = folder / "site.toml"
        self.daemon = ForkedDaemon(self.site_file)
        stack.callback(self.daemon.close)
        self._start()
        self.daemon.wait_until(lambda shared: shared.has_joined, "the database")

    def _listen(self):
        self.heard = self._listening.enter_context(Subscriber(self._broker, "orsat/+/+/alarms/+"))

    def _start(self):
        text = _SITE.format(
            url=self._url,
            retention=self._rng.choice(["", "", "", "retention_days = 3650"]),
            commit=self._rng.choice(["", "commit_s = 4"]),
            broker_port=self._network.port,
            link_port=self.instrument.server_address[1],
        )
        self.site_file.write_text(text)
        self.daemon.start()

    def mend(self, *faults):
        for fault in faults:
            if fault in self.menders:
                self.menders.pop(fault)()

    def _kill(self):
        # What a full disk would not take is only in memory, as the manual says.
        self.mend("full_disk")
        self.daemon.wait_until(lambda shared: not shared.holds_in_memory, "the disk to be used")
        self.killed_s.append(self.daemon.kill())
        for path in self._folder.glob("orsat.db.damaged-*"):
            path.unlink()

    def kill(self):
        self._kill()
        self._start()

    def power_cut(self):
        self.mend(*([] if self.server else ["database_outage"]))
        self._kill()
        (canary := self._folder / "never synced").write_text("lost")
        self.disk.cut_power()
        self.unsynced_writes_lost += not (canary.exists() and canary.read_text() == "lost")
        canary.unlink(missing_ok=True)
        self._start()

    def flipped_bit(self):
        # Another program that opened the file before the daemon would cut a damaged log short.
        self.mend(*([] if self.server else ["database_outage"]))
        self._kill()
        self.damage.flip(self._rng, self._folder)
        self._start()
        if not self.server:
            self.daemon.wait_until(lambda shared: shared.has_joined, "the repair")

    def clock_step(self):
        size_s = self._rng.choice([3, 60, 3600, 86_400, 40 * 86_400])
        shared = self.daemon.shared
        shared.clock_shift_s += self._rng.choice([size_s, -size_s, -shared.clock_shift_s or size_s])

    def full_disk(self):
        return self.disk.fill()

    def cut_link(self):
        self.instrument.unplugged = True
        return lambda: setattr(self.instrument, "unplugged", False)

    def broker_outage(self):
        network = self._network
        if self._rng.random() < 0.5:  # bytes vanish one way, and then the connection drops
            setattr(network, self._rng.choice(["pass_requests", "pass_replies"]), False)
            return lambda: (network.cut(), network.open())
        # The subscriber first gets what the broker has taken on: losing that is not our fault.
        network.cut()
        self.heard.catch_up()
        self._messages += self.heard.messages
        self._listening.close()
        self._broker.kill()
        return lambda: (self._broker.start(), self._listen(), network.open())

    def database_outage(self):
        if not self.server:
            intruder = sqlite3.connect(f"file:{self._folder}/orsat.db?mode=rw", 5, uri=True)
            with suppress(sqlite3.Error, UnicodeError):  # damaged, or the disk is full
                intruder.execute("BEGIN EXCLUSIVE")
            return intruder.close
        if self._rng.random() < 0.5:
            self.server.freeze()
            return self.server.thaw
        self.server.kill()
        return self.server.start

    def settle(self):
        """Stop once the daemon has had the time to empty its outbox."""
        self.mend(*self.menders)
        time.sleep(1)
        self.instrument.unplugged = True
        self.daemon.wait_until(lambda shared: shared.has_delivered, "the outbox to empty")
        self.daemon.stop()
        self.heard.catch_up()

    def heard_ids(self):
        """In the order of first arrival."""
        messages = self._messages + self.heard.messages
        return list(dict.fromkeys(message.json["id"] for message in messages if message.payload))
