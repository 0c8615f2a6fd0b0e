"""How many days of room a site's disk has left."""

from ..analysis.messages import msg
from ..config.site import Site
from ..storage.errors import NoDatabase
from ..storage.room import Room, room_left
from ..storage.sql.address import address_of
from ..storage.sql.database import open_database


def site_room(site: Site) -> Room:
    """It needs neither a daemon nor a database, and creates nothing."""
    if address_of(site.storage).file is None:
        return room_left(site, None)
    try:
        with open_database(site) as database:
            return room_left(site, database)
    except NoDatabase:
        return room_left(site, None)


def room_in_words(room: Room) -> str:
    if room.free_bytes is None:
        return msg("the free room of the disk cannot be read")
    free_mb = room.free_bytes / 1e6
    if room.used_bytes is None:
        return msg(
            "{free_mb:.0f} MB free on this machine; the database server's disk is not watched",
            free_mb=free_mb,
        )
    if room.days is None:
        return msg("room for over 3650 days; {free_mb:.0f} MB free", free_mb=free_mb)
    return msg(
        "room for about {days:g} days; {free_mb:.0f} MB free. To stay within it, set "
        "max_size_mb under [storage], or lower it",
        days=round(room.days, 0 if room.days >= 10 else 1),
        free_mb=free_mb,
    )
