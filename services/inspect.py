"""Judge a boiler by a rule pack, and store the record."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

from ..acquisition.files.fuel_names import fuel_named
from ..acquisition.files.log import LogFile
from ..analysis.fuels.names import fuel_label
from ..analysis.messages import msg
from ..config.site import Site
from ..inspection.measuring.measurement import Taken
from ..inspection.needs import Needs, needs_of
from ..inspection.records.archive import check_correctable, store_record, with_previous
from ..inspection.records.record import Record
from ..storage.errors import DatabaseAway
from ..storage.records.sites import introduce_site
from ..storage.sql.database import Database
from .inspecting.numbers import TypedNumbers
from .inspecting.points import check_distinct, check_points, high_and_low, with_typed
from .inspecting.record import make_record
from .inspecting.request import InspectionRequest, PointRequest, Tell, ignore
from .inspecting.setting import Setting, boiler_of, prepare
from .inspecting.sources import Sources, fuels_shown, open_files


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
    files = open_files(request, points, tell)
    if not (request.fuel or request.site or request.settings):
        request = replace(request, fuel=_fuel_of_files(request, files.values(), tell))
    setting = prepare(request)
    taken = _take(request, setting, points, files, database, tell)
    shown = {name for one in taken for name in fuels_shown(one)}
    own = setting.as_fired.fuel_named(shown.pop()) if len(shown) == 1 else None
    if own and not request.fuel and own != setting.as_fired.fuel:  # of a boiler with several
        tell(msg("the readings are of {fuel}", fuel=fuel_label(own.name)))
        request = replace(request, fuel=own.name)
        taken = _take(request, prepare(request), points, files, database, tell)
    if len(taken) > len(points):
        points = [points[0]] * len(taken)
    zone_shown = any(p.samples for p in points) or any(f.states_offset for f in files.values())
    record = make_record(request, points, taken, zone_shown)
    record = record.model_copy(update={"visit": request.visit})
    if database:
        with suppress(DatabaseAway):  # the comparison is not worth the measurement
            record = with_previous(database, setting.boiler, record)
    return record


def store(database: Database, boiler: str, record: Record, site: Site | None = None) -> Record:
    """Returns the record with its number. `site` is described to a database that lacks it."""
    if site:
        introduce_site(database, site)
    return store_record(database, boiler, record)


def _fuel_of_files(request: InspectionRequest, files: Iterable[LogFile], tell: Tell) -> str | None:
    named = (fuel_named(name, request.fuels) for file in files for name in file.first_fuels)
    fuel = next(filter(None, named), None)
    if fuel:
        tell(msg("the readings are of {fuel}", fuel=fuel_label(fuel.name)))
    return fuel.name if fuel else None


def _take(
    request: InspectionRequest,
    setting: Setting,
    points: Sequence[PointRequest],
    files: Mapping[Path, LogFile],
    database: Database | None,
    tell: Tell,
) -> list[Taken]:
    """One for each point; or high and low fire from one log, if the rules want both."""
    sources = Sources(request, setting, files, database, tell)
    taken = [sources.take(point) for point in points]
    if len(points) == 1 and {"high", "low"} <= set(setting.visit.pack.procedure.points):
        return high_and_low(taken[0], setting.visit.demand())
    for file in {point.file for point in points if point.samples is None}:
        check_distinct([one for one, p in zip(taken, points, strict=True) if p.file == file])
    return taken
