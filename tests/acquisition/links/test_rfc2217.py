"""A serial server that takes its settings over the network, made of pyserial's own server side."""

import select
import socket
import threading
from types import SimpleNamespace

import pytest
import serial
from serial.rfc2217 import PortManager

from orsat.acquisition.errors import LinkError
from orsat.simulators import Fixed, serve
from tests.acquisition.rig import read_once, reading
from tests.support.tools import free_port


def relay_one_client(server, port):
    with server.accept()[0] as client:
        manager = PortManager(port, SimpleNamespace(write=client.sendall))
        while ready := select.select([client, port], [], [], 60)[0]:
            if port in ready:
                client.sendall(b"".join(manager.escape(port.read(256))))
            elif data := client.recv(256):
                port.write(b"".join(manager.filter(data)))
            else:
                return


@pytest.mark.filterwarnings("ignore::DeprecationWarning:serial")
def test_reads_through_it_and_sets_its_baud_rate():
    with (
        serve("oxy-lc", Fixed(o2_pct=2.55)) as probe,  # 00FF, and Telnet escapes the FF
        serial.serial_for_url(probe.connect, timeout=0) as port,
        socket.create_server(("127.0.0.1", 0)) as server,
    ):
        threading.Thread(target=relay_one_client, args=(server, port), daemon=True).start()
        connect = f"rfc2217://127.0.0.1:{server.getsockname()[1]}"
        assert read_once(reading(probe, connect=connect, baud=19200)).values == {"o2_pct": 2.55}
        assert port.baudrate == 19200
        with pytest.raises(LinkError, match="refused"):
            read_once(reading(probe, connect=f"rfc2217://127.0.0.1:{free_port()}"))
