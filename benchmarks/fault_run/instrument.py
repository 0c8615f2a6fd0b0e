"""A Modbus instrument that numbers its replies. Its CO is high for every other run of numbers."""

import socketserver
import struct
import threading
import time
from contextlib import suppress

QUANTITIES = ["o2_pct", "co_ppm"]
_STEPS_PER_PPM = 4096


def is_high(number):
    return number // 17 % 2 == 1


def values_of(number):
    """The CO holds the number, so that an alarm event names its reading. The O2 is its check."""
    return 3 + number % 251 / 256, 200 * is_high(number) + number / _STEPS_PER_PPM


def number_in(co_ppm):
    return round(co_ppm % 200 * _STEPS_PER_PPM)


class Instrument(socketserver.ThreadingTCPServer):
    daemon_threads = True

    def __init__(self):
        super().__init__(("127.0.0.1", 0), None)
        self.sent_s = []  # when each number went out
        self.unplugged = False
        self._lock = threading.Lock()

    def finish_request(self, link, _address):
        with suppress(OSError):
            while (request := link.recv(12)) and not self.unplugged:
                with self._lock:
                    number = len(self.sent_s)
                    self.sent_s.append(time.monotonic())
                body = struct.pack(">2f", *values_of(number))
                link.sendall(request[:4] + b"\0\x0b" + request[6:8] + b"\x08" + body)
