"""Each boiler's newest readings, and which of them stands for the boiler."""

from collections.abc import Mapping
from math import isfinite
from typing import Any

from ..analysis.fuels.names import fuel_label
from ..analysis.quantities import QUANTITIES
from ..analysis.readings.doubts import doubts_in, unusable
from ..analysis.readings.records import Readings, over_range
from ..config.language import Translator
from ..config.site import Site

Document = dict[str, Any]
STORING_S = 2.0  # a reading takes up to this long to reach the database
_CLOCKS_DIFFER_S = 60.0
_DESCRIBED = ("basis", "portable", "model", "serial_number")


def boilers(
    site: Site,
    latest: Readings | None,
    links: Mapping[str, Any],
    now_ms: int,
    words: Translator,
    lag_s: float,
) -> list[Document]:
    """`links` is the running daemon's word on each analyzer that it polls.

    `lag_s` is how far `latest` may be behind, where the daemon commits only now and then.
    """
    readings = _by_source(latest) if latest else {}
    analyzers: dict[str, list[Document]] = {name: [] for name in site.boilers}
    for name, analyzer in site.analyzers.items():
        reading, link = readings.get((analyzer.boiler, name)), links.get(name, {})
        if reading:
            age_s = (now_ms - reading["time_ms"]) / 1000
            reading |= {key: words.say(reading[key]) for key in ("reason", "assumed")}
            reading["stale"] = (
                not -_CLOCKS_DIFFER_S <= age_s <= analyzer.stale_after_s + STORING_S + lag_s
            )
        analyzers[analyzer.boiler].append(
            {
                "id": name,
                **{key: getattr(analyzer, key) for key in _DESCRIBED},
                **{key: link.get(key) for key in ("online", "polls", "failures")},
                "error": link.get("error") and words.say(link["error"]),
                "reading": reading,
            }
        )
    return [
        {
            "id": name,
            "name": boiler.name or name,
            "fuel": boiler.fuel,
            "fuel_label": words.say(fuel_label(boiler.fuel)),
            "rated_kw": boiler.rated_kw,
            "live_analyzer": _live_analyzer(analyzers[name]),
            "analyzers": analyzers[name],
        }
        for name, boiler in site.boilers.items()
    ]


def _by_source(latest: Readings) -> dict[tuple[str, str], Document]:
    samples, columns = latest.samples, latest.columns
    values = {name: columns[name].tolist() for name in QUANTITIES if name in columns}
    return {
        (samples.boiler[row], samples.analyzer[row]): {
            "time_ms": int(samples.time_ms[row]),
            "basis": samples.basis[row],
            "status": latest.status[row],
            "reason": latest.reason[row],
            "doubts": [doubt.id for doubt in doubts_in(latest.reason[row])],
            "unusable": sorted(unusable(latest.reason[row])),
            "at_least": over_range(latest.reason[row]),
            "assumed": latest.assumed[row],
            "values": {n: column[row] for n, column in values.items() if _usable(n, column[row])},
            "borrowed": {
                name: lent._asdict() for name, lent in (samples.borrowed[row] or {}).items()
            },
        }
        for row in range(len(latest))
    }


def _usable(name: str, value: float) -> bool:
    """An open thermocouple's 3276.7 is stored as measured, but is no temperature."""
    return isfinite(value) and QUANTITIES[name].low <= value <= QUANTITIES[name].high


def _live_analyzer(analyzers: list[Document]) -> str | None:
    heard = [analyzer for analyzer in analyzers if analyzer["reading"]]
    return min(heard, key=_rank)["id"] if heard else None


def _rank(analyzer: Document) -> tuple[bool | int, ...]:
    """Lowest first. A portable stands in only while it is in the flue and no fixed probe tells."""
    reading, portable = analyzer["reading"], analyzer["portable"]
    values, status, stale = reading["values"], reading["status"], reading["stale"]
    in_air = portable and status != "ok"
    sees_air_supply = "o2_pct" in values or "air_ratio" in values
    tells = not stale and not in_air and sees_air_supply and status in ("ok", "off")
    only_temperatures = bool(values) and not any(QUANTITIES[name].on_basis for name in values)
    return (
        not tells,
        in_air,
        only_temperatures,
        portable,
        "o2_pct" not in values,
        stale,
        -reading["time_ms"] if stale else 0,
    )
