"""The Modbus profile language, on literal frames and against pymodbus's server."""

import asyncio
import threading
from contextlib import contextmanager
from math import isnan

import pytest
from pymodbus import FramerType
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from orsat.acquisition.drivers import make_driver
from orsat.acquisition.errors import BadReply, NoAnswer, Refused
from tests.acquisition.rig import (
    PATIENT_S,
    SILENCE,
    Transcript,
    analyzer,
    known,
    play,
    read_once,
    received,
    sent,
    write_profile,
)
from tests.support.tools import free_port

TCP = {"framing": "tcp"}


def over_tcp(folder, channel, data, quantity="o2_pct"):
    """The report of a one-channel profile whose registers from 0 hold `data`."""
    profile = write_profile(folder, f"channels.{quantity} = {{ address = 0, {channel} }}")
    size = len(bytes.fromhex(data))
    return play(
        analyzer(profile, **TCP),
        sent(f"0001 0000 0006 01 03 0000 {size // 2:04x}"),
        received(f"0001 0000 {size + 3:04x} 01 03 {size:02x} {data}"),
    )


# 229.01 is 4365028F in IEEE 754, -123456789 is F8A432EB, and 4171510507 is the same unsigned.
@pytest.mark.parametrize(
    ("type_", "value", "digits"),
    [
        ("float32", 229.01, "4365028F"),
        ("int32", -123456789, "F8A432EB"),
        ("uint32", 4171510507, "F8A432EB"),
    ],
)
@pytest.mark.parametrize("order", ["ABCD", "CDAB", "BADC", "DCBA"])
def test_wide_numbers_in_every_order(tmp_path, type_, value, digits, order):
    on_the_wire = bytes(bytes.fromhex(digits)["ABCD".index(letter)] for letter in order)
    report = over_tcp(tmp_path, f'type = "{type_}", order = "{order}"', on_the_wire.hex())
    assert report.values == {"o2_pct": value}


@pytest.mark.parametrize(
    ("quantity", "channel", "data", "value"),
    [
        ("o2_pct", 'type = "int16", scale = 0.01', "FFF6", -0.1),
        ("o2_pct", 'type = "uint16", order = "CDAB", scale = 0.01', "07E2", 20.18),
        ("o2_pct", 'type = "uint16", order = "BADC", scale = 0.01', "E207", 20.18),
        ("flue_temp_c", 'type = "uint16", scale = 0.5, offset = -40', "0190", 160),
        ("flue_temp_c", 'type = "int16", scale = 0.1, unit = "°F"', "0DE8", 180),
        ("co_ppm", 'type = "uint16", scale = 0.001, unit = "%"', "0054", 840),
        ("co_ppm", 'type = "uint16", unit = "mg/m³"', "007D", 100),  # 1.25 mg/m³ per ppm
        ("draught_pa", 'type = "int16", scale = 0.01, unit = "mbar"', "FFEC", -20),
        ("draught_pa", 'type = "int16", unit = "inH2O"', "FFFF", -249.0889),
        ("flame", "bit = 9", "0200", 1),
        ("flame", "bit = 9", "FDFF", 0),
    ],
)
def test_scale_offset_and_unit(tmp_path, quantity, channel, data, value):
    assert over_tcp(tmp_path, channel, data, quantity).values == {quantity: value}


@pytest.mark.parametrize(
    ("channel", "data"),
    [
        ('type = "int16", scale = 0.1, sentinels = [0x8000]', "8000"),
        ('type = "int16", scale = 0.1, sentinels = [-32768]', "8000"),
        ('type = "uint32", sentinels = [-1]', "FFFFFFFF"),
        ('type = "float32", sentinels = [-1e38]', "FE967699"),  # MRU's "no value"
        ('type = "float32", sentinels = [3.4028235e38]', "7F7FFFFF"),
        ('type = "float32"', "7FC00000"),
        ('type = "float32"', "FF800000"),
        ('type = "float32"', "00004060"),  # 3.5 with its words swapped
    ],
)
def test_no_value_is_missing_with_a_reason(tmp_path, channel, data):
    report = over_tcp(tmp_path, channel, data)
    assert isnan(report.values["o2_pct"])
    assert report.notes[0].startswith("o2_pct: ")


@pytest.mark.parametrize(
    ("microamps", "o2_pct", "state"),
    [
        (0, None, "fault"),
        (3600, None, "fault"),
        (3700, None, "ok"),
        (3800, -0.3125, "ok"),
        (4000, 0, "ok"),
        (12000, 12.5, "ok"),
        (20500, 25.78125, "ok"),
        (20800, None, "ok"),
        (21000, None, "fault"),
    ],
)
def test_currents_follow_namur_ne_43(tmp_path, microamps, o2_pct, state):
    channel = 'type = "uint16", scale = 0.001, range = [0, 25]'
    report = over_tcp(tmp_path, channel, f"{microamps:04x}")
    assert (known(report.values).get("o2_pct"), report.state) == (o2_pct, state)


THREE_FLOATS = """
[every_channel]
type = "float32"
[channels]
o2_pct = { address = 0 }
co_ppm = { address = 2 }
flue_temp_c = { address = 7 }
flame = { table = "coil", address = 3, type = "uint16" }
"""


@pytest.mark.parametrize(
    ("limits", "spans"),
    [
        ("", ["coil 3", "holding 0-3", "holding 7-8"]),
        ("max_gap = 2", ["coil 3", "holding 0-3", "holding 7-8"]),
        ("max_gap = 3", ["coil 3", "holding 0-8"]),
        ("max_gap = 3\nmax_count = 8", ["coil 3", "holding 0-3", "holding 7-8"]),
        ("max_count = 1", ["coil 3", "holding 0-1", "holding 2-3", "holding 7-8"]),
    ],
)
def test_neighbours_are_read_together_and_gaps_only_by_leave(tmp_path, limits, spans):
    plan = make_driver(analyzer(write_profile(tmp_path, limits + THREE_FLOATS))).plan()
    assert [step.partition("read ")[2] for step in plan] == spans


def test_a_status_that_cannot_be_read_is_a_fault(tmp_path):
    profile = write_profile(
        tmp_path,
        'channels.o2_pct = { address = 0, type = "uint16" }\n'
        'status = [{ address = 9, state = "warming", note = "cold" }]',
    )
    report = play(
        analyzer(profile, **TCP),
        sent("0001 0000 0006 01 03 0000 0001"),
        received("0001 0000 0005 01 03 02 0003"),
        sent("0002 0000 0006 01 03 0009 0001"),
        received("0002 0000 0003 01 83 02"),
    )
    assert (report.values, report.state) == ({"o2_pct": 3}, "fault")
    assert report.notes == ["status unknown, holding 9 refused: exception 2, illegal address"]


@pytest.mark.parametrize(
    ("reply", "error", "words"),
    [
        ("0001 0000 0003 01 83 0B", NoAnswer, "did not answer the gateway"),
        ("0001 0000 0003 01 83 04", Refused, "holding 0 refused: exception 4"),
        ("0001 0000 0005 01 03 02 00", BadReply, "cut short"),
        ("01 03 02 0003 F845", BadReply, "needs socket://"),
    ],
)
def test_tcp_failures_are_named(tmp_path, reply, error, words):
    profile = write_profile(tmp_path, 'channels.o2_pct = { address = 0, type = "uint16" }')
    with pytest.raises(error, match=words):
        play(
            analyzer(profile, **TCP),
            sent("0001 0000 0006 01 03 0000 0001"),
            received(reply),
            SILENCE,
        )


def test_a_reply_later_than_the_quiet_period_is_still_not_taken_for_the_next(tmp_path):
    profile = write_profile(
        tmp_path,
        'every_channel.type = "uint16"\nevery_channel.table = "input"\n'
        "channels = { o2_pct = { address = 30001 }, co_ppm = { address = 30004 } }",
    )
    ask_o2, o2 = sent("01 04 7531 0001 7A09"), "01 04 02 015E 3958"
    ask_co, co = sent("01 04 7534 0001 6A08"), "01 04 02 0002 38F1"
    wire = Transcript(analyzer(profile))
    with pytest.raises(NoAnswer):
        wire.poll(ask_o2, received(o2), ask_co, SILENCE)
    late_and_then_its_own = (received(co), ("discarded", bytes.fromhex(co)))
    report = wire.poll(ask_co, *late_and_then_its_own, ask_o2, received(o2), ask_co, received(co))
    assert report.values == {"o2_pct": 350, "co_ppm": 2}


def test_an_echo_that_is_itself_a_sound_reply_is_not_read_as_one(tmp_path):
    profile = write_profile(
        tmp_path,
        'max_gap = 20\nevery_channel.table = "coil"\n'
        "channels = { flame = { address = 0x300 }, load_pct = { address = 0x313 } }",
    )
    request = "01 01 0300 0014 3C41"  # byte count 3, and a CRC that fits
    with pytest.raises(BadReply, match="echo = true"):
        play(analyzer(profile), sent(request), received(request))


@contextmanager
def pymodbus_server(framer):
    registers = [
        SimData(0, values=[3.25, 41.5], datatype=DataType.FLOAT32),
        SimData(7, values=[181.3], datatype=DataType.FLOAT32),
    ]
    bits = [SimData(0, values=[False] * 3 + [True] + [False] * 12, datatype=DataType.BITS)]
    port, loop = free_port(), asyncio.new_event_loop()

    async def start():
        device = SimDevice(7, simdata=(bits, list(bits), registers, list(registers)))
        server = ModbusTcpServer(device, address=("127.0.0.1", port), framer=framer)
        await server.serve_forever(background=True)
        return server

    server = loop.run_until_complete(start())
    thread = threading.Thread(target=loop.run_forever)
    thread.start()
    try:
        yield port
    finally:
        asyncio.run_coroutine_threadsafe(server.shutdown(), loop).result()
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()


@pytest.mark.parametrize(
    ("framer", "scheme", "keys"),
    [
        (FramerType.SOCKET, "tcp", {}),
        (FramerType.RTU, "socket", {}),
        (FramerType.ASCII, "socket", {"framing": "ascii"}),
    ],
)
def test_reads_a_server_that_we_did_not_write(tmp_path, framer, scheme, keys):
    profile = write_profile(tmp_path, THREE_FLOATS)
    with pymodbus_server(framer) as port:
        connect = f"{scheme}://127.0.0.1:{port}"
        report = read_once(analyzer(profile, connect, unit=7, timeout_s=PATIENT_S, **keys))
    assert report.values == {"o2_pct": 3.25, "co_ppm": 41.5, "flue_temp_c": 181.3, "flame": 1}


@pytest.mark.parametrize(
    ("quantity", "channel", "data", "value"),
    [
        ("o2_pct", 'type = "float64"', "400C 0000 0000 0000", 3.5),  # IEEE 754
        ("o2_pct", 'type = "float64", order = "CDAB"', "0000 0000 0000 400C", 3.5),
        ("o2_pct", 'type = "float64", order = "DCBA"', "0000 0000 0000 0C40", 3.5),
        ("draught_pa", 'type = "int64", order = "BADC"', "FFFF FFFF FFFF ECFF", -20),
        ("o2_pct", 'type = "uint64", scale = 1e-10', "0000 0008 2629 9E00", 3.5),
        ("o2_pct", 'type = "uint64", sentinels = [-1]', "FFFF FFFF FFFF FFFF", None),
        ("o2_pct", 'type = "int64", sentinels = [0x7FFFFFFFFFFFFFFF]', "7FFF" + "FF" * 6, None),
        ("o2_pct", 'type = "int16", exponent_address = 1', "015E FFFE", 3.5),
        ("co_ppm", 'type = "int16", exponent_address = 1', "001E 0002", 3000),
        ("co_ppm", 'type = "int16", exponent_address = 1', "001E 8000", None),
        ("load_pct", 'type = "uint16", mask = 0x0FF0', "F32F", 50),
        ("load_pct", 'type = "uint16", divisor_address = 1, scale = 100', "0BB8 1770", 50),
        ("load_pct", 'type = "uint16", divisor_address = 1', "0BB8 0000", None),
        ("flue_temp_c", 'type = "int16", valid = [-400, 4000]', "2469", None),
        ("flame", "values = [4, 5, 7]", "0005", 1),
        ("flame", "values = [4, 5, 7]", "0001", 0),
        ("flame", "values = [4], sentinels = [0xFFFF]", "FFFF", None),
        ("flame", 'type = "float32", above = 3', "4060 0000", 1),
        ("flame", "between = [20, 100]", "0013", 0),
    ],
)
def test_other_encodings(tmp_path, quantity, channel, data, value):
    assert known(over_tcp(tmp_path, channel, data, quantity).values).get(quantity) == value
