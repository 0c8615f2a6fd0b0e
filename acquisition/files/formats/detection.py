"""Tell a file's format by its content, never by its name."""

import re
import zipfile

from ....analysis.errors import OrsatError
from ....analysis.messages import msg
from .delimited import delimited_grids
from .grid import Grid
from .other_workbooks import other_workbook_grids
from .source import InputFile, text_decoder
from .tjf import tjf_grid
from .ziv import ziv_grid

_SNIFFED_BYTES = 4096
_JSON = re.compile(r"((```|//|/\*).*\s+)?(\{\s*[\"}/]|\[\s*[{\[\]])")
_XML = re.compile(r"<(\?xml|!|[\w:]+(\s+[\w:]+\s*=|>\s*<))")
_BINARY = re.compile(r"[\x01-\x08\x0e-\x19]")


def grids_of(source: InputFile, sheet: str | None) -> list[Grid]:
    """Each way in which the file might be a table."""
    is_zip = source.head.startswith(b"PK\x03\x04")
    if source.head.startswith(b"\xd0\xcf\x11\xe0"):
        return other_workbook_grids(source, "xls", sheet)
    if is_zip and _is_ods(source):
        return other_workbook_grids(source, "ods", sheet)
    if is_zip:
        from .workbook import workbook_grids

        return workbook_grids(source, sheet)
    start = text_decoder(source.head).decode(source.head[:_SNIFFED_BYTES]).lstrip("\0\r\n\t ")
    if not start and len(source.head) <= _SNIFFED_BYTES:
        raise OrsatError(msg("the file is empty"))
    if start.startswith("%PDF") or len(_BINARY.findall(start)) > 2 + len(start) / 50:
        raise OrsatError(msg("not a CSV, TSV, xlsx, xls, ods, TJF or ZIV XML file"))
    if _JSON.match(start):
        return [tjf_grid(source.document())]
    if _XML.match(start):
        return [ziv_grid(source.document())]
    return delimited_grids(source)


def _is_ods(source: InputFile) -> bool:
    try:
        with zipfile.ZipFile(source.path) as archive:
            return "content.xml" in archive.namelist()
    except (zipfile.BadZipFile, NotImplementedError, UnicodeError):
        return False  # the reader of xlsx says what is wrong
