"""The site file as a whole, and the checks that span its tables."""

from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from pydantic import AfterValidator, Field, model_validator

from ..analysis.errors import OrsatError, did_you_mean
from ..analysis.fuels.catalogue import fuels_from_tables
from ..analysis.fuels.fuel import Fuel
from ..analysis.messages import msg
from ..analysis.readings.boiler import Boiler
from .alarm import AlarmSettings
from .analyzer import AnalyzerSettings, allow_for_neighbours, group_by_link
from .boiler import BoilerSettings
from .language import Language
from .mqtt import MqttSettings
from .notify import NotifySettings
from .storage import StorageSettings
from .table import Name, RelativePath, Table, validate
from .toml_file import read_toml
from .web import WebSettings


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        hint = did_you_mean(name, available_timezones())
        hint = hint if hint.endswith("?") else msg("; give one such as 'Europe/Madrid'")
        raise ValueError(msg("unknown time zone '{name}'{hint}", name=name, hint=hint)) from None
    return name


class SiteSettings(Table):
    id: Name
    timezone: Annotated[str, AfterValidator(_known_zone)] = "UTC"
    name: str | None = None
    address: str | None = None
    language: Language = "en"
    currency: str = Field("EUR", max_length=8)
    state_dir: RelativePath = Field(Path(".orsat"), validate_default=True)


class Site(Table):
    """A validated site file."""

    site: SiteSettings
    storage: StorageSettings = Field({}, validate_default=True)
    mqtt: MqttSettings | None = None
    web: WebSettings | None = None
    notify: dict[Name, NotifySettings] = Field(default_factory=dict)
    fuels: dict[Name, dict[str, Any]] = Field(default_factory=dict)
    boilers: dict[Name, BoilerSettings] = Field(default_factory=dict)
    analyzers: dict[Name, AnalyzerSettings] = Field(default_factory=dict)
    alarms: dict[Name, AlarmSettings] = Field(default_factory=dict)

    @property
    def id(self) -> str:
        return self.site.id

    @cached_property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.site.timezone)

    @cached_property
    def state_dir(self) -> Path:
        """This site's own folder on local disk, for its spool and alarm journal."""
        return self.site.state_dir / "".join(
            letter if letter.isalnum() or letter in "-_" else f"%{ord(letter):02X}"
            for letter in self.id
        )

    def boiler(self, name: str) -> BoilerSettings:
        """The boiler of that name, or an error with the nearest spelling."""
        if name not in self.boilers:
            raise OrsatError(
                msg(
                    "unknown boiler '{name}'{hint}",
                    name=name,
                    hint=did_you_mean(name, self.boilers),
                )
            )
        return self.boilers[name]

    def analyzer(self, name: str) -> AnalyzerSettings:
        """The analyzer of that name, or an error with the nearest spelling."""
        if name not in self.analyzers:
            raise OrsatError(
                msg(
                    "unknown analyzer '{name}'{hint}",
                    name=name,
                    hint=did_you_mean(name, self.analyzers),
                )
            )
        return self.analyzers[name]

    def description(self) -> dict[str, Any]:
        """What a reader of the database needs to know of this site: no link and no secret."""
        analyzer_keys = {"boiler", "basis", "portable", "interval_s", "stale_after_s"}
        analyzer_keys |= {"model", "serial_number", "accuracy", "calibrated_on", "calibration_due"}
        return self.model_dump(
            mode="json",
            exclude_none=True,
            include={
                "site": set(SiteSettings.model_fields) - {"state_dir"},
                "fuels": True,
                "boilers": True,
                "analyzers": {"__all__": analyzer_keys},
            },
        )

    @model_validator(mode="after")
    def _tables_fit_together(self) -> Self:
        references = [
            *((f"analyzers.{n}.boiler", self.boiler, a.boiler) for n, a in self.analyzers.items()),
            *((f"alarms.{n}.boiler", self.boiler, a.boiler) for n, a in self.alarms.items()),
            *((f"alarms.{n}.analyzer", self.analyzer, a.analyzer) for n, a in self.alarms.items()),
        ]
        for key, look_up, name in references:
            try:
                if name is not None:
                    look_up(name)
            except OrsatError as error:
                raise ValueError(f"{key}: {error}") from None
        site_boilers(self)
        allow_for_neighbours(group_by_link(self.analyzers))
        return self


def site_fuels(site: Site) -> dict[str, Fuel]:
    """The fuels that the site file defines, for `find_fuel`."""
    return fuels_from_tables(site.fuels)


def site_boilers(site: Site) -> dict[str, Boiler]:
    """Each boiler by name, for `derive`. An error names the key of a bad fuel or figure."""
    fuels = site_fuels(site)
    boilers = {}
    for name, settings in site.boilers.items():
        try:
            boilers[name] = settings.as_boiler(fuels)
        except OrsatError as error:
            raise OrsatError(msg("boilers.{name}: {error}", name=name, error=error)) from None
    return boilers


def load_site(path: str | PathLike[str]) -> Site:
    """Read and validate a site file. Raises `OrsatError` with the file, the key and the cause."""
    return validate(Site, read_toml(Path(path)), Path(path))


def site_from_description(description: dict[str, Any]) -> Site:
    """The site as `Site.description` gave it to the database."""
    return validate(Site, description, Path("stored site description"))
