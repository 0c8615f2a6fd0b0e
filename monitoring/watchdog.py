"""systemd's notification protocol, for Type=notify and WatchdogSec."""

import os
import socket
from contextlib import suppress


def notify_systemd(message: str) -> None:
    """Does nothing outside a systemd unit."""
    address = os.environ.get("NOTIFY_SOCKET")
    if address:
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as link:
            link.setblocking(False)
            link.sendto(message.encode(), "\0" + address[1:] if address[0] == "@" else address)
