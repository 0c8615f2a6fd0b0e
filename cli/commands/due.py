"""`orsat due`: the inspections that are due."""

from datetime import date, datetime
from pathlib import Path

import click

from ...config.site import load_site
from ...inspection.due import Due, inspections_due
from ...storage.database import open_database
from ...storage.errors import NoDatabase
from ..options import site_argument
from ..output import json_option, note, print_json, print_table


@click.command()
@site_argument
@json_option
def command(site_file: Path, as_json: bool) -> None:
    """List the next inspection of each boiler under each of its rule packs."""
    site = load_site(site_file)
    today = datetime.now(site.zone).date()
    try:
        with open_database(site) as database:
            dues = inspections_due(site, database, today)
    except NoDatabase:
        dues = inspections_due(site, None, today)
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
        note(f"no record and no [boilers.NAME.inspection] table: {', '.join(unplanned)}")


def _state(due: Due, today: date) -> str:
    if due.due_on is None:
        return ""
    days = abs((due.due_on - today).days)
    span = f"{days} day{'' if days == 1 else 's'}"
    return f"OVERDUE by {span}" if due.overdue else f"in {span}" if days else "due now"
