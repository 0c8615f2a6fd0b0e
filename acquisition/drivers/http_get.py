"""One HTTP GET through a link and not an HTTP client: one deadline, no proxy, no redirect."""

import io
from http.client import HTTPException, HTTPResponse
from typing import Any

from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...config.analyzer import AnalyzerSettings
from ..errors import BadReply, LinkError, NoAnswer
from ..links.link import Link

MAX_DOCUMENT_BYTES = 2**20


def http_get(link: Link, analyzer: AnalyzerSettings, path: str) -> tuple[int, bytes]:
    """The status and the body. Each request has a connection of its own."""
    _, host, port = analyzer.address
    authority = f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
    request = f"GET {path} HTTP/1.1\r\nHost: {authority}\r\nConnection: close\r\n\r\n"
    if not link.is_open:
        link.open()
    incoming: Any = _Incoming(link, analyzer.timeout_s)
    try:
        link.rest(analyzer.pause_s)
        link.request(request.encode())
        response = HTTPResponse(incoming)
        response.begin()
        if 300 <= response.status < 400:
            return response.status, b""
        document = response.read(MAX_DOCUMENT_BYTES + 1)
    except (HTTPException, ValueError) as error:
        if isinstance(error, OrsatError):
            raise
        raise BadReply(msg("not a whole HTTP reply ({name})", name=type(error).__name__)) from None
    finally:
        link.close()
    if response.length:
        raise BadReply(msg("the document was cut short"))
    return response.status, document


class _Incoming(io.RawIOBase):
    """What arrives on a link, in the form that `HTTPResponse` expects of a socket."""

    def __init__(self, link: Link, timeout_s: float) -> None:
        self._link = link
        self._timeout_s = timeout_s
        self._pending = b""
        self._size = 0

    def makefile(self, mode: str) -> io.BufferedReader:
        return io.BufferedReader(self)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if not self._pending and self._link.is_open:
            self._pending = self._receive()
        data, self._pending = self._pending[: len(buffer)], self._pending[len(buffer) :]
        buffer[: len(data)] = data
        return len(data)

    def _receive(self) -> bytes:
        deadline = self._link.sent_at + self._timeout_s
        try:
            data = self._link.receive(deadline) if self._link.heard_at <= deadline else b""
        except LinkError:
            if self._size:
                return b""  # closing the connection is one way to end a reply
            raise
        if not data:
            raise NoAnswer(msg("no whole answer within {timeout_s:g} s", timeout_s=self._timeout_s))
        self._size += len(data)
        if self._size > MAX_DOCUMENT_BYTES:
            raise BadReply(
                msg("the reply is over the limit of {limit} MiB", limit=MAX_DOCUMENT_BYTES // 2**20)
            )
        return data
