from dataclasses import replace

import pytest

from orsat.storage.records.alarms import add_alarm_events, read_alarm_states

CO_HIGH = {"boiler": "b1", "alarm": "co-high"}


def standing(client, **query):
    return client.api("status", **query)["sites"][0]["alarms"]


def test_an_acknowledgement_waits_for_the_daemon_and_is_journalled(room):
    room.raise_alarm()
    client = room.serve()
    asked = CO_HIGH | {"user": "Test Technician", "comment": "seen"}
    assert client.post("/api/v1/alarms/acknowledge", asked).status == 202
    [alarm] = standing(client)
    assert (alarm["waiting"], alarm["acknowledged"]) == ("acknowledge", False)
    room.take_requests()
    [alarm] = standing(client)
    assert (alarm["waiting"], alarm["acknowledged"]) == (None, True)
    room.clear_alarm()
    assert standing(client) == []
    events = client.api("alarms/events")["events"]
    assert [event["event"] for event in events] == ["cleared", "acknowledged", "raised"]
    assert (events[1]["user"], events[1]["comment"]) == ("Test Technician", "seen")
    assert len(client.api("alarms/events", limit=2)["events"]) == 2


def test_shelving_and_ending_it(room):
    room.raise_alarm()
    room.raise_alarm("minor", "low")
    client = room.serve()
    refused = client.post("/api/v1/alarms/shelve", CO_HIGH | {"duration_s": 60, "comment": " "})
    assert (refused.status, "reason" in refused.error) == (400, True)
    for duration_s, expected in [
        (3600, [("minor", False), ("co-high", True)]),
        (0, [("co-high", False), ("minor", False)]),
    ]:
        client.post(
            "/api/v1/alarms/shelve", CO_HIGH | {"duration_s": duration_s, "comment": "repair"}
        )
        assert room.requests()[0].user == "web 127.0.0.1"
        room.take_requests()
        assert [(alarm["alarm"], alarm["shelved"]) for alarm in standing(client)] == expected


def test_messages_are_in_the_viewers_language_or_else_as_stored(room):
    room.raise_alarm()
    client = room.serve()
    assert "412.5 ppm, above" in standing(client)[0]["message"]
    assert "CO no diluido: 412,5 ppm" in standing(client, lang="es")[0]["message"]
    [event] = read_alarm_states(room.database)
    newer = replace(event, id="n", sequence=event.sequence + 1, message_key="newer.key")
    add_alarm_events(room.database, [newer])
    assert standing(client, lang="es")[0]["message"] == event.message


@pytest.mark.parametrize(
    ("changes", "status", "cause"),
    [
        ({"alarm": "co-hihg"}, 404, "did you mean 'co-high'"),
        ({"boiler": "b2"}, 404, "never had"),
        ({"site": "other"}, 404, "unknown site"),
        ({"duration_s": 31 * 86400}, 400, "duration_s"),
        ({"duration_s": -1}, 400, "duration_s"),
        ({"duration": 5}, 400, "did you mean 'duration_s'"),
        ({"comment": "x" * 501}, 400, "500 characters"),
        ({"comment": "x" * 20_000}, 413, "16 KiB"),
    ],
)
def test_a_bad_request_is_explained_and_leaves_nothing(room, changes, status, cause):
    room.raise_alarm()
    reply = room.serve().post("/api/v1/alarms/shelve", CO_HIGH | {"duration_s": 60} | changes)
    assert (reply.status, cause in reply.error) == (status, True), reply.error
    assert room.requests() == []


def test_a_body_that_is_no_json_object_is_explained(room):
    client = room.serve()
    for body in [b"", b"{", b"[]", b"\xff", b"[" * 5000]:
        headers = {"Content-Type": "application/json"}
        reply = client.send("POST", "/api/v1/alarms/acknowledge", body, headers)
        assert (reply.status, "JSON" in reply.error) == (400, True)
