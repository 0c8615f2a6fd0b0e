"""Copy a whole database, as of one instant, to a SQLite file; and such a file back."""

import os
import sqlite3
from collections.abc import Generator
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy import Connection, Table, func, select

from ..analysis.errors import OrsatError
from ..analysis.messages import msg
from .errors import DamagedDatabase, kind_and_cause
from .readings.rows import Columns, columns_of
from .schema import inspections, metadata, readings, writers
from .sql.address import DatabaseAddress
from .sql.database import Database, open_address
from .sql.statements import insert_columns

_COPIED = [table for table in metadata.tables.values() if table is not writers]
_ROWS_PER_BLOCK = 1000


def back_up(database: Database, file: Path) -> dict[str, int]:
    """Write `file`, which appears only once it is whole and checked. Returns rows by table."""
    with TemporaryDirectory(prefix=f".{file.name}.", dir=file.parent) as folder:
        draft = DatabaseAddress(str(file), Path(folder).resolve() / "draft.db")
        assert draft.file
        try:
            if database.address.file:
                _copy_pages(database, draft.file)
            else:
                with open_address(draft, database.site_id, create=True) as copy:
                    _copy_rows(database, copy)
            _make_one_sound_file(draft.file, database.address.name)
        except sqlite3.Error as error:
            raise OrsatError(
                msg("{file}: the backup failed: {error}", file=file, error=kind_and_cause(error)[1])
            ) from None
        with open_address(draft, database.site_id, create=False) as copy:
            counts = _row_counts(copy)
        with draft.file.open("r+b") as written:
            os.fsync(written.fileno())
        draft.file.replace(file)
    return counts


def restore(file: Path, address: DatabaseAddress, site_id: str) -> dict[str, int]:
    """Copy a backup into a database that has nothing of its sites. All of it lands, or none."""
    if not file.is_file():
        raise OrsatError(msg("{file}: no such backup", file=file))
    with open_address(DatabaseAddress.of_file(file), site_id, create=False) as backup:
        with backup.connect() as connection:
            sites = _sites(connection)
        with open_address(address, site_id, create=True) as database:
            with database.connect() as connection:
                if taken := sorted(sites & _sites(connection)):
                    raise OrsatError(
                        msg(
                            "{name} already has data of site '{site}'; stop the daemon and "
                            "restore into an empty database",
                            name=address.name,
                            site=taken[0],
                        )
                    )
            _copy_rows(backup, database)
        return _row_counts(backup)


def _sites(connection: Connection) -> set[str]:
    # Every site with readings or summaries is in `latest_readings`, which is far quicker to ask.
    small = (t for t in _COPIED if t is not readings and not t.name.startswith("summary"))
    return {site for t in small for site in connection.scalars(select(t.c.site).distinct())}


def _copy_pages(database: Database, target: Path) -> None:
    with database.connect() as connection, closing(sqlite3.connect(target)) as copy:
        source = connection.connection.driver_connection
        assert isinstance(source, sqlite3.Connection)
        source.backup(copy)  # one read transaction, which in WAL mode holds up no writer


def _copy_rows(source: Database, target: Database) -> None:
    with target.transaction() as writing, closing(_blocks(source)) as blocks:
        for table, columns in blocks:
            insert_columns(writing, table, columns)


def _blocks(source: Database) -> Generator[tuple[Table, Columns], None, None]:
    with source.connect() as connection:
        if source.address.file:
            connection.exec_driver_sql("BEGIN")
        else:
            connection.execution_options(isolation_level="REPEATABLE READ")
        for table in _COPIED:
            size = 1 if table is inspections else _ROWS_PER_BLOCK
            with connection.execute(select(table), execution_options={"yield_per": size}) as result:
                for rows in result.partitions(size):
                    yield table, columns_of(table.c.keys(), rows)


def _make_one_sound_file(file: Path, source_name: str) -> None:
    with closing(sqlite3.connect(file)) as copy:
        copy.execute("PRAGMA journal_mode = DELETE")  # so that it opens on read-only media
        (verdict,) = copy.execute("PRAGMA quick_check(1)").fetchone()
    if verdict != "ok":
        raise DamagedDatabase(
            msg(
                "{name} is damaged, so no backup was made: {verdict}",
                name=source_name,
                verdict=verdict,
            )
        )


def _row_counts(database: Database) -> dict[str, int]:
    with database.connect() as connection:
        return {
            str(table.name): connection.execute(
                select(func.count()).select_from(table)
            ).scalar_one()
            for table in _COPIED
        }
