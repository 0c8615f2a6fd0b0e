"""The notes that tell why one channel gave no value, in words that can be read back.

They travel in a sample's `note`, so the spool, SQL and `orsat recompute` all keep them.
"""

import re
from collections.abc import Mapping
from functools import lru_cache
from math import inf, isfinite
from typing import Literal

from ..messages import msg

State = Literal["ok", "warming", "calibrating", "fault"]  # what the instrument says of itself

_OVER_RANGE = re.compile(r"(\w+) is above the instrument's range(?: of ([-+.\de]*\d))?")


def over_range_note(quantity: str, full_scale: float = inf) -> str:
    """`full_scale` is in the registry's unit. Leave it out if the instrument does not tell it."""
    if not isfinite(full_scale):
        return msg("{quantity} is above the instrument's range", quantity=quantity)
    return msg(
        "{quantity} is above the instrument's range of {full_scale:.10g}",
        quantity=quantity,
        full_scale=full_scale,
    )


@lru_cache(maxsize=256)
def over_range(note: str) -> Mapping[str, float]:
    """The least that each channel above its range can be; infinite where that is not told."""
    return {name: float(bound or inf) for name, bound in _OVER_RANGE.findall(note)}


def channel_state_note(quantity: str, state: State) -> str:
    """For a channel that is not `ok`, on an instrument that is."""
    if state == "warming":
        return msg("the {quantity} channel is warming up", quantity=quantity)
    if state == "calibrating":
        return msg("the {quantity} channel is calibrating", quantity=quantity)
    return msg("the {quantity} channel is faulty", quantity=quantity)


@lru_cache(maxsize=256)
def channel_states(note: str) -> Mapping[str, State]:
    states: tuple[State, ...] = ("warming", "calibrating", "fault")
    return {
        name: state
        for state in states
        for name in re.findall(channel_state_note(r"(\w+)", state), note)
    }
