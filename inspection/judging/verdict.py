"""From the measured points to the checks, the remarks and the verdict."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from ..measuring.inputs import is_emission
from ..measuring.measurement import Measurement
from ..options import fact_option
from ..records.record import CheckResult, Note, Verdict
from ..records.text import Number, Text, listed, say
from ..rules.pack_tables import Check
from ..rules.permit import PERMIT
from ..rules.possibilities import Situation
from .judge import applies, fact_label, judge
from .loads import LoadPlan
from .notes import warning
from .validity import Flaw


class ScopeResult(NamedTuple):
    inside: bool | None
    notes: list[Note]


def scope_of(situation: Situation) -> ScopeResult:
    pack, scope = situation.pack, situation.pack.scope
    if scope is None or situation.certain(scope):
        return ScopeResult(True, [])
    if not situation.may_be_in_scope:
        return ScopeResult(False, [warning("out-of-scope", True, scope=scope.text)])
    possibilities = situation.possibilities([scope])
    unknown = situation.deciding(possibilities, [scope.applies(f) for f in possibilities])
    names = listed(fact_label(pack, name) for name in unknown)
    needs = [fact_option(pack, name) for name in unknown]
    return ScopeResult(None, [warning("scope-unknown", True, needs, scope=scope.text, names=names)])


def checks_for(situation: Situation) -> list[Check]:
    """Those that can apply to this boiler. Its permit's do, even outside the pack's scope."""
    in_scope = situation.may_be_in_scope
    return [
        check
        for check in situation.pack.checks
        if (in_scope or check.source == PERMIT) and applies(situation, check)
    ]


def run_checks(
    situation: Situation,
    checks: Sequence[Check],
    point: Measurement,
    plan: LoadPlan,
    flaws: Sequence[Flaw],
) -> Iterator[CheckResult]:
    """The boiler is judged as it was left, not as it was before an adjustment."""
    for check in checks:
        if not plan.binds(check, point) or (
            point.taken.phase == "before" and not check.also_before
        ):
            continue
        if result := judge(situation, check, point, required=plan.is_asked_for(point)):
            yield in_doubt(result) if any(f.voids(check.figure, point) for f in flaws) else result


def in_doubt(result: CheckResult) -> CheckResult:
    """A value that is in doubt neither meets a limit nor breaks it."""
    if result.result == "incomplete" or result.limit is None:
        return result
    notes = [*result.notes, say(f"report.check.doubtful_{result.result}")]
    return result.model_copy(update={"result": "incomplete", "notes": notes, "marginal": False})


def other_breaches(
    situation: Situation, checks: Sequence[Check], point: Measurement, plan: LoadPlan
) -> Iterator[Note]:
    """Limits broken where they do not count: before an adjustment, or at another load."""
    found, unsettled = point.taken.phase == "before", False
    for check in checks:
        binds = plan.binds(check, point)
        if binds and not found:
            continue
        result = judge(situation, check, point, required=False)
        if result is None or result.result != "fail":
            continue
        if found and binds:
            again = [judge(situation, check, p, required=False) for p in plan.measured_again(point)]
            unsettled |= not any(again)
        if is_emission(check.figure) and result.value is not None:
            value = Number(result.value, result.decimals)
            key = "found-above" if found else "other-load-above"
            note = warning(key, name=result.label, value=value, unit=result.unit)
            yield note.model_copy(update={"point": point.index})
    if unsettled and plan.left:
        yield plan.not_measured_again(point)


def cautions(checks: Sequence[Check], results: Sequence[CheckResult]) -> Iterator[Note]:
    by_id = {check.id: check.caution for check in checks}
    for result in results:
        caution = by_id[result.id]
        if caution and result.result == "pass" and (result.value or 0) > caution.above:
            yield Note(id=f"{result.id}-caution", text=caution.text, point=result.point)


def verdict_of(
    checks: Sequence[CheckResult], warnings: Sequence[Note], failed: Collection[Text]
) -> Verdict:
    results = {check.result for check in checks}
    if "fail" in results or failed:
        return "fail"
    complete = results == {"pass"} and not any(note.prevents_pass for note in warnings)
    return "pass" if complete else "incomplete"


def summary(
    verdict: Verdict,
    checks: Sequence[CheckResult],
    warnings: Sequence[Note],
    failed: Collection[Text],
    in_scope: bool | None,
) -> Text:
    def names(result: Verdict) -> list[Text]:
        return list(dict.fromkeys(check.label for check in checks if check.result == result))

    if verdict == "fail":
        limits = [say("report.summary.fail", names=listed(names("fail"), "; "))]
        return listed([*failed, *(limits if names("fail") else [])], " ")
    if in_scope is False:
        return say("report.summary.permit_only" if checks else "report.summary.out_of_scope")
    if open_checks := names("incomplete"):
        return say("report.summary.incomplete", names=listed(open_checks, "; "))
    if verdict == "incomplete":
        blocked = any(note.prevents_pass for note in warnings)
        return say("report.summary.not_valid" if blocked else "report.summary.no_checks")
    if all(check.limit is None for check in checks):
        return say("report.summary.recorded")
    return say(f"report.summary.{'marginal' if any(c.marginal for c in checks) else 'pass'}")
