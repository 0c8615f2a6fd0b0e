"""The operator's fuel switch."""

from pydantic import Field
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from ...config.language import Language, Translator
from ...config.table import Name
from ...services.fuel_switch import fuel_state, switch_fuel
from ..backend import backend_of
from ..live import Document
from ..parameters import OfBoiler, from_body, from_query
from ..replies import json_response


class _FuelQuery(OfBoiler):
    lang: Language = "en"


class _Switching(_FuelQuery):
    fuel: str = Field(max_length=500)
    user: Name | None = None


async def fuel(request: Request) -> Response:
    backend, query = backend_of(request), from_query(_FuelQuery, request)

    def read() -> Document:
        site = backend.site(query.site)
        return fuel_state(site, backend.database(site), query.boiler, Translator(query.lang))

    return json_response(await backend.quick.run(read))


async def switch(request: Request) -> Response:
    backend, asked = backend_of(request), await from_body(_Switching, request)
    user = asked.user or f"web {request.client.host if request.client else ''}"

    def write() -> Document:
        site = backend.site(asked.site)
        database = backend.database(site)
        switch_fuel(site, database, asked.boiler, asked.fuel, user)
        return fuel_state(site, database, asked.boiler, Translator(asked.lang))

    return json_response(await backend.writes.run(write))


ROUTES: list[Route] = [
    Route("/api/v1/fuel", fuel),
    Route("/api/v1/fuel", switch, methods=["POST"]),
]
