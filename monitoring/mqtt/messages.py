"""Topics and payloads."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from functools import cache
from typing import Any

import numpy as np
import orjson

from ...analysis.quantities import QUANTITIES
from ...analysis.readings.doubts import unusable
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
# One more than a display shows, which is already finer than any instrument measures.
_DECIMALS = {name: quantity.decimals + 1 for name, quantity in QUANTITIES.items()}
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


def _rounded(quantity: str | None, value: float | None) -> float | None:
    return value and round(value, _DECIMALS.get(quantity or "", 6))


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
            "value": _rounded(event.quantity, event.value),
            "raised_value": event.message_values.get("raised_value"),
            "limit": _rounded(event.quantity, event.limit),
            "message": event.message,
            "shelved_until": None if until_ms is None else _utc(until_ms),
            "user": event.user,
            "comment": event.comment,
        }
    )


def reading_payloads(
    rows: Sequence[Sample], readings: Readings, chosen: Sequence[int]
) -> Iterator[bytes]:
    """One JSON object for each chosen row. NaN is written as null."""
    derived = dict.fromkeys(HEADLINE_QUANTITIES, np.full(len(rows), np.nan)) | readings.derived
    measured = readings.samples.measured
    columns = measured | derived
    names = list(columns)
    scales = 10.0 ** np.array([_DECIMALS[name] for name in names])
    figures = np.rint(np.array(list(columns.values())).T[chosen] * scales) / scales + 0.0  # no -0
    times = np.datetime_as_string(readings.samples.time_ms[chosen].astype("datetime64[ms]"))
    for row, time, of_row in zip(chosen, times.tolist(), figures.tolist(), strict=True):
        sample, status, reason = rows[row], readings.status[row], readings.reason[row]
        payload: dict[str, Any] = {
            "time": time + "+00:00",
            "basis": sample.basis,
            "status": status,
            "reason": reason,
            "assumed": readings.assumed[row],
        }
        payload.update(zip(names, of_row, strict=True))
        if len(sample.values) < len(measured):  # the others are other analyzers' quantities
            for name in measured.keys() - sample.values.keys():
                del payload[name]
        if sample.state != "ok" or status == "invalid":
            payload["unusable"] = list(sample.values)
        elif reason and (doubted := unusable(reason) & sample.values.keys()):
            payload["unusable"] = sorted(doubted)
        if sample.borrowed:
            payload["borrowed"] = {
                name: lent._asdict() | {"value": _rounded(name, lent.value)}
                for name, lent in sample.borrowed.items()
            }
        if sample.time_uncertain:
            payload["time_uncertain"] = True
        yield orjson.dumps(payload, option=orjson.OPT_SERIALIZE_NUMPY)
