"""The state of each alarm, and what an operator may ask of the daemon."""

from typing import Literal

from ..analysis.errors import did_you_mean
from ..analysis.messages import msg
from ..analysis.readings.records import AlarmEvent
from ..monitoring.alarms.states import MOST_PRESSING_FIRST
from ..storage.clock import now_ms
from ..storage.records.alarms import Action, add_request, pending_requests, read_alarm_states
from ..storage.sql.database import Database
from .errors import Busy, NotFound

MAX_PENDING_REQUESTS = 1000

AlarmState = Literal[
    "unacknowledged", "acknowledged", "cleared, unacknowledged", "shelved", "normal"
]


def alarm_state(event: AlarmEvent) -> AlarmState:
    if (event.shelved_until_ms or 0) > now_ms():
        return "shelved"
    if event.active:
        return "acknowledged" if event.acknowledged else "unacknowledged"
    return "normal" if event.acknowledged else "cleared, unacknowledged"


def most_pressing_first(event: AlarmEvent) -> tuple[bool, bool, int]:
    """A key to sort by."""
    shelved = alarm_state(event) == "shelved"
    return shelved, not event.active, MOST_PRESSING_FIRST.index(event.priority)


def request_change(
    database: Database,
    action: Action,
    boiler: str,
    alarm: str,
    *,
    until_ms: int | None,
    user: str | None,
    comment: str | None,
) -> int:
    """Leave a request for the daemon, which owns the alarms' states. Returns its id."""
    known = [event.alarm for event in read_alarm_states(database, boiler=boiler)]
    if alarm not in known:
        hint = did_you_mean(alarm, known) if known else ""
        raise NotFound(
            msg(
                "boiler '{boiler}' has never had an alarm '{alarm}'{hint}",
                boiler=boiler,
                alarm=alarm,
                hint=hint,
            )
        )
    if len(pending_requests(database)) >= MAX_PENDING_REQUESTS:
        raise Busy(
            msg(
                "{max_pending_requests} requests are waiting for the daemon",
                max_pending_requests=MAX_PENDING_REQUESTS,
            )
        )
    return add_request(
        database, action, boiler, alarm, until_ms=until_ms, user=user, comment=comment
    )
