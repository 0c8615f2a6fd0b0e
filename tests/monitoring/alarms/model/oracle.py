"""Rule 9, checked from the outside. It imports nothing of Orsat's.

It is told what truly came over the wire, and sees only the events that a subscriber would.
Its figures are those of docs/alarms.md.
"""

from dataclasses import dataclass

OVER = float("inf")  # above a range that is itself above every limit
LONGEST_BLIND_S = 900
FAULT_DELAY_S = 30
LONGEST_RECOVERY_S = 600  # of an `offline` that has relapsed
BLIND_ALARMS = ("offline", "fault", "invalid", "probe-out", "not-measuring", "frozen")


class Violation(AssertionError):
    def __init__(self, kind, detail):
        super().__init__(f"{kind}: {detail}")
        self.kind = kind


@dataclass(frozen=True)
class Seen:
    """What one poll let a sound observer see. None is a value that could not be seen."""

    co_ppm: float | None = None
    room_co_ppm: float | None = None
    o2_pct: float | None = None
    firing: bool = False
    trouble: str | None = None  # why something could not be seen


@dataclass(frozen=True)
class Limit:
    above: float
    delay_s: float
    in_room: bool = False


class Oracle:
    def __init__(self, poll_s, stale_s):
        self.poll_s, self.stale_s = poll_s, stale_s
        self.newest = {}
        self.shelved_until_s = {}  # in true time
        self.checked = dict.fromkeys(("danger", "blind", "cleared", "normal"), 0)
        self.limits, self.analyzer = {}, None

    def restart(self, limits, analyzer, events, set_back_s):
        same_analyzer = analyzer == self.analyzer
        self.limits, self.analyzer = limits, analyzer
        self.danger_polls = {(name, way): 0 for name in limits for way in ("measured", "air-free")}
        self.normal_polls = dict.fromkeys(limits, 0)
        self.blind_polls = self.same_trouble_polls = self.sound_polls = 0
        self.trouble = None
        for name in self.shelved_until_s:  # nothing can know how long the box was off
            self.shelved_until_s[name] += set_back_s
        for event in events:
            if self._ends_an_alarm(event) and event.alarm in limits and same_analyzer:
                raise Violation("cleared by a restart", event.alarm)
            self.newest[event.alarm] = event
        for name, event in self.newest.items():
            gone = name not in limits and not name.startswith(f"{analyzer}-")
            if gone and (event.active or not event.acknowledged):
                raise Violation("a removed alarm lingers", name)

    def shelve(self, name, until_s):
        self.shelved_until_s[name] = until_s

    def step(self, seen, events, true_s, wall_ms):
        for event in events:
            self._check_event(event, seen)
            self.newest[event.alarm] = event
        for name, limit in self.limits.items():
            self._check_limit(name, limit, seen, true_s, wall_ms)
        self._check_blindness(seen)

    def _ends_an_alarm(self, event):
        before = self.newest.get(event.alarm)
        return before is not None and before.active and not event.active

    @staticmethod
    def _values(limit, seen):
        """As measured and air-free."""
        if limit.in_room:
            return seen.room_co_ppm, None
        if seen.co_ppm is None or seen.o2_pct is None or not seen.firing:
            return seen.co_ppm, None
        return seen.co_ppm, seen.co_ppm * 20.95 / (20.95 - seen.o2_pct)

    def _check_event(self, event, seen):
        if (limit := self.limits.get(event.alarm)) is None:
            return
        measured, air_free = self._values(limit, seen)
        before = self.newest.get(event.alarm)
        if self._ends_an_alarm(event):
            self.checked["cleared"] += 1
            if measured is None or max(measured, air_free or 0) > limit.above:
                raise Violation("cleared with no normal value", f"{event.alarm} on {seen}")
        elif event.event == "raised" and not (before and before.event == "shelved"):
            was_shelved = before and before.shelved_until_ms
            if not was_shelved and max(measured or 0, air_free or 0) <= limit.above:
                raise Violation("raised with no dangerous value", f"{event.alarm} on {seen}")

    def _check_limit(self, name, limit, seen, true_s, wall_ms):
        event = self.newest.get(name)
        shown_shelved = event is not None and (event.shelved_until_ms or 0) > wall_ms
        may_be_shelved = true_s <= self.shelved_until_s.get(name, -1) + self.poll_s
        if shown_shelved and not may_be_shelved:
            raise Violation("shelved past its time", name)
        active = event is not None and event.active

        measured, air_free = self._values(limit, seen)
        for way, value in (("measured", measured), ("air-free", air_free)):
            if value is not None and value > limit.above:
                self.danger_polls[name, way] += 1
            elif value is not None or not seen.firing:  # a stop ends the event; a gap does not
                self.danger_polls[name, way] = 0
            if (self.danger_polls[name, way] - 1) * self.poll_s >= limit.delay_s:
                self.checked["danger"] += 1
                if not active and not shown_shelved:
                    raise Violation("silent in danger", f"{name} on {seen}")

        clean = seen.trouble is None and seen.firing and (air_free or measured) < limit.above / 2
        self.normal_polls[name] = self.normal_polls[name] + 1 if clean else 0
        if (self.normal_polls[name] - 2) * self.poll_s > 5 + self.stale_s:
            self.checked["normal"] += 1
            if active:
                raise Violation("stuck", name)

    def _check_blindness(self, seen):
        blind = seen.co_ppm is None or seen.room_co_ppm is None or seen.o2_pct is None
        self.blind_polls = self.blind_polls + 1 if blind else 0
        same = blind and seen.trouble == self.trouble and seen.trouble in ("silence", "wire")
        self.same_trouble_polls = self.same_trouble_polls + 1 if same else 0
        self.trouble = seen.trouble
        told = [
            name
            for kind in BLIND_ALARMS
            if (name := f"{self.analyzer}-{kind}") in self.newest and self.newest[name].active
        ]
        grace_s = self.stale_s + 2 * self.poll_s
        if (
            self.blind_polls * self.poll_s > LONGEST_BLIND_S + grace_s
            or self.same_trouble_polls * self.poll_s > FAULT_DELAY_S + grace_s
        ):
            self.checked["blind"] += 1
            if not told:
                raise Violation("blind with no alarm", seen)
        self.sound_polls = self.sound_polls + 1 if seen.trouble is None and seen.firing else 0
        if told and self.sound_polls * self.poll_s > LONGEST_RECOVERY_S + grace_s:
            raise Violation("stuck", told)
