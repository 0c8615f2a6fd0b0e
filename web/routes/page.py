"""What only the dashboard's own page asks for. None of it is promised to other programs."""

from starlette.requests import Request
from starlette.responses import Response

from ...analysis.errors import OrsatError
from ...analysis.fuels.catalogue import find_fuel
from ...analysis.quantities import MEASURED, QUANTITIES
from ...analysis.toolbox.ostwald import ostwald_triangle
from ...config.catalogue import areas, entries
from ...config.language import Language
from ...config.site import site_fuels
from ..assets import asset
from ..backend import backend_of
from ..parameters import OfBoiler, Parameters, from_query
from ..replies import json_response
from .imports import MAX_UPLOAD_BYTES
from .readings import MAX_CSV_DAYS, MAX_TREND_QUANTITIES

_AREAS = (
    "common",
    "quantity",
    "chart",
    "dashboard",
    *(a for a in areas("en") if a.startswith("page_")),
)


class _MessagesQuery(Parameters):
    lang: Language | None = None


async def file(request: Request) -> Response:
    return await backend_of(request).files.run(asset, request)


async def messages(request: Request) -> Response:
    language = from_query(_MessagesQuery, request).lang or backend_of(request).home.site.language
    texts = {key: text for area in _AREAS for key, text in entries(area, language).items()}
    quantities = {
        name: {key: getattr(quantity, key) for key in ("unit", "decimals", "on_basis")}
        | {"measured": name in MEASURED}
        for name, quantity in QUANTITIES.items()
    }
    limits = {
        "trend_quantities": MAX_TREND_QUANTITIES,
        "csv_days": MAX_CSV_DAYS,
        "upload_bytes": MAX_UPLOAD_BYTES,
    }
    return json_response(
        {"language": language, "messages": texts, "quantities": quantities, "limits": limits}
    )


async def triangle(request: Request) -> Response:
    """The lines of the boiler's fuel; null for a fuel with no carbon, which has none."""
    backend, query = backend_of(request), from_query(OfBoiler, request)
    site = await backend.quick.run(backend.site, query.site)
    fuel = find_fuel(site.boiler(query.boiler).fuel, site_fuels(site))
    try:
        lines = ostwald_triangle(fuel)
    except OrsatError:
        return json_response(None)
    return json_response(
        {
            "complete": lines.complete._asdict(),
            "air_ratio": [line._asdict() for line in lines.air_ratio_lines],
            "co": [line._asdict() for line in lines.co_lines],
        }
    )
