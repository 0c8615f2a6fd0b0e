"""The state of every site now, and whether this server is well."""

from contextlib import suppress

from starlette.requests import Request
from starlette.responses import Response

from ...analysis.errors import OrsatError
from ...config.language import Language, Translator
from ...config.site import Site
from ...services.status import daemon_status
from ...storage.clock import now_ms
from ...storage.errors import NoDatabase
from ...storage.readings.queries import read_latest
from ...storage.records.sites import Heartbeat, read_heartbeat, read_sites
from ..backend import Backend, backend_of
from ..live import Document, boilers
from ..parameters import OfSite, from_query
from ..replies import compressed, json_response
from .alarms import standing_alarms


class _Query(OfSite):
    lang: Language | None = None


async def status(request: Request) -> Response:
    backend, query = backend_of(request), from_query(_Query, request)
    sites = await backend.quick.run(site_documents, backend, query.site, query.lang)
    web = backend.home.web
    protected = bool(web and (web.password or web.token or web.read_only_password))
    read_only = request.state.right == "read"
    return compressed(
        json_response(
            {"time_ms": now_ms(), "protected": protected, "read_only": read_only, "sites": sites}
        ),
        request,
    )


async def healthz(request: Request) -> Response:
    """Beside a daemon, its own verdict. Alone, whether the database answers."""
    backend, healthy = backend_of(request), False
    if backend.health:
        healthy = bool(backend.health()["healthy"])
    else:
        with suppress(OrsatError):
            await backend.quick.run(lambda: read_sites(backend.database(backend.home)))
            healthy = True
    return json_response({"healthy": healthy}, 200 if healthy else 503)


def site_documents(
    backend: Backend, site_id: str | None = None, language: Language | None = None
) -> list[Document]:
    sites = {site_id: backend.site(site_id)} if site_id else backend.sites()
    return [
        _site(backend, site, language) if isinstance(site, Site) else _unreadable(key, site)
        for key, site in sites.items()
    ]


def _site(backend: Backend, site: Site, language: Language | None) -> Document:
    latest, heartbeat, alarms = None, None, []
    with suppress(NoDatabase):  # a new site's pages must open, so that a first file can go in
        database = backend.database(site)
        latest, heartbeat = read_latest(database), read_heartbeat(database)
        alarms = standing_alarms(
            site, database, own_heartbeat(backend, site.id) or heartbeat, language
        )
    daemon = daemon_status(own_heartbeat(backend, site.id) or heartbeat)
    lag_s = (daemon.health and daemon.health["storage"].get("commit_s")) or 0.0
    if backend.with_newest and site.id == backend.home.id and latest is not None:
        latest, lag_s = backend.with_newest(latest), 0.0
    return {
        "id": site.id,
        "name": site.site.name or site.id,
        "timezone": site.site.timezone,
        "error": None,
        "daemon": daemon._asdict(),
        "boilers": boilers(
            site,
            latest,
            daemon.health["analyzers"] if daemon.health else {},
            now_ms(),
            Translator(language or "en"),
            lag_s,
        ),
        "alarms": alarms,
    }


def _unreadable(site_id: str, error: OrsatError) -> Document:
    names = {"id": site_id, "name": site_id, "timezone": "UTC", "error": str(error)}
    return names | {"daemon": daemon_status(None)._asdict(), "boilers": [], "alarms": []}


def own_heartbeat(backend: Backend, site_id: str) -> Heartbeat | None:
    """The word of the daemon in this process, which needs no database."""
    if backend.health and site_id == backend.home.id:
        return Heartbeat(now_ms(), backend.health())
    return None
