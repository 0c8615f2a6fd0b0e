"""Stored readings and alarm events, oldest first."""

from collections.abc import Iterator
from typing import NamedTuple

from ..analysis.errors import OrsatError, did_you_mean
from ..analysis.messages import msg
from ..analysis.readings.records import AlarmEvent, Readings
from ..config.site import Site
from ..monitoring.alarms.rules import SITE
from ..storage.readings.queries import read_latest, read_readings
from ..storage.records.alarms import read_alarm_events
from ..storage.sql.database import Database


class Selection(NamedTuple):
    boiler: str | None = None
    analyzer: str | None = None
    since_ms: int | None = None
    until_ms: int | None = None


def stored_readings(site: Site, database: Database, chosen: Selection) -> Iterator[Readings]:
    _check_names(site, database, chosen.boiler, chosen.analyzer)
    return read_readings(database, **chosen._asdict())


def stored_alarm_events(site: Site, database: Database, chosen: Selection) -> Iterator[AlarmEvent]:
    boiler, analyzer, since_ms, until_ms = chosen
    _check_names(site, database, None if boiler == SITE else boiler, analyzer)
    events = read_alarm_events(database, boiler=boiler, since_ms=since_ms, until_ms=until_ms)
    return (event for event in events if analyzer in (None, event.analyzer))


def _check_names(site: Site, database: Database, boiler: str | None, analyzer: str | None) -> None:
    """One that has left the site file may still have readings."""
    stored = read_latest(database).samples
    for unknown, name, known in (
        (msg("unknown boiler '{name}'{hint}"), boiler, {*site.boilers, *stored.boiler}),
        (msg("unknown analyzer '{name}'{hint}"), analyzer, {*site.analyzers, *stored.analyzer}),
    ):
        if name is not None and name not in known:
            raise OrsatError(unknown.fill(name=name, hint=did_you_mean(name, known)))
