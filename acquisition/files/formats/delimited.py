"""CSV, TSV and other separated text as rows of cells."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from ....analysis.errors import OrsatError
from ....analysis.messages import msg
from .grid import BLOCK_ROWS, HEAD_ROWS, Grid, Row, Rows
from .source import MIB, InputFile

MAX_LINE_LETTERS = MIB // 8
_MAX_LINES_IN_A_CELL = 20
# Two spaces stand for any wider gap, and one space for any gap at all.
_SEPARATORS = (",", ";", "\t", "|", "  ", " ")
_WIDE_GAP = re.compile(r"\s{2,}")
_ROWS_COMPARED = 10  # above a last line that may be cut short
_BARE_NUMBER = re.compile(r"-?\d[\d.,]*")


def delimited_grids(source: InputFile) -> list[Grid]:
    """The file under each separator that it might use."""
    head: list[str] = []
    for lines, _ in _lines(source):
        head += lines
        if len(head) >= HEAD_ROWS or sum(map(len, head)) > 4 * MIB:
            break
    head = head[:HEAD_ROWS]
    used = [mark for mark in _SEPARATORS if mark == ";" or any(mark in line for line in head)]
    return [Grid(_split(head, 1, mark), partial(_read, source, mark), mark) for mark in used]


def _read(source: InputFile, separator: str) -> Iterator[Rows]:
    first = 1
    for lines, is_unended in _lines(source):
        rows = _split(lines, first, separator)
        if is_unended and _ends_mid_number(rows.cells):
            rows.cells[-1][-1] += " (cut short)"  # and so a bad cell like any other
        yield rows
        first += len(lines)


def _ends_mid_number(rows: list[Row]) -> bool:
    """Whether an unended last line stops before the digits that the rows above it all have."""
    *above, last = rows[-_ROWS_COMPARED - 1 :]
    if not (last and _BARE_NUMBER.fullmatch(last[-1].strip())):
        return False
    *others, own = [
        re.sub(r"\d", "0", cell)
        for row in (*above, last)
        if len(row) >= len(last) and _BARE_NUMBER.fullmatch(cell := row[len(last) - 1].strip())
    ]
    # A small table typed by hand may well end, whole, with a shorter number.
    telling = len(others) == _ROWS_COMPARED or (bool(others) and len(last) < len(above[-1]))
    return telling and all(other != own and other.startswith(own) for other in others)


def _lines(source: InputFile) -> Iterator[tuple[list[str], bool]]:
    """Blocks of whole lines, which do not end inside a quoted cell.

    With each comes whether it ends the file with no line end.
    """
    lines: list[str] = []
    rest = ""
    for piece in source.text():
        text = rest + piece.replace("\0", "")  # a power cut leaves runs of NUL
        held = "\r" if text.endswith("\r") else ""  # its line feed may be in the next piece
        *whole, rest = _unix(text.removesuffix(held)).split("\n")
        if max(map(len, [*whole, rest])) > MAX_LINE_LETTERS:
            raise OrsatError(
                msg(
                    "a line is longer than the limit of {limit} characters",
                    limit=MAX_LINE_LETTERS,
                )
            )
        rest += held
        lines += whole
        while len(lines) > BLOCK_ROWS + _MAX_LINES_IN_A_CELL:
            end = _block_end(lines, BLOCK_ROWS)
            yield lines[:end], False
            del lines[:end]
        if len(lines) > 2 * _MAX_LINES_IN_A_CELL and sum(map(len, lines)) > 2 * MIB:
            end = _block_end(lines, len(lines) - _MAX_LINES_IN_A_CELL)
            yield lines[:end], False
            del lines[:end]
    *whole, rest = rest.rstrip("\x1a").split("\r")
    yield [*lines, *whole, *filter(None, [rest])], bool(rest)


def _unix(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _block_end(lines: list[str], wanted: int) -> int:
    quotes = "".join(lines[:wanted]).count('"')
    for end in range(wanted, wanted + _MAX_LINES_IN_A_CELL):
        if quotes % 2 == 0:
            return end
        quotes += lines[end].count('"')
    return wanted


def _split(lines: list[str], first: int, separator: str) -> Rows:
    numbers, last = range(first, first + len(lines)), first + len(lines) - 1
    if separator == "  ":
        return Rows(numbers, [_WIDE_GAP.split(line.strip()) for line in lines], last)
    if separator == " ":
        lines = [" ".join(line.split()) for line in lines]
    if '"' not in "".join(lines):
        return Rows(numbers, [line.split(separator) for line in lines], last)
    starts, rows, index = [], [], 0
    while index < len(lines):
        starts.append(first + index)
        count = _lines_in_row(lines, index, separator)
        rows.append(_cells("\n".join(lines[index : index + count]), separator))
        index += count
    return Rows(starts, rows, last, len(lines) - len(rows))


def _lines_in_row(lines: list[str], index: int, separator: str) -> int:
    """More than one where a quoted cell holds a line break. A stray quote swallows no rows."""
    text = lines[index]
    if text.count('"') % 2 == 0:
        return 1
    in_a_row = max(text.count(separator), 2)
    for count, later in enumerate(lines[index + 1 : index + _MAX_LINES_IN_A_CELL], start=2):
        if later.partition('"')[0].count(separator) >= in_a_row:
            break
        text += "\n" + later
        if text.count('"') % 2 == 0:
            with suppress(csv.Error):
                next(csv.reader([text], delimiter=separator, skipinitialspace=True, strict=True))
                return count
            break
    return 1


def _cells(text: str, separator: str) -> list[str]:
    if text.count('"') % 2:
        return [cell.strip('"') for cell in text.split(separator)]
    try:
        return next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return text.split(separator)
