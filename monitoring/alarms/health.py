"""Judge the analyzers themselves: offline, faulty, frozen or giving impossible values."""

from collections.abc import Sequence
from math import inf, isnan, nan

from ...analysis.quantities import MEASURED
from ...analysis.readings.records import Readings, Sample, Status
from ...config.site import Site
from ...storage.health import AnalyzerPresence
from .rules import AlarmRules
from .states import AlarmStates
from .switch import Switch

_CALM_FOR_S = 10.0  # so long, a healthy analyzer's ordinary readings get no close look


class _Analyzer:
    __slots__ = ("calm_until_s", "error", "fresh_s", "heard_s", "last_ms", "o2_pct", "switches")

    def __init__(self, fresh_s: float, switches: dict[str, Switch], now_s: float) -> None:
        self.fresh_s = fresh_s
        self.switches = switches
        self.heard_s = now_s
        self.last_ms: int | None = None
        self.error: str | None = None
        self.o2_pct = nan
        self.calm_until_s = -inf

    def follow(self, kind: str, condition: bool, sample: Sample, **said: str | float) -> None:
        if kind in self.switches:
            self.switches[kind].follow(condition, sample.monotonic_s, sample.time_ms, **said)


class HealthJudge:
    def __init__(self, site: Site, rules: AlarmRules, states: AlarmStates, now_s: float) -> None:
        watched = {rule.settings.quantity for rule in rules.limits}
        self._watched = [quantity for name, quantity in MEASURED.items() if name in watched]
        self._analyzers: dict[str, _Analyzer] = {}
        for name, settings in site.analyzers.items():
            if settings.connect:
                kinds = rules.health.get(name, {})
                switches = {kind: Switch(kind, rule, states, name) for kind, rule in kinds.items()}
                self._analyzers[name] = _Analyzer(settings.stale_after_s, switches, now_s)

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
            o2_pct = sample.values.get("o2_pct", nan)
            unremarkable = status == "ok" and not sample.note and o2_pct != analyzer.o2_pct
            if not unremarkable or sample.monotonic_s >= analyzer.calm_until_s:
                self._judge_one(analyzer, sample, status, reason)
            analyzer.heard_s, analyzer.last_ms = sample.monotonic_s, sample.time_ms
            analyzer.o2_pct, analyzer.error = o2_pct, None

    def _judge_one(self, analyzer: _Analyzer, sample: Sample, status: Status, reason: str) -> None:
        if sample.monotonic_s - analyzer.heard_s > analyzer.fresh_s:
            for switch in analyzer.switches.values():  # a delay does not run through a gap
                switch.flag.changing_since_s = None
        analyzer.follow("offline", False, sample)
        if status in ("ok", "off", "invalid", "fault"):
            lost_a_channel = any(map(isnan, sample.values.values()))
            analyzer.follow("fault", status == "fault" or lost_a_channel, sample, cause=reason)
        if status in ("ok", "off", "invalid") and not all(map(isnan, sample.values.values())):
            impossible = reason if status == "invalid" else self._beyond_judging(sample)
            analyzer.follow("invalid", bool(impossible), sample, cause=impossible)
        o2_pct = sample.values.get("o2_pct", nan)
        if not isnan(o2_pct) and not isnan(analyzer.o2_pct):
            # Air reads the same for hours on end, so only a firing boiler can show a frozen cell.
            frozen = status == "ok" and o2_pct == analyzer.o2_pct
            analyzer.follow("frozen", frozen, sample, value=round(o2_pct, 3))
        calm = all(switch.at_rest for switch in analyzer.switches.values())
        analyzer.calm_until_s = sample.monotonic_s + _CALM_FOR_S if calm else -inf

    def _beyond_judging(self, sample: Sample) -> str:
        """A value so far out that the limits on it are blind, as an open thermocouple gives."""
        for quantity in self._watched:
            value = sample.values.get(quantity.name, nan)
            if value < quantity.low or value > quantity.high:
                return f"{quantity.name} = {value:g}"
        return ""

    def judge_silence(self, now_s: float, time_ms: int) -> None:
        for analyzer in self._analyzers.values():
            if now_s - analyzer.heard_s > analyzer.fresh_s and "offline" in analyzer.switches:
                said = (
                    {"cause": analyzer.error} if analyzer.error else {"cause_key": "alarm.silent"}
                )
                analyzer.switches["offline"].follow(True, now_s, time_ms, **said)
                analyzer.calm_until_s = -inf

    def report(self, now_s: float) -> dict[str, AnalyzerPresence]:
        return {
            name: {
                "online": a.last_ms is not None and now_s - a.heard_s <= a.fresh_s,
                "error": a.error,
                "last_ms": a.last_ms,
            }
            for name, a in self._analyzers.items()
        }
