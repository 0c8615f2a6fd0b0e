"""`orsat inspect`: judge a boiler by a rule pack and write the report."""

from contextlib import ExitStack
from typing import Any

import click

from ...analysis.messages import msg
from ...services.inspect import check_request, judge, store
from ...services.inspecting.setting import boiler_of
from ...services.records import check_report_path, write_report
from ...storage.sql.database import open_database
from ..inspecting.guiding import measure_live
from ..inspecting.options import inspect_options, is_live, request_of
from ..inspecting.points import points_of
from ..inspecting.printing import print_record
from ..language import language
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
    points = points_of(options)
    request = request_of(options, points)
    site, pdf, stores = request.site, options["pdf"], not options["no_store"]
    if pdf:
        check_report_path(pdf, options["files"])
    reads_stored = any(point.reads_stored for point in points)
    with ExitStack() as stack:
        database = None
        if site and (stores or reads_stored):
            database = stack.enter_context(open_database(site, create=not reads_stored))
        if is_live(options):
            check_request(request, points, database)
            points = measure_live(request, points, options["timeout_s"])
        record = judge(request, points, database, note)
        try:
            if database and stores:
                record = store(database, boiler_of(request), record, site)
                note(msg("stored as record {id}", id=record.id))
        finally:  # a database that fails now must not cost the measurement
            print_record(record, options["as_json"])
            for line in write_report(record, pdf, language()) if pdf else ():
                note(line)
