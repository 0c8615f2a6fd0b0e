"""Judge readings against limits.

Each analyzer is judged on its own, and an alarm is active while any of them holds it. So a
portable in fresh air cannot clear what the fixed probe sees.
"""

from collections import defaultdict
from collections.abc import Sequence
from math import inf, nan

import numpy as np

from ...analysis.quantities import MEASURED, QUANTITIES
from ...analysis.readings.records import Readings, Sample, Status
from ...config.site import Site
from .delay import DelayedFlag
from .rules import AlarmRule
from .states import AlarmStates, Cause, Key

# Every stop crosses these, so unless a rule says otherwise they are judged only while firing.
_CROSSED_BY_A_STOP = {("o2_pct", 1), ("co2_pct", -1), ("flue_temp_c", -1)}


class _Watch:
    """One rule on one analyzer. Values are multiplied by `sign`, so that more is always worse."""

    __slots__ = (
        "analyzer",
        "firing_only",
        "flag",
        "fresh_s",
        "judged_s",
        "key",
        "lapses",
        "mildest",
        "portable",
        "quantity",
        "rule",
        "sign",
    )

    def __init__(self, rule: AlarmRule, site: Site, analyzer: str) -> None:
        settings = rule.settings
        self.rule = rule
        self.analyzer = analyzer
        self.key = (rule.boiler, rule.name)
        self.quantity = str(settings.quantity)
        self.sign = 1 if settings.above else -1
        self.mildest = min(self._limits())
        self.portable = self.lapses = site.analyzers[analyzer].portable
        self.fresh_s = site.analyzers[analyzer].stale_after_s
        self.flag = DelayedFlag(settings, on=False)
        self.judged_s = -inf
        looks_for_air = self.mildest >= site.boilers[rule.boiler].off_above_o2_pct
        by_default = (self.quantity, self.sign) in _CROSSED_BY_A_STOP and not looks_for_air
        self.firing_only = settings.when == "firing" if settings.when else by_default

    def _limits(self) -> list[float]:
        return [limit * self.sign for _, limit in self.rule.settings.curve]

    def limit(self, sample: Sample) -> float:
        """At the sample's load. With the load unknown, only what holds at every load counts."""
        limits = self._limits()
        if len(limits) == 1:
            return limits[0]
        lent = sample.borrowed and sample.borrowed.get("load_pct")
        load_pct = lent.value if lent else sample.values.get("load_pct", nan)
        if not MEASURED["load_pct"].low <= load_pct <= MEASURED["load_pct"].high:
            return min(limits) if self.flag.on else max(limits)
        return float(np.interp(load_pct, [load for load, _ in self.rule.settings.curve], limits))

    def cause(self, sample: Sample, value: float, limit: float) -> Cause:
        settings, quantity = self.rule.settings, QUANTITIES[self.quantity]
        values: dict[str, str | float] = {
            "label_key": f"quantity.{quantity.name}",
            "value": round(value, quantity.decimals),
            "limit": round(limit, quantity.decimals + 1),
            "unit": quantity.unit,
        }
        if not self.flag.on:
            key = "alarm.normal"
        elif settings.message:
            key, values["text"] = "alarm.custom", settings.message
        elif (self.rule.name, quantity.name) == ("condensation", "condensation_gain_pct"):
            key = "alarm.condensation"
        else:
            key = "alarm.above" if settings.above else "alarm.below"
        return Cause(settings.priority, key, values, sample.analyzer, quantity.name, value, limit)


class LimitJudge:
    def __init__(self, site: Site, rules: Sequence[AlarmRule], states: AlarmStates) -> None:
        self._states = states
        self._of_analyzer: dict[str, list[_Watch]] = {name: [] for name in site.analyzers}
        self._of_alarm: dict[Key, list[_Watch]] = defaultdict(list)
        self._stirred: set[Key] = set()  # alarms that are active or about to be
        on_boiler = defaultdict(list)
        for name, analyzer in site.analyzers.items():
            if analyzer.connect:
                on_boiler[analyzer.boiler].append(name)
        for rule in rules:
            for name in on_boiler[rule.boiler]:
                if rule.settings.analyzer in (None, name):
                    watch = _Watch(rule, site, name)
                    self._of_analyzer[name].append(watch)
                    self._of_alarm[watch.key].append(watch)
        self._quantities = {str(rule.settings.quantity) for rule in rules}

    def watches(self, key: Key) -> bool:
        """Whether any analyzer is judged for this alarm."""
        return key in self._of_alarm

    def resume(self, key: Key, cause: Cause, now_s: float) -> bool:
        """Go on with an alarm that was active before a restart, if what raised it is still judged.

        Only the analyzer that raised it is known to hold it; the others get time to speak.
        """
        company = self._of_alarm.get(key, [])
        raisers = [
            w for w in company if (w.analyzer, w.quantity) == (cause.analyzer, cause.quantity)
        ]
        if not raisers:
            return False
        self._stirred.add(key)
        for watch in company:
            watch.flag.on, watch.judged_s = True, now_s
            watch.lapses = watch.portable or watch not in raisers
        return True

    def judge(self, rows: Sequence[Sample], readings: Readings) -> None:
        present = readings.columns
        columns = {name: present[name].tolist() for name in self._quantities & present.keys()}
        stirred = self._stirred
        for row, sample in enumerate(rows):
            if sample.state != "ok":  # span gas and a cold cell are not the flue
                continue
            for watch in self._of_analyzer[sample.analyzer]:
                value = columns[watch.quantity][row] if watch.quantity in columns else nan
                if value * watch.sign > watch.mildest or (stirred and watch.key in stirred):
                    self._judge_one(watch, sample, value, readings.status[row])

    def _judge_one(self, watch: _Watch, sample: Sample, value: float, status: Status) -> None:
        quantity, now_s = QUANTITIES[watch.quantity], sample.monotonic_s
        if watch.firing_only and status != "ok":
            value = nan
        if not quantity.low <= value <= quantity.high:  # a missing value is no evidence either way
            if status == "off":
                watch.flag.changing_since_s = None
            only_presumed = watch.lapses and not watch.portable
            if only_presumed and watch.quantity in MEASURED and watch.quantity not in sample.values:
                watch.flag.on = False
            return
        if now_s - watch.judged_s > watch.fresh_s:  # a delay does not run through a long gap
            watch.flag.changing_since_s = None
        watch.judged_s = now_s

        limit = watch.limit(sample)
        margin = watch.rule.settings.deadband if watch.flag.on else 0
        beyond = value * watch.sign > limit - margin
        watch.flag.follow(beyond, now_s)
        if beyond:
            watch.lapses = watch.portable
        company = self._of_alarm[watch.key]
        if not beyond and status == "ok":
            _release_absent(company, now_s)
        elif not beyond and not watch.portable:  # a stop says nothing of figures that need a flame
            _release_absent([w for w in company if w.quantity == watch.quantity], now_s)

        active = any(other.flag.on for other in company)
        if active != bool(self._states.condition(watch.key)):
            cause = watch.cause(sample, value, limit * watch.sign)
            if active:
                self._states.set_condition(watch.key, cause, sample.time_ms)
            else:
                self._states.end_condition(watch.key, sample.time_ms, cause)
        if active or any(other.flag.changing_since_s is not None for other in company):
            self._stirred.add(watch.key)
        else:
            self._stirred.discard(watch.key)


def _release_absent(watches: Sequence[_Watch], now_s: float) -> None:
    """A portable that has left must not hold an alarm that the flue no longer bears out."""
    for watch in watches:
        if watch.lapses and now_s - watch.judged_s > watch.fresh_s:
            watch.flag.on, watch.flag.changing_since_s = False, None
