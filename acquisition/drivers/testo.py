"""The testo 300, which serves its current measurement over HTTP."""

import io
from http.client import HTTPException, HTTPResponse
from math import inf, isfinite
from typing import Any

from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...config.analyzer import AnalyzerSettings
from ...config.profile import Channel
from ..driver import Driver
from ..errors import BadReply, LinkError, NoAnswer, Refused
from ..files.formats.tjf import latest_values
from ..links.link import Link
from ..report import Report

MAX_DOCUMENT_BYTES = 2**20

_STOPPED_AFTER_S = 10.0  # a running measurement renews its time stamps


class TestoDriver(Driver):
    def __init__(self, analyzer: AnalyzerSettings) -> None:
        super().__init__(analyzer)
        _, host, port = analyzer.address
        authority = f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
        lines = ["GET /data HTTP/1.1", f"Host: {authority}", "Connection: close", "", ""]
        self._request = "\r\n".join(lines).encode()
        self._last_document = b""
        self._changed_at = 0.0

    def plan(self) -> list[str]:
        return ["HTTP GET /data"]

    def read(self, link: Link) -> Report:
        try:
            document = self._get(link)
        finally:
            link.close()
        try:
            values = latest_values(document)
        except OrsatError as error:
            raise BadReply(str(error)[:300]) from None
        if not values:
            raise BadReply(msg("the document holds no flue-gas values"))
        report = Report()
        if document != self._last_document:
            self._last_document, self._changed_at = document, link.sent_at
        elif link.sent_at - self._changed_at > _STOPPED_AFTER_S:
            report.flag("fault", msg("the measurement is stopped, so these values are old"))
        channels = self.analyzer.instrument.channels
        for quantity, value in values.items():
            if value == inf:
                report.put_over_range(quantity, channels.get(quantity) or Channel())
            elif not isfinite(value):
                report.lose(quantity, msg("no value"))
            else:
                report.values[quantity] = value
        return report

    def _get(self, link: Link) -> bytes:
        """Through the link and not an HTTP client: one deadline for all, no proxy, no redirect."""
        link.rest(self.analyzer.pause_s)
        link.request(self._request)
        incoming: Any = _Incoming(link, self.analyzer.timeout_s)
        try:
            response = HTTPResponse(incoming)
            response.begin()
            if response.status != 200:
                raise Refused(
                    msg("HTTP status {status}; is this a testo 300?", status=response.status)
                )
            document = response.read(MAX_DOCUMENT_BYTES + 1)
        except (HTTPException, ValueError) as error:
            if isinstance(error, OrsatError):
                raise
            raise BadReply(
                msg("not a whole HTTP reply ({name})", name=type(error).__name__)
            ) from None
        if response.length:
            raise BadReply(msg("the document was cut short"))
        return document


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
