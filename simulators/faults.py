"""Faults of wiring and instruments that a running simulator can be given."""

from dataclasses import dataclass
from math import isfinite
from threading import Lock
from typing import Literal, NamedTuple

from ..analysis.errors import OrsatError, did_you_mean
from ..analysis.messages import msg
from ..analysis.quantities import MEASURED

Value = float | str
# A simulator lists the features that it has, and is refused a fault that needs another.
Feature = Literal["any", "polled", "modbus", "floats", "checksum", "tcp", "pty", "loop", "hold"]
WORD_ORDERS = ("ABCD", "CDAB", "BADC", "DCBA")
_LARGEST_VALUE = 65_535


class FaultKind(NamedTuple):
    effect: str
    needs: Feature = "any"
    default: Value | None = None  # None: the fault takes no value
    choices: tuple[str, ...] = ()


def _in_one_channel(effect: str) -> FaultKind:
    return FaultKind(effect, "floats", "co_ppm", tuple(MEASURED))


FAULTS = {
    "late-reply": FaultKind(msg("Replies this many seconds late"), "polled", 1.5),
    "needs-rest": FaultKind(msg("Ignores a request so many seconds after a reply"), "polled", 0.1),
    "silent": FaultKind(msg("Sends nothing")),
    "echo": FaultKind(
        msg("Sends the request back: whole, split, or joined to the reply"),
        "polled",
        "whole",
        ("whole", "split", "joined"),
    ),
    "split-reply": FaultKind(
        msg("Pauses 20 ms after this many bytes; 0 tries each in turn"), "any", 0
    ),
    "cut-off": FaultKind(msg("Loses this many bytes from the end of a reply or line"), "any", 4),
    "noise": FaultKind(msg("Sends this many stray bytes first"), "any", 3),
    "babble": FaultKind(msg("Sends endless digits with no terminator")),
    "bad-checksum": FaultKind(msg("Alters the data after computing the checksum"), "checksum"),
    "unplugged": FaultKind(msg("The port goes away; a terminal comes back as a new device")),
    "port-busy": FaultKind(msg("Another program holds the terminal's lock"), "pty"),
    "one-connection": FaultKind(msg("Drops a second client"), "tcp"),
    "deaf": FaultKind(msg("Ignores requests for so many seconds after a connect"), "tcp", 1.0),
    "wrong-unit": FaultKind(msg("Replies with another unit id"), "modbus"),
    "wrong-function": FaultKind(msg("Replies with another function code"), "modbus"),
    "wrong-count": FaultKind(msg("Replies with one register too many"), "modbus"),
    "hole": FaultKind(msg("Refuses reads that span this address, with exception 2"), "modbus", 2),
    "address-shift": FaultKind(msg("Has its registers this many addresses higher"), "modbus", 1),
    "word-order": FaultKind(msg("Sends floats in this order"), "floats", "CDAB", WORD_ORDERS),
    "sentinel": _in_one_channel(msg("Sends -9999 for this quantity")),
    "nan": _in_one_channel(msg("Has no value for this quantity"))._replace(needs="any"),
    "infinity": _in_one_channel(msg("Sends infinity for this quantity")),
    "loop-current": FaultKind(msg("Has this many mA in the first loop"), "loop", 3.5),
    "hold": FaultKind(msg("Freezes its readings and flags the hold"), "hold"),
    "state": FaultKind(
        msg("Reports itself as warming, calibrating or fault"),
        "any",
        "fault",
        ("warming", "calibrating", "fault"),
    ),
}


@dataclass
class _Injected:
    value: Value
    times: int | None
    unit: int | None


def fault_value(name: str, value: Value | None) -> Value:
    """The value that a fault would have; an error if either is not understood."""
    if name not in FAULTS:
        raise OrsatError(
            msg("unknown fault '{name}'{hint}", name=name, hint=did_you_mean(name, FAULTS))
        )
    kind = FAULTS[name]
    if value is None:
        return "" if kind.default is None else kind.default
    if kind.default is None:
        raise OrsatError(msg("the fault {name} takes no value", name=name))
    if kind.choices:
        if value not in kind.choices:
            raise OrsatError(
                msg(
                    "{name} cannot be '{value}'{hint}",
                    name=name,
                    value=value,
                    hint=did_you_mean(str(value), kind.choices),
                )
            )
        return value
    try:
        number = float(value)
    except ValueError:
        number = -1
    if not (isfinite(number) and 0 <= number <= _LARGEST_VALUE):
        raise OrsatError(
            msg(
                "{name} takes a number from 0 to {largest_value}, not '{value}'",
                name=name,
                largest_value=_LARGEST_VALUE,
                value=value,
            )
        )
    return number


class Faults:
    """The faults in force. Any thread may change them."""

    def __init__(self) -> None:
        self._injected: dict[str, _Injected] = {}
        self._lock = Lock()

    def __contains__(self, name: str) -> bool:
        return name in self._injected

    def inject(self, name: str, value: Value | None, times: int | None, unit: int | None) -> None:
        with self._lock:
            self._injected[name] = _Injected(fault_value(name, value), times, unit)

    def heal(self, name: str | None = None) -> None:
        with self._lock:
            for healed in [name] if name else list(self._injected):
                self._injected.pop(healed, None)

    def strike(self, name: str, unit: int | None = None) -> Value | None:
        """The fault's value if it is in force for that unit, which uses up one of its times."""
        with self._lock:
            fault = self._injected.get(name)
            if fault is None or fault.unit not in (None, unit):
                return None
            if fault.times is not None:
                fault.times -= 1
                if fault.times <= 0:
                    del self._injected[name]
            return fault.value

    def strikes(self, name: str, unit: int | None = None) -> bool:
        return self.strike(name, unit) is not None

    def amount(self, name: str, unit: int | None = None) -> float:
        """`strike` for a fault with a number; zero when it is not in force."""
        return float(self.strike(name, unit) or 0)
