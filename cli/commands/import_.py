"""`orsat import`: a file into the database."""

from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import click

from ...acquisition.files.options import FileOptions
from ...analysis.messages import msg
from ...analysis.quantities import QUANTITIES
from ...services.import_preview import preview
from ...services.importing import Import
from ...storage.errors import NoDatabase
from ...storage.sql.database import open_database
from ..file_options import file_argument, file_options, with_progress
from ..language import read_site, say
from ..options import local_time, site_argument
from ..output import echo, figure, json_option, note, print_json, print_table
from ..reading_output import status_counts, status_word


@click.command()
@site_argument
@file_argument
@click.option("--analyzer", required=True, metavar="NAME", help="Whose readings these are.")
@click.option("--dry-run", is_flag=True, help="Show what would be stored, and store nothing.")
@click.option("--fresh", is_flag=True, help="Ignore the choices remembered from earlier files.")
@json_option
@file_options
def command(
    site_file: Path,
    file: Path,
    analyzer: str,
    dry_run: bool,
    fresh: bool,
    as_json: bool,
    file_options: FileOptions,
) -> None:
    """Store the readings of FILE in the site's database.

    Rows that are stored already are left as they are, so a file may be imported again. Times with
    no offset are in the site's zone. `orsat imports` takes an import back.
    """
    site = read_site(site_file)
    with ExitStack() as stack:
        known = None
        with suppress(NoDatabase):
            known = None if fresh else stack.enter_context(open_database(site))
        job = Import(site, analyzer, file, file_options, recall_from=known)
    if not dry_run:
        job.refuse_doubts()
    for line in job.notes:
        note(line)
    blocks = with_progress(job.log, job.readings())
    if dry_run:
        document = preview(job, blocks)
    else:
        with open_database(site, create=True) as database:
            job.store(database, blocks)
        document = job.document()
    for line in job.warnings:
        note(line)
    if as_json:
        print_json(document)
    elif dry_run:
        _print_preview(job, document)
    else:
        _print_outcome(job)
    job.refuse_doubts()


def _print_outcome(job: Import) -> None:
    template = msg("Readings of {analyzer}: {added} added, {known} already stored.")
    echo(template.fill(analyzer=job.analyzer, added=job.added, known=job.rows - job.added))
    _print_span(job)
    if job.number:
        echo(
            msg(
                "This is import {number}; `orsat imports SITE --undo {number}` takes it back.",
                number=job.number,
            )
        )
    if job.added < job.rows:
        echo(msg("A stored row is never replaced. To correct an import, take it back first."))


def _print_span(job: Import) -> None:
    if job.rows:
        first, last = (local_time(end_ms, job.site.zone) for end_ms in job.span_ms)
        echo(
            msg(
                "From {first} to {last}: {counts}.",
                first=first,
                last=last,
                counts=status_counts(job.statuses),
            )
        )


def _print_preview(job: Import, document: dict[str, Any]) -> None:
    left_out = msg("left out")
    print_table(
        (
            (str(use.number), use.heading, use.meaning or left_out, use.unit, " | ".join(use.cells))
            for use in job.log.columns
        ),
        (msg("Column"), msg("Heading"), msg("Meaning"), msg("Unit"), msg("First cells")),
        right=[0],
    )
    if rows := document["first_rows"]:
        names = list(rows[0]["values"])
        click.echo()
        print_table(
            (
                (
                    local_time(row["time_ms"], job.site.zone),
                    status_word(row["status"]),
                    *(figure(row["values"].get(n), QUANTITIES[n].decimals) for n in names),
                    say(row["reason"]),
                )
                for row in rows
            ),
            (msg("Time"), msg("Status"), *names, msg("Reason")),
            right=range(2, 2 + len(names)),
        )
        click.echo()
    if not job.doubts:
        _print_span(job)
        echo(msg("Readings in the file: {rows}. Nothing was stored.", rows=job.rows))
