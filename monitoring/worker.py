"""A part of the daemon that has a thread of its own."""

import threading
from abc import ABC, abstractmethod


class Worker(ABC):
    def __init__(self, name: str, stop_wait_s: float) -> None:
        self._stop_wait_s = stop_wait_s
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name=name, daemon=True)

    @abstractmethod
    def _run(self) -> None:
        """Work until `_stopping` is set."""

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        """A thread that hangs on a dead server is left behind."""
        self._stopping.set()
        self.wake()
        self._thread.join(self._stop_wait_s)

    def wake(self) -> None:  # noqa: B027 (most wait on `_stopping` alone)
        """End any other wait of the thread."""

    @property
    def alive(self) -> bool:
        return self._thread.is_alive()
