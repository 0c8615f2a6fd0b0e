"""`orsat curves`: what a fuel gives at each equivalence ratio."""

from pathlib import Path

import click

from ...analysis.fuels.names import fuel_label
from ...analysis.messages import msg
from ...analysis.properties.air import Air
from ...analysis.properties.thermo import REFERENCE_C
from ...analysis.readings.boiler import Boiler
from ...analysis.toolbox.curves import CurvePoint, curve_points, evenly, main_species
from ..calc_options import air_option
from ..fuel_options import chosen_fuel, fuel_option, fuels_option, moisture_option
from ..language import translator
from ..output import echo, figure, json_option, note, print_json, print_table
from ..typed_options import NUMBER, NumberRange

_RATIO = NumberRange(0.1, 2)


@click.command()
@fuel_option
@fuels_option
@moisture_option
@click.option("--from", "first", type=_RATIO, default=0.5, metavar="F", help="0.5 by default.")
@click.option("--to", "last", type=_RATIO, default=1.5, metavar="F", help="1.5 by default.")
@click.option("--step", type=NUMBER, default=0.05, metavar="F", help="0.05 by default.")
@click.option("--flue-temp", type=NUMBER, default=150.0, metavar="C", help="150 by default.")
@click.option("--air-temp", type=NUMBER, default=REFERENCE_C, metavar="C", help="25 by default.")
@air_option
@click.option(
    "--dissociation", is_flag=True, help="Take the flame at equilibrium, which needs Cantera."
)
@click.option(
    "--chart",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Draw the curves in an .svg, .png or .pdf file.",
)
@json_option
def command(
    fuel_name: str | None,
    fuels_file: Path | None,
    moisture: float | None,
    first: float,
    last: float,
    step: float,
    flue_temp: float,
    air_temp: float,
    air: Air,
    dissociation: bool,
    chart: Path | None,
    as_json: bool,
) -> None:
    """Flue gas, flame temperature and efficiency against the equivalence ratio, in dry air."""
    fuel = chosen_fuel(fuel_name, fuels_file, moisture)
    points = curve_points(
        Boiler(fuel),
        evenly(first, last, step),
        flue_temp_c=flue_temp,
        air_temp_c=air_temp,
        air=air,
        dissociation=dissociation,
    )
    title = msg(
        "{fuel}, with the air at {air_c:g} °C and the flue at {flue_c:g} °C",
        fuel=fuel_label(fuel.name),
        air_c=air_temp,
        flue_c=flue_temp,
    )
    if chart:
        from ...reports.combustion_charts import save_figure
        from ...reports.mixture_curves import curves_figure

        save_figure(curves_figure(points, title, translator()), chart)
        note(msg("wrote {chart}", chart=chart))
    if as_json:
        print_json({"fuel": fuel.name, "points": [point._asdict() for point in points]})
    else:
        echo(title)
        _print(points)


def _print(points: list[CurvePoint]) -> None:
    species = main_species(points)
    header = ["φ", "λ", *species, msg("Flame, K"), msg("Net, %"), msg("Gross, %")]
    rows = (
        [
            figure(point.equivalence_ratio, 3),
            figure(point.air_ratio, 3),
            *(figure(point.wet_pct.get(name, 0.0), 2) for name in species),
            figure(point.flame_temp_k, 0),
            figure(point.efficiency_net_pct, 1),
            figure(point.efficiency_gross_pct, 1),
        ]
        for point in points
    )
    print_table(rows, header, right=range(len(header)))
    note(msg("Gases are in % of the wet flue gas. Net and gross are efficiencies."))
