"""Which inspections are due. The daemon imports this, so it stays light."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime

from ..analysis.errors import OrsatError, did_you_mean
from ..analysis.fuels.fuel import Fuel
from ..analysis.messages import msg
from ..config.inspection import SHIPPED_RULES, InspectionSettings
from ..config.site import Site, site_boilers
from ..storage.records.inspections import InspectionRecord, list_inspections
from ..storage.sql.database import Database
from .records.archive import read_record, standing
from .records.record import NextDue
from .records.text import Text, say
from .rules.facts import room_of, situation_of, stored_situation
from .rules.pack import load_pack
from .rules.possibilities import Situation
from .rules.schedule import first_date, next_date


@dataclass(frozen=True)
class Due:
    boiler: str
    rules: str
    due_on: date | None  # None where the rules set no interval for this boiler
    overdue: bool
    last_on: date | None
    label: Text
    duty: str = ""
    routine: bool = True
    danger: bool = False  # the boiler's latest verdict, under whichever rules

    @property
    def urgency(self) -> tuple[bool, date]:
        return not self.danger, self.due_on or date.max


def boiler_situations(site: Site, boiler: str, fuel: Fuel, today: date) -> list[Situation]:
    """The boiler under each pack of its inspection table. Raises for a bad pack, fact or duty."""
    settings = site.boiler(boiler)
    if settings.inspection is None:
        return []
    try:
        packs = {rules: load_pack(rules) for rules in settings.inspection.rules}
        asked = {name for pack in packs.values() for name in pack.choices}
        for name in settings.inspection.facts.keys() - asked:
            raise OrsatError(
                msg("unknown fact '{name}'{hint}", name=name, hint=did_you_mean(name, asked))
            )
        duties = {name for pack in packs.values() for name in pack.duties}
        if isinstance(last_on := settings.inspection.last_on, dict):
            for duty in last_on.keys() - duties:
                hint = did_you_mean(duty, duties)
                raise OrsatError(msg("unknown duty '{duty}'{hint}", duty=duty, hint=hint))
        return [
            situation_of(pack, settings, fuel, today, room_of(site, boiler, rules, pack))
            for rules, pack in packs.items()
        ]
    except OrsatError as error:
        raise OrsatError(
            msg("boilers.{boiler}.inspection: {error}", boiler=boiler, error=error)
        ) from None


def inspections_due(
    site: Site, database: Database | None, today: date, only: str | None = None
) -> list[Due]:
    """Every duty of each boiler, or of `only` one, the most urgent first.

    A boiler with no inspection table follows the packs of its stored records. An incomplete
    inspection does not count, nor does one dated after today.
    """
    entries: dict[str, list[InspectionRecord]] = {}
    for entry in standing(list_inspections(database, boiler=only)) if database else []:
        if entry.verdict != "incomplete" and _day(site, entry) <= today:
            entries.setdefault(entry.boiler, []).append(entry)
    dues = [
        due
        for name, boiler in site_boilers(site).items()
        if only in (None, name)
        for due in _BoilerDuties(site, database, name, entries.get(name, []), today).dues(
            boiler.fuel
        )
    ]
    return sorted(dues, key=lambda due: due.urgency)


def _day(site: Site, entry: InspectionRecord) -> date:
    return datetime.fromtimestamp(entry.time_ms / 1000, site.zone).date()


@dataclass(frozen=True)
class _BoilerDuties:
    site: Site
    database: Database | None
    boiler: str
    entries: list[InspectionRecord]  # those that count, oldest first
    today: date

    @property
    def settings(self) -> InspectionSettings:
        return self.site.boiler(self.boiler).inspection or InspectionSettings()

    @property
    def danger(self) -> bool:
        return bool(self.entries and self.entries[-1].danger)

    def dues(self, fuel: Fuel) -> Iterator[Due]:
        stated = boiler_situations(self.site, self.boiler, fuel, self.today)
        situations: dict[str, Situation | None] = {s.pack.id: s for s in stated}
        followed = (self.entries[-1:] if self.danger else []) if stated else self.entries
        for rules, entry in {entry.rules: entry for entry in followed}.items():
            if rules not in situations:
                situations[rules] = self._as_recorded(entry)
        for rules, situation in situations.items():
            dues = list(self._of_pack(situation) if situation else self._of_records(rules))
            yield from [due for due in dues if due.due_on] or dues[:1]

    def _as_recorded(self, entry: InspectionRecord) -> Situation | None:
        """None for a user's own pack, whose file the site does not name."""
        if self.database is None or entry.rules not in SHIPPED_RULES:
            return None
        facts = read_record(self.database, entry.id).facts
        return stored_situation(load_pack(entry.rules), facts, self.today)

    def _of_records(self, rules: str) -> Iterator[Due]:
        latest = {entry.duty: entry for entry in self.entries if entry.rules == rules}
        for duty, entry in latest.items():
            yield self._due(rules, duty, True, _day(self.site, entry), self._recorded(entry))

    def _of_pack(self, situation: Situation) -> Iterator[Due]:
        pack, months = situation.pack, self.settings.interval_months
        routine, in_scope = pack.duty(None), situation.may_be_in_scope
        for duty in pack.duties or [None]:
            done = [
                entry
                for entry in self.entries
                if entry.rules == pack.id
                and (
                    (entry.duty or routine) == duty
                    or (entry.verdict == "pass" and duty in pack.discharged_by(entry.duty))
                )
            ]
            stored_on = _day(self.site, done[-1]) if done else None
            stated = [
                day
                for name, day in self._stated().items()
                if (name or routine) == duty or duty in pack.discharged_by(name)
            ]
            last_on = max(filter(None, (stored_on, *stated)), default=None)
            if done and last_on == stored_on and done[-1].verdict == "fail":
                due = self._recorded(done[-1])
            elif not in_scope:
                due = None
            elif last_on:
                due = next_date(situation.on(last_on), duty, months)
            else:
                due = first_date(situation, duty, months, self._first_seen_on())
            yield self._due(pack.id, duty, duty == routine, last_on, due, situation)

    def _stated(self) -> dict[str | None, date]:
        """The site file's last dates by duty, with None for the routine one."""
        last_on = self.settings.last_on
        pairs = last_on.items() if isinstance(last_on, dict) else [(None, last_on)]
        return {duty: day for duty, day in pairs if day and day <= self.today}

    def _first_seen_on(self) -> date | None:
        days = [*self._stated().values(), *(_day(self.site, e) for e in self.entries[:1])]
        return min(days, default=None)

    def _recorded(self, entry: InspectionRecord) -> NextDue | None:
        assert self.database is not None
        return next(iter(read_record(self.database, entry.id).next_due), None)

    def _due(
        self,
        rules: str,
        duty: str | None,
        routine: bool,
        last_on: date | None,
        due: NextDue | None,
        situation: Situation | None = None,
    ) -> Due:
        if due is None:
            label = _why_none(situation)
            return Due(self.boiler, rules, None, False, last_on, label, "", routine, self.danger)
        overdue = due.due_on < self.today
        return Due(
            self.boiler,
            rules,
            due.due_on,
            overdue,
            last_on,
            due.label,
            duty or "",
            routine,
            self.danger,
        )


def _why_none(situation: Situation | None) -> Text:
    remarks = situation.pack.remarks if situation else ()
    waivers = (
        r.text for r in remarks if r.waives and r.text and situation and situation.certain(r)
    )
    return next(waivers, say("report.due.none"))
