"""Read a TOML file however an editor saved it."""

import codecs
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..analysis.errors import OrsatError
from ..analysis.messages import msg

MAX_FILE_BYTES = 4 * 2**20


def read_toml(path: Path, parse_float: Callable[[str], Any] = float) -> dict[str, Any]:
    """The file's tables. Every failure is an `OrsatError` that names the file."""
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise OrsatError(
            msg("{path}: cannot be read: {cause}", path=path, cause=error.strerror)
        ) from None
    if len(raw) > MAX_FILE_BYTES:
        raise OrsatError(
            msg(
                "{path}: larger than the limit of {limit} MiB",
                path=path,
                limit=MAX_FILE_BYTES // 2**20,
            )
        )
    try:
        text = _decode(raw)
    except UnicodeDecodeError:
        raise OrsatError(msg("{path}: not a text file; save it as UTF-8", path=path)) from None
    try:
        plain = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
        return tomllib.loads(plain, parse_float=parse_float)
    except tomllib.TOMLDecodeError as error:
        raise OrsatError(msg("{path}: not valid TOML: {error}", path=path, error=error)) from None
    except RecursionError:
        raise OrsatError(msg("{path}: not valid TOML: nested too deeply", path=path)) from None


def _decode(raw: bytes) -> str:
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return raw.decode("utf-32")
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return raw.decode("utf-16")
    if b"\0" in raw[:2]:  # UTF-16 with no mark
        return raw.decode("utf-16-be" if raw[0] == 0 else "utf-16-le")
    try:
        return raw.decode("utf-8-sig")
    except UnicodeDecodeError:
        return raw.decode("cp1252")  # Notepad's "ANSI" in Western Europe and the Americas
