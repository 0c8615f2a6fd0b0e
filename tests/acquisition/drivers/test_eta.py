"""ETA's web service on the values of a captured boiler."""

import pytest

from orsat.acquisition.errors import BadReply, Refused
from tests.acquisition.drivers.frames import ETA_O2
from tests.acquisition.rig import analyzer, known, play, received, sent

NO_SUCH = b'<eta xmlns="http://www.eta.co.at/rest/v1"><error>Invalid</error></eta>'


def get(path, body, status=200):
    request = f"GET /user/{path} HTTP/1.1\r\nHost: 127.0.0.1:9\r\nConnection: close\r\n\r\n"
    reply = b"HTTP/1.1 %d X\r\nContent-Length: %d\r\n\r\n%s" % (status, len(body), body)
    return ("opened", b""), sent(request.encode()), received(reply)


def value(number, shown, unit="°C", factor=10):
    keys = f'strValue="{shown}" unit="{unit}" scaleFactor="{factor}"'
    return (
        f'<eta xmlns="http://www.eta.co.at/rest/v1"><value {keys}>{number}</value></eta>'.encode()
    )


def menu(*blocks):
    fubs = "".join(f'<fub uri="/{block}" name="x"/>' for block in blocks)
    return get("menu", f"<eta><menu>{fubs}</menu></eta>".encode())


def poll(state=None, o2=ETA_O2):
    return play(
        analyzer("eta", "http://127.0.0.1:9"),
        *menu("120/10101", "112/10021"),
        *get("var/112/10021/0/0/19402", state or value(4001, "Bereit", "", 1)),
        *get("var/112/10021/0/0/12164", o2),
        *get("var/112/10021/0/0/12162", NO_SUCH, 404),
        *get("var/112/10021/0/11110/0", value(743, "74")),
        *get("var/112/10021/0/0/12161", value(673, "67")),
        *get("var/112/10021/0/11160/0", NO_SUCH),
    )


def test_the_captured_idle_boiler():
    report = poll()
    expected = {"flame": 0, "o2_pct": 20.64, "flue_temp_c": 74.3, "water_out_temp_c": 67.3}
    assert (report.values, report.notes) == (expected, [])
    assert poll(value(4011, "Heizen", "", 1)).values["flame"] == 1


@pytest.mark.parametrize("keys", [{"o2": value(2080, "xxx", "%", 100)}, {"state": NO_SUCH}])
def test_a_number_behind_xxx_or_with_no_state_is_no_o2(keys):
    assert known(poll(**keys).values).keys() - {"flame"} == {"flue_temp_c", "water_out_temp_c"}


@pytest.mark.parametrize(
    ("events", "error", "words"),
    [
        (menu("40/10021", "41/10022"), Refused, "function_block to one of 40/10021, 41/10022"),
        (get("menu", b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'), BadReply, "not ETA's XML"),
    ],
)
def test_no_boiler_is_guessed(events, error, words):
    with pytest.raises(error, match=words):
        play(analyzer("eta", "http://127.0.0.1:9"), *events)
