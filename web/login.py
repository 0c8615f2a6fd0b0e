"""Who may come in: the password, the token, sessions, and the slowing of failed tries."""

import hashlib
import hmac
import logging
import time
from collections.abc import Callable
from math import ceil
from typing import Literal

from starlette.requests import Request
from starlette.responses import Response

from ..analysis.errors import OrsatError
from ..analysis.messages import msg
from ..config.web import WebSettings
from .parameters import Parameters, from_body
from .replies import Refusal, json_response

log = logging.getLogger(__name__)

Right = Literal["read", "change"]

_RIGHTS: dict[str, Right] = {"password": "change", "token": "change", "read_only_password": "read"}
SESSION_S = 30 * 86_400
FREE_FAILURES = 3
LONGEST_WAIT_S = 300
_FORGET_AFTER_S = 3600
_MAX_ADDRESSES = 1024


class _SignIn(Parameters):
    password: str


class Throttle:
    """After a few failures an address waits 1 s, then 2, 4 and so on, between tries."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._failures: dict[str, tuple[int, float]] = {}  # count, and when the last one was

    def wait_s(self, address: str) -> float:
        count, last_s = self._failures.get(self._key(address), (0, 0.0))
        if count < FREE_FAILURES:
            return 0.0
        pause_s: int = min(2 ** min(count - FREE_FAILURES, 16), LONGEST_WAIT_S)
        return max(0.0, last_s + pause_s - self._clock())

    def failed(self, address: str) -> None:
        now_s = self._clock()
        self._failures = {
            key: entry
            for key, entry in self._failures.items()
            if now_s - entry[1] < _FORGET_AFTER_S
        }
        key = self._key(address)
        self._failures[key] = self._failures.get(key, (0, 0.0))[0] + 1, now_s

    def _key(self, address: str) -> str:
        """Once the table is full, newcomers share one entry: many addresses gain nothing."""
        return address if address in self._failures or len(self._failures) < _MAX_ADDRESSES else ""


class Credentials:
    """The site's secrets. Used from the event loop only."""

    def __init__(self, settings: WebSettings) -> None:
        self._secrets: dict[bytes, Right] = {}
        for key, right in _RIGHTS.items():
            if (secret := getattr(settings, key)) is not None:
                if not secret.reveal().strip():
                    raise OrsatError(msg("web.{key} is empty", key=key))
                if self._secrets.setdefault(secret.reveal().encode(), right) != right:
                    raise OrsatError(
                        msg("web.read_only_password must differ from the other secrets")
                    )
        self._throttle = Throttle()
        # Derived, so that a wall screen stays signed in over a restart but not a new password.
        rounds = 200_000 if self._secrets else 1
        self._key = hashlib.pbkdf2_hmac("sha256", b"\0".join(self._secrets), b"orsat", rounds)

    @property
    def required(self) -> bool:
        return bool(self._secrets)

    def admit(self, request: Request) -> Right:
        """Refuse a request that has neither a session nor a right bearer token."""
        if not self.required:
            return "change"
        if right := self._session_right(request):
            return right
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            raise Refusal(401, msg("sign in, or send the header Authorization: Bearer TOKEN"))
        return self._check(request, token.strip().encode("latin-1"))

    async def sign_in(self, request: Request) -> Response:
        right = self._check(request, (await from_body(_SignIn, request)).password.encode())
        expires = str(int(time.time()) + SESSION_S)
        response = json_response({})
        response.set_cookie(
            _cookie_name(request),
            f"{expires}.{self._signature(expires, right)}",
            max_age=SESSION_S,
            httponly=True,
            samesite="strict",
            secure=request.url.is_secure or request.headers.get("origin", "").startswith("https:"),
        )
        return response

    async def sign_out(self, request: Request) -> Response:
        response = json_response({})
        response.delete_cookie(_cookie_name(request))
        return response

    def _check(self, request: Request, offered: bytes) -> Right:
        address = request.client.host if request.client else ""
        if wait_s := ceil(self._throttle.wait_s(address)):  # even a right guess learns nothing
            raise Refusal(
                429,
                msg("too many failed tries; wait {wait_s} s", wait_s=wait_s),
                retry_after_s=wait_s,
            )
        for secret, right in self._secrets.items():
            if hmac.compare_digest(offered, secret):
                return right
        self._throttle.failed(address)
        log.warning("A wrong password or token came from %s", address)
        raise Refusal(401, msg("wrong password or token"))

    def _session_right(self, request: Request) -> Right | None:
        expires, _, signature = request.cookies.get(_cookie_name(request), "").partition(".")
        for right in set(self._secrets.values()):
            if hmac.compare_digest(signature.encode(), self._signature(expires, right).encode()):
                return right if int(expires) > time.time() else None
        return None

    def _signature(self, expires: str, right: Right) -> str:
        key = self._key + (b"read" if right == "read" else b"")
        return hmac.new(key, expires.encode(), "sha256").hexdigest()


def _cookie_name(request: Request) -> str:
    """Browsers share cookies between ports, and one machine may serve several sites."""
    return f"orsat_{request.scope['server'][1]}"
