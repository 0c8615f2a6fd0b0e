"""A bus behind a TCP port, as a network instrument or a serial device server has it."""

import select
import socket
from contextlib import suppress
from threading import Event, Thread

from ..analysis.errors import OrsatError
from ..analysis.messages import msg
from .bus import Bus

_MOST_CLIENTS = 64
_STUCK_CLIENT_S = 5.0


class _Connection:
    def __init__(self, client: socket.socket) -> None:
        self._client = client
        client.settimeout(_STUCK_CLIENT_S)
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def read(self, timeout_s: float) -> bytes:
        if not select.select([self._client], [], [], timeout_s)[0]:
            return b""
        data = self._client.recv(4096)
        if not data:
            raise ConnectionResetError
        return data

    def write(self, data: bytes) -> None:
        if data:
            self._client.sendall(data)


class TcpPort:
    """Keeps its port number when it is unplugged and plugged in again."""

    def __init__(self, bus: Bus, scheme: str, host: str, port: int) -> None:
        self._bus, self._scheme, self._host, self._port = bus, scheme, host, port
        self._stop = Event()
        self._listening: Thread | None = None
        self.connections = 0

    @property
    def connect(self) -> str:
        host = f"[{self._host}]" if ":" in self._host else self._host
        return f"{self._scheme}://{host}:{self._port}"

    def plug(self) -> None:
        if self._listening is not None:
            return
        family = socket.AF_INET6 if ":" in self._host else socket.AF_INET
        try:
            listener = socket.create_server((self._host, self._port), family=family)
        except (OSError, TypeError) as error:  # TypeError: a host name that cannot be encoded
            cause = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
            raise OrsatError(
                msg(
                    "cannot listen on {host}:{port}: {cause}",
                    host=self._host,
                    port=self._port,
                    cause=cause,
                )
            ) from None
        self._port = listener.getsockname()[1]
        self._stop.clear()
        self._listening = Thread(target=self._listen, args=(listener,), daemon=True)
        self._listening.start()

    def unplug(self) -> None:
        if self._listening is not None:
            self._stop.set()
            self._listening.join()
            self._listening = None

    def close(self) -> None:
        self.unplug()

    def _listen(self, listener: socket.socket) -> None:
        clients: list[Thread] = []
        with listener:
            listener.settimeout(0.05)
            while not self._stop.is_set():
                try:
                    client, _ = listener.accept()
                except OSError:
                    continue
                self.connections += 1
                most = 1 if "one-connection" in self._bus.faults else _MOST_CLIENTS
                if len(clients) >= most:
                    clients[-1].join(0.2)  # it may have left just now
                clients = [thread for thread in clients if thread.is_alive()]
                if len(clients) >= most:
                    client.close()
                    continue
                clients.append(Thread(target=self._serve, args=(client,), daemon=True))
                clients[-1].start()
        for thread in clients:
            thread.join()

    def _serve(self, client: socket.socket) -> None:
        with client, suppress(OSError):
            self._bus.converse(_Connection(client), self._stop)
