import io

import numpy as np
from pypdf import PdfReader

from orsat.analysis.readings.derive import derive
from orsat.config.site import site_boilers
from orsat.diagnosis import diagnose, keep
from orsat.simulators import SimulatedBoiler
from orsat.storage.readings.ingest import add_readings
from tests.storage.making import T0


def test_inspections_are_listed_with_what_is_due_and_printed(room):
    client = room.serve()
    before = client.api("inspections")
    assert (before["records"], before["due"][0]["overdue"]) == ([], True)
    room.inspect("--technician", "Test Technician")
    after = client.api("inspections", boiler="b1", lang="es")
    assert [(record["id"], record["rules"]) for record in after["records"]] == [
        (1, "good-practice")
    ]
    reply = client.get("/api/v1/inspections/1.pdf", lang="es")
    assert reply.headers["Content-Type"] == "application/pdf"
    text = "".join(page.extract_text() for page in PdfReader(io.BytesIO(reply.body)).pages)
    assert "Test Technician" in text and "Exceso de aire" in text
    assert client.get("/api/v1/inspections/2.pdf").status == 404


def test_diagnosis_is_the_daemons_latest_unless_a_period_is_asked_for(room):
    keep(room.database, diagnose(room.site, room.database, "b1"), T0)
    cycling = SimulatedBoiler("short-cycling").samples(
        "stack", "b1", "wet", T0, np.arange(0, 12 * 3600, 10)
    )
    add_readings(room.database, derive(cycling, site_boilers(room.site)))
    client = room.serve()
    kept = client.api("diagnosis", boiler="b1")
    assert (kept["time_ms"], kept["findings"]) == (T0, [])
    fresh = client.api("diagnosis", boiler="b1", since_ms=0, lang="es")
    [finding] = [finding for finding in fresh["findings"] if finding["id"] == "short-cycling"]
    assert finding["title"] == "Ciclos cortos"
    assert " ".join(finding["sentences"]) == finding["message"]
