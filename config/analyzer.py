"""An `[analyzers.NAME]` table: one instrument, its link and its profile."""

import os
from collections.abc import Iterable, Mapping
from datetime import date
from typing import Annotated, Any, Self

from pydantic import (
    BeforeValidator,
    Field,
    ModelWrapValidatorHandler,
    PrivateAttr,
    ValidationInfo,
    field_validator,
    model_validator,
)

from ..analysis.errors import OrsatError
from ..analysis.messages import msg
from ..analysis.quantities import MEASURED
from ..analysis.readings.records import Basis
from .link import LinkAddress, LinkSettings, parse_address
from .profile import MeasuredName, Profile
from .profile_file import load_profile
from .table import Name, Table, folder_of

_KEYS_OF_THE_WHOLE_LINK = (
    *("baud", "data_bits", "parity", "stop_bits"),
    *("echo", "key_with_rts", "pause_after_connect_s", "release_after_poll"),
)


class AccuracySettings(Table):
    """A data sheet's limit of error: the larger of the two holds."""

    absolute: float = Field(0.0, ge=0)  # in the quantity's unit
    relative_pct: float = Field(0.0, ge=0, le=100)  # of the reading


def _as_table(accuracy: Any) -> Any:
    return {"absolute": accuracy} if isinstance(accuracy, int | float) else accuracy


class AnalyzerSettings(LinkSettings):
    """Once validated, the profile's defaults are filled in and `basis` is a stated one."""

    boiler: Name
    profile: str | None = None
    connect: str | None = None
    basis: Basis = "dry"  # stands only for an instrument that measures no gas
    portable: bool = False
    stale_after_s: float = Field(0.0, gt=0)  # worked out when absent
    options: dict[str, Any] = Field(default_factory=dict)
    channels: dict[MeasuredName, Any] = Field(default_factory=dict)
    model: str | None = None
    serial_number: str | None = Field(None, coerce_numbers_to_str=True)
    calibrated_on: date | None = None
    calibration_due: date | None = None
    accuracy: dict[MeasuredName, Annotated[AccuracySettings, BeforeValidator(_as_table)]] = Field(
        default_factory=dict
    )

    _instrument: Profile | None = PrivateAttr(None)

    @property
    def instrument(self) -> Profile:
        """The profile, with this table's `options` and `channels` applied."""
        if self._instrument is None:
            raise OrsatError(msg("the analyzer has no profile"))
        return self._instrument

    @property
    def address(self) -> LinkAddress:
        return parse_address(self.connect or "")

    @field_validator("connect")
    @classmethod
    def _usable_address(cls, connect: str | None, info: ValidationInfo) -> str | None:
        is_device = connect is not None and parse_address(connect).scheme == "serial"
        if connect and is_device and os.name == "posix":
            return str(folder_of(info) / connect)
        return connect

    @model_validator(mode="wrap")
    @classmethod
    def _with_its_profile(
        cls, data: Any, handler: ModelWrapValidatorHandler[Self], info: ValidationInfo
    ) -> Self:
        analyzer = handler(data)
        if not isinstance(data, Mapping):
            return analyzer
        if analyzer.profile is not None:
            profile = _shared_profile(analyzer.profile, analyzer, info)
            stated = {"basis": profile.basis} if profile.basis else {}
            analyzer = handler(
                {**profile.defaults.model_dump(exclude_unset=True), **stated, **data}
            )
            analyzer._instrument = profile
            if analyzer.connect and (unstated := _unstated(profile, data)):
                why = msg(
                    "the sources leave {keys} open, so state it, and confirm it with "
                    "`orsat check --shows`",
                    keys=", ".join(unstated),
                )
                raise _lacking(why, profile)
        analyzer._check()
        if not analyzer.stale_after_s:
            object.__setattr__(analyzer, "stale_after_s", analyzer._usual_stale_after_s())
        return analyzer

    def _check(self) -> None:
        profile = self._instrument
        if profile is None and (self.connect or self.options or self.channels):
            raise ValueError(msg("profile is required; `orsat profiles` lists the shipped ones"))
        quantities = profile.channels if profile else {}
        if profile and self.connect:
            profile.check_link(self.address.scheme, self)
            if profile.needs_channels and not quantities:
                raise _lacking(msg("channels is required: say what is measured where"), profile)
        measures_gas = not quantities or any(MEASURED[name].on_basis for name in quantities)
        if measures_gas and "basis" not in self.model_fields_set:
            raise ValueError(
                msg(
                    'basis is required: "wet" for a probe in the flue, "dry" behind a cooler '
                    "or trap"
                )
            )

    def _usual_stale_after_s(self) -> float:
        stale_after_s = 3 * self.interval_s + self.timeout_s
        if self.connect and self.instrument.has_quiet_periods(self.address.scheme, self):
            return stale_after_s + 2 * self.quiet_period_s  # what one lost reply costs
        return stale_after_s


def _unstated(profile: Profile, table: Mapping[str, Any]) -> list[str]:
    """The keys of `must_state` that the table lacks. `*` stands for each channel that is read."""
    lacking = []
    for pattern in profile.must_state:
        for key in dict.fromkeys(pattern.replace("*", name) for name in profile.channels):
            parts = key.split(".")
            if parts[0] == "channels" and len(parts) > 1 and parts[1] not in profile.channels:
                continue
            found: Any = table
            for part in parts:
                found = found.get(part) if isinstance(found, Mapping) else None
            if found is None:
                lacking.append(key)
    return lacking


def _lacking(why: str, profile: Profile) -> ValueError:
    example = profile.example.strip()
    return ValueError(msg("{why}, as in\n{example}", why=why, example=example) if example else why)


def _shared_profile(name: str, analyzer: AnalyzerSettings, info: ValidationInfo) -> Profile:
    """One object for all the analyzers of a file that use a profile in the same way."""
    loaded: dict[str, Profile] = (info.context or {}).setdefault("profiles", {})
    key = repr((name, analyzer.options, analyzer.channels))
    if key not in loaded:
        loaded[key] = load_profile(name, folder_of(info), analyzer.options, analyzer.channels)
    return loaded[key]


def group_by_link(analyzers: Mapping[str, AnalyzerSettings]) -> list[dict[str, AnalyzerSettings]]:
    """The connected analyzers, link by link. Raises `OrsatError` if some cannot share theirs."""
    links: dict[tuple[str, int], dict[str, AnalyzerSettings]] = {}
    for name, analyzer in analyzers.items():
        if analyzer.connect:
            scheme, host, port = analyzer.address
            place = os.path.realpath(host) if scheme == "serial" else host
            sharers = links.setdefault((place, port), {})
            first = next(iter(sharers), None)
            if first is not None and (conflict := _conflict(sharers[first], analyzer)):
                raise OrsatError(
                    msg(
                        "analyzers '{first}' and '{name}' share {connect}, but {conflict}",
                        first=first,
                        name=name,
                        connect=analyzer.connect,
                        conflict=conflict,
                    )
                )
            sharers[name] = analyzer
    return list(links.values())


def allow_for_neighbours(links: Iterable[Mapping[str, AnalyzerSettings]]) -> None:
    """A value stays fresh while a slower unit holds the link, unless `stale_after_s` is stated."""
    for sharers in links:
        slowest = max(sharers.values(), key=lambda one: one.timeout_s + one.quiet_period_s)
        held_s = slowest.timeout_s + slowest.quiet_period_s
        for one in sharers.values():
            if one is not slowest and "stale_after_s" not in one.model_fields_set:
                needed_s = one.interval_s + one.timeout_s + held_s
                object.__setattr__(one, "stale_after_s", max(one.stale_after_s, needed_s))


def _conflict(one: AnalyzerSettings, other: AnalyzerSettings) -> str | None:
    if one.instrument.streams or other.instrument.streams:
        return msg("an instrument that streams needs a link to itself")
    for key in _KEYS_OF_THE_WHOLE_LINK:
        if getattr(one, key) != getattr(other, key):
            return msg(
                "differ in {key} ({one} and {other})",
                key=key,
                one=getattr(one, key),
                other=getattr(other, key),
            )
    return None
