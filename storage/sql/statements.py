"""The few pieces of SQL that every table needs, in each dialect."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

from sqlalchemy import ColumnElement, Connection, Dialect, Table, func, select


def insert_columns(
    connection: Connection,
    table: Table,
    columns: Mapping[str, Sequence[Any]],
    on_conflict: tuple[str, ...] | None = None,
) -> None:
    """Insert rows given as columns, past SQLAlchemy's costly handling of each parameter.

    `on_conflict` names the columns to overwrite in a row that exists; with None it is an error.
    """
    if rows := list(zip(*columns.values(), strict=True)):
        connection.exec_driver_sql(
            _insert_sql(connection.dialect, table, tuple(columns), on_conflict), rows
        )


def upsert(connection: Connection, table: Table, **row: Any) -> None:
    """Insert one row, or overwrite the given columns of the one with its key."""
    others = tuple(name for name in row if not table.c[name].primary_key)
    insert_columns(connection, table, {name: [value] for name, value in row.items()}, others)


def update_columns(
    connection: Connection, table: Table, columns: Mapping[str, Sequence[Any]]
) -> None:
    """Overwrite the other columns of the rows whose keys are given. It never inserts."""
    key = [column.name for column in table.primary_key]
    others = [name for name in columns if name not in key]
    quote, mark = connection.dialect.identifier_preparer.quote, _mark(connection.dialect)
    changes = ", ".join(f"{quote(name)} = {mark}" for name in others)
    where = " AND ".join(f"{name} = {mark}" for name in key)
    rows = list(zip(*(columns[name] for name in others + key), strict=True))
    connection.exec_driver_sql(f"UPDATE {table.name} SET {changes} WHERE {where}", rows)


def _mark(dialect: Dialect) -> str:
    return "?" if dialect.paramstyle == "qmark" else "%s"


@lru_cache(maxsize=64)
def _insert_sql(
    dialect: Dialect, table: Table, names: tuple[str, ...], on_conflict: tuple[str, ...] | None
) -> str:
    quote = dialect.identifier_preparer.quote
    marks = ", ".join([_mark(dialect)] * len(names))
    insert = f"INSERT INTO {table.name} ({', '.join(map(quote, names))}) VALUES ({marks})"
    if on_conflict is None:
        return insert
    changed = [quote(name) for name in on_conflict]
    if dialect.name in ("mysql", "mariadb"):  # INSERT IGNORE would also hide bad values
        changes = ", ".join(f"{name} = VALUES({name})" for name in changed)
        return f"{insert} ON DUPLICATE KEY UPDATE {changes or 'site = site'}"
    key = ", ".join(column.name for column in table.primary_key)
    changes = ", ".join(f"{name} = excluded.{name}" for name in changed)
    return f"{insert} ON CONFLICT ({key}) DO {f'UPDATE SET {changes}' if changes else 'NOTHING'}"


def matching(
    table: Table, since_ms: int | None = None, until_ms: int | None = None, **equal: Any
) -> list[ColumnElement[bool]]:
    """Conditions for the filters that are not None. `until_ms` is not included."""
    conditions = [
        table.c[name] == (storable(value) if isinstance(value, str) else value)
        for name, value in equal.items()
        if value is not None
    ]
    if since_ms is not None:
        conditions.append(table.c.time_ms >= since_ms)
    if until_ms is not None:
        conditions.append(table.c.time_ms < until_ms)
    return conditions


def next_id(connection: Connection, table: Table, site: str) -> int:
    """Counts from 1 for each site. Safe inside `Database.write`, where writers take turns."""
    return (connection.scalar(select(func.max(table.c.id)).where(table.c.site == site)) or 0) + 1


MAX_TEXT_LENGTH = 8000


def storable(text: str) -> str:
    """Text that all three databases take: no NUL, no lone surrogate, and of bounded length."""
    return text[:MAX_TEXT_LENGTH].replace("\0", "\ufffd").encode(errors="replace").decode()
