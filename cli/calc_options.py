"""A typed-in reading and its air, as the calculating commands take them."""

from collections.abc import Callable
from math import isfinite
from typing import Any, get_args

import click

from ..analysis.arrays import require_within
from ..analysis.messages import msg
from ..analysis.properties.air import AIRS, Air
from ..analysis.quantities import MEASURED
from ..analysis.readings.calculate import HYDROCARBONS, as_air
from ..analysis.readings.records import Basis
from ..config.typed import read_number
from .output import note
from .typed_options import NUMBER

Command = Callable[..., None]

_FLAGS = {
    "o2_pct": "--o2",
    "co2_pct": "--co2",
    "co_ppm": "--co",
    "h2_ppm": "--h2",
    "hc_ppm": "--hc",
    "soot_ppm": "--soot",
    "h2o_pct": "--h2o",
    "no_ppm": "--no",
    "no2_ppm": "--no2",
    "nox_ppm": "--nox",
    "so2_ppm": "--so2",
    "flue_temp_c": "--flue-temp",
    "air_temp_c": "--air-temp",
    "air_rh_pct": "--air-rh",
    "pressure_kpa": "--pressure",
    "fuel_temp_c": "--fuel-temp",
    "fuel_flow_m3_h": "--gas-flow",
    "fuel_flow_kg_h": "--fuel-flow",
}
_HELP = {
    "hc_ppm": "Hydrocarbons, ppm.",
    "soot_ppm": "Soot, in moles of carbon per million of gas.",
    "h2o_pct": "Measured water, % of the wet gas.",
    "air_rh_pct": "Relative humidity of the air, %; 50 by default.",
    "pressure_kpa": "Absolute pressure, kPa; 101.325 by default.",
    "fuel_temp_c": "Fuel temperature, °C; 25 by default.",
}


def _air(_context: click.Context, _option: click.Parameter, text: str) -> Air:
    try:
        o2_pct = read_number(text)
    except ValueError:
        return as_air(text)
    return Air.enriched(o2_pct)


air_option = click.option(
    "--air",
    default="air",
    callback=_air,
    metavar="AIR",
    help=f"The oxidiser: {', '.join(AIRS)}, or the O2 % of enriched air.",
)
_METHOD_OPTIONS = (
    click.option(
        "--basis",
        type=click.Choice(get_args(Basis), case_sensitive=False),
        help="Of the gas values: dry (portables, the default) or wet (in-situ probes).",
    ),
    click.option(
        "--hydrocarbon",
        type=click.Choice(list(HYDROCARBONS)),
        default="methane",
        help="What --hc is stated as; methane by default.",
    ),
    click.option("--infer-co", is_flag=True, help="Take CO from --o2 and --co2 (Ostwald)."),
    click.option(
        "--h2-per-co", type=NUMBER, metavar="SHARE", help="Take H2 as this share of CO (Kissel)."
    ),
    air_option,
)


def _in_range(_context: click.Context, option: click.Parameter, value: float | None) -> Any:
    if value is None or (option.name == "o2_pct" and isfinite(value)):
        return value  # an impossible O2 is a reading with a status, not a slip of the finger
    quantity = MEASURED[str(option.name)]
    return require_within(option.opts[0], value, quantity.low, quantity.high)


def reading_options(command: Command) -> Command:
    """One option for each quantity, passed by the registry's name, and those of the method."""
    for option in reversed(_METHOD_OPTIONS):
        command = option(command)
    for name, flag in reversed(_FLAGS.items()):
        text = _HELP.get(name, f"{MEASURED[name].label}, {MEASURED[name].unit}.")
        option = click.option(flag, name, type=NUMBER, callback=_in_range, metavar="N", help=text)
        command = option(command)
    return command


def typed_reading(options: dict[str, Any]) -> dict[str, Any]:
    """Takes the reading out of a command's options, as keywords for `analyze`."""
    values = {name: options.pop(name) for name in _FLAGS}
    reading = {name: value for name, value in values.items() if value is not None}
    if "o2_pct" not in reading and "co2_pct" not in reading:
        raise click.UsageError(msg("give --o2 or --co2"))
    if options["infer_co"] and reading.keys() & {"o2_pct", "co2_pct", "co_ppm"} != {
        "o2_pct",
        "co2_pct",
    }:
        raise click.UsageError(msg("--infer-co needs --o2 and --co2, and no --co"))
    basis = options.pop("basis")
    if basis is None:
        note(msg("The basis is taken as dry, as portables measure; for a probe, say --basis wet."))
    method = {name: options.pop(name) for name in ("air", "hydrocarbon", "infer_co")}
    return reading | method | {"basis": basis or "dry"}
