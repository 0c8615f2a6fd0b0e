"""An ETA boiler's web service, after replies captured from a real one."""

from dataclasses import dataclass
from http import HTTPStatus
from math import isfinite

from ...analysis.messages import msg
from .base import Seen
from .http import HttpInstrument, response

_STATE = "0/0/19402"
_READY, _HEATING = 4001, 4011
_VARIABLES = {  # quantity, unit and scale factor
    "0/0/12164": ("o2_pct", "%", 100),
    "0/0/12162": ("flue_temp_c", "°C", 10),
    "0/0/12161": ("water_out_temp_c", "°C", 10),
}


@dataclass
class Eta(HttpInstrument):
    name = "eta"
    summary = msg("ETA biomass boiler, HTTP")
    omits = msg("Every variable but the state, O2, flue and boiler water. Nothing can be set.")
    basis = "wet"

    function_block: str = "40/10021"

    def answer(self, request: bytes) -> bytes:
        method, path, *_ = *request.decode("latin-1").split(), "", ""
        variable = path.removeprefix(f"/user/var/{self.function_block}/")
        if method == "GET" and path == "/user/api":
            return _document(HTTPStatus.OK, '<api version="1.2"/>')
        if method == "GET" and path == "/user/menu":
            return _document(HTTPStatus.OK, self._menu())
        if method == "GET" and variable in (_STATE, *_VARIABLES):
            return _document(HTTPStatus.OK, _value(path, variable, self.look(variable)))
        return _document(HTTPStatus.NOT_FOUND, "<error>Invalid variable</error>")

    def _menu(self) -> str:
        block = self.function_block
        objects = "".join(f'<object uri="/{block}/{v}" name="{v}"/>' for v in (_STATE, *_VARIABLES))
        return f'<menu><fub uri="/{block}" name="Boiler">{objects}</fub></menu>'


def _value(path: str, variable: str, seen: Seen) -> str:
    if variable == _STATE:
        number, shown = (_HEATING, "Heating") if seen.values.get("flame", 1) else (_READY, "Ready")
        unit, factor, places, text_offset = "", 1, 0, 4000
    else:
        quantity, unit, factor = _VARIABLES[variable]
        value, places, text_offset = seen.value(quantity), 1, 0
        has_value = isfinite(value) and seen.state == "ok"
        number = round(value * factor) if has_value else 0
        shown = f"{value:.1f}".replace(".", ",") if has_value else "xxx"
    return (
        f'<value uri="{path}" strValue="{shown}" unit="{unit}" decPlaces="{places}" '
        f'scaleFactor="{factor}" advTextOffset="{text_offset}">{number}</value>'
    )


def _document(status: HTTPStatus, content: str) -> bytes:
    root = '<eta version="1.0" xmlns="http://www.eta.co.at/rest/v1">'
    text = f'<?xml version="1.0" encoding="utf-8"?>\n{root}\n  {content}\n</eta>\n'
    return response(status, "application/xml", text)
