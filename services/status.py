"""Whether a site's daemon runs, and how it is."""

from typing import Literal, NamedTuple

from ..storage.clock import now_ms
from ..storage.health import DaemonHealth
from ..storage.records.sites import Heartbeat

SILENT_AFTER_S = 20  # four missed heartbeats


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
    if abs(now_ms() - time_ms) >= SILENT_AFTER_S * 1000:
        return DaemonStatus("silent", time_ms, None)
    return DaemonStatus("running" if health["healthy"] else "unhealthy", time_ms, health)
