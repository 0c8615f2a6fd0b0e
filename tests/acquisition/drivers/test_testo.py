"""The testo 300 on testo's own documents, and on the ways in which HTTP can end a reply."""

import json

import pytest

from orsat.acquisition.drivers import testo
from orsat.acquisition.errors import BadReply, NoAnswer, Refused
from tests.acquisition.rig import SILENCE, Transcript, analyzer, known, received, sent
from tests.support.tools import require_sample

GET = ("opened", b""), sent(b"GET /data HTTP/1.1\r\nHost: 127.0.0.1:9\r\nConnection: close\r\n\r\n")
OK = b"HTTP/1.1 200 OK\r\n"
O2 = {"type": {"xmlid": "O2"}, "unit": {"name": "%"}, "values": [{"value": 3.5}]}
DOCUMENT = json.dumps({"channels": [O2]}).encode()


@pytest.fixture
def wire():
    return Transcript(analyzer("testo-300", "http://127.0.0.1:9"))


def whole(document):
    return received(OK + b"Content-Length: %d\r\n\r\n%s" % (len(document), document))


def test_testos_own_document_gives_measured_values_only(wire):
    report = wire.poll(*GET, whole(require_sample("testo300_ambient_air.json").read_bytes()))
    assert 20 < report.values["o2_pct"] <= 21
    assert "co2_pct" not in report.values
    assert "flue_temp_c" not in known(report.values)  # sent as 4294967295
    assert "flue_temp_c: no value" in report.notes


def test_testos_own_error_is_passed_on(wire):
    with pytest.raises(BadReply, match="the instrument reports an error"):
        wire.poll(*GET, whole(require_sample("testo330i_error.tjf").read_bytes()))


@pytest.mark.parametrize(
    "reply",
    [
        [whole(DOCUMENT)],
        [received(OK + b"\r\n" + DOCUMENT), ("lost", b"")],
        [
            received(OK + b"Transfer-Encoding: chunked\r\n\r\n"),
            received(b"%x\r\n%s\r\n0\r\n\r\n" % (len(DOCUMENT), DOCUMENT)),
        ],
    ],
)
def test_a_reply_ends_by_length_by_closing_or_by_chunks(wire, reply):
    assert wire.poll(*GET, *reply).values == {"o2_pct": 3.5}


@pytest.mark.parametrize(
    ("reply", "error", "words"),
    [
        ([received(b"HTTP/1.1 302 Found\r\nLocation: /x\r\n\r\n")], Refused, "302"),
        ([received(b"hello\r\n")], BadReply, "not a whole HTTP reply"),
        ([received(whole(DOCUMENT)[1][:-1]), ("lost", b"")], BadReply, "cut short"),
        ([received(whole(DOCUMENT)[1][:-1]), SILENCE], NoAnswer, "within 10 s"),
        ([whole(b"<html>")], BadReply, "JSON"),
        ([whole(b" " * 2**20)], BadReply, "limit of 1 MiB"),
    ],
)
def test_other_replies_give_no_value(wire, reply, error, words):
    with pytest.raises(error, match=words):
        wire.poll(*GET, *reply)


def test_a_document_that_stays_the_same_is_a_stopped_measurement(wire, monkeypatch):
    assert [wire.poll(*GET, whole(DOCUMENT)).state for _ in range(2)] == ["ok", "ok"]
    monkeypatch.setattr(testo, "_STOPPED_AFTER_S", -1)
    assert wire.poll(*GET, whole(DOCUMENT)).state == "fault"
    assert wire.poll(*GET, whole(DOCUMENT.replace(b"3.5", b"3.6"))).state == "ok"


def test_overrange_is_at_least_full_scale_and_not_zero():
    co = O2 | {"type": {"xmlid": "CO_Dil"}, "unit": {"name": "ppm"}}
    co["values"] = [{"value": 0, "status": "overrange"}]
    settings = analyzer(
        "testo-300", "http://127.0.0.1:9", channels={"co_ppm": {"full_scale": 4000}}
    )
    report = Transcript(settings).poll(*GET, whole(json.dumps({"channels": [O2, co]}).encode()))
    assert (known(report.values), report.at_least) == ({"o2_pct": 3.5}, {"co_ppm": 4000})
