"""From the URLs of a site file to where the database is, and a name that is safe to show."""

from dataclasses import dataclass, field
from pathlib import Path

from sqlalchemy import URL, exc, make_url

from ...analysis.messages import msg
from ...config.storage import StorageSettings
from ..errors import DatabaseRefused

_OUR_DRIVERS = {
    "postgres": "postgresql+psycopg",
    "postgresql": "postgresql+psycopg",
    "mariadb": "mysql+pymysql",
    "mysql": "mysql+pymysql",
}


@dataclass(frozen=True)
class DatabaseAddress:
    """A SQLite file, or the nodes of one server database."""

    name: str  # holds no password
    file: Path | None = None
    nodes: tuple[URL, ...] = field(default=(), repr=False)

    @classmethod
    def of_file(cls, file: Path) -> "DatabaseAddress":
        return cls(str(file), file=file.resolve())

    def without_secrets(self, text: str) -> str:
        for node in self.nodes:
            for secret in (node.password, *node.normalized_query.get("password", ())):
                text = text.replace(secret, "***") if secret and secret in text else text
        return text


def address_of(settings: StorageSettings) -> DatabaseAddress:
    """Raises `OrsatError` for a URL that can never work."""
    nodes = tuple(_parse(url.reveal()) for url in (settings.url, *settings.fallback_urls))
    first = nodes[0]
    if first.get_backend_name() != "sqlite":
        if any(node.drivername != first.drivername for node in nodes):
            raise DatabaseRefused(
                msg("storage.fallback_urls must be of the same kind as storage.url")
            )
        kind = "postgresql" if first.get_backend_name() == "postgresql" else "mariadb"
        if kind == "mariadb" and not all(node.database for node in nodes):
            raise DatabaseRefused(
                msg("storage.url must name the database, as in mariadb://HOST/orsat")
            )
        shown = URL.create(kind, first.username, None, first.host, first.port, first.database)
        return DatabaseAddress(str(shown), nodes=nodes)
    if len(nodes) > 1:
        raise DatabaseRefused(msg("storage.fallback_urls are for a cluster; SQLite has none"))
    if first.host or not first.database or first.database == ":memory:":
        raise DatabaseRefused(msg("storage.url must name a file, as in sqlite:///orsat.db"))
    return DatabaseAddress.of_file(settings.folder / Path(first.database).expanduser())


def _parse(text: str) -> URL:
    try:
        url = make_url(text)
    except (exc.ArgumentError, ValueError):
        url = None
    # A bare @ or / in a password pushes the rest of it into parts that errors would show.
    if url is None or (url.drivername != "sqlite" and "@" in f"{url.host}{url.database}"):
        raise DatabaseRefused(
            msg(
                "storage.url cannot be read: write sqlite:///FILE or "
                "postgresql://USER:PASSWORD@HOST:PORT/NAME, with %40 for @, %2F for / "
                "and %25 for % in a password"
            )
        )
    if url.get_backend_name() not in ("sqlite", *_OUR_DRIVERS):
        raise DatabaseRefused(msg("storage.url must be of SQLite, PostgreSQL or MariaDB"))
    return url.set(drivername=_OUR_DRIVERS.get(url.drivername, url.drivername))
