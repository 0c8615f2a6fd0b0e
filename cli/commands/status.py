"""`orsat status`: what the daemon last said of itself."""

import sys
from pathlib import Path
from typing import Any

import click

from ...config.site import Site
from ...services.status import daemon_status
from ...storage.clock import now_ms
from ...storage.records.alarms import read_alarm_states
from ...storage.records.sites import read_heartbeat
from ...storage.sql.database import open_database
from ..language import read_site
from ..options import local_time, site_argument
from ..output import json_option, print_json, print_table


@click.command()
@site_argument
@json_option
def command(site_file: Path, as_json: bool) -> None:
    """Show the daemon, its analyzers and its queues. Exits 1 unless it is running and healthy."""
    site = read_site(site_file)
    with open_database(site) as database:
        heartbeat = read_heartbeat(database)
        active = [event for event in read_alarm_states(database) if event.active]
    daemon = daemon_status(heartbeat)
    status: dict[str, Any] = {
        **(heartbeat.health if heartbeat else {}),
        "site": site.id,
        "running": daemon.health is not None,
        "healthy": daemon.state == "running",
        "heartbeat_ms": daemon.heartbeat_ms,
        "active_alarms": [f"{event.boiler}/{event.alarm}" for event in active],
    }
    if as_json:
        print_json(status)
    else:
        _print(site, status, stopped_in_order=daemon.state == "stopped")
    sys.exit(0 if status["healthy"] else 1)


def _print(site: Site, status: dict[str, Any], stopped_in_order: bool) -> None:
    alarms = ("Active alarms", ", ".join(status["active_alarms"]) or "none")
    if not status["running"]:
        daemon = "has never run with this database"
        if status["heartbeat_ms"]:
            how = "stopped at" if stopped_in_order else "dead or cut off; last heard at"
            daemon = f"{how} {local_time(status['heartbeat_ms'], site.zone)}"
        print_table([("Daemon", daemon), alarms])
        return
    storage, queue = status["storage"], status["queue"]
    lost = storage["dropped"] + storage["rejected"] + queue["dropped"]
    state = "running" if status["healthy"] else "running with a part that has failed"
    print_table(
        [
            ("Daemon", f"{state}, since {local_time(status['started_ms'], site.zone)}"),
            ("As of", f"{max(0, now_ms() - status['heartbeat_ms']) // 1000} s ago"),
            ("Storage", storage["error"] or "connected"),
            ("Readings", f"{storage['stored']} stored, {storage['spooled']} spooled, {lost} lost"),
            ("MQTT", _broker(status["mqtt"])),
            alarms,
        ]
    )
    click.echo()
    print_table(
        [
            (
                name,
                "online" if one["online"] else "offline",
                local_time(one["last_ms"], site.zone) if one["last_ms"] else "never",
                *(str(one[counter]) for counter in ("polls", "failures", "missed")),
                one["error"] or "",
            )
            for name, one in status["analyzers"].items()
        ],
        header=("Analyzer", "State", "Last reading", "Polls", "Failed", "Missed", ""),
        right=(3, 4, 5),
    )


def _broker(mqtt: dict[str, Any]) -> str:
    if not mqtt["configured"]:
        return "not configured"
    state = "connected" if mqtt["connected"] else f"away ({mqtt['error'] or 'connecting'})"
    return (
        f"{state}; {mqtt['alarms_pending']} alarm events waiting, "
        f"{mqtt['readings_dropped']} readings not published"
    )
