"""The options of `orsat inspect`, gathered into one object."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import click
from click import option

from ...acquisition.files.options import FileOptions
from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...analysis.readings.records import Basis
from ...config.language import Language
from ...inspection.options import VALUE_OPTIONS
from ...inspection.quantities import TYPED
from ..file_options import file_options
from ..fuel_options import fuel_option, fuels_option
from ..options import since_option, until_option
from ..output import json_option
from ..typed_options import LOCAL_TIME, NUMBER
from .printing import language_option, pdf_option

_DAY: dict[str, Any] = {"type": LOCAL_TIME, "metavar": "DATE"}
_FILE = click.Path(dir_okay=False, path_type=Path)
_NUMBER: dict[str, Any] = {"metavar": "NUMBER"}

_OPTIONS: tuple[Callable[..., Any], ...] = (
    click.argument("files", metavar="[FILE]...", nargs=-1, type=_FILE),
    option("--rules", metavar="PACK", help="A name from `orsat rules`, or a TOML file."),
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
        " after; since=TIME; until=TIME; QUANTITY=NUMBER.",
    ),
    option("--average-s", type=click.IntRange(1, 86_400), help="Instead of the rules' time."),
    option("--timeout-s", type=click.IntRange(1, 86_400), default=900, help="Live: wait so long."),
    fuel_option,
    fuels_option,
    option("--basis", type=click.Choice(["dry", "wet"]), help="Of the gases; dry unless given."),
    option("--rated-kw", type=NUMBER, help="Rated useful output."),
    option("--rated-input-kw", type=NUMBER, help="Rated heat input."),
    option("--commissioned-on", **_DAY, help="Or the day of the last major change."),
    option("--condensing/--not-condensing", default=None, help="The kind of boiler."),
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


@dataclass(frozen=True)
class Request:
    files: tuple[Path, ...]
    rules: str | None
    site_file: Path | None
    boiler: str | None
    analyzer: str | None
    live: bool
    profile: str | None
    connect: str | None
    since: str | None
    until: str | None
    points: tuple[str, ...]
    average_s: int | None
    timeout_s: int
    fuel_name: str | None
    fuels_file: Path | None
    basis: Basis | None
    rated_kw: float | None
    rated_input_kw: float | None
    commissioned_on: datetime | None
    condensing: bool | None
    facts: tuple[str, ...]
    smoke: tuple[str, ...]
    values: tuple[str, ...]  # with those that have an option of their own
    date: datetime | None
    site_name: str | None
    address: str | None
    technician: str | None
    serial_number: str | None
    calibrated_on: datetime | None
    calibration_due: datetime | None
    actions: str | None
    notes: str | None
    corrects: int | None
    no_store: bool
    pdf: Path | None
    language: Language | None
    as_json: bool
    file_options: FileOptions

    @classmethod
    def of(cls, options: dict[str, Any]) -> "Request":
        named = [f"{name}={options[name]}" for name in VALUE_OPTIONS if options[name] is not None]
        others = {name: value for name, value in options.items() if name not in VALUE_OPTIONS}
        others["values"] = (*named, *options["values"])
        return cls(**others)

    @property
    def is_live(self) -> bool:
        return self.live or bool(self.profile or self.connect)

    @property
    def has_period(self) -> bool:
        in_points = any(word in point for point in self.points for word in ("since=", "until="))
        return in_points or bool(self.since or self.until)

    @property
    def reads_stored(self) -> bool:
        return self.has_period and not self.files

    def check(self) -> None:
        """Refuses options that contradict each other."""
        if self.is_live and (self.files or self.has_period):
            raise OrsatError(msg("a live inspection takes no FILE and no period"))
        if self.reads_stored and not self.site_file:
            raise OrsatError(
                msg("a period is of a FILE, or of the readings that --site has stored")
            )
        if self.corrects is not None and (self.no_store or not self.site_file):
            raise OrsatError(
                msg("a correction is a stored record: it needs --site, without --no-store")
            )
        if self.basis and (self.reads_stored or (self.live and not self.profile)):
            raise OrsatError(
                msg("the site file states this analyzer's basis, so --basis cannot be used")
            )


def inspect_options(command: Callable[..., None]) -> Callable[..., None]:
    for add in reversed(_OPTIONS):
        command = add(command)
    return command
