"""`/metrics`, in Prometheus's text format."""

from collections import defaultdict
from collections.abc import Iterator

from starlette.requests import Request
from starlette.responses import Response

from ...analysis.errors import OrsatError
from ...analysis.quantities import QUANTITIES
from ...services.status import daemon_status
from ...storage.health import DaemonHealth
from ..backend import Backend, backend_of
from ..live import Document
from .status import own_heartbeat, site_documents

Labels = dict[str, str]
Point = tuple[str, Labels, float | None]

HELP = {
    "database_up": "Whether the database answered this scrape",
    "daemon_up": "Whether the site's daemon is running",
    "daemon_healthy": "Whether the running daemon calls itself healthy",
    "mqtt_connected": "Whether the broker is connected, where one is configured",
    "mqtt_alarms_pending": "Alarm events that wait for the broker",
    "storage_spooled_readings": "Readings that wait on local disk for the database",
    "readings_stored_total": "Readings stored since the daemon started",
    "readings_dropped_total": "Readings lost to a full queue or spool since the daemon started",
    "readings_rejected_total": "Readings that the database refused since the daemon started",
    "storage_damaged_files": "Damaged files that were set aside since the daemon started",
    "storage_days_of_room": "Days until the disk is full, where it is filling",
    "analyzer_online": "Whether a polled analyzer answers",
    "analyzer_polls_total": "Polls since the daemon started",
    "analyzer_failures_total": "Failed polls since the daemon started",
    "reading_timestamp_seconds": "Time of the analyzer's newest reading",
    "reading_status": "1 under the status of the analyzer's reading, while that is fresh",
    "alarm_active": "1 for each active alarm that is not shelved",
} | {name: f"{q.label} ({q.unit})" if q.unit else q.label for name, q in QUANTITIES.items()}
_ESCAPES = str.maketrans({"\\": r"\\", '"': r"\"", "\n": r"\n"})


async def metrics(request: Request) -> Response:
    backend = backend_of(request)
    text = await backend.quick.run(lambda: _exposition(_points(backend)))
    return Response(text, media_type="text/plain; version=0.0.4")


def _exposition(points: Iterator[Point]) -> str:
    families = defaultdict(list)
    for name, labels, value in points:
        if value is not None:
            pairs = ",".join(f'{key}="{text.translate(_ESCAPES)}"' for key, text in labels.items())
            families[name].append(f"orsat_{name}{pairs and f'{{{pairs}}}'} {float(value)!r}\n")
    return "".join(
        f"# HELP orsat_{name} {HELP[name]}\n"
        f"# TYPE orsat_{name} {'counter' if name.endswith('_total') else 'gauge'}\n{''.join(lines)}"
        for name, lines in families.items()
    )


def _points(backend: Backend) -> Iterator[Point]:
    try:
        sites = site_documents(backend)
    except OrsatError:  # the spool's figures matter most just then
        yield "database_up", {}, 0
        if heartbeat := own_heartbeat(backend, backend.home.id):
            yield from _of_daemon({"site": backend.home.id}, daemon_status(heartbeat).health)
        return
    yield "database_up", {}, 1
    for site in sites:
        of_site = {"site": site["id"]}
        yield from _of_daemon(of_site, site["daemon"]["health"])
        for boiler in site["boilers"]:
            for analyzer in boiler["analyzers"]:
                whose = of_site | {"boiler": boiler["id"], "analyzer": analyzer["id"]}
                yield from _of_analyzer(whose, analyzer)
        for alarm in site["alarms"]:
            if alarm["active"] and not alarm["shelved"]:
                which = {key: alarm[key] for key in ("boiler", "alarm", "priority")}
                yield "alarm_active", of_site | which, 1


def _of_daemon(labels: Labels, health: DaemonHealth | None) -> Iterator[Point]:
    yield "daemon_up", labels, health is not None
    if health:
        mqtt, storage = health["mqtt"], health["storage"]
        yield "daemon_healthy", labels, health["healthy"]
        yield "storage_spooled_readings", labels, storage["spooled"]
        yield "readings_stored_total", labels, storage["stored"]
        yield "readings_dropped_total", labels, storage["dropped"] + health["queue"]["dropped"]
        yield "readings_rejected_total", labels, storage.get("rejected")
        yield "storage_damaged_files", labels, storage.get("damaged")
        yield "storage_days_of_room", labels, storage.get("days_of_room")
        if mqtt["configured"]:
            yield "mqtt_connected", labels, mqtt["connected"]
            yield "mqtt_alarms_pending", labels, mqtt["alarms_pending"]


def _of_analyzer(labels: Labels, analyzer: Document) -> Iterator[Point]:
    """A stale or missing value is left out: it is never zero and never the previous value."""
    yield "analyzer_online", labels, analyzer["online"]
    yield "analyzer_polls_total", labels, analyzer["polls"]
    yield "analyzer_failures_total", labels, analyzer["failures"]
    if reading := analyzer["reading"]:
        yield "reading_timestamp_seconds", labels, reading["time_ms"] / 1000
    if reading and not reading["stale"]:
        yield "reading_status", labels | {"status": reading["status"]}, 1
        if reading["status"] in ("ok", "off"):  # what a faulty instrument sends is not a value
            usable = {n: v for n, v in reading["values"].items() if n not in reading["unusable"]}
            for name, value in usable.items():
                basis = {"basis": reading["basis"]} if QUANTITIES[name].on_basis else {}
                yield name, labels | basis, value
