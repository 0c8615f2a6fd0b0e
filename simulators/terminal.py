"""A bus behind a pseudo-terminal, which a client opens as a serial port. Not on Windows."""

import os
import select
import sys
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event, Thread

from ..analysis.errors import OrsatError
from ..analysis.messages import msg
from .bus import Bus

if sys.platform != "win32":
    import fcntl
    import termios
    import tty


class _Pair:
    """Both ends. Ours stays usable between clients because we hold the client's end open too."""

    def __init__(self) -> None:
        self.ours, self.theirs = os.openpty()
        tty.setraw(self.theirs)
        os.set_blocking(self.ours, False)

    def read(self, timeout_s: float) -> bytes:
        ready = select.select([self.ours], [], [], timeout_s)[0]
        with suppress(BlockingIOError):  # a client that opens the port flushes it
            return os.read(self.ours, 4096) if ready else b""
        return b""

    def write(self, data: bytes) -> None:
        try:
            if data:
                os.write(self.ours, data)
        except BlockingIOError:  # nobody is listening, and a real line would have kept nothing
            termios.tcflush(self.theirs, termios.TCIFLUSH)


class Terminal:
    """`connect` is a link to the device, like those in /dev/serial/by-id: it outlives a replug."""

    connections = 0  # a terminal cannot tell when it is opened

    def __init__(self, bus: Bus, name: str) -> None:
        if not hasattr(os, "openpty"):
            raise OrsatError(msg("this system has no pseudo-terminals; use a TCP link"))
        self._bus = bus
        self._folder = TemporaryDirectory(prefix="orsat-")
        self._link = Path(self._folder.name) / name
        self._stop = Event()
        self._plugged: tuple[_Pair, Thread] | None = None

    @property
    def connect(self) -> str:
        return str(self._link)

    def plug(self) -> None:
        if self._plugged is None:
            pair = _Pair()
            self._stop.clear()
            thread = Thread(target=self._bus.converse, args=(pair, self._stop), daemon=True)
            self._link.symlink_to(os.ttyname(pair.theirs))
            self._plugged = pair, thread
            thread.start()
        lock = fcntl.LOCK_EX if "port-busy" in self._bus.faults else fcntl.LOCK_UN
        with suppress(BlockingIOError):  # a client got there first, so the port is busy anyway
            fcntl.flock(self._plugged[0].theirs, lock | fcntl.LOCK_NB)

    def unplug(self) -> None:
        if self._plugged is not None:
            (pair, thread), self._plugged = self._plugged, None
            self._link.unlink(missing_ok=True)
            self._stop.set()
            thread.join()
            os.close(pair.theirs)
            os.close(pair.ours)

    def close(self) -> None:
        self.unplug()
        self._folder.cleanup()
