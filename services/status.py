"""Whether a site's daemon runs, and how it is."""

from typing import Any, Literal, NamedTuple

from ..analysis.errors import OrsatError
from ..analysis.readings.records import AlarmEvent
from ..config.site import Site
from ..storage.clock import now_ms
from ..storage.health import DaemonHealth
from ..storage.records.alarms import read_alarm_states
from ..storage.records.sites import Heartbeat, read_heartbeat
from ..storage.sql.database import Database
from .sites import covered_sites

SILENT_AFTER_S = 20  # four missed heartbeats
_SLOW_BEAT_S = 10  # a daemon that spares its card with `commit_s` beats this seldom


class DaemonStatus(NamedTuple):
    state: Literal["never", "stopped", "silent", "unhealthy", "running"]
    heartbeat_ms: int | None
    health: DaemonHealth | None


def daemon_status(heartbeat: Heartbeat | None) -> DaemonStatus:
    """The health of a daemon that has stopped or gone silent is not passed off as current."""
    if heartbeat is None:
        return DaemonStatus("never", None, None)
    time_ms, health = heartbeat
    if not health["running"]:
        return DaemonStatus("stopped", time_ms, None)
    commit_s = health["storage"].get("commit_s") if "storage" in health else None
    if abs(now_ms() - time_ms) >= (SILENT_AFTER_S + min(commit_s or 0, _SLOW_BEAT_S)) * 1000:
        return DaemonStatus("silent", time_ms, None)
    return DaemonStatus("running" if health["healthy"] else "unhealthy", time_ms, health)


class SiteStatus(NamedTuple):
    id: str
    site: Site | OrsatError  # an error where this version cannot read its description
    heartbeat: Heartbeat | None
    daemon: DaemonStatus
    active: list[AlarmEvent]

    def document(self) -> dict[str, Any]:
        """The daemon's last word. `running` and `healthy` are true only if they hold now."""
        return {
            **(self.heartbeat.health if self.heartbeat else {}),
            "site": self.id,
            "state": self.daemon.state,
            "running": self.daemon.health is not None,
            "healthy": self.daemon.state == "running",
            "heartbeat_ms": self.daemon.heartbeat_ms,
            "active_alarms": [f"{event.boiler}/{event.alarm}" for event in self.active],
        }


def site_statuses(home: Site, database: Database) -> list[SiteStatus]:
    """The file's site, or with a fleet's file every site."""
    statuses = []
    for site, own in covered_sites(home, database):
        heartbeat = read_heartbeat(own)
        active = [event for event in read_alarm_states(own) if event.active]
        statuses.append(SiteStatus(own.site_id, site, heartbeat, daemon_status(heartbeat), active))
    return statuses
