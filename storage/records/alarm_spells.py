"""When each of a boiler's alarms was active, for reports and trends."""

from typing import NamedTuple

from sqlalchemy import and_, func, select

from ...analysis.readings.records import Priority
from ..schema import alarm_events
from ..sql.database import Database
from ..sql.statements import matching


class AlarmSpell(NamedTuple):
    """Cut to the period that was asked for."""

    alarm: str
    priority: Priority
    quantity: str | None
    since_ms: int
    until_ms: int
    raised: bool  # within the period, and not before it


def read_alarm_spells(
    database: Database, boiler: str, since_ms: int, until_ms: int
) -> list[AlarmSpell]:
    """In order of their starts."""
    events, whose = alarm_events.c, {"site": database.site_id, "boiler": boiler}
    columns = select(*events["alarm", "priority", "quantity", "time_ms", "active"])
    last_before = (
        select(events.alarm, func.max(events.sequence).label("sequence"))
        .where(*matching(alarm_events, None, since_ms, **whose))
        .group_by(events.alarm)
        .subquery()
    )
    same = and_(*(events[column.name] == column for column in last_before.c))
    standing = columns.join(last_before, same).where(*matching(alarm_events, None, None, **whose))
    within = columns.where(*matching(alarm_events, since_ms, until_ms, **whose))
    with database.connect() as connection:
        rows = [
            *connection.execute(standing),
            *connection.execute(within.order_by(events.sequence)),
        ]
    ended: list[AlarmSpell] = []
    active: dict[str, AlarmSpell] = {}
    for alarm, priority, quantity, time_ms, is_active in rows:
        if is_active and alarm not in active:
            times = max(time_ms, since_ms), until_ms
            active[alarm] = AlarmSpell(alarm, priority, quantity, *times, time_ms >= since_ms)
        elif not is_active and (spell := active.pop(alarm, None)):
            ended.append(spell._replace(until_ms=max(time_ms, spell.since_ms)))
    return sorted([*ended, *active.values()], key=lambda spell: spell.since_ms)
