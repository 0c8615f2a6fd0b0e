"""What is wrong with a boiler."""

from collections.abc import Iterator

import orjson
from starlette.requests import Request
from starlette.responses import Response

from ...config.language import Language, Translator
from ..backend import SiteAccess, backend_of
from ..child import ChildResponse
from ..parameters import OfBoiler, OfPeriod, from_query


class _Query(OfBoiler, OfPeriod):
    lang: Language | None = None


async def diagnosis(request: Request) -> Response:
    backend, query = backend_of(request), from_query(_Query, request)
    site = await backend.quick.run(backend.site, query.site)
    site.boiler(query.boiler)
    return ChildResponse(
        backend.children, _diagnose, backend.access(site), query, media_type="application/json"
    )


def _diagnose(access: SiteAccess, query: _Query) -> Iterator[bytes]:
    """With no period, the daemon's latest where there is one, so that it matches its alarms."""
    from ...services.diagnose import diagnose_boiler

    site, database = access.open()
    with database:
        time_ms, found = diagnose_boiler(
            site, database, query.boiler, query.since_ms, query.until_ms, prefer_stored=True
        )
    language = query.lang or site.site.language
    document = {"time_ms": time_ms, **found.document(language)}
    text = Translator(language).text
    sentences = {result.id: result.sentences for result in found.results}
    for result in (*document["findings"], *document["clear"], *document["cannot_tell"]):
        result["title"] = text(f"finding.title.{result['id']}")
        result["sentences"] = [text(said.key, **said.values) for said in sentences[result["id"]]]
    yield orjson.dumps(document, option=orjson.OPT_SERIALIZE_NUMPY)
