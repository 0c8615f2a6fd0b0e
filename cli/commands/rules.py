"""`orsat rules`: the rule packs and their limits."""

import click

from ...analysis.errors import OrsatError
from ...analysis.messages import Message, msg
from ...config.inspection import SHIPPED_RULES
from ...inspection.options import fact_option
from ...inspection.quantities import FIGURES, label
from ...inspection.rules.conditions import SIGNS, Row, Test
from ...inspection.rules.pack import Pack, load_pack, pack_path
from ...inspection.rules.pack_tables import Averaging, Check, Interval, LimitRow, Start
from ..inspecting.printing import print_paragraph
from ..language import language, say, translator
from ..output import json_option, print_json, print_table

_GRADES = {
    "primary": msg("primary source"),
    "secondary": msg("secondary source"),
    "weak": msg("weak source"),
    "guidance": msg("guidance"),
    "permit": msg("permit"),
}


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
            rows = [(pack.id, pack.title[language()]) for pack in packs]
            print_table(rows, (msg("Rules"), msg("Title")))
        return
    pack = load_pack(rules)
    if toml:
        click.echo(pack_path(rules).read_bytes(), nl=False)
    elif as_json:
        print_json(pack.model_dump(mode="json", exclude_defaults=True))
    else:
        _print_pack(pack)


def _print_pack(pack: Pack) -> None:
    lang = language()
    title = pack.title[lang]
    _line(title if pack.legal else msg("{title}; claims no legal force", title=title))
    if pack.scope:
        _line(pack.scope.text[lang])
    procedure = pack.procedure
    for row in (*procedure.averages, Averaging(average_s=procedure.average_s)):
        _line(_if(msg("Readings are averaged over {seconds:g} s", seconds=row.average_s), row))
    for check in pack.checks:
        click.echo()
        name = f"{check.id}: {(check.label or label(check.figure))[lang]} [{check.source}]"
        if check.loads:
            name = msg("{name}, at load {loads}", name=name, loads=" / ".join(check.loads))
        _line(_if(name, check))
        for limit in check.limits:
            _line(_if(_limit(check, limit), limit), "  - ")
        for adjustment in check.adjustments:
            _line(_if(f"{adjustment.add:+g}", adjustment), "  - ")
    sections = {
        msg("Facts"): [_fact(pack, name) for name in dict.fromkeys([*pack.facts, *pack.assume])],
        msg("Duties, for --duty"): [_if(_interval(pack, row), row) for row in _by_duty(pack)],
        msg("Nothing falls due before"): [_if(_start(row), row) for row in pack.starts],
        msg("Notes"): [
            *dict.fromkeys(remark.text[lang] for remark in pack.remarks if remark.text),
            *dict.fromkeys(row.text[lang] for row in (*pack.uncertain, *pack.notes)),
        ],
        msg("Sources"): [
            f"[{key}] {s.citation[lang]}; {s.dated[lang]}; {say(_GRADES[s.grade])}"
            for key, s in pack.sources.items()
        ],
    }
    for heading, lines in sections.items():
        if lines:
            click.secho(f"\n{say(heading)}", bold=True)
        for line in lines:
            _line(line, "  - ")


def _line(text: str, bullet: str = "") -> None:
    print_paragraph(say(text) if isinstance(text, Message) else text, bullet)


def _fact(pack: Pack, name: str) -> str:
    option = fact_option(pack, name)
    if name not in pack.assume:
        return option
    return msg("{option} (assumed: {value})", option=option, value=str(pack.assume[name]).lower())


def _by_duty(pack: Pack) -> list[Interval]:
    return [row for duty in pack.duties for row in pack.intervals if row.duty == duty]


def _interval(pack: Pack, row: Interval) -> str:
    duty = pack.duties[row.duty]
    name = f"{row.duty}: {duty.label[language()]} [{duty.source}]"
    if row.months:
        return msg("{name}: {months} months", name=name, months=row.months)
    return msg("{name}: {years} calendar years", name=name, years=row.calendar_years)


def _start(row: Start) -> str:
    return translator().date(row.on) + (f" [{row.source}]" if row.source else "")


def _limit(check: Check, limit: LimitRow) -> str:
    if limit.relation is None:
        return msg("not confirmed") if limit.unconfirmed else msg("recorded, with no limit")
    number = translator().number
    by_power = f" + {number(limit.per_log10_kw)} × log10(kW)" if limit.per_log10_kw else ""
    bound = f"{SIGNS[limit.relation]} {number(getattr(limit, limit.relation))}{by_power}"
    source = f" [{limit.source}]" if limit.source else ""
    return f"{bound} {check.unit or FIGURES[check.figure].unit}".strip() + source


def _if(text: str, row: Row) -> str:
    """The tests are shown as a pack writes them, in any language."""

    def said(test: Test) -> str:
        if test.one_of:
            return "= " + " | ".join(str(value).lower() for value in test.one_of)
        edges = (f"{SIGNS[r]} {str(edge).removesuffix('.0')}" for r, edge in test.edges.items())
        return " & ".join(edges)

    tests = ", ".join(f"{name} {said(test)}" for name, test in row.when.items())
    return msg("{text} if {tests}", text=text, tests=tests) if tests else text
