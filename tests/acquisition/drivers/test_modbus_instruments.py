"""The shipped Modbus profiles on printed frames, and on frames built by their manuals' rules."""

import struct

import pytest

from orsat.simulators.instruments.base import crc16
from tests.acquisition.drivers.frames import FUJI_CHANNELS, FUJI_REPLY, FUJI_REQUEST
from tests.acquisition.rig import analyzer, known, play, received, sent, state_of


def rtu(function, address, words, unit=1):
    request = struct.pack(">BBHH", unit, function, address, len(words))
    reply = struct.pack(f">BBB{len(words)}H", unit, function, 2 * len(words), *words)
    return sent(request + crc16(request)), received(reply + crc16(reply))


def fuji_values_only(channels):
    """Without the status registers, a poll is the very request that the source prints."""
    channels = {name: keys | {"status": []} for name, keys in channels.items()}
    return analyzer("fuji-zpa", options={"status": []}, channels=channels)


def test_fuji_frame_printed_in_the_manual():
    report = play(
        fuji_values_only({"o2_pct": {"input": 5}}),
        sent("01 04 00 0C 00 03 70 08"),
        received("01 04 06 04 B0 00 02 00 00 81 0D"),
    )
    assert report.values == {"o2_pct": 12.0}


def test_fuji_registers_of_a_real_unit_keep_their_small_negative_readings():
    report = play(fuji_values_only(FUJI_CHANNELS), sent(FUJI_REQUEST), received(FUJI_REPLY))
    assert report.values == {"co2_pct": -0.1, "co_ppm": -70, "o2_pct": 20.18}


@pytest.mark.parametrize(
    ("changes", "state", "values"),
    [
        ({}, "ok", {"co_ppm": 125, "o2_pct": 3.5}),
        ({2: 2}, "ok", {"co_ppm": 100, "o2_pct": 3.5}),  # mg/m³
        ({2: 7}, "ok", {"o2_pct": 3.5}),  # not a unit code
        ({1: 40000}, "ok", {"o2_pct": 3.5}),  # not a number of decimals
        ({0: 0, 1: 0, 2: 0}, "ok", {"o2_pct": 3.5}),  # an unused channel is not a true zero
        ({3: 0, 4: 0}, "fault", {"co_ppm": 125}),
        ({0x3B: 1}, "fault", {"co_ppm": 125, "o2_pct": 3.5}),
        ({0x32: 1}, "calibrating", {"co_ppm": 125, "o2_pct": 3.5}),
        ({0xAA: 1}, "calibrating", {"co_ppm": 125}),  # channel 2 is held
        ({0x3C: 1, 0x92: 1}, "fault", {"co_ppm": 125}),  # error 9 of channel 2
        ({0xB5: 5}, "calibrating", {"co_ppm": 125, "o2_pct": 3.5}),
        ({0xB4: 8, 0xB5: 5}, "ok", {"co_ppm": 125, "o2_pct": 3.5}),  # page 5 of a menu
        ({0xAD: 1}, "ok", {"co_ppm": 125, "o2_pct": 3.5}),  # channel 3 is not ours
    ],
)
def test_fuji_units_and_status(changes, state, values):
    held = {0: 1250, 1: 1, 2: 1, 3: 350, 4: 2} | changes
    words = [held.get(address, 0) for address in range(0xB6)]
    settings = analyzer("fuji-zpa", channels={"co_ppm": {"input": 1}, "o2_pct": {"input": 2}})
    report = play(settings, *rtu(4, 0, words[:0x3D]), *rtu(4, 0x87, words[0x87:]))
    assert (state_of(report), known(report.values)) == (state, values)


@pytest.mark.parametrize(
    ("errors", "calibration", "state"),
    [(0, 0, "ok"), (0b100, 2, "ok"), (0b10, 0, "fault"), (0, 1, "calibrating")],
)
def test_oxy_lc_is_read_one_register_at_a_time_at_its_wire_addresses(errors, calibration, state):
    report = play(
        analyzer("oxy-lc"),
        *(sent("01 04 75 31 00 01 7A 09"), received("01 04 02 01 5E 39 58")),
        *(sent("01 04 75 34 00 01 6A 08"), received("01 04 02 00 02 38 F1")),
        *rtu(4, 30005, [errors]),
        *rtu(4, 30018, [calibration]),
    )
    assert (report.values, report.state) == ({"o2_pct": 3.5}, state)


WAVESHARE = {"o2_pct": {"input": 1, "range": [0, 25]}, "co_ppm": {"input": 8, "range": [0, 800]}}


def test_waveshare_frames_of_the_vendor_show_broken_loops():
    report = play(
        analyzer("waveshare-ai8", basis="wet", channels=WAVESHARE),
        sent("01 03 10 00 00 08 40 CC"),
        rtu(3, 0x1000, [2] * 8)[1],
        sent("01 04 00 00 00 08 F1 CC"),
        received("01 04 10" + "00" * 16 + "55 2C"),
    )
    assert (known(report.values), report.state) == ({}, "fault")
    assert report.notes[0] == "o2_pct: 0.00 mA is a fault current (NAMUR NE 43)"


@pytest.mark.parametrize(("mode", "microamps"), [(0, 4500), (2, 20000), (2, 3500)])
def test_waveshare_loses_only_the_input_in_volts_saturated_or_failed(mode, microamps):
    report = play(
        analyzer("waveshare-ai8", basis="wet", channels=WAVESHARE),
        *rtu(3, 0x1000, [2] * 7 + [mode]),
        *rtu(4, 0, [6240] + [0] * 6 + [microamps]),
    )
    assert (known(report.values), report.state) == ({"o2_pct": 3.5}, "ok")


def servomex_oxygen_as(quantity, **channel):
    channels = {quantity: {"input": "I1", "status": [], **channel}}
    return analyzer("servomex-4000-modbus", options={"status": []}, channels=channels)


SERVOMEX_OXYGEN = (
    sent("1E 04 00 00 00 07 B3 A7"),
    received("1E 04 0E 41 A3 08 31 4F 78 79 67 65 6E 20 25 20 00 49 88"),
)


def test_servomex_sends_its_own_name_and_unit():
    report = play(servomex_oxygen_as("o2_pct", names=["OXYGEN"]), *SERVOMEX_OXYGEN)
    assert report.values == {"o2_pct": 20.379}


def test_servomex_input_with_another_gas_gives_no_value():
    report = play(servomex_oxygen_as("co_ppm", names=["CO"]), *SERVOMEX_OXYGEN)
    assert known(report.values) == {}
    assert "named 'Oxygen'" in report.notes[0]


def test_servomex_name_with_the_displays_subscript():
    words = struct.unpack(">7H", struct.pack(">f", 9.5) + b"CO\x82    % \0")
    report = play(servomex_oxygen_as("co2_pct", names=["CO₂"]), *rtu(4, 0, words, unit=30))
    assert report.values == {"co2_pct": 9.5}
