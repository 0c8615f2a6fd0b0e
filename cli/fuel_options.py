"""`--fuel` and `--fuels`, as every command takes them."""

from pathlib import Path

import click

from ..analysis.errors import OrsatError
from ..analysis.fuels.catalogue import find_fuel
from ..analysis.fuels.fuel import Fuel
from ..analysis.messages import msg
from .output import note
from .typed_options import NUMBER

fuel_option = click.option(
    "--fuel",
    "fuel_name",
    metavar="FUEL",
    help="A name from `orsat fuel` or --fuels, a formula such as C3H8, or a composition such as"
    " CH4=90,C2H6=10.",
)
fuels_option = click.option(
    "--fuels",
    "fuels_file",
    metavar="TOML",
    type=click.Path(dir_okay=False, path_type=Path),
    help="A file of [fuels.NAME] tables, such as a site file.",
)
moisture_option = click.option(
    "--moisture",
    type=NUMBER,
    metavar="PCT",
    help="Of a solid or liquid fuel as fired, in place of its own.",
)
condensing_option = click.option(
    "--condensing/--not-condensing",
    default=None,
    help="Whether the boiler is built to condense, which the doubts take into account.",
)
economiser_option = click.option(
    "--economiser", is_flag=True, help="The flue may be colder than the boiler's water."
)


def extra_fuels(fuels_file: Path | None) -> dict[str, Fuel]:
    """The fuels of `--fuels`, for `find_fuel`."""
    if fuels_file is None:
        return {}
    from ..config.fuels import load_fuels

    return load_fuels(fuels_file)


def chosen_fuel(
    fuel_name: str | None, fuels_file: Path | None, moisture_pct: float | None = None
) -> Fuel:
    """The fuel of `--fuel`, where a command cannot do without one."""
    if fuel_name is None:
        raise OrsatError(msg("give the fuel with --fuel; `orsat fuel` lists them"))
    fuel = find_fuel(fuel_name, extra_fuels(fuels_file))
    if fuel.warning:
        note(fuel.warning)
    return fuel if moisture_pct is None else fuel.with_moisture(moisture_pct)
