"""The sites that a file stands for. A fleet's file has no boilers, and only names the database."""

from collections.abc import Iterator, Mapping
from functools import lru_cache

import orjson

from ..analysis.errors import OrsatError, did_you_mean
from ..analysis.messages import msg
from ..config.site import Site, site_from_description
from ..storage.records.sites import read_sites
from ..storage.sql.database import Database
from .errors import NotFound

Sites = dict[str, Site | OrsatError]


def is_fleet(home: Site) -> bool:
    return not home.boilers


def stored_sites(home: Site, database: Database | None) -> Sites:
    """Every site of the database by id. One that this version cannot understand is an error."""
    stored = read_sites(database) if database else {}
    sites = {key: _parse(orjson.dumps(description)) for key, description in stored.items()}
    if is_fleet(home) and sites:
        return sites
    sites.pop(home.id, None)
    return {home.id: home, **sites}


def covered_sites(
    home: Site, database: Database, only: str | None = None
) -> Iterator[tuple[Site | OrsatError, Database]]:
    """What a command covers: the file's own site, or with a fleet's file every site."""
    sites = stored_sites(home, database) if is_fleet(home) or only else {home.id: home}
    if only is not None:
        sites = {only: find_site(sites, only)}
    for site_id, site in sites.items():
        yield site, database.for_site(site_id)


def find_site(sites: Mapping[str, Site | OrsatError], site_id: str) -> Site:
    if site_id not in sites:
        hint = did_you_mean(site_id, sites)
        raise NotFound(msg("unknown site '{site_id}'{hint}", site_id=site_id, hint=hint))
    if isinstance(site := sites[site_id], OrsatError):
        raise OrsatError(str(site))
    return site


@lru_cache(maxsize=1024)  # a dashboard asks every second or two
def _parse(description: bytes) -> Site | OrsatError:
    try:
        return site_from_description(orjson.loads(description))
    except OrsatError as error:
        return OrsatError(str(error))
