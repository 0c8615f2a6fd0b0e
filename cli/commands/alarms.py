"""`orsat alarms`: list, acknowledge and shelve."""

import getpass
import re
import time
from datetime import datetime
from pathlib import Path
from typing import Any

import click

from ...analysis.errors import OrsatError, did_you_mean
from ...analysis.messages import msg
from ...analysis.readings.records import AlarmEvent
from ...config.site import Site
from ...monitoring.alarms.rules import SITE
from ...monitoring.alarms.states import MAX_SHELVE_S
from ...services.alarms import alarm_state, most_pressing_first, request_change
from ...storage.clock import now_ms
from ...storage.records.alarms import Action, find_request, read_alarm_states
from ...storage.sql.database import Database, open_database
from ..language import read_site
from ..options import local_time, site_argument
from ..output import json_option, note, print_json, print_table

DAEMON_WAIT_S = 5.0
_SECONDS = {"s": 1, "m": 60, "h": 3600, "d": 86400}


@click.command()
@site_argument
@click.argument(
    "action",
    type=click.Choice(["list", "acknowledge", "ack", "shelve", "unshelve"]),
    default="list",
)
@click.argument("alarm", required=False)
@click.option("--boiler", help="Only this boiler.")
@click.option("--for", "duration", default="8h", show_default=True, help="How long to shelve.")
@click.option("--user", help="Who acts, for the journal. By default, the login name.")
@click.option("--comment", help="Why, for the journal.")
@click.option("--all", "show_all", is_flag=True, help="List also the alarms that are over.")
@json_option
def command(
    site_file: Path,
    action: str,
    alarm: str | None,
    boiler: str | None,
    duration: str,
    user: str | None,
    comment: str | None,
    show_all: bool,
    as_json: bool,
) -> None:
    """List the alarms that need attention, or act on ALARM.

    \b
    orsat alarms site.toml
    orsat alarms site.toml acknowledge co-high --comment "burner adjusted"
    orsat alarms site.toml shelve stack-offline --for 2d

    `orsat export SITE --alarms` gives the whole journal.
    """
    site = read_site(site_file)
    with open_database(site) as database:
        _check_names(site, read_alarm_states(database), boiler, alarm)
        if action != "list":
            chosen = _one_alarm(read_alarm_states(database, boiler=boiler), alarm)
            boiler, show_all = chosen.boiler, True
            shelved_for_s = {"shelve": _seconds(duration), "unshelve": 0}.get(action)
            _request(database, chosen, shelved_for_s, user or _login_name(), comment)
        states = [
            event
            for event in read_alarm_states(database, boiler=boiler)
            if alarm in (None, event.alarm) and (show_all or alarm_state(event) != "normal")
        ]
    states.sort(key=most_pressing_first)
    if as_json:
        print_json([_document(site, event) for event in states])
    elif states:
        header = ("Boiler", "Alarm", "Priority", "State", "Since", "Message")
        print_table([_row(site, event) for event in states], header)
    else:
        click.echo("No alarm needs attention.")


def _check_names(
    site: Site, states: list[AlarmEvent], boiler: str | None, alarm: str | None
) -> None:
    """A slip of the keys must not be answered with "No alarm needs attention"."""
    if boiler is not None and boiler not in {SITE, *(event.boiler for event in states)}:
        site.boiler(boiler)
    raised = {event.alarm for event in states if boiler in (None, event.boiler)}
    if alarm is not None and alarm not in raised:
        hint = did_you_mean(alarm, raised) if raised else ""
        raise OrsatError(msg("no alarm '{alarm}' has been raised{hint}", alarm=alarm, hint=hint))


def _one_alarm(states: list[AlarmEvent], name: str | None) -> AlarmEvent:
    if name is None:
        raise OrsatError(msg("name the alarm; `orsat alarms SITE` lists them"))
    found = [event for event in states if event.alarm == name]
    if len(found) > 1:
        boilers = ", ".join(event.boiler for event in found)
        raise OrsatError(
            msg(
                "'{name}' exists on {boilers}; choose one with --boiler", name=name, boilers=boilers
            )
        )
    return found[0]


def _seconds(duration: str) -> float:
    match = re.fullmatch(r"(\d+(?:\.\d+)?) ?([smhd])", duration)
    if not match:
        raise OrsatError(
            msg("--for: '{duration}' is not a duration such as 30m, 8h or 2d", duration=duration)
        )
    seconds = float(match[1]) * _SECONDS[match[2]]
    if seconds > MAX_SHELVE_S:
        raise OrsatError(
            msg("--for: an alarm is shelved for at most {limit} days", limit=MAX_SHELVE_S // 86400)
        )
    return seconds


def _login_name() -> str | None:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return None


def _request(
    database: Database,
    alarm: AlarmEvent,
    shelved_for_s: float | None,
    user: str | None,
    comment: str | None,
) -> None:
    """The daemon owns the alarms' states, so it is asked, and given a moment to answer."""
    action: Action = "acknowledge" if shelved_for_s is None else "shelve"
    until_ms = None if shelved_for_s is None else now_ms() + round(shelved_for_s * 1000)
    request_id = request_change(
        database, action, alarm.boiler, alarm.alarm, until_ms=until_ms, user=user, comment=comment
    )
    deadline_s = time.monotonic() + DAEMON_WAIT_S
    while time.monotonic() < deadline_s:
        request = find_request(database, request_id)
        if request and request.refusal:
            raise OrsatError(msg("the daemon refused: {refusal}", refusal=request.refusal))
        if request and request.done_ms:
            return
        time.sleep(0.1)
    note(msg("The daemon has not answered. The request is stored, and takes effect when it runs."))


def _row(site: Site, event: AlarmEvent) -> tuple[str, ...]:
    state: str = alarm_state(event)
    if state == "shelved":
        state += f" until {local_time(event.shelved_until_ms or 0, site.zone)}"
    since = local_time(event.time_ms, site.zone)
    return event.boiler, event.alarm, event.priority, state, since, event.message


def _document(site: Site, event: AlarmEvent) -> dict[str, Any]:
    keys = ["boiler", "alarm", "id", "event", "active", "acknowledged", "priority", "analyzer"]
    keys += ["quantity", "value", "limit", "message", "user", "comment"]
    times = {"time": event.time_ms, "shelved_until": event.shelved_until_ms}
    return (
        {key: getattr(event, key) for key in keys}
        | {"state": alarm_state(event)}
        | {key: ms and datetime.fromtimestamp(ms / 1000, site.zone) for key, ms in times.items()}
    )
