"""Topics and payloads."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from functools import cache
from typing import Any

import numpy as np
import orjson

from ...analysis.readings.records import AlarmEvent, Readings, Sample

# Always in a reading's payload, as null when missing, so that a subscriber drops its old value.
HEADLINE_QUANTITIES = (
    "excess_air_pct",
    "o2_dry_pct",
    "o2_wet_pct",
    "co2_dry_pct",
    "co_air_free_ppm",
    "dew_point_c",
    "flue_loss_pct",
    "combustion_efficiency_pct",
    "efficiency_net_pct",
    "efficiency_gross_pct",
)
_RESERVED = str.maketrans({mark: f"%{ord(mark):02X}" for mark in "/+#%"})


def _topic(site: str, *levels: str) -> str:
    """A name stays one level, and never becomes a wildcard."""
    return "/".join(["orsat", *(level.translate(_RESERVED) for level in (site, *levels))])


def status_topic(site: str) -> str:
    return _topic(site, "status")


@cache
def reading_topic(site: str, boiler: str, analyzer: str) -> str:
    return _topic(site, boiler, "readings", analyzer)


def alarm_topic(site: str, boiler: str, alarm: str) -> str:
    return _topic(site, boiler, "alarms", alarm)


def alarm_filter(site: str) -> str:
    return f"{_topic(site)}/+/alarms/+"


def _utc(time_ms: int) -> str:
    return datetime.fromtimestamp(time_ms / 1000, UTC).isoformat(timespec="milliseconds")


def alarm_payload(event: AlarmEvent) -> bytes:
    until_ms = event.shelved_until_ms
    return orjson.dumps(
        {
            "id": event.id,
            "event": event.event,
            "active": event.active,
            "acknowledged": event.acknowledged,
            "time": _utc(event.time_ms),
            "priority": event.priority,
            "analyzer": event.analyzer,
            "quantity": event.quantity,
            "value": event.value,
            "limit": event.limit,
            "message": event.message,
            "shelved_until": None if until_ms is None else _utc(until_ms),
            "user": event.user,
            "comment": event.comment,
        }
    )


def reading_payloads(rows: Sequence[Sample], readings: Readings) -> Iterator[bytes]:
    """One JSON object for each row. NaN is written as null."""
    derived = dict.fromkeys(HEADLINE_QUANTITIES, np.full(len(rows), np.nan)) | readings.derived
    names = list(derived)
    figures = np.array(list(derived.values())).T.tolist()
    times = np.datetime_as_string(readings.samples.time_ms.astype("datetime64[ms]")).tolist()
    for row, sample in enumerate(rows):
        payload: dict[str, Any] = {
            "time": times[row] + "+00:00",
            "basis": sample.basis,
            "status": readings.status[row],
            "reason": readings.reason[row],
            "assumed": readings.assumed[row],
            **sample.values,
        }
        payload.update(zip(names, figures[row], strict=True))
        if sample.borrowed:
            payload["borrowed"] = {name: lent._asdict() for name, lent in sample.borrowed.items()}
        if sample.time_uncertain:
            payload["time_uncertain"] = True
        yield orjson.dumps(payload, option=orjson.OPT_SERIALIZE_NUMPY)
