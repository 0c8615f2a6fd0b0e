"""A profile read backwards: from a value or a state to the numbers that would give it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from math import isfinite
from typing import Any, NamedTuple

from ...analysis.errors import OrsatError
from ...analysis.quantities import MEASURED
from ...analysis.units import unit_conversion
from ...config.condition import NumberCondition
from ...config.profile import Channel, StatusRule
from .base import Seen

_LOWEST_MA, _HIGHEST_MA = 3.8, 20.5  # NAMUR NE 43


class Wish(NamedTuple):
    """What a status number or text should be like. Heavier wishes are met first."""

    weight: int
    is_met: Callable[[Any], bool]
    tries: Sequence[Any]  # that may meet it


def wish_for(condition: NumberCondition, holds: bool, weight: int) -> Wish:
    listed = [*condition.values, *condition.unless, *(condition.between or ())]
    listed += [limit for limit in (condition.above, condition.below) if limit is not None]
    tries = [*listed, *(number + step for number in listed for step in (1, -1))]
    tries += [1 << bit for bit in condition.bits] + [sum(1 << bit for bit in condition.clear_bits)]
    return Wish(weight, lambda number: condition.holds(number) == holds, [*tries, 0, 1])


def weight_of(rule: StatusRule, holds: bool) -> int:
    return 1000 if holds else 1 if rule.state == "ok" else 20


def best(candidates: Iterable[Any], wishes: Sequence[Wish]) -> Any:
    return max(candidates, key=lambda one: sum(w.weight for w in wishes if w.is_met(one)))


def rules_that_hold(
    state: str,
    missing: Iterable[str],
    own: Sequence[StatusRule],
    of_channels: Mapping[str, Sequence[StatusRule]],
) -> list[tuple[str | None, StatusRule]]:
    """With the channel of each. A state that the profile cannot tell is shown as a fault."""

    def first(rules: Sequence[StatusRule], wanted: str) -> list[StatusRule]:
        return [rule for rule in rules if rule.state == wanted][:1]

    for wanted in (state, "fault") if state != "ok" else ():
        if found := first(own, wanted):
            return [(None, found[0])]
        if each := [(q, r) for q, rules in of_channels.items() for r in first(rules, wanted)]:
            return [*each]
    return [
        (quantity, rule)
        for quantity in missing
        for rule in first(of_channels[quantity], "absent") or first(of_channels[quantity], "fault")
    ]


def shown_value(seen: Seen, quantity: str) -> float:
    """A source that says nothing of the flame is of a boiler that fires."""
    return seen.values.get("flame", 1.0) if quantity == "flame" else seen.value(quantity)


def raw_of(quantity: str, channel: Channel, value: float, unit: str | None) -> float | None:
    """The number before `scale` and `offset`. None if the channel has no code for no value."""
    if not isfinite(value):
        codes = [*channel.absent, *channel.sentinels]
        if channel.valid:
            codes.append(max(channel.valid) + 1)
        if channel.range:
            codes.append(-channel.offset / channel.scale)  # an open loop
        return codes[0] if codes else None
    full_scale = channel.full_scale_of(quantity)
    if channel.over_range and full_scale is not None and value > full_scale:
        return channel.over_range[0]
    if unit is not None:
        scale, offset = unit_conversion(unit, quantity)
        value = (value - offset) / scale
    if channel.range:
        low, high = channel.range
        value = min(max(4 + 16 * (value - low) / (high - low), _LOWEST_MA), _HIGHEST_MA)
    return (value - channel.offset) / channel.scale


def unit_to_send(quantity: str, units: Iterable[str]) -> str | None:
    """The quantity's own if it is among them, or else the first that fits."""
    for unit in sorted(units, key=MEASURED[quantity].unit.__ne__):
        try:
            unit_conversion(unit, quantity)
        except OrsatError:
            continue
        return unit
    return None
