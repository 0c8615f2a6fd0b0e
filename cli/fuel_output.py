"""The catalogue, one fuel and a calorimeter's run, for people."""

from math import isfinite
from typing import Any

import click

from ..analysis.fuels.names import fuel_label
from ..analysis.messages import joined, msg
from ..analysis.units import KJ_PER_KCAL
from .calc_output import print_composition
from .language import say
from .output import figure, print_table

_HEATS = {"gross": msg("Gross"), "net": msg("Net")}
_KINDS = {"gas": msg("gas"), "liquid": msg("liquid"), "solid": msg("solid")}
_PARTS = {"ash": msg("ash"), "moisture": msg("moisture")}
_STREAMS = {
    "oxygen": msg("Oxygen taken"),
    "air": msg("Air"),
    "flue_wet": msg("Flue gas, wet"),
    "flue_semi_wet": msg("Flue gas, semi-wet"),
    "flue_dry": msg("Flue gas, dry"),
}


def _heat(mj: float, kcal: bool, decimals: int = 2) -> str:
    return figure(mj * 1000 / KJ_PER_KCAL, 0) if kcal else figure(mj, decimals)


def _unit(unit: str, kcal: bool) -> str:
    return unit.replace("MJ", "kcal") if kcal else unit


def print_calorimeter(result: Any, kcal: bool) -> None:
    unit = _unit(result["unit"], kcal)
    rows = [[label, _heat(result[key], kcal), unit] for key, label in _HEATS.items()]
    print_table(rows, right=[1])


def print_catalogue(fuels: Any, kcal: bool) -> None:
    rows = (
        [
            *(fuel["name"], fuel_label(fuel["name"]), _KINDS[fuel["kind"]]),
            *(_heat(fuel[key], kcal) for key in ("net_mj_kg", "gross_mj_kg")),
            figure(fuel["co2_max_pct"], 2),
            joined(filter(None, [fuel["origin"], fuel["estimated"] and msg("estimated heat")])),
        ]
        for fuel in fuels
    )
    net = msg("Net {unit}", unit=_unit("MJ/kg", kcal))
    header = [msg("Fuel"), "", msg("Kind"), net, _HEATS["gross"], msg("CO₂max %"), msg("Origin")]
    print_table(rows, header, right=[3, 4, 5])


def print_fuel(fuel: Any, kcal: bool) -> None:
    mass_pct = (
        f"{say(_PARTS.get(name, name))} {figure(pct, 2)}"
        for name, pct in fuel["mass_pct"].items()
        if pct >= 0.005
    )
    title = f"{say(fuel_label(fuel['name']))} ({say(_KINDS[fuel['kind']])})"
    print_table([[title, fuel["origin"]], [msg("Mass % as fired"), "  ".join(mass_pct)]])
    by_method = fuel["heating_values_mj_kg"] | {
        msg("at constant volume"): fuel["constant_volume_mj_kg"]
    }
    methods = [[say(how), *(_heat(v[key], kcal) for key in _HEATS)] for how, v in by_method.items()]
    methods[0][0] = joined([methods[0][0], msg("(used)")], " ")
    _section([msg("Heating value, {unit}", unit=_unit("MJ/kg", kcal)), *_HEATS.values()], methods)
    units = [
        [unit, *(figure(fuel[key][unit], 0 if gross >= 1000 else 2) for key in _HEATS)]
        for unit, gross in fuel["gross"].items()
        if unit != _unit("MJ/kg", kcal)
    ]
    _section([msg("In other units"), *_HEATS.values()], units)
    _print_streams(fuel)
    click.echo()
    print_composition({basis: fuel[f"{basis}_pct"] for basis in ("wet", "semi_wet", "dry")})
    click.echo()
    print_table(_other_figures(fuel, kcal))


def _print_streams(fuel: dict[str, Any]) -> None:
    header: list[str] = [msg("Per kg, at air ratio {air_ratio:.4g}", air_ratio=fuel["air_ratio"])]
    header += ["kmol", "kg", "Nm³"]
    rows = [[label, *(figure(v, 3) for v in fuel[k].values())] for k, label in _STREAMS.items()]
    if fuel["g_mol"]:
        header.append(msg("Nm³ per Nm³") if fuel["kg_nm3"] else msg("mol per mol"))
        for row, key in zip(rows, _STREAMS, strict=True):
            row.append(figure(fuel[key]["kmol"] * fuel["g_mol"], 3))
    _section(header, rows)


def _other_figures(fuel: dict[str, Any], kcal: bool) -> list[list[str]]:
    exergy = msg("Exergy, estimated") if fuel["exergy_estimated"] else msg("Exergy")
    figures = [
        (msg("Equivalence ratio"), "equivalence_ratio", 3, ""),
        (msg("Air/fuel, stoichiometric"), "stoichiometric_air_fuel_ratio", 2, "kg/kg"),
        (msg("CO₂max, dry"), "co2_max_pct", 2, "%"),
        (msg("Pressure of the water vapour"), "water_kpa", 2, "kPa"),
        (msg("Dew point, in dry air"), "dew_point_c", 2, "°C"),
        (msg("Molar mass"), "g_mol", 2, "g/mol"),
        (msg("Molar mass of the wet flue gas"), "flue_g_mol", 2, "g/mol"),
        (msg("Density"), "kg_nm3", 4, "kg/Nm³"),
        (msg("Density as a liquid"), "density_kg_l", 3, "kg/l"),
        (exergy, "exergy_mj_kg", 2, "MJ/kg"),
        (msg("Mixture, fuel as vapour"), "mixture_vapour_mj_nm3", 3, "MJ/Nm³"),
        (msg("Mixture, fuel not as vapour"), "mixture_liquid_mj_nm3", 3, "MJ/Nm³"),
    ]
    rows: list[list[str]] = [
        [label, f"{_heat(fuel[key], kcal and 'MJ' in unit, decimals)} {_unit(unit, kcal)}"]
        for label, key, decimals, unit in figures
        if fuel[key] is not None and isfinite(fuel[key])
    ]
    return [*rows, [msg("Usual excess air"), fuel["usual_excess_air"]]]


def _section(header: list[Any], rows: list[list[Any]]) -> None:
    click.echo()
    print_table(rows, header, right=range(1, len(header)))
