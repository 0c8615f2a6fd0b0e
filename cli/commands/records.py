"""`orsat records`: list stored inspections and print one again."""

from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from typing import Any

import click

from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...config.site import Site
from ...inspection.records.archive import corrections, read_record
from ...services.records import ListedRecord, check_report_path, list_records, write_report
from ...storage.errors import NoDatabase
from ...storage.records.inspections import list_inspections
from ...storage.sql.database import open_database
from ..inspecting.printing import (
    language_option,
    pdf_option,
    print_record,
)
from ..language import language, read_site, translator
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
            entries = list_records(database, boiler)
    except NoDatabase:
        entries = []
    if boiler and not entries:
        site.boiler(boiler)  # a boiler that has left the site file keeps its records
    if as_json:
        print_json([_as_json(entry, site) for entry in entries])
    elif not entries:
        note(msg("no inspection is stored; `orsat inspect --site` stores one"))
    else:
        header = (msg("Record"), msg("Time"), msg("Boiler"), msg("Rules"), msg("Duty"))
        lines = (_cells(entry, site) for entry in entries)
        print_table(lines, (*header, msg("Verdict"), msg("Corrected by")), right=(0,))


def _as_json(entry: ListedRecord, site: Site) -> dict[str, Any]:
    fields = asdict(entry)
    fields["time"] = datetime.fromtimestamp(fields.pop("time_ms") / 1000, site.zone)
    return fields


def _cells(entry: ListedRecord, site: Site) -> tuple[str, ...]:
    word = translator().text(f"report.verdict.{entry.outcome}")
    return (
        *(str(entry.id), local_time(entry.time_ms, site.zone), entry.boiler, entry.rules),
        entry.duty or "",
        word.upper() if entry.danger else word.lower(),
        str(entry.corrected_by or ""),
    )
