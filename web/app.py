"""Every route."""

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from ..analysis.errors import OrsatError
from .assets import asset
from .backend import Backend
from .login import Credentials
from .replies import Refusal, json_response


def create_app(backend: Backend, credentials: Credentials) -> Starlette:
    async def page(request: Request) -> Response:
        return await backend.files.run(asset, request)

    async def healthz(request: Request) -> Response:
        healthy = backend.health is None or backend.health()["healthy"]
        return json_response({"healthy": healthy}, 200 if healthy else 503)

    routes = [
        Route("/", page),
        Route("/static/{name:path}", page),
        Route("/healthz", healthz),
        Route("/ui/sign-in", credentials.sign_in, methods=["POST"]),
        Route("/ui/sign-out", credentials.sign_out, methods=["POST"]),
    ]
    return Starlette(
        routes=routes, exception_handlers={OrsatError: _refuse, HTTPException: _refuse}
    )


async def _refuse(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return json_response({"error": error.detail.lower()}, error.status_code, error.headers)
    return (error if isinstance(error, Refusal) else Refusal(400, str(error))).response()
