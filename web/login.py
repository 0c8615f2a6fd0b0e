"""Who may come in: the password, the token, sessions, and the slowing of failed tries."""

import hashlib
import hmac
import time
from collections.abc import Callable
from math import ceil

from starlette.requests import Request
from starlette.responses import Response

from ..analysis.errors import OrsatError
from ..analysis.messages import msg
from ..config.web import WebSettings
from .parameters import Parameters, from_body
from .replies import Refusal, json_response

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
        given = {"password": settings.password, "token": settings.token}
        self._secrets = []
        for key, secret in given.items():
            if secret is not None:
                if not secret.reveal().strip():
                    raise OrsatError(msg("web.{key} is empty", key=key))
                self._secrets.append(secret.reveal().encode())
        self._throttle = Throttle()
        # Derived, so that a wall screen stays signed in over a restart but not a new password.
        rounds = 200_000 if self._secrets else 1
        self._key = hashlib.pbkdf2_hmac("sha256", b"\0".join(self._secrets), b"orsat", rounds)

    @property
    def required(self) -> bool:
        return bool(self._secrets)

    def admit(self, request: Request) -> None:
        """Refuse a request that has neither a session nor a right bearer token."""
        if not self.required or self._in_session(request):
            return
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            raise Refusal(401, msg("sign in, or send the header Authorization: Bearer TOKEN"))
        self._check(request, token.strip().encode("latin-1"))

    async def sign_in(self, request: Request) -> Response:
        self._check(request, (await from_body(_SignIn, request)).password.encode())
        expires = str(int(time.time()) + SESSION_S)
        response = json_response({})
        response.set_cookie(
            _cookie_name(request),
            f"{expires}.{self._signature(expires)}",
            max_age=SESSION_S,
            httponly=True,
            samesite="strict",
            secure=request.headers.get("origin", "").startswith("https:"),
        )
        return response

    async def sign_out(self, request: Request) -> Response:
        response = json_response({})
        response.delete_cookie(_cookie_name(request))
        return response

    def _check(self, request: Request, offered: bytes) -> None:
        address = request.client.host if request.client else ""
        if wait_s := ceil(self._throttle.wait_s(address)):  # even a right guess learns nothing
            raise Refusal(
                429,
                msg("too many failed tries; wait {wait_s} s", wait_s=wait_s),
                retry_after_s=wait_s,
            )
        if not any(hmac.compare_digest(offered, secret) for secret in self._secrets):
            self._throttle.failed(address)
            raise Refusal(401, msg("wrong password or token"))

    def _in_session(self, request: Request) -> bool:
        expires, _, signature = request.cookies.get(_cookie_name(request), "").partition(".")
        genuine = hmac.compare_digest(signature.encode(), self._signature(expires).encode())
        return genuine and int(expires) > time.time()

    def _signature(self, expires: str) -> str:
        return hmac.new(self._key, expires.encode(), "sha256").hexdigest()


def _cookie_name(request: Request) -> str:
    """Browsers share cookies between ports, and one machine may serve several sites."""
    return f"orsat_{request.scope['server'][1]}"
