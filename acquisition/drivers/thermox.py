"""AMETEK Thermox Series 2000: variables read one by one with the command F."""

import re

from ...analysis.messages import msg
from ...config.analyzer import AnalyzerSettings
from ...config.vendor_profiles import ThermoxProfile
from ..driver import Driver
from ..errors import BadReply, Refused, excerpt
from ..links.link import Link
from ..report import Report
from .text import first_line, put_text

_SUCCESS = re.compile(r"A(.+)([0-9A-F]{2})")
_FAILURE = re.compile(r"N([0-9A-F]{2})")
_FLAGS = re.compile(r"[0-9A-Fa-f]{1,8}")
_VALUE_AND_UNIT = re.compile(r"(.*?) *(%|ppm|PPM) ?(?:O2)?")
_FAILURES = {
    "01": msg("bad command letter"),
    "02": msg("bad checksum"),
    "03": msg("input overrun"),
    "05": msg("parameter out of range"),
    "08": msg("character receive error"),
    "0A": msg("internal error"),
}
_SUM_STARTS = {"either": (0, 1), "with-a": (0,), "without-a": (1,), "read-twice": ()}
_MAX_READS = 4  # a live value may change between two


class ThermoxDriver(Driver):
    def __init__(self, analyzer: AnalyzerSettings) -> None:
        super().__init__(analyzer)
        profile = analyzer.instrument
        assert isinstance(profile, ThermoxProfile)
        self._profile = profile
        self._flag_locations = sorted({rule.location for rule in profile.status})

    def plan(self) -> list[str]:
        locations = [*self._flag_locations, *(c.location for c in self._profile.channels.values())]
        return [
            msg("send {request}", request=ascii(self._request(location).decode()))
            for location in locations
        ]

    def read(self, link: Link) -> Report:
        report = Report()
        flags = {location: self._flags(link, location) for location in self._flag_locations}
        for rule in self._profile.status:
            if rule.holds(flags[rule.location]):
                report.flag(rule.instrument_state, rule.note)
        for quantity, channel in self._profile.channels.items():
            text = self._variable(link, channel.location)
            if parts := _VALUE_AND_UNIT.fullmatch(text):
                put_text(report, quantity, channel, parts[1], parts[2])
            elif channel.unit is not None:
                put_text(report, quantity, channel, text)
            else:  # flags have no unit, so a stray reply of flags is never taken for a value
                report.lose(
                    quantity, msg("the instrument sent {text} with no unit", text=excerpt(text))
                )
        return report

    def _request(self, location: int) -> bytes:
        content = f"{self.analyzer.unit:02X}F{location:02X}"
        return f">{content}{_checksum(content):02X}\r".encode()

    def _flags(self, link: Link, location: int) -> int:
        text = self._variable(link, location)
        if not _FLAGS.fullmatch(text):
            raise BadReply(msg("the flags {text} are not hexadecimal", text=excerpt(text)))
        return int(text, 16)

    def _variable(self, link: Link, location: int) -> str:
        reply = self._reply(link, location)
        if starts := _SUM_STARTS[self._profile.reply_checksum]:
            if all(_checksum(reply[start:-2]) != int(reply[-2:], 16) for start in starts):
                raise BadReply(
                    msg(
                        "the checksum of {reply} does not fit; check the wiring, or if no reply "
                        'ever fits, set options.reply_checksum = "read-twice"',
                        reply=excerpt(reply),
                    )
                )
            return reply[1:-2].strip()
        for _ in range(_MAX_READS - 1):
            earlier, reply = reply, self._reply(link, location)
            if reply == earlier:
                return reply[1:-2].strip()
        raise BadReply(
            msg("no two of {max_reads} replies in a row were alike", max_reads=_MAX_READS)
        )

    def _reply(self, link: Link, location: int) -> str:
        reply = self.ask(link, self._request(location), _find_reply).decode("latin-1")
        if failure := _FAILURE.fullmatch(reply):
            meaning = _FAILURES.get(failure[1], msg("failure"))
            raise Refused(
                msg(
                    "location {location:02X} refused: {meaning} ({reply})",
                    location=location,
                    meaning=meaning,
                    reply=reply,
                )
            )
        return reply


def _find_reply(received: bytes) -> bytes | None:
    line = first_line(received.lstrip(b"\0\xff"))  # an RS-485 driver that switches on adds these
    if line and not (
        _SUCCESS.fullmatch(text := line.decode("latin-1")) or _FAILURE.fullmatch(text)
    ):
        raise BadReply(
            msg("{line} is not a Thermox reply; check baud and wiring", line=excerpt(line))
        )
    return line


def _checksum(text: str) -> int:
    return sum(text.encode("latin-1")) % 256
