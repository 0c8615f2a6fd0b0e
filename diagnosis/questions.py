"""Put every question to one boiler's history."""

from math import inf, nan

from ..analysis.arrays import Floats
from ..analysis.errors import OrsatError
from ..analysis.messages import msg
from ..config.site import Site
from ..storage.schema import MINUTE_MS
from ..storage.sql.database import Database
from .analyzer_health import analyzer_health
from .cycling import short_cycling
from .excess_air import excess_air
from .fouling import fouling
from .high_co import high_co
from .hourly.fuels import BoilerFuels
from .hourly.heat import HeatInput
from .hourly.operation import Operation, read_operation
from .probe import fuel_moisture, probe_offset
from .results import Diagnosis, Result, cannot_tell
from .savings import Costing
from .step_change import step_change
from .stored import with_kept_visits
from .survey import DiagnosisScope, Survey, survey

_IDLE_SHARE = 0.02  # of the time; a burner that fired less was off


def diagnose(
    site: Site,
    database: Database,
    boiler: str,
    since_ms: int | None = None,
    until_ms: int | None = None,
) -> Diagnosis:
    """What is wrong, what is not, and what the stored readings cannot tell. Writes nothing."""
    site.boiler(boiler)
    if since_ms is not None and until_ms is not None and until_ms <= since_ms:
        raise OrsatError(msg("the period must end after it starts"))
    operation = read_operation(site, database, boiler, since_ms, until_ms)
    heat = HeatInput(operation, BoilerFuels(site, boiler))
    return diagnose_scope(
        DiagnosisScope(site, database, boiler, since_ms, until_ms), operation, heat
    )


def diagnose_scope(scope: DiagnosisScope, operation: Operation, heat: HeatInput) -> Diagnosis:
    zone, fuels = scope.site.zone, BoilerFuels(scope.site, scope.boiler)
    model = fuels.boiler.burning(fuels.fuel(operation.main_fuel))
    seen = survey(scope, model, operation)
    history = with_kept_visits(scope.database, scope.boiler, seen.visits)
    first = -inf if scope.since_ms is None else scope.since_ms
    last = inf if scope.until_ms is None else scope.until_ms
    visits = [visit for visit in history if visit.until_ms > first and visit.since_ms < last]
    load_pct, load_h = operation.load
    costing = Costing(
        model,
        _mean(float(heat.kwh.sum()), heat.known_h) if heat.source == "meter" else nan,
        _mean(float(load_pct @ load_h), load_h),
        fuels.price_per_kwh(model.fuel),
        scope.site.site.currency,
    )
    by_visits = [probe_offset(visits, history, model.fuel, zone)]
    if model.fuel.kind == "solid":
        by_visits.append(fuel_moisture(visits, model.fuel, zone))
    by_firing = [
        high_co(seen.firing, model.fuel, zone),
        excess_air(seen.firing, costing),
        fouling(seen.firing, costing),
        step_change(seen.firing, zone),
    ]
    health = analyzer_health(operation, model.fuel, zone)
    visits_pct = operation.firing_pct(sum(visit.minutes for visit in visits) / 60)
    return Diagnosis(
        boiler=scope.boiler,
        since_ms=seen.span_ms[0] if seen.span_ms else None,
        until_ms=seen.span_ms[1] + MINUTE_MS if seen.span_ms else None,
        results=[
            _of_firing(health, 0, operation),
            *(result.resting_on(visits_pct) for result in by_visits),
            *(_of_firing(result, seen.firing.hours, operation) for result in by_firing),
            _cycling(seen, operation, model.off_above_o2_pct),
        ],
        visits=history,
    )


def _of_firing(result: Result, usable_h: float, operation: Operation) -> Result:
    """With the share that it rests on. Where there was next to no firing, that is the reason."""
    firing_h, stopped_h = float(operation.maybe_firing_h.sum()), float(operation.stopped_h.sum())
    if result.verdict == "cannot_tell" and firing_h < _IDLE_SHARE * stopped_h:
        whole_h = round(firing_h + stopped_h)
        result = cannot_tell(result.id, "burner_off", off=round(stopped_h), hours=whole_h)
    return result.resting_on(operation.firing_pct(result.evidence.get("hours", usable_h)))


def _cycling(seen: Survey, operation: Operation, off_above_o2_pct: float) -> Result:
    rows, whole_h = operation.rows, float((operation.stopped_h + operation.maybe_firing_h).sum())
    shows_stop = (rows.share("flame") > 0) | ~(rows["o2_pct_max"] < off_above_o2_pct)
    stops_are_seen = bool(((rows.status == "off") & shows_stop).any())
    result = short_cycling(seen.starts, seen.load_starts, stops_are_seen=stops_are_seen)
    if whole_h and not seen.starts:
        result = cannot_tell(result.id, "cycling.pruned")
    watched_h = float(result.evidence.get("hours", 0))
    return result.resting_on(round(min(100 * watched_h / (whole_h or inf), 100), 1))


def _mean(total: float, hours: Floats) -> float:
    return total / float(hours.sum()) if hours.any() else nan
