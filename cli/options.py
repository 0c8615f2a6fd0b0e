"""Arguments that several commands share."""

from datetime import datetime, tzinfo
from pathlib import Path

import click

from ..analysis.errors import OrsatError
from ..analysis.messages import msg
from ..config.typed import read_time

site_argument = click.argument(
    "site_file", metavar="SITE", type=click.Path(dir_okay=False, path_type=Path)
)
since_option = click.option("--since", metavar="TIME", help="Start, as 2026-01-31 or with T14:30.")
until_option = click.option("--until", metavar="TIME", help="End, not included.")
record_option = click.option(
    "--record",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FILE",
    help="Save the traffic on the wire, for a bug report.",
)


def time_ms(text: str | None, zone: tzinfo) -> int | None:
    """An ISO 8601 option as UTC milliseconds. With no offset, it is a time in `zone`."""
    if text is None:
        return None
    moment = read_time(text)
    try:
        return round(moment.replace(tzinfo=moment.tzinfo or zone).timestamp() * 1000)
    except (ValueError, OverflowError):
        raise OrsatError(
            msg(
                "'{text}' is not a time; write 2026-01-31, 31/01/2026 or 2026-01-31T14:30",
                text=text,
            )
        ) from None


def local_time(utc_ms: int, zone: tzinfo) -> str:
    """A stored time for people, in the site's zone."""
    return f"{datetime.fromtimestamp(utc_ms / 1000, zone):%Y-%m-%d %H:%M:%S}"
