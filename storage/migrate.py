"""Tell a database's format, and bring it up to date. Alembic is imported only when it is behind."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sqlalchemy import Connection, inspect
from sqlalchemy.exc import DBAPIError, SQLAlchemyError

from ..analysis.messages import msg
from .errors import DamagedDatabase, ForeignDatabase, NewerDatabase
from .schema import metadata

FORMATS = ("0001", "0002")  # every revision in migrations/versions, oldest first
_VERSION_TABLE = "alembic_version"
_POSTGRES_LOCK = int.from_bytes(b"orsat")
_MARIADB_LOCK = "CONCAT('orsat ', MD5(DATABASE()))"
_MARIADB_WAIT_S = 100
_alembic_is_global = threading.Lock()


def stored_format(connection: Connection, name: str) -> str | None:
    """The format, or None for an empty database. Only reads; raises for one that is not ours."""
    tables = set(inspect(connection).get_table_names())
    if _VERSION_TABLE in tables:
        return known_format(connection, name)
    if taken := sorted(tables & set(metadata.tables)):
        raise ForeignDatabase(
            msg(
                "{name} has a table '{table}' of another program; give Orsat a database of its own",
                name=name,
                table=taken[0],
            )
        )
    return None


def known_format(connection: Connection, name: str) -> str | None:
    """The same for a database that has the version table."""
    found = connection.exec_driver_sql(f"SELECT version_num FROM {_VERSION_TABLE}").scalars().all()
    if unknown := set(found) - set(FORMATS):
        check = f"PRAGMA integrity_check({_VERSION_TABLE})"  # its index holds a second copy
        if (
            connection.dialect.name == "sqlite"
            and connection.exec_driver_sql(check).scalar() != "ok"
        ):
            raise DamagedDatabase(msg("{name}: its tables are damaged", name=name))
        raise NewerDatabase(
            msg(
                "{name} has format {found}, from a newer version of Orsat or another "
                "program; this version knows up to {known} and has left it untouched. "
                "Upgrade Orsat.",
                name=name,
                found=unknown.pop(),
                known=FORMATS[-1],
            )
        )
    return max(found, default=None)


def migrate(connection: Connection) -> None:
    """Apply what is missing. On SQLite the caller has begun a write transaction."""
    from alembic import command
    from alembic.config import Config

    if connection.dialect.name == "postgresql":
        connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_POSTGRES_LOCK})")
    config = Config(attributes={"connection": connection})
    scripts = str(Path(__file__).with_name("migrations"))
    config.set_main_option("script_location", scripts.replace("%", "%%"))
    with _alembic_is_global, _alone_on_mariadb(connection):
        command.upgrade(config, "head")


@contextmanager
def _alone_on_mariadb(connection: Connection) -> Iterator[None]:
    """Its DDL commits at once, so a slower process could note an older format beside the newest."""
    if connection.dialect.name not in ("mysql", "mariadb"):
        yield
        return
    with suppress(DBAPIError):  # a Galera node may refuse such locks
        connection.exec_driver_sql(f"SELECT GET_LOCK({_MARIADB_LOCK}, {_MARIADB_WAIT_S})")
    try:
        yield
        connection.commit()
    finally:
        with suppress(SQLAlchemyError):
            connection.exec_driver_sql(f"SELECT RELEASE_LOCK({_MARIADB_LOCK})")
