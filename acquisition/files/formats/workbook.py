"""The sheets of an xlsx workbook as rows of cells."""

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import datetime, time, timedelta
from functools import partial
from itertools import islice
from typing import Any

from openpyxl import load_workbook

from ....analysis.errors import OrsatError, did_you_mean
from ....analysis.messages import msg
from .grid import BLOCK_ROWS, HEAD_ROWS, MAX_COLUMNS, Grid, Row, Rows
from .source import MIB, InputFile, refuse_expansion

MAX_UNPACKED_BYTES = 1024 * MIB
MAX_TABLE_BYTES = 64 * MIB  # of each part that is held in memory, such as the shared texts
MAX_SHEET_ROWS = 2**20  # Excel's own


def workbook_grids(source: InputFile, sheet: str | None) -> list[Grid]:
    """Each sheet, or the one asked for."""
    with _opened(source) as book:
        sheets = {page.title: page for page in book.worksheets}
        if sheet is not None and sheet not in sheets:
            raise OrsatError(
                msg("has no sheet '{sheet}'{hint}", sheet=sheet, hint=did_you_mean(sheet, sheets))
            )
        heads = {
            title: list(islice(_rows(page), HEAD_ROWS))
            for title, page in sheets.items()
            if title == sheet or (sheet is None and page.sheet_state == "visible")
        }
    return [
        Grid(Rows(range(1, len(head) + 1), head), partial(_read, source, title), "", title, "row")
        for title, head in heads.items()
    ]


def _read(source: InputFile, title: str) -> Iterator[Rows]:
    with _opened(source) as book:
        stated_rows = book[title].max_row or MAX_SHEET_ROWS
        rows, first = _rows(book[title]), 1
        while block := list(islice(rows, BLOCK_ROWS)):
            if first > MAX_SHEET_ROWS:
                raise OrsatError(
                    msg(
                        "the sheet is longer than the limit of {max_sheet_rows} rows",
                        max_sheet_rows=MAX_SHEET_ROWS,
                    )
                )
            source.fraction_read = min((first + len(block)) / stated_rows, 1.0)
            yield Rows(range(first, first + len(block)), block)
            first += len(block)


@contextmanager
def _opened(source: InputFile) -> Iterator[Any]:
    # openpyxl warns of the styles and extensions that it skips, which hold no values.
    warnings.filterwarnings("ignore", module="openpyxl")
    try:
        with source.path.open("rb") as file:
            _check_archive(zipfile.ZipFile(file), source.size)
            book = load_workbook(file, read_only=True, data_only=True, keep_links=False)
            with closing(book):
                yield book
    except OrsatError:
        raise
    except Exception as error:  # openpyxl lets out whatever a damaged part happens to raise
        raise OrsatError(msg("not a readable xlsx workbook: {error}", error=error)) from None


def _check_archive(archive: zipfile.ZipFile, packed_bytes: int) -> None:
    parts = archive.infolist()
    if not any(part.filename.startswith("xl/") for part in parts):
        raise OrsatError(
            msg("a zip archive but no xlsx workbook; unpack it, or save it as xlsx or CSV")
        )
    unpacked_bytes = sum(part.file_size for part in parts)
    refuse_expansion(unpacked_bytes, packed_bytes)
    if unpacked_bytes > MAX_UNPACKED_BYTES:
        raise OrsatError(
            msg("unpacks to more than the limit of {limit} MiB", limit=MAX_UNPACKED_BYTES // MIB)
        )
    for part in parts:
        if part.file_size > MAX_TABLE_BYTES and not part.filename.startswith("xl/worksheets/"):
            limit = MAX_TABLE_BYTES // MIB
            raise OrsatError(
                msg(
                    "its part {filename} is larger than the limit of {limit} MiB",
                    filename=part.filename,
                    limit=limit,
                )
            )


def _rows(page: Any) -> Iterator[Row]:
    page.reset_dimensions()  # some programs state a wrong size, which would cut the sheet
    for row in page.iter_rows():
        yield [_text(cell) for cell in row[: MAX_COLUMNS + 1]]


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime):
        return value.isoformat(" ") if value.time() != time.min else value.date().isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    # A true percent format shows a hundred times what is stored; a quoted "%" does not.
    if "%" in "".join(cell.number_format.replace("\\%", "").split('"')[::2]):
        return _number(round(value * 100, 12)) + "%"
    return _number(value)


def _number(value: float) -> str:
    """Never with three decimals, which might be taken for a group of thousands."""
    text = repr(value)
    return text + "0" if text[-4:-3] == "." and "e" not in text else text
