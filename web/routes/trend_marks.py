"""The limits and alarms that the trends page draws."""

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from ...services.trend_marks import trend_marks
from ..backend import backend_of
from ..live import Document
from ..parameters import OfBoiler, OfPeriod, TimeMs, from_query
from ..replies import json_response


class _MarksQuery(OfBoiler, OfPeriod):
    since_ms: TimeMs
    until_ms: TimeMs


async def marks(request: Request) -> Response:
    backend, query = backend_of(request), from_query(_MarksQuery, request)

    def read() -> Document:
        site = backend.site(query.site)
        period = query.since_ms, query.until_ms
        own_file = site is backend.home
        return trend_marks(site, backend.database(site), query.boiler, *period, own_file=own_file)

    return json_response(await backend.slow.run(read))


ROUTES = [Route("/ui/trend-marks", marks)]
