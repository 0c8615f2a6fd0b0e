"""Put every question to one boiler's history."""

from math import inf

from ..analysis.errors import OrsatError
from ..analysis.messages import msg
from ..config.site import Site, site_boilers
from ..storage.sql.database import Database
from .cycling import short_cycling
from .excess_air import excess_air
from .fouling import fouling
from .minutes import MINUTE_MS
from .probe import fuel_moisture, probe_offset
from .results import Diagnosis
from .savings import Costing
from .stored import with_kept_visits
from .survey import survey


def diagnose(
    site: Site,
    database: Database,
    boiler: str,
    since_ms: int | None = None,
    until_ms: int | None = None,
) -> Diagnosis:
    """What is wrong, what is not, and what the stored readings cannot tell. Writes nothing."""
    price_per_kwh = site.boiler(boiler).fuel_price_per_kwh
    first, last = -inf if since_ms is None else since_ms, inf if until_ms is None else until_ms
    if last <= first:
        raise OrsatError(msg("the period must end after it starts"))
    model = site_boilers(site)[boiler]
    seen = survey(site, database, boiler, model, since_ms, until_ms)
    history = with_kept_visits(database, boiler, seen.visits)
    visits = [visit for visit in history if visit.until_ms > first and visit.since_ms < last]
    costing = Costing(model, seen.mean_demand, price_per_kwh, site.site.currency)
    return Diagnosis(
        boiler=boiler,
        since_ms=seen.span_ms[0] if seen.span_ms else None,
        until_ms=seen.span_ms[1] + MINUTE_MS if seen.span_ms else None,
        results=[
            probe_offset(visits, history, model.fuel, site.zone),
            *([fuel_moisture(visits, model.fuel, site.zone)] if model.fuel.kind == "solid" else []),
            excess_air(seen.firing, costing),
            fouling(seen.firing, costing),
            short_cycling(seen.starts, seen.load_starts),
        ],
        visits=history,
    )
