"""Which inspections are due. The daemon imports this, so it stays light."""

from dataclasses import dataclass
from datetime import date, datetime

from ..analysis.errors import OrsatError, did_you_mean
from ..analysis.messages import msg
from ..config.inspection import InspectionSettings
from ..config.site import Site, site_boilers
from ..storage.records.inspections import InspectionRecord, list_inspections
from ..storage.sql.database import Database
from .records.archive import read_record, standing
from .records.record import NextDue
from .records.text import Text, say
from .rules.facts import situation_of
from .rules.pack import load_pack
from .rules.possibilities import Situation
from .rules.schedule import after_commissioning, after_pass


@dataclass(frozen=True)
class Due:
    boiler: str
    rules: str
    due_on: date | None  # None where the rules set no interval for this boiler
    overdue: bool
    last_on: date | None
    label: Text


def boiler_situations(site: Site, boiler: str, today: date) -> list[Situation]:
    """The boiler under each pack of its inspection table. Raises for a bad pack or fact."""
    settings = site.boiler(boiler)
    if settings.inspection is None:
        return []
    try:
        packs = [load_pack(rules) for rules in dict.fromkeys(settings.inspection.rules)]
        asked = {name for pack in packs for name in pack.choices}
        for name in settings.inspection.facts.keys() - asked:
            raise OrsatError(
                msg("unknown fact '{name}'{hint}", name=name, hint=did_you_mean(name, asked))
            )
        fuel = site_boilers(site)[boiler].fuel
        return [situation_of(pack, settings, fuel, today) for pack in packs]
    except OrsatError as error:
        raise OrsatError(
            msg("boilers.{boiler}.inspection: {error}", boiler=boiler, error=error)
        ) from None


def inspections_due(site: Site, database: Database | None, today: date) -> list[Due]:
    """The earliest duty of each boiler under each of its packs, the most urgent first.

    A boiler with no inspection table follows the packs of its stored records. An incomplete
    inspection does not count.
    """
    entries = standing(list_inspections(database)) if database else []
    entries = [entry for entry in entries if entry.verdict != "incomplete"]
    dues = []
    for boiler in site.boilers:
        latest = {entry.rules: entry for entry in entries if entry.boiler == boiler}
        situations = {s.pack.id: s for s in boiler_situations(site, boiler, today)}
        for rules in situations or latest:
            last_on, due = _next(site, database, boiler, situations.get(rules), latest.get(rules))
            overdue = due is not None and due.due_on < today
            label = due.label if due else say("report.due.none")
            dues.append(Due(boiler, rules, due.due_on if due else None, overdue, last_on, label))
    return sorted(dues, key=lambda due: due.due_on or date.max)


def _next(
    site: Site,
    database: Database | None,
    boiler: str,
    situation: Situation | None,
    entry: InspectionRecord | None,
) -> tuple[date | None, NextDue | None]:
    """The day of the last inspection, and what follows from it."""
    settings = site.boiler(boiler).inspection or InspectionSettings()
    stored_on = datetime.fromtimestamp(entry.time_ms / 1000, site.zone).date() if entry else None
    last_on = max(filter(None, (stored_on, settings.last_on)), default=None)
    if database and entry and last_on == stored_on and (entry.verdict == "fail" or not situation):
        return last_on, next(iter(read_record(database, entry.id).next_due), None)
    if situation is None or not situation.may_be_in_scope:
        return last_on, None
    months = settings.interval_months
    if last_on:
        return last_on, next(iter(after_pass(situation.on(last_on), months)), None)
    if day := settings.commissioned_on:
        return None, after_commissioning(situation.on(day), months)
    if not after_pass(situation, months):
        return None, None
    return None, NextDue(due_on=situation.day, label=say("report.due.never"), source=None)
