"""What an operator asks for: an acknowledgement, or a shelving."""

from collections.abc import Collection

from ...analysis.messages import msg
from ...storage.records.alarms import AlarmRequest
from .states import AlarmStates, Key, is_more_pressing

NEEDS_A_REASON = msg("shelving an alarm of high priority needs a reason; give it as the comment")

_ONE_EVENT_MS = 120_000
_SAME_MOMENT_MS = 10_000
# What a flame that lacks air does at once.
_SIGNS_OF_THE_FLAME = frozenset(
    (
        *("co_ppm", "co_air_free_ppm", "co_mg_nm3", "co_mg_kwh", "co_co2_ratio"),
        *("o2_pct", "o2_dry_pct", "o2_wet_pct", "h2_ppm", "hc_ppm", "unburnt_loss_pct"),
        *("smoke_number", "soot_ppm"),
    )
)


def carry_out(
    request: AlarmRequest, states: AlarmStates, unseen: Collection[Key], time_ms: int
) -> str | None:
    """The reason, if it is refused. `unseen` were raised after all that the operator could see."""
    key = (request.boiler, request.alarm)
    if key not in states.newest:
        return msg("that alarm has never been raised")
    if request.action == "shelve":
        return _shelve(request, states, time_ms)
    if key in unseen:
        return msg("the alarm has been raised again since")
    for each in (key, *_of_the_same_event(key, states)):
        if each not in unseen:
            states.acknowledge(each, time_ms, request.user, request.comment)
    return None


def _shelve(request: AlarmRequest, states: AlarmStates, time_ms: int) -> str | None:
    key = (request.boiler, request.alarm)
    asked_ms = request.until_ms or 0
    # The operator's clock may be ahead of ours.
    until_ms = min(asked_ms, time_ms + asked_ms - request.time_ms)
    if asked_ms > request.time_ms and until_ms <= time_ms:
        return msg("by the daemon's clock, that time has passed")
    has_reason = bool(request.comment and request.comment.strip())
    if until_ms > time_ms and states.newest[key].priority == "high" and not has_reason:
        return NEEDS_A_REASON
    states.shelve(key, time_ms, until_ms, request.user, request.comment)
    return None


def _of_the_same_event(key: Key, states: AlarmStates) -> list[Key]:
    """The boiler's other alarms on the same sign. One that came later and is worse is news."""
    named = states.newest[key]
    if named.quantity is None:
        return []
    same_sign = _SIGNS_OF_THE_FLAME if named.quantity in _SIGNS_OF_THE_FLAME else {named.quantity}
    found = []
    for other, event in states.newest.items():
        if other[0] == key[0] and event.quantity in same_sign:
            later_ms = states.raised_ms[other] - states.raised_ms[key]
            if is_more_pressing(event.priority, named.priority):
                belongs = -_ONE_EVENT_MS <= later_ms <= _SAME_MOMENT_MS
            else:
                belongs = abs(later_ms) <= _ONE_EVENT_MS or (event.active and named.active)
            if belongs:
                found.append(other)
    return found
