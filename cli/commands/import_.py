"""`orsat import`: a file into the database."""

from pathlib import Path

import click

from ...acquisition.files.options import FileOptions
from ...services.importing import Import
from ...storage.sql.database import open_database
from ..file_options import file_argument, file_options, with_progress
from ..language import read_site
from ..options import local_time, site_argument
from ..output import json_option, note, print_json


@click.command()
@site_argument
@file_argument
@click.option("--analyzer", required=True, metavar="NAME", help="Whose readings these are.")
@json_option
@file_options
def command(
    site_file: Path, file: Path, analyzer: str, as_json: bool, file_options: FileOptions
) -> None:
    """Store the readings of FILE in the site's database.

    Rows that are stored already are left as they are, so a file may be imported again. Times with
    no offset are in the site's zone.
    """
    site = read_site(site_file)
    job = Import(site, analyzer, file, file_options)
    for line in job.notes:
        note(line)
    with open_database(site, create=True) as database:
        job.store(database, with_progress(job.log, job.samples()))
    for line in job.warnings:
        note(line)
    if as_json:
        print_json(job.document())
        return
    click.echo(f"Readings of {analyzer}: {job.added} added, {job.rows - job.added} already stored.")
    if job.rows:
        first, last = (local_time(end_ms, site.zone) for end_ms in job.span_ms)
        statuses = ", ".join(f"{count} {status}" for status, count in job.statuses.most_common())
        click.echo(f"From {first} to {last}: {statuses}.")
