"""What every request passes first: the Host, the origin and the credentials."""

import re
import socket
from asyncio import CancelledError
from contextlib import suppress
from ipaddress import ip_address

from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ..analysis.messages import msg
from ..config.web import WebSettings
from .login import Credentials
from .replies import Refusal

# plotly.js adds its rules to an empty <style> element; the hash is that of the empty text.
_POLICY = (
    "default-src 'none'; script-src 'self'; connect-src 'self'; img-src 'self' data:; "
    "style-src 'self' 'sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU='; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_HEADERS = [
    (b"content-security-policy", _POLICY.encode()),
    (b"x-content-type-options", b"nosniff"),
    (b"x-frame-options", b"DENY"),
    (b"referrer-policy", b"same-origin"),
    (b"cross-origin-resource-policy", b"same-origin"),
]
_AUTHORITY = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+?)\.?)(?::\d{1,5})?")
# These hold nothing of the site. Every other path, present or future, needs the credentials.
_OPEN_PATHS = re.compile(r"/|/visit|/healthz|/static/.*|/ui/(messages|sign-in)")


class Guard:
    """ASGI middleware around the whole application."""

    def __init__(
        self, app: ASGIApp, settings: WebSettings, credentials: Credentials, loopback: bool
    ) -> None:
        self._app = app
        self._credentials = credentials
        self._loopback = loopback
        self._proxy_names = set(settings.allowed_hosts)
        self._names = {"localhost", settings.host.lower(), *settings.allowed_hosts}
        if not loopback:
            machine = socket.gethostname().lower()
            self._names |= {machine, f"{machine}.local"}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = [*message["headers"], *_HEADERS]
                if all(name != b"cache-control" for name, _ in headers):
                    headers.append((b"cache-control", b"no-store"))
                message["headers"] = headers
            await send(message)

        app = self._app
        try:
            self._check(Request(scope))
        except Refusal as refusal:
            app = refusal.response(Request(scope))
        with suppress(CancelledError):  # a download that a shutdown cuts short needs no traceback
            await app(scope, receive, send_with_headers)

    def _check(self, request: Request) -> None:
        host = request.headers.get("host", "").lower()
        if not self._is_ours(_host_name(host)):
            raise Refusal(400, msg("unknown Host; add this server's name to web.allowed_hosts"))
        if request.method not in ("GET", "HEAD") and not self._same_origin(request, host):
            raise Refusal(403, msg("a page from another origin may not change anything"))
        if not _OPEN_PATHS.fullmatch(request.scope["path"]):
            request.state.right = self._credentials.admit(request)
            changes = (
                request.method not in ("GET", "HEAD") and request.scope["path"] != "/ui/sign-out"
            )
            if changes and request.state.right == "read":
                raise Refusal(403, msg("this password can only look; it may not change anything"))

    def _is_ours(self, name: str) -> bool:
        """A stranger can point a name of theirs at this machine, but not an address."""
        if name in self._names:
            return True
        try:
            return ip_address(name).is_loopback or not self._loopback
        except ValueError:
            return False

    def _same_origin(self, request: Request, host: str) -> bool:
        """Browsers say where a request comes from. Other programs say nothing, and pass."""
        if request.headers.get("sec-fetch-site", "same-origin") not in ("same-origin", "none"):
            return False
        origin = request.headers.get("origin")
        if origin is None:
            return True
        authority = origin.lower().partition("://")[2]
        return authority == host or authority in self._proxy_names  # a proxy may rewrite Host


def _host_name(authority: str) -> str:
    match = _AUTHORITY.fullmatch(authority)
    return match[1] or match[2] if match else ""
