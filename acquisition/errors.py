"""The ways in which reading an instrument fails. Each message is the cause in words."""

import re
from collections.abc import Hashable

from ..analysis.errors import OrsatError
from ..analysis.messages import Message

_DETAILS = re.compile(r"""'.*'|".*"|\b[0-9A-Fa-f]{2}\b|\d|[\s…]""")


class ReadError(OrsatError):
    """This poll gave no sample."""


class LinkError(ReadError):
    """The port or the connection cannot be opened, or was lost."""


class NoAnswer(ReadError):
    """Nothing came in time."""


class BadReply(ReadError):
    """Something came, but not the answer to this request. The answer may still follow."""


class DamagedReply(BadReply):
    """The answer came and failed its checksum, so nothing more is on its way."""


class Postponed(ReadError):
    """No failure: the unit leaves the link to others until its exchange's `quiet_until`."""


class Refused(ReadError):
    """The instrument understood and said no."""


def kind_of(cause: str) -> Hashable:
    """The same for faults that differ only in their bytes and numbers."""
    if isinstance(cause, Message):
        inner = (value for value in cause.values.values() if isinstance(value, Message))
        return cause.template, *map(kind_of, inner)
    return _DETAILS.sub("", cause)


def excerpt(data: bytes | str, limit: int = 40) -> str:
    """The start of what an instrument sent, safe to show: text if it is text, otherwise hex."""
    text = data.decode("latin-1") if isinstance(data, bytes) else data
    if isinstance(data, str) or (text.isascii() and text.strip("\2\3\r\n").isprintable()):
        return ascii(text[:limit]) + ("…" if len(text) > limit else "")
    return data[: limit // 2].hex(" ").upper() + (" …" if len(data) > limit // 2 else "")
