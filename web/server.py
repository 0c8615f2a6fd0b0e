"""The dashboard's listening socket and its thread."""

import logging
import socket
import ssl
import threading
from collections.abc import Callable, Sequence
from ipaddress import ip_address

import uvicorn
from starlette.routing import Route

from ..analysis.errors import OrsatError
from ..analysis.messages import msg
from ..config.site import Site
from ..config.web import WebSettings
from ..storage.health import DaemonHealth
from .app import create_app
from .backend import Backend, WithNewest
from .guard import Guard
from .login import Credentials

MAX_CONNECTIONS = 200
_STOP_TIMEOUT_S = 5


class CannotListen(OrsatError):
    """The port is taken, or the address is not up. It may work later."""


class Dashboard:
    """Serves one database. `health` is the daemon's own, where it runs in this process.

    `routes` go in front of the usual ones. `with_newest` puts the daemon's newest readings, which
    may not be stored yet, in place of the stored ones.
    """

    def __init__(
        self,
        site: Site,
        health: Callable[[], DaemonHealth] | None = None,
        routes: Sequence[Route] = (),
        with_newest: WithNewest | None = None,
    ) -> None:
        self._routes, self._with_newest = routes, with_newest
        self._site = site
        self._health = health
        self._settings = site.web or WebSettings()
        self._port = self._settings.port
        self._running: tuple[uvicorn.Server, threading.Thread, Backend] | None = None

    @property
    def url(self) -> str:
        host = self._settings.host
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
        scheme = "https" if self._settings.cert_file else "http"
        return f"{scheme}://{f'[{host}]' if ':' in host else host}:{self._port}/"

    def start(self) -> None:
        """Listen, and answer from a thread. The database need not be there yet."""
        settings = self._settings
        family, address, credentials = safe_binding(settings)
        loopback = ip_address(address).is_loopback
        listener = _listen(family, address, settings.port)
        self._port = listener.getsockname()[1]
        backend = Backend(self._site, self._health, self._with_newest)
        server = _server(
            Guard(create_app(backend, credentials, self._routes), settings, credentials, loopback),
            settings,
        )
        thread = threading.Thread(target=server.run, args=([listener],), name="web", daemon=True)
        thread.start()
        self._running = server, thread, backend

    def stop(self) -> None:
        if self._running:
            server, thread, backend = self._running
            self._running = None
            server.should_exit = True
            thread.join(_STOP_TIMEOUT_S)
            backend.close()


def safe_binding(settings: WebSettings) -> tuple[socket.AddressFamily, str, Credentials]:
    """Raises `OrsatError` for a secret that is not there, or an open address without one."""
    credentials = Credentials(settings)
    _check_certificate(settings)
    family, address = _resolve(settings)
    if not ip_address(address).is_loopback and not credentials.required:
        raise OrsatError(
            msg(
                "web.host '{host}' can be reached from other machines; set web.password "
                "or web.token, or leave host at 127.0.0.1",
                host=settings.host,
            )
        )
    return family, address, credentials


def _check_certificate(settings: WebSettings) -> None:
    """The server's own thread would fail over it unseen."""
    if settings.cert_file:
        try:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(settings.cert_file, settings.key_file, password="")
        except ssl.SSLError:
            raise OrsatError(
                msg(
                    "web.cert_file and web.key_file should hold a PEM certificate "
                    "and its key, with no passphrase"
                )
            ) from None
        except OSError as error:
            raise OrsatError(
                msg("web.cert_file or web.key_file cannot be read: {cause}", cause=error.strerror)
            ) from None


def _resolve(settings: WebSettings) -> tuple[socket.AddressFamily, str]:
    """The address that will be bound, so that it is judged and not its name."""
    try:
        found = socket.getaddrinfo(settings.host, None, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError):
        raise CannotListen(
            msg("web.host '{host}' is not an address of this machine", host=settings.host)
        ) from None
    family, *_, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
    return family, str(address[0])


def _listen(family: socket.AddressFamily, address: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server((address, port), family=family)
    except OSError as error:
        cause = str(error.strerror).partition(" (while")[0]
        raise CannotListen(
            msg(
                "the dashboard cannot listen on {address} port {port}: {cause}; choose "
                "another web.port or web.host",
                address=address,
                port=port,
                cause=cause,
            )
        ) from None
    # Connections inherit it; without it a reply's body waits 40 ms behind its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _server(app: Guard, settings: WebSettings) -> uvicorn.Server:
    config = uvicorn.Config(
        app,
        interface="asgi3",
        loop="asyncio",
        http="h11",
        ws="none",
        lifespan="off",
        log_config=None,
        log_level=logging.ERROR,
        access_log=False,
        server_header=False,
        proxy_headers=False,  # a client must not choose the address that its failures count against
        limit_concurrency=MAX_CONNECTIONS,
        timeout_graceful_shutdown=2,
        ssl_certfile=settings.cert_file,
        ssl_keyfile=settings.key_file,
    )
    return uvicorn.Server(config)
