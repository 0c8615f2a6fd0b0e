"""Seeded Modbus instruments with holes, decoys and noise, for `orsat learn` to be tried on.

They encode with `struct` and share no code with the learner. A learnt profile is right if the real
driver's register map then gives the true values at three states that the learner never saw.
"""

import random
import struct
import tomllib
from datetime import date
from itertools import count

from orsat.acquisition.commissioning.display import read_shows
from orsat.acquisition.commissioning.learning.learner import Learner
from orsat.acquisition.commissioning.learning.modbus_instrument import UnknownModbusUnit
from orsat.acquisition.commissioning.learning.profile_text import profile_text
from orsat.acquisition.drivers.modbus_map import RegisterMap
from orsat.config.modbus_profile import ModbusProfile

_TENTHS_OF_MM_H2O = (1 / 0.980665, 0)
# Range, decimals on the display, and the units it may be sent in, as raw = value × a + b.
QUANTITIES = {
    "o2_pct": ((1.5, 9), (1, 2), [(1, 0)]),
    "co2_pct": ((7, 13), (1, 2), [(1, 0)]),
    "co_ppm": ((8, 400), (0,), [(1, 0), (1, 0), (1.25, 0)]),
    "nox_ppm": ((20, 150), (0, 1), [(1, 0), (1, 0), (2.054, 0)]),
    "flue_temp_c": ((90, 280), (0, 1), [(1, 0), (1, 0), (1.8, 32), (1, 273.15)]),
    "air_temp_c": ((8, 35), (1,), [(1, 0), (1, 0), (1.8, 32)]),
    "draught_pa": ((-60, -8), (0, 1), [(1, 0), (1, 0), (1, 0), (-1, 0), _TENTHS_OF_MM_H2O]),
}
STARTS = (0, 0, 0, 1, 10, 40, 100, 200, 256, 300, 500, 1000, 1001, 2000, 3000, 4096, 5000, 30001)


class MadeUp:
    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.names = [
            "o2_pct",
            *rng.sample(sorted(QUANTITIES.keys() - {"o2_pct"}), rng.randint(1, 4)),
        ]
        self.encodings = dict.fromkeys(self.names, self._any_encoding())
        if rng.random() < 0.15:
            self.encodings = {name: self._any_encoding() for name in self.names}
        self.drift = rng.choice([0, 0, 0, 0, 0.01])  # between a glance at the display and a read
        self.cuts_short = rng.random() < 0.15  # where other displays round
        self.noise = rng.choice([0, 0, 0.002, 0.005])
        self.most_at_once = rng.choice([125, 125, 32, 8])
        self.answers_anywhere = rng.random() < 0.15
        self.decimals = {name: rng.choice(QUANTITIES[name][1]) for name in self.names}
        self.units = {name: rng.choice(QUANTITIES[name][2]) for name in self.names}
        if self.units.get("draught_pa") == _TENTHS_OF_MM_H2O:
            self.decimals["draught_pa"] = 1  # whole pascals cannot show a difference of 2 %
        self.history = []
        self.change()
        self._lay_out()
        self.mapped = {(table, at + word) for table, at, *_ in self.items for word in (0, 1)}

    def _any_encoding(self):
        orders = ["ABCD"] * 4 + ["CDAB"] * 3 + ["BADC", "DCBA"]
        return self.rng.choice("hhfffi"), self.rng.choice(orders)

    def change(self, direction=0):
        """To a clearly different state: up, down, or anywhere."""
        state = {}
        for name in self.names:
            low, high = QUANTITIES[name][0]
            share = {0: (0.4, 0.6), 1: (0.75, 1), -1: (0, 0.25)}[direction]
            state[name] = low + (high - low) * self.rng.uniform(*share)
        self.history.append(state)

    def _lay_out(self):
        rng, first = self.rng, self.history[0]
        items = [(name, lambda n=name: self._now(n)) for name in self.names]
        for name in self.names:
            near = round(first[name] * rng.choice([1, 1, 1.01]), self.decimals[name])
            decoys = [
                lambda near=near: near,  # a set point
                lambda n=name: min(state[n] for state in self.history),
                lambda n=name: max(state[n] for state in self.history),
                lambda n=name: self._now(n) * 1.16,  # on the other basis
            ]
            items += [(name, decoy) for decoy in decoys if rng.random() < 0.25]
        for _ in range(rng.randint(0, 40)):
            junk = rng.choice([0, 0, 1, rng.randrange(65536), rng.randrange(2000)])
            items.append((None, lambda junk=junk: junk))
        items += [(None, lambda: rng.randrange(65536))] * rng.randint(0, 2)
        items += [(None, count(rng.randrange(2000)).__next__)] * rng.randint(0, 1)
        rng.shuffle(items)
        table, address = rng.choice(["holding", "input"]), rng.choice(STARTS)
        self.items = []
        for name, value in items:
            self.items.append((table, address, name, value))
            address += 2 if name and self.encodings[name][0] != "h" else 1
            address += rng.randint(1, 6) if rng.random() < 0.15 else 0
            if rng.random() < 0.02:
                taken = {item[:2] for item in self.items}
                elsewhere = rng.choice(["holding", "input"]), rng.choice(STARTS[6:])
                if all(t != elsewhere[0] or abs(a - elsewhere[1]) > 250 for t, a in taken):
                    table, address = elsewhere

    def _now(self, name):
        return self.history[-1][name] * (1 + self.rng.gauss(0, self.noise))

    def _bytes(self, name, value):
        if name is None:
            return struct.pack(">H", value)
        (gain, offset), (code, order) = self.units[name], self.encodings[name]
        raw = value * gain + offset
        if code != "f":
            raw = round(raw * 10 ** (self.decimals[name] + (code == "i")))
        data = struct.pack(f">{code}", raw)
        return data if code == "h" else bytes(data["ABCD".index(at)] for at in order)

    def fetch(self, span):
        is_mapped = span[:2] in self.mapped
        if span.size > self.most_at_once or not (is_mapped or self.answers_anywhere):
            return None
        words = {}
        for table, address, name, value in self.items:
            if table == span.table and span.address - 2 < address < span.address + span.size:
                data = self._bytes(name, value())
                words |= {address + at // 2: data[at : at + 2] for at in range(0, len(data), 2)}
        wanted = range(span.address, span.address + span.size)
        if self.answers_anywhere or all(address in words for address in wanted):
            return b"".join(words.get(address, b"\0\0") for address in wanted)
        return None

    def display(self):
        words = []
        for name, decimals in self.decimals.items():
            value = self._now(name) * (1 + self.rng.uniform(-self.drift, self.drift))
            value = int(value * 10**decimals) / 10**decimals if self.cuts_short else value
            words.append(f"{name}={value:.{decimals}f}")
        return words

    def is_read_right(self, text):
        registers = RegisterMap(ModbusProfile.model_validate(tomllib.loads(text)))
        self.noise = 0
        for direction in (0, 1, -1):
            self.change(direction)
            raws = [
                raw for block in registers.blocks for raw in block.decode(self.fetch(block.span))
            ]
            values = registers.report(raws, True, {}).values
            for name, truth in self.history[-1].items():
                if not abs(values[name] - truth) <= 10 ** -self.decimals[name] * (
                    0.01 if self.encodings[name][0] == "f" else 0.6
                ):
                    return False
        return True


def learn(seed):
    """How it ended, "right", "wrong" or "unsure", and after how many of three looks."""
    made_up = MadeUp(seed)
    instrument = UnknownModbusUnit(made_up.fetch, lambda _: None, between_readings_s=0)
    learner = Learner(instrument)
    for looks, direction in enumerate([*made_up.rng.sample([1, -1], 2), 0], start=1):
        if learner.look(read_shows(made_up.display())).done:
            own, channels = instrument.profile_keys({q: m.place for q, m in learner.learnt.items()})
            text = profile_text(
                own, channels, {}, "dry", learner.learnt, learner.displays, date.min
            )
            return "right" if made_up.is_read_right(text) else "wrong", looks
        made_up.change(direction)
    return "unsure", looks
