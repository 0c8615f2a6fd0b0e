"""The visit on a daemon's dashboard. Little is imported until someone opens it."""

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route, Router
from starlette.types import Receive, Scope, Send

from ..assets import asset
from ..backend import backend_of

PREFIX = "/ui/visit/"


async def page(request: Request) -> Response:
    return await backend_of(request).files.run(asset, request, "visit/index.html")


class _OnFirstUse:
    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        state = scope["app"].state
        if not hasattr(state, "visit"):
            state.visit = await run_in_threadpool(_router)
        await state.visit(scope, receive, send)


def _router() -> Router:
    from .endpoints import Endpoints
    from .visiting import visit_routes

    return Router(visit_routes(Endpoints()))


ROUTES = [Route("/visit", page), Route(PREFIX + "{rest:path}", _OnFirstUse())]
