"""The figures of one reading, and a gas's composition, for people."""

from collections.abc import Iterator, Mapping
from math import isfinite, nan
from typing import Any

import click

from ..analysis.fuels.names import fuel_label
from ..analysis.messages import joined, msg
from ..analysis.quantities import DERIVED, Quantity
from ..analysis.units import KJ_PER_KCAL
from .calc_options import print_reason
from .language import translator
from .output import echo, figure, note, print_table

KCAL_H_PER_KW = 3600 / KJ_PER_KCAL
BASES = {"wet": msg("Wet"), "semi_wet": msg("Semi-wet"), "dry": msg("Dry")}

_EXTRAS = (
    Quantity("siegert_loss_pct", "%", msg("Siegert flue loss"), 2),
    Quantity("ostwald_air_ratio", "", msg("Air ratio by Ostwald"), 3),
    Quantity("ostwald_co_dry_ppm", "ppm", msg("CO by Ostwald, dry"), 0),
    Quantity("co_lb_mmbtu", "lb/MMBtu", msg("CO per gross heat"), 4),
    Quantity("nox_lb_mmbtu", "lb/MMBtu", msg("NOx per gross heat"), 4),
    Quantity("so2_lb_mmbtu", "lb/MMBtu", msg("SO₂ per gross heat"), 4),
)
_HEADINGS = {"dry": msg("{fuel}, dry basis: {status}"), "wet": msg("{fuel}, wet basis: {status}")}
_STATUSES = {"ok": msg("ok"), "off": msg("off"), "invalid": msg("invalid")}


def print_figures(
    document: dict[str, Any], whose_accuracy: str | None, *, kcal: bool, composition: bool
) -> None:
    """With no `whose_accuracy` nothing was measured, so there is no ±."""
    fuel = fuel_label(document["fuel"]) if document["fuel"] else msg("unknown fuel")
    echo(_HEADINGS[document["basis"]].fill(fuel=fuel, status=_STATUSES[document["status"]]))
    print_reason(document["reason"])
    rows = list(_rows(document, kcal, with_spread=whose_accuracy is not None))
    if not rows:
        return
    click.echo()
    print_table(rows, right=[1])
    if composition and document.get("composition_pct"):
        click.echo()
        print_composition(document["composition_pct"])
        if isfinite(mol := document["flue_mol_per_mol"]):
            echo(msg("Wet flue gas: {mol:.2f} mol per mol of fuel", mol=mol))
    click.echo(err=True)
    print_assumed(document["assumed"])
    if whose_accuracy:
        note(msg("± is 95 %, for {accuracy} and what was assumed.", accuracy=whose_accuracy))


def print_assumed(assumed: str) -> None:
    note(msg("Assumed: {reason}.", reason=assumed or msg("nothing")))


def _rows(document: dict[str, Any], kcal: bool, with_spread: bool) -> Iterator[list[str]]:
    for name, unit, label, decimals, *_ in (*DERIVED.values(), *_EXTRAS):
        if not isfinite(document.get(name, nan)):
            continue
        scale, label = 1.0, translator().label(name) if name in DERIVED else label
        if kcal and unit == "kW":
            scale, unit = KCAL_H_PER_KW, "kcal/h"
        elif unit == "mg/Nm³":
            unit = msg("mg/Nm³ at {temp_c:g} °C", temp_c=document["normal_temp_c"])
            label = msg("{gas} at reference O₂", gas=label.split()[0])
        elif name == "excess_air_pct" and "usual_excess_air" in document:
            unit = joined([unit, msg("(usual: {range})", range=document["usual_excess_air"])], " ")
        spread = round(float(scale * document["uncertainty"][name]), decimals)
        yield [
            label,
            figure(scale * document[name], decimals),
            f"± {figure(spread, decimals)}" if with_spread and spread else "",
            unit,
        ]


def print_composition(pct: Mapping[str, Mapping[str, float]]) -> None:
    """`pct` has each gas's share by basis."""
    gases = sorted(pct["wet"], key=lambda gas: -pct["wet"][gas])
    rows = ([gas, *(figure(pct[basis].get(gas), 3) for basis in BASES)] for gas in gases)
    print_table(rows, [msg("Flue gas, % by volume"), *BASES.values()], right=[1, 2, 3])
