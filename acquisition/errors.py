"""The ways in which reading an instrument fails. Each message is the cause in words."""

from ..analysis.errors import OrsatError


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


class Refused(ReadError):
    """The instrument understood and said no."""


def excerpt(data: bytes | str, limit: int = 40) -> str:
    """The start of what an instrument sent, safe to show: text if it is text, otherwise hex."""
    text = data.decode("latin-1") if isinstance(data, bytes) else data
    if isinstance(data, str) or (text.isascii() and text.strip("\2\3\r\n").isprintable()):
        return ascii(text[:limit]) + ("…" if len(text) > limit else "")
    return data[: limit // 2].hex(" ").upper() + (" …" if len(data) > limit // 2 else "")
