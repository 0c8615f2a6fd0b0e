"""An open database: transactions, and errors in a user's words."""

import random
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Self, TypeVar

from sqlalchemy import Connection, Engine, exc, update

from ...analysis.messages import joined, msg
from ...config.site import Site
from ..child_process import run_urgently
from ..errors import Conflict, DamagedDatabase, DatabaseAway, NoDatabase, RowRefused, kind_and_cause
from ..migrate import FORMATS, known_format, migrate, stored_format
from ..schema import writers
from .address import DatabaseAddress, address_of
from .engines import engine_for, inode_of
from .known import known_database, vanished
from .older_format import read_as_newest
from .statements import insert_columns

Result = TypeVar("Result")
_ATTEMPTS = 8


@dataclass(frozen=True)
class Database:
    """One site's view of a database. Threads may share it, and it reconnects by itself."""

    address: DatabaseAddress
    engine: Engine
    site_id: str
    _behind: threading.Event = field(default_factory=threading.Event, repr=False, compare=False)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        self.close()

    def close(self) -> None:
        self.engine.dispose()

    def for_site(self, site_id: str) -> "Database":
        """Another site of the same database, over the same connections."""
        return replace(self, site_id=site_id)

    @contextmanager
    def connect(self) -> Iterator[Connection]:
        """A connection to read with. Reading never holds up a writer, and never migrates."""
        with self._connection() as connection:
            if self._behind.is_set():
                if known_format(connection, self.address.name) == FORMATS[-1]:
                    self._behind.clear()
                else:
                    read_as_newest(connection)
                connection.rollback()
            yield connection

    @contextmanager
    def _connection(self) -> Iterator[Connection]:
        try:
            with self.engine.connect() as connection:
                yield connection
        except (exc.DBAPIError, exc.TimeoutError, OverflowError, UnicodeError, OSError) as error:
            kind, cause = kind_and_cause(error)
            if kind in (DatabaseAway, DamagedDatabase):
                self.engine.dispose()  # a node that answers but cannot serve is left for the next
            said = joined([self.address.name, self.address.without_secrets(cause)], ": ")
            raise kind(said) from None

    @contextmanager
    def transaction(self) -> Iterator[Connection]:
        """A connection whose work, DDL included, is committed whole or not at all."""
        if self._behind.is_set():
            self._migrate()
        with self._transaction() as connection:
            yield connection

    def _migrate(self) -> None:
        for attempts_left in reversed(range(_ATTEMPTS)):
            with self._connection() as connection:
                if stored_format(connection, self.address.name) == FORMATS[-1]:
                    break
            try:
                with self._transaction() as connection:
                    migrate(connection)
                break
            except (DatabaseAway, RowRefused) as error:
                # Most likely another process is creating the same tables.
                if not attempts_left or isinstance(error, DamagedDatabase):
                    raise
                time.sleep(random.uniform(0.05, 0.3))
        self._behind.clear()

    @contextmanager
    def _transaction(self) -> Iterator[Connection]:
        with self._connection() as connection:
            if self.address.file:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
                if connection.info["inode"] != inode_of(self.address.file):  # while it waited
                    raise Conflict(msg("the file was replaced"))
            yield connection
            connection.commit()

    def write(self, work: Callable[[Connection], Result]) -> Result:
        """Commit `work` while no one else writes this site. It may be run more than once."""
        attempts_left = _ATTEMPTS
        while True:
            try:
                with self.transaction() as connection:
                    if not self.address.file:
                        self._take_turn(connection)
                    known_format(connection, self.address.name)
                    return work(connection)
            except Conflict:
                attempts_left -= 1
                if not attempts_left:
                    raise
                time.sleep(random.uniform(0, 0.2))

    def _take_turn(self, connection: Connection) -> None:
        # An update, since across Galera nodes only changed rows conflict.
        take = update(writers).where(writers.c.site == self.site_id).values(turn=writers.c.turn + 1)
        if not connection.execute(take).rowcount:
            insert_columns(connection, writers, {"site": [self.site_id], "turn": [0]}, ())
            connection.execute(take)


def open_database(site: Site, *, create: bool = False) -> Database:
    """The site's database, as it is. The first write migrates one of an older format.

    Raises `DatabaseAway` when trying later may help, which includes `NoDatabase` unless `create`
    is set, and `DatabaseRefused` when it will not. One that has vanished is not created again.
    """
    address = address_of(site.storage)
    known = bool(known_database(site, address))
    try:
        return open_address(address, site.id, create=create, must_exist=known)
    except NoDatabase as error:
        raise (vanished(site, address) if known else error) from None


def open_address(
    address: DatabaseAddress,
    site_id: str,
    *,
    create: bool,
    must_exist: bool = False,
    on_migration: Callable[[], None] | None = None,
) -> Database:
    """`create` also migrates, and with `must_exist` does no more.

    `on_migration` is called before a migration, which then runs in another process.
    """
    database = Database(address, engine_for(address), site_id)
    try:
        _make_ready(database, create, must_exist or not create, on_migration)
    except BaseException:
        database.close()
        raise
    return database


def _make_ready(
    database: Database, create: bool, must_exist: bool, on_migration: Callable[[], None] | None
) -> None:
    name, file = database.address.name, database.address.file
    absent = NoDatabase(
        msg("{name}: no data yet; `orsat run` or `orsat import` creates the database", name=name)
    )
    try:
        if file and not file.exists():
            if must_exist:
                raise absent
            file.parent.mkdir(parents=True, exist_ok=True)
            file.touch(0o644)
    except OSError as error:
        raise DatabaseAway(
            msg("{name}: cannot be created: {cause}", name=name, cause=error.strerror)
        ) from None
    with database.connect() as connection:
        found = stored_format(connection, name)
    if found is None and must_exist:
        raise absent
    if found != FORMATS[-1]:
        if on_migration:
            on_migration()
            run_urgently(_open_and_close, database.address, database.site_id)
            return
        database._behind.set()
    if create:
        if file:
            _use_write_ahead_log(database)
        if found != FORMATS[-1]:
            database._migrate()


def _use_write_ahead_log(database: Database) -> None:
    for attempts_left in reversed(range(_ATTEMPTS)):
        try:
            with database._connection() as connection:
                connection.exec_driver_sql("PRAGMA journal_mode = WAL")
            return
        except DatabaseAway as error:  # SQLite does not wait for a twin that does the same
            if not attempts_left or isinstance(error, DamagedDatabase):
                raise
            time.sleep(random.uniform(0.05, 0.3))


def _open_and_close(address: DatabaseAddress, site_id: str) -> None:
    open_address(address, site_id, create=True).close()
