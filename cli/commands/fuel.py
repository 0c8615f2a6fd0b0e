"""`orsat fuel`: the catalogue, one fuel's properties, or a calorimeter's result."""

from collections.abc import Callable
from math import isfinite
from pathlib import Path
from typing import Any

import click

from ...analysis.fuels.catalogue import find_fuel, shipped_fuels
from ...analysis.fuels.fuel import Fuel
from ...analysis.fuels.heating_value import (
    at_constant_volume,
    bomb_calorimeter,
    exergy_mj_kg,
    flow_calorimeter,
    heating_values,
    in_units,
    mixture_mj_nm3,
)
from ...analysis.messages import msg
from ...analysis.properties.air import Air
from ...analysis.toolbox.ostwald import co2_max_pct
from ...analysis.toolbox.stoichiometry import USUAL_EXCESS_AIR, GasAmount, air_and_gas
from ..calc_options import air_option
from ..fuel_options import extra_fuels, fuels_option
from ..output import figure, json_option, print_json, print_table
from ..typed_options import NUMBER

_STREAMS = {
    "oxygen": "Oxygen taken",
    "air": "Air",
    "flue_wet": "Flue gas, wet",
    "flue_semi_wet": "Flue gas, semi-wet",
    "flue_dry": "Flue gas, dry",
}


@click.command()
@click.argument("name", metavar="[FUEL]", required=False)
@fuels_option
@click.option("--moisture", type=NUMBER, metavar="PCT", help="Another moisture, as fired.")
@click.option("--air-ratio", type=NUMBER, default=1.0, metavar="R", help="1 by default.")
@air_option
@click.option(
    "--bomb",
    type=(float,) * 5,
    metavar="FUEL_G WATER_G APPARATUS_J_K RISE_K WIRE_J",
    help="Work out a bomb (Mahler) calorimeter's run.",
)
@click.option(
    "--junkers",
    type=(float,) * 3,
    metavar="GAS_NM3 WATER_KG RISE_K",
    help="Work out a flow (Junkers) calorimeter's run.",
)
@click.option("--condensate", type=NUMBER, metavar="G", help="The water that the run collected.")
@json_option
def command(
    name: str | None,
    fuels_file: Path | None,
    moisture: float | None,
    air_ratio: float,
    air: Air,
    bomb: tuple[float, ...] | None,
    junkers: tuple[float, ...] | None,
    condensate: float | None,
    as_json: bool,
) -> None:
    """List the fuels, or show one: heating values, air, flue gas, CO2max and dew point.

    FUEL is a name or a formula such as C10.8H18.7.
    """
    if sum(map(bool, (name, bomb, junkers))) > 1:
        raise click.UsageError(msg("give only one of FUEL, --bomb and --junkers"))
    document: Any
    show: Callable[[Any], None]
    if bomb or junkers:
        document = _calorimeter(bomb, junkers, condensate)
        show = _print_calorimeter
    elif name is None:
        document = [_summary(f) for f in (shipped_fuels() | extra_fuels(fuels_file)).values()]
        show = _print_catalogue
    else:
        fuel = find_fuel(name, extra_fuels(fuels_file))
        fuel = fuel if moisture is None else fuel.with_moisture(moisture)
        document = _summary(fuel, air) | _details(fuel, air_ratio, air)
        show = _print_fuel
    (print_json if as_json else show)(document)


def _calorimeter(
    bomb: tuple[float, ...] | None, junkers: tuple[float, ...] | None, condensate_g: float | None
) -> dict[str, Any]:
    if bomb:
        keys = ("fuel_g", "water_g", "apparatus_j_k", "rise_k", "wire_j")
        run = dict(zip(keys, bomb, strict=True))
        return bomb_calorimeter(**run, water_collected_g=condensate_g)._asdict() | {"unit": "MJ/kg"}
    run = dict(zip(("fuel_amount", "water_kg", "rise_k"), junkers or (), strict=True))
    condensate_kg = None if condensate_g is None else condensate_g / 1000
    return flow_calorimeter(**run, condensate_kg=condensate_kg)._asdict() | {"unit": "MJ/Nm³"}


def _summary(fuel: Fuel, air: Air | str = "air") -> dict[str, Any]:
    return {
        "name": fuel.name,
        "kind": fuel.kind,
        "net_mj_kg": fuel.net_mj_kg,
        "gross_mj_kg": fuel.gross_mj_kg,
        "heating_value_source": fuel.heating_value_source,
        "estimated": fuel.estimated,
        "co2_max_pct": co2_max_pct(fuel, air),
        "origin": fuel.origin,
    }


def _details(fuel: Fuel, air_ratio: float, air: Air) -> dict[str, Any]:
    flows = air_and_gas(fuel, air_ratio, air)._asdict()
    return {
        "mass_pct": fuel.mass_pct,
        "g_mol": fuel.g_mol,
        "kg_nm3": fuel.kg_nm3,
        "heating_values_mj_kg": {how: v._asdict() for how, v in heating_values(fuel).items()},
        "constant_volume_mj_kg": at_constant_volume(fuel)._asdict(),
        "gross": in_units(fuel.gross_mj_kg, fuel),
        "net": in_units(fuel.net_mj_kg, fuel),
        "exergy_mj_kg": exergy_mj_kg(fuel),
        "exergy_estimated": fuel.bulk_kg > 0,
        "mixture_vapour_mj_nm3": mixture_mj_nm3(fuel, True, air),
        "mixture_liquid_mj_nm3": None if fuel.kg_nm3 else mixture_mj_nm3(fuel, False, air),
        "usual_excess_air": USUAL_EXCESS_AIR[fuel.kind],
        **{key: v._asdict() if isinstance(v, GasAmount) else v for key, v in flows.items()},
    }


def _print_calorimeter(result: Any) -> None:
    rows = [[key.title(), figure(result[key], 2), result["unit"]] for key in ("gross", "net")]
    print_table(rows, right=[1])


def _print_catalogue(fuels: Any) -> None:
    rows = (
        [
            *(fuel["name"], fuel["kind"]),
            *(figure(fuel[key], 2) for key in ("net_mj_kg", "gross_mj_kg", "co2_max_pct")),
            "; ".join(filter(None, [fuel["origin"], "estimated heat" * fuel["estimated"]])),
        ]
        for fuel in fuels
    )
    print_table(rows, ["Fuel", "Kind", "Net MJ/kg", "Gross", "CO₂max %", "Origin"], right=[2, 3, 4])


def _print_fuel(fuel: Any) -> None:
    about = [[f"{fuel['name']} ({fuel['kind']})", fuel["origin"]]]
    about.append(["Mass % as fired", _composition(fuel["mass_pct"])])
    print_table(about)
    by_method = fuel["heating_values_mj_kg"] | {"at constant volume": fuel["constant_volume_mj_kg"]}
    methods = [[how, figure(v["gross"], 2), figure(v["net"], 2)] for how, v in by_method.items()]
    methods[0][0] += " (used)"
    _section(["Heating value, MJ/kg", "Gross", "Net"], methods)
    units = [[u, _digits(gross), _digits(fuel["net"][u])] for u, gross in fuel["gross"].items()]
    _section(["In other units", "Gross", "Net"], units[1:])

    streams = [[label, *(figure(v, 3) for v in fuel[k].values())] for k, label in _STREAMS.items()]
    heading = f"Per kg, at air ratio {fuel['air_ratio']:g}"
    if fuel["kg_nm3"]:
        for row, key in zip(streams, _STREAMS, strict=True):
            row.append(figure(fuel[key]["nm3"] * fuel["kg_nm3"], 3))
    _section([heading, "kmol", "kg", "Nm³", "Nm³ per Nm³"][: len(streams[0])], streams)
    click.echo()
    print_table(_other_figures(fuel))


def _other_figures(fuel: dict[str, Any]) -> list[list[str]]:
    exergy = "Exergy, estimated" if fuel["exergy_estimated"] else "Exergy"
    figures = [
        ("Equivalence ratio", "equivalence_ratio", 3, ""),
        ("CO₂max, dry", "co2_max_pct", 2, "%"),
        ("Dew point, in dry air", "dew_point_c", 1, "°C"),
        ("Molar mass", "g_mol", 2, "g/mol"),
        ("Density", "kg_nm3", 4, "kg/Nm³"),
        (exergy, "exergy_mj_kg", 2, "MJ/kg"),
        ("Mixture, fuel as vapour", "mixture_vapour_mj_nm3", 3, "MJ/Nm³"),
        ("Mixture, fuel not as vapour", "mixture_liquid_mj_nm3", 3, "MJ/Nm³"),
    ]
    return [
        ["Flue gas, wet %", _composition(fuel["wet_pct"])],
        *(
            [label, f"{figure(fuel[key], decimals)} {unit}"]
            for label, key, decimals, unit in figures
            if fuel[key] is not None and isfinite(fuel[key])
        ),
        ["Usual excess air", fuel["usual_excess_air"]],
    ]


def _digits(value: float) -> str:
    return figure(value, 0 if value >= 1000 else 2)


def _composition(pct: dict[str, float]) -> str:
    return ", ".join(f"{name} {value:.2f}" for name, value in pct.items() if value >= 0.005)


def _section(header: list[str], rows: list[list[str]]) -> None:
    click.echo()
    print_table(rows, header, right=range(1, len(header)))
