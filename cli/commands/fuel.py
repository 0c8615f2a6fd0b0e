"""`orsat fuel`: the catalogue, one fuel's properties, or a calorimeter's result."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from ...analysis.fuels.catalogue import shipped_fuels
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
from ...analysis.properties.thermo import ATMOSPHERE_KPA
from ...analysis.toolbox.ostwald import co2_max_pct
from ...analysis.toolbox.stoichiometry import USUAL_EXCESS_AIR, GasAmount, air_and_gas
from ..calc_options import air_option, air_ratio_options, kcal_option, typed_air_ratio
from ..fuel_options import chosen_fuel, extra_fuels, fuels_option, moisture_option
from ..fuel_output import print_calorimeter, print_catalogue, print_fuel
from ..output import json_option, print_json
from ..typed_options import NUMBER


@click.command()
@click.argument("name", metavar="[FUEL]", required=False)
@fuels_option
@moisture_option
@air_ratio_options
@click.option(
    "--pressure", type=NUMBER, default=ATMOSPHERE_KPA, metavar="KPA", help="101.325 by default."
)
@air_option
@click.option(
    "--bomb",
    type=(NUMBER,) * 5,
    metavar="FUEL_G WATER_G APPARATUS_J_K RISE_K WIRE_J",
    help="Work out a bomb (Mahler) calorimeter's run.",
)
@click.option(
    "--junkers",
    type=(NUMBER,) * 3,
    metavar="GAS_NM3 WATER_KG RISE_K",
    help="Work out a flow (Junkers) calorimeter's run.",
)
@click.option("--condensate", type=NUMBER, metavar="G", help="The water that the run collected.")
@kcal_option
@json_option
def command(
    name: str | None,
    fuels_file: Path | None,
    moisture: float | None,
    pressure: float,
    air: Air,
    bomb: tuple[float, ...] | None,
    junkers: tuple[float, ...] | None,
    condensate: float | None,
    kcal: bool,
    as_json: bool,
    **ratios: Any,
) -> None:
    """List the fuels, or show one: heating values, air, flue gas, CO2max and dew point.

    FUEL is a name, a formula such as C10.8H18.7, a gas such as CH4=90,C2H6=10, or an ultimate
    analysis such as C=78,H=6,O=5,S=4,ash=3,moisture=4. The air ratio is 1 unless given.
    """
    if sum(map(bool, (name, bomb, junkers))) > 1:
        raise click.UsageError(msg("give only one of FUEL, --bomb and --junkers"))
    document: Any
    show: Callable[[Any, bool], None]
    if bomb or junkers:
        document = _calorimeter(bomb, junkers, condensate)
        show = print_calorimeter
    elif name is None:
        document = [_summary(f) for f in (shipped_fuels() | extra_fuels(fuels_file)).values()]
        show = print_catalogue
    else:
        fuel = chosen_fuel(name, fuels_file, moisture)
        document = _summary(fuel, air) | _details(
            fuel, typed_air_ratio(ratios) or 1.0, air, pressure
        )
        show = print_fuel
    if as_json:
        print_json(document)
    else:
        show(document, kcal)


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
        "warning": fuel.warning,
    }


def _details(fuel: Fuel, air_ratio: float, air: Air, pressure_kpa: float) -> dict[str, Any]:
    flows = air_and_gas(fuel, air_ratio, air, pressure_kpa)._asdict()
    return {
        "mass_pct": fuel.mass_pct,
        "g_mol": fuel.g_mol,
        "kg_nm3": fuel.kg_nm3,
        "density_kg_l": fuel.density_kg_l,
        "stoichiometric_air_fuel_ratio": flows["air"].kg / air_ratio,
        "flue_g_mol": flows["flue_wet"].kg / flows["flue_wet"].kmol,
        "water_kpa": pressure_kpa * flows["wet_pct"].get("H2O", 0.0) / 100,
        "heating_values_mj_kg": {
            str.__str__(how): v._asdict() for how, v in heating_values(fuel).items()
        },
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
