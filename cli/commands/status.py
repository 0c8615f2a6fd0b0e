"""`orsat status`: what each daemon last said of itself."""

import sys
from pathlib import Path
from typing import Any

import click

from ...analysis.errors import OrsatError
from ...analysis.messages import Message, joined, msg
from ...config.site import Site
from ...services.check import known_room
from ...services.room import room_in_words
from ...services.sites import is_fleet
from ...services.status import SiteStatus, site_statuses
from ...storage.clock import now_ms
from ...storage.health import DaemonHealth, MqttHealth
from ...storage.room import Room
from ...storage.sql.database import open_database
from ..language import read_site, say
from ..options import local_time, site_argument
from ..output import json_option, print_json, print_table


@click.command()
@site_argument
@json_option
def command(site_file: Path, as_json: bool) -> None:
    """Show the daemon, its analyzers and its queues. Exits 1 unless it is running and healthy.

    With a fleet's file, which has no boilers, it lists every site of the database.
    """
    home = read_site(site_file)
    with open_database(home) as database:
        statuses = site_statuses(home, database)
    healthy = all(status.daemon.state == "running" for status in statuses)
    if not is_fleet(home) or [status.id for status in statuses] == [home.id]:
        (status,) = statuses
        room = known_room(home)
        if as_json:
            print_json(status.document() | {"days_of_room": room and room.days})
        else:
            _print_site(home, status, room)
    elif as_json:
        print_json(_fleet_document(home, statuses, healthy))
    else:
        _print_fleet(statuses)
    sys.exit(0 if healthy else 1)


def _fleet_document(home: Site, statuses: list[SiteStatus], healthy: bool) -> dict[str, Any]:
    sites = [status.document() for status in statuses]
    return {
        "site": home.id,
        "running": all(site["running"] for site in sites),
        "healthy": healthy,
        "heartbeat_ms": None,
        "active_alarms": [
            f"{site['site']}/{one}" for site in sites for one in site["active_alarms"]
        ],
        "sites": sites,
    }


def _print_fleet(statuses: list[SiteStatus]) -> None:
    """What needs attention comes first."""
    statuses = sorted(statuses, key=lambda one: (one.daemon.state == "running", -len(one.active)))
    rows = [(one.id, _daemon(one), _alarms(one)) for one in statuses]
    print_table(rows, header=(msg("Site"), msg("Daemon"), msg("Active alarms")))


def _alarms(status: SiteStatus) -> str:
    return ", ".join(f"{event.boiler}/{event.alarm}" for event in status.active) or msg("none")


def _daemon(status: SiteStatus) -> Message:
    state, heard_ms, health = status.daemon
    if isinstance(status.site, OrsatError):
        return joined([status.site])
    zone = status.site.zone
    if health:
        since = local_time(health["started_ms"], zone)
        if state == "running":
            return msg("running, since {time}", time=since)
        return msg("running with a part that has failed, since {time}", time=since)
    if heard_ms is None:
        return msg("has never run with this database")
    if state == "stopped":
        return msg("stopped at {time}", time=local_time(heard_ms, zone))
    return msg("dead or cut off; last heard at {time}", time=local_time(heard_ms, zone))


def _print_site(site: Site, status: SiteStatus, room: Room | None) -> None:
    _, heard_ms, health = status.daemon
    rows: list[tuple[str, str]] = [(msg("Daemon"), _daemon(status))]
    if health and heard_ms:
        rows.append(
            (msg("As of"), msg("{seconds} s ago", seconds=max(0, now_ms() - heard_ms) // 1000))
        )
        rows += _parts(health)
    rows += [(msg("Disk"), room_in_words(room))] if room else []
    print_table([*rows, (msg("Active alarms"), _alarms(status))])
    if health:
        click.echo()
        _print_analyzers(site, health)


def _parts(health: DaemonHealth) -> list[tuple[str, str]]:
    storage = health["storage"]
    lost = storage["dropped"] + storage["rejected"] + health["queue"]["dropped"]
    counts = msg(
        "{stored} stored, {spooled} spooled, {lost} lost",
        stored=storage["stored"],
        spooled=storage["spooled"],
        lost=lost,
    )
    rows: list[tuple[str, str]] = [
        (
            msg("Storage"),
            say(
                storage["error"]
                or (msg("connected") if storage["connected"] else msg("connecting"))
            ),
        ),
        (msg("Readings"), counts),
        ("MQTT", _broker(health["mqtt"])),
    ]
    if damaged := storage.get("damaged"):
        rows.append((msg("Damaged files set aside"), str(damaged)))
    for name, one in health.get("notify", {}).items():
        sent = msg("{sent} sent, {waiting} waiting", sent=one["sent"], waiting=one["waiting"])
        failing = [msg("FAILING: {error}", error=one["error"])] if one["error"] else []
        rows.append((f"notify.{name}", joined([*failing, sent])))
    return rows


def _broker(mqtt: MqttHealth) -> Message:
    if not mqtt["configured"]:
        return msg("not configured")
    if not mqtt["connected"]:
        state = msg("away ({error})", error=mqtt["error"] or msg("connecting"))
    else:
        state = msg("FAILING: {error}", error=mqtt["error"]) if mqtt["error"] else msg("connected")
    counts = msg(
        "{alarms} alarm events waiting, {readings} readings not published",
        alarms=mqtt["alarms_pending"],
        readings=mqtt["readings_dropped"],
    )
    return joined([state, counts])


def _print_analyzers(site: Site, health: DaemonHealth) -> None:
    rows = [
        (
            name,
            msg("online") if one["online"] else msg("offline"),
            local_time(one["last_ms"], site.zone) if one["last_ms"] else msg("never"),
            *map(str, (one["polls"], one["failures"], one["missed"])),
            say(one["error"] or ""),
        )
        for name, one in health["analyzers"].items()
    ]
    header = (
        msg("Analyzer"),
        msg("State"),
        msg("Last reading"),
        msg("Polls"),
        msg("Failed"),
        msg("Missed"),
        "",
    )
    print_table(rows, header, right=(3, 4, 5))
