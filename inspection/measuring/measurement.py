"""One load point: the means of a stretch, completed by what was typed in."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, tzinfo

import numpy as np

from ...analysis.quantities import MEASURED
from ...analysis.readings.records import Basis, Borrowed, Sample
from ..records.record import Trace
from ..records.text import Number, Text, listed, say, verbatim
from ..rules.pack_tables import Load, Phase
from .figures import Figures, Method
from .log import Mask, Rows, TimeSeries
from .other_stretches import highest_held, same_visit
from .stretch import Stretch
from .windows import MIN_SHARE

_CONTEXT_ROWS = 12, 600  # kept on either side of a stretch: at least, at most


@dataclass(frozen=True)
class Taken:
    """What the technician brings for one load point. With no log, everything was typed."""

    load: Load | None = None
    phase: Phase | None = None
    typed: Mapping[str, float] = field(default_factory=dict)
    basis: Basis = "dry"  # of the typed values
    smoke_samples: tuple[float, ...] = ()
    source: Text | None = None
    log: TimeSeries | None = None
    stretch: Stretch | None = None
    cut_short: bool = False  # a live measurement that was stopped, or never settled
    other_fuels: tuple[Text, ...] = ()  # that the log names, and the inspection does not

    @property
    def label(self) -> Text:
        return point_label(self.load, self.phase)


def point_label(load: str | None, phase: str | None) -> Text:
    parts = [say(f"report.point.{part}") for part in (load, phase) if part]
    text = listed(parts) if parts else say("report.point.plain")
    return Text(**{language: words.capitalize() for language, words in text})


@dataclass(frozen=True)
class Measurement:
    index: int
    taken: Taken
    figures: Figures
    worst: dict[str, tuple[Figures, Text]]  # by gas and for "heat", a worse stretch, and when
    mean: dict[str, float]  # of what can be dangerous
    highest: dict[str, float]  # the same, at any time of the visit
    highest_in_log: dict[str, float]  # the same, in the whole log
    typed: dict[str, float]  # the same, as typed; of several smoke samples, the darkest
    unused: list[str]  # typed, although the analyzer measured them


def measure(index: int, taken: Taken, method: Method, zone: tzinfo) -> Measurement:
    log, stretch = taken.log, taken.stretch
    means = _means(log, stretch.rows) if log and stretch else {}
    figures = _figures(taken, means, method)
    worst = {
        gas: (_figures(taken, _means(log, rows), method), when(log, rows[-1], zone))
        for gas, rows in (stretch.worst_rows if stretch else {}).items()
        if log
    }
    mean = {name: figures.given(name) for name in ("co_ppm", "room_co_ppm", "smoke_number")}
    mean["co_air_free_ppm"] = figures.number("co_air_free_ppm")
    highest = in_log = mean
    if log:
        visit = same_visit(log, stretch.rows if stretch else None)
        highest = _with_peaks(mean, log, visit, stretch.peak_co_rows if stretch else None)
        whole = np.ones_like(visit)
        in_log = _with_peaks(mean, log, whole, stretch.log_peak_co_rows if stretch else None)
    typed = {name: taken.typed[name] for name in mean if name in taken.typed}
    if taken.smoke_samples:
        typed["smoke_number"] = max(taken.smoke_samples)
    if "co_ppm" in typed and figures.given("co_ppm") > 0:
        typed["co_air_free_ppm"] = typed["co_ppm"] * mean["co_air_free_ppm"] / mean["co_ppm"]
    unused = [name for name in taken.typed if name in means]
    return Measurement(index, taken, figures, worst, mean, highest, in_log, typed, unused)


def _with_peaks(
    mean: dict[str, float], log: TimeSeries, among: Mask, co_rows: Rows | None
) -> dict[str, float]:
    """CO counts even in rows that give no figures, as with a dead O2 cell."""
    unjudged = among & (log.status == "invalid")
    co_ppm = highest_held(log, "co_ppm", unjudged), highest_held(log, "co_at_least_ppm", among)
    peaks = {name: highest_held(log, name, among) for name in ("room_co_ppm", "smoke_number")}
    peaks["co_ppm"] = np.fmax(*co_ppm)
    if co_rows is not None:
        peaks["co_air_free_ppm"] = float(np.nanmean(log.column("co_air_free_ppm")[co_rows]))
    return {name: float(np.fmax(value, peaks.get(name, np.nan))) for name, value in mean.items()}


def _means(log: TimeSeries, rows: Rows) -> dict[str, float]:
    columns = {name: log.columns[name][rows] for name in MEASURED if name in log.columns}
    columns.pop("fuel_number", None)  # the inspection has one fuel
    return {
        name: float(np.nanmean(values))
        for name, values in columns.items()
        if np.isfinite(values).mean() >= MIN_SHARE
    }


def _figures(taken: Taken, means: dict[str, float], method: Method) -> Figures:
    """A typed value fills a gap; it never replaces what an analyzer measured."""
    lenders = taken.log.lenders if taken.log else {}
    typed = {name: value for name, value in taken.typed.items() if name not in means}
    own = {name: value for name, value in means.items() if name not in lenders}
    own |= {name: value for name, value in typed.items() if name in MEASURED}
    borrowed = {n: Borrowed(value, *lenders[n]) for n, value in means.items() if n in lenders}
    basis = taken.log.basis if taken.log else taken.basis
    return Figures(Sample("", "", basis, 0, 0, own, borrowed=borrowed or None), typed, method)


def moment(log: TimeSeries, row: int, zone: tzinfo) -> datetime | None:
    return datetime.fromtimestamp(log.time_ms[row] / 1000, zone) if log.clock == "dated" else None


def when(log: TimeSeries, row: int, zone: tzinfo) -> Text:
    """A row's place in its log, as exactly as the log tells."""
    if at := moment(log, row, zone):
        return say("report.when.dated", date=at.date(), time=f"{at:%H:%M:%S}")
    if log.clock == "none":
        return say("report.when.row", row=str(row + 1))
    return say("report.when.elapsed", time=duration((log.time_ms[row] - log.time_ms[0]) / 1000))


def duration(seconds: float) -> Text:
    unit, size = ("h", 3600) if seconds >= 7200 else ("min", 60) if seconds >= 180 else ("s", 1)
    return say("report.amount", value=float(round(seconds / size, 1 if size > 1 else 0)), unit=unit)


def description(taken: Taken, zone: tzinfo) -> Text:
    """Where the values came from, and which stretch was averaged."""
    log, stretch, source = taken.log, taken.stretch, taken.source or verbatim("")
    if log is None and not taken.cut_short:
        text = say("report.stretch.typed")
    elif log is None or stretch is None:
        text = say("report.stretch.none", source=source)
    elif len(stretch.rows) == 1:
        text = say("report.stretch.single", source=source, when=when(log, stretch.rows[0], zone))
    else:
        start, end = (when(log, row, zone) for row in stretch.rows[[0, -1]])
        key = "report.stretch.rows" if log.clock == "none" else "report.stretch.timed"
        length, rows = duration(stretch.seconds), len(stretch.rows)
        text = say(key, source=source, rows=rows, start=start, end=end, length=length)
    if len(taken.smoke_samples) < 2:
        return text
    samples = (say("report.amount", value=Number(n, 1), unit="") for n in taken.smoke_samples)
    return listed([text, say("report.stretch.smoke", samples=listed(samples, "/ "))], " ")


def trace(log: TimeSeries, stretch: Stretch) -> Trace:
    first, last = stretch.rows[[0, -1]]
    around = int(np.clip(2 * len(stretch.rows), *_CONTEXT_ROWS))
    rows = np.arange(max(first - around, 0), min(last + around + 1, len(log.time_ms)))
    reach_ms = 2000 * around * log.cadence_s  # leaves out other visits
    times = log.time_ms[rows]
    rows = rows[(times >= log.time_ms[first] - reach_ms) & (times <= log.time_ms[last] + reach_ms)]
    return Trace(
        clock=log.clock,
        time_ms=log.time_ms[rows].tolist(),
        averaged=np.isin(rows, stretch.rows).tolist(),
        values={
            name: [value if np.isfinite(value) else None for value in column[rows].tolist()]
            for name, column in log.columns.items()
            if name in MEASURED
        },
    )
