"""From the measured points to the checks and the verdict."""

from collections.abc import Iterator
from typing import NamedTuple

from ..measuring.measurement import Measurement
from ..options import fact_option
from ..records.record import CheckResult, Note, Subject, Verdict
from ..records.text import Text, listed, say
from ..rules.possibilities import Situation
from .judge import applies, fact_label, judge
from .mistakes import warning


class Scope(NamedTuple):
    inside: bool | None
    notes: list[Note]


def scope_of(situation: Situation) -> Scope:
    pack, scope = situation.pack, situation.pack.scope
    if scope is None or situation.certain(scope):
        return Scope(True, [])
    if not situation.may_be_in_scope:
        return Scope(False, [warning("out-of-scope", True, scope=scope.text)])
    possibilities = situation.possibilities([scope])
    unknown = situation.deciding(possibilities, [scope.applies(f) for f in possibilities])
    names = listed(fact_label(pack, name) for name in unknown)
    note = warning("scope-unknown", True, scope=scope.text, names=names)
    return Scope(None, [note.model_copy(update={"needs": [fact_option(pack, n) for n in unknown]})])


def run_checks(situation: Situation, points: list[Measurement]) -> list[CheckResult]:
    """The boiler is judged as it was left, not as it was before an adjustment."""
    checks = [check for check in situation.pack.checks if applies(situation, check)]
    results = (
        judge(situation, check, point)
        for point in points
        for check in checks
        if point.taken.phase != "before" or check.also_before
    )
    return [result for result in results if result]


def programme_gaps(
    situation: Situation, points: list[Measurement], subject: Subject
) -> Iterator[Note]:
    """What the rules ask for besides the checks, and was not done."""
    procedure = situation.pack.procedure
    left = [point.taken for point in points if point.taken.phase != "before"]
    done = {taken.load for taken in left} | {point.taken.phase for point in points}
    wanted = procedure.points or (() if left else ("after",))
    if missing := [name for name in wanted if name not in done]:
        note = warning(
            "points-missing", True, names=listed(say(f"report.point.{n}") for n in missing)
        )
        yield note.model_copy(update={"needs": [f"--point {name}" for name in missing]})
    if procedure.actions_required and not (subject.actions or "").strip():
        yield warning("actions-missing", True).model_copy(update={"needs": ["--actions"]})


def verdict_of(checks: list[CheckResult], warnings: list[Note]) -> Verdict:
    results = {check.result for check in checks}
    if "fail" in results:
        return "fail"
    complete = results == {"pass"} and not any(note.prevents_pass for note in warnings)
    return "pass" if complete else "incomplete"


def summary(verdict: Verdict, checks: list[CheckResult], in_scope: bool | None) -> Text:
    def names(result: Verdict) -> Text:
        return listed(dict.fromkeys(c.label for c in checks if c.result == result), "; ")

    if in_scope is False or not checks:
        return say(f"report.summary.{'out_of_scope' if in_scope is False else 'no_checks'}")
    if verdict == "fail":
        return say("report.summary.fail", names=names("fail"))
    if any(check.result == "incomplete" for check in checks):
        return say("report.summary.incomplete", names=names("incomplete"))
    if verdict == "incomplete":
        return say("report.summary.doubtful")
    if all(check.limit is None for check in checks):
        return say("report.summary.recorded")
    return say(f"report.summary.{'marginal' if any(c.marginal for c in checks) else 'pass'}")
