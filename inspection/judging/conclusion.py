"""Everything that an inspection concludes from its measured points."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import tzinfo

from ..measuring.inputs import is_emission
from ..measuring.measurement import Measurement
from ..measuring.stretch import Demand
from ..records.record import CheckResult, Note, Subject, Verdict
from ..records.text import Text, say
from ..rules.pack_tables import Check
from ..rules.possibilities import Situation
from .advice import advise
from .assumptions import exemptions
from .danger import standing_dangers
from .loads import LoadPlan
from .notes import said_once
from .paperwork import of_the_procedure, of_the_subject
from .validity import Flaw, flaws_of
from .verdict import (
    cautions,
    checks_for,
    in_doubt,
    other_breaches,
    run_checks,
    scope_of,
    summary,
    verdict_of,
)


@dataclass(frozen=True)
class Circumstances:
    """What bears on a verdict besides the boiler's facts and the values."""

    subject: Subject
    demand: Demand
    zone: tzinfo
    confirmed: Collection[str] = ()
    unclear: Sequence[Note] = ()  # of what was typed; one that prevents a pass voids the checks


@dataclass(frozen=True)
class Conclusion:
    verdict: Verdict
    pack_verdict: Verdict
    summary: Text
    in_scope: bool | None
    checks: list[CheckResult]
    warnings: list[Note]
    danger_actions: list[Text]
    advice: list[Note]
    assumptions: list[Note]


def conclude(
    situation: Situation, points: Sequence[Measurement], around: Circumstances
) -> Conclusion:
    procedure, checks = situation.pack.procedure, checks_for(situation)
    plan = LoadPlan(procedure, checks, points, around.confirmed)
    flaws = [_flaws(situation, point, plan, around) for point in points]
    results = [
        result
        for point in points
        for result in run_checks(situation, checks, point, plan, flaws[point.index])
    ]
    if any(note.prevents_pass for note in around.unclear):
        results = [in_doubt(one) if one.result == "fail" else one for one in results]
    in_scope, notes = scope_of(situation)
    notes += around.unclear
    notes += said_once([flaw.note for own in flaws for flaw in own], len(points))
    failed: list[Text] = []
    if checks:
        notes += plan.gaps()
        notes += _breaches(situation, checks, results, points, plan)
        notes += cautions(checks, results)
    if in_scope is not False:
        notes += of_the_procedure(procedure, around.subject, points)
        notes += exemptions(situation)
        for remark in situation.pack.remarks:
            if remark.text and situation.certain(remark):
                notes.append(
                    Note(id=remark.id, text=remark.text, prevents_pass=bool(remark.verdict))
                )
                failed += [remark.text] if remark.verdict == "fail" else []
    notes += of_the_subject(procedure, around.subject, situation.day)
    dangers, actions = standing_dangers(points, plan)
    bearing = [*notes, *(note for note in dangers if not note.danger)]
    verdict = pack_verdict = verdict_of(results, bearing, failed)
    said = summary(verdict, results, bearing, failed, in_scope)
    if actions:
        verdict, said = "fail", say("report.summary.danger", pack=said)
    notes = [*said_once(dangers, len(points)), *notes]
    believed = [
        p for p in plan.left if not any(f.suspects and f.note.prevents_pass for f in flaws[p.index])
    ]
    return Conclusion(
        verdict=verdict,
        pack_verdict=pack_verdict,
        summary=said,
        in_scope=in_scope,
        checks=results,
        warnings=sorted(notes, key=lambda note: not note.prevents_pass),
        danger_actions=actions,
        advice=_advice(situation, believed, "danger" if actions else verdict),
        assumptions=list(plan.assumptions()),
    )


def _flaws(
    situation: Situation, point: Measurement, plan: LoadPlan, around: Circumstances
) -> list[Flaw]:
    """Those of a point that is only shown prevent no pass."""
    shown = point.taken.phase == "before" and "before" not in situation.pack.procedure.points
    asked_for = plan.is_asked_for(point)

    def placed(note: Note) -> Note:
        # The rules' conditions are for their own load.
        harmless = shown or (not asked_for and note.id == "condition")
        relaxed = {"prevents_pass": False, "confirmable": note.confirmed} if harmless else {}
        return note.model_copy(update={"point": point.index, **relaxed})

    low_fire = plan.load_of(point) == "low" or not asked_for
    flaws = flaws_of(situation, point, around.demand, around.confirmed, around.zone, low_fire)
    return [flaw._replace(note=placed(flaw.note)) for flaw in flaws]


def _breaches(
    situation: Situation,
    checks: Sequence[Check],
    results: Sequence[CheckResult],
    points: Sequence[Measurement],
    plan: LoadPlan,
) -> Iterator[Note]:
    notes = [note for point in points for note in other_breaches(situation, checks, point, plan)]
    yield from notes
    emissions = {check.id for check in checks if is_emission(check.figure)}
    breached = any(note.id == "found-above" for note in notes) or any(
        result.result == "fail" and result.id in emissions for result in results
    )
    if breached and (text := situation.pack.procedure.breach_note):
        yield Note(id="report-the-breach", text=text)


def _advice(situation: Situation, points: Sequence[Measurement], outcome: str) -> list[Note]:
    notes = advise(points, situation.known.get("condensing") is True)
    if outcome == "danger":  # what to do stands with the danger itself
        return notes
    if outcome != "pass":
        return [*notes, Note(id=outcome, text=say(f"report.advice.{outcome}"))]
    return notes or [Note(id="none", text=say("report.advice.none"))]
