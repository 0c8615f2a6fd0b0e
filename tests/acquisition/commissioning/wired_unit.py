"""A Modbus unit on a wire, with the habits of real ones. It shares no code with Orsat."""

import os
import select
import socket
import struct
import threading
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass


def crc(data):
    value = 0xFFFF
    for byte in data:
        value ^= byte
        for _ in range(8):
            value = value >> 1 ^ 0xA001 * (value & 1)
    return struct.pack("<H", value)


@dataclass
class WiredUnit:
    """Its values are input registers from `start` on, after a serial number."""

    values: dict
    code: str = "f"  # of the struct module; integers hold hundredths
    start: int = 100
    unit: int = 1
    framing: str = "tcp"
    baud: int = 9600
    paced: bool = False  # each frame takes its time at that speed
    reply_s: float = 0.0
    echoes: bool = False
    silent: bool = False  # where others refuse
    pairs_only: bool = False
    gateway_s: float | None = None  # after which it answers for a unit that does not
    no_transaction_id: bool = False
    hangs_up: bool = False
    closes_up: bool = False  # its values are two addresses apart, and a long read skips the holes
    loses_every: int = 0
    requests: int = 0

    def _data(self):
        numbers = [v if self.code == "f" else round(v * 100) for v in self.values.values()]
        return struct.pack(f">I{len(numbers)}{self.code}", 20240117, *numbers)

    def _answer(self, body):
        unit, function, address, count = struct.unpack(">BBHH", body)
        assert function in (3, 4)
        self.requests += 1
        first, data = 2 * (address - self.start), self._data()
        if self.closes_up:
            first = first // 2 if first % 4 == 0 else -1
        is_mapped = function == 4 and 0 <= first <= len(data) - 2 * count
        is_mapped &= not (self.pairs_only and (first % 4 or count % 2))
        is_lost = self.loses_every and self.requests % self.loses_every == 0
        if unit != self.unit or is_lost or (self.silent and not is_mapped):
            time.sleep(self.gateway_s or 0)
            return None if self.gateway_s is None else bytes([unit, function | 0x80, 11])
        time.sleep(self.reply_s)
        if not is_mapped:
            return bytes([unit, function | 0x80, 2])
        return bytes([unit, function, 2 * count]) + data[first : first + 2 * count]

    def _replies(self, heard):
        if self.framing == "tcp":
            for at in range(0, len(heard) - 11, 12):
                if heard[at + 2 : at + 6] == b"\0\0\0\6" and (
                    body := self._answer(heard[at + 6 : at + 12])
                ):
                    transaction = b"\0\0" if self.no_transaction_id else heard[at : at + 2]
                    yield transaction + len(body).to_bytes(4) + body
        elif self.framing == "rtu":
            if crc(heard[:6]) == heard[6:8] and (body := self._answer(heard[:6])):
                yield body + crc(body)
        elif heard[:1] == b":" and (body := self._answer(bytes.fromhex(heard[1:13].decode()))):
            yield b":%s%02X\r\n" % (body.hex().upper().encode(), -sum(body) & 0xFF)

    def _converse(self, end, stop, understands=lambda: True):
        while not stop.is_set():
            if not select.select([end], [], [], 0.05)[0]:
                continue
            if not (heard := os.read(end, 4096)):
                return
            if self.echoes:
                os.write(end, heard)
            for reply in self._replies(heard) if understands() else ():
                time.sleep(self.paced * (len(heard) + len(reply) + 4) * 10 / self.baud)
                os.write(end, reply)
                if self.hangs_up:
                    return

    @contextmanager
    def on_a_terminal(self):
        """It understands only at its own speed."""
        import termios
        import tty

        ours, theirs = os.openpty()
        tty.setraw(theirs)
        speed = getattr(termios, f"B{self.baud}")

        def serve(stop):
            self._converse(ours, stop, lambda: termios.tcgetattr(theirs)[4] == speed)

        with _running(serve):
            yield os.ttyname(theirs)
        os.close(ours)
        os.close(theirs)

    @contextmanager
    def on_a_socket(self, scheme="tcp"):
        def serve(stop):
            while not stop.is_set():
                with suppress(OSError), server.accept()[0] as client:
                    self._converse(client.fileno(), stop)

        with socket.create_server(("127.0.0.1", 0)) as server:
            server.settimeout(0.05)
            with _running(serve):
                yield f"{scheme}://127.0.0.1:{server.getsockname()[1]}"


@contextmanager
def _running(serve):
    stop = threading.Event()
    thread = threading.Thread(target=serve, args=(stop,), daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()
