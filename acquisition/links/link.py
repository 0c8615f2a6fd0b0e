"""One physical link: bytes out, and bytes in by a deadline. One thread owns it."""

import threading
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable
from math import inf
from time import monotonic

from ...analysis.messages import msg
from ..errors import LinkError
from .traffic import Traffic

MAX_REPLY_BYTES = 4096

_WAIT_SLICE_S = 0.2  # no wait is longer, so that stopping is prompt and a stall is noticed
_END_OF_BURST_S = 0.03  # USB adapters deliver in batches up to 16 ms apart
_MAX_BURST_S = 2.0
_MAX_GAPS = 5


class Stopped(BaseException):
    """Unwinds a link's thread, past any driver's handlers, when the poller stops."""


class Link(ABC):
    """All times are on the monotonic clock. A fault of the port is a `LinkError`."""

    reopen_pause_s = 0.25

    def __init__(self, name: str, pause_after_connect_s: float = 0.0) -> None:
        self.name = name
        self.stopping = threading.Event()
        self.tap: Callable[[str, bytes], None] | None = None  # sees each event on the wire
        self.is_open = False
        self.openings = 0
        self.has_answered = False  # since it was opened
        self.traffic = Traffic()
        self.transaction = 0  # the last request's number, in protocols that have one
        self.open_transactions: deque[bytes] = deque(maxlen=1000)  # unanswered since it was opened
        self.sent_at = self.heard_at = self.opened_at = self.awake_at = monotonic()
        self.unattended_s = 0.0  # how long the bytes last received may have lain in a buffer
        self.quiet_until = 0.0  # no request goes out before this
        self._pause_after_connect_s = pause_after_connect_s
        self._failed_to_open_at = -inf
        self._why_not_open = ""
        self._read_at = self.awake_at

    @abstractmethod
    def _open(self) -> None: ...

    @abstractmethod
    def _close(self) -> None: ...

    @abstractmethod
    def _write(self, data: bytes) -> None: ...

    @abstractmethod
    def _read(self, wait_s: float) -> bytes | None:
        """What has arrived, waiting about `wait_s` for the first byte. None: nothing ever will."""

    def open(self) -> None:
        self.awake_at = monotonic()
        if self.awake_at < self._failed_to_open_at + self.reopen_pause_s:
            raise LinkError(self._why_not_open)  # the units of a dead link do not each try anew
        try:
            self._open()
        except LinkError as error:
            self._failed_to_open_at, self._why_not_open = monotonic(), str(error)
            raise
        self.is_open, self.has_answered = True, False
        self.openings += 1
        self.open_transactions.clear()
        self.opened_at = self.awake_at = monotonic()
        if self.tap:
            self.tap("opened", b"")
        self.wait_until(self.opened_at + self._pause_after_connect_s)

    def reopen_after_hang_up(self) -> bool:
        """Open a lost link again if it had answered: some devices hang up after each reply."""
        had_answered, self.has_answered = self.has_answered, False
        if had_answered:
            self.open()
        return had_answered

    def close(self) -> None:
        if self.is_open:
            self.is_open = False
            self._close()

    def send(self, data: bytes) -> None:
        if self.tap:
            self.tap("sent", data)
        try:
            self._write(data)
        except OSError as error:
            raise self._lost(error) from None

    def receive(self, deadline: float) -> bytes:
        """The next bytes that arrive, or none once the deadline has passed."""
        data = self._next_bytes(deadline)
        if self.tap:
            self.tap("received" if data else "silence", data)
        return data

    def discard(self, listen_s: float = 0.0, gap_s: float = _END_OF_BURST_S) -> bytes:
        """Drop what is waiting, or comes within `listen_s`, up to a gap. Gives the end of it."""
        end = monotonic() + max(listen_s, 0.0)
        give_up_at = end + max(_MAX_BURST_S, _MAX_GAPS * gap_s)
        last = b""
        while monotonic() < give_up_at and (
            data := self._next_bytes(max(end, monotonic() + gap_s) if last else end)
        ):
            last = (last + data)[-MAX_REPLY_BYTES:]
            if self.tap:
                self.tap("discarded", data)
        if self.tap and listen_s:
            self.tap("quiet", b"")
        return last

    def rest(self, pause_s: float) -> None:
        """Wait until any quiet period is over and the line has been idle for `pause_s`."""
        self.wait_until(max(self.quiet_until, self.heard_at + pause_s, self.sent_at + pause_s))

    def request(self, data: bytes) -> None:
        """Send a request. The time of a poll's last request is the time of its sample."""
        self.sent_at = monotonic()
        self.send(data)

    def wait_until(self, moment: float) -> None:
        while (left_s := moment - monotonic()) > 0:
            if self.stopping.wait(min(left_s, 5.0)):
                raise Stopped
            self.awake_at = monotonic()

    def _next_bytes(self, deadline: float) -> bytes:
        now = monotonic()
        while not self.stopping.is_set():
            try:
                data = self._read(max(0.0, min(deadline - now, _WAIT_SLICE_S)))
            except OSError as error:
                raise self._lost(error) from None
            # These bytes came after the read before this one began.
            earlier_read_at, self._read_at = self._read_at, now
            self.awake_at = now = monotonic()
            if data:
                self.heard_at, self.unattended_s = now, now - earlier_read_at
                return data
            if data is None or now >= deadline:
                return b""
        raise Stopped

    def _lost(self, error: OSError) -> LinkError:
        self.close()
        if self.tap:
            self.tap("lost", b"")
        return LinkError(msg("lost {name}: {cause}", name=self.name, cause=error.strerror or error))
