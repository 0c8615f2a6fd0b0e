import re
import socket
import subprocess

from tests.support.tools import ORSAT, orsat
from tests.web.client import Client
from tests.web.room import FIRING, Room


def test_it_serves_a_database_until_it_is_told_to_stop(tmp_path):
    with Room(tmp_path) as room:
        room.measure(**FIRING)
    command = [*ORSAT, "serve", str(room.file), "--port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            client = Client(re.search(r"http://127\.0\.0\.1:\d+/", server.stderr.readline())[0])
            assert client.api("status")["sites"][0]["boilers"][0]["live_analyzer"] == "stack"
        finally:
            server.terminate()
        assert (server.wait(60), server.stderr.read()) == (0, "")


def test_a_busy_port_is_one_clear_message(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        file = Room(tmp_path, create=False).file
        done = orsat("serve", file, "--port", taken.getsockname()[1], expect=2)
    assert "cannot listen" in done.stderr
