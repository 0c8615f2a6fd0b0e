"""What a daemon says of itself. Its heartbeat stores this as JSON, under the same keys.

A heartbeat may come from an older daemon, so a key added later is `NotRequired`.
"""

from typing import NotRequired, TypedDict


class StorageHealth(TypedDict):
    """The counters are of readings, since the start."""

    error: str | None  # None when all is well
    connected: bool
    stored: int
    commits: int
    spooled: int
    spool_bytes: int
    dropped: int
    rejected: int
    set_aside: str | None
    free_bytes: int | None
    damaged: NotRequired[int]  # files
    tried: NotRequired[bool]  # until then, no error does not mean that all is well
    days_of_room: NotRequired[float | None]  # None: the disk does not fill, or it is not known
    commit_s: NotRequired[float | None]  # how far the database may lag


class MqttHealth(TypedDict):
    """With no broker configured, it has only the first key."""

    configured: bool
    connected: NotRequired[bool]
    error: NotRequired[str | None]
    alarms_pending: NotRequired[int]
    readings_dropped: NotRequired[int]


class NotifyHealth(TypedDict):
    error: str | None
    waiting: int
    sent: int


class QueueHealth(TypedDict):
    waiting: int
    dropped: int
    alarm_events_dropped: int


class AnalyzerPresence(TypedDict):
    online: bool
    error: str | None
    last_ms: int | None


class PollCounters(TypedDict):
    polls: int
    failures: int
    missed: int


class AnalyzerHealth(AnalyzerPresence, PollCounters):
    pass


class DaemonHealth(TypedDict):
    running: bool
    healthy: bool
    started_ms: int
    certain_ms: NotRequired[int]  # the highest time that the clock was believed at
    mqtt: MqttHealth
    notify: NotRequired[dict[str, NotifyHealth]]
    storage: StorageHealth
    queue: QueueHealth
    analyzers: dict[str, AnalyzerHealth]
