"""One line with its instruments on it, and what bad wiring does to their bytes."""

import time
from collections import deque
from collections.abc import Sequence
from itertools import count
from math import inf
from threading import Event, Lock
from typing import Protocol

from .faults import Faults
from .instruments.base import Ended, Instrument

_TICK_S = 0.05  # how soon a conversation notices that it must stop
_ADAPTER_GAP_S = 0.02  # a USB adapter hands bytes over in batches about this far apart
_MOST_BYTES_KEPT = 8192
_MOST_REQUESTS_KEPT = 1000


class Wire(Protocol):
    """One client's connection. Both methods raise `OSError` once it is gone."""

    def read(self, timeout_s: float) -> bytes: ...

    def write(self, data: bytes) -> None: ...


class Bus:
    """Instruments that share a protocol and a line."""

    def __init__(self, instruments: Sequence[Instrument], faults: Faults) -> None:
        self.instruments = instruments
        self.faults = faults
        self.requests: deque[bytes] = deque(maxlen=_MOST_REQUESTS_KEPT)
        self._one_at_a_time = Lock()
        self._replied_at = -inf
        self._splits = count()

    def converse(self, wire: Wire, stop: Event) -> None:
        """Serve one client until it leaves or `stop` is set."""
        first = self.instruments[0]
        period_s = first.period_s or inf
        now = time.monotonic()
        # A client empties its buffer as it opens the port, which would lose a line sent at once.
        line_due = now + period_s
        deaf_until = now + self.faults.amount("deaf")
        received = bytearray()
        while not stop.is_set():
            data = wire.read(min(max(line_due - time.monotonic(), 0), _TICK_S))
            now = time.monotonic()
            if self.faults.strikes("babble"):
                wire.write(b"1234567890" * 10)
                continue
            if data and now >= deaf_until:
                echo = self._echo(data, wire, stop)
                received += data
                del received[:-_MOST_BYTES_KEPT]
                while (request := first.take_request(received)) is not None:
                    self._answer(request, echo, wire, stop)
                    echo = b""
                wire.write(echo)
            if now >= line_due:
                line_due = max(line_due + period_s, now)
                for instrument in self.instruments:
                    self._send(instrument, self._say(instrument, None), b"", wire, stop)

    def _echo(self, data: bytes, wire: Wire, stop: Event) -> bytes:
        """Send the client's bytes back, or return them to go with the reply."""
        how = self.faults.strike("echo")
        if how == "joined":
            return data
        if how is not None:
            cut = len(data) // 2 if how == "split" else 0
            for part in filter(None, (data[:cut], data[cut:])):
                wire.write(part)
                stop.wait(_ADAPTER_GAP_S)
        return b""

    def _answer(self, request: bytes, echo: bytes, wire: Wire, stop: Event) -> None:
        self.requests.append(request)
        rested_s = time.monotonic() - self._replied_at
        asked = next((i for i in self.instruments if i.is_addressed(request)), None)
        if asked is None or rested_s < self.faults.amount("needs-rest", asked.unit):
            wire.write(echo)
            return
        reply = self._say(asked, request)
        stop.wait(self.faults.amount("late-reply", asked.unit))
        self._replied_at = time.monotonic()
        self._send(asked, reply, echo, wire, stop)

    def _say(self, instrument: Instrument, request: bytes | None) -> bytes:
        if self.faults.strikes("silent", instrument.unit):
            return b""
        try:
            with self._one_at_a_time:
                return instrument.unasked() if request is None else instrument.answer(request)
        except Ended:
            return b""

    def _send(self, sender: Instrument, frame: bytes, echo: bytes, wire: Wire, stop: Event) -> None:
        if frame:
            lost = round(self.faults.amount("cut-off", sender.unit))
            noise = b"\xff" * round(self.faults.amount("noise", sender.unit))
            frame = noise + frame[: max(len(frame) - lost, 0)]
        if len(frame) > 1 and (at := self.faults.strike("split-reply", sender.unit)) is not None:
            cut = round(float(at)) or 1 + next(self._splits) % (len(frame) - 1)
            wire.write(echo + frame[:cut])
            stop.wait(_ADAPTER_GAP_S)
            echo, frame = b"", frame[cut:]
        wire.write(echo + frame)
