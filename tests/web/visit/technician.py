"""The requests that the app's page makes, over HTTP."""

import json
from urllib.parse import urlencode

from tests.web.client import Client

FIRM = {
    "name": "Calor & Hijos",
    "technician": "Técnico 1",
    "licence": "RITE-77",
    "analyzer": "Portátil 3",
    "serial_number": "S1",
    "calibrated_on": "",
}
SOUND = {"o2_pct": "3,5", "co_ppm": "12", "flue_temp_c": "170", "air_temp_c": "20"}
AIRY = SOUND | {"o2_pct": "8", "flue_temp_c": "190"}


class Technician:
    def __init__(self, url, headers=(), **query):
        self.client, self.headers, self.query = Client(url), dict(headers), query

    def request(self, path, body=None, **query):
        """A GET with no body, JSON with a dictionary, and an upload with bytes."""
        target, headers = f"/ui/visit/{path}?{urlencode(self.query | query)}", self.headers
        if isinstance(body, dict):
            body, headers = json.dumps(body), headers | {"Content-Type": "application/json"}
        return self.client.send("GET" if body is None else "POST", target, body, headers)

    def __call__(self, path, body=None, **query):
        reply = self.request(path, body, **query)
        assert reply.status == 200, reply.body
        return reply.json

    def refused(self, path, body=None, **query):
        reply = self.request(path, body, **query)
        assert 400 <= reply.status < 500, reply.body
        return reply.error

    def at(self, boiler):
        return Technician(self.client.url, self.headers, **self.query | {"boiler": boiler})

    def new_visit(self, name="Bar", source="typed", **boiler):
        boiler = {"fuel": "natural-gas", "rated_kw": "300", "condensing": "false", **boiler}
        visit = self.at(self("customer", {"customer": {"name": name}, "boiler": boiler})["boiler"])
        visit("draft/start", {})
        visit("draft", {"source": source})
        return visit

    def type(self, values, load="high", phase="after"):
        return self("draft/type", {"load": load, "phase": phase, "values": values})

    def keep(self, load="high", phase="after", **more):
        return self("draft/keep", {"load": load, "phase": phase, **more})

    def turn(self, **changes):
        """Move the demo's burner, let it settle, and look."""
        self("demo", changes | {"skip": True})
        return self("live", {})

    @property
    def result(self):
        return self("result")["result"]
