"""Read a database of an older format as if it had been migrated, without writing to it.

It may be a backup, on read-only media, or still in use by an older daemon. Each query gets a WITH
clause that stands in for the tables it names, with the missing columns at their defaults.
"""

import re
from typing import Any

from sqlalchemy import Column, Connection, DefaultClause, Dialect, Table, event, inspect

from ..schema import metadata


def read_as_newest(connection: Connection) -> None:
    """Holds for this connection, until it is closed."""
    stand_ins: dict[str, str | None] = {}

    @event.listens_for(connection, "before_cursor_execute", retval=True)
    def add_stand_ins(_conn: Any, _cursor: Any, sql: str, values: Any, *_: Any) -> tuple[str, Any]:
        start = re.match(r"\s*(?:(WITH(?: RECURSIVE)?)\s|(?=SELECT\s))", sql)
        named = set(re.findall(r"\b(?:FROM|JOIN) (\w+)", sql)) | set(re.findall(r"(\w+)\.", sql))
        tables = sorted(named & set(metadata.tables)) if start else []
        for name in tables:
            if name not in stand_ins:
                stand_ins[name] = _stand_in(connection, metadata.tables[name])
        clauses = ", ".join(filter(None, (stand_ins[name] for name in tables)))
        if not start or not clauses:
            return sql, values
        rest = sql[start.end() :]
        return f"{start[1]} {clauses}, {rest}" if start[1] else f"WITH {clauses} {rest}", values


def _stand_in(connection: Connection, table: Table) -> str | None:
    dialect, found = connection.dialect, inspect(connection)
    exists = found.has_table(table.name)
    present = {column["name"] for column in found.get_columns(table.name)} if exists else set()
    if present.issuperset(table.c.keys()):
        return None
    quote = dialect.identifier_preparer.quote
    columns = ", ".join(
        quote(c.name) if c.name in present else f"{_default(c, dialect)} AS {quote(c.name)}"
        for c in table.c
    )
    source = f"main.{table.name}" if dialect.name == "sqlite" else table.name
    inlined = "NOT MATERIALIZED " if dialect.name in ("sqlite", "postgresql") else ""
    rows = source if exists else "alembic_version WHERE 1 = 0"
    return f"{table.name} AS {inlined}(SELECT {columns} FROM {rows})"


def _default(column: Column[Any], dialect: Dialect) -> str:
    default = column.server_default
    value = str(default.arg) if isinstance(default, DefaultClause) else "NULL"
    if dialect.name != "postgresql":
        return value
    return f"CAST({value} AS {column.type.compile(dialect).partition(' COLLATE')[0]})"
