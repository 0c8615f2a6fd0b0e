"""The daemon's note of the database that it has used, which tells a lost one from a first start."""

from pathlib import Path
from typing import Any

from ...analysis.messages import msg
from ...config.site import Site
from ..errors import NoDatabase
from ..outbox.records import read_note
from .address import DatabaseAddress


def note_path(site: Site) -> Path:
    return site.state_dir / "database.note"


def known_database(site: Site, address: DatabaseAddress) -> dict[str, Any]:
    """The note, or nothing if no daemon of this folder has used this address."""
    note = read_note(note_path(site))
    return note if note and note["name"] == address.name else {}


def vanished(site: Site, address: DatabaseAddress) -> NoDatabase:
    return NoDatabase(
        msg(
            "{name} has vanished. Bring it back or restore a backup. To start an empty "
            "database instead, delete {note} and start again",
            name=address.name,
            note=note_path(site),
        )
    )
