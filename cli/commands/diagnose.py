"""`orsat diagnose`: what is wrong with a boiler, from its stored readings."""

import textwrap
from pathlib import Path

import click

from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...config.language import LANGUAGES, Language, Translator
from ...config.site import Site
from ...diagnosis import Diagnosis, keep
from ...services.diagnose import diagnose_boiler
from ...storage.sql.database import open_database
from ..language import language as spoken_language
from ..language import read_site
from ..options import local_time, since_option, site_argument, time_ms, until_option
from ..output import echo, figure, json_option, note, print_json, print_table

_VISITS_SHOWN = 12


@click.command()
@site_argument
@click.option("--boiler", metavar="NAME", help="Needed where the site has several.")
@since_option
@until_option
@click.option("--lang", type=click.Choice(LANGUAGES), help="Of the messages, if not the site's.")
@json_option
def command(
    site_file: Path,
    boiler: str | None,
    since: str | None,
    until: str | None,
    lang: Language | None,
    as_json: bool,
) -> None:
    """Say what is wrong with a boiler, how sure that is, and what it costs.

    It uses all stored readings unless a period is given.
    """
    site = read_site(site_file)
    if boiler is None and len(site.boilers) != 1:
        raise OrsatError(
            msg(
                "name the boiler with --boiler: {names}",
                names=", ".join(site.boilers) or "–",
            )
        )
    name = next(iter(site.boilers)) if boiler is None else boiler
    site.boiler(name)
    period = time_ms(since, site.zone), time_ms(until, site.zone)
    with open_database(site) as database:
        made_ms, diagnosis = diagnose_boiler(site, database, name, *period)
        if period == (None, None):
            try:
                keep(database, diagnosis, made_ms)
            except OrsatError as error:
                note(msg("the diagnosis was not stored: {error}", error=error))
    if as_json:
        print_json(diagnosis.document(lang or site.site.language))
    else:
        _print(diagnosis, site, spoken_language())


def _print(diagnosis: Diagnosis, site: Site, language: Language) -> None:
    span = [local_time(ms, site.zone) for ms in (diagnosis.since_ms, diagnosis.until_ms) if ms]
    if span:
        echo(
            msg(
                "{boiler}: {since} to {until}",
                boiler=diagnosis.boiler,
                since=span[0],
                until=span[-1],
            )
        )
    else:
        echo(msg("{boiler}: no readings in the period", boiler=diagnosis.boiler))
    text = Translator(language).text
    for result in (*diagnosis.findings, *diagnosis.clear, *diagnosis.cannot_tell):
        title, verdict = f"finding.title.{result.id}", f"finding.verdict.{result.verdict}"
        colour = "yellow" if result.verdict == "found" else None
        click.secho(f"\n{text(title)}: {text(verdict).lower()}", bold=True, fg=colour)
        for sentence in result.sentences:
            said = text(sentence.key, **sentence.values)
            click.echo(textwrap.fill(said, 100, initial_indent="  ", subsequent_indent="  "))
    if diagnosis.visits:
        click.echo()
        header = (
            *(msg("Visit"), msg("Probe"), msg("Portable"), msg("Minutes")),
            *(msg("Offset, dry O₂"), "±", msg("Moisture %")),
        )
        rows = [
            (
                *(local_time(visit.since_ms, site.zone), visit.probe, visit.portable),
                *(str(visit.minutes), figure(visit.offset_pct, 2)),
                *(figure(visit.uncertainty_pct, 2), figure(visit.moisture_pct, 1)),
            )
            for visit in diagnosis.visits[-_VISITS_SHOWN:]
        ]
        shown = None if any(visit.moisture_pct for visit in diagnosis.visits) else -1
        print_table([row[:shown] for row in rows], header[:shown], right=(3, 4, 5, 6))
