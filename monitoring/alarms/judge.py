"""All of a site's alarms behind one door."""

from collections.abc import Mapping, Sequence

from ...analysis.readings.records import AlarmEvent, Readings, Sample
from ...config.language import Translator
from ...config.site import Site
from .health import HealthJudge
from .limits import LimitJudge
from .rules import site_rules
from .states import AlarmStates, Cause
from .switch import Switch


class Alarms:
    """Times are passed in, so a week can be judged in seconds. One thread at a time may call."""

    def __init__(self, site: Site, now_s: float, review_prefixes: Sequence[str] = ()) -> None:
        rules = site_rules(site)
        self.states = AlarmStates(Translator(site.site.language))
        self.health = HealthJudge(site, rules, self.states, now_s)
        self._limits = LimitJudge(site, rules.limits, self.states)
        self._own = {kind: Switch(kind, rule, self.states) for kind, rule in rules.daemon.items()}
        self._switched = rules.switched_alarms()
        self._boilers = site.boilers.keys()
        self._review_prefixes = tuple(review_prefixes)
        self._ticked_s = now_s

    def restore(self, newest: Sequence[AlarmEvent], now_s: float, time_ms: int) -> None:
        """Go on from where an earlier run stopped, and clear what no rule could ever clear."""
        for event in newest:
            self.states.restore(event, time_ms)
        for event in newest:
            key = (event.boiler, event.alarm)
            cause = self.states.condition(key)
            if cause is None or self._limits.resume(key, cause, now_s):
                continue
            reviewed = key[0] in self._boilers and key[1].startswith(self._review_prefixes)
            if not reviewed and key not in self._switched:
                self.states.withdraw(key, time_ms)
        self.health.reconsider()

    def judge(self, rows: Sequence[Sample], readings: Readings) -> None:
        self.health.judge(rows, readings)
        self._limits.judge(rows, readings)

    def tick(self, now_s: float, time_ms: int) -> None:
        """What happens with no reading: silence, and the end of a shelving."""
        self.health.judge_silence(now_s, time_ms)
        self.states.pass_time(now_s - self._ticked_s, time_ms)
        self._ticked_s = now_s

    def follow(
        self, kind: str, condition: bool, now_s: float, time_ms: int, /, **said: str | float
    ) -> None:
        """Feed one of the daemon's own alarms."""
        if kind in self._own:
            self._own[kind].follow(condition, now_s, time_ms, **said)

    def review(self, boiler: str, prefix: str, found: Mapping[str, Cause], time_ms: int) -> None:
        """Make the boiler's alarms with this prefix those that a periodic review has found."""
        causes = {(boiler, prefix + name): cause for name, cause in found.items()}
        for key in self.states.active():
            ours = key[0] == boiler and key[1].startswith(prefix)
            if ours and key not in causes and not self._limits.watches(key):
                self.states.end_condition(key, time_ms)
        for key, cause in causes.items():
            self.states.set_condition(key, cause, time_ms)
