"""Random days of a boiler with a 4-20 mA module, through the real conversion, analysis and alarms.

python -m tests.monitoring.alarms.model.days DAYS [POLL_S]
"""

import random
import sys
from collections import Counter
from functools import cache
from types import SimpleNamespace

from orsat.acquisition.report import Report
from orsat.analysis.readings.records import Sample
from orsat.config.profile import Channel
from orsat.monitoring.alarms.judge import Alarms
from orsat.monitoring.pipeline import Pipeline

from ...bench import START_MS, make_site
from .oracle import OVER, Limit, Oracle, Seen, Violation

DAY_S = 86400
FULL_SCALE = {"o2_pct": 25, "co_ppm": 5000, "room_co_ppm": 300}
CHANNELS = {name: Channel(range=(0, top)) for name, top in FULL_SCALE.items()}
FLUES = {  # O2, CO, and how often
    "clean": (3.0, 20, 8),
    "stopped": (20.9, 0, 2),
    "much CO": (2.0, 3000, 2),
    "some CO": (3.0, 600, 1),
    "diluted CO": (10.0, 700, 1),
    "over range": (2.0, OVER, 1),
}
ROOMS = (0, 0, 0, 0, 0, 200, OVER)
TROUBLES = ("silence", "lost frames", "wire", "loose wire", "garbage")
TROUBLES += ("warming", "calibrating", "fault", "probe out")
QUANTITIES_JUDGED = ("co_air_free_ppm", "excess_air_pct", "condensation_gain_pct", *FULL_SCALE)


@cache
def site_and_limits(poll_s, analyzer, delay_polls, very_high_ppm, has_co_high):
    delay_s = delay_polls * poll_s or 10
    text = f"""
[site]
id = "plant"
[boilers.b1]
fuel = "natural-gas"
[analyzers.{analyzer}]
boiler = "b1"
profile = "waveshare-ai8"
connect = "tcp://127.0.0.1:1"
basis = "dry"
interval_s = {poll_s}
stale_after_s = {3 * poll_s}
channels.o2_pct = {{ input = 1, range = [0, 25] }}
channels.co_ppm = {{ input = 2, range = [0, 5000] }}
channels.room_co_ppm = {{ input = 3, range = [0, 300] }}
[alarms.co-very-high]
above = {very_high_ppm}
delay_s = {delay_s}
[alarms.co-high]
enabled = {str(has_co_high).lower()}
[alarms.room-co-high]
enabled = false
[alarms.o2-low]
enabled = false
[alarms.excess-air-high]
enabled = false
"""
    limits = {"co-very-high": Limit(very_high_ppm, delay_s)}
    limits["room-co-very-high"] = Limit(50, 5, in_room=True)
    return make_site(base=text), limits | ({"co-high": Limit(400, 10)} if has_co_high else {})


def spells(rng, choices, weights, longest):
    """Endless values, each held for a while: mostly briefly, sometimes for long."""
    while True:
        value = rng.choices(choices, weights)[0]
        for _ in range(round(longest ** rng.random())):
            yield value


def polls(rng, poll_s):
    """Endless pairs of the driver's report, or None for no frame, and what could be seen."""
    longest = max(60, round(2400 / poll_s))
    flues = spells(rng, list(FLUES.values()), [often for *_, often in FLUES.values()], longest)
    troubles = [(kind, channel) for kind in TROUBLES for channel in FULL_SCALE]
    ailments = spells(
        rng, [(None, None), *troubles], [len(troubles), *[1] * len(troubles)], longest
    )
    for (o2_pct, co_ppm, _), room_ppm, (trouble, channel) in zip(
        flues, spells(rng, ROOMS, None, longest), ailments, strict=False
    ):
        firing = o2_pct < 20
        if trouble in ("lost frames", "loose wire") and rng.random() < 0.5:
            trouble = None
        if trouble in ("silence", "lost frames"):
            yield None, Seen(firing=firing, trouble=trouble)
            continue
        true = {"o2_pct": o2_pct - rng.random() / 10, "co_ppm": co_ppm, "room_co_ppm": room_ppm}
        yield _poll(rng, true, firing, trouble, channel)


def _poll(rng, true, firing, trouble, channel):
    report, seen = Report(), dict(true)
    if trouble == "probe out":
        true |= {"o2_pct": 20.9, "co_ppm": 0}
        seen = seen | {"o2_pct": None, "co_ppm": None} if firing else true
    elif trouble == "calibrating":
        true |= {"o2_pct": 0.0, "co_ppm": 4000}  # span gas
    milliamps = {name: min(4 + 16 * v / FULL_SCALE[name], 20.8) for name, v in true.items()}
    if trouble in ("wire", "loose wire", "garbage"):
        milliamps[channel] = rng.choice((float("nan"), -7.0, 3.7)) if trouble == "garbage" else 0.0
        seen[channel] = None
    elif trouble in ("warming", "calibrating", "fault"):
        report.flag(trouble, trouble)
        seen = dict.fromkeys(seen)
    for name, current in milliamps.items():
        report.put(name, CHANNELS[name], current)
    report.values["flame"] = float(firing)
    report.settle()
    if OVER in seen.values():
        trouble = trouble or "over range"
    return report, Seen(**seen, firing=firing, trouble=trouble)


class Plant:
    def __init__(self, seed, poll_s):
        self.rng, self.poll_s = random.Random(seed), poll_s
        self.polls = polls(self.rng, poll_s)
        self.oracle = Oracle(poll_s, 3 * poll_s)
        self.true_s, self.clock_off_s = 0.0, 0.0
        self.settings = {"analyzer": "stack", "delay_polls": 0}
        self.settings |= {"very_high_ppm": 1000, "has_co_high": True}
        self.journal = {}
        self.counts = Counter()

    def wall_ms(self):
        return START_MS + round((self.true_s + self.clock_off_s) * 1000)

    def step_clock(self):
        step_s = self.rng.choice((-1, 1)) * self.rng.choice((30, 3600, 40 * DAY_S))
        self.clock_off_s += step_s
        self.counts["clock steps"] += 1
        return step_s

    def events(self, alarms):
        events = alarms.states.take_events()
        for event in events:
            self.journal[event.alarm] = event
        return events

    def play(self, seconds):
        while self.true_s < seconds:
            count = min(round(2000 ** self.rng.random()), (seconds - self.true_s) // self.poll_s)
            self.run(*self.restart(), int(count) + 1)

    def restart(self):
        rng = self.rng
        self.true_s += self.poll_s * rng.randrange(5)
        set_back_s = max(0, -self.step_clock()) if rng.random() < 0.2 else 0
        if rng.random() < 0.5:
            edits = {"analyzer": ("stack", "probe"), "delay_polls": (0, 3, 8)}
            edits |= {"very_high_ppm": (1000, 2000), "has_co_high": (True, False)}
            key = rng.choice(list(edits))
            self.settings[key] = rng.choice(edits[key])
            self.counts["edits"] += 1
        site, limits = site_and_limits(self.poll_s, **self.settings)
        alarms = Alarms(site, self.true_s)
        alarms.restore(list(self.journal.values()), self.true_s, self.wall_ms())
        self.oracle.restart(limits, self.settings["analyzer"], self.events(alarms), set_back_s)
        self.counts["restarts"] += 1
        return site, alarms

    def run(self, site, alarms, count):
        """The analysis is done in one batch, which is what makes a day cheap."""
        steps, rows = [], {}

        def keep(samples, readings):
            columns = {n: c for n, c in readings.columns.items() if n in QUANTITIES_JUDGED}
            for row, sample in enumerate(samples):
                rows[id(sample)] = (readings, columns, row)

        pipeline = Pipeline(site, [keep])
        for _, (report, seen) in zip(range(count), self.polls, strict=False):
            self.true_s += self.poll_s
            if self.rng.random() < 0.002:
                self.step_clock()
            sample = None
            if report:
                where = (self.settings["analyzer"], "b1", "dry", self.wall_ms(), self.true_s)
                sample = Sample(*where, report.values, report.state, "; ".join(report.notes))
                pipeline.put(sample)
            steps.append((self.true_s, self.wall_ms(), sample, seen))
        pipeline.work()
        for true_s, wall_ms, sample, seen in steps:
            if sample:
                alarms.judge([sample], _one_row(*rows[id(sample)]))
            alarms.tick(true_s, wall_ms)
            if self.rng.random() < 0.01:
                self.operate(alarms, true_s, wall_ms)
            self.oracle.step(seen, self.events(alarms), true_s, wall_ms)
        self.counts["polls"] += count

    def operate(self, alarms, true_s, wall_ms):
        name = self.rng.choice(list(self.oracle.limits))
        if name in self.journal and self.rng.random() < 0.5:
            for_s = self.poll_s * self.rng.choice((5, 50))
            alarms.states.shelve(("b1", name), wall_ms, wall_ms + for_s * 1000, "me", "known")
            self.oracle.shelve(name, true_s + for_s)
            self.counts["shelvings"] += 1
        else:
            alarms.states.acknowledge(("b1", name), wall_ms, "me", None)


def _one_row(readings, columns, row):
    one = slice(row, row + 1)
    return SimpleNamespace(
        status=readings.status[one],
        reason=readings.reason[one],
        fuel=readings.fuel[one],
        columns={name: column[one] for name, column in columns.items()},
    )


def play(seed, seconds, poll_s):
    """What happened and what was checked. Raises `Violation`."""
    plant = Plant(seed, poll_s)
    plant.play(seconds)
    return plant.counts + Counter(plant.oracle.checked)


def main(days, poll_s=1200, days_per_seed=40):
    totals, violations = Counter(), Counter()
    for seed in range(-(-days // days_per_seed)):
        print(f"day {seed * days_per_seed}", end="\r", file=sys.stderr)
        try:
            totals += play(seed, min(days, days_per_seed) * DAY_S, poll_s)
        except Violation as violation:
            violations[violation.kind] += 1
            if violations[violation.kind] == 1:
                print(f"seed {seed}: {violation}", flush=True)
    print(f"{days} days at a poll each {poll_s} s: {dict(totals)}\nviolations: {dict(violations)}")
    return bool(violations)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
