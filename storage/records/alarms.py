"""The alarm journal, and what operators ask the daemon to do about an alarm."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from math import isfinite, nan
from operator import ge, gt, le, lt
from typing import Any, Literal

import orjson
from sqlalchemy import Connection, Select, and_, bindparam, func, select, update

from ...analysis.readings.records import AlarmEvent
from ..clock import now_ms
from ..schema import alarm_events, alarm_requests
from ..sql.database import Database
from ..sql.documents import to_json
from ..sql.statements import insert_columns, matching, next_id, storable, upsert

Action = Literal["acknowledge", "shelve"]

_RESERVED_IN_SQL = {"limit": "limit_value", "user": "user_name"}
_EVENT_COLUMNS = {f.name: _RESERVED_IN_SQL.get(f.name, f.name) for f in fields(AlarmEvent)}
_EVENTS = select(*(alarm_events.c[column].label(name) for name, column in _EVENT_COLUMNS.items()))
_EVENTS_PER_QUERY = 2000


@dataclass(frozen=True, slots=True)
class AlarmRequest:
    id: int
    time_ms: int
    action: Action
    boiler: str
    alarm: str
    until_ms: int | None
    user: str | None
    comment: str | None
    done_ms: int | None
    refusal: str | None  # why the daemon did not do it


_REQUESTS = select(
    *(alarm_requests.c[_RESERVED_IN_SQL.get(f.name, f.name)] for f in fields(AlarmRequest))
).where(alarm_requests.c.site == bindparam("site"))
# Built once, since the daemon asks twice a second.
_PENDING_REQUESTS = _REQUESTS.where(alarm_requests.c.done_ms.is_(None)).order_by(
    alarm_requests.c.id
)


def add_alarm_events(database: Database, events: Sequence[AlarmEvent]) -> None:
    """An event whose id is stored already is left out."""
    columns = {"site": [database.site_id] * len(events)} | {
        column: [_cell(getattr(event, name)) for event in events]
        for name, column in _EVENT_COLUMNS.items()
    }
    if events:
        database.write(lambda connection: insert_columns(connection, alarm_events, columns, ()))


def _cell(value: Any) -> Any:
    if isinstance(value, dict):
        return to_json({name: _cell(item) for name, item in value.items()})
    if isinstance(value, float):
        return float(value) if isfinite(value) else None
    return storable(value) if isinstance(value, str) else value


def read_alarm_events(
    database: Database,
    *,
    boiler: str | None = None,
    alarm: str | None = None,
    since_ms: int | None = None,
    until_ms: int | None = None,
    newest_first: bool = False,
    limit: int | None = None,
) -> Iterator[AlarmEvent]:
    """Events in the order they happened, or the reverse; a page at a time."""
    sequence, event_id = alarm_events.c["sequence", "id"]
    where = matching(
        alarm_events, since_ms, until_ms, site=database.site_id, boiler=boiler, alarm=alarm
    )
    order = (sequence.desc(), event_id.desc()) if newest_first else (sequence, event_id)
    page = query = _EVENTS.where(*where).order_by(*order)
    while limit is None or limit > 0:
        size = min(limit or _EVENTS_PER_QUERY, _EVENTS_PER_QUERY)
        events = _events(database, page.limit(size))
        yield from events
        if len(events) < size:
            return
        limit = limit and limit - size
        last = events[-1]
        beyond, from_on = (lt, le) if newest_first else (gt, ge)
        later = beyond(sequence, last.sequence) | beyond(event_id, last.id)
        page = query.where(from_on(sequence, last.sequence), later)


def read_alarm_states(database: Database, *, boiler: str | None = None) -> list[AlarmEvent]:
    """The newest event of each alarm, in order of boiler and alarm."""
    events = alarm_events.c
    alarm = (events.site, events.boiler, events.alarm)
    newest = (
        select(*alarm, func.max(events.sequence).label("sequence"))
        .where(*matching(alarm_events, site=database.site_id, boiler=boiler))
        .group_by(*alarm)
        .subquery()
    )
    query = _EVENTS.join(newest, and_(*(events[column.name] == column for column in newest.c)))
    found = _events(database, query.order_by(*alarm, events.time_ms))
    return list({(event.boiler, event.alarm): event for event in found}.values())


def _events(database: Database, query: Select[*tuple[Any, ...]]) -> list[AlarmEvent]:
    with database.connect() as connection:
        rows = [row._asdict() for row in connection.execute(query)]
    for row in rows:
        values = orjson.loads(row["message_values"])
        row["message_values"] = {name: nan if v is None else v for name, v in values.items()}
    return [AlarmEvent(**row) for row in rows]


def add_request(
    database: Database,
    action: Action,
    boiler: str,
    alarm: str,
    *,
    until_ms: int | None = None,
    user: str | None = None,
    comment: str | None = None,
) -> int:
    """Leave a request for the daemon, and give its id."""
    given = {"action": action, "boiler": boiler, "alarm": alarm, "until_ms": until_ms}
    given |= {"user_name": user, "comment": comment, "time_ms": now_ms()}

    def add(connection: Connection) -> int:
        number = next_id(connection, alarm_requests, database.site_id)
        row = {name: _cell(value) for name, value in given.items()}
        upsert(connection, alarm_requests, site=database.site_id, id=number, **row)
        return number

    return database.write(add)


def pending_requests(database: Database) -> list[AlarmRequest]:
    """Those that the daemon has yet to finish, oldest first."""
    return _requests(database, _PENDING_REQUESTS)


def find_request(database: Database, request_id: int) -> AlarmRequest | None:
    return next(iter(_requests(database, _REQUESTS.where(alarm_requests.c.id == request_id))), None)


def _requests(database: Database, query: Select[*tuple[Any, ...]]) -> list[AlarmRequest]:
    with database.connect() as connection:
        return [AlarmRequest(*row) for row in connection.execute(query, {"site": database.site_id})]


def finish_request(database: Database, request_id: int, refusal: str | None = None) -> None:
    finish = (
        update(alarm_requests)
        .where(*matching(alarm_requests, site=database.site_id, id=request_id))
        .values(done_ms=now_ms(), refusal=_cell(refusal))
    )
    database.write(lambda connection: connection.execute(finish))
