"""`orsat due`: the inspections that are due."""

from collections.abc import Iterator
from datetime import date, datetime
from pathlib import Path

import click

from ...analysis.errors import OrsatError
from ...analysis.messages import joined, msg
from ...config.site import Site
from ...inspection.due import Due
from ...services.due import due_today
from ...services.inspecting.numbers import two_way_notes
from ...services.sites import covered_sites, is_fleet
from ...storage.errors import NoDatabase
from ...storage.sql.database import open_database
from ..language import language, read_site, translator
from ..options import site_argument
from ..output import json_option, note, print_json, print_table


@click.command()
@site_argument
@json_option
def command(site_file: Path, as_json: bool) -> None:
    """List every duty of each boiler, with its last and next date.

    With a fleet's file, which has no boilers, every site of the database is listed.
    """
    home = read_site(site_file)
    for line in two_way_notes(site_file):
        note(line)
    found = list(_by_site(home))
    rows = [(site, due) for site, dues in found for due in dues]
    rows.sort(key=lambda row: row[1].urgency)
    if as_json:
        print_json([{"site": s.id, **vars(due), "label": due.label.en} for s, due in rows])
    elif rows:
        header = (msg("Site"), msg("Boiler"), msg("Rules"), msg("Duty"), msg("Last"), msg("Due"))
        first = 0 if is_fleet(home) else 1
        print_table(
            (_cells(*row)[first:] for row in rows), (*header, msg("State"), msg("What"))[first:]
        )
    for site, dues in found:
        prefix = f"{site.id}/" if is_fleet(home) else ""
        if unplanned := sorted(site.boilers.keys() - {due.boiler for due in dues}):
            names = ", ".join(prefix + name for name in unplanned)
            note(msg("no record and no [boilers.NAME.inspection] table: {names}", names=names))


def _by_site(home: Site) -> Iterator[tuple[Site, list[Due]]]:
    """One site's fault does not hide the dates of a fleet's others."""
    try:
        database = open_database(home)
    except NoDatabase:
        yield home, due_today(home, None)
        return
    with database:
        for site, own in covered_sites(home, database):
            try:
                if isinstance(site, OrsatError):
                    raise OrsatError(str(site))
                yield site, due_today(site, own)
            except OrsatError as error:
                if not is_fleet(home):
                    raise
                note(msg("site '{site}' is not listed: {error}", site=own.site_id, error=error))


def _cells(site: Site, due: Due) -> tuple[str, ...]:
    last, due_on = (translator().date(day) if day else "–" for day in (due.last_on, due.due_on))
    states: list[str] = [msg("DANGER")] if due.danger else []
    if due.due_on:
        states.append(_time_left(due.due_on, datetime.now(site.zone).date()))
    state = joined(states, ", ")
    return site.id, due.boiler, due.rules, due.duty, last, due_on, state, due.label[language()]


def _time_left(due_on: date, today: date) -> str:
    days = abs((due_on - today).days)
    span = msg("1 day") if days == 1 else msg("{days} days", days=days)
    if due_on < today:
        return msg("OVERDUE by {span}", span=span)
    return msg("due in {span}", span=span) if days else msg("due now")
