"""The boiler, analyzer and rules of an inspection: the request first, then the site file."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime, tzinfo
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any

from ...analysis.errors import OrsatError
from ...analysis.fuels.catalogue import find_fuel
from ...analysis.fuels.fuel import Fuel
from ...analysis.messages import msg
from ...analysis.readings.boiler import Boiler
from ...analysis.toolbox.uncertainty import Accuracy, Limit
from ...config.analyzer import AnalyzerSettings
from ...config.boiler import BoilerSettings
from ...config.inspection import InspectionSettings
from ...config.site import Site, site_fuels
from ...config.table import validate
from ...inspection.due import boiler_situations
from ...inspection.inspection import Inspection
from ...inspection.judging.notes import confirmed_of_readings
from ...inspection.measuring.figures import Method
from ...inspection.records.record import Subject
from ...inspection.rules.facts import room_of
from ...inspection.rules.pack import Pack, load_pack
from ...inspection.rules.permit import with_permit
from .numbers import TypedNumbers, two_way_numbers
from .request import InspectionRequest

MAX_LINE, MAX_NOTES = 200, 4000
_REQUEST = Path("inspection")
_TRUTHS = {"true": True, "yes": True, "false": False, "no": False}


@dataclass(frozen=True)
class Setting:
    visit: Inspection
    boiler: str
    analyzer: str
    instrument: AnalyzerSettings | None
    as_fired: Boiler  # with every fuel that a row of its log may burn
    fuels: Mapping[str, Fuel]  # the user's own


def zone_of(request: InspectionRequest) -> tzinfo:
    stated = request.file_options.zone or (request.site and request.site.zone)
    return stated or datetime.now(UTC).astimezone().tzinfo or UTC


def prepare(request: InspectionRequest, numbers: TypedNumbers | None = None) -> Setting:
    """Refuses a bad pack, fuel or fact before anything is measured."""
    numbers = numbers or TypedNumbers(request.file_options.decimal)
    site, zone, fuels = request.site, zone_of(request), dict(request.fuels)
    today = datetime.now(zone).date()
    boiler_id = boiler_of(request)
    if site:
        settings, fuels = site.boiler(boiler_id), site_fuels(site) | fuels
        boiler_situations(site, boiler_id, find_fuel(settings.fuel, fuels), today)  # for its errors
    elif request.settings or request.fuel:
        settings = request.settings or validate(BoilerSettings, {"fuel": request.fuel}, _REQUEST)
    else:
        raise OrsatError(msg("give the fuel with --fuel; `orsat fuel` lists them"))
    rules = request.rules or (settings.inspection or InspectionSettings()).rules[0]
    pack = load_pack(rules)
    settings = _with_request(settings, request, pack, numbers)
    as_fired, fuel = _as_fired(request, settings, pack, fuels)
    analyzer, instrument = request.analyzer or "", request.instrument
    if instrument:
        analyzer = analyzer or instrument.instrument.title or "analyzer"
    elif site and analyzer:
        instrument = site.analyzer(analyzer)
    visit = Inspection(
        with_permit(pack, settings.permit),
        settings,
        Method(as_fired.burning(fuel), _accuracy(instrument)),
        _subject(request, settings.name or boiler_id, analyzer, instrument),
        zone,
        zone_known=bool(site or request.file_options.zone),
        duty=pack.duty(request.duty),
        confirmed=frozenset(request.confirm),
        room=room_of(site, boiler_id, rules, pack) if site else {},
        average_s=request.average_s,
    )
    visit.situation()  # refuses bad facts
    if (calibrated_on := request.subject.calibrated_on) and calibrated_on > today:
        raise OrsatError(msg("the calibration is dated {day}, in the future", day=calibrated_on))
    return Setting(visit, boiler_id, analyzer, instrument, as_fired, fuels)


def _as_fired(
    request: InspectionRequest, settings: BoilerSettings, pack: Pack, fuels: Mapping[str, Fuel]
) -> tuple[Boiler, Fuel]:
    """The boiler with all its fuels, and the one that it is inspected on."""
    boiler = settings.as_boiler(fuels)
    confirmed = confirmed_of_readings(request.confirm) | boiler.confirmed_doubts
    boiler = replace(boiler, confirmed_doubts=confirmed)
    stated = "condensing" in settings.model_fields_set
    if not stated and (request.site is None or pack.assume.get("condensing")):
        boiler = replace(boiler, condensing=None)
    fuel = find_fuel(request.fuel, fuels) if request.fuel else boiler.fuel
    if own := boiler.fuel_named(fuel.name):
        return boiler, own
    return replace(boiler, fuel=fuel, other_fuels=()), fuel


def boiler_of(request: InspectionRequest) -> str:
    site = request.site
    if site is None:
        return request.boiler or ""
    if request.boiler:
        site.boiler(request.boiler)
        return request.boiler
    if request.analyzer and not request.instrument:
        return site.analyzer(request.analyzer).boiler
    if not site.boilers:
        raise OrsatError(msg("the site file defines no boiler"))
    if len(site.boilers) > 1:
        raise OrsatError(
            msg("say which boiler with --boiler: {names}", names=", ".join(site.boilers))
        )
    return next(iter(site.boilers))


def only_analyzer(site: Site, boiler: str, *, connected: bool) -> str:
    """The boiler's analyzer, where there is no doubt which."""
    usable = [
        name
        for name, analyzer in site.analyzers.items()
        if analyzer.boiler == boiler and (analyzer.connect or not connected)
    ]
    if not usable:
        raise OrsatError(msg("no analyzer of boiler '{boiler}' can give readings", boiler=boiler))
    if len(usable) > 1:
        raise OrsatError(
            msg("say which analyzer with --analyzer: {names}", names=", ".join(usable))
        )
    return usable[0]


def _with_request(
    settings: BoilerSettings, request: InspectionRequest, pack: Pack, numbers: TypedNumbers
) -> BoilerSettings:
    def powers(*names: str) -> dict[str, float]:
        given = _given(**{name: getattr(request, name) for name in names})
        return {name: numbers.read(name, typed) for name, typed in given.items()}

    table = settings.model_dump(exclude_unset=True, exclude_none=True)
    if request.site_file:
        for (*tables, key), text in (
            two_way_numbers(request.site_file).get(boiler_of(request), {}).items()
        ):
            if getattr(request, key, None) is None:
                reduce(getitem, tables, table)[key] = numbers.read(key, text)
    inspection = table.get("inspection", {})
    facts = inspection.get("facts", {})
    for name, value in request.facts.items():
        is_choice = value in pack.choices.get(name, ())
        facts[name] = value if is_choice else _TRUTHS.get(str(value).lower(), value)
        pack.check_fact(name, facts[name])
    inspection |= _given(facts=facts, commissioned_on=request.commissioned_on)
    inspection |= powers("rated_input_kw", "plant_kw", "plant_input_kw")
    table |= _given(
        condensing=request.condensing, economiser=request.economiser or None, inspection=inspection
    )
    return validate(BoilerSettings, table | powers("rated_kw"), _REQUEST)


def _subject(
    request: InspectionRequest, boiler: str, analyzer: str, instrument: AnalyzerSettings | None
) -> Subject:
    known: dict[str, Any] = {
        "boiler": boiler or None,
        "analyzer": (instrument and instrument.model) or analyzer or None,
    }
    if site := request.site:
        known |= {"site": site.site.name or site.id, "address": site.site.address}
    if instrument:
        known |= instrument.model_dump(
            include={"serial_number", "calibrated_on", "calibration_due"}
        )
    known |= request.subject.model_dump(exclude_none=True)
    return Subject(**{key: _fit_to_print(key, value) for key, value in known.items()})


def _fit_to_print(key: str, value: Any) -> Any:
    if not isinstance(value, str):
        return value
    limit = MAX_NOTES if key in ("notes", "actions") else MAX_LINE
    if len(value) > limit:
        raise OrsatError(
            msg("{field}: the report takes at most {limit} characters", field=key, limit=limit)
        )
    if any("\ud800" <= letter <= "\udfff" for letter in value):
        raise OrsatError(msg("{field}: not valid text; set the terminal to UTF-8", field=key))
    return value


def _accuracy(instrument: AnalyzerSettings | None) -> Accuracy:
    stated = instrument.accuracy if instrument else {}
    known = stated.keys() & Accuracy().limits.keys()
    return Accuracy(
        **{name: Limit(stated[name].absolute, stated[name].relative_pct) for name in known}
    )


def _given(**values: Any) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}
