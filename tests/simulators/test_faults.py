"""Each fault, as a client sees it on a real socket or terminal."""

import struct
import sys
import time
from pathlib import Path

import pytest
import serial

from orsat.analysis.errors import OrsatError
from orsat.simulators import Fixed, serve
from tests.simulators.wire import dial, receive, rtu

ASK = rtu("01 03 0000 0004")
VALUES = "40600000 41400000"  # 3.5 and 12 as float32
REPLY = rtu(f"01 03 08 {VALUES}")
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no terminals")


@pytest.fixture
def probe():
    with serve("sim-probe", Fixed(o2_pct=3.5, co_ppm=12), framing="rtu") as simulator:
        yield simulator


@pytest.mark.parametrize(
    ("fault", "value", "expected"),
    [
        ("wrong-unit", None, rtu(f"02 03 08 {VALUES}")),
        ("wrong-function", None, rtu(f"01 04 08 {VALUES}")),
        ("wrong-count", None, rtu(f"01 03 0A {VALUES} 0000")),
        ("echo", "whole", ASK + REPLY),
        ("echo", "split", ASK + REPLY),
        ("echo", "joined", ASK + REPLY),
        ("cut-off", 5, REPLY[:-5]),
        ("noise", 2, b"\xff\xff" + REPLY),
        ("bad-checksum", None, REPLY[:-3] + b"\x01" + REPLY[-2:]),
        ("hole", 3, rtu("01 83 02")),
        ("hole", 4, REPLY),
        ("address-shift", 1, rtu("01 03 08 0000 40600000 4140")),
        ("word-order", "CDAB", rtu("01 03 08 00004060 00004140")),
        ("word-order", "BADC", rtu("01 03 08 60400000 40410000")),
        ("word-order", "DCBA", rtu("01 03 08 00006040 00004041")),
        ("sentinel", None, rtu("01 03 08 40600000" + struct.pack(">f", -9999).hex())),
        ("nan", "o2_pct", rtu("01 03 08 7FC00000 41400000")),
        ("infinity", None, rtu("01 03 08 40600000 7F800000")),
    ],
)
def test_a_fault_strikes_once_and_the_next_reply_is_sound(probe, fault, value, expected):
    probe.inject(fault, value, times=1)
    with dial(probe) as client:
        for reply in (expected, REPLY):
            client.sendall(ASK)
            assert receive(client, len(reply)) == reply


@pytest.mark.parametrize(
    ("fault", "value", "least_s"), [("late-reply", 0.2, 0.2), ("split-reply", 0, 0.02)]
)
def test_slow_faults_take_their_time(probe, fault, value, least_s):
    probe.inject(fault, value)
    with dial(probe) as client:
        started = time.monotonic()
        client.sendall(ASK)
        assert receive(client, len(REPLY)) == REPLY
    assert time.monotonic() - started >= least_s * 0.9


def test_one_silent_unit_leaves_the_others():
    sources = {1: Fixed(), 2: Fixed(o2_pct=3.5, co_ppm=12)}
    with serve("sim-probe", sources, framing="rtu") as bus, dial(bus) as client:
        bus.inject("silent", unit=1)
        client.sendall(ASK + rtu("07 03 0000 0004") + rtu("02 03 0000 0004"))
        assert receive(client, len(REPLY)) == rtu(f"02 03 08 {VALUES}")


def test_a_request_that_follows_too_closely_is_ignored():
    sources = dict.fromkeys((1, 2), Fixed(o2_pct=3.5, co_ppm=12))
    with serve("sim-probe", sources, framing="rtu") as bus, dial(bus) as client:
        bus.inject("needs-rest", 600, unit=2)
        client.sendall(ASK + rtu("02 03 0000 0004") + ASK)
        assert receive(client, 2 * len(REPLY)) == 2 * REPLY


def test_a_deaf_instrument_ignores_a_new_client(probe):
    probe.inject("deaf", 600)
    with dial(probe) as client:
        client.sendall(ASK)
        client.shutdown(1)
        assert client.recv(1) == b""


def test_a_second_client_is_dropped(probe):
    probe.inject("one-connection")
    with dial(probe) as first, dial(probe) as second:
        assert second.recv(1) == b""
        first.sendall(ASK)
        assert receive(first, len(REPLY)) == REPLY
    assert probe.connections == 2


def test_babble_has_no_terminator():
    with serve("sim-portable", Fixed(), interval_s=0.01) as portable:
        portable.inject("babble")
        with dial(portable) as client:
            assert receive(client, 1000).isdigit()


def test_an_unplugged_port_comes_back_with_its_number(probe):
    probe.inject("unplugged")
    with pytest.raises(ConnectionRefusedError):
        dial(probe)
    probe.heal()
    with dial(probe) as client:
        client.sendall(ASK)
        assert receive(client, len(REPLY)) == REPLY


@posix_only
def test_a_replugged_terminal_is_a_new_device_behind_the_same_link():
    with serve("sim-probe", Fixed(o2_pct=3.5, co_ppm=12), link="pty") as probe:
        with serial.Serial(probe.connect, timeout=30) as old:
            device = Path(probe.connect).resolve()
            probe.inject("unplugged")
            assert not Path(probe.connect).exists()
            with pytest.raises(serial.SerialException):
                old.read(1)
            probe.heal()
            assert Path(probe.connect).resolve() != device
        with serial.Serial(probe.connect, timeout=30) as new:
            new.write(ASK)
            assert new.read(len(REPLY)) == REPLY
    assert not Path(probe.connect).parent.exists()


@posix_only
def test_a_busy_terminal_cannot_be_locked():
    with serve("sim-portable", Fixed(o2_pct=3.5), link="pty", interval_s=0.01) as portable:
        portable.inject("port-busy")
        with pytest.raises(serial.SerialException, match="lock"):
            serial.Serial(portable.connect, exclusive=True)
        portable.heal()
        with serial.Serial(portable.connect, exclusive=True, timeout=30) as port:
            port.readline()
            assert port.readline() == b"OK,3.50,----,----,----,----\r\n"


@pytest.mark.parametrize(
    ("fault", "value", "cause"),
    [
        ("late-replay", None, "did you mean 'late-reply'"),
        ("late-reply", "soon", "takes a number"),
        ("late-reply", "nan", "takes a number"),
        ("silent", 1, "takes no value"),
        ("echo", "twice", "choose from"),
        ("hold", None, "cannot have the fault"),
        ("port-busy", None, "cannot have the fault"),
    ],
)
def test_a_fault_that_would_do_nothing_is_refused(probe, fault, value, cause):
    with pytest.raises(OrsatError, match=cause):
        probe.inject(fault, value)


def test_a_port_in_use_is_named(probe):
    port = int(probe.connect.rpartition(":")[2])
    with (
        pytest.raises(OrsatError, match=f"listen on 127.0.0.1:{port}"),
        serve("ak", Fixed(), port=port),
    ):
        pass
