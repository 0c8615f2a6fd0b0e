"""Every route, and what becomes of an error."""

from collections.abc import Sequence

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Route

from ..analysis.errors import OrsatError
from .backend import Backend
from .login import Credentials
from .replies import json_response, refusal_for
from .routes import (
    alarms,
    diagnosis,
    fuel,
    imports,
    inspections,
    metrics,
    page,
    readings,
    report,
    status,
    trend_marks,
)
from .visit import routes as visit


def routes(credentials: Credentials) -> list[Route]:
    return [
        Route("/api/v1/status", status.status),
        Route("/api/v1/trend", readings.trend),
        Route("/api/v1/readings.csv", readings.csv),
        *imports.ROUTES,
        Route("/api/v1/alarms/events", alarms.events),
        Route("/api/v1/alarms/acknowledge", alarms.acknowledge, methods=["POST"]),
        Route("/api/v1/alarms/shelve", alarms.shelve, methods=["POST"]),
        Route("/api/v1/diagnosis", diagnosis.diagnosis),
        Route("/api/v1/inspections", inspections.listing),
        Route("/api/v1/inspections/{number}.pdf", inspections.report),
        *fuel.ROUTES,
        *report.ROUTES,
        *trend_marks.ROUTES,
        *visit.ROUTES,
        Route("/healthz", status.healthz),
        Route("/metrics", metrics.metrics),
        Route("/", page.file),
        Route("/static/{name:path}", page.file),
        Route("/ui/messages", page.messages),
        Route("/ui/triangle", page.triangle),
        Route("/ui/sign-in", credentials.sign_in, methods=["POST"]),
        Route("/ui/sign-out", credentials.sign_out, methods=["POST"]),
    ]


def create_app(
    backend: Backend, credentials: Credentials, first: Sequence[Route] = ()
) -> Starlette:
    errors = (OrsatError, HTTPException, ClientDisconnect, Exception)
    app = Starlette(
        routes=[*first, *routes(credentials)], exception_handlers=dict.fromkeys(errors, _explain)
    )
    app.state.backend = backend
    return app


async def _explain(request: Request, error: Exception) -> Response:
    if isinstance(error, OrsatError):
        return refusal_for(error).response(request)
    if isinstance(error, HTTPException):
        return json_response({"error": error.detail.lower()}, error.status_code, error.headers)
    return json_response({"error": "the server failed; its log has the cause"}, 500)
