"""`orsat imports`: the files that were imported, and taking one back."""

from datetime import tzinfo
from pathlib import Path
from typing import Any

import click

from ...analysis.messages import msg
from ...services.import_history import list_imports, take_back
from ...storage.errors import NoDatabase
from ...storage.sql.database import open_database
from ..language import read_site
from ..options import local_time, site_argument
from ..output import echo, json_option, note, print_json, print_table


@click.command()
@site_argument
@click.option("--undo", type=int, metavar="N", help="Delete the readings that import N added.")
@json_option
def command(site_file: Path, undo: int | None, as_json: bool) -> None:
    """List the site's imports, or take one back.

    Taking one back deletes the readings that it added and mends the summaries. What the daemon
    recorded is never touched.
    """
    site = read_site(site_file)
    if undo is None:
        try:
            with open_database(site) as database:
                entries = list_imports(database)
        except NoDatabase:
            entries = []
        if as_json:
            print_json(entries)
        else:
            _print_list(entries, site.zone)
        return
    with open_database(site) as database:
        undone = take_back(database, undo)
    for line in undone["problems"]:
        note(line)
    if as_json:
        print_json(undone)
    else:
        template = msg("Import {number} is taken back. Readings of {analyzer} deleted: {count}.")
        echo(template.fill(number=undo, analyzer=undone["analyzer"], count=undone["readings"]))


def _print_list(entries: list[dict[str, Any]], zone: tzinfo) -> None:
    if not entries:
        echo(msg("No file has been imported."))
        return
    rows = (
        (
            str(entry["import"]),
            local_time(entry["stored_ms"], zone)[:16],
            entry["analyzer"],
            str(entry["readings"]),
            *(local_time(entry[end], zone)[:16] for end in ("first_ms", "last_ms")),
            entry["name"] if entry["finished"] else msg("{name} (unfinished)", name=entry["name"]),
        )
        for entry in entries
    )
    headings = (
        msg("Imported"),
        msg("Analyzer"),
        msg("Readings"),
        msg("From"),
        msg("To"),
        msg("File"),
    )
    print_table(rows, ("N", *headings), right=[0, 3])
