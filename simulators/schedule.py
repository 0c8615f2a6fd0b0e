"""Faults that come and go at set times."""

import re
from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from ..analysis.errors import OrsatError
from ..analysis.messages import msg
from .faults import fault_value
from .simulator import Simulator

_SECONDS = r"\d+(?:\.\d+)?"
_SPELLING = re.compile(rf"([^=@]+)(?:=([^@]+))?(?:@({_SECONDS})(?:-({_SECONDS}))?)?")


class TimedFault(NamedTuple):
    name: str
    value: str | None
    start_s: float
    end_s: float


def parse_fault(text: str) -> TimedFault:
    """From `NAME[=VALUE][@START[-END]]`, with times in seconds."""
    found = _SPELLING.fullmatch(text)
    if found is None:
        raise OrsatError(
            msg("'{text}' is not a fault; write silent, or late-reply=1.5@10-20", text=text)
        )
    fault = TimedFault(found[1], found[2], float(found[3] or 0), float(found[4] or inf))
    fault_value(fault.name, fault.value)
    if fault.end_s <= fault.start_s:
        raise OrsatError(msg("the fault '{text}' must end after it starts", text=text))
    return fault


class Schedule:
    """Gives each fault, while it is due, to every simulator that can have it."""

    def __init__(self, faults: Sequence[TimedFault], simulators: Sequence[Simulator]) -> None:
        self._faults = faults
        self._victims = {f.name: [s for s in simulators if s.can_have(f.name)] for f in faults}
        self._in_force: dict[str, TimedFault] = {}
        for name, victims in self._victims.items():
            if not victims:
                raise OrsatError(
                    msg(
                        "none of these instruments can have the fault {name} on its link", name=name
                    )
                )

    def follow(self, now_s: float) -> list[str]:
        """Start and end what is due, and say what changed."""
        due = {fault.name: fault for fault in self._faults if fault.start_s <= now_s < fault.end_s}
        changes: list[str] = []
        for name, victims in self._victims.items():
            if due.get(name) == self._in_force.get(name):
                continue
            for simulator in victims:
                if name in due:
                    simulator.inject(name, due[name].value)
                else:
                    simulator.heal(name)
            change = msg("{fault} starts") if name in due else msg("{fault} ends")
            changes.append(change.fill(fault=name))
        self._in_force = due
        return changes
