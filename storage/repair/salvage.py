"""Copy every sound row of a damaged SQLite file to a new one, which takes its place."""

import os
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from operator import methodcaller
from pathlib import Path
from typing import Any

import orjson
from filelock import FileLock

from ...analysis.messages import msg
from ..disk import free_bytes, name_for_damaged, sync_folder
from ..errors import DatabaseAway, NewerDatabase
from ..migrate import FORMATS
from ..readings.summarize import FINER, LEVELS, bucket_sql
from ..schema import metadata
from ..sql.address import DatabaseAddress
from ..sql.database import open_address
from ..sql.engines import LOCK_WAIT_S, inode_of
from .pages import UNREADABLE, PageFile, serial_types, values_of
from .write_ahead_log import PAGE_BYTES

_JSON_COLUMNS = ("borrowed", "message_values", "description", "health", "document")
_SPARE_BYTES = 2**20


def salvage(file: Path, inode: int | None) -> Path | None:
    """Where the damaged file is kept. None if it is no longer the one with this inode."""
    draft = file.with_name(f".{file.name}.draft")
    try:
        # The child of a daemon that was killed may still be at it.
        with FileLock(f"{draft}.lock"):
            if inode_of(file) != inode:
                return None
            with _writers_kept_out(file), PageFile(file) as pages:
                _check_room(file, pages)
                try:
                    _copy(pages, file, draft)
                    draft.replace(_finished(file))
                finally:
                    _remove(draft)
                return finish_swap(file)
    except (OSError, sqlite3.Error) as error:
        raise DatabaseAway(
            msg("{file} is damaged and cannot be repaired: {cause}", file=file, cause=error)
        ) from None


def finish_swap(file: Path) -> Path | None:
    """Put a finished copy in the file's place, also after a power cut halfway through that."""
    if not _finished(file).exists():
        return None
    sync_folder(file.parent)
    aside = name_for_damaged(file)
    # The logs go first: one that was left behind would be applied to the new file.
    for ending in ("-wal", "-shm", "-journal", ""):
        with suppress(FileNotFoundError):
            Path(f"{file}{ending}").rename(f"{aside}{ending}")
    _finished(file).replace(file)
    sync_folder(file.parent)
    return aside


def _finished(file: Path) -> Path:
    return file.with_name(f".{file.name}.repaired")


def _remove(draft: Path) -> None:
    for ending in ("-wal", "-shm", "-journal", ""):
        Path(f"{draft}{ending}").unlink(missing_ok=True)


@contextmanager
def _writers_kept_out(file: Path) -> Iterator[None]:
    with closing(sqlite3.connect(file, timeout=LOCK_WAIT_S, isolation_level=None)) as connection:
        try:
            connection.execute("BEGIN IMMEDIATE")
        except (sqlite3.Error, UnicodeError) as error:  # then nobody else can write either
            if getattr(error, "sqlite_errorcode", 0) & 0xFF == sqlite3.SQLITE_BUSY:
                raise
        yield


def missing_room_bytes(file: Path, pages: PageFile) -> int:
    """How much more the disk must have free for a copy."""
    needed = (pages.count - len(pages.free_pages())) * PAGE_BYTES + _SPARE_BYTES
    return max(0, needed - (free_bytes(file) or 0))


def _check_room(file: Path, pages: PageFile) -> None:
    if short := missing_room_bytes(file, pages):
        raise DatabaseAway(
            msg(
                "{file} is damaged, and repairing it needs {short_mb:.0f} MB more free room",
                file=file,
                short_mb=short / 1e6 + 1,
            )
        )


class _Target:
    """A table of the new file, and which records can be its rows."""

    def __init__(self, copy: sqlite3.Connection, name: str) -> None:
        self.name = name
        self.broken = False
        self._copy = copy
        self._columns = copy.execute(f"PRAGMA table_info({name})").fetchall()
        self._names = [column[1] for column in self._columns]
        self._json = [at for at, name in enumerate(self._names) if name in _JSON_COLUMNS]
        self._period_ms = next((ms for ms, table in LEVELS.items() if table.name == name), 0)
        self._fitting: dict[tuple[int, ...], bool] = {}

    def row_of(self, record: bytes) -> list[Any] | None:
        try:
            types = serial_types(record)
            if types not in self._fitting:
                self._fitting[types] = self._fits(types)
            if not self._fitting[types]:
                return None
            row = values_of(record)
            for at in self._json:
                orjson.loads(row[at] or "0")
        except UNREADABLE:
            return None
        return None if self._period_ms and row[1] % self._period_ms else row

    def _fits(self, types: tuple[int, ...]) -> bool:
        """A row from before a migration lacks the columns that it added."""
        for at, _, declared, required, default, _ in self._columns:
            kind = types[at] if at < len(types) else None
            if kind is None or kind == 0:
                fits = not required or (kind is None and default is not None)
            elif declared.startswith(("VARCHAR", "TEXT")):
                fits = kind >= 13 and kind % 2 == 1
            else:
                fits = kind < 10 and (kind != 7 or declared == "DOUBLE")
            if not fits:
                return False
        return len(types) <= len(self._columns)

    def insert(self, records: Iterable[bytes]) -> list[bytes]:
        """Gives those that are no rows of this table."""
        others = []
        for record in records:
            if (row := self.row_of(record)) is None:
                others.append(record)
                continue
            names, marks = '", "'.join(self._names[: len(row)]), ", ".join("?" * len(row))
            statement = f'INSERT OR IGNORE INTO {self.name} ("{names}") VALUES ({marks})'
            self._copy.execute(statement, row)
        return others

    def likeness(self, records: list[bytes]) -> tuple[int, bool, int]:
        """A key to choose the table of stray rows by. The summaries differ only in their times."""
        return sum(self.row_of(r) is not None for r in records), self.broken, self._period_ms


def _place(records: list[bytes], targets: list[_Target]) -> None:
    """A wrong pointer leads to another table's page, and SQLite may even have written there."""
    while records:
        others = max(targets, key=methodcaller("likeness", records)).insert(records)
        records = others if len(others) < len(records) else []


def _copy(pages: PageFile, file: Path, draft: Path) -> None:
    roots = _roots(pages)
    _refuse_a_newer_format(pages, roots, file)
    _remove(draft)
    open_address(DatabaseAddress.of_file(draft), "", create=True).close()
    with closing(sqlite3.connect(draft)) as copy:
        copy.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF")
        targets = [_Target(copy, name) for name in metadata.tables]
        for target in targets:
            for leaf in pages.leaves(roots.pop(target.name, 0)):
                if others := target.insert(pages.records(leaf) if leaf else [b""]):
                    target.broken = True
                    _place(others, targets)
        for root in roots.values():  # tables that are not Orsat's stay in the damaged file
            list(pages.leaves(root))
        for leaf in pages.stray_leaves():
            _place(list(pages.records(leaf)), targets)
        _derive_again(copy, {target.name for target in targets if target.broken})
        copy.commit()
        copy.execute("PRAGMA journal_mode = WAL")
    with draft.open("r+b") as written:
        os.fsync(written.fileno())
    found = file.stat()
    with suppress(OSError, AttributeError):  # other users of the file keep their access
        draft.chmod(found.st_mode)
        os.chown(draft, -1, found.st_gid)


def _roots(pages: PageFile) -> dict[str, int]:
    """The first page of each table and index, from SQLite's own table of them."""
    leaves = list(pages.leaves(1))
    if None in leaves:
        leaves += pages.stray_leaves()
    roots = {}
    for record in (record for leaf in leaves if leaf for record in pages.records(leaf)):
        with suppress(*UNREADABLE):
            if len(serial_types(record)) == 5:
                kind, name, table, root, _ = values_of(record)
                if kind in ("table", "index") and isinstance(root, int):
                    roots[table if kind == "table" and table in metadata.tables else name] = root
    return roots


def _refuse_a_newer_format(pages: PageFile, roots: dict[str, int], file: Path) -> None:
    index = pages.page(roots.get("sqlite_autoindex_alembic_version_1", 0))
    for leaf in filter(None, pages.leaves(roots.get("alembic_version", 0))):
        for record in pages.records(leaf):
            found = record[2:]
            if found and found in index and found.decode("latin-1") not in FORMATS:
                raise NewerDatabase(
                    msg("{file} is damaged, and only a newer Orsat knows its format", file=file)
                )


def _derive_again(copy: sqlite3.Connection, broken: set[str]) -> None:
    """Lost summaries are built again from the level below, where that is still there."""
    for period_ms in sorted(FINER):
        table, source, bucket = (
            LEVELS[period_ms].name,
            LEVELS[FINER[period_ms]],
            bucket_sql(period_ms),
        )
        if broken & {table, "stale_summaries"}:
            copy.execute(
                f"INSERT OR IGNORE INTO stale_summaries SELECT site, {period_ms}, start FROM"
                f" (SELECT site, {bucket} AS start, analyzer FROM {source.name}"
                f" EXCEPT SELECT site, time_ms, analyzer FROM {table})"
            )
    if broken & {"readings", "latest_readings"}:
        copy.execute(
            "INSERT OR REPLACE INTO latest_readings"
            " SELECT site, boiler, analyzer, MAX(time_ms), tiebreak FROM readings GROUP BY 1, 2, 3"
        )
