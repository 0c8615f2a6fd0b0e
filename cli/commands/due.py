"""`orsat due`: the inspections that are due."""

from datetime import date, datetime
from pathlib import Path

import click

from ...analysis.messages import msg
from ...inspection.due import Due
from ...services.due import due_today
from ...storage.errors import NoDatabase
from ...storage.sql.database import open_database
from ..language import read_site
from ..options import site_argument
from ..output import json_option, note, print_json, print_table


@click.command()
@site_argument
@json_option
def command(site_file: Path, as_json: bool) -> None:
    """List the next inspection of each boiler under each of its rule packs."""
    site = read_site(site_file)
    today = datetime.now(site.zone).date()
    try:
        with open_database(site) as database:
            dues = due_today(site, database)
    except NoDatabase:
        dues = due_today(site, None)
    if as_json:
        print_json([vars(due) | {"label": due.label.en} for due in dues])
    elif dues:
        rows = (
            (
                d.boiler,
                d.rules,
                str(d.last_on or "–"),
                str(d.due_on or "–"),
                _state(d, today),
                d.label.en,
            )
            for d in dues
        )
        print_table(rows, ("Boiler", "Rules", "Last", "Due", "State", "What"))
    if unplanned := [name for name in site.boilers if all(due.boiler != name for due in dues)]:
        note(
            msg(
                "no record and no [boilers.NAME.inspection] table: {names}",
                names=", ".join(unplanned),
            )
        )


def _state(due: Due, today: date) -> str:
    if due.due_on is None:
        return ""
    days = abs((due.due_on - today).days)
    span = f"{days} day{'' if days == 1 else 's'}"
    return f"OVERDUE by {span}" if due.overdue else f"in {span}" if days else "due now"
