"""Try what a site file names: its database, broker, notifications and analyzers."""

import socket
from collections.abc import Iterable
from math import isfinite
from typing import Any, NamedTuple

from ..acquisition.commissioning.survey import Outcome
from ..analysis.errors import OrsatError
from ..analysis.messages import msg
from ..analysis.readings.derive import derive
from ..analysis.readings.records import Sample, Samples
from ..config.site import Site, site_boilers
from ..monitoring.pipeline import site_joiner
from ..storage.room import Room
from ..storage.sql.address import address_of
from .delivery_checks import check_broker, check_notify
from .room import site_room

_TIMEOUT_S = 2.0
_DATABASE_PORTS = {"postgresql": 5432, "mysql": 3306, "mariadb": 3306}


class CheckedService(NamedTuple):
    name: str
    place: str
    reachable: bool | None  # None: not tried
    finding: str


def check_database(site: Site) -> CheckedService:
    """It neither logs in nor writes. Raises `OrsatError` for a URL that `run` would refuse."""
    address, name = address_of(site.storage), msg("Database")
    if address.file:
        state = msg("exists") if address.file.exists() else msg("will be created")
        return CheckedService(name, address.name, None, state)
    if not (node := address.nodes[0]).host:
        return CheckedService(name, address.name, None, msg("not tried"))
    try:
        port = node.port or _DATABASE_PORTS[node.get_backend_name()]
        socket.create_connection((node.host, port), _TIMEOUT_S).close()
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or error
        finding = msg("NOT reachable ({cause}); the daemon would keep trying", cause=cause)
        return CheckedService(name, address.name, False, finding)
    return CheckedService(
        name, address.name, True, msg("accepts connections; the login was not tried")
    )


def known_room(site: Site) -> Room | None:
    """How long the disk will last; None while the database cannot be opened."""
    try:
        return site_room(site)
    except OrsatError:
        return None


def check_delivery(site: Site, send_test: bool) -> list[CheckedService]:
    """Whether an alarm would get out: the broker's round trip, and each `[notify]` table."""
    if send_test and not site.notify:
        raise OrsatError(msg("the site file has no [notify.NAME] table to send a test to"))
    checks = [check_broker(site)] if site.mqtt else []
    return [CheckedService(*one) for one in (*checks, *check_notify(site, send_test))]


def analyzer_results(
    site: Site, outcomes: Iterable[Outcome], at_once: bool
) -> list[dict[str, Any]]:
    """Each poll with its figures. Samples read `at_once` lend to each other, in any order."""
    outcomes = list(outcomes)
    samples = [outcome.sample for outcome in outcomes if outcome.sample]
    _lend(site, samples, at_once)
    readings = derive(Samples.of(samples), site_boilers(site))
    rows = iter(range(len(samples)))
    results = []
    for outcome in outcomes:
        analyzer = site.analyzers[outcome.analyzer]
        result: dict[str, Any] = {
            "analyzer": outcome.analyzer,
            **analyzer.model_dump(include={"boiler", "profile", "connect", "basis", "portable"}),
            "plan": outcome.plan,
            "error": outcome.error,
            "hints": outcome.hints,
        }
        if sample := outcome.sample:
            row = next(rows)
            derived = {name: float(column[row]) for name, column in readings.derived.items()}
            result |= {
                "status": readings.status[row],
                "reason": readings.reason[row],
                "assumed": readings.assumed[row],
                "values": sample.values,
                "raw": {name: outcome.raw.get(name) for name in sample.values},
                "derived": {name: value for name, value in derived.items() if isfinite(value)},
            }
        results.append(result)
    return results


def _lend(site: Site, samples: list[Sample], at_once: bool) -> None:
    if at_once:
        for sample in samples:
            sample.monotonic_s = 0.0
    joiner = site_joiner(site)
    for sample in samples * (2 if at_once else 1):
        joiner.lend(sample)
