"""Joining the daemon's database: opening, creating, claiming and, if need be, repairing it."""

import logging
import threading
import zlib
from typing import Any

from sqlalchemy import Connection

from ...analysis.messages import msg
from ...config.site import Site
from ..errors import (
    DamagedDatabase,
    DatabaseAway,
    DatabaseRefused,
    ForeignDatabase,
    NewerDatabase,
    NoDatabase,
    RowRefused,
    SecondDaemon,
)
from ..outbox.losses import Losses
from ..outbox.records import write_note
from ..records.sites import read_heartbeat, save_site
from ..repair.repairs import Repairs
from ..sql.database import Database, open_address
from ..sql.engines import engine_for, inode_of
from ..sql.known import known_database, note_path, vanished
from .lease import Lease

log = logging.getLogger(__name__)


class DatabaseLink:
    def __init__(
        self,
        site: Site,
        lease: Lease,
        losses: Losses,
        repairs: Repairs | None,
        stopping: threading.Event,
    ) -> None:
        self.address = lease.address
        self.has_migrated = False
        self.database: Database | None = None
        self._site = site
        self._lease = lease
        self._losses = losses
        self._repairs = repairs
        self._stopping = stopping
        self._inode: int | None = None
        self._has_joined = self._has_vanished = False
        self._note = known_database(site, self.address)
        self._note_is_saved = True

    def join(self) -> Database:
        """The same object for as long as nothing fails."""
        file = self.address.file
        if file and self._repairs:
            if self._repairs.is_due or inode_of(file) != self._inode:
                self.leave()
            if self.database is None and self._repairs.run():
                self._note.pop("schema", None)
                self._note["has_beaten"] = False
        if self.database is None:
            self.database = self._open()
            self._inode, self._has_joined = inode_of(file) if file else None, True
        return self.database

    def leave(self) -> None:
        if self.database:
            self.database.close()
        self.database = None

    def note_failure(self, error: Exception) -> None:
        if self._repairs:
            self._repairs.note_failure(error)

    def is_fatal(self, error: DatabaseRefused) -> bool:
        """Only a bad site file, a newer database and a second daemon stop the daemon."""
        if isinstance(error, NewerDatabase | SecondDaemon):
            return True
        return not (self._note if isinstance(error, ForeignDatabase) else self._has_joined)

    def remember(self, database: Database) -> None:
        """Keep on the local disk what tells this database from a new or a damaged one."""
        note: dict[str, Any] = {"name": self.address.name}
        note["has_beaten"] = self._note.get("has_beaten") or bool(_has_heartbeat(database))
        if self.address.file:
            with database.connect() as connection:
                note["schema"] = _schema_of(connection)
        if note != self._note or not self._note_is_saved:
            self._note, self._note_is_saved = note, write_note(note_path(self._site), note)

    def _open(self) -> Database:
        self._lease.lock_files()
        self._check_schema()
        # Only once apart: a migration that keeps failing must not start a process each second.
        apart = None if self.has_migrated else self._note_migration
        try:
            database = open_address(
                self.address,
                self._site.id,
                create=True,
                must_exist=bool(self._note),
                on_migration=apart,
            )
        except NoDatabase:
            if not self._has_vanished:  # the note may have gone with the same disk
                self._has_vanished = True
                write_note(note_path(self._site), self._note)
            raise vanished(self._site, self.address) from None
        try:
            self._lease.claim(database, self._stopping)
            self._has_vanished = False
            self._introduce(database)
        except BaseException:
            database.close()
            raise
        return database

    def _introduce(self, database: Database) -> None:
        try:
            save_site(database, self._site)
        except RowRefused as refusal:
            self._losses.report(str(refusal))
        if self._note.get("has_beaten") and _has_heartbeat(database) is False:
            self._note["has_beaten"] = False
            self._losses.report(
                msg("{name} has been replaced by a new database", name=self.address.name)
            )
        self.remember(database)

    def _check_schema(self) -> None:
        """Every change of a table counts SQLite's schema version up. A flipped bit does not."""
        if (
            (known := self._note.get("schema"))
            and self.address.file
            and inode_of(self.address.file)
        ):
            database = Database(self.address, engine_for(self.address), self._site.id)
            with database, database.connect() as connection:
                version, checksum = _schema_of(connection)
            if version == known[0] and checksum != known[1]:
                raise DamagedDatabase(msg("{name}: its tables are damaged", name=self.address.name))

    def _note_migration(self) -> None:
        self.has_migrated = True
        log.info("Setting up the tables of %s", self.address.name)


def _has_heartbeat(database: Database) -> bool | None:
    try:
        return read_heartbeat(database) is not None
    except (DatabaseAway, ValueError):  # the heartbeat's own duty reports that
        return None


def _schema_of(connection: Connection) -> list[int]:
    query = "SELECT type, name, tbl_name, sql FROM sqlite_master ORDER BY name"
    checksum = zlib.crc32(repr(list(map(tuple, connection.exec_driver_sql(query)))).encode())
    return [connection.exec_driver_sql("PRAGMA schema_version").scalar_one(), checksum]
