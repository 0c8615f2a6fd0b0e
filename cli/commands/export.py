"""`orsat export`: stored readings or alarm events."""

from collections.abc import Iterator
from datetime import tzinfo
from itertools import islice
from pathlib import Path

import click
import numpy as np

from ...acquisition.files.formats.grid import BLOCK_ROWS
from ...acquisition.files.options import DecimalMark
from ...acquisition.files.writing import EXPORTED, Columns, iso_times, reading_columns
from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...analysis.readings.records import AlarmEvent
from ...services.export import Selection, stored_alarm_events, stored_readings
from ...storage.sql.database import open_database
from ..file_options import DECIMAL_MARKS
from ..language import read_site
from ..options import local_time, since_option, site_argument, time_ms, until_option
from ..output import note, print_table
from ..reading_output import format_option, print_data, print_readings

_EVENT_COLUMNS = (
    *("time", "id", "boiler", "analyzer", "alarm", "event", "active", "acknowledged", "priority"),
    *("quantity", "value", "limit", "message", "shelved_until", "user", "comment"),
)
_EVENT_HEADINGS = (
    msg("Time"),
    msg("Boiler"),
    msg("Alarm"),
    msg("Event"),
    msg("Priority"),
    msg("Message"),
)


@click.command()
@site_argument
@click.option("--alarms", is_flag=True, help="Alarm events instead of readings.")
@click.option("--boiler", metavar="NAME", help="Only this boiler's.")
@click.option("--analyzer", metavar="NAME", help="Only this analyzer's.")
@since_option
@until_option
@format_option
@click.option(
    "--decimal",
    type=click.Choice(list(DECIMAL_MARKS)),
    default="point",
    help="Of the CSV. With comma it suits a Spanish or Portuguese Excel.",
)
def command(
    site_file: Path,
    alarms: bool,
    boiler: str | None,
    analyzer: str | None,
    since: str | None,
    until: str | None,
    output_format: str,
    decimal: str,
) -> None:
    """Write the site's readings to standard output, oldest first.

    Times are in the site's zone. The daemon may be running.
    """
    site, mark = read_site(site_file), DECIMAL_MARKS[decimal]
    if mark == "," and output_format != "csv":
        raise OrsatError(msg("--decimal comma is for CSV; add --format csv"))
    since_ms, until_ms = time_ms(since, site.zone), time_ms(until, site.zone)
    if since_ms is not None and until_ms is not None and until_ms <= since_ms:
        raise OrsatError(msg("--until must be later than --since; it is not included"))
    with open_database(site) as database:
        chosen = Selection(boiler, analyzer, since_ms, until_ms)
        if alarms:
            events = stored_alarm_events(site, database, chosen)
            _print_events(events, site.zone, output_format, mark)
        else:
            blocks = stored_readings(site, database, chosen)
            columns = (reading_columns(block, site.zone) for block in blocks)
            print_readings(EXPORTED, _or_say_none(columns), output_format, mark)


def _or_say_none(blocks: Iterator[Columns]) -> Iterator[Columns]:
    if (first := next(blocks, None)) is None:
        note(msg("No readings match."))
    else:
        yield first
        yield from blocks


def _print_events(
    events: Iterator[AlarmEvent], zone: tzinfo, output_format: str, mark: DecimalMark
) -> None:
    blocks = iter(lambda: list(islice(events, BLOCK_ROWS)), [])
    if output_format != "table":
        print_data(
            _EVENT_COLUMNS, (_event_columns(block, zone) for block in blocks), output_format, mark
        )
        return
    for block in blocks:
        rows = (
            (local_time(e.time_ms, zone), e.boiler, e.alarm, e.event, e.priority, e.message)
            for e in block
        )
        print_table(rows, _EVENT_HEADINGS)


def _event_columns(events: list[AlarmEvent], zone: tzinfo) -> Columns:
    columns: Columns = {}
    for name in _EVENT_COLUMNS:
        if name in ("time", "shelved_until"):
            times = np.array([getattr(event, f"{name}_ms") for event in events], "datetime64[ms]")
            columns[name] = iso_times(times.astype(np.int64), zone)
        elif name in ("value", "limit"):
            columns[name] = np.array([getattr(event, name) for event in events], np.float64)
        elif name in ("active", "acknowledged"):
            columns[name] = np.array([getattr(event, name) for event in events], np.bool_)
        else:
            columns[name] = [getattr(event, name) or "" for event in events]
    return columns
