"""What the routes share: the database, the sites in it, and the queues that work runs in."""

import threading
from collections.abc import Callable
from typing import Any, NamedTuple

from starlette.requests import Request

from ..analysis.readings.records import Readings
from ..config.site import Site, site_from_description
from ..services.sites import Sites, find_site, is_fleet, stored_sites
from ..storage.errors import NoDatabase
from ..storage.health import DaemonHealth
from ..storage.sql.address import DatabaseAddress, address_of
from ..storage.sql.database import Database, open_address, open_database
from .work_queue import WorkQueue

WithNewest = Callable[[Readings], Readings]


class SiteAccess(NamedTuple):
    """All that a child process needs to work on one site."""

    address: DatabaseAddress
    description: dict[str, Any]

    def open(self, *, create: bool = False) -> tuple[Site, Database]:
        site = site_from_description(self.description)
        return site, open_address(self.address, site.id, create=create)


class Backend:
    """Its methods block, so they run in a queue."""

    def __init__(
        self,
        home: Site,
        health: Callable[[], DaemonHealth] | None,
        with_newest: WithNewest | None = None,
    ) -> None:
        self.with_newest = with_newest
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

    def database(self, site: Site) -> Database:
        with self._opening:
            self._database = self._database or open_database(self.home)
        return self._database.for_site(site.id)

    def sites(self) -> Sites:
        try:
            return stored_sites(self.home, self.database(self.home))
        except NoDatabase:
            return stored_sites(self.home, None)

    def site(self, site_id: str | None) -> Site:
        if site_id in (None, self.home.id) and not is_fleet(self.home):
            return self.home
        sites = self.sites()
        return find_site(sites, site_id or (next(iter(sites)) if len(sites) == 1 else self.home.id))

    def access(self, site: Site) -> SiteAccess:
        storage = site.storage.model_dump(include={"retention_days"})  # an import warns of it
        return SiteAccess(self._address, site.description() | {"storage": storage})

    def close(self) -> None:
        if self._database:
            self._database.close()


def backend_of(request: Request) -> Backend:
    backend: Backend = request.app.state.backend
    return backend
