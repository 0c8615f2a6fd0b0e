"""The options of `orsat inspect`, and the request that they make."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path
from typing import Any

import click
from click import option

from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...config.analyzer import AnalyzerSettings
from ...config.table import validate
from ...inspection.options import VALUE_OPTIONS
from ...inspection.quantities import TYPED
from ...inspection.records.record import Subject
from ...services.inspecting.request import InspectionRequest, PointRequest
from ...services.inspecting.setting import boiler_of, only_analyzer
from ..file_options import file_options
from ..fuel_options import economiser_option, extra_fuels, fuel_option, fuels_option
from ..language import read_site
from ..options import since_option, until_option
from ..output import json_option, note
from ..typed_options import LOCAL_TIME
from .printing import language_option, pdf_option

_DAY: dict[str, Any] = {"type": LOCAL_TIME, "metavar": "DATE"}
_FILE = click.Path(dir_okay=False, path_type=Path)
_NUMBER: dict[str, Any] = {"metavar": "NUMBER"}
_PASSED_ON = (
    *("rules", "duty", "confirm", "site_file", "boiler", "analyzer", "basis", "condensing"),
    *("rated_kw", "rated_input_kw", "plant_kw", "plant_input_kw"),
    *("economiser", "average_s", "corrects", "file_options"),
)
_OF_THE_SUBJECT = ("address", "technician", "serial_number", "notes", "actions")

_OPTIONS: tuple[Callable[..., Any], ...] = (
    click.argument("files", metavar="[FILE]...", nargs=-1, type=_FILE),
    option("--rules", metavar="PACK", help="A name from `orsat rules`, or a TOML file."),
    option("--duty", metavar="NAME", help="Which of the pack's duties; else the routine one."),
    option(
        "--confirm",
        multiple=True,
        metavar="DOUBT",
        help="Overrule a doubt, by the name that the result gives. The report says so.",
    ),
    option("--site", "site_file", type=_FILE, help="A site file; the inspection is then stored."),
    option("--boiler", metavar="NAME", help="Of the site file, or just a name for the report."),
    option("--analyzer", metavar="NAME", help="Of the site file, or just a model for the report."),
    option("--live", is_flag=True, help="Read the site's analyzer now."),
    option("--profile", help="Read an analyzer of this profile now, at --connect."),
    option("--connect", metavar="ADDRESS", help="As `connect` in a site file."),
    since_option,
    until_option,
    option(
        "--point",
        "points",
        multiple=True,
        metavar="WORDS",
        help="One for each load point, with commas between any of: high, part or low; before or"
        " after; since=TIME; until=TIME; QUANTITY=NUMBER; smoke=NUMBER.",
    ),
    option("--average-s", type=click.IntRange(1, 86_400), help="Instead of the rules' time."),
    option("--timeout-s", type=click.IntRange(1, 86_400), default=900, help="Live: wait so long."),
    fuel_option,
    fuels_option,
    option("--basis", type=click.Choice(["dry", "wet"]), help="Of the gases; dry unless given."),
    option("--rated-kw", **_NUMBER, help="Rated useful output."),
    option("--rated-input-kw", **_NUMBER, help="Rated heat input."),
    option("--plant-kw", **_NUMBER, help="Rated output of all the boilers that count together."),
    option("--plant-input-kw", **_NUMBER, help="And their rated heat input."),
    option("--commissioned-on", **_DAY, help="Or the day of the last major change."),
    option("--condensing/--not-condensing", default=None, help="The kind of boiler."),
    economiser_option,
    option("--fact", "facts", multiple=True, metavar="NAME=VALUE", help="See `orsat rules PACK`."),
    *(
        option(flag, name, **_NUMBER, help=f"{TYPED[name].label}, in {TYPED[name].unit}.")
        for name, flag in VALUE_OPTIONS.items()
    ),
    option("--smoke", multiple=True, **_NUMBER, help="Smoke number; once for each sample."),
    option("--value", "values", multiple=True, metavar="QUANTITY=NUMBER", help="Any other value."),
    option(
        "--date",
        type=LOCAL_TIME,
        metavar="TIME",
        help="Of values that carry no date; now unless given.",
    ),
    option("--site-name", help="For the report."),
    option("--address", help="For the report."),
    option("--technician", help="For the report."),
    option("--serial-number", help="Of the analyzer."),
    option("--calibrated-on", **_DAY, help="The analyzer's last calibration."),
    option("--calibration-due", **_DAY, help="And its next."),
    option("--actions", help="The corrective actions taken."),
    option("--notes", help="For the report."),
    option("--corrects", type=int, metavar="RECORD", help="The stored record that this replaces."),
    option("--no-store", is_flag=True, help="Use the site file, but keep no record."),
    pdf_option,
    language_option,
    json_option,
    file_options,
)


def request_of(options: dict[str, Any], points: list[PointRequest]) -> InspectionRequest:
    _refuse_contradictions(options, points)
    request = InspectionRequest(
        **{name: options[name] for name in _PASSED_ON},
        site=read_site(options["site_file"]) if options["site_file"] else None,
        instrument=_instrument(options),
        fuel=options["fuel_name"],
        fuels=extra_fuels(options["fuels_file"]),
        commissioned_on=_day(options["commissioned_on"]),
        facts={name: text for name, _, text in (f.partition("=") for f in options["facts"])},
        time=options["date"],
        subject=Subject.model_construct(
            site=options["site_name"],
            **{key: options[key] for key in _OF_THE_SUBJECT},
            calibrated_on=_day(options["calibrated_on"]),
            calibration_due=_day(options["calibration_due"]),
        ),
    )
    reads_the_site = options["live"] or any(point.reads_stored for point in points)
    if request.site and reads_the_site and not (request.analyzer or request.instrument):
        name = only_analyzer(request.site, boiler_of(request), connected=options["live"])
        note(msg("the analyzer is {name}", name=name))
        return replace(request, analyzer=name)
    return request


def is_live(options: dict[str, Any]) -> bool:
    return bool(options["live"] or options["profile"] or options["connect"])


def _refuse_contradictions(options: dict[str, Any], points: list[PointRequest]) -> None:
    reads_stored = any(point.reads_stored for point in points)
    if is_live(options) and (options["files"] or reads_stored):
        raise OrsatError(msg("a live inspection takes no FILE and no period"))
    if options["corrects"] is not None and (options["no_store"] or not options["site_file"]):
        raise OrsatError(
            msg("a correction is a stored record: it needs --site, without --no-store")
        )
    if options["basis"] and (reads_stored or (options["live"] and not options["profile"])):
        raise OrsatError(
            msg("the site file states this analyzer's basis, so --basis cannot be used")
        )


def _instrument(options: dict[str, Any]) -> AnalyzerSettings | None:
    if not (options["profile"] or options["connect"]):
        return None
    if not (options["profile"] and options["connect"]):
        raise OrsatError(msg("--profile and --connect go together"))
    table = {key: options[key] for key in ("profile", "connect", "basis") if options[key]}
    return validate(AnalyzerSettings, table | {"boiler": "boiler"}, Path("command line"))


def _day(moment: datetime | None) -> date | None:
    return moment and moment.date()


def inspect_options(command: Callable[..., None]) -> Callable[..., None]:
    for add in reversed(_OPTIONS):
        command = add(command)
    return command
