"""What a request says, in its query or its body, validated like a site file."""

import asyncio
from collections.abc import AsyncIterator
from pathlib import Path
from typing import Annotated, Any, Self, get_origin

import orjson
from pydantic import ConfigDict, Field, model_validator
from starlette.requests import Request

from ..analysis.errors import OrsatError
from ..analysis.messages import msg
from ..config.table import AnyTable, Name, Table, validate
from .replies import Refusal

MAX_JSON_BYTES = 16 * 1024
_BODY_SILENCE_S = 30
_SOURCE = Path("request")
_YEAR_2200_MS = 7_258_118_400_000

TimeMs = Annotated[int, Field(ge=0, le=_YEAR_2200_MS)]


class Parameters(Table):
    model_config = ConfigDict(defer_build=True)  # a route that nobody calls costs no memory


class OfSite(Parameters):
    site: Name | None = None  # that of the site file when absent


class OfBoiler(OfSite):
    boiler: Name


class OfPeriod(OfSite):
    since_ms: TimeMs | None = None
    until_ms: TimeMs | None = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.until_ms is not None and self.until_ms <= (self.since_ms or 0):
            raise ValueError(msg("until_ms should be after since_ms"))
        return self


def from_query(model: type[AnyTable], request: Request) -> AnyTable:
    """A list is given by repeating its key."""
    query = request.query_params
    given: dict[str, Any] = dict(query)
    for name, field in model.model_fields.items():
        if name in query and get_origin(field.annotation) is tuple:
            given[name] = query.getlist(name)
    return validate(model, given, _SOURCE)


async def body_chunks(request: Request, limit_bytes: int) -> AsyncIterator[bytes]:
    """The body as it arrives, refused as soon as it is known to be too large."""
    limit = f"{limit_bytes // 2**20} MiB" if limit_bytes >= 2**20 else f"{limit_bytes // 1024} KiB"
    too_large = Refusal(413, msg("the request is larger than the limit of {limit}", limit=limit))
    if int(request.headers.get("content-length", 0)) > limit_bytes:
        raise too_large
    received, chunks = 0, request.stream()
    try:
        while chunk := await asyncio.wait_for(anext(chunks, b""), _BODY_SILENCE_S):
            received += len(chunk)
            if received > limit_bytes:
                raise too_large
            yield chunk
    except TimeoutError:
        raise Refusal(
            408,
            msg(
                "nothing of the request arrived for {body_silence_s} s",
                body_silence_s=_BODY_SILENCE_S,
            ),
        ) from None


async def from_body(
    model: type[AnyTable], request: Request, limit_bytes: int = MAX_JSON_BYTES
) -> AnyTable:
    """A JSON object. Another site's form cannot send this content type."""
    if request.headers.get("content-type", "").partition(";")[0].strip() != "application/json":
        raise Refusal(415, msg("send the body as Content-Type: application/json"))
    raw = b"".join([chunk async for chunk in body_chunks(request, limit_bytes)])
    try:
        document = orjson.loads(raw)
    except orjson.JSONDecodeError as error:
        raise OrsatError(msg("the body is not valid JSON: {error}", error=error)) from None
    if not isinstance(document, dict):
        raise OrsatError(msg("the body should be a JSON object"))
    return validate(model, document, _SOURCE)
