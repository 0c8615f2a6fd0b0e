"""From a request of the app's page to a plain function, and back."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import Any

from pydantic import Field
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from ...config.language import Language, Translator
from ...config.table import AnyTable, Name
from ...inspection.rules.pack_tables import Load, Phase
from ...services.visit.analyzers import OwnAnalyzer
from ...services.visit.context import VisitContext
from ..backend import backend_of
from ..parameters import OfSite, body_chunks, from_body, from_query
from ..replies import json_response
from ..work_queue import WorkQueue
from .routes import PREFIX

MAX_FORM_BYTES = 256 * 1024  # a signature is the largest


class VisitQuery(OfSite):
    lang: Language | None = None
    boiler: Name = ""
    id: Name = ""  # of a customer
    record: int = Field(0, ge=0, lt=2**63)
    revision: int | None = None  # of the draft, as the page shows it
    # Of an upload:
    name: str = Field("", max_length=255)
    load: Load = "high"
    phase: Phase = "after"
    since: str = Field("", max_length=40)
    until: str = Field("", max_length=40)
    store: bool = False


@dataclass
class Call:
    context: VisitContext
    query: VisitQuery


@dataclass
class OwnApp:
    """What `orsat visit` adds to a daemon's dashboard."""

    analyzer: OwnAnalyzer
    backup_command: str
    phone_url: str | None = None


class Endpoints:
    """Changes go one at a time, so that a phone and a laptop never undo each other's."""

    def __init__(self, own: OwnApp | None = None) -> None:
        self.own = own
        self._changes, self._reads = WorkQueue(1), WorkQueue(2)

    def call(self, request: Request) -> Call:
        backend, query = backend_of(request), from_query(VisitQuery, request)
        site = backend.home if self.own else backend.site(query.site)
        words = Translator(query.lang or site.site.language)
        own = self.own.analyzer if self.own else None
        return Call(VisitContext(site, backend.database(site), words, own), query)

    def get(self, path: str, work: Callable[[Call], Any]) -> Route:
        async def endpoint(request: Request) -> Response:
            return json_response(await self.read(request, work))

        return Route(PREFIX + path, endpoint)

    async def read(self, request: Request, work: Callable[[Call], Any]) -> Any:
        return await self._reads.run(lambda: work(self.call(request)))

    def post(
        self, path: str, model: type[AnyTable], work: Callable[[Call, AnyTable], Any]
    ) -> Route:
        return self._change(path, lambda request: from_body(model, request, MAX_FORM_BYTES), work)

    def upload(self, path: str, limit_bytes: int, work: Callable[[Call, bytes], Any]) -> Route:
        async def content(request: Request) -> bytes:
            return b"".join([chunk async for chunk in body_chunks(request, limit_bytes)])

        return self._change(path, content, work)

    def _change(
        self, path: str, read: Callable[[Request], Awaitable[Any]], work: Callable[[Call, Any], Any]
    ) -> Route:
        async def endpoint(request: Request) -> Response:
            body = await read(request)
            answer = await self._changes.run(lambda: work(self.call(request), body))
            return json_response(answer or {})

        return Route(PREFIX + path, endpoint, methods=["POST"])
