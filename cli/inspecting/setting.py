"""The boiler, analyzer and rules of an inspection: the options first, then the site file."""

from dataclasses import dataclass, replace
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any

from ...analysis.errors import OrsatError
from ...analysis.fuels.catalogue import find_fuel
from ...analysis.messages import msg
from ...analysis.readings.boiler import Boiler
from ...analysis.toolbox.uncertainty import Accuracy, Limit
from ...config.analyzer import AnalyzerSettings
from ...config.boiler import BoilerSettings
from ...config.inspection import InspectionSettings
from ...config.site import Site, site_boilers, site_fuels
from ...config.table import validate
from ...inspection.due import boiler_situations
from ...inspection.inspection import Inspection
from ...inspection.measuring.figures import Method
from ...inspection.records.record import Subject
from ...inspection.rules.facts import situation_of
from ...inspection.rules.pack import Pack, load_pack
from ..fuel_options import chosen_fuel, extra_fuels
from ..language import read_site
from ..output import note
from .request import Request

MAX_LINE, MAX_NOTES = 200, 4000
_COMMAND_LINE = Path("command line")
_TRUTHS = {"true": True, "yes": True, "false": False, "no": False}


@dataclass(frozen=True)
class Setting:
    visit: Inspection
    site: Site | None
    boiler: str
    analyzer: str
    instrument: AnalyzerSettings | None


def setting_of(request: Request) -> Setting:
    site = read_site(request.site_file) if request.site_file else None
    boiler_id = _boiler_id(request, site) if site else request.boiler or ""
    analyzer_id, instrument = _analyzer(request, site, boiler_id)
    zone = request.file_options.zone or (site.zone if site else None)
    now = datetime.now(UTC).astimezone(zone)
    if site:
        boiler_situations(site, boiler_id, now.date())  # refuses a misspelt fact
        settings, boiler = site.boiler(boiler_id), site_boilers(site)[boiler_id]
        if request.fuel_name:
            known = site_fuels(site) | extra_fuels(request.fuels_file)
            boiler = replace(boiler, fuel=find_fuel(request.fuel_name, known))
    else:
        boiler = Boiler(chosen_fuel(request.fuel_name, request.fuels_file))
        settings = validate(BoilerSettings, {"fuel": boiler.fuel.name}, _COMMAND_LINE)
    pack = load_pack(request.rules or (settings.inspection or InspectionSettings()).rules[0])
    settings = _with_options(settings, request, pack)
    situation_of(pack, settings, boiler.fuel, now.date())  # refuses bad facts before any measuring
    subject = _subject(request, site, settings.name or boiler_id, analyzer_id, instrument)
    method = Method(boiler, _accuracy(instrument))
    visit = Inspection(
        pack, settings, method, subject, now.tzinfo or UTC, zone_known=zone is not None
    )
    return Setting(visit, site, boiler_id, analyzer_id, instrument)


def _boiler_id(request: Request, site: Site) -> str:
    if request.boiler:
        site.boiler(request.boiler)
        return request.boiler
    if request.analyzer:
        return site.analyzer(request.analyzer).boiler
    if len(site.boilers) != 1:
        raise OrsatError(
            msg(
                "say which boiler with --boiler: {names}",
                names=", ".join(site.boilers) or "none is defined",
            )
        )
    return next(iter(site.boilers))


def _analyzer(
    request: Request, site: Site | None, boiler: str
) -> tuple[str, AnalyzerSettings | None]:
    """A site's analyzer is taken unasked only when it is read live and there is no doubt."""
    if request.profile or request.connect:
        if not (request.profile and request.connect):
            raise OrsatError(msg("--profile and --connect go together"))
        table = _given(
            boiler="boiler", profile=request.profile, connect=request.connect, basis=request.basis
        )
        instrument = validate(AnalyzerSettings, table, _COMMAND_LINE)
        return request.analyzer or instrument.instrument.title or request.profile, instrument
    if site is None:
        return request.analyzer or "", None
    if request.analyzer:
        return request.analyzer, site.analyzer(request.analyzer)
    if not (request.live or request.reads_stored):
        return "", None
    own = {name: a for name, a in site.analyzers.items() if a.boiler == boiler}
    usable = {name: a for name, a in own.items() if a.connect or not request.live}
    if len(usable) != 1:
        raise OrsatError(
            msg(
                "say which analyzer with --analyzer: {names}",
                names=", ".join(usable) or "none fits",
            )
        )
    note(msg("the analyzer is {usable}", usable=next(iter(usable))))
    return usable.popitem()


def _with_options(settings: BoilerSettings, request: Request, pack: Pack) -> BoilerSettings:
    table = settings.model_dump(exclude_unset=True, exclude_none=True)
    inspection = table.get("inspection", {})
    facts = inspection.get("facts", {})
    for name, _, text in (fact.partition("=") for fact in request.facts):
        facts[name] = (
            text if text in pack.choices.get(name, ()) else _TRUTHS.get(text.lower(), text)
        )
        pack.check_fact(name, facts[name])
    inspection |= _given(
        facts=facts,
        rated_input_kw=request.rated_input_kw,
        commissioned_on=_day(request.commissioned_on),
    )
    table |= _given(rated_kw=request.rated_kw, condensing=request.condensing, inspection=inspection)
    return validate(BoilerSettings, table, _COMMAND_LINE)


def _subject(
    request: Request,
    site: Site | None,
    boiler: str,
    analyzer: str,
    instrument: AnalyzerSettings | None,
) -> Subject:
    typed = _given(
        site=request.site_name,
        address=request.address,
        boiler=boiler or None,
        technician=request.technician,
        serial_number=request.serial_number,
        calibrated_on=_day(request.calibrated_on),
        calibration_due=_day(request.calibration_due),
        notes=request.notes,
        actions=request.actions,
    )
    fields: dict[str, Any] = {"analyzer": (instrument and instrument.model) or analyzer or None}
    if site:
        fields |= {"site": site.site.name or site.id, "address": site.site.address}
    if instrument:
        fields |= instrument.model_dump(
            include={"serial_number", "calibrated_on", "calibration_due"}
        )
    return Subject(**{key: _fit_to_print(key, value) for key, value in (fields | typed).items()})


def _fit_to_print(key: str, value: Any) -> Any:
    if not isinstance(value, str):
        return value
    limit = MAX_NOTES if key in ("notes", "actions") else MAX_LINE
    if len(value) > limit:
        raise OrsatError(
            msg(
                "the report takes at most {limit} characters for the {value}",
                limit=limit,
                value=key.replace("_", " "),
            )
        )
    if any("\ud800" <= letter <= "\udfff" for letter in value):
        raise OrsatError(
            msg(
                "the {value} is not valid text; set the terminal to UTF-8",
                value=key.replace("_", " "),
            )
        )
    return value


def _accuracy(instrument: AnalyzerSettings | None) -> Accuracy:
    stated = instrument.accuracy if instrument else {}
    known = stated.keys() & Accuracy().limits.keys()
    return Accuracy(
        **{name: Limit(stated[name].absolute, stated[name].relative_pct) for name in known}
    )


def _given(**values: Any) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}


def _day(moment: datetime | None) -> date | None:
    return moment and moment.date()
