"""Look at an unknown instrument: which ports exist, which units answer, what registers hold."""

import struct
from collections.abc import Iterable, Iterator
from pathlib import Path
from time import monotonic
from typing import Any, NamedTuple, get_args

from serial.tools.list_ports import comports

from ...analysis.messages import msg
from ...config.link import LinkSettings, parse_address
from ...config.modbus_profile import BIT_TABLES, ModbusTable, Order
from ..drivers.modbus_client import ModbusClient
from ..drivers.modbus_plan import Cell, RegisterBlock, shortest_float
from ..drivers.modbus_wire import ModbusRefusal, Span
from ..errors import BadReply, LinkError, NoAnswer
from ..links.link import Link

ORDERS: tuple[Order, ...] = get_args(Order)
WIDE_TYPES = ("float32", "int32", "uint32")

_STABLE_NAMES = Path("/dev/serial/by-id")
_MOST_BYTES_HEARD = 2**16


class Port(NamedTuple):
    device: str
    stable_name: str | None  # stays the same when the adapter is plugged in again
    description: str


class Answer(NamedTuple):
    unit: int
    present: bool
    detail: str  # empty where there was only silence


def serial_ports() -> list[Port]:
    stable = {str(link.resolve()): str(link) for link in _STABLE_NAMES.glob("*")}
    return [Port(p.device, stable.get(p.device), p.description) for p in sorted(comports())]


def scan_units(
    link: Link, settings: LinkSettings, units: Iterable[int], span: Span
) -> Iterator[Answer]:
    """Ask each unit for the span. A refusal also shows that a unit is there."""
    for unit in units:
        client = _client(link, settings.model_copy(update={"unit": unit}))
        if not link.is_open:
            link.open()
        try:
            data = client.fetch(link, client.prepare(span))
        except ModbusRefusal as refusal:
            yield Answer(unit, True, str(refusal))
        except NoAnswer:
            yield Answer(unit, False, "")
        except (BadReply, LinkError) as error:
            yield Answer(unit, False, str(error))
        else:
            yield Answer(unit, True, msg("{span} holds {data}", span=span, data=data.hex().upper()))


def read_with_neighbours(link: Link, settings: LinkSettings, span: Span) -> dict[int, int]:
    """The span's words or bits by address, and those beside it, since manuals are often one off."""
    client = _client(link, settings)
    link.open()
    table, first, size = span
    beside = [at for at in (first - 1, first + size, first + size + 1) if 0 <= at <= 0xFFFF]
    try:
        words = _read(client, link, span)
    except ModbusRefusal:
        if words := _read_singly(client, link, table, [*range(first, first + size), *beside]):
            return words
        raise
    return words | _read_singly(client, link, table, beside)


def decodings(words: dict[int, int], address: int) -> dict[str, Any]:
    """A register in every type and order. The wide types need the next register too."""
    data = words[address].to_bytes(2, "big")
    found: dict[str, Any] = {
        "hex": data.hex().upper(),
        "uint16": words[address],
        "int16": int.from_bytes(data, "big", signed=True),
        "text": "".join(chr(byte) if 32 <= byte < 127 else "." for byte in data),
    }
    if address + 1 in words:
        data += words[address + 1].to_bytes(2, "big")
        for type_ in WIDE_TYPES:
            found[type_] = {order: _decode(data, type_, order) for order in ORDERS}
    return found


def listen(link: Link, duration_s: float) -> bytes:
    """What the instrument sends unasked. Nothing is sent to it."""
    link.open()
    deadline = monotonic() + duration_s
    heard = b""
    while monotonic() < deadline and len(heard) < _MOST_BYTES_HEARD:
        try:
            heard += link.receive(deadline)
        except LinkError:
            if not heard:
                raise
            break
    return heard


def _client(link: Link, settings: LinkSettings) -> ModbusClient:
    return ModbusClient(settings, parse_address(link.name).scheme)


def _read(client: ModbusClient, link: Link, span: Span) -> dict[int, int]:
    data = client.fetch(link, client.prepare(span))
    if span.table in BIT_TABLES:
        bits = int.from_bytes(data, "little")
        return {span.address + place: bits >> place & 1 for place in range(span.size)}
    return dict(enumerate(struct.unpack(f">{span.size}H", data), span.address))


def _read_singly(
    client: ModbusClient, link: Link, table: ModbusTable, addresses: Iterable[int]
) -> dict[int, int]:
    words: dict[int, int] = {}
    for address in addresses:
        try:
            words |= _read(client, link, Span(table, address, 1))
        except ModbusRefusal:
            continue
        except NoAnswer:  # some units meet a bad address with silence
            break
    return words


def _decode(data: bytes, type_: str, order: Order) -> float:
    (number,) = RegisterBlock([Cell.number("holding", 0, type_, order)]).decode(data)
    assert not isinstance(number, bytes)
    return shortest_float(number) if type_ == "float32" else number
