"""The sheets of an xlsx workbook as rows of cells. openpyxl streams them, and knows percents."""

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from itertools import islice
from typing import Any

from openpyxl import load_workbook

from ....analysis.errors import OrsatError
from ....analysis.messages import msg
from .grid import HEAD_ROWS, MAX_COLUMNS, Grid, Row, Rows
from .sheets import cell_text, chosen_sheets, sheet_blocks, sheet_grid
from .source import MIB, InputFile, refuse_expansion

MAX_UNPACKED_BYTES = 1024 * MIB
MAX_TABLE_BYTES = 64 * MIB  # of each part that is held in memory, such as the shared texts


def workbook_grids(source: InputFile, sheet: str | None) -> list[Grid]:
    """Each sheet, or the one asked for."""
    with _opened(source) as book:
        sheets = {page.title: page for page in book.worksheets}
        visible = {title: page.sheet_state == "visible" for title, page in sheets.items()}
        return [
            sheet_grid(
                title,
                visible,
                list(islice(_rows(sheets[title]), HEAD_ROWS)),
                partial(_read, source, title),
            )
            for title in chosen_sheets(visible, sheet)
        ]


def _read(source: InputFile, title: str) -> Iterator[Rows]:
    with _opened(source) as book:
        yield from sheet_blocks(source, book[title].max_row, _rows(book[title]))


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
        raise OrsatError(msg("a zip archive but no workbook; unpack it, or save it as xlsx or CSV"))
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
    # A true percent format shows a hundred times what is stored; a quoted "%" does not.
    if type(value) in (int, float) and "%" in "".join(
        cell.number_format.replace("\\%", "").split('"')[::2]
    ):
        return cell_text(round(value * 100, 12)) + "%"
    return cell_text(value)
