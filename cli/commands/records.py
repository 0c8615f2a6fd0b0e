"""`orsat records`: list stored inspections and print one again."""

from datetime import datetime
from pathlib import Path

import click

from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...config.site import Site
from ...inspection.records.archive import corrections, read_record
from ...services.records import check_report_path, write_report
from ...storage.errors import NoDatabase
from ...storage.records.inspections import list_inspections
from ...storage.sql.database import open_database
from ..inspecting.printing import (
    language_option,
    pdf_option,
    print_record,
)
from ..language import language, read_site
from ..options import local_time, site_argument
from ..output import json_option, note, print_json, print_table


@click.command()
@site_argument
@click.argument("record_id", metavar="[RECORD]", type=int, required=False)
@click.option("--boiler", metavar="NAME", help="List only this boiler's records.")
@pdf_option
@language_option
@json_option
def command(
    site_file: Path,
    record_id: int | None,
    boiler: str | None,
    pdf: Path | None,
    as_json: bool,
) -> None:
    """List the stored inspections, or print the one numbered RECORD as it was made."""
    site = read_site(site_file)
    if record_id is None:
        if pdf:
            raise OrsatError(msg("say which record to print: orsat records SITE RECORD --pdf FILE"))
        _list(site, boiler, as_json)
        return
    if pdf:
        check_report_path(pdf, [site_file])
    with open_database(site) as database:
        record = read_record(database, record_id)
        successor = corrections(list_inspections(database)).get(record_id)
    if successor:
        note(
            msg(
                "record {record_id} was corrected by record {successor}",
                record_id=record_id,
                successor=successor,
            )
        )
    print_record(record, as_json)
    if pdf:
        for line in write_report(record, pdf, language()):
            note(line)


def _list(site: Site, boiler: str | None, as_json: bool) -> None:
    try:
        with open_database(site) as database:
            entries = list_inspections(database, boiler=boiler)
    except NoDatabase:
        entries = []
    if boiler and not entries:
        site.boiler(boiler)  # a boiler that has left the site file keeps its records
    successors = corrections(entries)
    rows = [
        {
            "id": entry.id,
            "time": datetime.fromtimestamp(entry.time_ms / 1000, site.zone),
            "boiler": entry.boiler,
            "rules": entry.rules,
            "verdict": entry.verdict,
            "corrects": entry.corrects,
            "corrected_by": successors.get(entry.id),
        }
        for entry in entries
    ]
    if as_json:
        print_json(rows)
    elif not entries:
        note(msg("no inspection is stored; `orsat inspect --site` stores one"))
    else:
        lines = (
            (
                str(e.id),
                local_time(e.time_ms, site.zone),
                e.boiler,
                e.rules,
                e.verdict,
                str(successors.get(e.id, "")),
            )
            for e in entries
        )
        print_table(
            lines, ("Record", "Time", "Boiler", "Rules", "Verdict", "Corrected by"), right=(0,)
        )
