"""What the routes share: the database, the sites in it, and the queues that work runs in."""

import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from starlette.requests import Request

from ..analysis.errors import OrsatError, did_you_mean
from ..analysis.messages import msg
from ..config.site import Site, site_from_description
from ..storage.errors import NoDatabase
from ..storage.health import DaemonHealth
from ..storage.records.sites import read_sites
from ..storage.sql.address import DatabaseAddress, address_of
from ..storage.sql.database import Database, open_address, open_database
from .replies import Refusal
from .work_queue import WorkQueue


class SiteAccess(NamedTuple):
    """All that a child process needs to work on one site."""

    address: DatabaseAddress
    description: dict[str, Any]

    def open(self, *, create: bool = False) -> tuple[Site, Database]:
        site = site_from_description(self.description)
        return site, open_address(self.address, site.id, create=create)


class Backend:
    """Its methods block, so they run in a queue."""

    def __init__(self, home: Site, health: Callable[[], DaemonHealth] | None) -> None:
        self.home = home
        self.health = health
        self.files = WorkQueue(1)
        self.quick = WorkQueue(1)  # what a live screen waits for
        self.slow = WorkQueue(1)
        self.writes = WorkQueue(1)  # they may wait for a lock, but never behind a query
        self.children = WorkQueue(2)
        self._address = address_of(home.storage)
        self._database: Database | None = None
        self._opening = threading.Lock()
        self._parsed: dict[str, tuple[dict[str, Any], Site | OrsatError]] = {}

    def database(self, site: Site) -> Database:
        with self._opening:
            self._database = self._database or open_database(self.home)
        return self._database.for_site(site.id)

    def sites(self) -> dict[str, Site | OrsatError]:
        """Every site by id. One that this version cannot understand is an error, and no more."""
        stored = {}
        with suppress(NoDatabase):
            stored = read_sites(self.database(self.home))
        self._parsed = {key: self._parse(key, description) for key, description in stored.items()}
        sites = {key: site for key, (_, site) in self._parsed.items()}
        if self.home.boilers or not sites:  # a file with no boilers only points at the database
            sites.pop(self.home.id, None)
            return {self.home.id: self.home} | sites
        return sites

    def site(self, site_id: str | None) -> Site:
        if site_id in (None, self.home.id) and self.home.boilers:
            return self.home
        sites = self.sites()
        site_id = site_id or (next(iter(sites)) if len(sites) == 1 else self.home.id)
        if site_id not in sites:
            raise Refusal(
                404,
                msg(
                    "unknown site '{site_id}'{hint}",
                    site_id=site_id,
                    hint=did_you_mean(site_id, sites),
                ),
            )
        if isinstance(site := sites[site_id], OrsatError):
            raise OrsatError(str(site))
        return site

    def access(self, site: Site) -> SiteAccess:
        storage = site.storage.model_dump(include={"retention_days"})  # an import warns of it
        return SiteAccess(self._address, site.description() | {"storage": storage})

    def close(self) -> None:
        if self._database:
            self._database.close()

    def _parse(
        self, site_id: str, description: dict[str, Any]
    ) -> tuple[dict[str, Any], Site | OrsatError]:
        known = self._parsed.get(site_id)
        if known and known[0] == description:
            return known
        try:
            return description, site_from_description(description)
        except OrsatError as error:
            return description, error


def backend_of(request: Request) -> Backend:
    backend: Backend = request.app.state.backend
    return backend
