"""Modbus TCP units of 8 float32, served as cheaply as Python can, in a process of their own."""

import multiprocessing
import random
import selectors
import socket
import struct
import time
from contextlib import suppress

UNITS_PER_PORT = 200
FLUE = {  # mean and spread
    "o2_pct": (2.8, 0.1),
    "co_ppm": (25, 3),
    "co2_pct": (8.3, 0.05),
    "nox_ppm": (40, 2),
    "flue_temp_c": (160, 2),
    "air_temp_c": (20, 0.5),
    "load_pct": (70, 2),
    "draught_pa": (-20, 2),
}
QUANTITIES = list(FLUE)
SPIKE_CO_PPM = 900.0


def profile_text(quantities=QUANTITIES):
    channels = (
        f'[channels.{name}]\ntable = "holding"\naddress = {2 * index}\ntype = "float32"\n'
        for index, name in enumerate(quantities)
    )
    return 'protocol = "modbus"\nbasis = "wet"\n' + "".join(channels)


class LoadSource:
    """With `spike_every`, each so-manieth reply has high CO, and `spikes` gets (unit, when)."""

    def __init__(self, units, spike_every=0):
        self.units = units
        self.spikes = multiprocessing.Queue()
        self._served = multiprocessing.RawValue("q")
        count = -(-units // UNITS_PER_PORT)
        self._listeners = [socket.create_server(("127.0.0.1", 0)) for _ in range(count)]
        self.ports = [listener.getsockname()[1] for listener in self._listeners]
        arguments = (self._listeners, self._served, spike_every, self.spikes)
        self._process = multiprocessing.Process(target=_serve, args=arguments, daemon=True)

    def __enter__(self):
        self._process.start()
        return self

    def __exit__(self, *_):
        self._process.kill()
        self._process.join()
        for listener in self._listeners:
            listener.close()

    @property
    def served(self):
        return self._served.value

    def write_site(self, folder, broker_port, more="", interval_s=1):
        """A site with each unit on a boiler of its own."""
        (folder / "probe.toml").write_text(profile_text())
        tables = [f'[site]\nid = "bench"\n[mqtt]\nport = {broker_port}\n{more}\n']
        for number in range(self.units):
            port, unit = self.ports[number // UNITS_PER_PORT], number % UNITS_PER_PORT + 1
            tables.append(
                f'[boilers.b{number + 1}]\nfuel = "natural-gas"\n'
                f'[analyzers.a{number + 1}]\nboiler = "b{number + 1}"\nprofile = "probe.toml"\n'
                f'connect = "tcp://127.0.0.1:{port}"\nunit = {unit}\ninterval_s = {interval_s}\n'
            )
        (folder / "site.toml").write_text("".join(tables))
        return folder / "site.toml"


def _serve(listeners, served, spike_every, spikes):
    rng = random.Random(0)
    bodies = [struct.pack(">8f", *(rng.gauss(*pair) for pair in FLUE.values())) for _ in range(997)]
    spike = bodies[0][:4] + struct.pack(">f", SPIKE_CO_PPM) + bodies[0][8:]
    selector = selectors.DefaultSelector()
    for listener in listeners:
        selector.register(listener, selectors.EVENT_READ, "listener")
    while True:
        for key, _ in selector.select():
            link = key.fileobj
            if key.data:
                selector.register(link.accept()[0], selectors.EVENT_READ)
                continue
            with suppress(OSError):
                if request := link.recv(12):
                    served.value += 1
                    spiking = spike_every and served.value % spike_every == 0
                    body = spike if spiking else bodies[served.value % len(bodies)]
                    sent_s = time.monotonic()
                    link.send(request[:4] + b"\0\x23" + request[6:8] + b"\x20" + body)
                    if spiking:
                        spikes.put((request[6], sent_s))
                    continue
            selector.unregister(link)
            link.close()
