"""An uploaded log, stored as `orsat import` would."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

import orjson
from pydantic import Field, NaiveDatetime
from starlette.requests import Request
from starlette.responses import Response

from ...analysis.messages import msg
from ...config.table import Name
from ..backend import SiteAccess, backend_of
from ..child import output_of
from ..parameters import OfSite, body_chunks, from_query
from ..replies import Refusal

MAX_UPLOAD_BYTES = 64 * 2**20


class _Query(OfSite):
    analyzer: Name
    name: str = Field("upload", max_length=255)  # only for messages
    map: tuple[str, ...] = ()
    unit: tuple[str, ...] = ()
    timezone: str | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: Literal[".", ","] | None = None
    start: NaiveDatetime | None = None
    sheet: str | None = None


async def upload(request: Request) -> Response:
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
            outcome = await output_of(_store, backend.access(site), path, query)
    return Response(outcome, media_type="application/json")


def _store(access: SiteAccess, path: Path, query: _Query) -> Iterator[bytes]:
    from ...acquisition.files.options import FileOptions, parse_pairs, parse_zone
    from ...services.importing import Import

    options = FileOptions(
        mapping=parse_pairs(query.map),
        units=parse_pairs(query.unit, "--unit"),
        zone=parse_zone(query.timezone) if query.timezone else None,
        **query.model_dump(include={"date_order", "decimal", "start", "sheet"}),
    )
    site, database = access.open(create=True)
    with database:
        job = Import(site, query.analyzer, path, options, query.name)
        job.store(database, job.samples())
    yield orjson.dumps(job.document())
