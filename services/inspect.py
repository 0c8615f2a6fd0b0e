"""Judge a boiler by a rule pack, and store the record."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from functools import cache

from ..analysis.errors import OrsatError
from ..analysis.messages import msg
from ..config.site import Site
from ..inspection.inspection import inspect
from ..inspection.measuring.measurement import Taken
from ..inspection.needs import Needs, needs_of
from ..inspection.records.archive import check_correctable, store_record, with_previous
from ..inspection.records.record import Record
from ..storage.errors import DatabaseAway
from ..storage.records.sites import introduce_site
from ..storage.sql.database import Database
from .inspecting.numbers import TypedNumbers
from .inspecting.points import check_distinct, check_points, high_and_low, with_typed
from .inspecting.request import InspectionRequest, PointRequest, Tell, ignore
from .inspecting.setting import Setting, boiler_of, prepare
from .inspecting.sources import Sources, open_files


def needs(request: InspectionRequest) -> Needs:
    """What the rules will ask of this boiler, before anything is measured."""
    return needs_of(prepare(request).visit)


def check_request(
    request: InspectionRequest, points: Sequence[PointRequest], database: Database | None = None
) -> None:
    """Refuses what `judge` would refuse whatever is measured. For use before a live measurement."""
    check_points(points)
    for point in points:
        with_typed(Taken(), point, TypedNumbers(request.file_options.decimal))
    if database and request.corrects is not None:
        check_correctable(database, boiler_of(request), request.corrects)


def judge(
    request: InspectionRequest,
    points: Sequence[PointRequest],
    database: Database | None = None,
    tell: Tell = ignore,
) -> Record:
    """The record, not stored. `database` gives stored periods and the last inspection."""
    tell = cache(tell)  # each note once
    check_request(request, points, database)
    numbers = TypedNumbers(request.file_options.decimal)
    files = open_files(request, points, tell)
    setting = prepare(request, numbers)
    sources = Sources(request, setting, files, database, tell)
    taken = [sources.take(point) for point in points]
    if len(points) == 1 and {"high", "low"} <= set(setting.visit.pack.procedure.points):
        taken = high_and_low(taken[0], setting.visit.demand(request.average_s))
        points = [points[0]] * len(taken)
    for file in {point.file for point in points if point.samples is None}:
        check_distinct([one for one, p in zip(taken, points, strict=True) if p.file == file])
    if any(point.samples for point in points) or any(f.states_offset for f in files.values()):
        setting = replace(setting, visit=replace(setting.visit, zone_known=True))
    typed = [with_typed(one, point, numbers) for one, point in zip(taken, points, strict=True)]
    record = _record(request, setting, typed).model_copy(update={"visit": request.visit})
    if database:
        with suppress(DatabaseAway):  # the comparison is not worth the measurement
            record = with_previous(database, setting.boiler, record)
    return record


def store(database: Database, boiler: str, record: Record, site: Site | None = None) -> Record:
    """Returns the record with its number. `site` is described to a database that lacks it."""
    if site:
        introduce_site(database, site)
    return store_record(database, boiler, record)


def _record(request: InspectionRequest, setting: Setting, taken: list[Taken]) -> Record:
    zone = setting.visit.zone
    if request.time and any(one.log and one.log.clock == "dated" for one in taken):
        raise OrsatError(msg("these readings carry their own date, so --date cannot be used"))
    time = request.time or datetime.now(zone).replace(microsecond=0)
    return inspect(setting.visit, taken, time.replace(tzinfo=time.tzinfo or zone), request.corrects)
