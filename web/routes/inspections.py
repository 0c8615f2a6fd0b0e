"""Stored inspections, their reports, and what is due."""

from collections.abc import Iterator
from dataclasses import asdict

from starlette.requests import Request
from starlette.responses import Response

from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...config.language import Language, Translator
from ...config.table import Name
from ...storage.records.inspections import list_inspections
from ..backend import SiteAccess, backend_of
from ..child import ChildResponse
from ..live import Document
from ..parameters import OfSite, from_query
from ..replies import Refusal, attachment, json_response


class _ReportQuery(OfSite):
    lang: Language | None = None


class _ListQuery(_ReportQuery):
    boiler: Name | None = None


async def listing(request: Request) -> Response:
    backend, query = backend_of(request), from_query(_ListQuery, request)

    def read() -> Document:
        from ...services.due import due_today
        from ...services.records import list_records

        site = backend.site(query.site)
        database, language = backend.database(site), query.lang or site.site.language
        if query.boiler:
            site.boiler(query.boiler)
        records = [asdict(record) for record in reversed(list_records(database, query.boiler))]
        try:
            dues = due_today(site, database, query.boiler)
        except OrsatError as error:  # such as a site's own rule pack, which is on its own disk
            return {"records": records, "due": None, "due_error": Translator(language).say(error)}
        due = [asdict(due) | {"label": due.label[language]} for due in dues]
        return {"records": records, "due": due, "due_error": None}

    return json_response(await backend.slow.run(read))


async def report(request: Request) -> Response:
    backend, query = backend_of(request), from_query(_ReportQuery, request)
    number = request.path_params["number"]
    site = await backend.quick.run(backend.site, query.site)
    records = await backend.slow.run(lambda: list_inspections(backend.database(site)))
    if number not in [str(record.id) for record in records]:
        raise Refusal(
            404, msg("site '{id}' has no inspection record {number}", id=site.id, number=number)
        )
    return ChildResponse(
        backend.children,
        _render,
        backend.access(site),
        int(number),
        query.lang or site.site.language,
        media_type="application/pdf",
        headers=attachment(f"{site.id}-inspection-{number}.pdf"),
    )


def _render(access: SiteAccess, number: int, language: Language) -> Iterator[bytes]:
    from ...inspection.records.archive import read_record
    from ...reports.visit.pdf import visit_pdf

    _, database = access.open()
    with database:
        yield visit_pdf(read_record(database, number), language)
