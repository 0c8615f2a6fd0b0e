"""One pass over a boiler's minute summaries, two days at a time, keeping a bounded digest."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ..analysis.readings.boiler import Boiler
from ..analysis.readings.reading import DEMAND
from ..config.site import Site
from ..storage.readings.queries import read_latest
from ..storage.readings.trends import Summaries, read_summaries
from ..storage.schema import DAY_MS
from ..storage.sql.database import Database
from .cycling import Starts
from .firing import QUANTITIES, Firing, joined, settled_firing
from .minutes import MINUTE_MS, Minutes
from .results import ProbeComparison
from .statistics import Mask
from .visits import LONGEST_VISIT_MINUTES, Chunk, visits_in

_CHUNK_MS = 2 * DAY_MS
_MARGIN_MS = LONGEST_VISIT_MINUTES * MINUTE_MS  # so that nothing is cut at a chunk's edge
_MOST_MINUTES = 20_000
_READ = (*QUANTITIES, "flame", "co2_pct")


@dataclass
class Survey:
    firing: Firing = field(default_factory=lambda: Firing({}))
    visits: list[ProbeComparison] = field(default_factory=list)
    starts: dict[str, Starts] = field(default_factory=lambda: defaultdict(Starts))
    load_starts: dict[str, Starts] = field(default_factory=lambda: defaultdict(Starts))
    mean_demand: dict[str, float] = field(default_factory=dict)  # with stops counted as zero
    span_ms: list[int] = field(default_factory=list)


def survey(
    site: Site,
    database: Database,
    name: str,
    boiler: Boiler,
    since_ms: int | None,
    until_ms: int | None,
) -> Survey:
    def read(analyzer: str, step_ms: int, start_ms: int | None, end_ms: int | None) -> Summaries:
        period = {"since_ms": start_ms, "until_ms": end_ms}
        return read_summaries(database, _READ, step_ms, boiler=name, analyzer=analyzer, **period)

    listed = {analyzer for analyzer, table in site.analyzers.items() if table.boiler == name}
    analyzers = sorted(listed.union(read_latest(database, boiler=name).samples.analyzer))
    days = {analyzer: read(analyzer, DAY_MS, since_ms, until_ms) for analyzer in analyzers}
    days = {analyzer: summaries for analyzer, summaries in days.items() if len(summaries)}
    portables = {analyzer for analyzer in listed if site.analyzers[analyzer].portable}
    # A portable that is taken out of the flue is no stop, so it counts only where it is alone.
    watchers = days.keys() - portables or days.keys()
    sources = _sources(days, portables)
    has_flame = any(each.count["flame"].any() for each in days.values())
    chunks = sorted({int(day) // _CHUNK_MS for each in days.values() for day in each.time_ms})
    found, parts, demand = Survey(), [], _Demand()
    for start_ms in (chunk * _CHUNK_MS for chunk in chunks):
        first_ms, last_ms = start_ms - _MARGIN_MS, start_ms + _CHUNK_MS + _MARGIN_MS
        first_ms = first_ms if since_ms is None else max(first_ms, since_ms)
        last_ms = last_ms if until_ms is None else min(last_ms, until_ms)
        logs = {each: Minutes(read(each, MINUTE_MS, first_ms, last_ms)) for each in days}
        chunk = Chunk(start_ms / MINUTE_MS, (start_ms + _CHUNK_MS) / MINUTE_MS, logs, sources)
        found.visits += visits_in(chunk, site, boiler, portables)
        for analyzer, log in logs.items():
            own = chunk.holds(log.time)
            seen = [*found.span_ms, *log.summaries.time_ms[own].tolist()]
            found.span_ms = [min(seen), max(seen)] if seen else []
            demand.add(log, own, [each for each in DEMAND if sources.get(each) == analyzer])
            if analyzer in watchers:
                found.starts[analyzer].add(log, own)
            if analyzer == sources.get("load_pct") and not has_flame:
                found.load_starts[analyzer].add_load(log, own)
        if "o2_pct" in sources:
            stops = np.concatenate([logs[analyzer].stopped for analyzer in watchers])
            firing = settled_firing(boiler, logs, sources, stops)
            most = max(_MOST_MINUTES // len(chunks), 24)
            parts.append(firing.where(chunk.holds(firing["time"])).thinned(most))
    found.firing, found.mean_demand = joined(parts), demand.means()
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


class _Demand:
    """Time averages of load and fuel flow. Whatever is not sound firing counts as zero."""

    def __init__(self) -> None:
        self._sums: dict[str, float] = defaultdict(float)
        self._minutes: Counter[str] = Counter()

    def add(self, log: Minutes, own: Mask, names: list[str]) -> None:
        summaries = log.summaries
        for name in names:
            known = own & ((summaries.count[name] > 0) | (summaries.ok_rows == 0))
            weighted = summaries.mean[name] * summaries.ok_rows / summaries.rows
            self._sums[name] += float(np.nansum(weighted[known]))
            self._minutes[name] += int(known.sum())

    def means(self) -> dict[str, float]:
        return {
            name: total / self._minutes[name] for name, total in self._sums.items() if total > 0
        }
