"""When a pack's duties next fall due."""

from calendar import monthrange
from collections.abc import Collection
from datetime import date, timedelta

from ..records.record import NextDue
from ..records.text import say
from .pack_tables import Interval
from .possibilities import Situation


def add_months(day: date, months: int) -> date:
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    if year > date.max.year:
        return date.max
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


def after_pass(
    situation: Situation, own_months: int | None = None, duty: str | None = None
) -> list[NextDue]:
    """The dates that a pass of this duty sets, the earliest first."""
    duties = situation.pack.discharged_by(duty) or (None,)
    dues = filter(None, (next_date(situation, name, own_months) for name in duties))
    return sorted(dues, key=lambda due: due.due_on)


def next_date(situation: Situation, duty: str | None, own_months: int | None) -> NextDue | None:
    """One interval from the situation's day. Where an unknown fact decides, the earlier counts."""
    pack, day = situation.pack, situation.day
    if own_months and duty == pack.duty(None):
        label = say("report.due.own", months=own_months)
        return NextDue(due_on=add_months(day, own_months), label=label, source=None, duty=duty)
    rows = [row for row in pack.intervals if row.duty == duty]
    waivers = [remark for remark in pack.remarks if duty in remark.waives]
    days = {
        next((_end(row, day) for row in rows if row.applies(facts)), None)
        if not any(waiver.applies(facts) for waiver in waivers)
        else None
        for facts in situation.possibilities([*rows, *waivers])
    }
    earliest = min(filter(None, days), default=None)
    if duty is None or earliest is None:
        return None
    own = pack.duties[duty]
    label = own.label if len(days) == 1 else say("report.due.earliest", duty=own.label)
    return NextDue(due_on=earliest, label=label, source=own.source, duty=duty)


def after_failure(situation: Situation, failed: Collection[str], duty: str | None) -> NextDue:
    """The rules' term for a recheck; at once if anything that failed has none."""
    checks = {check.id: check for check in situation.pack.checks if check.recheck_days}
    terms = [checks[name].recheck_days or 0 if name in checks else 0 for name in failed]
    days = min(terms, default=0)
    return NextDue(
        due_on=situation.day + timedelta(days),
        label=say("report.due.recheck" if days else "report.due.after_repair"),
        source=checks[min(failed)].source if days else None,
        duty=duty,
    )


def first_date(
    situation: Situation, duty: str | None, own_months: int | None, seen_on: date | None
) -> NextDue | None:
    """Of a duty that was never done. The boiler is known to have been running on `seen_on`."""
    pack, today, built_on = situation.pack, situation.day, situation.given.get("commissioned_on")
    from_day = built_on if isinstance(built_on, date) else seen_on or today
    due = next_date(situation.on(from_day), duty, own_months)
    if due is None:
        return None
    due_on, label = due.due_on, due.label
    if not isinstance(built_on, date):
        due_on, label = min(due_on, today), say("report.due.not_on_record", duty=label)
    elif duty and (days := pack.duties[duty].first_within_days):
        due_on, label = min(due_on, built_on + timedelta(days)), say("report.due.first")
    starts_on = min(
        next((row.on for row in pack.starts if row.applies(facts)), date.min)
        for facts in situation.possibilities(pack.starts)
    )
    if starts_on > due_on:
        due_on, label = starts_on, say("report.due.rules_start", duty=due.label)
    return due.model_copy(update={"due_on": due_on, "label": label})


def _end(interval: Interval, day: date) -> date:
    if interval.calendar_years:
        return add_months(date(day.year, 12, 31), 12 * interval.calendar_years)
    return add_months(day, interval.months or 0)
