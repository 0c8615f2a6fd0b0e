"""`orsat recompute`."""

import time
from pathlib import Path

import click

from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...config.site import site_boilers
from ...storage.readings.recompute import Recomputed, recompute
from ...storage.records.sites import save_site
from ...storage.sql.database import open_database
from ..language import read_site
from ..options import since_option, site_argument, time_ms, until_option
from ..output import echo, json_option, note, print_json

_PROGRESS_EVERY_S = 5


@click.command()
@site_argument
@click.option("--boiler", help="Only this boiler.")
@since_option
@until_option
@json_option
def command(
    site_file: Path, boiler: str | None, since: str | None, until: str | None, as_json: bool
) -> None:
    """Derive stored readings again, with the fuels and defaults now in the site file.

    Measured values are never changed, and a reading of a boiler with several fuels keeps its own.
    It is safe beside the daemon, and safe to interrupt.
    """
    site = read_site(site_file)
    if boiler is not None:
        site.boiler(boiler)
    since_ms, until_ms = time_ms(since, site.zone), time_ms(until, site.zone)
    if since_ms is not None and until_ms is not None and until_ms <= since_ms:
        raise OrsatError(msg("--until must be later than --since"))
    totals, noted_s = Recomputed(0, 0, set()), time.monotonic()
    with open_database(site) as database:
        for totals in recompute(
            database, site_boilers(site), boiler=boiler, since_ms=since_ms, until_ms=until_ms
        ):
            if time.monotonic() - noted_s > _PROGRESS_EVERY_S:
                note(msg("{readings} readings so far", readings=totals.readings))
                noted_s = time.monotonic()
        if totals.changed:
            save_site(database, site)
    unknown = sorted(totals.unknown_boilers)
    for name in unknown:
        note(
            msg(
                "Boiler '{name}' is not in the site file; its readings are left as they are.",
                name=name,
            )
        )
    if totals.changed:
        note(
            msg("A running daemon uses the site file that it started with, until it is restarted.")
        )
    if as_json:
        print_json(totals._asdict() | {"unknown_boilers": unknown})
    else:
        echo(
            msg(
                "Recomputed {readings} readings; {changed} changed.",
                readings=totals.readings,
                changed=totals.changed,
            )
        )
