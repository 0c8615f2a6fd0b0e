"""`orsat alarms`: list, acknowledge and shelve."""

import getpass
import re
from datetime import datetime, tzinfo
from pathlib import Path
from typing import Any, NamedTuple

import click

from ...analysis.errors import OrsatError, did_you_mean
from ...analysis.messages import msg
from ...analysis.readings.records import AlarmEvent
from ...config.site import Site
from ...config.typed import read_number
from ...monitoring.alarms.rules import SITE
from ...monitoring.alarms.states import MAX_SHELVE_S
from ...services.alarms import (
    alarm_message,
    alarm_state,
    alarm_states,
    most_pressing_first,
    request_change,
    wait_for_daemon,
)
from ...services.sites import covered_sites, is_fleet
from ...storage.clock import now_ms
from ...storage.records.alarms import Action
from ...storage.records.sites import read_heartbeat
from ...storage.sql.database import Database, open_database
from ..language import read_site, translator
from ..options import local_time, site_argument
from ..output import echo, json_option, note, print_json, print_table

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
@click.option("--site", "site_id", help="With a fleet's file: only this site.")
@click.option("--boiler", help="Only this boiler.")
@click.option("--for", "duration", default="8h", show_default=True, help="How long to shelve.")
@click.option("--user", help="Who acts, for the journal. By default, the login name.")
@click.option("--comment", help="Why, for the journal. Shelving a high alarm needs it.")
@click.option("--all", "show_all", is_flag=True, help="List also the alarms that are over.")
@json_option
def command(
    site_file: Path,
    action: str,
    alarm: str | None,
    site_id: str | None,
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

    `orsat export SITE --alarms` gives the whole journal. A fleet's file covers every site.
    """
    home = read_site(site_file)
    with open_database(home) as database:
        listed = _listed(home, database, site_id, boiler, alarm)
        if action != "list":
            chosen = _one_alarm(listed, alarm)
            shelved_for_s = {"shelve": _seconds(duration), "unshelve": 0}.get(action)
            own = database.for_site(chosen.site_id)
            _request(own, chosen.event, shelved_for_s, user or _login_name(), comment)
            listed = _listed(home, database, chosen.site_id, chosen.event.boiler, alarm)
        elif not show_all:
            listed = [one for one in listed if alarm_state(one.event) != "normal"]
    if as_json:
        print_json([_document(one) for one in listed])
    elif listed:
        header = (
            msg("Site"),
            msg("Boiler"),
            msg("Alarm"),
            msg("Priority"),
            msg("State"),
            msg("Since"),
            msg("Message"),
        )
        first = 0 if is_fleet(home) else 1
        print_table([_row(one)[first:] for one in listed], header[first:])
    else:
        echo(msg("No alarm needs attention."))


class _Listed(NamedTuple):
    site_id: str
    zone: tzinfo
    event: AlarmEvent


def _listed(
    home: Site, database: Database, site_id: str | None, boiler: str | None, alarm: str | None
) -> list[_Listed]:
    """A slip of the keys must not be answered with "No alarm needs attention"."""
    listed, boilers = [], {SITE}
    for site, own in covered_sites(home, database, None if site_id == home.id else site_id):
        readable = site if isinstance(site, Site) else home
        states = alarm_states(site, own, read_heartbeat(own))
        listed += [_Listed(own.site_id, readable.zone, event) for event in states]
        boilers |= {*readable.boilers, *(event.boiler for event in states)}
    if boiler is not None and boiler not in boilers:
        raise OrsatError(
            msg("unknown boiler '{name}'{hint}", name=boiler, hint=did_you_mean(boiler, boilers))
        )
    listed = [one for one in listed if boiler in (None, one.event.boiler)]
    raised = {one.event.alarm for one in listed}
    if alarm is not None and alarm not in raised:
        hint = did_you_mean(alarm, raised) if raised else ""
        raise OrsatError(msg("no alarm '{alarm}' has been raised{hint}", alarm=alarm, hint=hint))
    listed = [one for one in listed if alarm in (None, one.event.alarm)]
    return sorted(listed, key=lambda one: most_pressing_first(one.event))


def _one_alarm(found: list[_Listed], name: str | None) -> _Listed:
    if name is None:
        raise OrsatError(msg("name the alarm; `orsat alarms SITE` lists them"))
    if len(sites := sorted({one.site_id for one in found})) > 1:
        raise OrsatError(
            msg(
                "'{name}' exists at {sites}; choose one with --site",
                name=name,
                sites=", ".join(sites),
            )
        )
    if len(found) > 1:
        boilers = ", ".join(one.event.boiler for one in found)
        raise OrsatError(
            msg(
                "'{name}' exists on {boilers}; choose one with --boiler", name=name, boilers=boilers
            )
        )
    return found[0]


def _seconds(duration: str) -> float:
    match = re.fullmatch(r"(\d+(?:[.,]\d+)?) ?([smhd])", duration)
    if not match:
        raise OrsatError(
            msg("--for: '{duration}' is not a duration such as 30m, 8h or 2d", duration=duration)
        )
    seconds = read_number(match[1]) * _SECONDS[match[2]]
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
    if not wait_for_daemon(database, request_id, DAEMON_WAIT_S):
        note(
            msg(
                "The daemon has not answered. The request is stored, and takes effect when it runs."
            )
        )


def _row(listed: _Listed) -> tuple[str, ...]:
    site_id, zone, event = listed
    state = {
        "unacknowledged": msg("unacknowledged"),
        "acknowledged": msg("acknowledged"),
        "cleared, unacknowledged": msg("cleared, unacknowledged"),
        "normal": msg("normal"),
        "shelved": msg("shelved until {time}", time=local_time(event.shelved_until_ms or 0, zone)),
    }[alarm_state(event)]
    priority = translator().text(f"common.priority.{event.priority}")
    since, message = local_time(event.time_ms, zone), alarm_message(event, translator())
    return site_id, event.boiler, event.alarm, priority, state, since, message


def _document(listed: _Listed) -> dict[str, Any]:
    site_id, zone, event = listed
    keys = ["boiler", "alarm", "id", "event", "active", "acknowledged", "priority", "analyzer"]
    keys += ["quantity", "value", "limit", "message", "user", "comment"]
    times = {"time": event.time_ms, "shelved_until": event.shelved_until_ms}
    return {
        "site": site_id,
        **{key: getattr(event, key) for key in keys},
        "raised_value": event.message_values.get("raised_value"),
        "state": alarm_state(event),
        **{key: ms and datetime.fromtimestamp(ms / 1000, zone) for key, ms in times.items()},
    }
