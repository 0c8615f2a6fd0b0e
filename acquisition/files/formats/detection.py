"""Tell a file's format by its content, never by its name."""

import re

from ....analysis.errors import OrsatError
from ....analysis.messages import msg
from .delimited import delimited_grids
from .grid import Grid
from .source import InputFile, text_decoder
from .tjf import tjf_grid
from .ziv import ziv_grid

_SNIFFED_BYTES = 4096
_JSON = re.compile(r"((```|//|/\*).*\s+)?(\{\s*[\"}/]|\[\s*[{\[\]])")
_XML = re.compile(r"<(\?xml|!|[\w:]+(\s+[\w:]+\s*=|>\s*<))")
_BINARY = re.compile(r"[\x01-\x08\x0e-\x19]")


def grids_of(source: InputFile, sheet: str | None) -> list[Grid]:
    """Each way in which the file might be a table."""
    if source.head.startswith(b"PK\x03\x04"):
        from .workbook import workbook_grids

        return workbook_grids(source, sheet)
    if source.head.startswith(b"\xd0\xcf\x11\xe0"):
        raise OrsatError(msg("an old or password-protected Excel file; save it as xlsx or CSV"))
    start = text_decoder(source.head).decode(source.head[:_SNIFFED_BYTES]).lstrip("\0\r\n\t ")
    if not start and len(source.head) <= _SNIFFED_BYTES:
        raise OrsatError(msg("the file is empty"))
    if start.startswith("%PDF") or len(_BINARY.findall(start)) > 2 + len(start) / 50:
        raise OrsatError(msg("not a CSV, TSV, xlsx, TJF or ZIV XML file"))
    if _JSON.match(start):
        return [tjf_grid(source.document())]
    if _XML.match(start):
        return [ziv_grid(source.document())]
    return delimited_grids(source)
