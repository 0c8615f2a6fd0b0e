"""testo 300 over HTTP, after the API description and samples at github.com/testo/tjf."""

import json
from dataclasses import dataclass
from datetime import datetime
from http import HTTPStatus

from ...analysis.messages import msg
from .base import Seen, SimulatedChannel
from .http import HttpInstrument, response

_NO_VALUE = 4294967295
_UNIT_IDS = {"°C": "UNIT_DEG_C", "%": "UNIT_PERCENT", "ppm": "UNIT_PPM", "Pa": "UNIT_PA"}
# By xmlid: the British name, and the German one that the vendor's samples have as description.
_CHANNELS = {
    "T_Flue": ("FT", "AT", SimulatedChannel("flue_temp_c", "°C", 1)),
    "CO2": ("CO2", "CO₂", SimulatedChannel("co2_pct", "%", 2)),
    "O2": ("O2", "O₂", SimulatedChannel("o2_pct", "%", 1)),
    "CO_Dil": ("CO", "CO", SimulatedChannel("co_ppm", "ppm", 0)),
    "P_Draft": ("Draught", "Zug", SimulatedChannel("draught_pa", "Pa", 1)),
    "T_Air": ("AT", "VT", SimulatedChannel("air_temp_c", "°C", 1)),
    "NO_Dil": ("NO", "NO", SimulatedChannel("no_ppm", "ppm", 0)),
}
_NO_MEASUREMENT = {
    "description": "No measurements available",
    "errorcode": 2,
    "name": "TjfError_NoMeasurementsAvailable",
}


@dataclass
class Testo300(HttpInstrument):
    name = "testo-300"
    summary = msg("testo 300 portable analyzer, HTTP")
    omits = msg(
        "The UDP announcement, ZIV XML, starting a measurement, and the instrument's own results. "
        "While not measuring it sends testo's error document, which is a guess."
    )
    basis = "dry"

    def answer(self, request: bytes) -> bytes:
        asked = request.split()[:2]
        if asked == [b"GET", b"/data"]:
            return _response(HTTPStatus.OK, _document(self.look()))
        if asked == [b"GET", b"/deviceInfo"]:
            return _response(HTTPStatus.OK, {"app": "simulator", "version": "1.0"})
        return _response(HTTPStatus.NOT_FOUND, {})


def _response(status: HTTPStatus, document: dict[str, object]) -> bytes:
    return response(status, "application/json", json.dumps(document, ensure_ascii=False))


def _document(seen: Seen) -> dict[str, object]:
    now = f"{datetime.now().astimezone():%Y-%m-%dT%H:%M:%S}"
    common: dict[str, object] = {"schemaVersion": "1.0.5", "timeStamp": now}
    if seen.state != "ok":
        return common | {"errors": [_NO_MEASUREMENT]}
    return common | {
        "additionalMeasurementInformation": [],
        "channels": [_channel(xmlid, seen, now) for xmlid in _CHANNELS],
        "device": {"name": "t300", "serial": 1},
        "properties": [],
        "type": {"id": "MEAS_FLUEGAS", "name": "Abgas"},
    }


def _channel(xmlid: str, seen: Seen, now: str) -> dict[str, object]:
    name, description, channel = _CHANNELS[xmlid]
    text = seen.text(channel)
    value = {
        "description": text.replace(".", ",") if text else "----",
        "exponent": channel.decimals,
        "timeStamp": now,
        "value": float(text) if text else _NO_VALUE,
    }
    return {
        "type": {"description": description, "name": name, "xmlid": xmlid},
        "unit": {"name": channel.unit, "xmlid": _UNIT_IDS[channel.unit]},
        "values": [value],
    }
