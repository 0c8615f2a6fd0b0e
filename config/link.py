"""How an instrument is reached: the `connect` string and the settings of its line."""

from typing import Literal, NamedTuple
from urllib.parse import urlsplit

from pydantic import Field

from ..analysis.errors import did_you_mean
from ..analysis.messages import msg
from .table import Table

Framing = Literal["tcp", "rtu", "ascii"]

_DEFAULT_PORTS = {"tcp": 502, "http": 80, "socket": None, "rfc2217": None}


class LinkAddress(NamedTuple):
    scheme: str  # "serial" for a device
    host: str  # or the device's name
    port: int = 0


def parse_address(connect: str) -> LinkAddress:
    """Raises `ValueError` with what is wrong."""
    if not (connect.strip() and connect.isprintable()):
        raise ValueError(msg("give a serial device, or an address such as tcp://192.168.1.20:502"))
    if "://" not in connect:
        host, _, port = connect.rpartition(":")
        if host and port.isdigit() and "/" not in host:
            raise ValueError(
                msg(
                    "write tcp://{connect}, or socket://{connect} for a serial server",
                    connect=connect,
                )
            )
        return LinkAddress("serial", connect)
    url = urlsplit(connect)
    if url.scheme not in _DEFAULT_PORTS:
        raise ValueError(
            msg(
                "unknown scheme '{scheme}'{hint}",
                scheme=url.scheme,
                hint=did_you_mean(url.scheme, _DEFAULT_PORTS),
            )
        )
    number = _DEFAULT_PORTS[url.scheme] if url.port is None else url.port
    extras = url.username or url.path.strip("/") or (url.query and url.scheme != "rfc2217")
    if not url.hostname or not number or extras:
        raise ValueError(
            msg("write the address as {scheme}://HOST:PORT and nothing more", scheme=url.scheme)
        )
    return LinkAddress(url.scheme, url.hostname, number)


class LinkSettings(Table):
    """Keys of an analyzer's table for which a profile may give `[defaults]`."""

    unit: int = Field(1, ge=0, le=255)
    interval_s: float = Field(1.0, ge=0.001, le=86_400)
    timeout_s: float = Field(1.0, gt=0, le=600)
    baud: int = Field(9600, ge=50, le=4_000_000)
    data_bits: Literal[7, 8] = 8
    parity: Literal["none", "even", "odd"] = "none"
    stop_bits: Literal[1, 2] = 1
    framing: Framing | None = None  # Modbus only; follows `connect` when absent
    ignore_transaction_id: bool = False  # for a Modbus TCP device that does not send it back
    key_with_rts: bool = False  # for a modem or an adapter that sends only while RTS is on
    echo: bool = False
    pause_s: float = Field(0.0, ge=0, le=60)
    quiet_s: float | None = Field(None, ge=0, le=600)  # `timeout_s` when absent
    pause_after_connect_s: float = Field(0.0, ge=0, le=60)
    release_after_poll: bool = False

    @property
    def quiet_period_s(self) -> float:
        """How long a reply that timed out may still arrive and be taken for another."""
        return self.timeout_s if self.quiet_s is None else self.quiet_s

    def framing_over(self, scheme: str) -> Framing:
        return self.framing or ("tcp" if scheme == "tcp" else "rtu")
