"""All of a site's alarms behind one door."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ...analysis.readings.records import AlarmEvent, Readings, Sample
from ...config.language import Translator
from ...config.site import Site
from .defaults import SITE_SILENT
from .health import HealthJudge
from .limits import LimitJudge
from .rules import SITE, site_rules
from .states import AlarmStates, Cause, Key, is_more_pressing
from .switch import Switch


class Alarms:
    """Times are passed in, so a week can be judged in seconds. One thread at a time may call."""

    def __init__(self, site: Site, now_s: float, review_prefixes: Sequence[str] = ()) -> None:
        rules = site_rules(site)
        self.states = AlarmStates(Translator(site.site.language))
        self.health = HealthJudge(site, rules, self.states, now_s)
        self._limits = LimitJudge(site, rules.limits, self.states)
        self._own = {rule.name: Switch(rule, self.states) for rule in rules.daemon}
        self._switched = {(rule.boiler, rule.name): rule for rule in rules.switched()}
        self._boilers = site.boilers.keys()
        self._review_prefixes = tuple(review_prefixes)
        self._ticked_s = now_s

    def with_a_rule(self) -> list[Key]:
        """Every alarm that the site file sets up; those of reviews are known only once found."""
        return [*self._limits.alarms(), *self._switched]

    def in_force(self, key: Key) -> bool:
        """Whether anything could raise this alarm. Any thread may ask."""
        return key in self._limits.alarms() or key in self._switched or self._is_reviewed(key)

    def _is_reviewed(self, key: Key) -> bool:
        return key[0] in self._boilers and key[1].startswith(self._review_prefixes)

    def restore(self, newest: Sequence[AlarmEvent], now_s: float, time_ms: int) -> None:
        """Go on from where an earlier run stopped, under the rules of this one."""
        for event in newest:
            self.states.restore(event, time_ms)
        for event in newest:
            self._resume(event, now_s, time_ms)
        self.health.reconsider()

    def _resume(self, event: AlarmEvent, now_s: float, time_ms: int) -> None:
        key = (event.boiler, event.alarm)
        cause = self.states.condition(key)
        rule = self._limits.resume(key, cause, now_s) or self._switched.get(key)
        if key == (SITE, SITE_SILENT):
            self.states.withdraw(key, time_ms, Cause(event.priority, "alarm.site-back"))
        elif not self.in_force(key) or (cause and not rule and not self._is_reviewed(key)):
            self.states.withdraw(key, time_ms)
        elif cause and rule and is_more_pressing(rule.settings.priority, cause.priority):
            self.states.raise_anew(key, replace(cause, priority=rule.settings.priority), time_ms)

    def judge(self, rows: Sequence[Sample], readings: Readings) -> None:
        # In this order, readings that break the judging count as silence, and raise `offline`.
        self._limits.judge(rows, readings)
        self.health.judge(rows, readings)

    def tick(self, now_s: float, time_ms: int) -> None:
        """What happens with no reading: silence, and the end of a shelving."""
        self.health.judge_silence(now_s, time_ms)
        self.states.pass_time(now_s - self._ticked_s, time_ms)
        self._ticked_s = now_s

    def follow(
        self, name: str, condition: bool, now_s: float, time_ms: int, /, **said: str | float
    ) -> None:
        """Feed one of the daemon's own alarms."""
        if name in self._own:
            self._own[name].follow(condition, now_s, time_ms, **said)
        if name == "clock-uncertain" and condition:
            self.states.distrust_clock(time_ms)

    def review(self, boiler: str, prefix: str, found: Mapping[str, Cause], time_ms: int) -> None:
        """Make the boiler's alarms with this prefix those that a periodic review has found."""
        causes = {(boiler, prefix + name): cause for name, cause in found.items()}
        for key in self.states.active():
            ours = key[0] == boiler and key[1].startswith(prefix)
            has_a_rule = key in self._limits.alarms() or key in self._switched
            if ours and key not in causes and not has_a_rule:
                self.states.end_condition(key, time_ms)
        for key, cause in causes.items():
            self.states.set_condition(key, cause, time_ms)
