"""The server side of HTTP, as far as an instrument needs it."""

from dataclasses import dataclass
from http import HTTPStatus

from ..faults import Feature
from .base import Instrument


@dataclass
class HttpInstrument(Instrument):
    """A request is its first line."""

    scheme = "http"

    @property
    def features(self) -> set[Feature]:
        return {"polled"}

    def take_request(self, received: bytearray) -> bytes | None:
        head, found, _ = bytes(received).partition(b"\r\n\r\n")
        if not found:
            return None
        del received[: len(head) + len(found)]
        return head.partition(b"\r\n")[0]


def response(status: HTTPStatus, content_type: str, text: str) -> bytes:
    body = text.encode()
    return (
        f"HTTP/1.1 {status.value} {status.phrase}\r\nContent-Type: {content_type}\r\n"
        f"Content-Length: {len(body)}\r\n\r\n"
    ).encode() + body
