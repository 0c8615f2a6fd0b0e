"""Lines of text, streamed or asked for, driven by a profile."""

import re
import unicodedata

from ...analysis.messages import msg
from ...config.analyzer import AnalyzerSettings
from ...config.lines_profile import LineChannel, LinesProfile
from ..driver import Driver
from ..errors import BadReply, excerpt
from ..links.link import Link
from ..report import Report
from .line_stream import LineStream
from .text import first_line, put_text

_SUMMED = re.compile(rb" ?(.*[^0-9A-F])([0-9A-F]{4})[^0-9A-Za-z]?", re.DOTALL)
_NOISE = re.compile(rb"[\0\xff]")  # what a serial port makes of a spike or a framing error
_MIN_GAP_S = 0.2
_SUBSCRIPT_TWO = 0x82  # in the character set of Servomex displays


class LinesDriver(Driver):
    def __init__(self, analyzer: AnalyzerSettings) -> None:
        super().__init__(analyzer)
        profile = analyzer.instrument
        assert isinstance(profile, LinesProfile)
        self._profile = profile
        # Shorter than the period, so that the next line is not joined to one that broke off.
        gap_s = min(analyzer.timeout_s, max(analyzer.interval_s / 2, _MIN_GAP_S))
        self._stream = LineStream(gap_s, analyzer.stale_after_s)
        marks = re.escape(profile.separators.replace(" ", ""))
        ways = [f" *[{marks}] *"] * bool(marks) + [" +"] * (" " in profile.separators)
        self._separator = re.compile("|".join(ways))

    def plan(self) -> list[str]:
        request = self._profile.request
        return [f"send {request!a}, read a line" if request else "send nothing, listen for lines"]

    def read(self, link: Link) -> Report:
        if request := self._profile.request:
            return self.parse(self.ask(link, request.encode("latin-1"), first_line))
        return self.parse(self._stream.next_line(link))

    def parse(self, line: bytes) -> Report:
        fields = self._fields(line)
        labels = [_folded(field) for field in fields]
        report = Report()
        for rule in self._profile.status:
            if rule.matches.search(_field(fields, rule.field - 1, line)):
                report.flag(rule.instrument_state, rule.note)
        for quantity, channel in self._profile.channels.items():
            wanted = [_folded(label) for label in channel.after]
            anchors = [at for at, label in enumerate(labels) if label in wanted] if wanted else [-1]
            if len(anchors) == 1:
                self._put(report, quantity, channel, fields, anchors[0] + channel.field, line)
            elif anchors:
                report.lose(quantity, f"the line has '{channel.after[0]}' twice; set channels")
            elif not channel.optional:
                report.lose(quantity, f"the line has no '{channel.after[0]}'")
        if not report.raw:
            raise BadReply(
                msg("the line {line} has none of the profile's channels", line=excerpt(line))
            )
        return report

    def _fields(self, line: bytes) -> list[str]:
        profile = self._profile
        if _NOISE.search(line):
            raise BadReply(
                msg("the line {line} has noise; check baud, parity and wiring", line=excerpt(line))
            )
        if profile.checksum:
            summed = _SUMMED.fullmatch(line)
            if not summed or sum(summed[1]) & 0xFFFF != int(summed[2], 16):
                raise BadReply(msg("the line's checksum is wrong; check baud, parity and wiring"))
        text = _decoded(line).strip(" ")
        if profile.pattern and not profile.pattern.fullmatch(text):
            raise BadReply(
                msg("the line {line} does not have the profile's form", line=excerpt(line))
            )
        fields = self._separator.split(text)
        if profile.field_count not in (None, len(fields)):
            raise BadReply(
                msg(
                    "the line has {count} fields, not {field_count}",
                    count=len(fields),
                    field_count=profile.field_count,
                )
            )
        return fields

    def _put(
        self,
        report: Report,
        quantity: str,
        channel: LineChannel,
        fields: list[str],
        at: int,
        line: bytes,
    ) -> None:
        text = _field(fields, at, line)
        if self._profile.decimal_mark == ",":  # a point may then group thousands: not a number
            text = text.translate({ord(","): ".", ord("."): ","})
        unit = _field(fields, at + channel.unit_field, line) if channel.unit_field else None
        put_text(report, quantity, channel, text, unit)
        for rule in channel.status:
            # Some models leave a channel's flags out, so the line may end before them.
            flags = fields[at + rule.field] if 0 <= at + rule.field < len(fields) else ""
            if rule.matches.search(flags):
                report.flag_channel(quantity, rule, channel)


def _field(fields: list[str], at: int, line: bytes) -> str:
    if not 0 <= at < len(fields):
        raise BadReply(msg("the line {line} lacks a field", line=excerpt(line)))
    return fields[at]


def _decoded(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("latin-1").translate({_SUBSCRIPT_TWO: "2"})


def _folded(label: str) -> str:
    return unicodedata.normalize("NFKC", label).casefold()
