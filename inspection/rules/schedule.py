"""When a pack's duties next fall due."""

from calendar import monthrange
from datetime import date, timedelta

from ..records.record import NextDue
from ..records.text import say
from .pack import Interval
from .possibilities import Situation


def add_months(day: date, months: int) -> date:
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    if year > date.max.year:
        return date.max
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


def after_pass(situation: Situation, own_months: int | None = None) -> list[NextDue]:
    """Each duty's date, the earliest first. Where an unknown fact decides, the earlier counts."""
    day = situation.day
    if own_months:
        label = say("report.due.own", months=own_months)
        return [NextDue(due_on=add_months(day, own_months), label=label, source=None)]
    pack, dues = situation.pack, []
    for name, duty in pack.duties.items():
        rows = [row for row in pack.intervals if row.duty == name]
        days = {
            _end(row, day)
            for facts in situation.possibilities(rows)
            if (row := next((row for row in rows if row.applies(facts)), None))
        }
        if days:
            label = duty.label if len(days) == 1 else say("report.due.earliest", duty=duty.label)
            dues.append(NextDue(due_on=min(days), label=label, source=duty.source))
    return sorted(dues, key=lambda due: due.due_on)


def after_failure(situation: Situation, failed: set[str]) -> NextDue:
    """The rules' term for a recheck; at once if any failed check has none."""
    checks = [check for check in situation.pack.checks if check.id in failed]
    days = min((check.recheck_days or 0 for check in checks), default=0)
    label = say("report.due.recheck" if days else "report.due.after_repair")
    source = checks[0].source if days else None
    return NextDue(due_on=situation.day + timedelta(days), label=label, source=source)


def after_commissioning(situation: Situation, own_months: int | None) -> NextDue | None:
    """The first inspection of a boiler that has never had one."""
    day, dues = situation.day, after_pass(situation, own_months)
    firsts = [
        NextDue(due_on=day + timedelta(days), label=say("report.due.first"), source=duty.source)
        for duty in situation.pack.duties.values()
        if dues and (days := duty.first_within_days)
    ]
    return min(dues + firsts, key=lambda due: due.due_on, default=None)


def _end(interval: Interval, day: date) -> date:
    if interval.calendar_years:
        return add_months(date(day.year, 12, 31), 12 * interval.calendar_years)
    return add_months(day, interval.months or 0)
