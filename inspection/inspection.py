"""One inspection from start to end: what was taken goes in, a record comes out."""

from dataclasses import dataclass
from datetime import datetime, tzinfo
from importlib.metadata import version

from ..analysis.errors import OrsatError
from ..analysis.fuels.fuel import Fuel
from ..analysis.messages import msg
from ..analysis.toolbox.ostwald import Triangle, ostwald_triangle
from ..config.boiler import BoilerSettings
from ..config.inspection import InspectionSettings
from .judging.advice import advise
from .judging.assumptions import assumptions, exemptions, fact_value
from .judging.judge import fact_label
from .judging.mistakes import calibration_warnings, point_warnings
from .judging.verdict import programme_gaps, run_checks, scope_of, summary, verdict_of
from .measuring.figures import Method
from .measuring.measurement import Measurement, Taken, description, measure, moment, trace
from .measuring.stretch import Demand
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
    Verdict,
)
from .records.text import Text, listed, say, verbatim
from .rules.facts import situation_of
from .rules.fuel_class import shipped_class
from .rules.pack import Pack
from .rules.possibilities import Situation
from .rules.schedule import after_failure, after_pass

_SOLID_FUEL_SLACK = 4


@dataclass(frozen=True)
class Inspection:
    pack: Pack
    settings: BoilerSettings
    method: Method
    subject: Subject
    zone: tzinfo
    zone_known: bool = True

    def demand(self, average_s: float | None = None) -> Demand:
        procedure = self.pack.procedure
        slack = _SOLID_FUEL_SLACK if self.method.boiler.fuel.kind == "solid" else 1
        return Demand(average_s or procedure.average_s, procedure.wait_s, slack)


def inspect(
    visit: Inspection, taken: list[Taken], undated_at: datetime, corrects: int | None = None
) -> Record:
    """The inspection's time is that of its last sample, or `undated_at` if none has one."""
    pack, fuel, zone = visit.pack, visit.method.boiler.fuel, visit.zone
    time = max(filter(None, (_end(one, zone) for one in taken)), default=undated_at)
    points = [measure(index, one, visit.method, zone) for index, one in enumerate(taken)]
    situation = _situation(visit, time, points)
    in_scope, warnings = scope_of(situation)
    checks = []
    if in_scope is not False:
        checks = run_checks(situation, points)
        warnings += [*programme_gaps(situation, points, visit.subject), *exemptions(situation)]
    warnings += _once(
        [note for point in points for note in point_warnings(situation, point, zone)], len(points)
    )
    warnings += calibration_warnings(pack, visit.subject, time.date())
    verdict = verdict_of(checks, warnings)
    next_due = _next_due(visit, situation, verdict, checks)
    return Record(
        verdict=verdict,
        checks=checks,
        in_scope=in_scope,
        summary=summary(verdict, checks, in_scope),
        warnings=sorted(warnings, key=lambda note: not note.prevents_pass),
        assumptions=assumptions(situation, fuel, points),
        advice=_advice(situation, points, verdict),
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
        rules=_rules(pack, checks, next_due),
        format_version=FORMAT_VERSION,
        orsat_version=version("orsat"),
    )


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
    return situation_of(pack, visit.settings, visit.method.boiler.fuel, time.date())


def _once(notes: list[Note], points: int) -> list[Note]:
    """What holds at every load point is said once, of none in particular."""
    general = [note.model_copy(update={"point": None}) for note in notes]
    return [
        plain if general.count(plain) == points else note
        for note, plain in zip(notes, general, strict=True)
        if general.count(plain) < points or note.point == 0
    ]


def _end(taken: Taken, zone: tzinfo) -> datetime | None:
    if taken.log is None or not len(taken.log.time_ms):
        return None
    return moment(taken.log, taken.stretch.rows[-1] if taken.stretch else -1, zone)


def _next_due(
    visit: Inspection, situation: Situation, verdict: Verdict, checks: list[CheckResult]
) -> list[NextDue]:
    if verdict == "fail":
        return [after_failure(situation, {c.id for c in checks if c.result == "fail"})]
    own_months = (visit.settings.inspection or InspectionSettings()).interval_months
    return after_pass(situation, own_months) if verdict == "pass" else []


def _advice(situation: Situation, points: list[Measurement], verdict: Verdict) -> list[Note]:
    notes = advise(points, situation.known.get("condensing") is True)
    if verdict != "pass":
        return [*notes, Note(id=verdict, text=say(f"report.advice.{verdict}"))]
    return notes or [Note(id="none", text=say("report.advice.none"))]


def _boiler_details(situation: Situation) -> list[Text]:
    given, pack = situation.given, situation.pack
    names = ("rated_kw", "rated_input_kw", "commissioned_on")
    details = [say(f"report.detail.{name}", value=given[name]) for name in names if name in given]
    details += [say("report.detail.condensing")] if given.get("condensing") else []
    return details + [
        listed([fact_label(pack, name), fact_value(value)], ": ")
        for name in pack.facts
        if isinstance(value := given.get(name), bool | str)
    ]


def _fuel_text(visit: Inspection) -> Text:
    fuel = visit.method.boiler.fuel
    name = verbatim(fuel.name)
    if shipped_class(fuel):
        name = fact_value(fuel.name)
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
