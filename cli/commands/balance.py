"""`orsat balance`: every loss and credit of a boiler, with the direct method beside them."""

from math import isnan, nan
from pathlib import Path
from typing import Any

import click

from ...analysis.errors import OrsatError
from ...analysis.fuels.names import fuel_label
from ...analysis.messages import msg
from ...analysis.readings.boiler import Boiler
from ...analysis.readings.doubts import FLOWS
from ...analysis.toolbox.engine import engine_balance
from ...analysis.toolbox.heat_balance import (
    SHELL_LOSS_CURVES,
    HeatBalance,
    Share,
    boiler_balance,
    direct_efficiency,
    steam_output_kw,
    typical_shell_loss_kw,
    water_output_kw,
    with_direct_doubt,
)
from ...analysis.units import KJ_PER_KCAL
from ..calc_options import (
    Command,
    doubt_documents,
    print_reason,
    reading_options,
    typed_case,
    typed_reading,
)
from ..calc_output import KCAL_H_PER_KW, print_assumed
from ..fuel_options import chosen_fuel, fuel_option, fuels_option
from ..language import language, translator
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
    "--ash-temp": ("ash_temp_c", "°C, as the residue leaves."),
}
_OTHER_FLAGS = {
    "--steam-flow": ("steam_kg_h", "kg/h, for the direct method."),
    "--water-flow": ("water_kg_h", "kg/h of hot water, likewise."),
    "--furnace-exit-temp": ("furnace_exit_temp_c", "°C, for the furnace's own balance."),
    "--hot-air-temp": ("hot_air_temp_c", "°C after the air heater, likewise."),
    "--shaft-kw": ("shaft_kw", "An engine's or turbine's work; the exhaust gives its heat."),
    "--heat-off-kw": (
        "heat_given_off_kw",
        "The heat that it gives off; the exhaust gives its work.",
    ),
}
_TOTALS = {
    "efficiency": msg("Efficiency, by losses"),
    "direct_efficiency": msg("Efficiency, direct"),
    "gap": msg("Direct less by losses"),
    "furnace": msg("Taken up in the furnace"),
}
_GROUPS = {"losses": msg("Losses"), "credits": msg("Credits")}
_POWERS = {"heat_input_kw": msg("Heat input, net"), "output_kw": msg("Useful output")}
_ENGINE = {
    "shaft_kw": msg("Shaft work"),
    "heat_given_off_kw": msg("Heat given off"),
    "exhaust_kw": msg("Exhaust"),
    "unburnt_kw": msg("Unburnt"),
}
_NO_SHELL_LOSS = msg("no shell loss")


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
@json_option
def command(
    fuel_name: str | None,
    fuels_file: Path | None,
    chart: Path | None,
    gross: bool,
    as_json: bool,
    **options: Any,
) -> None:
    """Each loss and credit of a boiler, on the net and the gross heating value.

    It needs --fuel, --flue-temp, --air-temp, and --o2, --co2 or the air ratio. A fuel flow with a
    steam or water flow adds the direct method. A loss that is not given counts as zero.
    """
    reading, output_kw = typed_reading(options), _output_kw(options)
    if options["hot_air_temp_c"] is not None and options["furnace_exit_temp_c"] is None:
        raise click.UsageError(
            msg("--hot-air-temp needs --furnace-exit-temp: it changes only the furnace's balance")
        )
    fuel = chosen_fuel(fuel_name, fuels_file, options["moisture"])
    keys = _boiler_keys(options, output_kw, has_flow=bool(reading.keys() & FLOWS))
    boiler, reading = typed_case(fuel, reading, options, **keys)
    furnace = {name: options[name] for name in ("furnace_exit_temp_c", "hot_air_temp_c")}
    balance = boiler_balance(boiler, **furnace, **reading)
    document = _document(boiler, balance, output_kw) | {"engine": None}
    engine = {name: options[name] for name in ("shaft_kw", "heat_given_off_kw")}
    if any(kw is not None for kw in engine.values()):
        document["engine"] = engine_balance(balance, **engine)._asdict()
    if chart:
        from ...reports.combustion_charts import heat_figure, save_figure

        save_figure(heat_figure(balance.shares(gross), language(), gross=gross, titled=True), chart)
        note(msg("wrote {chart}", chart=chart))
    if as_json:
        print_json(document)
    else:
        _print(document, boiler, options["kcal"])


def _output_kw(options: dict[str, Any]) -> float:
    def needed(flags: str, *names: str) -> list[float]:
        if any(options[name] is None for name in names):
            raise click.UsageError(msg("that flow needs {flags}", flags=flags))
        return [options[name] for name in names]

    if options["steam_kg_h"] is not None and options["water_kg_h"] is not None:
        raise click.UsageError(msg("give --steam-flow or --water-flow, not both"))
    if options["steam_kg_h"] is not None:
        flags = msg("--steam-pressure and --feedwater-temp")
        barg, feed_c = needed(flags, "steam_pressure_barg", "feedwater_temp_c")
        return steam_output_kw(options["steam_kg_h"], barg, feed_c, options["steam_temp_c"])
    if options["water_kg_h"] is not None:
        in_c, out_c = needed(
            msg("--water-in and --water-out"), "water_in_temp_c", "water_out_temp_c"
        )
        return water_output_kw(options["water_kg_h"], in_c, out_c)
    return nan


def _boiler_keys(options: dict[str, Any], output_kw: float, has_flow: bool) -> dict[str, Any]:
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
    if given["rated_kw"] is None and given["load_pct"] is None and output_kw > 0 and not has_flow:
        given["rated_kw"] = output_kw  # only their product matters to a shell loss in kW
    if given["load_pct"] is None:
        known = given["rated_kw"] and not has_flow and not isnan(output_kw)
        given["load_pct"] = 100 * output_kw / given["rated_kw"] if known else 100.0
    return given


def _document(boiler: Boiler, balance: HeatBalance, output_kw: float) -> dict[str, Any]:
    totals = {"efficiency": balance.efficiency, "furnace": balance.furnace}
    reason = balance.words.reason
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
        reason = with_direct_doubt(boiler, balance, direct)
    elif not isnan(output_kw):
        note(msg("The direct method also needs --gas-flow or --fuel-flow."))
    no_shell = "" if boiler.settings.shell_loss_kw >= 0 else f"; {_NO_SHELL_LOSS}"
    return {
        "fuel": boiler.fuel.name,
        "reason": reason,
        "doubts": doubt_documents(reason),
        "assumed": (balance.words.assumed + no_shell).removeprefix("; "),
        "losses": {name: share._asdict() for name, share in balance.losses.items()},
        "credits": {name: share._asdict() for name, share in balance.credits.items()},
        **{key: share._asdict() if (share := totals.get(key)) else None for key in _TOTALS},
        "heat_input_kw": balance.heat_input_kw,
        "output_kw": output_kw,
        "co2_kg_h": balance.co2_kg_h,
    }


def _print(balance: dict[str, Any], boiler: Boiler, kcal: bool) -> None:
    kcal_per_pct = 10 * boiler.fuel.net_mj_kg / KJ_PER_KCAL

    def row(label: str, share: dict[str, float]) -> list[str]:
        cells = [label, figure(share["net_pct"], 2), figure(share["gross_pct"], 2)]
        return cells + [figure(share["net_pct"] * kcal_per_pct, 1)] * kcal

    def power(kw: float) -> str:
        return f"{figure(kw * KCAL_H_PER_KW, 0)} kcal/h" if kcal else f"{figure(kw, 0)} kW"

    words = translator()
    header = [fuel_label(balance["fuel"]), msg("% of net"), msg("% of gross")]
    header += [msg("kcal/kg, net")] if kcal else []
    rows: list[list[str]] = []
    for group in filter(balance.get, _GROUPS):
        rows.append([_GROUPS[group], *[""] * (len(header) - 1)])
        rows += [row(f"  {words.text(f'chart.heat.{n}')}", s) for n, s in balance[group].items()]
    rows += [row(label, balance[key]) for key, label in _TOTALS.items() if balance[key]]
    print_table(rows, header, right=range(1, len(header)))
    for key, label in _POWERS.items():
        if not isnan(balance[key]):
            click.echo(f"{words.say(label)}: {power(balance[key])}")
    if not isnan(balance["co2_kg_h"]):
        click.echo(f"{words.label('co2_kg_h')}: {figure(balance['co2_kg_h'], 1)} kg/h")
    if engine := balance["engine"]:
        click.echo()
        shares = (
            [label, power(engine[key]), f"{figure(100 * engine[key] / engine['fuel_kw'], 1)} %"]
            for key, label in _ENGINE.items()
        )
        print_table(shares, right=[1, 2])
    print_reason(balance["reason"])
    click.echo(err=True)
    print_assumed(balance["assumed"])
