"""The routes of a visit, from its start to its report."""

from collections.abc import Callable
from functools import partial
from typing import Any

from pydantic import Field
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from ...analysis.messages import msg
from ...config.language import Language
from ...config.table import AnyTable
from ...inspection.records.archive import read_record
from ...inspection.records.record import Record
from ...inspection.rules.pack_tables import Load, Phase
from ...services.visit import points
from ...services.visit.closing import close_draft, result_of
from ...services.visit.documents import Draft
from ...services.visit.drafts import (
    DraftChanges,
    change_draft,
    discard_draft,
    find_draft,
    setting_of,
    start_draft,
)
from ...services.visit.firm import MAX_LOGO_BYTES, FirmForm, Line, save_firm, save_logo
from ...services.visit.live import glance_at, look
from ...services.visit.printing import render_report
from ...services.visit.typed import typed_values
from ...storage.records.inspections import read_inspection
from ..backend import backend_of
from ..child import ChildResponse
from ..live import Document
from ..parameters import Parameters
from ..replies import Refusal, attachment
from .endpoints import Call, Endpoints
from .routes import PREFIX
from .views.app import app_view, logo_address
from .views.draft import draft_view, glance_view, live_view
from .views.records import boiler_view, closed_view, result_view


class _Values(Parameters):
    values: dict[Line, Line] = Field(default_factory=dict, max_length=60)


class _Point(_Values):
    load: Load
    phase: Phase
    anyway: bool = False


def visit_routes(api: Endpoints) -> list[Route]:
    def on_draft(
        path: str, model: type[AnyTable], work: Callable[[Call, Draft, AnyTable], Any]
    ) -> Route:
        """Answers with the draft as it then is, unless `work` has an answer of its own."""

        def run(call: Call, body: AnyTable) -> Any:
            draft = _draft(call)
            return work(call, draft, body) or draft_view(call.context, draft)

        return api.post(path, model, run)

    return [
        api.get("app", lambda call: app_view(call.context, api.own)),
        api.post("firm", FirmForm, lambda call, form: save_firm(call.context, form)),
        api.upload("logo", MAX_LOGO_BYTES, _logo),
        api.post("logo/remove", Parameters, lambda call, _: _logo(call, None)),
        api.get("boiler", lambda call: boiler_view(call.context, call.query.boiler)),
        api.post("draft/start", Parameters, _start),
        api.get("draft", lambda call: draft_view(call.context, _draft(call))),
        on_draft("draft", DraftChanges, lambda c, draft, new: change_draft(c.context, draft, new)),
        on_draft("live", Parameters, _live),
        on_draft("typed", _Values, _typed),
        on_draft(
            "draft/pair", _Values, lambda c, d, b: points.add_typed_dot(c.context, d, b.values)
        ),
        on_draft("draft/keep", _Point, _keep),
        on_draft("draft/type", _Point, partial(_with_values, points.keep_typed)),
        on_draft("draft/complete", _Point, partial(_with_values, points.complete_point)),
        on_draft("draft/forget", _Point, _forget),
        api.upload("draft/file", points.MAX_FILE_BYTES, _file),
        api.post(
            "draft/discard", Parameters, lambda c, _: discard_draft(c.context, c.query.boiler)
        ),
        api.get("result", _result),
        on_draft(
            "draft/close", Parameters, lambda c, d, _: {"record": close_draft(c.context, d).id}
        ),
        api.get("closed", _closed),
        Route(PREFIX + "report.pdf", partial(_report, api)),
    ]


def _draft(call: Call) -> Draft:
    draft = find_draft(call.context, call.query.boiler)
    if call.query.revision not in (None, draft.revision):
        raise Refusal(409, msg("the visit was changed on another screen; check the result again"))
    return draft


def _logo(call: Call, picture: bytes | None) -> Document:
    save_logo(call.context, picture)
    return {"logo": logo_address(call.context.firm)}


def _start(call: Call, _: Parameters) -> Document:
    return draft_view(call.context, start_draft(call.context, call.query.boiler))


def _live(call: Call, draft: Draft, _: Parameters) -> Document:
    setting = setting_of(call.context, draft)
    return live_view(call.context, draft, setting, look(call.context, draft, setting))


def _typed(call: Call, draft: Draft, body: _Values) -> Document:
    context = call.context
    values = typed_values(body.values, context.words).values
    boiler = setting_of(context, draft).visit.method.boiler
    return glance_view(context.words, glance_at(values, draft.basis, boiler))


def _keep(call: Call, draft: Draft, point: _Point) -> Document | None:
    question = points.keep_live(call.context, draft, point.load, point.phase, point.anyway)
    return {"question": call.context.words.say(question)} if question else None


def _with_values(keep: Callable[..., None], call: Call, draft: Draft, point: _Point) -> None:
    keep(call.context, draft, point.load, point.phase, point.values)


def _forget(call: Call, draft: Draft, point: _Point) -> None:
    points.forget_point(call.context, draft, point.load, point.phase)


def _file(call: Call, content: bytes) -> Document:
    context, query, draft = call.context, call.query, _draft(call)
    place, period = (query.load, query.phase), (query.since.strip(), query.until.strip())
    notes = points.keep_file(context, draft, place, query.name, content, period)
    return draft_view(context, draft) | {"file_notes": list(map(context.words.say, notes))}


def _result(call: Call) -> Document:
    context, draft = call.context, _draft(call)
    result = result_view(result_of(context, draft), context.words) if draft.points else None
    return {"draft": draft_view(context, draft), "result": result}


def _closed(call: Call) -> Document:
    entry, _ = read_inspection(call.context.database, call.query.record)
    record = read_record(call.context.database, entry.id)
    return closed_view(record, call.context.words) | {"boiler": entry.boiler}


async def _report(api: Endpoints, request: Request) -> Response:
    def read(call: Call) -> tuple[Record, Language]:
        return read_record(call.context.database, call.query.record), call.context.words.language

    record, language = await api.read(request, read)
    name = f"{record.time.date()}-{(record.subject.site or '')[:40]}-{record.id}.pdf"
    return ChildResponse(
        backend_of(request).children,
        render_report,
        record.model_dump(mode="json"),
        language,
        media_type="application/pdf",
        headers=attachment(name),
    )
