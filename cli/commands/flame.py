"""`orsat flame`: an adiabatic flame's temperature and products."""

from pathlib import Path
from typing import Any, Literal, get_args

import click

from ...analysis.fuels.names import fuel_label
from ...analysis.messages import joined, msg
from ...analysis.properties.air import Air
from ...analysis.properties.thermo import ATMOSPHERE_KPA, REFERENCE_C, ZERO_C_K
from ...analysis.toolbox.flame import Products, adiabatic_flame, equilibrium_at, mean_cp_flame_k
from ..calc_options import air_option, air_ratio_options, typed_air_ratio
from ..fuel_options import chosen_fuel, fuel_option, fuels_option, moisture_option
from ..output import echo, figure, json_option, print_json, print_table
from ..typed_options import NUMBER

_ALWAYS_GIVEN = ("O2", "CO", "H2", "OH", "NO", "CO2", "H2O")
_TRACE_PPM = 0.1
_CONDITIONS = {
    "pressure": msg("constant pressure"),
    "volume": msg("constant volume"),
    "complete": msg("complete products"),
    "water-gas": msg("water-gas products"),
    "equilibrium": msg("equilibrium products"),
}


@click.command()
@fuel_option
@fuels_option
@moisture_option
@air_ratio_options
@click.option(
    "--reactants-temp", type=NUMBER, default=REFERENCE_C, metavar="C", help="25 by default."
)
@click.option("--fuel-temp", type=NUMBER, metavar="C", help="If it differs from the air's.")
@click.option(
    "--pressure", type=NUMBER, default=ATMOSPHERE_KPA, metavar="KPA", help="101.325 by default."
)
@click.option(
    "--constant",
    type=click.Choice(["pressure", "volume"]),
    default="pressure",
    help="Pressure by default.",
)
@click.option(
    "--products",
    type=click.Choice(get_args(Products)),
    default="complete",
    help="Complete by default. Water-gas adds a rich mixture's CO and H2. Equilibrium"
    " allows dissociation too.",
)
@air_option
@click.option("--mean-cp", type=NUMBER, metavar="KJ/KG/K", help="Add the hand estimate with this.")
@click.option(
    "--at-temp", type=NUMBER, metavar="C", help="Give the equilibrium at this temperature instead."
)
@json_option
def command(
    fuel_name: str | None,
    fuels_file: Path | None,
    moisture: float | None,
    reactants_temp: float,
    fuel_temp: float | None,
    pressure: float,
    constant: Literal["pressure", "volume"],
    products: Products,
    air: Air,
    mean_cp: float | None,
    at_temp: float | None,
    as_json: bool,
    **ratios: Any,
) -> None:
    """The adiabatic flame temperature of a fuel in dry air, and the flame's composition.

    The air ratio is 1 unless given. Equilibrium needs Cantera: pip install 'orsat[equilibrium]'.
    """
    fuel = chosen_fuel(fuel_name, fuels_file, moisture)
    air_ratio = typed_air_ratio(ratios) or 1.0
    if constant == "volume" and (at_temp is not None or mean_cp is not None):
        raise click.UsageError(msg("--at-temp and --mean-cp are for constant pressure"))
    if at_temp is not None:
        products = "equilibrium"
        flame = equilibrium_at(fuel, air_ratio, at_temp + ZERO_C_K, pressure, air)
    else:
        flame = adiabatic_flame(
            fuel,
            air_ratio,
            reactants_c=reactants_temp,
            fuel_temp_c=fuel_temp,
            pressure_kpa=pressure,
            constant=constant,
            products=products,
            air=air,
        )
    species = {name: ppm for name, ppm in flame.wet_ppm.items() if ppm >= _TRACE_PPM}
    document = {
        "fuel": fuel.name,
        "air_ratio": air_ratio,
        "reactants_c": reactants_temp,
        "constant": constant,
        "products": products,
        "flame_temp_k": flame.temp_k,
        "pressure_kpa": flame.pressure_kpa,
        **{f"{name.lower()}_wet_ppm": flame.wet_ppm.get(name, 0.0) for name in _ALWAYS_GIVEN},
        "wet_ppm": species,
    }
    if mean_cp is not None:
        document["mean_cp_temp_k"] = mean_cp_flame_k(fuel, air_ratio, mean_cp, reactants_temp, air)
    (print_json if as_json else _print)(document)


def _print(flame: dict[str, Any]) -> None:
    def temperature(key: str) -> str:
        return f"{figure(flame[key], 0)} K ({figure(flame[key] - ZERO_C_K, 0)} °C)"

    ratio = msg("air ratio {air_ratio:.4g}", air_ratio=flame["air_ratio"])
    conditions = (_CONDITIONS[flame[key]] for key in ("constant", "products"))
    echo(joined([fuel_label(flame["fuel"]), ratio, *conditions], ", "))
    click.echo()
    rows = [[msg("Temperature"), temperature("flame_temp_k")]]
    if "mean_cp_temp_k" in flame:
        rows.append([msg("By the mean cp"), temperature("mean_cp_temp_k")])
    print_table([*rows, [msg("Pressure"), f"{figure(flame['pressure_kpa'], 1)} kPa"]])
    click.echo()
    species = ([name, figure(ppm, 1)] for name, ppm in flame["wet_ppm"].items())
    print_table(species, [msg("Species"), msg("ppm, wet")], right=[1])
