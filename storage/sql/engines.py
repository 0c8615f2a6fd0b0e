"""Connections to each kind of database: durable, and with a deadline on every wait."""

import sqlite3
from collections import deque
from contextlib import closing
from pathlib import Path
from typing import Any
from urllib.parse import quote

from sqlalchemy import URL, Dialect, Engine, QueuePool, create_engine, event, exc

from ...analysis.messages import msg
from ..errors import DatabaseRefused
from .address import DatabaseAddress

LOCK_WAIT_S = 10
_CONNECT_WAIT_S = 5
_ANSWER_WAIT_S = 120
_ABANDONED_AFTER_S = 30  # the server then frees the locks of a client that lost power

# The statements are wide, and the default caches would slowly take tens of MiB.
_CACHED_STATEMENTS = 48
_POOL: dict[str, Any] = {"pool_size": 3, "query_cache_size": _CACHED_STATEMENTS}

_DRIVER_OPTIONS: dict[str, dict[str, Any]] = {
    "psycopg": {
        "connect_timeout": _CONNECT_WAIT_S,
        "client_encoding": "utf8",
        "keepalives_idle": 10,
        "keepalives_interval": 5,
        "keepalives_count": 3,
        "tcp_user_timeout": 30_000,
    },
    "pymysql": {
        "connect_timeout": _CONNECT_WAIT_S,
        "read_timeout": _ANSWER_WAIT_S,
        "write_timeout": _ANSWER_WAIT_S,
        "charset": "utf8mb4",
    },
}


def engine_for(address: DatabaseAddress) -> Engine:
    """Connects only when used, and never creates a file."""
    return _sqlite_engine(address.file) if address.file else _server_engine(address.nodes)


def _sqlite_engine(file: Path) -> Engine:
    def connect() -> sqlite3.Connection:
        connection = sqlite3.connect(
            f"file:{quote(str(file))}?mode=rw",
            uri=True,
            timeout=LOCK_WAIT_S,
            isolation_level=None,  # `Database` says when a transaction begins
            check_same_thread=False,
            cached_statements=_CACHED_STATEMENTS,
        )
        try:
            connection.execute("PRAGMA synchronous = FULL")
            connection.execute("PRAGMA cache_size = -512")  # KiB; the system caches the file too
            connection.execute(f"PRAGMA journal_size_limit = {16 * 2**20}")
        except sqlite3.Error:
            connection.close()
            raise
        return connection

    engine = create_engine("sqlite://", creator=connect, poolclass=QueuePool, **_POOL)

    @event.listens_for(engine, "checkout")
    def follow_a_replaced_file(_connection: Any, record: Any, _proxy: Any) -> None:
        inode = file.stat().st_ino if file.exists() else None
        if record.info.setdefault("inode", inode) != inode:
            raise exc.DisconnectionError(msg("the file was replaced"))

    return engine


def _server_engine(nodes: tuple[URL, ...]) -> Engine:
    is_postgres = nodes[0].get_backend_name() == "postgresql"
    try:
        engine = create_engine(
            nodes[0], isolation_level="READ COMMITTED", pool_pre_ping=True, **_POOL
        )
    except (ImportError, exc.ArgumentError) as error:
        extra, scheme = ("postgres", "postgresql") if is_postgres else ("mariadb", "mariadb")
        raise DatabaseRefused(
            msg(
                "the database driver cannot be loaded ({error}); run pip install "
                "'orsat[{extra}]' and start the URL with {scheme}://",
                error=error,
                extra=extra,
                scheme=scheme,
            )
        ) from None
    except ValueError as error:
        raise _bad_option(error) from None
    if engine.dialect.is_async:
        raise DatabaseRefused(msg("storage.url names an asynchronous driver; leave the driver out"))
    prepare = _prepare_postgres if is_postgres else _prepare_mariadb
    turns = deque(nodes)

    @event.listens_for(engine, "do_connect")
    def connect_to_any_node(dialect: Dialect, *_unused: Any) -> Any:
        for left in reversed(range(len(turns))):
            connection = None
            try:
                connection = _connect(dialect, turns[0])
                with closing(connection.cursor()) as cursor:
                    prepare(cursor)
                connection.commit()
                break
            except dialect.loaded_dbapi.Error:
                if connection is not None:
                    dialect.do_terminate(connection)
                turns.rotate(-1)
                if not left:
                    raise
        return connection

    return engine


def _connect(dialect: Dialect, node: URL) -> Any:
    try:
        arguments, options = dialect.create_connect_args(node)
        if dialect.driver == "pymysql" and node.password:  # it would assume Latin-1
            options = {**options, "password": node.password.encode()}
        return dialect.connect(
            *arguments, **(_DRIVER_OPTIONS.get(dialect.driver, {}) | {**options})
        )
    except (TypeError, ValueError) as error:
        raise _bad_option(error) from None


def _bad_option(error: Exception) -> DatabaseRefused:
    return DatabaseRefused(f"storage.url has an option that its driver refuses: {error}")


def _prepare_postgres(cursor: Any) -> None:
    cursor.execute(
        f"SET lock_timeout = '{LOCK_WAIT_S}s'; SET statement_timeout = '{_ANSWER_WAIT_S}s';"
        f"SET idle_in_transaction_session_timeout = '{_ABANDONED_AFTER_S}s';"
        "SET jit = off"  # compiling 200 aggregates takes longer than running them
    )


def _prepare_mariadb(cursor: Any) -> None:
    cursor.execute(
        f"SET SESSION sql_mode = 'STRICT_ALL_TABLES', lock_wait_timeout = {LOCK_WAIT_S},"
        f" innodb_lock_wait_timeout = {LOCK_WAIT_S}"
        f" /*M!, idle_transaction_timeout = {_ABANDONED_AFTER_S} */"
    )
    cursor.execute("SHOW VARIABLES LIKE 'wsrep_on'")
    if any(value == "ON" for _, value in cursor.fetchall()):
        cursor.execute("SET SESSION wsrep_sync_wait = 7")  # see what other Galera nodes committed
        cursor.execute("START TRANSACTION")  # fails on a node that is cut off from the rest
