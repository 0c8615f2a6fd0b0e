"""Uploaded logs: a preview, storing one as `orsat import` would, the list, and undo."""

from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any, Literal

import orjson
from pydantic import Field, NaiveDatetime
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from ...analysis.messages import msg
from ...config.language import Language, Translator, language_of
from ...config.site import site_from_description
from ...config.table import Name
from ...storage.errors import NoDatabase
from ..backend import SiteAccess, backend_of
from ..child import Job, output_of
from ..parameters import OfSite, body_chunks, from_body, from_query
from ..replies import Refusal, json_response

if TYPE_CHECKING:
    from ...services.importing import Import

MAX_UPLOAD_BYTES = 64 * 2**20
_SENTENCES = ("notes", "problems", "doubts", "account", "remark", "reason")


class _Query(OfSite):
    analyzer: Name
    name: str = Field("upload", max_length=255)  # for messages and the list of imports
    map: tuple[str, ...] = ()
    unit: tuple[str, ...] = ()
    timezone: str | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: Literal[".", ","] | None = None
    start: NaiveDatetime | None = None
    sheet: str | None = None
    fresh: bool = False
    agreed: bool = False
    lang: Language | None = None


class _Undo(OfSite):
    number: int = Field(alias="import")
    stored_ms: int | None = None


async def upload(request: Request) -> Response:
    return await _with_file(request, _store)


async def preview(request: Request) -> Response:
    return await _with_file(request, _preview)


async def listing(request: Request) -> Response:
    backend, query = backend_of(request), from_query(OfSite, request)
    site = await backend.quick.run(backend.site, query.site)

    def entries() -> list[dict[str, Any]]:
        from ...services.import_history import list_imports

        with suppress(NoDatabase):
            return list_imports(backend.database(site))
        return []

    return json_response({"imports": await backend.slow.run(entries)})


async def undo(request: Request) -> Response:
    backend, body = backend_of(request), await from_body(_Undo, request)
    site = await backend.quick.run(backend.site, body.site)
    async with backend.children.place():
        outcome = await output_of(_undo, backend.access(site), body, _language(request))
    return Response(outcome, media_type="application/json")


async def _with_file(request: Request, job: Job) -> Response:
    backend, query = backend_of(request), from_query(_Query, request)
    if request.headers.get("content-type", "").startswith("multipart/"):
        raise Refusal(
            415, msg("send the file itself as the body, as curl --data-binary @FILE does")
        )
    site = await backend.quick.run(backend.site, query.site)
    site.analyzer(query.analyzer)
    async with backend.children.place():
        with TemporaryDirectory(prefix="orsat-") as folder:
            path = Path(folder) / "upload"
            try:
                with path.open("wb") as file:
                    async for chunk in body_chunks(request, MAX_UPLOAD_BYTES):
                        file.write(chunk)
            except OSError as error:
                raise Refusal(
                    507, msg("the upload cannot be kept: {cause}", cause=error.strerror)
                ) from None
            outcome = await output_of(job, backend.access(site), path, query, _language(request))
    return Response(outcome, media_type="application/json")


def _language(request: Request) -> Language:
    return (
        language_of(request.query_params.get("lang") or request.headers.get("orsat-language"))
        or "en"
    )


def _understand(access: SiteAccess, path: Path, query: _Query) -> "Import":
    from ...acquisition.files.options import FileOptions, parse_pairs, parse_zone
    from ...services.importing import Import

    options = FileOptions(
        mapping=parse_pairs(query.map),
        units=parse_pairs(query.unit, "--unit"),
        zone=parse_zone(query.timezone) if query.timezone else None,
        **query.model_dump(include={"date_order", "decimal", "start", "sheet"}),
    )
    with ExitStack() as stack:
        known = None
        with suppress(NoDatabase):
            known = None if query.fresh else stack.enter_context(access.open()[1])
        site = site_from_description(access.description)
        return Import(site, query.analyzer, path, options, query.name, recall_from=known)


def _store(access: SiteAccess, path: Path, query: _Query, language: Language) -> Iterator[bytes]:
    job = _understand(access, path, query)
    job.refuse_doubts()
    with access.open(create=True)[1] as database:
        job.store(database, job.readings(), agreed=query.agreed)
    yield orjson.dumps(_translated(job.document(), Translator(language)))


def _preview(access: SiteAccess, path: Path, query: _Query, language: Language) -> Iterator[bytes]:
    from ...services import import_preview

    job = _understand(access, path, query)
    document = import_preview.preview(job, job.readings())
    yield orjson.dumps(_translated(document, Translator(language)))


def _undo(access: SiteAccess, body: _Undo, language: Language) -> Iterator[bytes]:
    from ...services.import_history import take_back

    with access.open()[1] as database:
        outcome = take_back(database, body.number, body.stored_ms)
    yield orjson.dumps(_translated(outcome, Translator(language)))


def _translated(value: Any, translator: Translator, is_sentence: bool = False) -> Any:
    if isinstance(value, dict):
        return {
            key: _translated(each, translator, key in _SENTENCES) for key, each in value.items()
        }
    if isinstance(value, list):
        return [_translated(each, translator, is_sentence) for each in value]
    return translator.say(value) if is_sentence and value else value


ROUTES = [
    Route("/api/v1/imports", upload, methods=["POST"]),
    Route("/api/v1/imports", listing),
    Route("/api/v1/imports/preview", preview, methods=["POST"]),
    Route("/api/v1/imports/undo", undo, methods=["POST"]),
]
