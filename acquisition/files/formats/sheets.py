"""What the sheets of all kinds of workbook share."""

from collections.abc import Callable, Iterator
from datetime import datetime, time, timedelta
from itertools import islice

from ....analysis.errors import OrsatError, did_you_mean
from ....analysis.messages import msg
from .grid import BLOCK_ROWS, Grid, Row, Rows
from .source import InputFile

MAX_SHEET_ROWS = 2**20  # Excel's own


def chosen_sheets(visible: dict[str, bool], wanted: str | None) -> list[str]:
    """The sheet that was asked for, or else all that are visible."""
    if wanted is None:
        return [title for title, is_visible in visible.items() if is_visible]
    if wanted not in visible:
        hint = did_you_mean(wanted, visible)
        raise OrsatError(msg("has no sheet '{sheet}'{hint}", sheet=wanted, hint=hint))
    return [wanted]


def sheet_grid(
    title: str, visible: dict[str, bool], head: list[Row], read: Callable[[], Iterator[Rows]]
) -> Grid:
    return Grid(
        Rows(range(1, len(head) + 1), head),
        read,
        "",
        title,
        "row",
        tuple(filter(visible.get, visible)),
    )


def sheet_blocks(source: InputFile, stated_rows: int | None, rows: Iterator[Row]) -> Iterator[Rows]:
    last = 0
    while block := list(islice(rows, BLOCK_ROWS)):
        if last >= MAX_SHEET_ROWS:
            template = msg("the sheet is longer than the limit of {limit} rows")
            raise OrsatError(template.fill(limit=MAX_SHEET_ROWS))
        first, last = last + 1, last + len(block)
        source.fraction_read = min(last / (stated_rows or MAX_SHEET_ROWS), 1.0)
        yield Rows(range(first, last + 1), block, last)


def cell_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime):
        return value.isoformat(" ") if value.time() != time.min else value.date().isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    text = str(value)
    if not isinstance(value, float):
        return text
    # Never with three decimals, which might be taken for a group of thousands.
    return text + "0" if text[-4:-3] == "." and "e" not in text else text.removesuffix(".0")
