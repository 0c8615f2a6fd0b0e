import socket
import ssl
import subprocess
from http.client import HTTPSConnection
from urllib.parse import urlsplit

import pytest

from orsat.analysis.errors import OrsatError
from orsat.config.web import WebSettings
from orsat.web import login, server
from orsat.web.app import routes
from orsat.web.login import FREE_FAILURES, LONGEST_WAIT_S, Credentials, Throttle
from tests.support.tools import require_program

LOCKED = 'password = "contraseña"\ntoken = "a-token"'
OPEN_PATHS = {"/", "/visit", "/static/{name:path}", "/healthz", "/ui/messages", "/ui/sign-in"}


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def session(client):
    reply = client.post("/ui/sign-in", {"password": "contraseña"})
    assert reply.status == 200
    return reply.headers["Set-Cookie"]


@pytest.fixture
def asked_to_listen(monkeypatch):
    """Notes the address asked for, and listens on loopback instead."""
    asked = []

    def listen(family, address, port):
        asked.append(address)
        return socket.create_server(("127.0.0.1", 0))

    monkeypatch.setattr(server, "_listen", listen)
    return asked


def test_it_binds_to_loopback_by_default(room, asked_to_listen):
    room.serve()
    assert asked_to_listen == ["127.0.0.1"]


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "192.0.2.7"])
def test_another_address_without_a_secret_is_refused_before_listening(room, asked_to_listen, host):
    with pytest.raises(OrsatError, match=r"set web\.password or web\.token"):
        room.serve(f'host = "{host}"')
    assert asked_to_listen == []


@pytest.mark.parametrize(
    ("secret", "cause"),
    [('""', "is empty"), ('" "', "is empty"), ('{ env = "ORSAT_NOT_SET" }', "ORSAT_NOT_SET")],
)
def test_a_secret_that_protects_nothing_is_refused(room, asked_to_listen, secret, cause):
    with pytest.raises(OrsatError, match=cause):
        room.serve(f'host = "0.0.0.0"\npassword = {secret}')
    assert asked_to_listen == []


def test_a_server_for_the_network_answers_to_addresses_but_not_to_strange_names(
    room, asked_to_listen
):
    client = room.serve(f'host = "0.0.0.0"\n{LOCKED}')
    assert asked_to_listen == ["0.0.0.0"]
    for host, status in [("192.0.2.7:80", 200), (socket.gethostname(), 200), ("a.example", 400)]:
        assert client.get("/", {"Host": host}).status == status


def test_a_busy_port_is_named(room):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(OrsatError, match=f"cannot listen on 127.0.0.1 port {port}"):
            room.serve(port=port)


def test_only_our_own_host_names_are_answered(room):
    client = room.serve('allowed_hosts = ["Boilers.example"]')
    for host in ["localhost", "LOCALHOST:9", "127.0.0.1:80", "[::1]:80", "boilers.example."]:
        assert client.get("/", {"Host": host}).status == 200, host
    for host in ["", "a.example", "localhost.a.example", "a.example@localhost", "192.0.2.7"]:
        reply = client.get("/api/v1/status", {"Host": host})
        assert (reply.status, "allowed_hosts" in reply.error) == (400, True), host


def test_other_origins_change_nothing(room):
    room.raise_alarm()
    client = room.serve('allowed_hosts = ["boilers.example"]')
    path, body = "/api/v1/alarms/acknowledge", {"boiler": "b1", "alarm": "co-high"}
    for headers in [
        {"Origin": "http://a.example"},
        {"Origin": "null"},
        {"Origin": f"http://127.0.0.1:{client.port + 1}"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ]:
        assert client.post(path, body, headers).status == 403, headers
        assert client.send("POST", "/api/v1/imports", b"x", headers, analyzer="visit").status == 403
    assert client.post(path, body, {"Content-Type": "text/plain"}).status == 415
    assert room.requests() == []
    for origin in [client.url.rstrip("/"), "https://boilers.example"]:
        reply = client.post(path, body, {"Origin": origin})
        assert reply.status == 202
        assert "Access-Control-Allow-Origin" not in reply.headers


def test_every_route_with_data_needs_the_secret(room):
    client = room.serve(LOCKED)
    guarded = [
        route for route in routes(Credentials(WebSettings())) if route.path not in OPEN_PATHS
    ]
    assert len(guarded) > 10
    for route in guarded:
        assert client.send(min(route.methods or ["GET"]), route.path).status == 401, route.path
    assert client.get("/static/../api/v1/status").status == 404
    assert client.get("/api/v1/status", bearer("a-token")).status == 200
    assert client.get("/api/v1/status", bearer("a-toke")).status == 401
    assert client.get("/healthz").json.keys() == {"healthy"}


def test_a_session_outlives_a_restart_but_not_a_new_password_or_its_term(room, monkeypatch):
    def status(client, cookie):
        value = cookie.partition(";")[0].partition("=")[2]
        return client.get("/api/v1/status", {"Cookie": f"orsat_{client.port}={value}"}).status

    client = room.serve(LOCKED)
    cookie = session(client)
    assert "HttpOnly" in cookie and "SameSite=strict" in cookie
    assert status(client, cookie) == 200
    assert status(client, cookie.replace("=", "=9", 1)) == 401
    assert status(room.serve(LOCKED), cookie) == 200
    assert status(room.serve('password = "another"'), cookie) == 401
    monkeypatch.setattr(login, "SESSION_S", -1)
    assert status(client, session(client)) == 401


def test_failed_tries_are_slowed_even_for_a_right_guess(room, monkeypatch):
    monkeypatch.setattr(login, "Throttle", lambda: Throttle(clock=lambda: 0.0))
    client = room.serve(LOCKED)
    signed_in = {"Cookie": session(client).partition(";")[0]}
    for _ in range(FREE_FAILURES - 1):
        assert client.post("/ui/sign-in", {"password": "wrong"}).status == 401
    assert client.get("/metrics", bearer("wrong")).status == 401
    reply = client.post("/ui/sign-in", {"password": "contraseña"}, {"X-Forwarded-For": "192.0.2.1"})
    assert (reply.status, reply.headers["Retry-After"]) == (429, "1")
    assert client.get("/metrics", bearer("a-token")).status == 429
    assert client.get("/api/v1/status", signed_in).status == 200


def test_the_wait_doubles_to_a_limit_and_is_forgotten():
    now_s = 0.0
    throttle = Throttle(lambda: now_s)
    waits_s = []
    for _ in range(14):
        throttle.failed("a")
        waits_s.append(throttle.wait_s("a"))
    assert waits_s == [0, 0, 1, 2, 4, 8, 16, 32, 64, 128, 256, *[LONGEST_WAIT_S] * 3]
    assert throttle.wait_s("b") == 0
    now_s = 7200.0
    throttle.failed("a")
    assert throttle.wait_s("a") == 0


def test_many_addresses_neither_fill_memory_nor_escape_the_wait():
    throttle = Throttle(lambda: 0.0)
    for address in range(1100):
        throttle.failed(str(address))
    assert throttle.wait_s("one more") == LONGEST_WAIT_S


def test_every_reply_carries_the_content_policy(room):
    client = room.serve()
    for reply in [client.get("/"), client.get("/nothing"), client.get("/", {"Host": "a.example"})]:
        policy = reply.headers["Content-Security-Policy"]
        assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy
        assert "unsafe" not in policy
        assert reply.headers["X-Content-Type-Options"] == "nosniff"


def test_the_read_only_password_sees_all_and_changes_nothing(room, caplog):
    room.raise_alarm()
    client = room.serve(f'{LOCKED}\nread_only_password = "look"')
    cookie = client.post("/ui/sign-in", {"password": "look"}).headers["Set-Cookie"]
    changing = [
        r.path for r in routes(Credentials(WebSettings())) if "POST" in (r.methods or ["POST"])
    ]
    for headers in (bearer("look"), {"Cookie": cookie.partition(";")[0]}):
        assert client.get("/api/v1/status", headers).json["read_only"] is True
        for path in set(changing) - {"/ui/sign-in", "/ui/sign-out"}:
            assert client.post(path, {}, headers).status == 403, path
    assert client.get("/api/v1/status", bearer("a-token")).json["read_only"] is False
    assert client.post("/ui/sign-in", {"password": "my-guess"}).status == 401
    assert "came from 127.0.0.1" in caplog.text and "my-guess" not in caplog.text


def test_tls(room, tmp_path):
    making = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=orsat"
    making += " -addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out cert.pem"
    openssl = require_program("openssl")
    subprocess.run([openssl, *making.split()], cwd=tmp_path, check=True, capture_output=True)
    with pytest.raises(OrsatError, match="PEM certificate"):
        room.serve('cert_file = "key.pem"')
    url = room.serve('cert_file = "cert.pem"\nkey_file = "key.pem"').url
    trust = ssl.create_default_context(cafile=tmp_path / "cert.pem")
    connection = HTTPSConnection("127.0.0.1", urlsplit(url).port, context=trust, timeout=60)
    connection.request("GET", "/healthz")
    assert (url[:6], connection.getresponse().status) == ("https:", 200)
    connection.close()
