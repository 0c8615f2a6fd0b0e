"""What a trend shows beside the readings: the limits in force, and the alarms of the period."""

from typing import Any, Literal, NamedTuple

from ..analysis.readings.records import Priority
from ..config.permit import permit_limits
from ..config.site import Site, site_boilers
from ..monitoring.alarms.rules import site_rules
from ..storage.clock import now_ms
from ..storage.records.alarm_spells import read_alarm_spells
from ..storage.sql.database import Database

MAX_ALARM_MARKS = 300


class LimitLine(NamedTuple):
    value: float
    side: Literal["above", "below"]  # where it is broken
    priority: Priority
    kind: Literal["alarm", "by_load", "permit"]


def trend_marks(
    site: Site, database: Database, boiler: str, since_ms: int, until_ms: int, *, own_file: bool
) -> dict[str, Any]:
    """Alarm limits stand only in a site's own file, so without it only the permit's are given."""
    settings = site.boiler(boiler)
    lines = _alarm_limits(site, boiler) if own_file else []
    if settings.permit:
        reference_pct = float(site_boilers(site)[boiler].settings.o2_reference_pct)
        lines += [
            (limit.quantity, LimitLine(limit.limit, "above", "medium", "permit"))
            for limit in permit_limits(settings.permit, reference_pct)
        ]
    limits: dict[str, list[dict[str, Any]]] = {}
    # A permit's limit is also an alarm's. Of lines that coincide, the later stands.
    distinct = {(quantity, round(line.value, 6)): line for quantity, line in lines}
    for (quantity, _), line in distinct.items():
        limits.setdefault(quantity, []).append(line._asdict())
    spells = read_alarm_spells(database, boiler, since_ms, max(min(until_ms, now_ms()), since_ms))
    return {
        "limits": limits,
        "alarms": [spell._asdict() for spell in spells[-MAX_ALARM_MARKS:]],
        "alarm_count": len(spells),
    }


def _alarm_limits(site: Site, boiler: str) -> list[tuple[str, LimitLine]]:
    """Of a limit that follows the load, its lowest and its highest."""
    bases = {each.basis for each in site.analyzers.values() if each.boiler == boiler}
    lines = []
    for rule in site_rules(site).limits:
        table = rule.settings
        if rule.boiler != boiler or table.quantity is None:
            continue
        quantities = [table.quantity]
        if table.quantity == "o2_pct" and len(bases) == 1:  # as measured is then this one too
            quantities.append(f"o2_{min(map(str, bases))}_pct")
        values = [limit for _, limit in table.curve]
        side: Literal["above", "below"] = "above" if table.above else "below"
        kind: Literal["alarm", "by_load"] = "alarm" if min(values) == max(values) else "by_load"
        lines += [
            (quantity, LimitLine(value, side, table.priority, kind))
            for quantity in quantities
            for value in (min(values), max(values))
        ]
    return lines
