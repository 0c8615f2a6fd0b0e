"""Late RTU replies at every delay, on a clock that only the test moves."""

import random
import struct
from bisect import insort
from contextlib import suppress
from itertools import cycle

import pytest

from orsat.acquisition.drivers import poll_steps
from orsat.acquisition.errors import ReadError
from orsat.acquisition.links import exchange, traffic
from orsat.acquisition.links import link as link_module
from orsat.acquisition.links.link import Link
from orsat.acquisition.polling.polled_analyzer import PolledAnalyzer
from orsat.simulators.instruments.base import crc16
from tests.acquisition.rig import analyzer, known, write_profile

ROUNDS = 50
ADDRESSES = {"o2_pct": 10, "co_ppm": 20}  # each register holds its own address


def is_right(values):
    """A request that fails twice running costs its own value."""
    return values and values.items() <= ADDRESSES.items()


class SlowLine(Link):
    """While it owes a reply, a unit `queues` requests, is `deaf`, or the line just `delays`."""

    def __init__(self, manner, delays_s):
        self.now = 1000.0
        self._manner, self._delays_s = manner, delays_s
        self._replies = []

    def wait_until(self, moment):
        self.now = max(self.now, moment)

    def _open(self):
        pass

    def _close(self):
        pass

    def _write(self, request):
        busy_until = max([self.now, *(due for due, _ in self._replies)])
        if self._manner == "deaf" and busy_until > self.now:
            return
        body = request[:2] + struct.pack(">B2s", 2, request[2:4])
        start = busy_until if self._manner == "queues" else self.now
        insort(self._replies, (start + self._delays_s(), body + crc16(body)))

    def _read(self, wait_s):
        due = self._replies[0][0] if self._replies else float("inf")
        self.now = max(self.now, min(due, self.now + wait_s)) + 1e-4
        return self._replies.pop(0)[1] if due <= self.now else b""


@pytest.fixture
def samples_of(tmp_path, monkeypatch):
    channels = (
        f'channels.{q} = {{ address = {a}, type = "uint16" }}' for q, a in ADDRESSES.items()
    )
    profile = write_profile(tmp_path, "\n".join(channels))
    settings = {timeout_s: analyzer(profile, timeout_s=timeout_s) for timeout_s in (0.2, 1)}

    def poll(line, timeout_s, chance):
        for module in (link_module, exchange, traffic, poll_steps):
            monkeypatch.setattr(module, "monotonic", lambda: line.now)
        Link.__init__(line, "slow line")
        polled, samples = PolledAnalyzer("a", settings[timeout_s], line), []
        for _ in range(25):
            with suppress(ReadError):
                samples.append(known(polled.read().values))
            line.now += chance.choice([0, 0.01, 0.2, 0.5, 1])
        return samples

    return poll


@pytest.mark.parametrize("timeout_s", [0.2, 1])
@pytest.mark.parametrize("manner", ["queues", "deaf", "delays"])
def test_a_unit_that_is_always_too_slow_never_has_its_values_swapped(samples_of, manner, timeout_s):
    chance = random.Random(1)
    for _ in range(ROUNDS):
        delay_s = chance.uniform(timeout_s, 3)
        line = SlowLine(manner, lambda delay_s=delay_s: delay_s * chance.uniform(0.95, 1.05))
        assert all(map(is_right, samples_of(line, timeout_s, chance))), delay_s


@pytest.mark.parametrize("timeout_s", [0.2, 1])
@pytest.mark.parametrize("manner", ["queues", "deaf"])
def test_a_unit_that_is_late_now_and_then_is_read_right_in_between(samples_of, manner, timeout_s):
    chance = random.Random(2)
    for _ in range(ROUNDS):
        delays_s = cycle([*[0.02] * chance.randrange(3, 9), chance.uniform(0, 3)])
        line = SlowLine(manner, delays_s.__next__)
        samples = samples_of(line, timeout_s, chance)
        assert ADDRESSES in samples
        assert all(map(is_right, samples))
