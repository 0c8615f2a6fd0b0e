"""The options of every command that reads a log file, and what it says of the file."""

import gc
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import wraps
from pathlib import Path
from typing import Any, TypeVar

import click

from ..acquisition.files.log import LogFile, open_log
from ..acquisition.files.options import DecimalMark, FileOptions, parse_pairs, parse_zone
from ..analysis.messages import msg
from .language import say
from .output import note
from .typed_options import LOCAL_TIME

Item = TypeVar("Item")
DECIMAL_MARKS: dict[str, DecimalMark] = {"point": ".", "comma": ","}
_BAR_STEPS = 1000
_OBJECTS_PER_COLLECTION = 100_000

file_argument = click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
_OPTIONS = (
    click.option(
        "--map",
        "mapping",
        multiple=True,
        metavar="QUANTITY=COLUMN",
        help="Take a column, by heading or number, for a quantity or for time, date, fuel, basis,"
        " status, or a list's tag and value. With no COLUMN, leave the quantity out.",
    ),
    click.option(
        "--unit",
        "units",
        multiple=True,
        metavar="QUANTITY=UNIT",
        help="The unit of a quantity's column, as in flue_temp_c=F or time=s.",
    ),
    click.option(
        "--timezone",
        "zone",
        metavar="ZONE",
        help="Of the file's times, as Europe/Madrid or +01:00.",
    ),
    click.option(
        "--date-order",
        type=click.Choice(["dmy", "mdy", "ymd"]),
        help="Of dates such as 04/12/15, where the file does not show it.",
    ),
    click.option(
        "--decimal",
        type=click.Choice(list(DECIMAL_MARKS)),
        help="The decimal mark, where the file does not show it.",
    ),
    click.option(
        "--start",
        type=LOCAL_TIME,
        metavar="TIME",
        help="When a log with only clock or elapsed times began.",
    ),
    click.option("--sheet", metavar="NAME", help="The sheet of a workbook."),
)


def file_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the options, and passes them to the command as `file_options: FileOptions`."""

    @wraps(command)
    def gathered(
        *,
        mapping: tuple[str, ...],
        units: tuple[str, ...],
        zone: str | None,
        decimal: str | None,
        start: datetime | None,
        **others: Any,
    ) -> None:
        options = FileOptions(
            mapping=parse_pairs(mapping),
            units=parse_pairs(units, "--unit"),
            zone=parse_zone(zone) if zone else None,
            date_order=others.pop("date_order"),
            decimal=DECIMAL_MARKS.get(decimal or ""),
            start=start,
            sheet=others.pop("sheet"),
        )
        with _rare_collections():
            command(file_options=options, **others)

    for option in reversed(_OPTIONS):
        gathered = option(gathered)
    return gathered


@contextmanager
def _rare_collections() -> Iterator[None]:
    """A block's rows are many lists and no cycle, and looking for cycles among them is slow."""
    usual = gc.get_threshold()
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def open_and_describe(file: Path, options: FileOptions) -> LogFile:
    """Open the log, and say which column was taken for what."""
    log = open_log(file, options)
    for line in log.notes:
        note(line)
    return log


def with_progress(log: LogFile, blocks: Iterable[Item], *, show_bar: bool = True) -> Iterator[Item]:
    """The blocks, with a bar on a terminal if there are many, then the account of the lines."""
    remaining = iter(blocks)
    for block in remaining:
        yield block
        if show_bar and log.fraction_read < 1 and sys.stderr.isatty():
            label = say(msg("Reading the file"))
            with click.progressbar(length=_BAR_STEPS, label=label, file=sys.stderr) as bar:
                for later in remaining:
                    yield later
                    bar.update(round(log.fraction_read * _BAR_STEPS) - bar.pos)
    for line in [*log.problems, log.account.lines()]:
        note(line)
