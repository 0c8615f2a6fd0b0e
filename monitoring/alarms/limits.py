"""Judge readings against limits.

Any value beyond a limit counts towards its alarm, but only a believable one counts against it.
Each analyzer is judged on its own, and an alarm is active while any of them holds it. So a
portable in fresh air cannot clear what the fixed probe sees.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from math import inf, isnan, nan

from ...analysis.quantities import MEASURED, QUANTITIES
from ...analysis.readings.doubts import doubts_in, unusable
from ...analysis.readings.records import Readings, Sample, Status
from ...config.site import Site
from .rules import AlarmRule
from .states import AlarmStates, Cause, Key
from .watch import Watch


class LimitJudge:
    def __init__(self, site: Site, rules: Sequence[AlarmRule], states: AlarmStates) -> None:
        self._analyzers = site.analyzers
        self._states = states
        self._of_analyzer: dict[str, list[Watch]] = {name: [] for name in site.analyzers}
        self._of_alarm: dict[Key, list[Watch]] = {}
        self._stirred: set[Key] = set()  # alarms that are active or about to be
        self._sound_s: dict[str, float] = {}  # when each analyzer last gave all its values
        self._on_boiler = defaultdict(list)
        for name, analyzer in site.analyzers.items():
            if analyzer.connect:
                self._on_boiler[analyzer.boiler].append(name)
        for rule in rules:
            for name in self._on_boiler[rule.boiler]:
                if rule.settings.analyzer in (None, name):
                    watch = Watch(rule, site, name)
                    self._of_analyzer[name].append(watch)
                    self._of_alarm.setdefault(watch.key, []).append(watch)
        self._quantities = {str(rule.settings.quantity) for rule in rules}

    def alarms(self) -> Collection[Key]:
        """Those for which any analyzer is judged."""
        return self._of_alarm.keys()

    def resume(self, key: Key, cause: Cause | None, now_s: float) -> AlarmRule | None:
        """Take up an alarm's stored state. Gives the rule that raised it, if that is still judged.

        Only the analyzer that raised it is known to hold it; the others get time to speak.
        """
        company = self._of_alarm.get(key, [])
        raised_by = cause and (cause.analyzer, cause.quantity)
        raiser = next((w for w in company if (w.analyzer, w.quantity) == raised_by), None)
        for watch in company:
            watch.flag.set(raiser is not None)
            watch.flag.looked_s, watch.unproven = now_s, raiser is not None
            watch.lapses = watch.portable or (raiser is not None and watch is not raiser)
        if raiser:
            self._stirred.add(key)
        return raiser.rule if raiser else None

    def judge(self, rows: Sequence[Sample], readings: Readings) -> None:
        present = readings.columns
        columns = {name: present[name].tolist() for name in self._quantities & present.keys()}
        stirred = self._stirred
        for row, sample in enumerate(rows):
            if sample.state != "ok":  # span gas and a cold cell are not the flue
                continue
            status = readings.status[row]
            if stirred and status == "ok" and not any(map(isnan, sample.values.values())):
                self._sound_s[sample.analyzer] = sample.monotonic_s
            over_range = sample.note and sample.at_least
            for watch in self._of_analyzer[sample.analyzer]:
                value = columns[watch.quantity][row] if watch.quantity in columns else nan
                beyond = value * watch.sign > watch.mildest
                if beyond or over_range or (stirred and watch.key in stirred):
                    reason, fuel = readings.reason[row], readings.fuel[row]
                    self._judge_one(watch, sample, value, status, reason, fuel)

    def _judge_one(
        self, watch: Watch, sample: Sample, value: float, status: Status, reason: str, fuel: str
    ) -> None:
        quantity, limit = QUANTITIES[watch.quantity], watch.limit(sample, fuel)
        threshold = limit - (watch.rule.settings.deadband if watch.flag.on else 0)
        over_range = bool(sample.note) and watch.channel in sample.at_least
        if over_range:
            value = watch.least_value(sample, status, reason)
            beyond = True if value >= threshold else None
        elif (watch.firing_only and status != "ok") or not quantity.low <= value <= quantity.high:
            beyond = None  # no evidence either way
        elif value * watch.sign > threshold:
            beyond = None if watch.needs_a_flame and status == "off" else True
        else:
            beyond = None if watch.quantity in unusable(reason) else False

        company = self._of_alarm[watch.key]
        if beyond is None:
            if watch.is_stopped(status, reason):  # a stop ends the event; a gap only pauses it
                watch.flag.elapsed_s = None
            if (
                watch.unproven
                and not over_range
                and self._cannot_be_had(watch, sample, value, reason)
            ):
                watch.flag.set(False)
                watch.unproven = False
                if not any(other.flag.on for other in company):
                    self._end_unmeasured(watch.key, sample.time_ms)
        else:
            watch.unproven = False
            watch.flag.follow(beyond, sample.monotonic_s)
            if beyond:
                watch.lapses = watch.portable
                if self._states.condition(watch.key):  # holding it takes no second delay
                    watch.flag.set(True)
            else:
                _release_absent(watch, company, status, sample.monotonic_s)
            self._settle(watch, sample, value, limit * watch.sign, over_range)
        if any(other.flag.on or other.flag.elapsed_s is not None for other in company):
            self._stirred.add(watch.key)
        else:
            self._stirred.discard(watch.key)

    def _settle(
        self, watch: Watch, sample: Sample, value: float, limit: float, over_range: bool
    ) -> None:
        """Make the alarm active if any of its watches is on."""
        raised = self._states.condition(watch.key)
        if watch.flag.on and not raised:
            cause = watch.raising(value, limit, over_range)
            self._states.set_condition(watch.key, cause, sample.time_ms)
        elif raised and not any(other.flag.on for other in self._of_alarm[watch.key]):
            cause = watch.clearing(value, limit, raised)
            self._states.end_condition(watch.key, sample.time_ms, cause)

    def _cannot_be_had(self, watch: Watch, sample: Sample, value: float, reason: str) -> bool:
        """Whether the site file has lost what this quantity needs, such as a channel."""
        declares_channels = bool(self._analyzers[watch.analyzer].instrument.channels)
        if watch.portable and not declares_channels:
            return False
        if not isnan(value) or not (declares_channels or watch.lapses):
            return False  # an instrument that names its own channels may have dropped one
        if watch.quantity in MEASURED:
            return watch.quantity not in sample.values
        return not doubts_in(reason) and all(
            sample.monotonic_s - self._sound_s.get(name, -inf)
            <= (0 if name == watch.analyzer else self._analyzers[name].interval_s)
            for name in self._on_boiler[sample.boiler]
            if name == watch.analyzer or not self._analyzers[name].portable
        )

    def _end_unmeasured(self, key: Key, time_ms: int) -> None:
        if raised := self._states.condition(key):
            cause = Cause(raised.priority, "alarm.unmeasured", {"alarm": key[1]})
            self._states.withdraw(key, time_ms, cause)


def _release_absent(normal: Watch, company: Sequence[Watch], status: Status, now_s: float) -> None:
    """A portable that has left must not hold an alarm that the flue no longer bears out."""
    for watch in company:
        gone = watch.lapses and now_s - watch.flag.looked_s > watch.fresh_s
        # A stop says nothing of figures that need a flame.
        speaks_for_it = status == "ok" or (
            watch.quantity == normal.quantity and not normal.portable
        )
        if gone and speaks_for_it and watch.analyzer != normal.analyzer:
            watch.flag.set(False)
