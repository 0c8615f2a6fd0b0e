"""The profiles of protocols that belong to one family of instruments."""

from collections.abc import Mapping
from typing import Annotated, Literal

from pydantic import Field

from ..analysis.messages import msg
from .link import LinkSettings
from .profile import Channel, MeasuredName, NumberRule, Profile, StatusRule

Byte = Annotated[int, Field(ge=0, le=255)]


class ElanChannel(Channel):
    variable: Byte  # ELAN's code of the gas
    occurrence: int | None = Field(None, ge=1)  # where the analyzer measures that gas twice
    optional: bool = False  # an analyzer without this variable is no fault


class ElanRule(NumberRule):
    byte: Literal["collective", "channel"]


class ElanProfile(Profile):
    host_address: Literal[0xD0, 0xE0] = 0xD0
    unit_codes: dict[int, str] = Field(default_factory=dict)
    channels: Mapping[MeasuredName, ElanChannel] = {}
    status: tuple[ElanRule, ...] = ()

    def check_link(self, scheme: str, settings: LinkSettings) -> None:
        super().check_link(scheme, settings)
        if not 1 <= settings.unit <= 12:
            raise ValueError(msg("unit: an ELAN channel number is from 1 to 12"))


class ThermoxChannel(Channel):
    location: Byte


class ThermoxRule(NumberRule):
    location: Byte


class ThermoxProfile(Profile):
    reply_checksum: Literal["either", "with-a", "without-a", "read-twice"] = "either"
    channels: Mapping[MeasuredName, ThermoxChannel] = {}
    status: tuple[ThermoxRule, ...] = ()


class AkChannel(Channel):
    position: int = Field(ge=1)  # among the values of the AKON reply
    unit: str  # the reply does not name it
    errors: tuple[int, ...] = ()  # numbers of the ASTF reply that concern only this channel
    over_range_errors: tuple[int, ...] = ()


class AkRule(StatusRule):
    word: str  # in the ASTZ reply


class AkProfile(Profile):
    bus_address: str = Field(" ", pattern=r"^[ -~]$")
    value_count: int | None = Field(None, ge=1)
    harmless_errors: tuple[int, ...] = ()
    channels: Mapping[MeasuredName, AkChannel] = {}
    status: tuple[AkRule, ...] = ()


class HartChannel(Channel):
    variable: int = Field(ge=1, le=4)  # its place in the reply to command 3


class HartProfile(Profile):
    channels: Mapping[MeasuredName, HartChannel] = {}
    status: tuple[NumberRule, ...] = ()  # on the second status byte

    def check_link(self, scheme: str, settings: LinkSettings) -> None:
        super().check_link(scheme, settings)
        if settings.unit > 63:
            raise ValueError(msg("unit: a HART poll address is from 0 to 63"))


class HttpProfile(Profile):
    def check_link(self, scheme: str, settings: LinkSettings) -> None:
        if scheme != "http":
            raise ValueError(msg("connect: write the instrument's address as http://HOST:PORT"))


class EtaChannel(Channel):
    # The first that the boiler has is read.
    variables: tuple[Annotated[str, Field(pattern=r"^\d+/\d+/\d+$")], ...] = Field(min_length=1)
    optional: bool = False  # a boiler without it is no fault


class EtaProfile(HttpProfile):
    function_block: str | None = Field(None, pattern=r"^\d+/\d+$")  # absent: found in the menu
    channels: Mapping[MeasuredName, EtaChannel] = {}


class TestoProfile(HttpProfile):
    @property
    def needs_channels(self) -> bool:
        return False  # its documents name their own
