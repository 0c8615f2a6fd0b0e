"""What a PostgreSQL connection needs: behind a pooler, on a standby, or in an old encoding."""

import codecs
import re
from typing import Any

from sqlalchemy import Connection

_ESCAPES = re.compile(r"\\\\|(?:\\u[0-9a-f]{4})+")


def prepare(connection: Any) -> bool:
    """Whether this node takes writes."""
    encoding, read_only = connection.execute(
        "SELECT current_setting('server_encoding'), current_setting('transaction_read_only')"
    ).fetchone()
    if encoding not in ("UTF8", "SQL_ASCII"):
        _escape_what_is_missing(connection, _codec_of(encoding))
    return bool(read_only == "off")


def set_limits(connection: Connection, lock_s: int, answer_s: int, idle_s: int) -> None:
    """In each transaction, since a pooler such as PgBouncer gives each another session."""
    connection.exec_driver_sql(
        f"SET LOCAL lock_timeout = '{lock_s}s'; SET LOCAL statement_timeout = '{answer_s}s';"
        f"SET LOCAL idle_in_transaction_session_timeout = '{idle_s}s';"
        "SET LOCAL jit = off"  # compiling 200 aggregates takes longer than running them
    )


def _codec_of(encoding: str) -> str:
    try:
        return codecs.lookup(encoding.replace("WIN", "cp")).name
    except LookupError:
        return "ascii"


def _escape_what_is_missing(connection: Any, codec: str) -> None:
    """A letter that the encoding lacks is stored as JSON would write it, and read back whole."""
    from psycopg.types.string import StrDumperUnknown, TextLoader

    def is_missing(text: str) -> bool:
        return not text.encode(codec, "ignore")

    def escaped(letter: str) -> str:
        units = letter.encode("utf-16-be").hex(" ", 2).split()
        return "".join(f"\\u{unit}" for unit in units) if is_missing(letter) else letter

    def restored(match: re.Match[str]) -> str:
        if match[0] == "\\\\":
            return match[0]
        units = bytes.fromhex(match[0].replace("\\u", "")).decode("utf-16-be", "replace")
        return "".join(u if is_missing(u) else f"\\u{ord(u):04x}" for u in units)

    class Escaping(StrDumperUnknown):
        def dump(self, text: str) -> Any:
            return super().dump(text if text.isascii() else "".join(map(escaped, text)))

    class Restoring(TextLoader):
        def load(self, data: Any) -> Any:
            return _ESCAPES.sub(restored, bytes(data).decode())

    connection.adapters.register_dumper(str, Escaping)
    for kind in ("text", "varchar"):
        connection.adapters.register_loader(kind, Restoring)
