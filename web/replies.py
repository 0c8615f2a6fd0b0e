"""Replies, refusals and request bodies, the same way on every route."""

import asyncio
from collections.abc import AsyncIterator, Mapping
from typing import Any
from urllib.parse import quote

import orjson
from starlette.requests import Request
from starlette.responses import Response

from ..analysis.errors import OrsatError

MAX_JSON_BYTES = 16 * 1024
_BODY_SILENCE_S = 30


class Refusal(OrsatError):
    """A request that is answered with this status and `{"error": message}`."""

    def __init__(self, status: int, message: str, retry_after_s: int | None = None) -> None:
        super().__init__(message)
        self.status = status
        self.retry_after_s = retry_after_s

    def response(self) -> Response:
        headers = {"Retry-After": str(self.retry_after_s)} if self.retry_after_s else {}
        if self.status == 401:
            headers["WWW-Authenticate"] = "Bearer"
        return json_response({"error": str(self)}, self.status, headers)


def json_response(
    document: Any, status: int = 200, headers: Mapping[str, str] | None = None
) -> Response:
    """Strict JSON: NaN becomes null."""
    body = orjson.dumps(document, option=orjson.OPT_SERIALIZE_NUMPY)
    return Response(body, status, headers, media_type="application/json")


def attachment(file_name: str) -> dict[str, str]:
    """The header that makes a browser save a reply under a name built from users' text."""
    safe = "".join(letter if letter.isalnum() or letter in "-_." else "_" for letter in file_name)
    return {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(safe)}"}


async def body_chunks(request: Request, limit_bytes: int) -> AsyncIterator[bytes]:
    """The body as it arrives, refused as soon as it is known to be too large."""
    limit = f"{limit_bytes // 2**20} MiB" if limit_bytes >= 2**20 else f"{limit_bytes // 1024} KiB"
    too_large = Refusal(413, f"the request is larger than the limit of {limit}")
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
        raise Refusal(408, f"nothing of the request arrived for {_BODY_SILENCE_S} s") from None


async def json_body(request: Request) -> dict[str, Any]:
    """A JSON object. Another site's form cannot send this content type."""
    if request.headers.get("content-type", "").partition(";")[0].strip() != "application/json":
        raise Refusal(415, "send the body as Content-Type: application/json")
    raw = b"".join([chunk async for chunk in body_chunks(request, MAX_JSON_BYTES)])
    try:
        document = orjson.loads(raw)
    except orjson.JSONDecodeError as error:
        raise OrsatError(f"the body is not valid JSON: {error}") from None
    if not isinstance(document, dict):
        raise OrsatError("the body should be a JSON object")
    return document
