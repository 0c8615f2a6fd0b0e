"""`orsat enthalpy`: tables of sensible enthalpy and mean heat capacity."""

from pathlib import Path
from typing import Any

import click

from ...analysis.errors import OrsatError
from ...analysis.fuels.fuel import Fuel
from ...analysis.messages import msg
from ...analysis.properties.air import Air
from ...analysis.properties.thermo import find_species
from ...analysis.readings.calculate import analyze
from ...analysis.toolbox.enthalpy_table import AMOUNTS, enthalpy_column
from ...analysis.toolbox.stoichiometry import complete_products
from ...analysis.units import KJ_PER_KCAL
from ..calc_options import air_option, air_ratio_options, kcal_option, typed_air_ratio
from ..calc_output import BASES
from ..fuel_options import chosen_fuel, fuel_option, fuels_option, moisture_option
from ..output import echo, figure, json_option, print_json, print_table
from ..typed_options import NUMBER

_USUAL_GASES = ("CO2", "CO", "H2O", "O2", "SO2", "N2", "H2")
_USUAL_TEMPS_C = (*range(100, 1001, 100), *range(1200, 2601, 200))
_STREAMS = BASES | {"air": msg("Air")}
_AMOUNT_UNITS = {"kmol": "kmol", "kg": "kg", "nm3": "Nm³"}


@click.command()
@click.argument("gases", metavar="[GAS]...", nargs=-1)
@click.option(
    "--at", "temps_c", type=NUMBER, multiple=True, metavar="C", help="A row. May be repeated."
)
@click.option(
    "--per",
    type=click.Choice(AMOUNTS),
    help="Of gas; kmol by default, and kg for a flue gas.",
)
@fuel_option
@fuels_option
@moisture_option
@air_ratio_options
@click.option("--co2", type=NUMBER, metavar="PCT", help="Dry CO2, in place of the air ratio.")
@click.option("--o2", type=NUMBER, metavar="PCT", help="Dry O2, likewise.")
@air_option
@kcal_option
@json_option
def command(
    gases: tuple[str, ...],
    temps_c: tuple[float, ...],
    per: str | None,
    fuel_name: str | None,
    fuels_file: Path | None,
    kcal: bool,
    as_json: bool,
    **options: Any,
) -> None:
    """Sensible enthalpy and mean cp from 25 °C, of each GAS or of a fuel's flue gas.

    \b
    orsat enthalpy CO2 H2O N2 --at 125
    orsat enthalpy --fuel natural-gas --co2 10 --at 150
    """
    temps_c, air = temps_c or _USUAL_TEMPS_C, options["air"]
    document: dict[str, Any] = {}
    if fuel_name is None:
        if any(value is not None for name, value in options.items() if name != "air"):
            raise click.UsageError(msg("a flue gas needs --fuel"))
        streams = {name: {name: 1.0} for name in map(find_species, gases or _USUAL_GASES)}
    elif gases:
        raise click.UsageError(msg("give GAS or --fuel, not both"))
    else:
        fuel = chosen_fuel(fuel_name, fuels_file, options["moisture"])
        document = {"fuel": fuel.name, "air_ratio": _air_ratio(fuel, options)}
        streams = _flue_gas(fuel, document["air_ratio"], air)
    per = per or ("kg" if fuel_name else "kmol")
    columns = {name: enthalpy_column(mol, temps_c, per)._asdict() for name, mol in streams.items()}
    document |= {"per": per, "temp_c": temps_c, "gases": columns}
    if as_json:
        print_json(document)
    else:
        _print(document, kcal)


def _air_ratio(fuel: Fuel, options: dict[str, Any]) -> float:
    measured = {f"{gas}_pct": options[gas] for gas in ("o2", "co2") if options[gas] is not None}
    air_ratio = typed_air_ratio(options)
    if len(measured) + (air_ratio is not None) > 1:
        raise click.UsageError(msg("give only one of the air ratio, --o2 and --co2"))
    if not measured:
        return air_ratio or 1.0
    result = analyze(fuel, air=options["air"], **measured)
    if not result.air_ratio > 0:
        raise OrsatError(result.reason)
    return float(result.air_ratio)


def _flue_gas(fuel: Fuel, air_ratio: float, air: Air) -> dict[str, dict[str, float]]:
    wet = complete_products(fuel, air_ratio, air)
    streams = {
        "wet": wet,
        "semi_wet": wet | {"H2O": fuel.water_formed_mol},
        "dry": wet | {"H2O": 0.0},
        "air": dict(air.with_water),
    }
    return {name: mol for name, mol in streams.items() if any(mol.values())}


def _print(table: dict[str, Any], kcal: bool) -> None:
    energy, kj_per_unit = ("kcal", KJ_PER_KCAL) if kcal else ("kJ", 1.0)
    amount, columns = _AMOUNT_UNITS[table["per"]], list(table["gases"].values())
    header = ["°C", *(_STREAMS.get(name, name) for name in table["gases"])]
    decimals = 0 if table["per"] == "kmol" else 1

    def show(key: str, places: int) -> None:
        rows = (
            [figure(temp_c, 0), *(figure(c[key][row] / kj_per_unit, places) for c in columns)]
            for row, temp_c in enumerate(table["temp_c"])
        )
        print_table(rows, header, right=range(len(header)))

    if "fuel" in table:
        echo(msg("Flue gas at air ratio {air_ratio:.3f}", air_ratio=table["air_ratio"]))
    echo(msg("Sensible enthalpy from 25 °C, {unit}", unit=f"{energy}/{amount}"))
    show("sensible_kj", decimals)
    click.echo()
    echo(msg("Mean cp from 25 °C, {unit}", unit=f"{energy}/({amount} K)"))
    show("mean_cp_kj_k", decimals + 2)
    if "fuel" not in table:
        click.echo()
        echo(msg("Formation enthalpy at 25 °C, {unit}", unit=f"{energy}/{amount}"))
        formation = [figure(c["formation_kj"] / kj_per_unit, decimals) for c in columns]
        print_table([formation], header[1:], right=range(len(columns)))
