"""`orsat inspect`: judge a boiler by a rule pack and write the report."""

from contextlib import nullcontext
from dataclasses import replace
from datetime import datetime
from typing import Any

import click

from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...inspection.inspection import inspect
from ...inspection.measuring.measurement import Taken
from ...inspection.records.archive import check_correctable, store_record, with_previous
from ...inspection.records.record import Record
from ...storage.records.sites import introduce_site
from ...storage.sql.database import Database, open_database
from ..inspecting.guiding import from_analyzer
from ..inspecting.points import Plan, plan_points
from ..inspecting.printing import check_report_path, print_record, write_report
from ..inspecting.request import Request, inspect_options
from ..inspecting.setting import Setting, setting_of
from ..inspecting.sources import from_database, from_files, from_keyboard, open_files
from ..output import note


@click.command()
@inspect_options
def command(**options: Any) -> None:
    """Judge a boiler by a rule pack and write the report.

    The values come from a FILE, from a live analyzer (--live, or --profile with --connect), from
    a site's stored readings (--since), or from options such as --o2. Typed values fill in what
    the analyzer did not measure. The exit code is 0 for any verdict.

    \b
    orsat inspect log.csv --rules de-1bimschv --fuel natural-gas --rated-kw 60 --pdf report.pdf
    orsat inspect --fuel gas-oil --o2 3.5 --co 20 --flue-temp 170 --air-temp 18 --smoke 1
    orsat inspect --site site.toml --live --point before --point after
    """
    request = Request.of(options)
    request.check()
    setting = setting_of(request)
    plans = plan_points(request, setting.visit.zone)
    if request.pdf:
        check_report_path(request.pdf, request.files)
    site, stores = setting.site, not request.no_store
    needs_database = site and (stores or request.reads_stored)
    create = not request.reads_stored
    with (
        open_database(site, create=create) if site and needs_database else nullcontext() as database
    ):
        if database and request.corrects is not None:
            check_correctable(database, setting.boiler, request.corrects)
        record = _inspect(request, setting, plans, database)
        try:
            if site and database:
                record = with_previous(database, setting.boiler, record)
            if site and database and stores:
                introduce_site(database, site)
                record = store_record(database, setting.boiler, record)
                note(msg("stored as record {id}", id=record.id))
        finally:  # a database that fails now must not cost the measurement
            print_record(record, request.as_json)
            if request.pdf:
                write_report(
                    record, request.pdf, request.language or (site.site.language if site else "en")
                )


def _inspect(
    request: Request, setting: Setting, plans: list[Plan], database: Database | None
) -> Record:
    files = open_files(request, setting)
    taken: list[Taken]
    if files:
        taken = from_files(request, setting, files, plans)
    elif request.is_live:
        taken = from_analyzer(request, setting, plans)
    elif database and request.reads_stored:
        taken = from_database(request, setting, database, plans)
    else:
        taken = from_keyboard(request, setting, plans)
    visit = setting.visit
    if request.is_live or any(file.states_offset for file in files):
        visit = replace(visit, zone_known=True)
    if request.date and any(one.log and one.log.clock == "dated" for one in taken):
        raise OrsatError(msg("these readings carry their own date, so --date cannot be used"))
    undated_at = request.date or datetime.now(visit.zone).replace(microsecond=0)
    return inspect(visit, taken, undated_at.replace(tzinfo=visit.zone), request.corrects)
