"""A file's bytes and text, whatever its compression and encoding, within the size limits."""

import codecs
import gzip
import re
import shutil
import zlib
from collections import deque
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from ....analysis.errors import OrsatError
from ....analysis.messages import msg

MIB = 2**20
MAX_DOCUMENT_BYTES = 16 * MIB  # TJF and XML are parsed whole
MAX_EXPANSION = 200  # of compressed input, once it is larger than a document
_CHUNK_BYTES = MIB // 4
_GZIP = b"\x1f\x8b"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


# Code pages other than Windows-1252 give themselves away by their °C and °F.
_DEGREE_SIGNS = (
    ("cp850", rb"\xf8 ?[CF]\b|\d\xf8\s*[;,|\r\n]"),
    ("mac-roman", rb"\xa1 ?[CF]\b"),
    ("gbk", rb"\xa1\xe3[CF]|\xa1\xe6"),
    ("cp932", rb"\x81\x8b[CF]|\x81\x8e"),
    ("cp949", rb"\xa1\xc6[CF]|\xa1\xc9"),
)


def _as_windows_text(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


# Reads Windows-1252 files too, and files that were appended to in both encodings.
codecs.register_error("orsat-cp1252", _as_windows_text)


def text_decoder(head: bytes) -> codecs.IncrementalDecoder:
    """The decoder for a file that starts with these bytes."""
    encoding = _encoding(head)
    errors = "orsat-cp1252" if encoding.startswith("utf-8") else "replace"
    return codecs.getincrementaldecoder(encoding)(errors)


def _encoding(head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[:200:2].count(0), head[1:200:2].count(0)
    if abs(even - odd) > len(head[:200]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    if "\ufffd" not in head.decode("utf-8", "replace")[:-1]:
        return "utf-8"
    return next((name for name, degrees in _DEGREE_SIGNS if re.search(degrees, head)), "utf-8")


def refuse_expansion(unpacked_bytes: int, packed_bytes: int) -> None:
    if unpacked_bytes > max(MAX_DOCUMENT_BYTES, MAX_EXPANSION * packed_bytes):
        raise OrsatError(
            msg(
                "unpacks to more than the limit of {limit} times its size",
                limit=MAX_EXPANSION,
            )
        )


class InputFile:
    """A file that can be read several times, even if it came through a pipe."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.fraction_read = 0.0
        try:
            if not path.is_file():
                self._keep_a_copy()
            self.size = self.path.stat().st_size
            self.head = next(self._chunks(), b"")
            if self._packed:
                deque(self._chunks(), 0)  # damage and size show before any row is used
        except OSError as error:
            raise OrsatError(msg("cannot be read: {cause}", cause=error.strerror)) from None

    def _keep_a_copy(self) -> None:
        with self.path.open("rb") as pipe:
            if not self.path.is_fifo():
                raise OrsatError(msg("is neither a file nor a pipe"))
            self._folder = TemporaryDirectory(prefix="orsat-")
            self.path = Path(self._folder.name) / "piped"
            with self.path.open("wb") as copy:
                shutil.copyfileobj(pipe, copy)

    def _chunks(self) -> Iterator[bytes]:
        with self.path.open("rb") as file:
            self._packed = file.peek(2).startswith(_GZIP)
            stream = gzip.GzipFile(fileobj=file) if self._packed else file
            try:
                while chunk := stream.read(_CHUNK_BYTES):
                    refuse_expansion(stream.tell(), file.tell())
                    self.fraction_read = min(file.tell() / max(self.size, 1), 1.0)
                    yield chunk
            except (EOFError, zlib.error, gzip.BadGzipFile):
                raise OrsatError(msg("the gzip data is damaged or cut short")) from None

    def text(self) -> Iterator[str]:
        """The whole text, in pieces."""
        decoder = text_decoder(self.head)
        yield from map(decoder.decode, self._chunks())
        yield decoder.decode(b"", final=True)

    def document(self) -> str:
        """The whole text of a file that cannot be streamed."""
        whole = bytearray()
        for chunk in self._chunks():
            whole += chunk
            if len(whole) > MAX_DOCUMENT_BYTES:
                limit = MAX_DOCUMENT_BYTES // MIB
                raise OrsatError(
                    msg("larger than the limit of {limit} MiB for TJF and XML", limit=limit)
                )
        return text_decoder(self.head).decode(whole, final=True)
