"""The state of each alarm, and what an operator may ask of the daemon."""

import time
from typing import Literal

from ..analysis.errors import OrsatError, did_you_mean
from ..analysis.messages import msg
from ..analysis.readings.records import AlarmEvent
from ..config.language import Translator
from ..config.site import Site
from ..monitoring.alarms.requests import NEEDS_A_REASON
from ..monitoring.alarms.states import MOST_PRESSING_FIRST
from ..storage.clock import now_ms
from ..storage.records.alarms import (
    Action,
    add_request,
    find_request,
    pending_requests,
    read_alarm_states,
)
from ..storage.records.sites import Heartbeat
from ..storage.sql.database import Database
from .errors import Busy, NotFound
from .site_watch import with_site_silent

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
    known = {event.alarm: event for event in read_alarm_states(database, boiler=boiler)}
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
    hides = action == "shelve" and (until_ms or 0) > now_ms()
    if hides and known[alarm].priority == "high" and not (comment or "").strip():
        raise OrsatError(NEEDS_A_REASON)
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


def alarm_states(
    site: Site | OrsatError, database: Database, heartbeat: Heartbeat | None
) -> list[AlarmEvent]:
    """The newest event of each alarm, the most pressing first. A dead daemon is an alarm too."""
    states = read_alarm_states(database)
    if isinstance(site, Site):
        states = with_site_silent(site, heartbeat, states)
    return sorted(states, key=most_pressing_first)


def alarm_message(event: AlarmEvent, translator: Translator) -> str:
    try:
        return translator.text(event.message_key, **event.message_values)
    except (KeyError, OSError):  # written by a version with other messages
        return event.message


def wait_for_daemon(database: Database, request_id: int, wait_s: float) -> bool:
    """Whether the request was carried out in time. Raises `OrsatError` if it was refused."""
    deadline_s = time.monotonic() + wait_s
    while time.monotonic() < deadline_s:
        request = find_request(database, request_id)
        if request and request.refusal:
            raise OrsatError(msg("the daemon refused: {reason}", reason=request.refusal))
        if request and request.done_ms:
            return True
        time.sleep(0.1)
    return False
