"""`orsat import`: a file into the database."""

from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path

import click

from ...acquisition.files.fuel_names import fuel_named
from ...acquisition.files.log import Log
from ...acquisition.files.options import FileOptions
from ...acquisition.files.problems import quoted
from ...analysis.derive import derive
from ...analysis.errors import OrsatError
from ...analysis.records import Readings
from ...config.fuels import site_boilers, site_fuels
from ...config.site import Site, load_site
from ...storage.database import open_database
from ...storage.ingest import add_readings
from ...storage.sites import save_site
from ..file_options import file_argument, file_options, open_and_describe, with_progress
from ..options import local_time, site_argument
from ..output import json_option, note, print_json


@dataclass
class _Tally:
    rows: int = 0
    added: int = 0
    statuses: Counter[str] = field(default_factory=Counter)
    span_ms: tuple[int, ...] = ()

    def count(self, readings: Readings, added: int) -> None:
        self.rows += len(readings)
        self.added += added
        self.statuses.update(readings.status)
        times = readings.samples.time_ms
        ends = (int(times.min()), int(times.max()), *self.span_ms)
        self.span_ms = min(ends), max(ends)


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
    site = load_site(site_file)
    settings, boilers = site.analyzer(analyzer), site_boilers(site)
    options = replace(file_options, zone=file_options.zone or site.zone)
    log = open_and_describe(file, options, need_dates=True)
    if not log.states_offset:
        note(f"times are taken to be in {options.zone}; --timezone changes that")
    _compare_with_site(log, site, analyzer)
    tally = _Tally()
    blocks = log.samples(analyzer, settings.boiler, settings.basis or "dry")
    with open_database(site, create=True) as database:
        save_site(database, site)
        try:
            for samples in with_progress(log, blocks):
                readings = derive(samples, boilers)
                tally.count(readings, add_readings(database, readings))
        except (OrsatError, OSError, KeyboardInterrupt) as error:
            raise OrsatError(
                f"{error or 'interrupted'}\nAt least the first {tally.rows} rows are stored"
                f" ({tally.added} new). Importing again adds only the rest."
            ) from None
    _report(tally, site, analyzer, log, as_json)


def _compare_with_site(log: Log, site: Site, analyzer: str) -> None:
    settings = site.analyzer(analyzer)
    if not log.basis and "basis" not in log.text_columns:
        note(f"basis is {settings.basis}, as for analyzer {quoted(analyzer)}")
    elif log.basis and log.basis != settings.basis:
        note(f"analyzer {quoted(analyzer)} is {settings.basis}, but the file's basis is kept")
    burnt, named = site.boiler(settings.boiler).fuel, fuel_named(log.first_fuel, site_fuels(site))
    if log.first_fuel and not (named and named.name == burnt):
        note(f"the file's fuel is {quoted(log.first_fuel)}; the boiler's, {burnt}, is used")


def _report(tally: _Tally, site: Site, analyzer: str, log: Log, as_json: bool) -> None:
    known = tally.rows - tally.added
    if as_json:
        counts = {"rows": tally.rows, "added": tally.added, "already_stored": known}
        said = {"statuses": tally.statuses, "notes": log.notes, "problems": log.problems}
        print_json({"analyzer": analyzer, **counts, **said})
        return
    click.echo(f"Readings of {quoted(analyzer)}: {tally.added} added, {known} already stored.")
    if tally.rows:
        first, last = (local_time(end_ms, site.zone) for end_ms in tally.span_ms)
        statuses = ", ".join(f"{count} {status}" for status, count in tally.statuses.most_common())
        click.echo(f"From {first} to {last}: {statuses}.")
