"""One check of one load point, under every possibility that the known facts leave."""

from math import isfinite
from typing import NamedTuple

from ..measuring.figures import Estimate, Figures
from ..measuring.inputs import followed_as
from ..measuring.measurement import Measurement
from ..options import fact_option, value_option
from ..quantities import FIGURES, label
from ..records.record import CheckResult, Verdict
from ..records.text import Blank, Number, Text, listed, say
from ..rules.conditions import COMPARE, SIGNS, Facts
from ..rules.limits import Bound, bound_of, possible_facts, rounded
from ..rules.pack import Pack
from ..rules.pack_tables import Check
from ..rules.possibilities import Situation

_MOST_DECIMALS = 6


class Case(NamedTuple):
    facts: Facts
    bound: Bound
    estimate: Estimate
    result: Verdict


def fact_label(pack: Pack, name: str) -> Text:
    return pack.facts[name].label if name in pack.facts else say(f"report.fact.{name}")


def applies(situation: Situation, check: Check) -> bool:
    """Whether the check can apply to this boiler."""
    return any(bound_of(situation.pack, check, f) for f in possible_facts(situation, check))


def judge(
    situation: Situation, check: Check, point: Measurement, required: bool = True
) -> CheckResult | None:
    """None for a check that is optional or not `required`, of something that was not measured."""
    pack, possibilities = situation.pack, possible_facts(situation, check)
    outcomes = [_case(pack, check, facts, point.figures) for facts in possibilities]
    cases = [case for case in outcomes if case]
    unmeasured = all(case.estimate.missing and case.result != "fail" for case in cases)
    if unmeasured and (check.optional or not required):
        return None
    # Passing wherever the check applies is a pass; failing is certain only if it always applies.
    results = {case.result for case in cases}
    certain = len(results) == 1 and ("fail" not in results or len(cases) == len(outcomes))
    result: Verdict = results.pop() if certain else "incomplete"
    shown = _case_to_show(cases, result)
    missing = shown.estimate.missing if result == "incomplete" else ()
    unknown = (
        [] if certain else situation.deciding(possibilities, [c and c.result for c in outcomes])
    )
    notes = [*shown.bound.notes, *_explanations(check, cases, shown, result)]
    notes += [say("report.check.missing", names=listed(map(label, missing)))] if missing else []
    if unknown:
        notes.append(
            say("report.check.unknown", names=listed(fact_label(pack, n) for n in unknown))
        )
    if result == "pass" and (excursion := _excursion(pack, check, cases, point)):
        result, notes = "incomplete", [*notes, excursion]
    needs = [*map(value_option, missing), *(fact_option(pack, name) for name in unknown)]
    if required and _lacks_samples(check, point, shown):
        given = len(point.taken.smoke_samples) or 1
        notes.append(say("report.check.samples", given=given, asked=check.samples))
        result, needs = "incomplete", [*needs, value_option(check.figure)]
    return _result(pack, check, shown._replace(result=result), point, notes, needs)


def _case(pack: Pack, check: Check, facts: Facts, figures: Figures) -> Case | None:
    bound = bound_of(pack, check, facts)
    if bound is None:
        return None
    value, uncertainty, missing = figures.estimate(check.figure, pack, facts, check.o2_pct)
    estimate = Estimate(value * check.scale, uncertainty and uncertainty * check.scale, missing)
    return Case(facts, bound, estimate, _verdict(check, bound, estimate))


def _verdict(check: Check, bound: Bound, estimate: Estimate) -> Verdict:
    if not isfinite(estimate.value) or bound.unconfirmed:
        return "incomplete"
    meets = not bound.in_force or _meets(check, bound, estimate.value, estimate.uncertainty)
    if not meets and (bound.uncertain or _too_coarse(check, bound, estimate)):
        return "incomplete"
    if not estimate.missing:
        return "pass" if meets else "fail"
    # What is missing can only lower an efficiency or raise anything else, so some failures stand.
    worsens = -1 if "efficiency" in check.figure else 1
    return "fail" if not meets and _direction(bound) == worsens else "incomplete"


def _meets(check: Check, bound: Bound, value: float, uncertainty: float | None) -> bool:
    if bound.relation is None:
        return True
    sign = check.add_uncertainty - check.deduct_uncertainty
    margin = sign * rounded(uncertainty or 0, check.decimals) - check.allowance
    value = rounded(value, check.decimals) + _direction(bound) * margin
    return COMPARE[bound.relation](rounded(value, None), bound.limit)


def _too_coarse(check: Check, bound: Bound, estimate: Estimate) -> bool:
    """Where the uncertainty is added and alone breaks the limit, no boiler could pass."""
    if not check.add_uncertainty or bound.limit is None:
        return False
    return estimate.value <= bound.limit < (estimate.uncertainty or 0)


def _lacks_samples(check: Check, point: Measurement, case: Case) -> bool:
    """Unless even clean further samples could not bring the mean within the limit."""
    given = len(point.taken.smoke_samples) or 1
    if "smoke_number" not in point.taken.typed or given >= check.samples:
        return False
    return _meets(check, case.bound, case.estimate.value * given / check.samples, None)


def _direction(bound: Bound) -> int:
    """1 where a higher value is worse."""
    return -1 if bound.relation in ("at_least", "above") else 1


def _case_to_show(cases: list[Case], result: Verdict) -> Case:
    """The mildest limit if even that fails, else the strictest."""
    valued = [case for case in cases if isfinite(case.estimate.value)] or cases
    limited = [case for case in valued if case.bound.limit is not None]
    enforced = [case for case in limited if case.bound.in_force] or limited

    def room(case: Case) -> float:
        value = case.estimate.value if isfinite(case.estimate.value) else 0
        return _direction(case.bound) * ((case.bound.limit or 0) - value)

    return (max if result == "fail" else min)(enforced or valued, key=room)


def _explanations(check: Check, cases: list[Case], shown: Case, result: Verdict) -> list[Text]:
    bound, estimate = shown.bound, shown.estimate
    limits = {case.bound.limit for case in cases if case.bound.limit is not None}
    has_value = isfinite(estimate.value)
    low, high = (rounded(pick(limits, default=0), 2) for pick in (min, max))
    bare = check.model_copy(update={"allowance": 0, "add_uncertainty": False})
    meets_bare = has_value and _meets(bare, bound, estimate.value, None)
    reasons = {
        "unconfirmed": bound.unconfirmed,
        "no_formula": not has_value and not estimate.missing,
        "best_case": has_value and bool(estimate.missing),
        "not_in_force": not bound.in_force,
        "allowance" if check.allowance else "deducted": result == "pass"
        and bound.in_force
        and not meets_bare,
        "too_coarse": _too_coarse(check, bound, estimate),
        "added": result == "fail" and check.add_uncertainty and meets_bare,
        f"range_{result}": len(limits) > 1,
    }
    limit = f"{SIGNS[bound.relation]} " if bound.relation else ""
    blanks: dict[str, Blank] = {"sign": limit, "limit": bound.limit or 0, "low": low, "high": high}
    blanks["allowance"] = check.allowance
    texts = [say(f"report.check.{key}", **blanks) for key, holds in reasons.items() if holds]
    return texts + ([bound.uncertain] if bound.uncertain else [])


def _excursion(pack: Pack, check: Check, cases: list[Case], point: Measurement) -> Text | None:
    """A limit is not passed on one stretch while another of the log breaks it."""
    if (followed := followed_as(check.figure)) not in point.worst:
        return None
    figures, when = point.worst[followed]
    for case in cases:
        worst = _case(pack, check, case.facts, figures)
        if worst and _breaks(check, worst):
            quantity = FIGURES[check.figure]
            value = Number(worst.estimate.value, quantity.decimals)
            return say(
                "report.check.excursion", value=value, unit=check.unit or quantity.unit, when=when
            )
    return None


def _breaks(check: Check, case: Case) -> bool:
    value, uncertainty, _ = case.estimate
    binds = case.bound.in_force and isfinite(value)
    return binds and not _meets(check, case.bound, value, uncertainty)


def _result(
    pack: Pack, check: Check, case: Case, point: Measurement, notes: list[Text], needs: list[str]
) -> CheckResult:
    bound, (value, uncertainty, _) = case.bound, case.estimate
    limit = bound.limit if bound.in_force else None
    shown = rounded(value, check.decimals) if isfinite(value) else None
    if uncertainty is not None and check.deduct_uncertainty:
        uncertainty = rounded(uncertainty, check.decimals)
    gap = None if shown is None or limit is None else rounded(abs(shown - limit), 9)
    return CheckResult(
        id=check.id,
        value=shown,
        limit=limit,
        result=case.result,
        relation=bound.relation if bound.in_force else None,
        unit=check.unit or FIGURES[check.figure].unit,
        decimals=_decimals(check, shown, limit),
        uncertainty=uncertainty,
        marginal=gap is not None and bool(uncertainty) and gap <= (uncertainty or 0),
        needs=needs,
        point=point.index,
        beside=point.figures.value(check.beside, pack, case.facts) if check.beside else None,
        source=bound.source,
        label=check.label or label(check.figure),
        notes=notes,
    )


def _decimals(check: Check, value: float | None, limit: float | None) -> int:
    """Enough that a value which differs from its limit never looks equal to it."""
    decimals = FIGURES[check.figure].decimals if check.decimals is None else max(check.decimals, 0)
    if value is None or limit is None or value == limit:
        return decimals
    while decimals < _MOST_DECIMALS and round(value, decimals) == round(limit, decimals):
        decimals += 1
    return decimals
