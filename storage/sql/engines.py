"""Connections to each kind of database: durable, and with a deadline on every wait."""

import sqlite3
from collections import deque
from contextlib import closing
from pathlib import Path
from typing import Any
from urllib.parse import quote

from sqlalchemy import URL, Dialect, Engine, QueuePool, create_engine, event, exc
from sqlalchemy.util import asbool

from ...analysis.messages import msg
from ..errors import DatabaseRefused
from . import postgres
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
        "prepare_threshold": None,  # behind PgBouncer, the next session would not know a statement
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


def inode_of(file: Path) -> int | None:
    """What tells a file from another that took its place."""
    try:
        return file.stat().st_ino
    except OSError:
        return None


def connect_to_file(file: Path) -> sqlite3.Connection:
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
    except BaseException:
        connection.close()
        raise
    return connection


def _sqlite_engine(file: Path) -> Engine:
    engine = create_engine(
        "sqlite://", creator=lambda: connect_to_file(file), poolclass=QueuePool, **_POOL
    )

    @event.listens_for(engine, "checkout")
    def follow_a_replaced_file(_connection: Any, record: Any, _proxy: Any) -> None:
        inode = inode_of(file)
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
    prepare = postgres.prepare if is_postgres else _prepare_mariadb
    turns = deque(nodes)

    @event.listens_for(engine, "do_connect")
    def connect_to_any_node(dialect: Dialect, *_unused: Any) -> Any:
        """The first that takes writes, or else one that can at least be read."""
        readable, failure = [], None
        for _ in nodes:
            connection = None
            try:
                connection = _connect(dialect, turns[0])
                writable = prepare(connection)
                connection.commit()
                readable.append(connection)
                if writable:
                    break
            except dialect.loaded_dbapi.Error as error:
                failure = error
                if connection is not None:
                    dialect.do_terminate(connection)
            turns.rotate(-1)
        if failure and not readable:
            raise failure
        for connection in readable[:-1]:
            dialect.do_terminate(connection)
        return readable[-1]

    if is_postgres:
        limits = (LOCK_WAIT_S, _ANSWER_WAIT_S, _ABANDONED_AFTER_S)
        event.listen(engine, "begin", lambda connection: postgres.set_limits(connection, *limits))
    return engine


def _connect(dialect: Dialect, node: URL) -> Any:
    try:
        arguments, given = dialect.create_connect_args(node.difference_update_query(["ssl"]))
        options = _DRIVER_OPTIONS.get(dialect.driver, {}) | {**given}
        if threshold := options.get("prepare_threshold"):
            options["prepare_threshold"] = None if threshold.lower() == "none" else int(threshold)
        if "ssl" in node.query:
            options |= _tls_options(dialect, asbool(node.query["ssl"]), options)
        if dialect.driver == "pymysql" and node.password:  # it would assume Latin-1
            options["password"] = node.password.encode()
        return dialect.connect(*arguments, **options)
    except (TypeError, ValueError, AttributeError, LookupError) as error:
        raise _bad_option(error) from None


def _tls_options(dialect: Dialect, wanted: bool, given: dict[str, Any]) -> dict[str, Any]:
    """What `?ssl=true` means: encrypt, or do not connect."""
    if dialect.name == "postgresql":
        return {"sslmode": given.get("sslmode", "require" if wanted else "disable")}
    return {"ssl": given.get("ssl") or {"verify_mode": False}} if wanted else {"ssl_disabled": True}


def _bad_option(error: Exception) -> DatabaseRefused:
    return DatabaseRefused(
        msg("storage.url has an option that its driver refuses: {error}", error=error)
    )


def _prepare_mariadb(connection: Any) -> bool:
    """Whether this node takes writes."""
    with closing(connection.cursor()) as cursor:
        cursor.execute(
            f"SET SESSION sql_mode = 'STRICT_ALL_TABLES', lock_wait_timeout = {LOCK_WAIT_S},"
            f" innodb_lock_wait_timeout = {LOCK_WAIT_S}"
            f" /*M!, idle_transaction_timeout = {_ABANDONED_AFTER_S} */"
        )
        cursor.execute("SHOW VARIABLES WHERE Variable_name IN ('wsrep_on', 'read_only')")
        on = {name for name, value in cursor.fetchall() if value != "OFF"}
        if "wsrep_on" in on:
            cursor.execute("SET SESSION wsrep_sync_wait = 7")  # see what other nodes committed
            cursor.execute("START TRANSACTION")  # fails on a node that is cut off from the rest
    return "read_only" not in on
