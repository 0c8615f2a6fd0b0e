"""Standing alarms, the journal, and operators' requests, which the daemon carries out."""

from dataclasses import asdict
from typing import Annotated

from pydantic import Field
from starlette.requests import Request
from starlette.responses import Response

from ...analysis.readings.records import AlarmEvent
from ...config.language import Language, Translator
from ...config.site import Site
from ...config.table import Name
from ...monitoring.alarms.advice import what_to_do
from ...monitoring.alarms.states import MAX_SHELVE_S
from ...services.alarms import (
    alarm_message,
    alarm_state,
    alarm_states,
    request_change,
)
from ...storage.clock import now_ms
from ...storage.records.alarms import (
    Action,
    pending_requests,
    read_alarm_events,
)
from ...storage.records.sites import Heartbeat
from ...storage.sql.database import Database
from ..backend import backend_of
from ..live import Document
from ..parameters import OfPeriod, OfSite, from_body, from_query
from ..replies import json_response

MAX_EVENTS = 1000


class _JournalQuery(OfPeriod):
    boiler: Name | None = None
    limit: int = Field(100, ge=1, le=MAX_EVENTS)
    lang: Language | None = None


class _Acknowledgement(OfSite):
    boiler: Name
    alarm: str
    user: Name | None = None
    comment: str | None = Field(None, max_length=500)


class _Shelving(_Acknowledgement):
    duration_s: Annotated[int, Field(ge=0, le=MAX_SHELVE_S, strict=True)]  # 0 ends a shelving


async def events(request: Request) -> Response:
    backend, query = backend_of(request), from_query(_JournalQuery, request)

    def read() -> list[Document]:
        found = read_alarm_events(
            backend.database(backend.site(query.site)),
            newest_first=True,
            **query.model_dump(exclude={"site", "lang"}),
        )
        return [_event(event, query.lang) for event in found]

    return json_response({"events": await backend.slow.run(read)})


async def acknowledge(request: Request) -> Response:
    return await _ask(request, "acknowledge", await from_body(_Acknowledgement, request), None)


async def shelve(request: Request) -> Response:
    asked = await from_body(_Shelving, request)
    return await _ask(request, "shelve", asked, now_ms() + asked.duration_s * 1000)


async def _ask(
    request: Request, action: Action, asked: _Acknowledgement, until_ms: int | None
) -> Response:
    backend, boiler, alarm = backend_of(request), asked.boiler, asked.alarm
    user = asked.user or f"web {request.client.host if request.client else ''}"

    def leave_request() -> int:
        database = backend.database(backend.site(asked.site))
        return request_change(
            database, action, boiler, alarm, until_ms=until_ms, user=user, comment=asked.comment
        )

    await backend.writes.run(leave_request)
    return json_response({"waiting": action}, 202)


def standing_alarms(
    site: Site, database: Database, heartbeat: Heartbeat | None, language: Language | None
) -> list[Document]:
    """Those that are active, unacknowledged or shelved, the most pressing first."""
    # Read first, so that a request finished in between is never shown as neither waiting nor done.
    waiting = {(ask.boiler, ask.alarm): ask.action for ask in pending_requests(database)}
    return [
        _event(event, language)
        | {"shelved": state == "shelved", "waiting": waiting.get((event.boiler, event.alarm))}
        | {"advice": what_to_do(event, Translator(language or site.site.language))}
        for event in alarm_states(site, database, heartbeat)
        if (state := alarm_state(event)) != "normal"
    ]


def _event(event: AlarmEvent, language: Language | None) -> Document:
    document = asdict(event)
    del document["message_key"]
    del document["sequence"]  # the order says the same, and it may not fit a script's number
    document["raised_value"] = document.pop("message_values").get("raised_value")
    if language:
        document["message"] = alarm_message(event, Translator(language))
    return document
