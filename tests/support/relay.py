"""A loopback TCP relay that stands for a bad network."""

import socket
import threading
from contextlib import suppress

from .tools import free_port


class Relay:
    def __init__(self, target_port):
        self.port = free_port()
        self.pass_requests = self.pass_replies = True  # when false, bytes vanish silently
        self._target_port = target_port
        self._sockets = []
        self._lock = threading.Lock()

    def open(self):
        self.pass_requests = self.pass_replies = True
        listener = socket.create_server(("127.0.0.1", self.port))
        self._sockets.append(listener)
        self._acceptor = threading.Thread(target=self._accept, args=(listener,), daemon=True)
        self._acceptor.start()

    def cut(self):
        """Drop every connection and refuse new ones."""
        with self._lock:
            sockets, self._sockets = self._sockets, []
        for link in sockets:
            _hang_up(link)
        self._acceptor.join()
        for link in sockets:
            link.close()

    def __enter__(self):
        self.open()
        return self

    def __exit__(self, *_):
        self.cut()

    def _accept(self, listener):
        with suppress(OSError):
            while True:
                near, _ = listener.accept()
                try:
                    far = socket.create_connection(("127.0.0.1", self._target_port))
                except OSError:
                    near.close()
                    continue
                with self._lock:
                    if listener not in self._sockets:
                        near.close()
                        far.close()
                        return
                    self._sockets += [near, far]
                for route in ((near, far, "pass_requests"), (far, near, "pass_replies")):
                    threading.Thread(target=self._pump, args=route, daemon=True).start()

    def _pump(self, source, sink, switch):
        with suppress(OSError):
            while data := source.recv(65536):
                if getattr(self, switch):
                    sink.sendall(data)
        _hang_up(sink)


def _hang_up(link):
    with suppress(OSError):
        link.shutdown(socket.SHUT_RDWR)
