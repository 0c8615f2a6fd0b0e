"""Siemens ELAN: all values of one channel, by the read command k,2."""

import re

from ...analysis.messages import msg
from ...config.analyzer import AnalyzerSettings
from ...config.vendor_profiles import ElanProfile
from ..driver import Driver
from ..errors import BadReply, Refused, excerpt
from ..links.exchange import Exchange, Question
from ..links.link import Link
from ..report import Report
from .modbus_wire import crc16
from .text import put_text

_DLE, _START, _END = b"\x10", b"\x10\x01", b"\x10\x03"
_CONFIRM, _REJECT = b"\x10\x06", b"\x10\x15"
_READ_ALL = b"k\x02"
_NOT_ACCEPTED = 1 << 5
_REFUSALS = {
    b"??": msg("unknown command"),
    b"CE": msg("unknown component"),
    b"OF": msg("not in remote mode"),
    b"BS": msg("busy"),
    b"SE": msg("wrong number of data"),
    b"DE": msg("bad value"),
}
# Looks ahead, so that a false start in noise cannot swallow the true frame behind it.
_FRAME = re.compile(rb"(?=(\x10\x01((?:[^\x10]|\x10\x10){4,200})\x10\x03)(..))", re.DOTALL)
_VALUE = re.compile(rb"([^\0]*)\0(.)\0(.)\0", re.DOTALL)


class ElanDriver(Driver):
    def __init__(self, analyzer: AnalyzerSettings) -> None:
        super().__init__(analyzer)
        profile = analyzer.instrument
        assert isinstance(profile, ElanProfile)
        self._profile = profile
        addresses = bytes([16 * analyzer.unit, profile.host_address])
        self._to_us = addresses[::-1]
        framed = _START + (addresses + _READ_ALL).replace(_DLE, 2 * _DLE) + _END
        self._question = Question(framed + crc16(framed), self._find_answer, self._explain)
        self.exchange = Exchange(analyzer, replies_name_their_sender=True)

    def plan(self) -> list[str]:
        return [
            msg(
                "ELAN channel {unit}: read all values (k,2), confirm the answer",
                unit=self.analyzer.unit,
            )
        ]

    def read(self, link: Link) -> Report:
        answer = self.exchange.ask(link, self._question)
        link.send(_CONFIRM)
        return self._parse(answer[0], answer[1], answer[2:])

    def _explain(self, received: bytes) -> str | None:
        frames = _frames(received)
        if any(body.startswith(self._to_us) for body, _ in frames):
            return msg("the answer's CRC is wrong; check wiring and termination")
        if received == _REJECT:
            return msg("the analyzer found the request's CRC wrong; check wiring and termination")
        if received == _CONFIRM:
            return msg("the request was confirmed, but no answer followed")
        if senders := sorted({body[1] // 16 for body, sound in frames if sound}):
            return msg(
                "no answer, but channel {channel:g} is sending; check unit", channel=senders[0]
            )
        return None

    def _find_answer(self, received: bytes) -> bytes | None:
        """Broadcasts and the traffic of other stations share the bus."""
        ours = (body for body, sound in _frames(received) if sound and body[:2] == self._to_us)
        return next((body[2:] for body in ours), None)

    def _parse(self, collective: int, channel_state: int, rest: bytes) -> Report:
        command, data = rest[:2], rest[2:]
        if collective & _NOT_ACCEPTED:
            raise Refused(
                msg(
                    "the analyzer refused: {cause}",
                    cause=_REFUSALS.get(command, excerpt(command)),
                )
            )
        values = _VALUE.findall(data)
        if command != _READ_ALL or sum(len(text) + 5 for text, _, _ in values) != len(data):
            raise BadReply(msg("the answer {rest} is not a list of values", rest=excerpt(rest)))
        report = Report()
        for rule in self._profile.status:
            if rule.holds(collective if rule.byte == "collective" else channel_state):
                report.flag(rule.instrument_state, rule.note)
        self._put_values(report, values)
        if not report.values and report.state == "ok":
            raise BadReply(msg("the answer has none of the profile's channels"))
        return report

    def _put_values(self, report: Report, values: list[tuple[bytes, bytes, bytes]]) -> None:
        for quantity, channel in self._profile.channels.items():
            found = [value for value in values if value[2][0] == channel.variable]
            if channel.occurrence:
                found = found[channel.occurrence - 1 : channel.occurrence]
            if len(found) == 1:
                text, (code,), _ = found[0]
                unit = self._profile.unit_codes.get(code, f"code {code}")
                put_text(report, quantity, channel, text.decode("latin-1").strip(), unit)
            elif found:
                report.lose(quantity, msg("measured twice; set its occurrence in channels"))
            elif not channel.optional:
                report.lose(quantity, msg("not in the answer"))


def _frames(received: bytes) -> list[tuple[bytes, bool]]:
    """The content of each complete frame, and whether its CRC is right."""
    return [
        (content.replace(2 * _DLE, _DLE), crc16(framed) == crc)
        for framed, content, crc in _FRAME.findall(received)
        if len(content.replace(2 * _DLE, _DLE)) >= 4
    ]
