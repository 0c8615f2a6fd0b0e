"""Hold what a profile reads against the instrument's display, and name the likely slip."""

from collections.abc import Iterator, Mapping
from contextlib import closing, suppress
from math import isfinite, nan
from typing import NamedTuple

from ...analysis.messages import Message, msg
from ...analysis.quantities import MEASURED
from ...analysis.units import MG_NM3_PER_PPM
from ...config.analyzer import AnalyzerSettings
from ...config.modbus_profile import BIT_TABLES, ModbusProfile
from ..drivers.modbus_wire import Span
from ..errors import ReadError
from ..links.transports import make_link
from ..report import Report
from .display import Display, Shown
from .learning.register_places import Register, decode
from .learning.register_survey import TABLES, Words
from .probing import read_with_neighbours

_WET_OVER_DRY = (0.75, 0.93)  # flue gas holds 7 to 25 % of water


class Comparison(NamedTuple):
    quantity: str
    shown: float
    read: float  # NaN where the profile gave none
    matches: bool
    slip: Message | None


def compare(
    analyzer: AnalyzerSettings, values: Mapping[str, float], display: Display
) -> list[Comparison]:
    """`values` were just read. For a mismatch on Modbus it opens the link, and reads around it."""
    comparisons = []
    for quantity, shown in display.items():
        read = values.get(quantity, nan)
        slip = None if _fits(read, shown) else next(_slips(analyzer, values, shown))
        comparisons.append(Comparison(quantity, shown.value, read, slip is None, slip))
    return comparisons


def _fits(value: float, shown: Shown) -> bool:
    return abs(value - shown.value) <= shown.drift


def _slips(
    analyzer: AnalyzerSettings, values: Mapping[str, float], shown: Shown
) -> Iterator[Message]:
    """The likeliest first."""
    if shown.quantity not in values and shown.quantity not in analyzer.instrument.channels:
        yield msg("the profile has no such channel")
    read = values.get(shown.quantity, nan)
    if abs(shown.value) > shown.drift:  # anything can be made to fit a zero
        yield from _wrong_unit(read, shown)
        yield from _wrong_register(analyzer, shown)
        for other, value in values.items():
            if _fits(value, shown):
                yield msg(
                    "it is what the profile reads as {other}; the channels may be mixed up",
                    other=other,
                )
        low, high = _WET_OVER_DRY
        ratio = read / shown.value
        if MEASURED[shown.quantity].on_basis and (low < ratio < high or 1 / high < ratio < 1 / low):
            yield msg(
                "one may be on the dry basis and the other on the wet; or the value has moved"
            )
    if not isfinite(read):
        yield msg(
            "the profile read no value; check the address or field, and the instrument's state"
        )
    yield msg("no usual slip explains it; if the value was steady, try `orsat learn`")


def _wrong_unit(read: float, shown: Shown) -> Iterator[Message]:
    if not read:
        return
    for power in (1, -1, 2, -2, 3, -3, 4, -4):
        if _fits(read * 10.0**power, shown):
            yield msg("the scale is wrong: multiply it by {factor:g}", factor=10.0**power)
    if MEASURED[shown.quantity].unit == "°C":
        if _fits((read - 32) / 1.8, shown):
            yield msg('the instrument sends °F: give the channel unit = "°F"')
        if _fits(read * 1.8 + 32, shown):
            yield msg(
                "the display is in °F (type F after the number), or the channel wrongly "
                'has unit = "°F"'
            )
        if _fits(read - 273.15, shown):
            yield msg('the instrument sends kelvin: give the channel unit = "K"')
        if _fits((read / 10 - 32) / 1.8, shown):
            yield msg(
                'the instrument sends tenths of °F: give the channel scale = 0.1 and unit = "°F"'
            )
    if _fits(-read, shown):
        yield msg("the sign is the other way round: make the scale negative")
    if (
        shown.quantity in MG_NM3_PER_PPM
        and abs(read / MG_NM3_PER_PPM[shown.quantity] - shown.value) <= shown.rounding
    ):
        yield msg('the instrument sends mg/m³: give the channel unit = "mg/m3"')


def _wrong_register(analyzer: AnalyzerSettings, shown: Shown) -> Iterator[Message]:
    profile = analyzer.instrument
    if not isinstance(profile, ModbusProfile) or shown.quantity not in profile.channels:
        return
    channel = profile.channels[shown.quantity]
    if channel.table in BIT_TABLES:
        return
    own = Register(channel.table, channel.address, channel.type, channel.order or profile.order)
    words = _words_around(analyzer, own)
    fitting = []
    for place, (raw,) in zip(*decode([words]), strict=True):
        report = Report()
        report.put(shown.quantity, channel, float(raw))
        if (
            place != own
            and not place.point
            and abs(place.address - own.address) <= 1
            and _fits(value := report.values[shown.quantity], shown)
        ):
            differences = sum(a != b for a, b in zip(place, own, strict=True))
            # A float read one register off is nearly right, where the true one is right.
            fitting.append((differences, abs(value - shown.value), place))
    if not fitting:
        return
    differences, _, place = min(fitting)
    if differences > 1:
        yield msg("it is at {place}: set table, address, type and order to that", place=str(place))
    elif place.order != own.order:
        yield msg('the word order is wrong: set order = "{order}"', order=place.order)
    elif place.address != own.address:
        yield msg("the address is off by one: set address = {address}", address=place.address)
    elif place.table != own.table:
        yield msg('it is in the other table: set table = "{table}"', table=place.table)
    else:
        yield msg('the type is wrong: set type = "{type}"', type=place.type)


def _words_around(analyzer: AnalyzerSettings, own: Register) -> Words:
    words: Words = {}
    for table in TABLES:
        with closing(make_link(analyzer.connect or "", analyzer)) as link, suppress(ReadError):
            found = read_with_neighbours(link, analyzer, Span(table, own.address, own.size))
            words |= {(table, address): word for address, word in found.items()}
    return words
