"""Serving an instrument: the one entry point for commands, demos and tests."""

from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from typing import Any, Literal

from ..analysis.errors import OrsatError
from ..analysis.messages import msg
from .bus import Bus
from .faults import FAULTS, Faults, Value, fault_value
from .instruments import find_instrument
from .instruments.base import Instrument
from .instruments.modbus import ModbusInstrument
from .source import Source
from .tcp_port import TcpPort
from .terminal import Terminal

Link = Literal["tcp", "pty"]


class Simulator:
    """A line that is being served."""

    def __init__(self, bus: Bus, port: TcpPort | Terminal) -> None:
        self._bus, self._port = bus, port

    @property
    def instrument(self) -> Instrument:
        """The first, where several share the line."""
        return self._bus.instruments[0]

    @property
    def connect(self) -> str:
        return self._port.connect

    @property
    def settings(self) -> dict[str, object]:
        """The keys of an `[analyzers.NAME]` table that reads it, all but `boiler`."""
        return self.instrument.settings() | {"connect": self.connect}

    @property
    def requests(self) -> list[bytes]:
        """The latest requests, oldest first."""
        return list(self._bus.requests)

    @property
    def connections(self) -> int:
        """How many TCP clients have connected so far."""
        return self._port.connections

    def can_have(self, fault: str) -> bool:
        link = "tcp" if isinstance(self._port, TcpPort) else "pty"
        return FAULTS[fault].needs in {"any", link, *self.instrument.features}

    def inject(
        self,
        fault: str,
        value: Value | None = None,
        *,
        times: int | None = None,
        unit: int | None = None,
    ) -> None:
        """Start a fault of `FAULTS`, until it is healed or has struck so many times."""
        fault_value(fault, value)
        if not self.can_have(fault):
            raise OrsatError(
                msg(
                    "{name} on this link cannot have the fault {fault}",
                    name=self.instrument.name,
                    fault=fault,
                )
            )
        self._bus.faults.inject(fault, value, times, unit)
        self._follow_faults()

    def heal(self, fault: str | None = None) -> None:
        """End one fault, or all."""
        self._bus.faults.heal(fault)
        self._follow_faults()

    def _follow_faults(self) -> None:
        if "unplugged" in self._bus.faults:
            self._port.unplug()
        else:
            self._port.plug()


@contextmanager
def serve(
    instrument: str,
    source: Source | Mapping[int, Source],
    *,
    link: Link = "tcp",
    host: str = "127.0.0.1",
    port: int = 0,
    **options: Any,
) -> Iterator[Simulator]:
    """Serve an instrument until the block ends. Sources by unit id put several on one line.

    Port 0 takes a free one. `options` are the fields of the instrument's class, such as `unit`,
    `framing` (Modbus: "tcp", "rtu" or "ascii") and `interval_s` (streams).
    """
    kind = find_instrument(instrument)
    scheme = kind.scheme
    if issubclass(kind, ModbusInstrument):
        framing = options.setdefault("framing", "tcp" if scheme == link == "tcp" else "rtu")
        scheme = "tcp" if framing == "tcp" else "socket"
    if link == "pty" and scheme != "socket":
        raise OrsatError(
            msg(
                "{instrument} needs a TCP link for that protocol, not a terminal",
                instrument=instrument,
            )
        )
    faults = Faults()
    if isinstance(source, Source):
        instruments = [kind(source, faults, **options)]
    else:
        instruments = [kind(seen, faults, unit, **options) for unit, seen in source.items()]
    if any(served.unit not in kind.units for served in instruments):
        raise OrsatError(
            msg(
                "{instrument} takes unit ids {first} to {last}",
                instrument=instrument,
                first=kind.units[0],
                last=kind.units[-1],
            )
        )
    bus = Bus(instruments, faults)
    line = TcpPort(bus, scheme, host, port) if link == "tcp" else Terminal(bus, kind.name)
    with closing(line):
        line.plug()
        yield Simulator(bus, line)
