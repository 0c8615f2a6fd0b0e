"""What the measuring screen shows: the present reading, and the tuning that it feeds."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from math import isfinite

from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...analysis.quantities import MEASURED
from ...analysis.readings.boiler import Boiler
from ...analysis.readings.channel_notes import over_range
from ...analysis.readings.derive import derive
from ...analysis.readings.doubts import NEAR_AIR, NO_FLAME, doubts_in, unusable
from ...analysis.readings.records import Basis, Readings, Sample, Samples
from ...config.site import Site
from ...inspection.judging.danger import Danger, dangers_in
from ...inspection.measuring.log import collect
from ...inspection.rules.pack_tables import Load
from ...storage.clock import now_ms
from ..inspecting.setting import Setting
from .analyzers import DemoFeed
from .context import VisitContext
from .documents import Draft, KeptPoint
from .feeds import Feed, StoredFeed
from .steadiness import LOOK_BACK_S, Keepable, Steadiness, steadiness_of
from .tuning import Dot, TuningAdvice, advise_o2, dwell_dots, with_dots


@dataclass(frozen=True)
class Glance:
    """One reading, with all that a technician should know of it at once."""

    values: dict[str, float] = field(default_factory=dict)
    dangers: list[Danger] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class LiveLook:
    glance: Glance
    steadiness: Steadiness
    feed: Feed
    samples: list[Sample] = field(default_factory=list)
    firing: list[bool] = field(default_factory=list)  # for each sample


def glance_at(values: Mapping[str, float], basis: Basis, boiler: Boiler) -> Glance:
    sample = Sample("", "", basis, 0, 0, {n: v for n, v in values.items() if n in MEASURED})
    return _last_row(derive(Samples.of([sample]), {"": boiler}), boiler)


def _last_row(readings: Readings, boiler: Boiler) -> Glance:
    reason, samples = readings.reason[-1], readings.samples
    lent = {name: loan.value for name, loan in (samples.borrowed[-1] or {}).items()}
    own = {name: float(column[-1]) for name, column in readings.columns.items()}
    values = lent | {name: value for name, value in own.items() if isfinite(value)}
    if samples.basis[-1] == "dry" and "o2_pct" in values:
        values.setdefault("o2_dry_pct", values["o2_pct"])  # also in air, where nothing is derived
    dangers = dangers_in({**values, **over_range(reason)}, boiler.fuel.kind)
    doubts: list[str] = [
        doubt.sentence for doubt in doubts_in(reason) if doubt not in (NEAR_AIR, NO_FLAME)
    ]
    doubts += [samples.note[-1]] if samples.note[-1] else []
    # What cannot be true, or is no measurement yet, must not sit in its band with a tick.
    hidden = values.keys() if samples.state[-1] != "ok" else unusable(reason) - {"co_ppm"}
    return Glance({n: v for n, v in values.items() if n not in hidden}, dangers, doubts)


def feed_of(context: VisitContext, draft: Draft, setting: Setting) -> Feed:
    if context.own:
        return context.own.feed(context.firm.connection, draft.id, setting.visit.method.boiler.fuel)
    if draft.analyzer is None:
        raise OrsatError(msg("no analyzer has been chosen"))
    stale_after_s = context.site.analyzer(draft.analyzer).stale_after_s + _stored_within_s(
        context.site
    )
    return StoredFeed(context.database, draft.analyzer, draft.id, stale_after_s)


def _stored_within_s(site: Site) -> float:
    return 2 + (site.storage.commit_s or 0)


def look(context: VisitContext, draft: Draft, setting: Setting) -> LiveLook:
    """While a load is being tuned, this also adds to its curve."""
    feed, demand = feed_of(context, draft, setting), setting.visit.demand()
    samples = feed.recent(
        demand.wait_s + demand.average_s + 2 * LOOK_BACK_S + 3 * feed.stale_after_s
    )
    if not samples:
        return LiveLook(Glance(), Steadiness("lost"), feed)
    boiler = setting.visit.method.boiler
    readings = derive(Samples.of(samples), {samples[0].boiler: setting.as_fired})
    log = collect([readings])
    if draft.tuning_since_ms is not None:
        add_dots(context, draft, dwell_dots(log, draft.tuning_since_ms))
    fresh = now_ms() - samples[-1].time_ms <= 1000 * feed.stale_after_s
    glance = _last_row(readings, boiler) if fresh else Glance()
    firing = [status == "ok" for status in readings.status]
    steadiness = steadiness_of(log, demand, now_ms(), fresh)
    if _hides_danger(steadiness.keepable, readings, boiler):
        steadiness = Steadiness("settling" if steadiness.stage == "steady" else steadiness.stage)
    return LiveLook(glance, steadiness, feed, samples, firing)


def _hides_danger(keepable: Keepable | None, readings: Readings, boiler: Boiler) -> bool:
    """An earlier stretch is not offered if the last reading has a danger that it lacks."""
    if keepable is None or keepable.rows[-1] == len(readings.status) - 1:
        return False
    then = glance_at(keepable.means, readings.samples.basis[-1], boiler).dangers
    now = _last_row(readings, boiler).dangers
    return not {danger.id for danger in now} <= {danger.id for danger in then}


def add_dots(context: VisitContext, draft: Draft, dots: list[Dot]) -> None:
    sweep = draft.sweeps.get(draft.load, [])
    if (longer := with_dots(sweep, dots)) != sweep:
        draft.sweeps[draft.load] = longer
        draft.save(context.database)


def point_glance(draft: Draft, point: KeptPoint, boiler: Boiler) -> Glance:
    return glance_at(point.typed | point.means, point.basis or draft.basis, boiler)


def tuning_of(draft: Draft, load: Load, boiler: Boiler) -> tuple[list[Dot], TuningAdvice]:
    """The points that were kept at this load are on its curve too."""
    kept = (point_glance(draft, p, boiler).values for p in draft.points if p.load == load)
    dots = [(v["o2_dry_pct"], v["co_ppm"]) for v in kept if {"air_ratio", "co_ppm"} <= v.keys()]
    # The sweep goes last: a burner that was found dirty may have been cleaned since.
    dots = (
        with_dots(with_dots([], dots), draft.sweeps.get(load, [])) if load in draft.sweeps else []
    )
    return dots, advise_o2(dots, boiler.fuel.kind, draft.margin_pct)


def analyzer_quantities(context: VisitContext, draft: Draft) -> list[str] | None:
    """What the live analyzer measures; None where its profile does not tell."""
    if context.own and context.own.demo:
        return list(DemoFeed.quantities)
    with suppress(OrsatError):  # none is chosen, or it has no profile
        own, name = context.own, draft.analyzer or ""
        settings = own.settings(context.firm.connection) if own else context.site.analyzer(name)
        return list(settings.instrument.channels) or None
    return None
