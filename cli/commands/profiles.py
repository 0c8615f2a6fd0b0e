"""`orsat profiles`: the instruments that Orsat can read, and what each profile rests on."""

import textwrap
from pathlib import Path
from typing import Any

import click

from ...analysis.messages import msg
from ...config.profile_file import load_profile, profile_path, shipped_profiles
from ..output import json_option, note, print_json, print_table

_UNTRIED = "untried on hardware"
_EVIDENCE_WIDTH = 58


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
    return {
        "name": name,
        **profile.model_dump(include=told),
        "hardware": "tried on hardware" if profile.tried_on_hardware else _UNTRIED,
        "quantities": list(profile.channels),
        "inputs": list(profile.inputs),
        "defaults": profile.defaults.model_dump(exclude_unset=True),
    }


def _print_list(profiles: list[dict[str, Any]]) -> None:
    rows = []
    for one in profiles:
        rows.append([one["name"], one["protocol"], one["basis"] or "–", one["title"]])
        evidence = f"{one['hardware'].capitalize()}. Evidence: {one['evidence']}."
        rows += [["", "", "", f"  {line}"] for line in textwrap.wrap(evidence, _EVIDENCE_WIDTH)]
    print_table(rows, header=["Profile", "Protocol", "Basis", "Instrument"])
    note(msg("\n`orsat profiles NAME` shows how to set one up."))


def _print_one(profile: dict[str, Any]) -> None:
    facts = {
        "Instrument": profile["title"],
        "Protocol": profile["protocol"],
        "Basis": profile["basis"] or "as the site file states",
        "Evidence": profile["evidence"],
        "Hardware": profile["hardware"],
        "Quantities": ", ".join(profile["quantities"]),
        "Inputs": ", ".join(profile["inputs"]),
        "Defaults": ", ".join(f"{key} = {value}" for key, value in profile["defaults"].items()),
    }
    print_table([label, text] for label, text in facts.items() if text)
    if profile["setup"]:
        click.echo(f"\n{profile['setup']}")
    table = ["[analyzers.stack]", 'boiler = "b1"', f'profile = "{profile["name"]}"']
    if not profile["example"].startswith("connect"):
        table.append('connect = "/dev/ttyUSB0"')
    click.echo("\n".join(["", *table, *profile["example"].splitlines()]))
