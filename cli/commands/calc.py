"""`orsat calc`: one typed-in reading."""

import re
from dataclasses import replace
from math import isfinite, nan
from pathlib import Path
from typing import Any

import click

from ...analysis.combustion.emissions import POLLUTANTS, lb_mmbtu
from ...analysis.combustion.siegert import siegert_coefficients, siegert_loss_pct
from ...analysis.errors import OrsatError, did_you_mean
from ...analysis.fuels.fuel import Fuel
from ...analysis.messages import joined, msg
from ...analysis.properties.air import AIR
from ...analysis.properties.thermo import ZERO_C_K
from ...analysis.quantities import MEASURED
from ...analysis.readings.boiler import Boiler
from ...analysis.readings.calculate import Analysis, analyze
from ...analysis.toolbox.one_reading import solve_reading
from ...analysis.toolbox.ostwald import orsat_air_ratio
from ...analysis.toolbox.stoichiometry import USUAL_EXCESS_AIR
from ...analysis.toolbox.uncertainty import TYPICAL_ACCURACY, Accuracy, Limit, propagate
from ..calc_options import doubt_documents, reading_options, typed_case, typed_reading
from ..calc_output import print_figures
from ..fuel_options import chosen_fuel, fuel_option, fuels_option
from ..output import json_option, print_json
from ..typed_options import NUMBER, NumberRange

_LIMIT = re.compile(r"(\w+)=(?:(\d*\.?\d+)(?::|$))?(?:(\d*\.?\d+)%)?")


@click.command()
@fuel_option
@fuels_option
@reading_options
@click.option("--o2-reference", type=NUMBER, metavar="PCT", help="3 by default; 6 for solid fuels.")
@click.option(
    "--normal-temp",
    type=NumberRange(0, 25),
    default=0.0,
    metavar="C",
    help="Of the Nm³ in mg/Nm³: 0 by default; Chile and Colombia use 25.",
)
@click.option("--composition", is_flag=True, help="Also show the gas: wet, semi-wet and dry.")
@click.option(
    "--siegert",
    type=(NUMBER, NUMBER),
    metavar="A B",
    help="Coefficients of the Siegert loss, where the fuel has none or you want others.",
)
@click.option(
    "--accuracy",
    multiple=True,
    metavar="QUANTITY=LIMIT",
    help="The analyzer's: o2_pct=0.3, or co_ppm=10:5% for the larger of 10 ppm and 5 % of the"
    " reading. A typical portable's by default.",
)
@json_option
def command(
    fuel_name: str | None,
    fuels_file: Path | None,
    siegert: tuple[float, float] | None,
    accuracy: tuple[str, ...],
    as_json: bool,
    **options: Any,
) -> None:
    """Excess air, losses, efficiency and emissions of one reading, each with its uncertainty.

    With --o2 and --co2 but no --fuel, it gives the excess air of an Orsat analysis. With
    --air-ratio, --excess-air or --equivalence-ratio, it works forward from the air.

    \b
    orsat calc --fuel natural-gas --o2 3 --co 40 --flue-temp 180 --air-temp 20
    """
    reading, limits = typed_reading(options), _accuracy(accuracy)
    if fuel_name is None and {"o2_pct", "co2_pct"} <= reading.keys():
        document = _without_fuel(reading, limits)
    else:
        fuel = chosen_fuel(fuel_name, fuels_file, options["moisture"])
        boiler, reading = typed_case(
            fuel, reading, options, o2_reference_pct=options["o2_reference"]
        )
        document = _with_fuel(boiler, reading, siegert, limits, options["normal_temp"])
    if as_json:
        print_json(document)
        return
    forward = "air_ratio_measured" in reading
    whose = msg("the given accuracy") if accuracy else msg("a typical portable analyzer")
    print_figures(
        document,
        None if forward else whose,
        kcal=options["kcal"],
        composition=forward or options["composition"],
    )


def _accuracy(given: tuple[str, ...]) -> Accuracy:
    accuracy = TYPICAL_ACCURACY
    for text in given:
        match = _LIMIT.fullmatch(text.replace(" ", ""))
        if not match or not (match[2] or match[3]):
            raise OrsatError(
                msg("--accuracy '{text}' should look like o2_pct=0.3 or co_ppm=10:5%", text=text)
            )
        if match[1] not in accuracy.limits:
            hint = did_you_mean(match[1], accuracy.limits)
            raise OrsatError(
                msg("--accuracy cannot be given for '{name}'{hint}", name=match[1], hint=hint)
            )
        limit = Limit(float(match[2] or 0), float(match[3] or 0))
        accuracy = replace(accuracy, **{match[1]: limit})
    return accuracy


def _with_fuel(
    boiler: Boiler,
    reading: dict[str, Any],
    siegert: tuple[float, float] | None,
    limits: Accuracy,
    normal_c: float,
) -> dict[str, Any]:
    if siegert and not (0 < siegert[0] < 3 and 0 <= siegert[1] < 0.1):
        raise OrsatError(msg("--siegert takes A, such as 0.66, and then B, such as 0.009"))
    published = siegert_coefficients(boiler.fuel)
    a, b = siegert or (published[:2] if published and reading["air"] == AIR else (nan, nan))

    per_warm_nm3 = ZERO_C_K / (ZERO_C_K + normal_c)

    def figures_of(inputs: dict[str, Any]) -> dict[str, float]:
        result = analyze(boiler, **inputs)
        temperatures = inputs.get("flue_temp_c", nan), inputs.get("air_temp_c", nan)
        loss_pct = siegert_loss_pct(result.o2_dry_pct, *temperatures, a, b)
        return {
            **result,
            **{name: result[name] * per_warm_nm3 for name in result if name.endswith("_mg_nm3")},
            "siegert_loss_pct": float(loss_pct) if isfinite(result.flue_loss_pct) else nan,
            **_by_ostwald(boiler, inputs),
            **_per_gross_heat(result, boiler.fuel),
        }

    result = analyze(boiler, **reading)
    return {
        "fuel": boiler.fuel.name,
        "basis": reading["basis"],
        "status": result.status,
        "reason": result.reason,
        "assumed": result.assumed,
        "doubts": doubt_documents(result.reason),
        **{name: value for name, value in reading.items() if name in MEASURED},
        **figures_of(reading),
        "usual_excess_air": USUAL_EXCESS_AIR[boiler.fuel.kind],
        "normal_temp_c": normal_c,
        **_flue_gas(boiler, reading),
        "uncertainty": propagate(figures_of, reading, limits, boiler),
    }


def _flue_gas(boiler: Boiler, reading: dict[str, Any]) -> dict[str, Any]:
    solved = solve_reading(boiler, **reading)
    if not solved.has_gas:
        return {"composition_pct": None, "flue_mol_per_mol": None}
    return {
        "composition_pct": solved.composition._asdict(),
        "flue_mol_per_mol": sum(solved.amounts.values()) / (boiler.fuel.mol or nan),
    }


def _by_ostwald(boiler: Boiler, inputs: dict[str, Any]) -> dict[str, float]:
    """What O2 and CO2 say together, when CO is not measured."""
    air_ratio = co_dry_ppm = nan
    if {"o2_pct", "co2_pct"} <= inputs.keys() and "co_ppm" not in inputs:
        inputs = inputs | {"infer_co": True}
        both = analyze(boiler, **inputs)
        air_ratio = both.air_ratio
        co_dry_ppm = both.co_air_free_ppm * (1 - both.o2_dry_pct / (100 * inputs["air"].o2))
    return {"ostwald_air_ratio": air_ratio, "ostwald_co_dry_ppm": co_dry_ppm}


def _per_gross_heat(result: Analysis, fuel: Fuel) -> dict[str, float]:
    return {f"{gas}_lb_mmbtu": lb_mmbtu(result[f"{gas}_mg_kwh"], fuel) for gas in POLLUTANTS}


def _without_fuel(reading: dict[str, Any], limits: Accuracy) -> dict[str, Any]:
    if reading["basis"] == "wet" or reading["air"].o2 > 0.211:
        raise OrsatError(
            msg("with no --fuel, the analysis must be of the dry gas, in ordinary air")
        )
    if reading.keys() & {"h2_ppm", "hc_ppm", "soot_ppm"}:
        raise OrsatError(msg("H2, hydrocarbons and soot need --fuel"))

    def figures_of(inputs: dict[str, Any]) -> dict[str, float]:
        ro2_pct = inputs["co2_pct"] + inputs.get("so2_ppm", 0) / 1e4
        ratio = float(orsat_air_ratio(ro2_pct, inputs["o2_pct"], inputs.get("co_ppm", 0) / 1e4))
        return {"air_ratio": ratio, "excess_air_pct": 100 * (ratio - 1)}

    figures = figures_of(reading)
    possible = isfinite(figures["air_ratio"])
    assumed = [msg("all the nitrogen is from the air")]
    assumed += [] if "co_ppm" in reading else [msg("zero {gases}", gases="CO")]
    reason = msg("no fuel is given: only the air follows")
    return {
        "fuel": None,
        "basis": "dry",
        "status": "ok" if possible else "invalid",
        "reason": reason if possible else msg("this is no flue gas"),
        "assumed": joined(assumed) if possible else "",
        "doubts": [],
        **{name: value for name, value in reading.items() if name in MEASURED},
        **figures,
        "uncertainty": propagate(figures_of, reading, limits),
    }
