"""Ending a long-running command in good order."""

import signal
from collections.abc import Callable


def stop_requested() -> Callable[[], bool]:
    """From now on SIGTERM and Ctrl-C end nothing; the function given says if one has come."""
    received: list[int] = []
    for name in ("SIGINT", "SIGTERM", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda number, _: received.append(number))
    return lambda: bool(received)
