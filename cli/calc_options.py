"""A typed-in reading, its air and its boiler, as the calculating commands take them."""

from collections.abc import Callable
from math import isfinite
from typing import Any, get_args

import click

from ..analysis.arrays import require_within
from ..analysis.errors import OrsatError
from ..analysis.fuels.fuel import Fuel
from ..analysis.fuels.typed_fuel import typed_terms
from ..analysis.messages import msg
from ..analysis.properties.air import AIRS, Air, relative_humidity_pct
from ..analysis.properties.thermo import ATMOSPHERE_KPA
from ..analysis.quantities import MEASURED
from ..analysis.readings.boiler import Boiler
from ..analysis.readings.calculate import HYDROCARBONS, as_air
from ..analysis.readings.doubts import doubts_in
from ..analysis.readings.flows import METER_TEMP_C
from ..analysis.readings.records import Basis
from ..analysis.toolbox.forward import from_the_air
from ..config.typed import read_number
from .fuel_options import condensing_option, economiser_option, moisture_option
from .output import echo, note
from .typed_options import NUMBER, NumberRange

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
    "water_in_temp_c": "--water-in",
    "water_out_temp_c": "--water-out",
    "fuel_flow_m3_h": "--gas-flow",
    "meter_flow_m3_h": "--meter-flow",
    "fuel_flow_kg_h": "--fuel-flow",
    "fuel_flow_l_h": "--oil-flow",
    "condensate_kg_h": "--condensate",
}
_HELP = {
    "hc_ppm": "Hydrocarbons, ppm.",
    "soot_ppm": "Soot, in moles of carbon per million of gas.",
    "h2o_pct": "Measured water, % of the wet gas.",
    "air_temp_c": "Combustion air, °C, before the boiler's own air heater.",
    "air_rh_pct": "Relative humidity of the air, %; 50 by default.",
    "pressure_kpa": "Absolute pressure, kPa; 101.325 by default.",
    "fuel_temp_c": "Fuel temperature, °C; 25 by default.",
    "meter_flow_m3_h": "Gas flow as its meter shows it, m³/h; needs --meter-pressure.",
}


def _all_of(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def _air(_context: click.Context, _option: click.Parameter, text: str) -> Air:
    if "=" in text:
        alone, wet_pct = typed_terms(text)
        numbers = {name: pct for name, pct in wet_pct.items() if isinstance(pct, float)}
        if alone or numbers != wet_pct:
            raise OrsatError(msg("give an exhaust's wet gas in %, as in O2=15,CO2=3,H2O=7"))
        return Air.exhaust(numbers)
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
    help=f"The oxidiser: {', '.join(AIRS)}, the O2 % of enriched air, or an exhaust's wet gas,"
    " such as O2=15,CO2=3,H2O=7.",
)
kcal_option = click.option("--kcal", is_flag=True, help="Show heat in kcal. JSON keeps its units.")
air_ratio_options = _all_of(
    click.option(
        "--air-ratio",
        type=NumberRange(0, 100, low_open=True),
        metavar="R",
        help="λ: the air supplied over the air needed.",
    ),
    click.option(
        "--excess-air",
        type=NumberRange(-100, 9900, low_open=True),
        metavar="PCT",
        help="The same, as 100 (λ − 1).",
    ),
    click.option(
        "--equivalence-ratio", type=NumberRange(0.01, 10), metavar="F", help="The same, as 1 / λ."
    ),
)


def typed_air_ratio(options: dict[str, Any]) -> float | None:
    """λ from whichever of `air_ratio_options` was given."""
    forms: dict[str, Callable[[float], float]] = {
        "air_ratio": lambda ratio: ratio,
        "excess_air": lambda pct: 1 + pct / 100,
        "equivalence_ratio": lambda ratio: 1 / ratio,
    }
    given = [form(options[name]) for name, form in forms.items() if options[name] is not None]
    if len(given) > 1:
        raise click.UsageError(
            msg("give only one of --air-ratio, --excess-air and --equivalence-ratio")
        )
    return given[0] if given else None


def _in_range(_context: click.Context, option: click.Parameter, value: float | None) -> Any:
    if value is None or (option.name == "o2_pct" and isfinite(value)):
        return value  # an impossible O2 is a reading with a status, not a slip of the finger
    quantity = MEASURED[str(option.name)]
    return require_within(option.opts[0], value, quantity.low, quantity.high)


def _quantity_option(name: str) -> Callable[[Command], Command]:
    text = _HELP.get(name, f"{MEASURED[name].label}, {MEASURED[name].unit}.")
    return click.option(_FLAGS[name], name, type=NUMBER, callback=_in_range, metavar="N", help=text)


reading_options = _all_of(
    moisture_option,
    *map(_quantity_option, _FLAGS),
    click.option("--meter-pressure", type=NUMBER, metavar="KPA", help="Absolute, at the meter."),
    click.option("--meter-temp", type=NUMBER, metavar="C", help="At the meter; 15 by default."),
    click.option(
        "--air-humidity",
        type=NumberRange(0, 0.2),
        metavar="KG/KG",
        help="Water per dry air, in place of --air-rh.",
    ),
    air_ratio_options,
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
    click.option("--carbon-in-ash", type=NUMBER, metavar="N", help="In % of the residue."),
    condensing_option,
    economiser_option,
    click.option(
        "--confirm", multiple=True, metavar="DOUBT", help="Overrule a doubt. May be repeated."
    ),
    kcal_option,
)


def typed_reading(options: dict[str, Any]) -> dict[str, Any]:
    """The reading in a command's options, as keywords for `analyze`."""
    reading = {name: options[name] for name in _FLAGS if options[name] is not None}
    forward, analysed = typed_air_ratio(options) is not None, reading.keys() & {"o2_pct", "co2_pct"}
    if forward and analysed:
        raise click.UsageError(msg("give the air ratio, or --o2 or --co2, but not both"))
    if not (forward or analysed):
        raise click.UsageError(msg("give --o2 or --co2, or else --air-ratio or --excess-air"))
    if options["infer_co"] and (len(analysed) < 2 or "co_ppm" in reading):
        raise click.UsageError(msg("--infer-co needs --o2 and --co2, and no --co"))
    if "meter_flow_m3_h" in reading and options["meter_pressure"] is None:
        raise click.UsageError(
            msg("--meter-flow needs --meter-pressure: the local air's, plus the gas's, in kPa")
        )
    if options["air_humidity"] is not None:
        if "air_rh_pct" in reading or "air_temp_c" not in reading:
            raise click.UsageError(msg("--air-humidity needs --air-temp, and replaces --air-rh"))
        reading["air_rh_pct"] = relative_humidity_pct(
            options["air_humidity"],
            reading["air_temp_c"],
            reading.get("pressure_kpa", ATMOSPHERE_KPA),
        )
    if options["basis"] is None and not forward:
        note(msg("The basis is taken as dry, as portables measure; for a probe, say --basis wet."))
    if "meter_flow_m3_h" in reading and options["meter_temp"] is None:
        note(msg("The gas is taken to be at {temp_c:g} °C in its meter.", temp_c=METER_TEMP_C))
    method = {name: options[name] for name in ("air", "hydrocarbon", "infer_co")}
    return reading | method | {"basis": options["basis"] or "dry"}


def typed_case(
    fuel: Fuel, reading: dict[str, Any], options: dict[str, Any], **more: Any
) -> tuple[Boiler, dict[str, Any]]:
    """The boiler of `reading_options`, with `more` of its keys, and the reading to analyse."""
    boiler = Boiler(
        fuel,
        h2_per_co=options["h2_per_co"],
        carbon_in_ash_pct=options["carbon_in_ash"],
        condensing=options["condensing"],
        economiser=options["economiser"],
        meter_pressure_kpa=options["meter_pressure"],
        meter_temp_c=options["meter_temp"],
        confirmed_doubts=frozenset(options["confirm"]),
        **more,
    )
    air_ratio = typed_air_ratio(options)
    return (boiler, reading) if air_ratio is None else from_the_air(boiler, air_ratio, reading)


def doubt_documents(reason: str) -> list[dict[str, Any]]:
    return [
        {"id": d.id, "effect": d.effect, "sentence": d.sentence, "confirmable": d.confirmable}
        for d in doubts_in(reason)
    ]


def print_reason(reason: str) -> None:
    """Each doubt with its id, and then the other remarks."""
    doubts = {str(doubt.sentence): doubt for doubt in doubts_in(reason) if doubt.status != "off"}
    for doubt in doubts.values():
        echo(msg("Doubt ({name}): {reason}", name=doubt.id, reason=doubt.sentence))
    if remarks := [part for part in reason.split("; ") if part and part not in doubts]:
        echo(msg("Note: {reason}", reason="; ".join(remarks)))
