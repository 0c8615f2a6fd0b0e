"""Stored readings: as a trend, and as CSV."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

from pydantic import Field
from starlette.requests import Request
from starlette.responses import Response

from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...config.table import Name
from ...services.export import Selection, stored_readings
from ...storage.readings.trends import read_trend
from ...storage.schema import DAY_MS
from ..backend import SiteAccess, backend_of
from ..child import ChildResponse
from ..live import Document
from ..parameters import OfPeriod, TimeMs, from_query
from ..replies import attachment, json_response

MAX_TREND_QUANTITIES = 8
MAX_TREND_POINTS = 2000
MAX_TREND_DAYS = 3660
MAX_CSV_DAYS = 367


class _TrendQuery(OfPeriod):
    analyzer: Name
    quantity: tuple[str, ...] = Field(max_length=MAX_TREND_QUANTITIES)
    since_ms: TimeMs
    until_ms: TimeMs
    points: int = Field(800, ge=2, le=MAX_TREND_POINTS)


class _CsvQuery(OfPeriod):
    boiler: Name | None = None
    analyzer: Name | None = None
    decimal: Literal[".", ","] = "."
    since_ms: TimeMs
    until_ms: TimeMs


async def trend(request: Request) -> Response:
    backend, query = backend_of(request), from_query(_TrendQuery, request)
    _refuse_longer(query, MAX_TREND_DAYS)

    def read() -> Document:
        site = backend.site(query.site)
        database = backend.database(site)
        # Each choice of quantities is a large statement of its own, and the cache would keep all.
        forgetful = database.engine.execution_options(compiled_cache=None)
        found = read_trend(
            replace(database, engine=forgetful),
            query.quantity,
            query.since_ms,
            query.until_ms,
            boiler=site.analyzer(query.analyzer).boiler,
            analyzer=query.analyzer,
            max_points=query.points,
        )
        columns = {
            name: {"mean": found.mean[name], "min": found.min[name], "max": found.max[name]}
            for name in query.quantity
        }
        wet_rows, rows = int(found.wet_rows.sum()), int(found.rows.sum())
        basis = "mixed" if 0 < wet_rows < rows else "wet" if wet_rows else "dry"
        times = {"step_ms": found.step_ms, "time_ms": found.time_ms}
        return {"basis": basis if rows else None, **times, "quantities": columns}

    return json_response(await backend.slow.run(read))


async def csv(request: Request) -> Response:
    backend, query = backend_of(request), from_query(_CsvQuery, request)
    _refuse_longer(query, MAX_CSV_DAYS)
    site = await backend.quick.run(backend.site, query.site)
    name = "-".join(filter(None, [site.id, query.boiler, query.analyzer]))
    return ChildResponse(
        backend.children,
        _write_csv,
        backend.access(site),
        query,
        media_type="text/csv",
        headers=attachment(f"{name}.csv"),
    )


def _refuse_longer(query: _TrendQuery | _CsvQuery, days: int) -> None:
    if query.until_ms - query.since_ms > days * DAY_MS:
        raise OrsatError(msg("the period is longer than the limit of {days} days", days=days))


def _write_csv(access: SiteAccess, query: _CsvQuery) -> Iterator[bytes]:
    from ...acquisition.files.writing import readings_csv

    site, database = access.open()
    with database:
        selection = Selection(**query.model_dump(exclude={"site", "decimal"}))
        blocks = stored_readings(site, database, selection)
        yield from readings_csv(blocks, site.zone, decimal=query.decimal)
