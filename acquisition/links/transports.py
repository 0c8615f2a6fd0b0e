"""Links over a TCP connection and over a serial port."""

import errno
import os
import select
import socket
import sys
from contextlib import suppress

import serial

from ...analysis.messages import msg
from ...config.link import LinkAddress, LinkSettings, parse_address
from ..errors import LinkError
from .link import Link

_MIN_CONNECT_TIMEOUT_S = 1.0
_SERIAL_SLICE_S = 0.03  # fixed, since changing pyserial's time-out configures the port anew
_CHUNK_BYTES = 8192

_BUSY = msg("it is busy: another program, perhaps `orsat run`, has it open")
_SERIAL_CAUSES = {
    errno.ENOENT: msg("no such device; is the adapter plugged in? `orsat probe` lists the ports"),
    errno.EACCES: msg("permission denied; add the user to the port's group, often dialout"),
    errno.EAGAIN: _BUSY,
    errno.EBUSY: _BUSY,
}


def make_link(connect: str, settings: LinkSettings) -> Link:
    """The link that `connect` names, not yet open."""
    address = parse_address(connect)
    if address.scheme in ("serial", "rfc2217"):
        return SerialLink(connect, settings)
    return SocketLink(connect, address, settings)


class SocketLink(Link):
    def __init__(self, name: str, address: LinkAddress, settings: LinkSettings) -> None:
        super().__init__(name, settings.pause_after_connect_s)
        self._peer = (address.host, address.port)
        self._connect_timeout_s = max(settings.timeout_s, _MIN_CONNECT_TIMEOUT_S)

    def _open(self) -> None:
        try:
            self._socket = socket.create_connection(self._peer, self._connect_timeout_s)
        except (OSError, UnicodeError) as error:
            raise LinkError(
                msg(
                    "cannot connect to {name}: {error}", name=self.name, error=_connect_cause(error)
                )
            ) from None
        self._socket.setblocking(False)
        with suppress(OSError):  # a connection already reset shows at its first use
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if sys.platform != "win32":  # select() there, but here it fails past descriptor 1023
            self._poll = select.poll()
            self._poll.register(self._socket, select.POLLIN)

    def _close(self) -> None:
        self._socket.close()

    def _write(self, data: bytes) -> None:
        self._socket.sendall(data)

    def _read(self, wait_s: float) -> bytes:
        if sys.platform == "win32":
            ready = select.select([self._socket], [], [], wait_s)[0]
        else:
            ready = self._poll.poll(wait_s * 1000)
        if not ready:
            return b""
        if data := self._socket.recv(_CHUNK_BYTES):
            return data
        raise ConnectionError(
            msg("the other end closed the connection; it may allow only one client")
        )


def _connect_cause(error: Exception) -> str:
    if isinstance(error, ConnectionRefusedError):
        return msg("connection refused; check the port, and that no other client holds the device")
    if isinstance(error, TimeoutError):
        return msg("timed out; check the address, the cable and any firewall")
    if isinstance(error, socket.gaierror | UnicodeError):
        return msg("the host name is not known")
    return getattr(error, "strerror", None) or str(error)


class SerialLink(Link):
    """Opened by name each time, so that a replugged adapter is found behind its symlink."""

    def __init__(self, name: str, settings: LinkSettings) -> None:
        super().__init__(name, settings.pause_after_connect_s)
        self._settings = settings

    def _open(self) -> None:
        settings = self._settings
        try:
            self._port = serial.serial_for_url(
                self.name,
                baudrate=settings.baud,
                bytesize=settings.data_bits,
                parity=settings.parity[0].upper(),
                stopbits=settings.stop_bits,
                timeout=_SERIAL_SLICE_S,
                write_timeout=None if "://" in self.name else settings.timeout_s,  # not in RFC 2217
                exclusive=True,
            )
        except Exception as error:  # pyserial lets termios.error and ValueError through
            raise LinkError(
                msg("cannot open {name}: {error}", name=self.name, error=_open_cause(error))
            ) from None
        self._key(False)

    def _close(self) -> None:
        with suppress(Exception):  # closing waits for unsent bytes, which a dead port never takes
            self._port.reset_output_buffer()
        with suppress(OSError):
            self._port.close()

    def _write(self, data: bytes) -> None:
        self._key(True)
        self._port.write(data)
        self._key(False)

    def _key(self, sending: bool) -> None:
        if self._settings.key_with_rts:
            with suppress(Exception):  # a pseudo-terminal has no RTS; a lost port shows at the read
                self._port.flush()
                self._port.rts = sending

    def _read(self, wait_s: float) -> bytes:
        waiting = self._port.in_waiting
        return self._port.read(min(waiting, _CHUNK_BYTES) or 1) if waiting or wait_s else b""


def _open_cause(error: Exception) -> str:
    if os.name == "nt" and "PermissionError" in str(error):
        return _BUSY
    if not isinstance(error, OSError):
        return msg("it does not take these serial settings ({error})", error=error)
    return _SERIAL_CAUSES.get(error.errno or 0, error.strerror or str(error))
