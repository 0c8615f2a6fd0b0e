"""What each site says of itself: its description, and its daemon's heartbeat."""

from typing import Any, NamedTuple

import orjson
from sqlalchemy import select

from ..config.site import Site
from .database import Database
from .documents import to_json
from .schema import heartbeats, sites
from .statements import upsert


class Heartbeat(NamedTuple):
    time_ms: int
    health: dict[str, Any]


def save_site(database: Database, site: Site) -> None:
    row = {"site": database.site_id, "description": to_json(site.description())}
    database.write(lambda connection: upsert(connection, sites, **row))


def read_sites(database: Database) -> dict[str, dict[str, Any]]:
    """`Site.description()` of every site in the database, by id."""
    with database.connect() as connection:
        rows = connection.execute(select(sites).order_by(sites.c.site))
        return {row.site: orjson.loads(row.description) for row in rows}


def save_heartbeat(database: Database, time_ms: int, health: dict[str, Any]) -> None:
    row = {"site": database.site_id, "time_ms": time_ms, "health": to_json(health)}
    database.write(lambda connection: upsert(connection, heartbeats, **row))


def read_heartbeat(database: Database) -> Heartbeat | None:
    """None if no daemon has run for this site."""
    query = select(heartbeats).where(heartbeats.c.site == database.site_id)
    with database.connect() as connection:
        row = connection.execute(query).first()
    return Heartbeat(row.time_ms, orjson.loads(row.health)) if row else None
