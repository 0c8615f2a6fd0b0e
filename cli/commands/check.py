"""`orsat check`: validate a site file, read each analyzer once, and say what is wrong."""

import sys
from pathlib import Path
from typing import Any

import click

from ...acquisition.commissioning.survey import survey
from ...acquisition.links.replay import replay
from ...analysis.errors import OrsatError
from ...analysis.messages import joined, msg
from ...analysis.quantities import QUANTITIES
from ...config.site import Site, site_fuels
from ...services.check import analyzer_results, check_database, check_delivery, known_room
from ...services.inspecting.numbers import two_way_notes
from ...services.learn import hold_against_display, read_shows
from ...services.room import room_in_words
from ...web.server import safe_binding
from ..language import note_site, say, translator
from ..options import record_option, site_argument
from ..output import echo, figure, json_option, note, print_json, print_table
from ..service import load_service_site
from ..shows_option import CommandWithShows, shown_words, shows_option

_MAIN_FIGURES = (
    *("excess_air_pct", "o2_dry_pct", "co_air_free_ppm"),
    *("efficiency_net_pct", "efficiency_gross_pct"),
)


@click.command(cls=CommandWithShows)
@site_argument
@shows_option
@click.option("--analyzer", metavar="NAME", help="Read only this analyzer.")
@click.option("--notify", is_flag=True, help="Send a test message to each [notify] table.")
@record_option
@click.option(
    "--replay",
    "recording",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FILE",
    help="Read every poll of a recording, and no instrument.",
)
@json_option
def command(
    site_file: Path,
    shows: tuple[str, ...],
    analyzer: str | None,
    notify: bool,
    record: Path | None,
    recording: Path | None,
    as_json: bool,
) -> None:
    """Validate a site file, try its broker, and read each analyzer once.

    With --shows it holds one analyzer's profile against the display, and names the likely slip.

    Exits 0 when all is well, and 2 for a mistake in a file. Exits 1 when an analyzer that is not
    portable gives no reading, when the display differs, or when an alarm would not be delivered.
    """
    if record and recording:
        raise click.UsageError(msg("give --record or --replay, not both"))
    site = note_site(load_service_site(site_file))
    if shows:
        if record or recording:
            raise click.UsageError(msg("--shows cannot be used with --record or --replay"))
        sys.exit(0 if _hold_against_display(site, analyzer, shows, as_json) else 1)
    if site.web and not recording:
        safe_binding(site.web)
    chosen = {analyzer: site.analyzer(analyzer)} if analyzer else site.analyzers
    database = [] if recording else [check_database(site)]
    room = None if recording else known_room(site)
    delivery = [] if recording else check_delivery(site, notify)
    outcomes = replay(recording, site.analyzers) if recording else survey(chosen, record)
    results = analyzer_results(site, (o for o in outcomes if o.analyzer in chosen), not recording)
    unread = sorted({one["analyzer"] for one in results if one["error"] and not one["portable"]})
    ok = not unread and all(one.reachable for one in delivery)
    warnings = [fuel.warning for fuel in site_fuels(site).values()] + two_way_notes(site_file)
    for warning in filter(None, warnings):
        note(warning)
    if as_json:
        services = [service._asdict() for service in (*database, *delivery)]
        print_json(
            {
                "site": site.id,
                "ok": ok,
                "analyzers": results,
                "services": services,
                "days_of_room": room and room.days,
            }
        )
    else:
        echo(msg("{file} is valid.", file=site_file))
        print_table(
            [joined([one.name, ""], ":"), one.place, say(one.finding)]
            for one in (*database, *delivery)
        )
        if room:
            echo(joined([msg("Disk"), room_in_words(room)], ": "))
        for result in results:
            _print_analyzer(result)
        _print_summary(site, unread)
    sys.exit(0 if ok else 1)


def _hold_against_display(
    site: Site, name: str | None, shows: tuple[str, ...], as_json: bool
) -> bool:
    display = read_shows(shown_words(shows))
    connected = [key for key, analyzer in site.analyzers.items() if analyzer.connect]
    if name is None and len(connected) != 1:
        raise OrsatError(
            msg("say whose display it is with --analyzer: {names}", names=", ".join(connected))
        )
    name = name or connected[0]
    if not site.analyzer(name).connect:
        raise OrsatError(msg("analyzer '{name}' has no `connect`", name=name))
    try:
        compared = hold_against_display(site.analyzer(name), display)
    except OrsatError as error:
        note(msg("Error: {error}", error=error))
        return False
    ok = all(one.matches for one in compared)
    if as_json:
        print_json(
            {
                "site": site.id,
                "analyzer": name,
                "ok": ok,
                "shows": [one._asdict() for one in compared],
            }
        )
        return ok
    rows = [
        (
            one.quantity,
            *(figure(value, QUANTITIES[one.quantity].decimals) for value in (one.shown, one.read)),
            msg("DIFFERS: {reason}", reason=one.slip) if one.slip else msg("matches"),
        )
        for one in compared
    ]
    print_table(rows, (name, msg("Display"), msg("Read"), ""), right=(1, 2))
    return ok


def _print_analyzer(result: dict[str, Any]) -> None:
    names = {key: result[key] for key in ("analyzer", "profile", "connect", "boiler")}
    basis = translator().text(f"common.basis.{result['basis']}")
    title = msg(
        "{analyzer}: {profile} on {connect}, boiler {boiler}, {basis}", **names, basis=basis
    )
    click.secho(f"\n{say(title)}", bold=True)
    rows = [(msg("Plan") if not step else "", text) for step, text in enumerate(result["plan"])]
    if result["error"]:
        rows.append((msg("Absent") if result["portable"] else msg("FAILED"), result["error"]))
    else:
        reason = f": {say(result['reason'])}" if result["reason"] else ""
        rows.append((msg("Status"), result["status"] + reason))
        rows += [(msg("Assumed"), result["assumed"])] if result["assumed"] else []
    rows += [(msg("Likely") if not step else "", text) for step, text in enumerate(result["hints"])]
    print_table(["", name, say(text)] for name, text in rows)
    if not result["error"]:
        raws = {
            name: "" if raw is None else msg("raw {raw}", raw=raw)
            for name, raw in result["raw"].items()
        }
        shown = [(name, value, raws[name]) for name, value in result["values"].items()]
        derived = result["derived"]
        shown += [
            (name, derived[name], msg("derived")) for name in _MAIN_FIGURES if name in derived
        ]
        print_table((_value_row(*row) for row in shown), right=[2])


def _value_row(name: str, value: float, origin: str) -> list[str]:
    quantity = QUANTITIES[name]
    shown = f"{value:.4g}" if abs(value) >= 1e7 else figure(value, quantity.decimals)
    return ["", name, shown, quantity.unit, origin]


def _print_summary(site: Site, failed: list[str]) -> None:
    if unread := [name for name, analyzer in site.analyzers.items() if not analyzer.connect]:
        click.echo()
        echo(msg("Not read, having no `connect`: {names}", names=", ".join(unread)))
    if failed:
        click.echo()
        click.secho(say(msg("No reading from {names}.", names=", ".join(failed))), bold=True)
