"""`orsat triangle`: a fuel's Ostwald diagram, with readings on it."""

from pathlib import Path
from typing import Any, get_args

import click
import numpy as np

from ...acquisition.files.options import FileOptions
from ...analysis.errors import OrsatError
from ...analysis.fuels.fuel import Fuel
from ...analysis.fuels.names import fuel_label
from ...analysis.messages import msg
from ...analysis.properties.air import ROOM_AIR_C
from ...analysis.readings.boiler import Boiler
from ...analysis.readings.calculate import analyze
from ...analysis.readings.derive import derive
from ...analysis.readings.past import RecentPast
from ...analysis.readings.records import Basis
from ...analysis.toolbox.ostwald import Point, ostwald_triangle
from ...reports.combustion_charts import save_figure, triangle_figure
from ..file_options import file_options, open_and_describe, with_progress
from ..fuel_options import chosen_fuel, fuel_option, fuels_option, moisture_option
from ..language import translator
from ..output import figure, json_option, note, print_json, print_table
from ..typed_options import NumberRange


@click.command()
@click.argument("file", required=False, type=click.Path(dir_okay=False, path_type=Path))
@fuel_option
@fuels_option
@moisture_option
@click.option(
    "--point",
    "typed",
    type=(NumberRange(0, 21), NumberRange(0, 100)),
    multiple=True,
    metavar="O2 CO2",
    help="A reading to draw, in %. May be repeated.",
)
@click.option(
    "--basis",
    type=click.Choice(get_args(Basis), case_sensitive=False),
    default="dry",
    help="Of the readings; dry by default. Wet ones are converted.",
)
@click.option(
    "-o",
    "--output",
    type=click.Path(dir_okay=False, path_type=Path),
    default="triangle.svg",
    help="An .svg, .png or .pdf file; triangle.svg by default.",
)
@json_option
@file_options
def command(
    file: Path | None,
    fuel_name: str | None,
    fuels_file: Path | None,
    typed: tuple[Point, ...],
    basis: Basis,
    output: Path,
    moisture: float | None,
    as_json: bool,
    file_options: FileOptions,
) -> None:
    """Draw a fuel's Ostwald triangle, with typed readings and those of a log FILE.

    For each --point it also gives the air ratio and the CO that the triangle shows there.
    """
    fuel = chosen_fuel(fuel_name, fuels_file, moisture)
    triangle, words = ostwald_triangle(fuel), translator()
    series = {}
    if file:
        series[file.name] = _logged_points(file, file_options, fuel, basis)
    points = [_read_off(fuel, basis, *point) for point in typed]
    if drawn := [(p["o2_dry_pct"], p["co2_dry_pct"]) for p in points if p["status"] == "ok"]:
        series[words.text("chart.triangle.readings")] = drawn
    label = words.say(fuel_label(fuel.name))
    save_figure(triangle_figure(triangle, series, words.language, fuel_name=label), output)
    note(msg("wrote {output}", output=output))
    if as_json:
        document = {"fuel": fuel.name, "file": str(output), "co2_max_pct": triangle.co2_max_pct}
        print_json(document | {"points": points})
    elif points:
        keys = {"o2_dry_pct": 2, "co2_dry_pct": 2, "air_ratio": 3, "co_dry_pct": 2}
        rows = (
            [*(figure(p[k], n) for k, n in keys.items()), words.say(p["reason"])] for p in points
        )
        header = [msg("O₂ % dry"), msg("CO₂ % dry"), msg("Air ratio"), msg("CO % dry"), ""]
        print_table(rows, header, right=range(4))


def _read_off(fuel: Fuel, basis: Basis, o2_pct: float, co2_pct: float) -> dict[str, Any]:
    # Any temperatures above the dew point: they only keep "no temperature" out of the reason.
    given: dict[str, Any] = {"flue_temp_c": 100, "air_temp_c": ROOM_AIR_C, "infer_co": True}
    result = analyze(fuel, basis=basis, o2_pct=o2_pct, co2_pct=co2_pct, h2_ppm=0, **given)
    to_dry = 100 / (100 - result.h2o_wet_pct) if basis == "wet" else 1.0
    return {
        "o2_dry_pct": o2_pct * to_dry,
        "co2_dry_pct": co2_pct * to_dry,
        "air_ratio": result.air_ratio,
        "co_dry_pct": result.co_co2_ratio * result.co2_dry_pct,
        "status": result.status,
        "reason": result.reason,
    }


def _logged_points(file: Path, options: FileOptions, fuel: Fuel, basis: Basis) -> list[Point]:
    """The firing rows, to 0.02 %, so that a log of any length takes little memory."""
    log = open_and_describe(file, options)
    if "co2_pct" not in log.quantities:
        note(msg("the log has no CO2, so the balance places its readings"))
    points: set[Point] = set()
    boilers, past = {"boiler": Boiler(fuel)}, RecentPast()
    for samples in with_progress(log, log.samples("log", "boiler", basis)):
        readings = derive(samples, boilers, past)
        o2, co2 = readings.derived["o2_dry_pct"], readings.derived["co2_dry_pct"]
        wet = np.array(samples.basis) == "wet"
        to_dry = np.where(wet, 100 / (100 - readings.derived["h2o_wet_pct"]), 1.0)
        measured = samples.measured.get("co2_pct", np.nan) * to_dry
        co2 = np.where((measured >= 0) & (measured <= 100), measured, co2)
        pairs = np.round(np.column_stack([o2, co2])[np.isfinite(o2)] * 50) / 50
        points.update(map(tuple, pairs.tolist()))
    if not points:
        raise OrsatError(msg("{file}: no row shows a firing burner", file=file))
    return sorted(points)
