"""`orsat backup`."""

import shlex
from datetime import datetime
from pathlib import Path

import click

from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...config.site import Site
from ...storage.backup import back_up, restore
from ...storage.sql.address import address_of
from ...storage.sql.database import open_database
from ..language import read_site
from ..options import site_argument
from ..output import echo, json_option, note, print_json


@click.command()
@site_argument
@click.argument("file", required=False, type=click.Path(path_type=Path))
@click.option("--force", is_flag=True, help="Replace FILE if it exists.")
@click.option("--restore", "back", is_flag=True, help="Copy FILE into the site's empty database.")
@json_option
def command(site_file: Path, file: Path | None, force: bool, back: bool, as_json: bool) -> None:
    """Copy the whole database to a SQLite FILE, safely while the daemon runs.

    With a folder or no FILE, the copy is named for the date and time.
    """
    site = read_site(site_file)
    if back:
        if file is None:
            raise OrsatError(msg("--restore needs the backup FILE"))
        address = address_of(site.storage)
        rows, done = restore(file, address, site.id), msg("Restored to {name}", name=address.name)
    else:
        file = _destination(site, file or Path(), force)
        with open_database(site) as database:
            rows, done = back_up(database, file), msg("Backed up to {file}", file=file)
        again = shlex.join(["orsat", "backup", str(site_file), str(file), "--restore"])
        note(
            msg(
                "To restore, stop the daemon, move or empty the old database, and run: {again}",
                again=again,
            )
        )
    if as_json:
        print_json({"file": str(file), "rows": rows})
    else:
        echo(
            msg(
                "{done}: {readings} readings, {events} alarm events, {inspections} inspections",
                done=done,
                readings=rows["readings"],
                events=rows["alarm_events"],
                inspections=rows["inspections"],
            )
        )


def _destination(site: Site, file: Path, force: bool) -> Path:
    if file.is_dir():
        file /= f"orsat-{datetime.now(site.zone):%Y%m%d-%H%M%S}.db"
    if not file.parent.is_dir():
        raise OrsatError(msg("{folder}: no such folder", folder=file.parent))
    live = address_of(site.storage).file
    if live and str(file.resolve()) in (f"{live}{ending}" for ending in ("", "-wal", "-shm")):
        raise OrsatError(
            msg("{file} is the database itself; give the backup another name", file=file)
        )
    if file.exists() and not force:
        raise OrsatError(msg("{file} exists; give --force to replace it", file=file))
    if file.exists() and not file.is_file():
        raise OrsatError(msg("{file} is not an ordinary file", file=file))
    return file
