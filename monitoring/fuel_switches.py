"""The fuel that an operator has said each boiler burns."""

import logging
from pathlib import Path
from typing import NamedTuple

from ..storage.outbox.records import read_note, write_note
from ..storage.records.documents import get_document, list_documents, put_document
from ..storage.sql.database import Database

log = logging.getLogger(__name__)

_KIND = "fuel-switch"


class FuelSwitch(NamedTuple):
    fuel: str
    user: str | None
    time_ms: int


def save_switch(database: Database, boiler: str, fuel: str, user: str | None) -> None:
    put_document(database, _KIND, boiler, {"fuel": fuel, "user": user})


def read_switch(database: Database, boiler: str) -> FuelSwitch | None:
    stored = get_document(database, _KIND, boiler)
    return FuelSwitch(**stored.document, time_ms=stored.time_ms) if stored else None


def read_switches(database: Database) -> dict[str, str]:
    """Each fuel's name, by boiler."""
    return {stored.id: stored.document["fuel"] for stored in list_documents(database, _KIND)}


class FuelSwitches:
    """The daemon's copy, kept on disk for a start without the database.

    One thread calls `set`; any may read `by_boiler`.
    """

    def __init__(self, folder: Path) -> None:
        self._path = folder / "fuel-switches"
        self.by_boiler: dict[str, str] = read_note(self._path) or {}

    def set(self, by_boiler: dict[str, str]) -> None:
        if by_boiler != self.by_boiler:
            self.by_boiler = by_boiler
            log.info("Fuel switches: %s", by_boiler)
            write_note(self._path, by_boiler)
