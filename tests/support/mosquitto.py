"""A real Mosquitto of the test's own, and its independent client."""

import getpass
import json
import subprocess
import threading
import uuid
from typing import NamedTuple

from .tools import accepts_connections, free_port, require_program, wait_for


class Mosquitto:
    """Keeps nothing across a restart, unless `settings` say so."""

    def __init__(self, folder, settings="allow_anonymous true"):
        self.port = free_port()
        self._program = require_program("mosquitto")
        self._file = folder / f"mosquitto-{self.port}.conf"
        self._file.write_text(
            f"user {getpass.getuser()}\nset_tcp_nodelay true\nmax_queued_messages 100000\n"
            f"listener {self.port} 127.0.0.1\n{settings}\n"
        )
        self.process = None

    def start(self):
        self.process = subprocess.Popen(
            [self._program, "-c", self._file], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        wait_for(lambda: accepts_connections(self.port), "Mosquitto to listen")

    def kill(self):
        if self.process:
            self.process.kill()
            self.process.wait()

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()

    def publish(self, topic, payload, *options):
        command = [require_program("mosquitto_pub"), "-h", "127.0.0.1", "-p", str(self.port)]
        subprocess.run([*command, "-q", "1", "-t", topic, "-m", payload, *options], check=True)

    def retained(self, topic="orsat/#"):
        """What a new subscriber is given, by topic."""
        with Subscriber(self, topic) as subscriber:
            return {m.topic: m for m in subscriber.messages if m.retained}


class Message(NamedTuple):
    topic: str
    payload: str
    qos: int
    retained: bool

    @property
    def json(self):
        return json.loads(self.payload)


class Subscriber:
    """`mosquitto_sub`. Once entered, it is subscribed and has every retained message."""

    def __init__(self, broker, topic="orsat/#", options=()):
        self.messages = []
        self._broker, self._options = broker, options
        self._marker = f"marker/{uuid.uuid4()}"
        self._marked = threading.Event()
        self._process = subprocess.Popen(
            [
                *(require_program("mosquitto_sub"), "-h", "127.0.0.1", "-p", str(broker.port)),
                *("-q", "1", "-t", topic, "-t", self._marker, "-F", "%j", *options),
            ],
            stdout=subprocess.PIPE,
            encoding="utf-8",
        )
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def _read(self):
        for line in map(json.loads, self._process.stdout):
            if line["topic"] == self._marker:
                self._marked.set()
            else:
                self.messages.append(
                    Message(line["topic"], line["payload"] or "", line["qos"], bool(line["retain"]))
                )

    def catch_up(self):
        """Return once everything published so far has arrived."""

        def marker_came_back():
            self._broker.publish(self._marker, "here", *self._options)
            return self._marked.wait(0.2)

        self._marked.clear()
        wait_for(marker_came_back, "mosquitto_sub to catch up")

    def on(self, ending):
        return [message for message in self.messages if message.topic.endswith(ending)]

    def events(self, alarm):
        return [message.json for message in self.on(f"/alarms/{alarm}") if message.payload]

    def wait_for_event(self, alarm, kind):
        return wait_for(
            lambda: next((e for e in self.events(alarm) if e["event"] == kind), None),
            f"{alarm} to be {kind}",
        )

    def __enter__(self):
        self.catch_up()
        return self

    def __exit__(self, *_):
        self._process.kill()
        self._process.wait()
        self._reader.join()
        self._process.stdout.close()
