"""What one reading shows to be wrong with its analyzer."""

import re
from collections.abc import Collection, Iterable
from math import isnan, nan

from ...analysis.messages import joined, msg
from ...analysis.quantities import Quantity
from ...analysis.readings.doubts import doubts_in
from ...analysis.readings.records import Sample, Status

# By kind of alarm: its cause, or "" where the reading shows that there is none.
# A kind that the reading says nothing about is absent.
Symptoms = dict[str, str]

PROBE_OUT = "air-under-flame"
_KIND_OF_DOUBT = {
    "frozen": "frozen",
    "unchanged": "frozen",
    PROBE_OUT: "probe-out",
    "other-fuel": "wrong-fuel",
}
# A profile's note. The values are still judged, but a menu hides whether they are the flue's.
_ON_A_MENU = "the display is on a menu"


def symptoms(
    sample: Sample, status: Status, reason: str, lost: Collection[str], watched: Iterable[Quantity]
) -> Symptoms:
    """`lost` are its failed channels, and `watched` the quantities that have a limit."""
    if sample.state == "fault":
        return {"fault": reason or sample.note or msg("it gives no cause")}
    if sample.state != "ok":
        return {"not-measuring": reason or sample.note or msg("it gives no cause")}
    waiting = any(state in ("warming", "calibrating") for state in sample.channel_states.values())
    found = {
        "fault": _naming(lost, sample.note) if lost else "",
        "not-measuring": sample.note if waiting or _ON_A_MENU in sample.note else "",
    }
    if all(map(isnan, sample.values.values())):
        return found
    of_doubts = _of_doubts(sample, status, reason)
    of_doubts["invalid"] = of_doubts["invalid"] or _beyond_judging(sample, watched)
    # Only a burning flame shows that the probe is back in the flue, or that the fuel is right.
    return found | {
        kind: cause
        for kind, cause in of_doubts.items()
        if cause or status == "ok" or kind == "invalid"
    }


def lost_channels(sample: Sample, status: Status) -> list[str]:
    """Those with no usable value, but for one that is not ready or sees a stop's air."""
    states, over_range = sample.channel_states, sample.at_least
    return [
        name
        for name, value in sample.values.items()
        if (isnan(value) or name in over_range)
        and states.get(name, "fault") == "fault"
        and not (name == "o2_pct" and status == "off" and name in over_range)
    ]


def names(text: str, channel: str) -> bool:
    return bool(re.search(rf"\b{channel}\b", text))


def _naming(lost: Collection[str], note: str) -> str:
    unnamed = [msg("{channel}: no value", channel=name) for name in lost if not names(note, name)]
    return joined([note, *unnamed] if note else unnamed)


def _of_doubts(sample: Sample, status: Status, reason: str) -> Symptoms:
    found = dict.fromkeys(("invalid", "doubtful", *_KIND_OF_DOUBT.values()), "")
    doubts = doubts_in(reason)
    for doubt in doubts:
        if doubt.id in _KIND_OF_DOUBT:
            found[_KIND_OF_DOUBT[doubt.id]] = doubt.sentence
        elif doubt.effect == "missing" and doubt.status == "ok" and not sample.at_least:
            found["doubtful"] = doubt.sentence
    if status == "invalid" and not (found["frozen"] or found["probe-out"]):
        found["invalid"] = reason
    return found


def _beyond_judging(sample: Sample, watched: Iterable[Quantity]) -> str:
    """A value so far out that the limits on it are blind, as an open thermocouple gives."""
    for quantity in watched:
        value = sample.values.get(quantity.name, nan)
        if value < quantity.low or value > quantity.high:
            return f"{quantity.name} = {value:g}"
    return ""
