"""`orsat profiles`: the instruments that Orsat can read, and what each profile rests on."""

import json
import textwrap
from pathlib import Path
from typing import Any

import click

from ...analysis.messages import msg
from ...config.profile_file import load_profile, profile_path, shipped_profiles
from ..language import say
from ..output import echo, json_option, note, print_json, print_table

_LIST_WIDTH = 58
_PAGE_WIDTH = 86


@click.command()
@click.argument("name", required=False)
@click.option("--source", is_flag=True, help="Print the profile's file, to start your own from.")
@json_option
def command(name: str | None, source: bool, as_json: bool) -> None:
    """List the shipped profiles, or describe the one called NAME."""
    if name is None:
        if source:
            raise click.UsageError(msg("--source needs a profile's NAME"))
        described = [_describe(shipped) for shipped in shipped_profiles()]
        print_json(described) if as_json else _print_list(described)
        return
    profile = _describe(name)
    if source:
        click.echo(profile_path(name, Path.cwd()).read_bytes(), nl=False)
    elif as_json:
        print_json(profile)
    else:
        _print_one(profile)


def _describe(name: str) -> dict[str, Any]:
    profile = load_profile(name, Path.cwd())
    told = {"title", "protocol", "basis", "evidence", "tried_on_hardware", "setup", "example"}
    told |= {"inferred", "must_state"}
    return {
        "name": name,
        **profile.model_dump(include=told),
        "hardware": msg("tried on hardware")
        if profile.tried_on_hardware
        else msg("untried on hardware"),
        "quantities": list(profile.channels),
        "inputs": list(profile.inputs),
        "defaults": profile.defaults.model_dump(exclude_unset=True),
    }


def _print_list(profiles: list[dict[str, Any]]) -> None:
    rows = []
    for one in profiles:
        rows.append([one["name"], one["protocol"], _basis(one, "–"), say(one["title"])])
        about = say(msg("Evidence: {evidence}.", evidence=say(one["evidence"])))
        about = f"{say(one['hardware']).capitalize()}. {about}"
        if one["inferred"]:
            about += " " + say(msg("Inferred: {inferred}", inferred=say(one["inferred"])))
        rows += [["", "", "", f"  {line}"] for line in textwrap.wrap(about, _LIST_WIDTH)]
    print_table(rows, header=[msg("Profile"), msg("Protocol"), msg("Basis"), msg("Instrument")])
    note(msg("\n`orsat profiles NAME` shows how to set one up."))


def _basis(profile: dict[str, Any], otherwise: str) -> str:
    names: dict[str, str] = {"wet": msg("wet"), "dry": msg("dry")}
    return names.get(profile["basis"], otherwise)


def _print_one(profile: dict[str, Any]) -> None:
    defaults = (f"{key} = {json.dumps(value)}" for key, value in profile["defaults"].items())
    facts = {
        msg("Instrument"): say(profile["title"]),
        msg("Protocol"): profile["protocol"],
        msg("Basis"): say(_basis(profile, msg("as the site file states"))),
        msg("Evidence"): say(profile["evidence"]),
        msg("Hardware"): say(profile["hardware"]),
        msg("Inferred"): say(profile["inferred"]),
        msg("You must state"): ", ".join(profile["must_state"]),
        msg("Quantities"): ", ".join(profile["quantities"]),
        msg("Inputs"): ", ".join(profile["inputs"]),
        msg("Defaults"): ", ".join(defaults),
    }
    print_table(
        ["" if number else label, line]
        for label, text in facts.items()
        for number, line in enumerate(textwrap.wrap(text, _PAGE_WIDTH))
    )
    if profile["setup"]:
        paragraph = textwrap.fill(say(profile["setup"]), _PAGE_WIDTH, break_on_hyphens=False)
        click.echo(f"\n{paragraph}")
    if profile["inferred"] or profile["must_state"]:
        echo(msg("\nConfirm it against the display: orsat check SITE --shows QUANTITY=N"))
    table = ["[analyzers.stack]", 'boiler = "b1"', f'profile = "{profile["name"]}"']
    if not profile["example"].startswith("connect"):
        table.append('connect = "/dev/ttyUSB0"')
    click.echo("\n".join(["", *table, *profile["example"].splitlines()]))
