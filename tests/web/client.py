"""A plain HTTP client for a dashboard that the test itself started on loopback."""

import http.client
import json
from typing import NamedTuple
from urllib.parse import urlencode, urlsplit


class Reply(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)

    @property
    def error(self):
        return self.json["error"]


class Client:
    def __init__(self, url):
        self.url = url
        self.port = urlsplit(url).port

    def send(self, method, path, body=None, headers=(), **query):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        try:
            target = f"{path}?{urlencode(query, doseq=True)}" if query else path
            connection.request(method, target, body, dict(headers))
            response = connection.getresponse()
            return Reply(response.status, response.headers, response.read())
        finally:
            connection.close()

    def get(self, path, headers=(), **query):
        return self.send("GET", path, None, headers, **query)

    def post(self, path, document, headers=()):
        headers = {"Content-Type": "application/json", **dict(headers)}
        return self.send("POST", path, json.dumps(document), headers)

    def api(self, route, **query):
        reply = self.get(f"/api/v1/{route}", **query)
        assert reply.status == 200, reply.body
        return reply.json
