"""What each site says of itself: its description, and its daemon's heartbeat."""

from typing import Any, NamedTuple

import orjson
from sqlalchemy import select

from ...config.site import Site
from ..health import DaemonHealth
from ..schema import heartbeats, sites
from ..sql.database import Database
from ..sql.documents import to_json
from ..sql.statements import upsert


class Heartbeat(NamedTuple):
    time_ms: int
    health: DaemonHealth


def save_site(database: Database, site: Site) -> None:
    row = {"site": database.site_id, "description": to_json(site.description())}
    database.write(lambda connection: upsert(connection, sites, **row))


def introduce_site(database: Database, site: Site) -> None:
    """Describe the site, unless its daemon has: a shorter file must not hide what that watches."""
    if read_heartbeat(database) is None or database.site_id not in read_sites(database):
        save_site(database, site)


def read_sites(database: Database) -> dict[str, dict[str, Any]]:
    """`Site.description()` of every site in the database, by id."""
    with database.connect() as connection:
        rows = connection.execute(select(sites).order_by(sites.c.site))
        return {row.site: orjson.loads(row.description) for row in rows}


def save_heartbeat(database: Database, time_ms: int, health: DaemonHealth) -> None:
    row = {"site": database.site_id, "time_ms": time_ms, "health": to_json(health)}
    database.write(lambda connection: upsert(connection, heartbeats, **row))


def read_heartbeat(database: Database) -> Heartbeat | None:
    """None if no daemon has run for this site."""
    query = select(heartbeats).where(heartbeats.c.site == database.site_id)
    with database.connect() as connection:
        row = connection.execute(query).first()
    return Heartbeat(row.time_ms, orjson.loads(row.health)) if row else None
