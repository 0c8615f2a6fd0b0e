"""A period's report: as JSON and as a PDF, for one boiler or for all of them ranked."""

from collections.abc import Iterator

import orjson
from pydantic import Field
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from ...config.language import Language
from ...config.table import Name
from ..backend import SiteAccess, backend_of
from ..child import ChildResponse
from ..parameters import OfPeriod, from_query
from ..replies import attachment


class _ReportQuery(OfPeriod):
    boiler: Name | None = None  # without one, the ranking
    month: str | None = Field(None, max_length=20)
    lang: Language | None = None


async def report(request: Request) -> Response:
    backend, query = backend_of(request), from_query(_ReportQuery, request)
    as_pdf, site = request.url.path.endswith(".pdf"), backend.home
    if query.boiler or query.site:
        site = await backend.quick.run(backend.site, query.site)
    if query.boiler:
        site.boiler(query.boiler)
    name = "-".join(filter(None, [site.id, query.boiler, query.month]))
    return ChildResponse(
        backend.children,
        _write,
        backend.access(site),
        query,
        as_pdf,
        media_type="application/pdf" if as_pdf else "application/json",
        headers=attachment(f"{name}.pdf") if as_pdf else None,
    )


def _write(access: SiteAccess, query: _ReportQuery, as_pdf: bool) -> Iterator[bytes]:
    from ...services.report import AskedPeriod, boiler_report, ranking_report

    site, database = access.open()
    asked = AskedPeriod(query.month, query.since_ms, query.until_ms)
    language = query.lang or site.site.language
    with database:
        if query.boiler:
            written = boiler_report(site, database, query.boiler, asked, language)
        else:
            written = ranking_report(site, database, asked, language)
    shown = {"title": written.title, "sections": written.sections}
    yield written.pdf() if as_pdf else orjson.dumps(written.document | shown)


ROUTES = [Route("/api/v1/report", report), Route("/api/v1/report.pdf", report)]
