"""One inspection from start to end: what was taken goes in, a record comes out."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, tzinfo
from functools import cache
from importlib.metadata import version

from ..analysis.errors import OrsatError
from ..analysis.fuels.fuel import Fuel
from ..analysis.fuels.names import fuel_label
from ..analysis.messages import msg
from ..analysis.toolbox.ostwald import Triangle, ostwald_triangle
from ..config.boiler import BoilerSettings
from ..config.inspection import InspectionSettings
from .judging.assumptions import assumptions, fact_value, summed
from .judging.conclusion import Circumstances, Conclusion, conclude
from .judging.judge import fact_label
from .measuring.figures import Method
from .measuring.measurement import Measurement, Taken, description, measure, moment, trace
from .measuring.stretch import LONG_AVERAGE_S, Demand
from .records.record import (
    FORMAT_VERSION,
    AppliedRules,
    CheckResult,
    Citation,
    NextDue,
    Note,
    Point,
    Record,
    Subject,
)
from .records.text import Text, listed, say, translated
from .rules.facts import Room, situation_of, summed_with
from .rules.pack import Pack
from .rules.possibilities import Situation
from .rules.schedule import after_failure, after_pass, next_date

_SOLID_FUEL_SLACK = 4
_LONG_AVERAGE_SLACK = 3  # a burner under control wanders in that time


@dataclass(frozen=True)
class Inspection:
    pack: Pack
    settings: BoilerSettings
    method: Method
    subject: Subject
    zone: tzinfo
    zone_known: bool = True
    duty: str | None = None  # the routine one unless given
    confirmed: frozenset[str] = frozenset()
    room: Room = field(default_factory=dict)
    average_s: float | None = None  # instead of the rules' time

    def situation(self, day: date | None = None) -> Situation:
        day = day or datetime.now(self.zone).date()
        return situation_of(self.pack, self.settings, self.method.boiler.fuel, day, self.room)

    def demand(self) -> Demand:
        procedure, rules_s = self.pack.procedure, self.situation().average_s
        average_s = self.average_s or rules_s
        slack = max(
            _SOLID_FUEL_SLACK if self.method.boiler.fuel.kind == "solid" else 1,
            _LONG_AVERAGE_SLACK if average_s >= LONG_AVERAGE_S else 1,
        )
        return Demand(average_s, procedure.wait_s, slack, rules_s)


def inspect(
    visit: Inspection,
    taken: Sequence[Taken],
    undated_at: datetime,
    corrects: int | None = None,
    unclear: Sequence[Note] = (),
) -> Record:
    """The inspection's time is that of its last sample, or `undated_at` if none has one."""
    pack, fuel, zone = visit.pack, visit.method.boiler.fuel, visit.zone
    time = max(filter(None, (_end(one, zone) for one in taken)), default=undated_at)
    points = [measure(index, one, visit.method, zone) for index, one in enumerate(taken)]
    situation, duty = _situation(visit, time, points), pack.duty(visit.duty)
    confirmed = visit.confirmed | visit.method.boiler.confirmed_doubts
    around = Circumstances(visit.subject, visit.demand(), zone, confirmed, unclear)
    found = conclude(situation, points, around)
    next_due = _next_due(visit, situation, found)
    return Record(
        verdict=found.verdict,
        danger=bool(found.danger_actions),
        danger_actions=found.danger_actions,
        pack_verdict=found.pack_verdict,
        only_recorded=found.verdict == "pass" and all(c.limit is None for c in found.checks),
        duty=duty,
        duty_label=_duty_label(situation, duty),
        checks=found.checks,
        in_scope=found.in_scope,
        summary=found.summary,
        warnings=found.warnings,
        assumptions=[
            *found.assumptions,
            *summed(summed_with(pack, visit.settings, visit.room)),
            *assumptions(situation, fuel, points),
        ],
        advice=found.advice,
        next_due=next_due,
        corrects=corrects,
        time=time,
        timezone=str(zone) if visit.zone_known else None,
        subject=visit.subject,
        boiler_details=_boiler_details(situation),
        fuel=_fuel_text(visit),
        facts=dict(situation.given),
        previous=None,
        points=[_point(situation, point, zone) for point in points],
        triangle=_triangle(fuel),
        rules=_rules(pack, found.checks, next_due),
        format_version=FORMAT_VERSION,
        orsat_version=_orsat_version(),
    )


@cache
def _orsat_version() -> str:
    return version("orsat")


def _situation(visit: Inspection, time: datetime, points: list[Measurement]) -> Situation:
    built_on = (visit.settings.inspection or InspectionSettings()).commissioned_on
    if built_on and built_on > time.date():
        raise OrsatError(
            msg(
                "the boiler was commissioned on {built_on}, after this inspection",
                built_on=built_on,
            )
        )
    pack = visit.pack
    condenses = any(point.figures.number("condensation_gain_pct") > 0 for point in points)
    if condenses and pack.assume.get("condensing") is False:  # the flue puts that in doubt
        others = {name: value for name, value in pack.assume.items() if name != "condensing"}
        pack = pack.model_copy(update={"assume": others})
    return replace(visit, pack=pack).situation(time.date())


def _end(taken: Taken, zone: tzinfo) -> datetime | None:
    if taken.log is None or not len(taken.log.time_ms):
        return None
    return moment(taken.log, taken.stretch.rows[-1] if taken.stretch else -1, zone)


def _next_due(visit: Inspection, situation: Situation, found: Conclusion) -> list[NextDue]:
    if found.verdict == "fail":
        failed = {check.id for check in found.checks if check.result == "fail"}
        if any(note.danger and note.id != "very-high-co" for note in found.warnings):
            failed = set()  # the rules' term for a recheck is for their own limit on the flue
        return [after_failure(situation, failed, situation.pack.duty(visit.duty))]
    own_months = (visit.settings.inspection or InspectionSettings()).interval_months
    return after_pass(situation, own_months, visit.duty) if found.verdict == "pass" else []


def _duty_label(situation: Situation, duty: str | None) -> Text | None:
    """Of those duties that the record discharges and this boiler has."""
    pack = situation.pack
    own = [name for name in pack.discharged_by(duty) if next_date(situation, name, None)]
    return listed((pack.duties[name].label for name in own), "; ") if own else None


def _boiler_details(situation: Situation) -> list[Text]:
    given, pack = situation.given, situation.pack
    names = ("rated_kw", "rated_input_kw", "plant_kw", "plant_input_kw", "commissioned_on")
    details = [say(f"report.detail.{name}", value=given[name]) for name in names if name in given]
    details += [say("report.detail.condensing")] if given.get("condensing") else []
    return details + [
        listed([fact_label(pack, name), fact_value(value)], ": ")
        for name in pack.facts
        if isinstance(value := given.get(name), bool | str)
    ]


def _fuel_text(visit: Inspection) -> Text:
    fuel = visit.method.boiler.fuel
    name = translated(fuel_label(fuel.name))
    net, gross = round(fuel.net_mj_kg, 1), round(fuel.gross_mj_kg, 1)
    return say("report.detail.fuel", name=name, net=net, gross=gross)


def _triangle(fuel: Fuel) -> Triangle | None:
    try:
        return ostwald_triangle(fuel)
    except OrsatError:  # a fuel with no carbon has none
        return None


def _point(situation: Situation, point: Measurement, zone: tzinfo) -> Point:
    taken, log, stretch = point.taken, point.taken.log, point.taken.stretch
    return Point(
        load=taken.load,
        phase=taken.phase,
        label=taken.label,
        description=description(taken, zone),
        start=moment(log, stretch.rows[0], zone) if log and stretch else None,
        end=moment(log, stretch.rows[-1], zone) if log and stretch else None,
        rows=len(stretch.rows) if stretch else 0,
        steady=stretch.steady if stretch else None,
        measured=point.figures.measured(),
        results=point.figures.results(
            situation.pack, situation.possibilities(situation.pack.reference_o2)[0]
        ),
        samples=trace(log, stretch) if log and stretch else None,
    )


def _rules(pack: Pack, checks: list[CheckResult], next_due: list[NextDue]) -> AppliedRules:
    used = [*(c.source for c in checks), pack.scope and pack.scope.source]
    used += [due.source for due in next_due]
    sources = {key: Citation(**dict(pack.sources[key])) for key in used if key}
    whole = pack.model_dump(mode="json", exclude_defaults=True)
    return AppliedRules(id=pack.id, title=pack.title, legal=pack.legal, sources=sources, pack=whole)
