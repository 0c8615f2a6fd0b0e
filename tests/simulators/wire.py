"""A bare client, so that tests see the simulators' own bytes."""

import socket
from urllib.parse import urlsplit

from orsat.simulators.instruments.base import crc16


def dial(simulator):
    address = urlsplit(simulator.connect)
    return socket.create_connection((address.hostname, address.port), timeout=30)


def receive(client, size):
    data = b""
    while len(data) < size and (part := client.recv(size - len(data))):
        data += part
    return data


def rtu(text):
    body = bytes.fromhex(text)
    return body + crc16(body)


def exchange(instrument, request):
    """What the instrument answers to these bytes; None if it ignores them."""
    taken = instrument.take_request(bytearray(request))
    return instrument.answer(taken) if taken and instrument.is_addressed(taken) else None
