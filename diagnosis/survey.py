"""One pass over a boiler's minute summaries, some days at a time, keeping a bounded digest.

Hourly summaries stand in where the minutes have been pruned, or are not wanted.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ..analysis.readings.boiler import Boiler
from ..config.site import Site
from ..storage.readings.trends import Summaries, read_summaries
from ..storage.schema import DAY_MS, HOUR_MS, MINUTE_MS
from ..storage.sql.database import Database
from .cycling import Starts
from .firing import QUANTITIES, Firing, joined, settled_firing
from .hourly.operation import Operation
from .minutes import Minutes
from .results import ProbeComparison
from .visits import LONGEST_VISIT_MINUTES, Chunk, visits_in

_CHUNK_MS = 2 * DAY_MS
_MARGIN_MS = LONGEST_VISIT_MINUTES * MINUTE_MS  # so that nothing is cut at a chunk's edge
_MOST_MINUTES = 20_000
_READ = (*QUANTITIES, "flame", "co2_pct")


@dataclass(frozen=True)
class DiagnosisScope:
    """What is diagnosed. Before `minutes_since_ms` only hourly summaries are read."""

    site: Site
    database: Database
    boiler: str
    since_ms: int | None = None
    until_ms: int | None = None
    minutes_since_ms: int | None = None

    def read(
        self, analyzer: str, step_ms: int, start_ms: int | None = None, end_ms: int | None = None
    ) -> Summaries:
        """Within the period, and within these times."""
        return read_summaries(
            self.database,
            _READ,
            step_ms,
            boiler=self.boiler,
            analyzer=analyzer,
            since_ms=max((ms for ms in (start_ms, self.since_ms) if ms is not None), default=None),
            until_ms=min((ms for ms in (end_ms, self.until_ms) if ms is not None), default=None),
        )


@dataclass
class Survey:
    firing: Firing = field(default_factory=lambda: Firing({}))  # on the main fuel
    visits: list[ProbeComparison] = field(default_factory=list)
    starts: dict[str, Starts] = field(default_factory=lambda: defaultdict(Starts))
    load_starts: dict[str, Starts] = field(default_factory=lambda: defaultdict(Starts))
    span_ms: list[int] = field(default_factory=list)

    def reach(self, times_ms: list[int]) -> None:
        seen = [*self.span_ms, *times_ms]
        self.span_ms = [min(seen), max(seen)] if seen else []


def survey(scope: DiagnosisScope, boiler: Boiler, operation: Operation) -> Survey:
    days = {analyzer: scope.read(analyzer, DAY_MS) for analyzer in operation.analyzers}
    portables = {name for name, table in scope.site.analyzers.items() if table.portable}
    sources = _sources(days, portables)
    has_flame = any(each.count["flame"].any() for each in days.values())
    # A slow log has few minutes, so more of its days fit in a chunk.
    chunk_ms = _CHUNK_MS * int(np.clip(60 // operation.rows.readings.max(initial=1), 1, 15))
    chunks = np.unique(operation.time_ms // chunk_ms * chunk_ms).tolist()
    most = max(_MOST_MINUTES // max(len(chunks), 1), 24)
    found, parts = Survey(), []
    unread = np.ones(len(operation.time_ms), dtype=bool)

    def firing_in(logs: Mapping[str, Minutes]) -> Firing:
        stops = np.concatenate([logs[analyzer].stopped for analyzer in operation.watchers])
        firing = settled_firing(boiler, logs, sources, stops)
        other_fuel = operation.time_ms[operation.on_other_fuel] // HOUR_MS
        return firing.where(~np.isin(firing["time"] // 60, other_fuel))

    for start_ms in chunks:
        end_ms = start_ms + chunk_ms
        if scope.minutes_since_ms is not None and end_ms <= scope.minutes_since_ms:
            continue
        reach = start_ms - _MARGIN_MS, end_ms + _MARGIN_MS
        logs = {each: Minutes(scope.read(each, MINUTE_MS, *reach)) for each in days}
        if not any(len(log.time) for log in logs.values()):
            continue
        chunk = Chunk(start_ms / MINUTE_MS, end_ms / MINUTE_MS, logs, sources)
        found.visits += visits_in(chunk, scope.site, boiler, portables)
        for analyzer, log in logs.items():
            own = chunk.holds(log.time)
            times_ms = log.summaries.time_ms[own]
            found.reach(times_ms.tolist())
            unread &= ~np.isin(operation.time_ms, np.unique(times_ms // HOUR_MS * HOUR_MS))
            if analyzer in operation.watchers:
                found.starts[analyzer].add(log, own)
            if analyzer == sources.get("load_pct") and not has_flame:
                found.load_starts[analyzer].add_load(log, own)
        if "o2_pct" in sources:
            firing = firing_in(logs)
            parts.append(firing.where(chunk.holds(firing["time"])).thinned(most))
    if hours_ms := operation.time_ms[unread].tolist():
        reach = hours_ms[0], hours_ms[-1] + HOUR_MS
        found.reach([reach[0], reach[1] - MINUTE_MS])
        if "o2_pct" in sources:
            firing = firing_in({each: Minutes(scope.read(each, HOUR_MS, *reach)) for each in days})
            parts.append(firing.where(np.isin(firing["time"] * MINUTE_MS, hours_ms)))
    found.firing = joined(parts)
    return found


def _sources(days: Mapping[str, Summaries], portables: set[str]) -> dict[str, str]:
    """One analyzer for each quantity, since two ports or two cells would look like a change.

    Of those with a fair share of the days, it is a fixed one, the latest, the one that gives O2.
    """
    sources: dict[str, str] = {}
    for quantity in QUANTITIES:
        seen = {name: each.time_ms[each.count[quantity] > 0] for name, each in days.items()}
        most_days = max(map(len, seen.values()), default=0)
        ranks = {
            name: (
                name not in portables,
                times[-1],
                name == sources.get("o2_pct"),
                days[name].count[quantity].sum(),
            )
            for name, times in seen.items()
            if len(times) > most_days / 4
        }
        if ranks:
            sources[quantity] = max(ranks, key=ranks.__getitem__)
    return sources
