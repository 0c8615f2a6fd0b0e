"""Rows of text cells: what every format is turned into before it is understood."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ....analysis.errors import OrsatError
from ....analysis.messages import msg
from ..problems import RowWord

Row = list[str]
BLOCK_ROWS = 8192
HEAD_ROWS = 500  # the header must lie within these
MAX_COLUMNS = 2000
MAX_DOCUMENT_VALUES = 1_000_000


class Rows(NamedTuple):
    lines: Sequence[int]  # where each row starts in the file, from 1
    cells: list[Row]
    # Only a format says these, so that the count of lines rests on the file itself.
    last_line: int = 0
    continued: int = 0  # further lines of rows that hold a line break


@dataclass(frozen=True)
class Grid:
    """One way to see a file as a table: with one separator, or one sheet."""

    head: Rows
    read: Callable[[], Iterator[Rows]]  # from the top, afresh each time
    separator: str = ""
    sheet: str = ""
    row_word: RowWord = "line"  # what messages call a row
    all_sheets: tuple[str, ...] = ()  # of its workbook


def document_grid(maker: str, header: Row, measurements: Iterable[Row]) -> Grid:
    """A document's measurements, numbered from 1, under a title and a header."""
    if len(header) > MAX_COLUMNS:
        raise OrsatError(msg("has more than the limit of {limit} channels", limit=MAX_COLUMNS))
    rows = [[maker], header]
    for row in measurements:
        rows.append(row)
        if len(rows) * len(header) > MAX_DOCUMENT_VALUES:
            raise OrsatError(
                msg(
                    "has more than the limit of {limit} values",
                    limit=MAX_DOCUMENT_VALUES,
                )
            )
    whole = Rows(range(-1, len(rows) - 1), rows, len(rows) - 2)
    head = Rows(whole.lines[:HEAD_ROWS], rows[:HEAD_ROWS])
    return Grid(head, lambda: iter([whole]), row_word="measurement")
