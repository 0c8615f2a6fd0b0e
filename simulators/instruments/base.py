"""What every simulated instrument has in common."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from math import inf, isfinite, nan
from typing import ClassVar, NamedTuple

from ...analysis.readings.records import Basis
from ..faults import Faults, Feature
from ..source import Source

Wiring = dict[str, dict[str, object]]

SENTINEL = -9999.0
_MOST_REQUESTS_IN_A_POLL = 256
_PER_REGISTRY_UNIT = {("ppm", "%"): 1e-4, ("pct", "ppm"): 1e4, ("kpa", "hPa"): 10.0}


class Ended(Exception):
    """The source has nothing more to show, so the instrument falls silent."""


class SimulatedChannel(NamedTuple):
    """A quantity as an instrument displays it."""

    quantity: str
    unit: str
    decimals: int


class Seen(NamedTuple):
    """One look at the flue, and what the instrument says of itself."""

    values: Mapping[str, float]
    state: str

    def value(self, quantity: str, unit: str = "") -> float:
        own_unit = quantity.rpartition("_")[2]
        return self.values.get(quantity, nan) * _PER_REGISTRY_UNIT.get((own_unit, unit), 1.0)

    def text(self, channel: SimulatedChannel) -> str | None:
        """The channel as displayed; None when it has no value."""
        value = self.value(channel.quantity, channel.unit)
        return f"{value:z.{channel.decimals}f}" if isfinite(value) else None

    def state_needing(self, *quantities: str) -> str:
        """For a protocol that cannot say "no value": lacking one is a fault of the instrument."""
        complete = all(isfinite(self.value(quantity)) for quantity in quantities)
        return self.state if complete or self.state != "ok" else "fault"


@dataclass
class Instrument(ABC):
    """The instrument's end of a protocol. It moves no bytes itself."""

    name: ClassVar[str]
    summary: ClassVar[str]
    omits: ClassVar[str]  # what the simulator does not model
    basis: ClassVar[Basis]
    units: ClassVar[range] = range(1, 2)  # the addresses that it can have
    scheme: ClassVar[str] = "socket"

    source: Source
    faults: Faults = field(default_factory=Faults)
    unit: int = 1
    _asked: set[Hashable] = field(default_factory=set, init=False, repr=False)

    @property
    @abstractmethod
    def features(self) -> set[Feature]: ...

    @property
    def period_s(self) -> float | None:
        """How often it sends `unasked`, if it does."""
        return None

    def settings(self) -> dict[str, object]:
        """The keys of an `[analyzers.NAME]` table that read it, other than the link."""
        table: dict[str, object] = {"profile": self.name, "basis": self.basis}
        if len(self.units) > 1:
            table["unit"] = self.unit
        return table | ({"channels": wiring} if (wiring := self.wiring()) else {})

    def wiring(self) -> Wiring:
        """What is on which input, where the protocol does not say."""
        return {}

    def take_request(self, received: bytearray) -> bytes | None:
        """Remove the first whole request from what was received, with any noise before it."""
        received.clear()
        return None

    def is_addressed(self, request: bytes) -> bool:
        return True

    def answer(self, request: bytes) -> bytes:
        return b""

    def unasked(self) -> bytes:
        return b""

    def look(self, asked: Hashable = None) -> Seen:
        """The flue now. A poll may be several requests, so a repeated one starts the next poll."""
        if asked in self._asked or not 0 < len(self._asked) < _MOST_REQUESTS_IN_A_POLL:
            self._asked.clear()
            self.source.next_poll()
        self._asked.add(asked)
        values = self.source.look(self.basis)
        if values is None:
            raise Ended
        spoilt = {
            str(quantity): value
            for name, value in (("sentinel", SENTINEL), ("nan", nan), ("infinity", inf))
            if (quantity := self.faults.strike(name, self.unit))
        }
        return Seen({**values, **spoilt}, str(self.faults.strike("state", self.unit) or "ok"))

    def garbled(self, frame: bytes, position: int) -> bytes:
        """The frame, with one bit flipped there if a bad checksum is due."""
        if not self.faults.strikes("bad-checksum", self.unit):
            return frame
        damaged = bytearray(frame)
        damaged[position] ^= 1
        return bytes(damaged)


def take_between(received: bytearray, start: bytes, end: bytes) -> bytes | None:
    """Remove the first frame with these delimiters, and return what lies between them."""
    while (stop := received.find(end)) >= 0:
        _, found, body = bytes(received[:stop]).rpartition(start)
        del received[: stop + len(end)]
        if found:
            return body
    return None


def crc16(data: bytes) -> bytes:
    """CRC-16 from FFFF with the reflected polynomial A001, low byte first (Modbus and ELAN)."""
    crc = 0xFFFF
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = (crc >> 1) ^ 0xA001 if crc & 1 else crc >> 1
    return crc.to_bytes(2, "little")
