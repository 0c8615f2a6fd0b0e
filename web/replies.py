"""Replies and refusals, the same way on every route."""

import zlib
from collections.abc import Mapping
from typing import Any
from urllib.parse import quote

import orjson
from starlette.requests import Request
from starlette.responses import Response

from ..analysis.errors import OrsatError
from ..config.language import Translator, language_of
from ..services.errors import Busy, NotFound
from ..storage.errors import DatabaseAway, DatabaseRefused

_WORTH_COMPRESSING_BYTES = 2**15


class Refusal(OrsatError):
    """A request that is answered with this status and `{"error": message}`."""

    def __init__(self, status: int, message: str, retry_after_s: int | None = None) -> None:
        super().__init__(message)
        self.status = status
        self.retry_after_s = retry_after_s

    def __reduce__(self) -> tuple[Any, ...]:
        return Refusal, (self.status, str(self), self.retry_after_s)  # a child process may raise it

    def response(self, request: Request) -> Response:
        """In English, unless the request asks for a language, as our pages do."""
        asked = request.query_params.get("lang") or request.headers.get("orsat-language")
        said = Translator(language_of(asked) or "en").say(self)
        headers = {"Retry-After": str(self.retry_after_s)} if self.retry_after_s else {}
        if self.status == 401:
            headers["WWW-Authenticate"] = "Bearer"
        return json_response({"error": said}, self.status, headers)


def refusal_for(error: OrsatError) -> Refusal:
    if isinstance(error, Refusal):
        return error
    if isinstance(error, DatabaseAway | DatabaseRefused | Busy):
        return Refusal(503, str(error))
    return Refusal(404 if isinstance(error, NotFound) else 400, str(error))


def json_response(
    document: Any, status: int = 200, headers: Mapping[str, str] | None = None
) -> Response:
    """Strict JSON: NaN becomes null."""
    body = orjson.dumps(document, option=orjson.OPT_SERIALIZE_NUMPY)
    return Response(body, status, headers, media_type="application/json")


def compressed(response: Response, request: Request) -> Response:
    """A fleet's status is long, and a phone asks for it again and again."""
    if len(response.body) < _WORTH_COMPRESSING_BYTES or "gzip" not in request.headers.get(
        "accept-encoding", ""
    ):
        return response
    headers = {"Content-Encoding": "gzip", "Vary": "Accept-Encoding"}
    return Response(
        zlib.compress(response.body, 1, wbits=31), headers=headers, media_type=response.media_type
    )


def attachment(file_name: str) -> dict[str, str]:
    """The header that makes a browser save a reply under a name built from users' text."""
    safe = "".join(letter if letter.isalnum() or letter in "-_." else "_" for letter in file_name)
    return {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(safe)}"}
