"""`orsat balance`: every loss and credit of a boiler, with the direct method beside them."""

from math import isnan, nan
from pathlib import Path
from typing import Any

import click

from ...analysis.errors import OrsatError
from ...analysis.fuels.fuel import Fuel
from ...analysis.messages import msg
from ...analysis.readings.boiler import Boiler
from ...analysis.toolbox.heat_balance import (
    SHELL_LOSS_CURVES,
    HeatBalance,
    Share,
    boiler_balance,
    direct_efficiency,
    steam_output_kw,
    typical_shell_loss_kw,
    water_output_kw,
)
from ...config.language import LANGUAGES, Language, Translator
from ..calc_options import Command, reading_options, typed_reading
from ..fuel_options import chosen_fuel, fuel_option, fuels_option
from ..output import figure, json_option, note, print_json, print_table
from ..typed_options import NUMBER

_BOILER_FLAGS = {
    "--rated-kw": ("rated_kw", "Rated useful output."),
    "--load": ("load_pct", "In % of it, where no flow tells; 100 by default."),
    "--shell-loss-kw": ("shell_loss_kw", "Radiation and convection, the same at every load."),
    "--shell-loss-pct": ("shell_loss_pct", "The same, in % of the rated output."),
    "--blowdown": ("blowdown_pct", "In % of the feedwater."),
    "--steam-pressure": ("steam_pressure_barg", "Gauge pressure, bar."),
    "--steam-temp": ("steam_temp_c", "°C; saturated by default."),
    "--feedwater-temp": ("feedwater_temp_c", "°C."),
    "--carbon-in-ash": ("carbon_in_ash_pct", "In % of the residue."),
    "--ash-temp": ("ash_temp_c", "°C, as the residue leaves."),
}
_OTHER_FLAGS = {
    "--steam-flow": ("steam_kg_h", "kg/h, for the direct method."),
    "--water-flow": ("water_kg_h", "kg/h of hot water, likewise."),
    "--water-in": ("water_in_c", "°C."),
    "--water-out": ("water_out_c", "°C."),
    "--furnace-exit-temp": ("furnace_exit_temp_c", "°C, for the furnace's own balance."),
}
_TOTALS = {
    "efficiency": "Efficiency, by losses",
    "direct_efficiency": "Efficiency, direct",
    "gap": "Direct less by losses",
    "furnace": "Taken up in the furnace",
}


def _boiler_options(command: Command) -> Command:
    for flag, (name, text) in reversed((_BOILER_FLAGS | _OTHER_FLAGS).items()):
        command = click.option(flag, name, type=NUMBER, metavar="N", help=text)(command)
    return command


@click.command()
@fuel_option
@fuels_option
@reading_options
@_boiler_options
@click.option(
    "--shell-type",
    type=click.Choice(list(SHELL_LOSS_CURVES)),
    help="Estimate the shell loss from --rated-kw.",
)
@click.option(
    "--chart",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Draw where the heat goes, in an .svg, .png or .pdf file.",
)
@click.option("--gross", is_flag=True, help="Draw the chart on the gross basis.")
@click.option("--lang", type=click.Choice(LANGUAGES), default="en", help="Of the chart.")
@json_option
def command(
    fuel_name: str | None,
    fuels_file: Path | None,
    chart: Path | None,
    gross: bool,
    lang: Language,
    as_json: bool,
    **options: Any,
) -> None:
    """Each loss and credit of a boiler, on the net and the gross heating value.

    It needs --fuel, --o2 or --co2, --flue-temp and --air-temp. A fuel flow with a steam or water
    flow adds the direct method. A loss that is not given counts as zero.
    """
    reading, output_kw = typed_reading(options), _output_kw(options)
    has_flow = bool(reading.keys() & {"fuel_flow_m3_h", "fuel_flow_kg_h"})
    boiler = _boiler(chosen_fuel(fuel_name, fuels_file), options, output_kw, has_flow)
    balance = boiler_balance(boiler, furnace_exit_temp_c=options["furnace_exit_temp_c"], **reading)
    document = _document(boiler, balance, output_kw)
    if chart:
        from ...reports.combustion_charts import heat_figure, save_figure

        save_figure(heat_figure(balance.shares(gross), lang, gross=gross, titled=True), chart)
        note(msg("wrote {chart}", chart=chart))
    (print_json if as_json else _print)(document)


def _output_kw(options: dict[str, Any]) -> float:
    def needed(flags: str, *names: str) -> list[float]:
        if any(options[name] is None for name in names):
            raise click.UsageError(msg("that flow needs {flags}", flags=flags))
        return [options[name] for name in names]

    if options["steam_kg_h"] is not None and options["water_kg_h"] is not None:
        raise click.UsageError(msg("give --steam-flow or --water-flow, not both"))
    if options["steam_kg_h"] is not None:
        flags = "--steam-pressure and --feedwater-temp"
        barg, feed_c = needed(flags, "steam_pressure_barg", "feedwater_temp_c")
        return steam_output_kw(options["steam_kg_h"], barg, feed_c, options["steam_temp_c"])
    if options["water_kg_h"] is not None:
        in_c, out_c = needed("--water-in and --water-out", "water_in_c", "water_out_c")
        return water_output_kw(options["water_kg_h"], in_c, out_c)
    return nan


def _boiler(fuel: Fuel, options: dict[str, Any], output_kw: float, has_flow: bool) -> Boiler:
    given = {name: options[name] for name, _ in _BOILER_FLAGS.values()}
    shell_keys = ("shell_loss_kw", "shell_loss_pct", "shell_type")
    if sum(options[key] is not None for key in shell_keys) > 1:
        raise click.UsageError(
            msg("give one of --shell-loss-kw, --shell-loss-pct and --shell-type")
        )
    if options["shell_type"]:
        if given["rated_kw"] is None:
            raise click.UsageError(msg("--shell-type needs --rated-kw"))
        given["shell_loss_kw"] = typical_shell_loss_kw(options["shell_type"], given["rated_kw"])
        note(msg("The shell loss is an estimate, with constants from a secondary source."))
    if given["rated_kw"] is None and given["shell_loss_pct"] is not None:
        if has_flow or not isnan(output_kw):
            raise click.UsageError(msg("with a flow, --shell-loss-pct needs --rated-kw"))
        given["rated_kw"] = 1000.0  # any size gives the same shares
    if given["rated_kw"] is None and given["load_pct"] is None and not isnan(output_kw):
        given["rated_kw"] = output_kw  # only their product matters to a shell loss in kW
    if given["load_pct"] is None:
        known = given["rated_kw"] and not has_flow and not isnan(output_kw)
        given["load_pct"] = 100 * output_kw / given["rated_kw"] if known else 100.0
    return Boiler(fuel, h2_per_co=options["h2_per_co"], **given)


def _document(boiler: Boiler, balance: HeatBalance, output_kw: float) -> dict[str, Any]:
    totals = {"efficiency": balance.efficiency, "furnace": balance.furnace}
    if not isnan(output_kw + balance.heat_input_kw):
        direct = direct_efficiency(boiler, output_kw, balance.heat_input_kw)
        if direct.gross_pct > 105:
            raise OrsatError(
                msg(
                    "an output of {output_kw:.0f} kW cannot come from {heat_input_kw:.0f} kW "
                    "of fuel; check the flows and their units",
                    output_kw=output_kw,
                    heat_input_kw=balance.heat_input_kw,
                )
            )
        gap = Share(*(a - b for a, b in zip(direct, balance.efficiency, strict=True)))
        totals |= {"direct_efficiency": direct, "gap": gap}
    elif not isnan(output_kw):
        note(msg("The direct method also needs --gas-flow or --fuel-flow."))
    no_shell = "" if boiler.settings.shell_loss_kw >= 0 else "; no shell loss"
    return {
        "fuel": boiler.fuel.name,
        "reason": balance.words.reason,
        "assumed": (balance.words.assumed + no_shell).removeprefix("; "),
        "losses": {name: share._asdict() for name, share in balance.losses.items()},
        "credits": {name: share._asdict() for name, share in balance.credits.items()},
        **{key: share._asdict() if (share := totals.get(key)) else None for key in _TOTALS},
        "heat_input_kw": balance.heat_input_kw,
        "output_kw": output_kw,
    }


def _print(balance: dict[str, Any]) -> None:
    def row(label: str, share: dict[str, float]) -> list[str]:
        return [label, figure(share["net_pct"], 2), figure(share["gross_pct"], 2)]

    english = Translator("en")
    rows = []
    for group in filter(balance.get, ("losses", "credits")):
        rows.append([group.title(), "", ""])
        rows += [row(f"  {english.text(f'chart.heat.{n}')}", s) for n, s in balance[group].items()]
    rows += [row(label, balance[key]) for key, label in _TOTALS.items() if balance[key]]
    print_table(rows, [balance["fuel"], "% of net", "% of gross"], right=[1, 2])
    for label, key in (("Heat input, net", "heat_input_kw"), ("Useful output", "output_kw")):
        if not isnan(balance[key]):
            click.echo(f"{label}: {balance[key]:.0f} kW")
    if balance["reason"]:
        click.echo(f"Note: {balance['reason']}")
    note(msg("\nAssumed: {assumed}.", assumed=balance["assumed"] or "nothing"))
