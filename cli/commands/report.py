"""`orsat report`: what a boiler burnt, cost and emitted in a month or any period."""

import textwrap
from pathlib import Path

import click

from ...analysis.messages import msg
from ...services.report import (
    AskedPeriod,
    WrittenReport,
    boiler_report,
    ranking_report,
    reported_site,
)
from ...storage.sql.database import open_database
from ..language import language, read_site
from ..options import since_option, site_argument, time_ms, until_option
from ..output import json_option, note, print_json, print_table


@click.command()
@site_argument
@click.option("--boiler", metavar="NAME", help="Without it, several boilers are ranked.")
@click.option("--site", "site_id", metavar="ID", help="One site of a fleet's database.")
@click.option("--month", metavar="MONTH", help="As 2026-01. The default is the last whole month.")
@since_option
@until_option
@click.option(
    "--pdf",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="OUT",
    help="Also write the report to this PDF file.",
)
@json_option
def command(
    site_file: Path,
    boiler: str | None,
    site_id: str | None,
    month: str | None,
    since: str | None,
    until: str | None,
    pdf: Path | None,
    as_json: bool,
) -> None:
    """Give a period's fuel, cost, efficiency, alarms, findings and emissions.

    Totals are of the time that readings cover, and the report says how much that is.
    """
    home = read_site(site_file)
    if pdf:
        from ...services.records import check_report_path  # it brings in the rule packs

        check_report_path(pdf, [site_file])
    with open_database(home) as database:
        site = reported_site(home, database, site_id, boiler)
        asked = AskedPeriod(month, time_ms(since, site.zone), time_ms(until, site.zone))
        if boiler is None and len(site.boilers) != 1:
            report = ranking_report(home, database, asked, language(), site_id)
        else:
            name = next(iter(site.boilers)) if boiler is None else boiler
            report = boiler_report(site, database.for_site(site.id), name, asked, language())
    if pdf:
        pdf.write_bytes(report.pdf())
        note(msg("The report is in {path}", path=pdf))
    if as_json:
        print_json(report.document)
    else:
        _print(report)


def _print(report: WrittenReport) -> None:
    print_table([], [report.title])
    for section in report.sections:
        click.echo()
        if section.rows:
            header = [section.title, *section.header[1:]]
            print_table(section.rows, header, right=range(1, len(header)))
        else:
            print_table([], [section.title])
        for texts, colour in ((section.warnings, "yellow"), (section.notes, None)):
            for text in texts:
                shown = "".join(letter if letter.isprintable() else " " for letter in text)
                lines = textwrap.fill(shown, 100, initial_indent="- ", subsequent_indent="  ")
                click.secho(lines, fg=colour)
