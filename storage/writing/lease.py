"""One daemon for each site and database.

On its own machine a daemon holds file locks, which die with it. On a server it holds a lease: its
name in the site's row of `writers`, and a beat that it keeps changing. A server's own session
locks would not do: they outlive a power cut, and Galera does not share them between nodes.
"""

import socket
import threading
import uuid
from hashlib import sha256
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout
from sqlalchemy import Connection, select, update

from ...analysis.messages import msg
from ..clock_watch import boot_id
from ..errors import DatabaseAway, SecondDaemon
from ..schema import writers
from ..sql.address import DatabaseAddress
from ..sql.database import Database
from ..sql.engines import inode_of

SILENCE_S = 4.0  # a living daemon beats several times in this


class Lease:
    def __init__(self, site_id: str, state_dir: Path, address: DatabaseAddress) -> None:
        self.watching = False  # has found another's name, and waited to see if it lives
        self._site_id = site_id
        self.address = address
        self._lineage = f"{socket.gethostname()}:{state_dir.resolve()} {boot_id()}/"
        self._name = self._lineage + uuid.uuid4().hex
        self._has_held = self._given_up = False
        paths = [state_dir / "daemon.lock"]
        if file := address.file:
            site = sha256(site_id.encode()).hexdigest()[:8]
            paths.append(file.with_name(f".{file.name}.{site}.lock"))
        self._locks: list[BaseFileLock] = [
            FileLock(path, blocking=False, thread_local=False) for path in paths
        ]

    def lock_files(self) -> None:
        """Raises `SecondDaemon`. A disk that takes no lock file is no reason not to run."""
        if self._given_up:  # by a stop that left the database's thread behind
            raise DatabaseAway(
                msg("{name}: stopped while waiting for the lease", name=self.address.name)
            )
        file = self.address.file
        # Nothing is left in the place of a database whose disk is not mounted.
        for lock in self._locks if file and inode_of(file) else self._locks[:1]:
            try:
                if not lock.is_locked:
                    lock.acquire()
            except Timeout:
                raise self._refusal(msg("it holds {lock_file}", lock_file=lock.lock_file)) from None
            except OSError:
                continue

    def unlock_files(self) -> None:
        self._given_up = True
        for lock in self._locks:
            lock.release(force=True)

    def claim(self, database: Database, stopping: threading.Event) -> None:
        """Take the lease unless its holder is alive, which may take `SILENCE_S` to tell."""
        self.lock_files()
        if self.address.file:
            return
        seen = database.write(self._holder)
        name = seen[0] or self._name
        # Holding the folder's lock proves that an earlier daemon of this folder is dead.
        self.watching = name != self._name and (
            self._has_held or not name.startswith(self._lineage)
        )
        if self.watching and stopping.wait(SILENCE_S):
            raise DatabaseAway(
                msg("{name}: stopped while waiting for the lease", name=self.address.name)
            )

        def take(connection: Connection) -> None:
            holder = self._holder(connection)
            if holder != seen and holder[0] not in (None, self._name):
                raise self._refusal(
                    msg("it runs in {place}", place=str(holder[0]).rpartition(" ")[0])
                )
            row = update(writers).where(writers.c.site == self._site_id)
            connection.execute(row.values(daemon=self._name, beat=0))

        database.write(take)
        self._has_held = True

    def beat(self, connection: Connection) -> None:
        """Part of each of the daemon's commits, so that one that lost the lease writes nothing."""
        if not self.address.file and not self._change(connection, beat=writers.c.beat + 1):
            raise DatabaseAway(
                msg("{name}: another daemon took this site over", name=self.address.name)
            )

    def resign(self, connection: Connection) -> None:
        self._change(connection, daemon=None)

    def _change(self, connection: Connection, **values: object) -> bool:
        ours = update(writers).where(
            writers.c.site == self._site_id, writers.c.daemon == self._name
        )
        return bool(connection.execute(ours.values(values)).rowcount)

    def _holder(self, connection: Connection) -> tuple[str | None, int | None]:
        query = select(writers.c.daemon, writers.c.beat).where(writers.c.site == self._site_id)
        name, beat = connection.execute(query).one()
        return name, beat

    def _refusal(self, where: str) -> SecondDaemon:
        return SecondDaemon(
            msg(
                "another daemon is already running for site '{site}' and {name}; {where}",
                site=self._site_id,
                name=self.address.name,
                where=where,
            )
        )
