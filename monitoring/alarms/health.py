"""Judge the analyzers themselves. Whatever blinds an alarm for long raises one of its own."""

from collections.abc import Mapping, Sequence
from math import inf

from ...analysis.quantities import MEASURED, Quantity
from ...analysis.readings.records import Readings, Sample, Status
from ...config.analyzer import AnalyzerSettings
from ...config.site import Site
from ...storage.health import AnalyzerPresence
from .defaults import HEALTH_DEFAULTS
from .delay import DelayedFlag
from .rules import AlarmRule, AlarmRules
from .states import AlarmStates
from .switch import Switch
from .symptoms import Symptoms, lost_channels, names, symptoms

_CALM_FOR_S = 10.0  # so long, a healthy analyzer's unchanged readings get no close look
_RELAPSE_WITHIN_S = 300.0
_BLINDING = ("offline", "fault", "invalid", "probe-out", "not-measuring", "frozen")


class _AnalyzerJudge:
    def __init__(
        self,
        name: str,
        settings: AnalyzerSettings,
        rules: Mapping[str, AlarmRule],
        states: AlarmStates,
    ) -> None:
        self.fresh_s = settings.stale_after_s
        self.heard_s = -inf
        self.last_ms: int | None = None
        self.error: str | None = None
        self.calm_until_s = -inf
        self.calm_as: tuple[str, int] | None = None  # that reading's reason and count of values
        timing = (self.fresh_s, settings.interval_s)
        self._switches = {kind: Switch(rule, states, name, *timing) for kind, rule in rules.items()}
        self._blinding = [self._switches[kind] for kind in _BLINDING if kind in rules]
        self._longest_delay_s = max((each.flag.delay_s for each in self._blinding), default=inf)
        fault = rules["fault"].settings if "fault" in rules else HEALTH_DEFAULTS["fault"]
        self._lost_more = DelayedFlag(fault, *timing)
        self._steady_for_s = rules["offline"].settings.off_delay_s if "offline" in rules else 0.0
        self._back_s = -inf  # when it last came back from a silence
        self._blind_since_s: float | None = None
        self._given_s: dict[str, float] = {}  # when each channel was last in a sample
        self._gases: list[float] | None = None

    def judge(
        self, sample: Sample, status: Status, reason: str, watched: Sequence[Quantity]
    ) -> None:
        now_s, time_ms = sample.monotonic_s, sample.time_ms
        if now_s - self.heard_s > self.fresh_s:
            self._back_s = now_s
        self._given_s.update(dict.fromkeys(sample.values, now_s))
        dropped = [name for name, at_s in self._given_s.items() if now_s - at_s > self.fresh_s]
        lost = lost_channels(sample, status) + dropped if sample.state == "ok" else []
        found = {"offline": ""} | symptoms(sample, status, reason, lost, watched)
        gases = [value for name, value in sample.values.items() if MEASURED[name].on_basis]
        if found.get("frozen") == "" and self._gases in (None, gases):
            del found["frozen"]  # after a restart, the doubt needs its time again
        self._gases = gases
        for kind, cause in found.items():
            if kind in self._switches:
                self._switches[kind].follow(bool(cause), now_s, time_ms, cause=cause)
        self._tell_of_more_lost(lost, found, sample)
        self._keep_blindness_told(found, sample)
        calm = not any(found.values()) and all(each.at_rest for each in self._switches.values())
        self.calm_until_s = now_s + _CALM_FOR_S if calm else -inf
        self.calm_as = (reason, len(sample.values))

    def _tell_of_more_lost(self, lost: Sequence[str], found: Symptoms, sample: Sample) -> None:
        """A fault that was acknowledged for one channel must not hide the next one."""
        switch = self._switches.get("fault")
        if switch and (told := switch.cause) and sample.state == "ok":
            untold = not all(names(str(told.message_values.get("cause")), name) for name in lost)
            if self._lost_more.follow(untold, sample.monotonic_s):
                self._lost_more.set(False)
                switch.raise_now(sample.time_ms, cause=found["fault"])

    def _keep_blindness_told(self, found: Symptoms, sample: Sample) -> None:
        """Causes that take turns, each too short for its own delay, still leave it blind."""
        kind = next((k for k in _BLINDING if found.get(k) and k in self._switches), None)
        if kind is None:
            self._blind_since_s = None
            return
        if self._blind_since_s is None:
            self._blind_since_s = self.heard_s  # of the last sample that could see
        if sample.monotonic_s - self._blind_since_s > self._longest_delay_s and not any(
            switch.cause for switch in self._blinding
        ):
            self._switches[kind].raise_now(sample.time_ms, cause=found[kind])

    def judge_silence(self, now_s: float, time_ms: int) -> None:
        self.calm_until_s = -inf
        if (switch := self._switches.get("offline")) is None:
            return
        said = {"cause": self.error} if self.error else {"cause_key": "alarm.silent"}
        if switch.follow(True, now_s, time_ms, **said):
            # A link that has relapsed must outlast its last good spell, or the alarm chatters.
            spell_s = self.heard_s - self._back_s
            hold_s = 2 * spell_s if spell_s < _RELAPSE_WITHIN_S else 0.0
            switch.flag.off_delay_s = max(self._steady_for_s, hold_s) if self._steady_for_s else 0


class HealthJudge:
    def __init__(self, site: Site, rules: AlarmRules, states: AlarmStates, now_s: float) -> None:
        watched = {rule.settings.quantity for rule in rules.limits}
        self._watched = [quantity for name, quantity in MEASURED.items() if name in watched]
        self._analyzers = {
            name: _AnalyzerJudge(name, settings, rules.health.get(name, {}), states)
            for name, settings in site.analyzers.items()
            if settings.connect
        }
        self.start_listening(now_s)

    def start_listening(self, now_s: float) -> None:
        """Silence counts from now, however long the start-up took."""
        for analyzer in self._analyzers.values():
            analyzer.heard_s = now_s

    def reconsider(self) -> None:
        """Alarm states were taken up from elsewhere."""
        for analyzer in self._analyzers.values():
            analyzer.calm_until_s = -inf

    def note_failure(self, analyzer: str, cause: str) -> None:
        self._analyzers[analyzer].error = cause

    def judge(self, rows: Sequence[Sample], readings: Readings) -> None:
        for sample, status, reason in zip(rows, readings.status, readings.reason, strict=True):
            analyzer = self._analyzers[sample.analyzer]
            unchanged = sample.state == "ok" and (reason, len(sample.values)) == analyzer.calm_as
            if not unchanged or sample.monotonic_s >= analyzer.calm_until_s:
                analyzer.judge(sample, status, reason, self._watched)
            analyzer.heard_s, analyzer.last_ms = sample.monotonic_s, sample.time_ms
            analyzer.error = None

    def judge_silence(self, now_s: float, time_ms: int) -> None:
        for analyzer in self._analyzers.values():
            if now_s - analyzer.heard_s > analyzer.fresh_s:
                analyzer.judge_silence(now_s, time_ms)

    def report(self, now_s: float) -> dict[str, AnalyzerPresence]:
        return {
            name: {
                "online": a.last_ms is not None and now_s - a.heard_s <= a.fresh_s,
                "error": a.error,
                "last_ms": a.last_ms,
            }
            for name, a in self._analyzers.items()
        }
