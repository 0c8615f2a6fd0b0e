"""`orsat rules`: the rule packs and their limits."""

from collections.abc import Mapping

import click

from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...config.inspection import SHIPPED_RULES
from ...inspection.options import fact_option
from ...inspection.quantities import FIGURES, label
from ...inspection.rules.conditions import SIGNS, Test
from ...inspection.rules.pack import Check, LimitRow, Pack, load_pack, pack_path
from ..inspecting.printing import print_paragraph
from ..output import json_option, print_json, print_table


@click.command()
@click.argument("rules", metavar="[PACK]", required=False)
@click.option("--toml", is_flag=True, help="Print the pack's file, as a start for your own.")
@json_option
def command(rules: str | None, toml: bool, as_json: bool) -> None:
    """List the shipped rule packs, or show one: a name, or your own TOML file."""
    if rules is None and toml:
        raise OrsatError(msg("say which pack: orsat rules PACK --toml"))
    if rules is None:
        packs = [load_pack(name) for name in SHIPPED_RULES]
        if as_json:
            print_json([{"id": p.id, "title": p.title.en, "legal": p.legal} for p in packs])
        else:
            print_table([(pack.id, pack.title.en) for pack in packs], ("Pack", "Title"))
        return
    pack = load_pack(rules)
    if toml:
        click.echo(pack_path(rules).read_bytes(), nl=False)
    elif as_json:
        print_json(pack.model_dump(mode="json", exclude_defaults=True))
    else:
        _print_pack(pack)


def _print_pack(pack: Pack) -> None:
    print_paragraph(pack.title.en + ("" if pack.legal else "; claims no legal force"))
    if pack.scope:
        print_paragraph(pack.scope.text.en)
    print_paragraph(f"Readings are averaged over {pack.procedure.average_s:g} s.")
    for check in pack.checks:
        click.echo()
        name = (check.label or label(check.figure)).en
        print_paragraph(f"{check.id}: {name} [{check.source}]{_when(check.when)}")
        for limit in check.limits:
            print_paragraph(_limit(check, limit) + _when(limit.when), "  - ")
        for adjustment in check.adjustments:
            print_paragraph(f"{adjustment.add:+g}{_when(adjustment.when)}", "  - ")
    sections = {
        "Facts": [
            f"{fact_option(pack, name)}"
            + (f" (assumed: {str(pack.assume[name]).lower()})" if name in pack.assume else "")
            for name in dict.fromkeys([*pack.facts, *pack.assume])
        ],
        "Intervals": [
            f"{pack.duties[row.duty].label.en} [{pack.duties[row.duty].source}]: "
            + (f"{row.months} months" if row.months else f"{row.calendar_years} calendar years")
            + _when(row.when)
            for row in pack.intervals
        ],
        "Notes": [note.text.en for note in pack.notes],
        "Sources": [
            f"[{key}] {s.citation.en}; {s.dated.en}; {s.grade}" for key, s in pack.sources.items()
        ],
    }
    for title, lines in sections.items():
        if lines:
            click.secho(f"\n{title}", bold=True)
        for line in lines:
            print_paragraph(line, "  - ")


def _limit(check: Check, limit: LimitRow) -> str:
    if limit.relation is None:
        return "not confirmed" if limit.unconfirmed else "recorded, with no limit"
    by_power = f" + {limit.per_log10_kw:g} × log10(kW)" if limit.per_log10_kw else ""
    bound = f"{SIGNS[limit.relation]} {getattr(limit, limit.relation):g}{by_power}"
    return f"{bound} {FIGURES[check.figure].unit}".strip() + (
        f" [{limit.source}]" if limit.source else ""
    )


def _when(tests: Mapping[str, Test]) -> str:
    def said(test: Test) -> str:
        if test.one_of:
            return "is " + " or ".join(str(value).lower() for value in test.one_of)
        return " and ".join(
            f"{SIGNS[r]} {str(edge).removesuffix('.0')}" for r, edge in test.edges.items()
        )

    return (
        " if " + ", ".join(f"{name} {said(test)}" for name, test in tests.items()) if tests else ""
    )
